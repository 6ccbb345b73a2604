/** Node's calls on paths, with the results and the errors that CPython has on Windows. */
import fs from "node:fs";
import {
  type ErrorCode,
  type FileStatus,
  type FileSystem,
  type Host,
  HostError,
  O_DIRECTORY,
  S_IFDIR,
  S_IFMT,
  S_IFREG,
} from "../index.ts";
import { attempt } from "../node/index.ts";
import { noteOpened, systemDescriptor } from "./descriptors.ts";
import { withWindowsCode } from "./library.ts";
import { isDevicePath, parentOf, systemPath, verbatimPath } from "./paths.ts";

const ERROR_PATH_NOT_FOUND = 3;
const ERROR_INVALID_NAME = 123;
const ERROR_DIRECTORY = 267;
const ERROR_NOT_A_REPARSE_POINT = 4390;
const EXECUTABLE = /\.(exe|bat|cmd|com)$/i;
const EXECUTE_BITS = 0o111;

/** Node keeps only its own code for an error. These are the numbers of winerror.h that usually lie behind each. */
// biome-ignore format: a table
const LIKELY_CAUSES: Partial<Record<ErrorCode, number>> = {
  ENOENT: 2, EPERM: 5, EACCES: 5, EISDIR: 5, EBADF: 6, EXDEV: 17, EBUSY: 32, EINVAL: 87, ENOSPC: 112, ENOTEMPTY: 145,
  EEXIST: 183, ENAMETOOLONG: 206, ENOTDIR: ERROR_DIRECTORY, ELOOP: 1921,
};

function hasInvalidName(path: string): boolean {
  return /[<>"|*?]/.test(path.replace(/^\\\\\?\\/, ""));
}

export function windowsFileSystem(node: Host): FileSystem & { finalPath(path: string): string } {
  const typeOf = (path: string): number => node.modeOf(path, true) & S_IFMT;

  function causeOf({ code }: HostError, path: string): number | undefined {
    if (code !== "ENOENT") return LIKELY_CAUSES[code];
    if (hasInvalidName(path)) return ERROR_INVALID_NAME;
    return path !== "" && typeOf(parentOf(path)) === S_IFDIR ? LIKELY_CAUSES.ENOENT : ERROR_PATH_NOT_FOUND;
  }

  /** `refine` knows better what some error means for this call. */
  function on<T>(
    given: string,
    action: (path: string) => T,
    refine?: (code: ErrorCode, path: string) => number | false,
  ): T {
    const path = systemPath(given);
    try {
      return action(path);
    } catch (thrown) {
      if (!(thrown instanceof HostError)) throw thrown;
      const cause = refine?.(thrown.code, path) || causeOf(thrown, path);
      throw cause === undefined ? thrown : withWindowsCode(thrown, cause);
    }
  }

  function onFile(file: string | number, action: (file: string | number) => void): void {
    if (typeof file === "number") action(systemDescriptor(file));
    else on(file, action);
  }

  /** For the calls that need a folder. */
  function refineForFolder(code: ErrorCode, path: string): number | false {
    if (code !== "ENOENT" || hasInvalidName(path)) return false;
    return typeOf(path) === S_IFREG && ERROR_DIRECTORY;
  }

  function withExecuteBits(status: FileStatus, path: string): FileStatus {
    const isExecutable = (status.mode & S_IFMT) === S_IFDIR || EXECUTABLE.test(path);
    return isExecutable ? { ...status, mode: status.mode | EXECUTE_BITS } : status;
  }

  /** CPython opens through the C runtime, which reports only an `errno`, and refuses a folder. */
  function open(given: string, flags: number, mode: number): number {
    const path = systemPath(given);
    if (hasInvalidName(path)) throw new HostError("EINVAL", given);
    if ((flags & O_DIRECTORY) === 0 && !isDevicePath(path) && typeOf(path) === S_IFDIR)
      throw new HostError("EACCES", given);
    try {
      return noteOpened(node.open(path, flags, mode), isDevicePath(path));
    } catch (thrown) {
      const isRefusal = thrown instanceof HostError && ["EPERM", "EBUSY"].includes(thrown.code);
      throw isRefusal ? new HostError("EACCES", given) : thrown;
    }
  }

  return {
    open,
    // Unlike a POSIX system, Windows lets nobody move or remove the current folder.
    cwd: () => attempt(undefined, () => process.cwd()),
    chdir: (path) => on(path, node.chdir, refineForFolder),
    stat: (given, followLinks) => on(given, (path) => withExecuteBits(node.stat(path, followLinks), path)),
    modeOf: (path, followLinks) => node.modeOf(systemPath(path), followLinks),
    access: (given, mode) => on(given, (path) => node.access(path, mode)),
    listDirectory: (path) =>
      on(path, node.listDirectory, (code) => code === "ENOENT" && !hasInvalidName(path) && ERROR_PATH_NOT_FOUND),
    mkdir: (given, mode) => on(given, (path) => node.mkdir(path, mode)),
    rmdir: (path) => on(path, node.rmdir, refineForFolder),
    unlink: (path) => on(path, node.unlink),
    rename: (from, to) => on(from, (path) => node.rename(path, systemPath(to))),
    link: (existing, to) => on(existing, (path) => node.link(path, systemPath(to))),
    symlink: (target, given) => on(given, (path) => node.symlink(target, path)),
    readlink: (path) => on(path, node.readlink, (code) => code === "EINVAL" && ERROR_NOT_A_REPARSE_POINT),
    chmod: (given, mode) => onFile(given, (file) => node.chmod(file, mode)),
    chown: node.chown,
    setTimes: (given, times, followLinks) => onFile(given, (file) => node.setTimes(file, times, followLinks)),
    umask: node.umask,
    pathAt: undefined,
    finalPath: (given) => on(given, (path) => verbatimPath(attempt(path, () => fs.realpathSync.native(path)))),
  };
}
