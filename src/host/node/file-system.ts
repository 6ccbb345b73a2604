import fs from "node:fs";
import * as constants from "../constants.ts";
import { HostError } from "../errno.ts";
import type { DirectoryEntry, FileStatus, FileSystem, FileTimes } from "../host.ts";
import { decodeOsText, hasEscapedBytes } from "../os-text.ts";
import { forPlatform } from "../platform.ts";
import { bytesOf } from "../posix.ts";
import { noteOpened } from "./descriptors.ts";
import { attempt, hostErrorFrom, nodePath } from "./errors.ts";
import { call, hasLibc } from "./libc.ts";
import { fileStatus } from "./status.ts";

const NS_PER_SECOND = 1_000_000_000n;
const AT_FDCWD = forPlatform({ linux: -100, darwin: -2 });
const AT_SYMLINK_NOFOLLOW = forPlatform({ linux: 0x100, darwin: 0x20 });
const NAMED_FLAGS = {
  O_CREAT: constants.O_CREAT,
  O_EXCL: constants.O_EXCL,
  O_NOCTTY: constants.O_NOCTTY,
  O_TRUNC: constants.O_TRUNC,
  O_APPEND: constants.O_APPEND,
  O_NONBLOCK: constants.O_NONBLOCK,
  O_DSYNC: constants.O_DSYNC,
  O_DIRECTORY: constants.O_DIRECTORY,
  O_NOFOLLOW: constants.O_NOFOLLOW,
  O_SYNC: constants.O_SYNC,
};
const nodeFlags: Partial<Record<string, number>> = fs.constants;
/** They are, but on a system that `constants.ts` has no table for. Windows lacks some, and ignores their spare bits. */
const flagsAreNative = Object.entries(NAMED_FLAGS).every(([name, flag]) => (nodeFlags[name] ?? flag) === flag);

function nativeFlags(flags: number): number {
  if (flagsAreNative) return flags;
  let native = flags & constants.O_ACCMODE;
  for (const [name, flag] of Object.entries(NAMED_FLAGS)) {
    if ((flags & flag) === flag) native |= nodeFlags[name] ?? 0;
  }
  return native;
}

function entryType(entry: fs.Dirent): number {
  if (entry.isFile()) return constants.S_IFREG;
  if (entry.isDirectory()) return constants.S_IFDIR;
  if (entry.isSymbolicLink()) return constants.S_IFLNK;
  if (entry.isFIFO()) return constants.S_IFIFO;
  if (entry.isSocket()) return constants.S_IFSOCK;
  return entry.isBlockDevice() ? constants.S_IFBLK : constants.S_IFCHR;
}

function listDirectory(path: string): DirectoryEntry[] {
  const list = (encoding: BufferEncoding) =>
    attempt(path, () => fs.readdirSync(nodePath(path), { withFileTypes: true, encoding }));
  const entries = list("utf8");
  if (!entries.some((entry) => entry.name.includes("\ufffd"))) {
    return entries.map((entry) => ({ name: entry.name, type: entryType(entry) }));
  }
  return list("latin1").map((entry) => ({
    name: decodeOsText(Buffer.from(entry.name, "latin1")),
    type: entryType(entry),
  }));
}

function timespec(ns: bigint): bigint[] {
  const fraction = ((ns % NS_PER_SECOND) + NS_PER_SECOND) % NS_PER_SECOND;
  return [(ns - fraction) / NS_PER_SECOND, fraction];
}

function setTimes(file: string | number, times: FileTimes | undefined, followLinks: boolean): void {
  // Node's own call drops the nanoseconds, and needs to own the file even to set it to now.
  if (hasLibc()) {
    const pair = times ? bytesOf(new BigInt64Array([times.accessedNs, times.modifiedNs].flatMap(timespec))) : null;
    const flags = followLinks ? 0 : AT_SYMLINK_NOFOLLOW;
    if (typeof file === "number") call("int futimens(int, void *)", file, pair);
    else call("int utimensat(int, const char *, void *, int)", AT_FDCWD, file, pair, flags);
    return;
  }
  const accessed = times ? Number(times.accessedNs) / 1e9 : new Date();
  const modified = times ? Number(times.modifiedNs) / 1e9 : accessed;
  attempt(file, () => {
    if (typeof file === "number") fs.futimesSync(file, accessed, modified);
    else (followLinks ? fs.utimesSync : fs.lutimesSync)(nodePath(file), accessed, modified);
  });
}

