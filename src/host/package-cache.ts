/**
 * Keeps the compiled files of embedded interpreters' packages between processes, in the user's cache folder. Each is
 * named by its key, and ends with a hash of the key and its content.
 */
import { createHash, randomUUID } from "node:crypto";
import { lstatSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { isAbsolute, join } from "node:path";

const PRIVATE_FOLDER = 0o700;
const WRITABLE_BY_OTHERS = 0o022;
const HASH_SIZE = 32;
/** Beyond this, the older half is removed. */
const MOST_FILES = 10_000;

let hasPruned = false;

export function hashOf(content: Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}

function seal(key: string, content: Uint8Array): Buffer {
  return createHash("sha256").update(key).update(content).digest();
}

/** Nobody else may be able to supply the code. */
function isOwnFolder(folder: string): boolean {
  const status = lstatSync(folder);
  const isPrivate = status.uid === process.geteuid?.() && !(status.mode & WRITABLE_BY_OTHERS);
  return status.isDirectory() && (isPrivate || process.geteuid === undefined);
}

/** A cache that cannot be used merely makes for a slower import. */
function withFolder<T>(action: (folder: string) => T): T | undefined {
  const { TAIPAN_NO_CACHE, XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const home = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && join(HOME, ".cache"));
  if (TAIPAN_NO_CACHE || !home || !isAbsolute(home)) return undefined;
  try {
    return action(join(home, "taipan", "packages"));
  } catch {
    return undefined;
  }
}

function prune(folder: string): void {
  hasPruned = true;
  const paths = readdirSync(folder).map((name) => join(folder, name));
  if (paths.length <= MOST_FILES) return;
  const newestFirst = paths.map((path) => ({ path, time: lstatSync(path).mtimeMs })).sort((a, b) => b.time - a.time);
  for (const { path } of newestFirst.slice(MOST_FILES / 2)) rmSync(path, { force: true });
}

export function readCompiled(key: string): Uint8Array | undefined {
  return withFolder((folder) => {
    if (!isOwnFolder(folder)) return undefined;
    const file = readFileSync(join(folder, key));
    const content = file.subarray(0, -HASH_SIZE);
    return seal(key, content).equals(file.subarray(-HASH_SIZE)) ? new Uint8Array(content) : undefined;
  });
}

export function writeCompiled(key: string, content: Uint8Array): void {
  withFolder((folder) => {
    mkdirSync(folder, { recursive: true, mode: PRIVATE_FOLDER });
    if (!isOwnFolder(folder)) return;
    const temporary = join(folder, randomUUID());
    try {
      writeFileSync(temporary, Buffer.concat([content, seal(key, content)]));
      renameSync(temporary, join(folder, key));
    } finally {
      rmSync(temporary, { force: true });
    }
    if (!hasPruned) prune(folder);
  });
}
