/**
 * Loads chunks from dist/ on Node. It is built on its own, as dist/loader.cjs, and every Node entry point starts here.
 */
import { readFileSync } from "node:fs";
import { Script } from "node:vm";
import type { Assets } from "./assets.ts";
import { readAsciiFile, readCacheFile, writeCacheFile } from "./cache-files.ts";
import { evaluateHere, isInMainRealm } from "./realm.ts";

interface Manifest {
  /** A hash of each chunk's code, by name. */
  chunks: Record<string, string>;
  compilerHash: string;
}

type ChunkFunction = (load: typeof loadChunk, nodeRequire: NodeJS.Require, location: string) => unknown;

const MODULE_PREFIX = "modules/";
const LOADING = Symbol("loading");

const manifest: Manifest = JSON.parse(readAsciiFile(`${__dirname}/manifest.json`));
const usesScripts = isInMainRealm();
const loaded = new Map<string, unknown>();

/** Each chunk's script, and the breadth of the run that saved its code cache; 0 if it had no usable cache. */
const scripts = new Map<string, { script: Script; cachedBreadth: number }>();

/**
 * A code cache holds only the functions that had run when it was saved. So that a trivial first run does not leave a
 * poor one for good, a run that loads many more chunks saves it again, up to this breadth.
 */
const MAX_BREADTH = 3;
const CHUNKS_PER_BREADTH = 12;

/** A chunk's cache is its breadth, padded to this size, and then V8's data. */
const BREADTH_SIZE = 8;

/** Called at exit, so that the caches include the functions that ran. */
export function saveCodeCaches(): void {
  const breadth = Math.min(MAX_BREADTH, Math.ceil(scripts.size / CHUNKS_PER_BREADTH));
  for (const [name, { script, cachedBreadth }] of scripts) {
    if (cachedBreadth >= breadth) continue;
    writeCacheFile(name, manifest.chunks[name], () => [Buffer.alloc(BREADTH_SIZE, breadth), script.createCachedData()]);
  }
}

function evaluateChunk(name: string): unknown {
  const filename = `${__dirname}/chunks/${name}.js`;
  const source = readAsciiFile(filename);
  if (!usesScripts) return (evaluateHere(source, filename) as ChunkFunction)(loadChunk, require, filename);
  const cache = readCacheFile(name, manifest.chunks[name]);
  const script = new Script(source, { filename, cachedData: cache?.subarray(BREADTH_SIZE) });
  scripts.set(name, { script, cachedBreadth: cache === undefined || script.cachedDataRejected ? 0 : cache[0] });
  return (script.runInThisContext() as ChunkFunction)(loadChunk, require, filename);
}

export function loadChunk(name: string): unknown {
  const known = loaded.get(name);
  if (known === LOADING) throw new Error(`chunk ${name} imports itself through other chunks`);
  if (known !== undefined) return known;
  if (!Object.hasOwn(manifest.chunks, name)) throw new Error(`chunk ${name} was not built`);
  loaded.set(name, LOADING);
  let chunk: unknown;
  try {
    chunk = evaluateChunk(name);
  } finally {
    loaded.set(name, chunk);
  }
  return chunk;
}

function loadData(name: string): Uint8Array {
  const { buffer, byteOffset, byteLength } = readFileSync(`${__dirname}/data/${name}`);
  // A small Buffer is a slice of Node's shared pool.
  return new Uint8Array(byteLength === buffer.byteLength ? buffer : buffer.slice(byteOffset, byteOffset + byteLength));
}

export const nodeAssets: Assets = {
  loadChunk,
  loadData,
  nativeModules: Object.keys(manifest.chunks)
    .filter((name) => name.startsWith(MODULE_PREFIX))
    .map((name) => name.slice(MODULE_PREFIX.length)),
  compilerHash: manifest.compilerHash,
  prefix: __dirname,
  system: () => (loadChunk("host/node") as typeof import("./node/index.ts")).nodeSystem(),
  startWorker: (settings) =>
    (loadChunk("host/worker-process") as typeof import("./worker-process.ts")).startWorker(settings),
};

(loadChunk("host/assets") as typeof import("./assets.ts")).installAssets(nodeAssets);
