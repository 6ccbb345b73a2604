// How src/ divides into layers and chunks. The build and the layer lint both read it from here.
import fs from "node:fs";
import path from "node:path";
import { root } from "./files.js";

/** Each layer imports only from those before it. */
export const LAYERS = [
  "host",
  "unicode",
  "codecs",
  "io",
  "syntax",
  "bytecode",
  "runtime",
  "interpreter",
  "jit",
  "modules",
  "embed",
  "cli",
];

/** Parts of a layer that load apart from the rest of it. */
const SPLIT_CHUNKS = [
  "bytecode/compiler",
  "host/assets",
  "host/browser",
  "host/darwin",
  "host/node",
  "host/package-cache",
  "host/sandbox",
  "host/windows",
  "host/worker-process",
  "io/public",
  "cli/pack",
];

/** Stateless helpers, copied into each chunk that imports them. */
const SHARED = "modules/shared";

/** Constants, copied too, so that the bundler can write their values in. */
const CONSTANTS = ["bytecode/opcodes", "runtime/core/access", "runtime/system/marshal-format", "interpreter/signals"];

/** The chunk that holds a file (a path from the project's root), or undefined if each importer bundles a copy. */
export function chunkOf(file) {
  if (!file.startsWith("src/") || CONSTANTS.some((name) => file === `src/${name}.ts`)) return undefined;
  const [layer, part] = file.slice("src/".length).replace(/\.ts$/, "").split("/");
  const inner = `${layer}/${part}`;
  if (inner === SHARED) return undefined;
  return layer === "modules" || SPLIT_CHUNKS.includes(inner) ? inner : layer;
}

/** The file through which other chunks import a chunk, or undefined if there is none. */
export function entryOf(chunk) {
  return [`src/${chunk}/index.ts`, `src/${chunk}.ts`].find((file) => fs.existsSync(path.join(root, file)));
}

export function listChunks() {
  const folder = path.join(root, "src/modules");
  const modules = fs.existsSync(folder) ? fs.readdirSync(folder).map((name) => chunkOf(`src/modules/${name}`)) : [];
  return [...new Set([...LAYERS, ...SPLIT_CHUNKS, ...modules])].filter((chunk) => chunk && entryOf(chunk));
}
