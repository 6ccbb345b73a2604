/**
 * Where V8's compiled code is kept: in the installation, or in the user's cache if that is read-only.
 *
 * V8 accepts the code of any build with the same version number, and then crashes on it. So each Node has a folder of
 * its own, which also lets several share an installation.
 */
import { accessSync, constants, lstatSync, mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { isAbsolute, join } from "node:path";

const PRIVATE_FOLDER = 0o700;
const WRITABLE_BY_OTHERS = 0o022;
/** The folders of so many Nodes are kept, so that upgrades do not pile them up. */
const MAX_FOLDERS = 8;

/** A cache that cannot be used merely makes for a slower start. */
export function unlessRefused<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function digest(text: string): string {
  let hash = 0;
  for (let index = 0; index < text.length; index++) hash = (Math.imul(hash, 31) + text.charCodeAt(index)) | 0;
  return (hash >>> 0).toString(36);
}

function nameOfEngine(): string {
  const program = unlessRefused(() => statSync(process.execPath));
  const build = digest(`${process.versions.v8} ${program?.size} ${program?.mtimeMs}`);
  return `${process.version}-${process.platform}-${process.arch}-${build}`;
}

/** Tells one build of Node from every other. */
export const engineName: string = nameOfEngine();

function userCacheHome(): string | undefined {
  const { TAIPAN_NO_CACHE, XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const folder = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && join(HOME, ".cache"));
  return !TAIPAN_NO_CACHE && folder && isAbsolute(folder) ? folder : undefined;
}

/** Cached code is run unverified, so nobody else may be able to supply it. */
function isOwnFolder(folder: string): boolean {
  const status = unlessRefused(() => lstatSync(folder, { throwIfNoEntry: false }));
  if (!status?.isDirectory()) return false;
  return process.geteuid === undefined || (status.uid === process.geteuid() && !(status.mode & WRITABLE_BY_OTHERS));
}

function removeOldest(parent: string): void {
  const entries = readdirSync(parent).map((name) => join(parent, name));
  const newestFirst = entries.map((path) => ({ path, time: lstatSync(path).mtimeMs })).sort((a, b) => b.time - a.time);
  for (const { path } of newestFirst.slice(MAX_FOLDERS)) rmSync(path, { recursive: true, force: true });
}

/** Makes the folder if need be, and tells whether it can be written. */
function prepare(folder: string, mode?: number): boolean {
  const isNew = unlessRefused(() => mkdirSync(folder, { recursive: true, mode })) !== undefined;
  if (isNew) unlessRefused(() => removeOldest(join(folder, "..")));
  return unlessRefused(() => accessSync(folder, constants.W_OK) ?? true) ?? false;
}

const installed = join(__dirname, "cache", engineName);
const home = userCacheHome();
const personal = home && join(home, "taipan", "code", `${engineName}-${digest(__dirname)}`);

/** In the order of searching. A read-only installation may come with a cache, which the user's then adds to. */
export const readableFolders: readonly string[] =
  personal && isOwnFolder(personal) ? [personal, installed] : [installed];

/** The first folder that a later run will search and this one can write. */
export function findWritableFolder(): string | undefined {
  const known = readableFolders.find((folder) => prepare(folder));
  return known ?? (personal && prepare(personal, PRIVATE_FOLDER) && isOwnFolder(personal) ? personal : undefined);
}
