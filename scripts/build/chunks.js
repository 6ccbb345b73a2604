// Bundles each layer and each native module into dist/chunks/, rebuilding only those whose inputs changed.
import fs from "node:fs";
import { isBuiltin } from "node:module";
import path from "node:path";
import { digest, dist, fromRoot, root, stamp, writeFile } from "./files.js";
import { flattenClasses } from "./flatten.js";
import { chunkOf, entryOf, listChunks } from "./layout.js";
import { link } from "./link.js";

const LOADER_SOURCE = "src/host/loader.ts";
const BUILD_SCRIPTS = ["chunks", "flatten", "layout", "link"].map((name) => `scripts/build/${name}.js`);

/** The others hold classes and errors that JavaScript programs see, so their names and lines stay readable. */
const INNER_CHUNK = /^(runtime|interpreter|jit|syntax|bytecode|bytecode\/compiler|modules\/.*)$/;

const COMMON_OPTIONS = {
  absWorkingDir: root,
  bundle: true,
  write: false,
  metafile: true,
  target: "es2022",
  logLevel: "silent",
  legalComments: "none",
};

function chunkFile(chunk) {
  return path.join(dist, "chunks", `${chunk}.js`);
}

/** Leaves other chunks, Node's modules and the FFI out of the bundle, marked for `link`. */
function boundaries(chunk) {
  return {
    name: "chunk-boundaries",
    setup(build) {
      build.onResolve({ filter: /^\..*\.ts$/ }, ({ path: specifier, resolveDir }) => {
        const owner = chunkOf(fromRoot(path.join(resolveDir, specifier)));
        return owner && owner !== chunk ? { path: `chunk:${owner}`, external: true } : undefined;
      });
      build.onResolve({ filter: /^[^.]/ }, ({ path: specifier, kind }) => {
        if (specifier !== "koffi" && !(specifier.startsWith("node:") && isBuiltin(specifier))) return undefined;
        return { path: kind === "import-statement" ? `external:${specifier}` : specifier, external: true };
      });
    },
  };
}

/** esbuild escapes strings and names itself, but leaves regular expressions and comments as they are. */
function toAscii(code) {
  return code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function stampInputs(metafile) {
  return Object.fromEntries([...Object.keys(metafile.inputs), ...BUILD_SCRIPTS].map((file) => [file, stamp(file)]));
}

function isCurrent(record, output) {
  if (!record || !fs.existsSync(output)) return false;
  return Object.entries(record.inputs).every(([file, known]) => stamp(file) === known);
}

/** Reading chunks is much of start-up. The incremental build keeps them readable, for profiles and stack traces. */
async function compact(code) {
  const { transform } = await import("esbuild");
  const assigned = await transform(`chunk=${code}`, {
    minifyWhitespace: true,
    minifyIdentifiers: true,
    target: "es2022",
  });
  return assigned.code.slice("chunk=".length);
}

async function buildChunk(chunk, isForRelease) {
  const esbuild = await import("esbuild");
  const { outputFiles, metafile } = await esbuild.build({
    ...COMMON_OPTIONS,
    entryPoints: [entryOf(chunk)],
    format: "esm",
    // Libraries are bundled in the form that they offer to browsers, since chunks run there too.
    platform: "browser",
    define: { "import.meta.url": "$url" },
    supported: { "dynamic-import": false },
    plugins: [boundaries(chunk)],
  });
  const { code: linked, ...linkage } = link(flattenClasses(outputFiles[0].text));
  const code = toAscii(isForRelease && INNER_CHUNK.test(chunk) ? await compact(linked) : linked);
  writeFile(chunkFile(chunk), code);
  return { ...linkage, isForRelease, hash: digest(code), inputs: stampInputs(metafile) };
}

/** The loader is CommonJS because Node starts that several milliseconds sooner than an ES module. */
export async function buildLoader(state) {
  const output = path.join(dist, "loader.cjs");
  if (isCurrent(state.loader, output)) return;
  const esbuild = await import("esbuild");
  const options = { ...COMMON_OPTIONS, entryPoints: [LOADER_SOURCE], format: "cjs", platform: "node" };
  const { outputFiles, metafile } = await esbuild.build(options);
  writeFile(output, outputFiles[0].text);
  state.loader = { inputs: stampInputs(metafile) };
}

function describeFailure(chunk, error) {
  if (!error.errors) return [`${chunk}: ${error.stack}`];
  return error.errors.map(({ location, text }) => `${location ? `${location.file}:${location.line}` : chunk}: ${text}`);
}

function exportsOf(chunks, chunk) {
  const record = chunks[chunk];
  return record ? [...record.exports, ...record.reexported.flatMap((other) => exportsOf(chunks, other))] : [];
}

/** esbuild sees one chunk at a time, so it cannot tell that an import from another has no export behind it. */
function findMissingImports(chunks) {
  const problems = [];
  for (const [chunk, { imports }] of Object.entries(chunks)) {
    for (const [source, names] of Object.entries(imports)) {
      const available = new Set(["*", ...exportsOf(chunks, source)]);
      const missing = names.filter((name) => !available.has(name));
      if (!chunks[source]) problems.push(`${chunk}: imports ${source}, which was not built`);
      else if (missing.length > 0) problems.push(`${chunk}: ${source} does not export ${missing.join(", ")}`);
    }
  }
  return problems;
}

/** Returns the problems met. A chunk that fails keeps its last good output and does not hold up the others. */
export async function buildChunks(state, isForRelease) {
  const previous = state.chunks ?? {};
  const names = listChunks();
  const problems = [];
  const records = await Promise.all(
    names.map(async (chunk) => {
      const isAlike = previous[chunk]?.isForRelease === isForRelease;
      if (isAlike && isCurrent(previous[chunk], chunkFile(chunk))) return previous[chunk];
      return buildChunk(chunk, isForRelease).catch((error) => {
        problems.push(...describeFailure(chunk, error));
        return previous[chunk];
      });
    }),
  );
  state.chunks = Object.fromEntries(names.map((chunk, index) => [chunk, records[index]]).filter(([, built]) => built));
  return [...problems, ...findMissingImports(state.chunks)];
}