let quietMeansMissing: boolean | undefined;

/** Some releases of Node also keep quiet about ENOTDIR when told not to throw for a missing file. */
function probeQuietStat(): boolean {
  try {
    return fs.statSync(`${process.execPath}/.`, { throwIfNoEntry: false }) !== undefined;
  } catch {
    return true;
  }
}

/** Looking for a file that is not there is ordinary, and capturing stacks would cost several times the call. */
function stat(path: string, followLinks: boolean): FileStatus {
  const examine = followLinks ? fs.statSync : fs.lstatSync;
  const stats = attempt(path, () => examine(nodePath(path), { bigint: true, throwIfNoEntry: false }));
  if (stats !== undefined) return fileStatus(stats);
  quietMeansMissing ??= probeQuietStat();
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    if (quietMeansMissing) throw new HostError("ENOENT", path);
    return fileStatus(attempt(path, () => examine(nodePath(path), { bigint: true })));
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

function cwd(): string {
  // process.cwd() remembers its answer, though the directory may since have been renamed or removed.
  return decodeOsText(attempt(undefined, () => fs.realpathSync.native(".", "buffer")));
}

/** Linux names each open directory under /proc, and resolves that name by descriptor rather than by text. */
function pathAt(directory: number, relative: string): string {
  if (relative === "" || relative.startsWith("/")) return relative;
  if (!attempt(directory, () => fs.fstatSync(directory)).isDirectory()) throw new HostError("ENOTDIR");
  return `/proc/self/fd/${directory}/${relative}`;
}

export const nodeFileSystem: FileSystem = {
  cwd,
  listDirectory,
  setTimes,
  pathAt: process.platform === "linux" ? pathAt : undefined,
  chdir(path) {
    if (hasEscapedBytes(path)) call("int chdir(const char *)", path);
    else attempt(path, () => process.chdir(path));
  },
  open(path, flags, mode) {
    try {
      const fd = fs.openSync(nodePath(path), nativeFlags(flags), mode & 0o7777);
      noteOpened(fd, flags);
      return fd;
    } catch (error) {
      throw hostErrorFrom(error, path);
    }
  },
  stat,
  modeOf(path, followLinks) {
    try {
      return (followLinks ? fs.statSync : fs.lstatSync)(nodePath(path), { throwIfNoEntry: false })?.mode ?? 0;
    } catch (error) {
      if (hostErrorFrom(error) instanceof HostError) return 0;
      throw error;
    }
  },
  access: (path, mode) => attempt(path, () => fs.accessSync(nodePath(path), mode)),
  mkdir: (path, mode) => attempt(path, () => fs.mkdirSync(nodePath(path), mode & 0o7777)),
  rmdir: (path) => attempt(path, () => fs.rmdirSync(nodePath(path))),
  unlink: (path) => attempt(path, () => fs.unlinkSync(nodePath(path))),
  rename: (from, to) => attempt(from, () => fs.renameSync(nodePath(from), nodePath(to))),
  link: (existing, path) => attempt(existing, () => fs.linkSync(nodePath(existing), nodePath(path))),
  symlink: (target, path) => attempt(target, () => fs.symlinkSync(nodePath(target), nodePath(path))),
  readlink: (path) => decodeOsText(attempt(path, () => fs.readlinkSync(nodePath(path), "buffer"))),
  chmod(file, mode) {
    attempt(file, () => {
      if (typeof file === "number") fs.fchmodSync(file, mode & 0o7777);
      else fs.chmodSync(nodePath(file), mode & 0o7777);
    });
  },
  chown(file, uid, gid, followLinks) {
    attempt(file, () => {
      if (typeof file === "number") fs.fchownSync(file, uid, gid);
      else (followLinks ? fs.chownSync : fs.lchownSync)(nodePath(file), uid, gid);
    });
  },
  umask: (mask) => attempt(undefined, () => process.umask(mask & 0o777)),
};
