/**
 * Loads chunks from dist/ on Node. It is built on its own, as dist/loader.cjs, and every Node entry point starts here.
 */
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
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

/** The chunks that V8 had to compile from source, for want of a usable code cache. */
const uncached = new Map<string, Script>();

function cacheFile(name: string): string {
  return `${__dirname}/cache/${name.replace("/", ".")}`;
}

/** V8 checks a cache against its own version and flags, but only against the length of the source. */
function readCodeCache(name: string): Buffer | undefined {
  try {
    const content = readFileSync(cacheFile(name));
    const hash = manifest.chunks[name];
    return content.toString("latin1", 0, hash.length) === hash ? content.subarray(hash.length) : undefined;
  } catch {
    return undefined;
  }
}

function writeCodeCache(name: string, script: Script): void {
  const temporary = `${cacheFile(name)}.${process.pid}`;
  try {
    writeFileSync(temporary, Buffer.concat([Buffer.from(manifest.chunks[name]), script.createCachedData()]));
    renameSync(temporary, cacheFile(name));
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** Saves the bytecode of chunks that had no cache. Called at exit, so that it includes the functions that ran. */
export function saveCodeCaches(): void {
  if (uncached.size === 0) return;
  try {
    mkdirSync(`${__dirname}/cache`, { recursive: true });
    for (const [name, script] of uncached) writeCodeCache(name, script);
  } catch {
    // The installation is read-only; it merely starts more slowly.
  }
  uncached.clear();
}

function evaluateChunk(name: string): unknown {
  const filename = `${__dirname}/chunks/${name}.js`;
  const cachedData = readCodeCache(name);
  // Chunks are ASCII, and Latin-1 is the quickest way to read that.
  const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData });
  if (cachedData === undefined || script.cachedDataRejected) uncached.set(name, script);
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
};

(loadChunk("host/assets") as typeof import("./assets.ts")).installAssets(nodeAssets);
