/**
 * Loads chunks from dist/ on Node. It is built on its own, as dist/loader.cjs, and every Node entry point starts here.
 */
import { appendFileSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { Script } from "node:vm";
import type { Assets } from "./assets.ts";

interface Manifest {
  /** A hash of each chunk's code, by name. */
  chunks: Record<string, string>;
  compilerHash: string;
}

type ChunkFunction = (load: typeof loadChunk, nodeRequire: NodeJS.Require, location: string) => unknown;

const MODULE_PREFIX = "modules/";
const LOADING = Symbol("loading");

const manifest: Manifest = JSON.parse(readFileSync(`${__dirname}/manifest.json`, "utf8"));
const loaded = new Map<string, unknown>();

/** Each chunk's script, and the breadth of the run that saved its code cache; 0 if it had no usable cache. */
const scripts = new Map<string, { script: Script; cachedBreadth: number }>();

/**
 * A code cache holds only the functions that had run when it was saved. So that a trivial first run does not leave a
 * poor one for good, a run that loads many more chunks saves it again, up to this breadth.
 */
const MAX_BREADTH = 3;
const CHUNKS_PER_BREADTH = 12;

const CACHE_HEADER_SIZE = 32;

function cacheFile(name: string): string {
  return `${__dirname}/cache/${name.replace("/", ".")}`;
}

/**
 * The file is the chunk's hash, a byte for the breadth, and V8's data, which V8 would copy if it were not aligned. V8 checks that against its own version and
 * flags, but only against the length of the source.
 */
function readCodeCache(name: string): { breadth: number; data: Buffer } | undefined {
  try {
    const content = readFileSync(cacheFile(name));
    const hash = manifest.chunks[name];
    if (content.toString("latin1", 0, hash.length) !== hash) return undefined;
    return { breadth: content[hash.length], data: content.subarray(CACHE_HEADER_SIZE) };
  } catch {
    return undefined;
  }
}

function writeCodeCache(name: string, script: Script, breadth: number): void {
  const temporary = `${cacheFile(name)}.${process.pid}`;
  mkdirSync(`${__dirname}/cache`, { recursive: true });
  try {
    // Written first, the header finds out that the folder is read-only before V8 does its work.
    writeFileSync(temporary, (manifest.chunks[name] + String.fromCharCode(breadth)).padEnd(CACHE_HEADER_SIZE));
    appendFileSync(temporary, script.createCachedData());
    renameSync(temporary, cacheFile(name));
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** Called at exit, so that the caches include the functions that ran. */
export function saveCodeCaches(): void {
  const breadth = Math.min(MAX_BREADTH, Math.ceil(scripts.size / CHUNKS_PER_BREADTH));
  try {
    for (const [name, { script, cachedBreadth }] of scripts) {
      if (cachedBreadth < breadth) writeCodeCache(name, script, breadth);
    }
  } catch {
    // The installation is read-only; it merely starts more slowly.
  }
}

function evaluateChunk(name: string): unknown {
  const filename = `${__dirname}/chunks/${name}.js`;
  const cache = readCodeCache(name);
  // Chunks are ASCII, and Latin-1 is the quickest way to read that.
  const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData: cache?.data });
  scripts.set(name, { script, cachedBreadth: cache === undefined || script.cachedDataRejected ? 0 : cache.breadth });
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
