// Writes dist/browser/ from the rest of dist/. The shape of what it writes is `Image` in src/host/browser/image.ts.
//
// Code travels as text, which a bundler passes through untouched and a page can hand to a worker.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { deflateRawSync } from "node:zlib";
import { build, transform } from "esbuild";
import { digest, dist, listFiles, readJson, root, writeFile } from "./files.js";

const FOLDER = path.join(dist, "browser");

/** With what they import, these run `print(1)` without a further request. */
const CORE_CHUNKS = [
  "embed",
  "host/browser",
  "syntax",
  "bytecode/compiler",
  "interpreter",
  "modules/builtins",
  "modules/sys",
  "modules/_io",
];
const NODE_CHUNKS = [
  "cli",
  "cli/pack",
  "host/darwin",
  "host/node",
  "host/package-cache",
  "host/windows",
  "host/worker-process",
  "io/public",
];

/** Smaller groups share a pack, since bundlers would inline a pack of a few kilobytes into the first download. */
const SMALLEST_PACK = 32_000;

async function minifyChunk(name) {
  const source = fs.readFileSync(path.join(dist, "chunks", `${name}.js`), "utf8");
  // A bare function expression would be dropped as unused.
  const { code } = await transform(`chunk=${source}`, { minify: true, target: "es2022" });
  return code.slice("chunk=".length);
}

async function bundleLoader() {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: ["src/host/browser/loader.ts"],
    bundle: true,
    write: false,
    minify: true,
    target: "es2022",
    globalName: "loader",
  });
  return `(()=>{${outputFiles[0].text}return loader.boot})()`;
}

function coreChunks(chunks) {
  const names = new Set(CORE_CHUNKS.filter((name) => name in chunks));
  for (const name of names) {
    for (const imported of [...Object.keys(chunks[name].imports), ...chunks[name].reexported]) names.add(imported);
  }
  return names;
}

/** Compiled files are nearly three times the size of their source, so only those that most programs need are sent. */
const COMMON_IMPORTS = `
import collections, dataclasses, importlib, json, os, random, re, sys, traceback, typing
try: sys.pathh
except AttributeError as error: traceback.format_exception(error)
[getattr(module, "__file__", None) or "" for module in list(sys.modules.values())]`;

function listCommonCompiledFiles() {
  const { Python } = createRequire(import.meta.url)(path.join(dist, "loader.cjs")).loadChunk("embed");
  return new Python()
    .run(COMMON_IMPORTS)
    .filter((file) => file.endsWith(".py"))
    .map((file) => file.replace(/^\/usr\/(.*)\/(.*)\.py$/, "$1/__pycache__/$2.taipan-314.pyc"))
    .filter((name) => fs.existsSync(path.join(dist, name)));
}

/** The tables and the library. */
function readAssets() {
  return ["data", "lib"]
    .flatMap((folder) => listFiles(path.join(dist, folder)).map((name) => `${folder}/${name}`))
    .filter((name) => !name.includes("__pycache__"))
    .concat([...new Set(listCommonCompiledFiles())].sort())
    .map((name) => [name, fs.readFileSync(path.join(dist, name))]);
}

/** Files that are needed together: a package of the library, or else one file. Codecs are needed one at a time. */
function groupOf(name) {
  return name.match(/^lib\/[^/]+\/(?!encodings\/|__pycache__\/)[^/]+\//)?.[0] ?? name;
}

/** Divides [name, content] pairs into packs. */
function divide(files) {
  const packs = [];
  let size = Infinity;
  for (const [index, [name, content]] of files.entries()) {
    if (size >= SMALLEST_PACK && (index === 0 || groupOf(name) !== groupOf(files[index - 1][0]))) {
      packs.push([]);
      size = 0;
    }
    packs.at(-1).push([name, content]);
    size += content.length;
  }
  return packs;
}

/** The name holds a hash, so that no cache can serve a pack of another release. */
function writePack(files) {
  const content = deflateRawSync(Buffer.concat(files.map(([, bytes]) => bytes)));
  const file = `packs/${digest(content).slice(0, 10)}.bin`;
  writeFile(path.join(FOLDER, file), content);
  return { file, content, sizes: Object.fromEntries(files.map(([name, bytes]) => [name, bytes.length])) };
}

function writeEntry(file, sources, exported) {
  const code = `import { image } from "./image.js";\n
const sources = [\n${sources.join(",\n")}\n];
const loadChunk = new Function("return " + image.loader)()({ ...image, sources });
export const { ${exported.join(", ")} } = loadChunk("embed");\n`;
  writeFile(path.join(FOLDER, file), code);
}

export async function buildBrowser({ chunks }, exported) {
  fs.rmSync(FOLDER, { recursive: true, force: true });
  const names = Object.keys(chunks).filter((name) => !NODE_CHUNKS.includes(name));
  const code = await Promise.all(names.map(async (name) => [name, await minifyChunk(name)]));
  const core = coreChunks(chunks);
  const later = code
    .filter(([name]) => !core.has(name))
    .map(([name, text]) => [`chunks/${name}.js`, Buffer.from(text)]);
  const packs = divide([...later, ...readAssets()]).map(writePack);
  const image = {
    loader: await bundleLoader(),
    chunks: Object.fromEntries(code.filter(([name]) => core.has(name))),
    packs: packs.map(({ sizes }) => sizes),
    id: digest(...code.map(([, text]) => text), ...packs.map(({ file }) => file)),
    nativeModules: names.filter((name) => name.startsWith("modules/")).map((name) => path.basename(name)),
    compilerHash: readJson(path.join(dist, "manifest.json")).compilerHash,
  };
  writeFile(path.join(FOLDER, "image.js"), `export const image = ${JSON.stringify(image)};\n`);
  // For taipan-pack, which runs this build on Node.
  writeFile(path.join(FOLDER, "packs.json"), JSON.stringify(packs.map(({ file }) => file)));
  const linked = packs.map(({ file }) => `{ url: new URL("./${file}", import.meta.url).href }`);
  const inline = packs.map(({ content }) => `{ base64: "${content.toString("base64")}" }`);
  writeEntry("index.js", linked, exported);
  writeEntry("inline.js", inline, exported);
}
