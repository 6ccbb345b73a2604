// Writes the files that the package's `exports` name, and their type declarations.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { dist, root, writeFile } from "./files.js";

/** Entries that are a chunk, reached through the loader: the file in dist/, and the chunk. */
const CHUNK_ENTRIES = { "index.js": "embed", "io.js": "io/public" };
const SOURCES = ["src/embed/index.ts", "src/io/public/index.ts", "src/strace/index.ts"];

/** Exports of a chunk that only Taipan's own entry points use. */
const INTERNAL_EXPORTS = ["serveParent"];

/** The process behind a `PythonWorker`. */
const WORKER = `const { loadChunk } = require("./loader.cjs");\n
loadChunk("embed").serveParent(loadChunk("host/worker-process").connectToParent());\n`;

export function publicExports({ exports }) {
  return exports.filter((name) => !INTERNAL_EXPORTS.includes(name));
}

function writeChunkEntry(file, chunk, record) {
  const code = `import loader from "./loader.cjs";\n
export const { ${publicExports(record).join(", ")} } = loader.loadChunk("${chunk}");\n`;
  writeFile(path.join(dist, file), code);
  const names = publicExports(record).join(", ");
  const commonJs = `const { ${names} } = require("./loader.cjs").loadChunk("${chunk}");\n\nmodule.exports = { ${names} };\n`;
  writeFile(path.join(dist, file.replace(/\.js$/, ".cjs")), commonJs);
}

async function bundleStrace() {
  const { build } = await import("esbuild");
  const outfile = path.join(dist, "strace.js");
  const options = { bundle: true, format: "esm", platform: "node", target: "node20", logLevel: "silent" };
  await build({ ...options, absWorkingDir: root, entryPoints: ["src/strace/index.ts"], outfile });
}

function writeDeclarations() {
  const tsc = path.join(path.dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc");
  const config = {
    extends: "../tsconfig.json",
    include: [],
    files: SOURCES.map((source) => `../${source}`),
    compilerOptions: {
      noEmit: false,
      noCheck: true,
      declaration: true,
      emitDeclarationOnly: true,
      stripInternal: true,
      rootDir: "../src",
      outDir: "types",
    },
  };
  writeFile(path.join(dist, "tsconfig.json"), JSON.stringify(config));
  execFileSync(process.execPath, [tsc, "--project", dist], { stdio: "inherit" });
  // TypeScript takes a declaration's kind of module from the nearest package.json.
  fs.cpSync(path.join(dist, "types"), path.join(dist, "types-cjs"), { recursive: true });
  writeFile(path.join(dist, "types-cjs/package.json"), JSON.stringify({ type: "commonjs" }));
}

/** The incremental build writes only what costs it nothing. */
export async function buildEntries({ chunks }, incremental) {
  for (const [file, chunk] of Object.entries(CHUNK_ENTRIES)) {
    if (chunks[chunk]) writeChunkEntry(file, chunk, chunks[chunk]);
  }
  writeFile(path.join(dist, "worker.cjs"), WORKER);
  if (incremental) return;
  await bundleStrace();
  writeDeclarations();
}
