/** The functions that take a path. */
import { type FileTimes, type Host, HostError, O_WRONLY, S_IFLNK, S_IFMT } from "../../host/index.ts";
import {
  arg,
  audit,
  hasIndex,
  type ModuleBuilder,
  None,
  notImplementedError,
  overflowError,
  PyFloat,
  type PyTuple,
  toIndex,
  tupleType,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { openCooperatively } from "../_io/index.ts";
import { fromOsText, fspath, osArg, type Path, withFilename } from "../shared/os.ts";
import { makeStatResult } from "./stat.ts";

const { path: pathArg, pathOrDescriptor, directoryDescriptor: dirFd } = osArg;
const NS_PER_SECOND = 1_000_000_000n;

type Directory = number | undefined;

/** The name that the host is to use for a path that starts from `dir_fd`. */
export function locate<Target extends string | number>(host: Host, target: Target, directory: Directory): Target {
  if (directory === undefined || typeof target === "number") return target;
  if (host.pathAt === undefined) throw notImplementedError("dir_fd unavailable on this platform");
  return host.pathAt(directory, target) as Target;
}

function checkDescriptorOptions(
  name: string,
  path: Path<string | number>,
  directory: Directory,
  follow: boolean,
): void {
  if (typeof path.target === "string") return;
  if (directory !== undefined) throw valueError(`${name}: can't specify both dir_fd and fd`);
  if (!follow) throw valueError(`${name}: cannot use fd and follow_symlinks together`);
}

function secondsToNs(value: Value): bigint {
  if (!(value instanceof PyFloat)) {
    if (!hasIndex(value)) throw typeError(`argument must be int or float, not ${typeName(value)}`);
    return checkTimeRange(BigInt(toIndex(value)) * NS_PER_SECOND);
  }
  if (Number.isNaN(value.value)) throw valueError("Invalid value NaN (not a number)");
  if (!Number.isFinite(value.value)) throw overflowError("timestamp out of range for platform time_t");
  const whole = Math.trunc(value.value);
  return checkTimeRange(BigInt(whole) * NS_PER_SECOND + BigInt(Math.floor((value.value - whole) * 1e9)));
}

function checkTimeRange(ns: bigint): bigint {
  const seconds = ns / NS_PER_SECOND;
  if (seconds !== BigInt.asIntN(64, seconds)) throw overflowError("timestamp out of range for platform time_t");
  return ns;
}

function pairOf(value: Value, complaint: string): readonly Value[] {
  if (typeOf(value) !== tupleType || (value as PyTuple).items.length !== 2) throw typeError(`utime: ${complaint}`);
  return (value as PyTuple).items;
}

function readTimes(times: Value, ns: Value | undefined): FileTimes | undefined {
  if (times !== None && ns !== undefined)
    throw valueError("utime: you may specify either 'times' or 'ns' but not both");
  if (times === None && ns === undefined) return undefined;
  const [accessedNs, modifiedNs] =
    ns === undefined
      ? pairOf(times, "'times' must be either a tuple of two ints or None").map(secondsToNs)
      : pairOf(ns, "'ns' must be a tuple of two ints").map((time) => checkTimeRange(BigInt(toIndex(time))));
  return { accessedNs, modifiedNs };
}

export function addPathFunctions(module: ModuleBuilder, host: Host): void {
  /** Runs a host call on a path, which any error then names. */
  function on<Target extends string | number, Result>(
    path: Path<Target>,
    directory: Directory,
    action: (target: Target) => Result,
  ): Result {
    return withFilename(path.given, () => action(locate(host, path.target, directory)));
  }

  function stat(path: Path<string | number>, directory: Directory, follow: boolean): Value {
    checkDescriptorOptions("stat", path, directory, follow);
    return makeStatResult(
      on(path, directory, (at) => (typeof at === "number" ? host.fstat(at) : host.stat(at, follow))),
    );
  }

  function chown(path: Path<string | number>, uid: number, gid: number, directory: Directory, follow: boolean): void {
    checkDescriptorOptions("chown", path, directory, follow);
    audit("os.chown", path.given, uid, gid, directory ?? -1);
    on(path, directory, (at) => host.chown(at, uid, gid, follow));
  }

  module.function("fspath(path) -- The str or bytes that a path-like object stands for.", [arg.any], fspath);
  module.function("getcwd() -- The current directory.", [], () => fromOsText(host.cwd(), false));
  module.function("getcwdb() -- The current directory, as bytes.", [], () => fromOsText(host.cwd(), true));
  module.function("umask(mask, /) -- Set the mask for new files; return the old one.", [arg.int32], (mask) =>
    host.umask(mask),
  );
  module.function("chdir(path) -- Change the current directory.", [pathOrDescriptor], (path) => {
    audit("os.chdir", path.given);
    on(path, undefined, (at) => host.chdir(typeof at === "number" ? locate(host, ".", at) : at));
  });
  module.function("fchdir(fd) -- Change to an open directory.", [osArg.file], (fd) =>
    host.chdir(locate(host, ".", fd)),
  );
  module.function(
    "stat(path, *, dir_fd=None, follow_symlinks=True) -- The status of a path or a descriptor.",
    [pathOrDescriptor, dirFd, arg.bool],
    stat,
  );
  module.function(
    "lstat(path, *, dir_fd=None) -- As stat, not following a link.",
    [pathArg, dirFd],
    (path, directory) => stat(path, directory, false),
  );
  module.function(
    "access(path, mode, *, dir_fd=None, effective_ids=False, follow_symlinks=True) -- Test for access to a path.",
    [pathArg, arg.int32, dirFd, arg.bool, arg.bool],
    (path, mode, directory, effective, follow) => {
      if (effective) checkIdsAreReal(host);
      try {
        const at = locate(host, path.target, directory);
        if (follow || (host.modeOf(at, false) & S_IFMT) !== S_IFLNK) host.access(at, mode);
        return true;
      } catch (thrown) {
        if (thrown instanceof HostError) return false;
        throw thrown;
      }
    },
  );
  module.function(
    "open(path, flags, mode=511, *, dir_fd=None) -- Open a file and return its descriptor.",
    [pathArg, arg.int32, arg.int32, dirFd],
    (path, flags, mode, directory) => {
      audit("open", path.given, None, flags);
      return on(path, directory, (at) => openCooperatively(host, at, flags, mode));
    },
  );
  module.function(
    "mkdir(path, mode=511, *, dir_fd=None) -- Make a directory.",
    [pathArg, arg.int32, dirFd],
    (path, mode, directory) => {
      audit("os.mkdir", path.given, mode, directory ?? -1);
      on(path, directory, (at) => host.mkdir(at, mode));
    },
  );
  module.function("rmdir(path, *, dir_fd=None) -- Remove an empty directory.", [pathArg, dirFd], (path, directory) => {
    audit("os.rmdir", path.given, directory ?? -1);
    on(path, directory, (at) => host.rmdir(at));
  });
  for (const name of ["unlink", "remove"]) {
    module.function(`${name}(path, *, dir_fd=None) -- Remove a file.`, [pathArg, dirFd], (path, directory) => {
      audit("os.remove", path.given, directory ?? -1);
      on(path, directory, (at) => host.unlink(at));
    });
  }
  for (const name of ["rename", "replace"]) {
    module.function(
      `${name}(src, dst, *, src_dir_fd=None, dst_dir_fd=None) -- Rename a file, replacing any that is there.`,
      [pathArg, pathArg, dirFd, dirFd],
      (from, to, fromDirectory, toDirectory) => {
        audit("os.rename", from.given, to.given, fromDirectory ?? -1, toDirectory ?? -1);
        const rename = () => {
          if (name === "rename") checkNotReplacing(host, from.target, to.target);
          host.rename(locate(host, from.target, fromDirectory), locate(host, to.target, toDirectory));
        };
        withFilename(from.given, rename, to.given);
      },
    );
  }
  module.function(
    "link(src, dst, *, src_dir_fd=None, dst_dir_fd=None, follow_symlinks=?) -- Make a hard link.",
    [pathArg, pathArg, dirFd, dirFd, arg.optional(arg.bool)],
    (from, to, fromDirectory, toDirectory, follow) => {
      audit("os.link", from.given, to.given, fromDirectory ?? -1, toDirectory ?? -1);
      const link = () => {
        const existing = locate(host, from.target, fromDirectory);
        host.link(
          follow === false || host.windows ? existing : followLinks(host, existing),
          locate(host, to.target, toDirectory),
        );
      };
      withFilename(from.given, link, to.given);
    },
  );
  module.function(
    "symlink(src, dst, target_is_directory=False, *, dir_fd=None) -- Make a symbolic link at dst that points to src.",
    [pathArg, pathArg, arg.bool, dirFd],
    (target, path, _isDirectory, directory) => {
      audit("os.symlink", target.given, path.given, directory ?? -1);
      withFilename(target.given, () => host.symlink(target.target, locate(host, path.target, directory)), path.given);
    },
  );
  module.function(
    "readlink(path, *, dir_fd=None) -- What a symbolic link points to.",
    [pathArg, dirFd],
    (path, directory) =>
      fromOsText(
        on(path, directory, (at) => host.readlink(at)),
        path.isBytes,
      ),
  );
  module.function(
    "chmod(path, mode, *, dir_fd=None, follow_symlinks=True) -- Change a file's permissions.",
    [pathOrDescriptor, arg.int32, dirFd, arg.bool],
    (path, mode, directory, follow) => {
      audit("os.chmod", path.given, mode, directory ?? -1);
      on(path, directory, (at) => {
        const isLink = !follow && typeof at === "string" && (host.modeOf(at, false) & S_IFMT) === S_IFLNK;
        if (isLink) throw notImplementedError("chmod: follow_symlinks unavailable on this platform");
        host.chmod(at, mode);
      });
    },
  );
  module.function(
    "chown(path, uid, gid, *, dir_fd=None, follow_symlinks=True) -- Change a file's owner and group.",
    [pathOrDescriptor, osArg.uid, osArg.gid, dirFd, arg.bool],
    chown,
  );
  module.function(
    "lchown(path, uid, gid) -- As chown, not following a link.",
    [pathArg, osArg.uid, osArg.gid],
    (path, uid, gid) => chown(path, uid, gid, undefined, false),
  );
  module.function(
    "utime(path, times=None, *, ns=?, dir_fd=None, follow_symlinks=True) -- Set the times of access and change.",
    [pathOrDescriptor, arg.any, arg.maybe, dirFd, arg.bool],
    (path, times, ns, directory, follow) => {
      const newTimes = readTimes(times, ns);
      checkDescriptorOptions("utime", path, directory, follow);
      audit("os.utime", path.given, times, ns ?? None, directory ?? -1);
      on(path, directory, (at) => host.setTimes(at, newTimes, follow));
    },
  );
  module.function("truncate(path, length) -- Set a file's size.", [pathOrDescriptor, osArg.offset], (path, length) => {
    audit("os.truncate", path.given, length);
    on(path, undefined, (at) => {
      const fd = typeof at === "number" ? at : host.open(at, O_WRONLY, 0);
      try {
        host.truncate(fd, length);
      } finally {
        if (fd !== at) host.close(fd);
      }
    });
  });
}

/** On Windows only `replace` takes the place of another file. */
function checkNotReplacing(host: Host, from: string, to: string): void {
  const ERROR_ALREADY_EXISTS = 183;
  if (host.windows === undefined || host.modeOf(to, false) === 0) return;
  const [source, target] = [host.stat(from, false), host.stat(to, false)];
  if (source.inode !== target.inode || source.device !== target.device) throw host.windows.error(ERROR_ALREADY_EXISTS);
}

function checkIdsAreReal(host: Host): void {
  const ids = host.posix?.identity();
  if (ids === undefined || (ids.uid === ids.effectiveUid && ids.gid === ids.effectiveGid)) return;
  throw notImplementedError("access: effective_ids unavailable on this platform");
}

const MAX_LINKS = 40;

/** The file at the end of a chain of symbolic links. */
function followLinks(host: Host, start: string): string {
  let path = start;
  for (let count = 0; (host.modeOf(path, false) & S_IFMT) === S_IFLNK; count++) {
    if (count === MAX_LINKS) throw new HostError("ELOOP");
    const target = host.readlink(path);
    path = target.startsWith("/") ? target : path.slice(0, path.lastIndexOf("/") + 1) + target;
  }
  return path;
}
