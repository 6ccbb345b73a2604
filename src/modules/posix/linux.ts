/** Calls that Linux adds: extended attributes, special descriptors, copying inside the kernel, and scheduling. */
import {
  bytesOf,
  decodeOsText,
  HostError,
  hostErrorFromNumber,
  isHostError,
  O_CLOEXEC,
  O_NONBLOCK,
  POLLIN,
  POLLOUT,
  type PosixCalls,
} from "../../host/index.ts";
import { allocateBytes, trimmed } from "../../io/index.ts";
import {
  arg,
  audit,
  awaitDescriptor,
  call,
  hasThreads,
  interpreter,
  intValue,
  type ModuleBuilder,
  normalizeInt,
  overflowError,
  PyBytes,
  PyList,
  retryAmongThreads,
  roomAmongThreads,
  setType,
  strFromText,
  toArray,
  toIndex,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { osArg, type Path, retrying, withFilename } from "../shared/os.ts";

const { int32 } = arg;
const XATTR_SIZE_MAX = 65536;
const SYS_PIDFD_OPEN = 434;
const [F_LOCK, F_TLOCK] = [1, 2];
const MAX_CPUS = 8192;

// biome-ignore format: a table
const CONSTANTS = {
  XATTR_CREATE: 1, XATTR_REPLACE: 2, XATTR_SIZE_MAX, GRND_NONBLOCK: 1, GRND_RANDOM: 2,
  MFD_CLOEXEC: 1, MFD_ALLOW_SEALING: 2, EFD_SEMAPHORE: 1, EFD_CLOEXEC: O_CLOEXEC, EFD_NONBLOCK: O_NONBLOCK,
  POSIX_FADV_NORMAL: 0, POSIX_FADV_RANDOM: 1, POSIX_FADV_SEQUENTIAL: 2, POSIX_FADV_WILLNEED: 3, POSIX_FADV_DONTNEED: 4,
  POSIX_FADV_NOREUSE: 5, SPLICE_F_MOVE: 1, SPLICE_F_NONBLOCK: 2, SPLICE_F_MORE: 4,
};

/** For an offset that C takes by pointer, where `None` means the descriptor's own. */
function offsetPointer(value: Value): Uint8Array | null {
  const offset = arg.orNone(osArg.offset)(value, "");
  return offset === undefined ? null : bytesOf(BigInt64Array.of(BigInt(offset)));
}

function byteCount(value: Value): number {
  const count = arg.size(value);
  if (count < 0) throw valueError("negative value not allowed");
  return count;
}

function counter(value: Value): bigint {
  const count = BigInt(toIndex(value));
  if (count < 0n) throw valueError("Cannot convert negative int");
  if (count >= 2n ** 64n) throw overflowError("Python int too large for C unsigned long long");
  return count;
}

function addAttributes(module: ModuleBuilder, posix: PosixCalls): void {
  /** Calls `name`, or its variant for a descriptor or a link. */
  function callOn(
    path: Path<string | number>,
    follow: boolean,
    name: string,
    types: string,
    ...args: (string | number | Uint8Array)[]
  ) {
    const isDescriptor = typeof path.target === "number";
    if (isDescriptor && !follow) throw valueError(`${name}: cannot use fd and follow_symlinks together`);
    audit(`os.${name}`, path.given);
    const result = name === "getxattr" || name === "listxattr" ? "long" : "int";
    const start = isDescriptor ? `f${name}(int` : `${follow ? "" : "l"}${name}(const char *`;
    return withFilename(path.given, () => posix.call(`${result} ${start}, ${types})`, path.target, ...args));
  }

  const { pathOrDescriptor, text } = osArg;
  module.function(
    "getxattr(path, attribute, *, follow_symlinks=True) -- The value of an extended attribute.",
    [pathOrDescriptor, text, arg.bool],
    (path, name, follow) => {
      const value = new Uint8Array(XATTR_SIZE_MAX);
      return new PyBytes(
        trimmed(value, callOn(path, follow, "getxattr", "const char *, void *, size_t", name, value, value.length)),
      );
    },
  );
  module.function(
    "setxattr(path, attribute, value, flags=0, *, follow_symlinks=True) -- Set an extended attribute.",
    [pathOrDescriptor, text, arg.bytes, int32, arg.bool],
    (path, name, value, flags, follow) => {
      callOn(path, follow, "setxattr", "const char *, void *, size_t, int", name, value, value.length, flags);
    },
  );
  module.function(
    "removexattr(path, attribute, *, follow_symlinks=True) -- Remove an extended attribute.",
    [pathOrDescriptor, text, arg.bool],
    (path, name, follow) => void callOn(path, follow, "removexattr", "const char *", name),
  );
  module.function(
    "listxattr(path=None, *, follow_symlinks=True) -- The names of a file's extended attributes.",
    [osArg.directory, arg.bool],
    (path, follow) => {
      const names = new Uint8Array(XATTR_SIZE_MAX);
      const length = callOn(path, follow, "listxattr", "void *, size_t", names, names.length);
      return new PyList(decodeOsText(names.subarray(0, length)).split("\0").slice(0, -1).map(strFromText));
    },
  );
}

function addCopying(module: ModuleBuilder, posix: PosixCalls): void {
  const copy = (
    name: string,
    source: number,
    target: number,
    count: number,
    from: Uint8Array | null,
    to: Uint8Array | null,
    flags = 0,
  ) =>
    retrying(() =>
      posix.call(`long ${name}(int, void *, int, void *, size_t, int)`, source, from, target, to, count, flags),
    );
  module.function(
    "copy_file_range(src, dst, count, offset_src=None, offset_dst=None) -- Copy between files inside the system.",
    [int32, int32, byteCount, offsetPointer, offsetPointer],
    (...args) => copy("copy_file_range", ...args),
  );
  module.function(
    "splice(src, dst, count, offset_src=None, offset_dst=None, flags=0) -- Move data to or from a pipe.",
    [int32, int32, byteCount, offsetPointer, offsetPointer, int32],
    (...args) => copy("splice", ...args),
  );
  module.function(
    "sendfile(out_fd, in_fd, offset, count) -- Copy between descriptors inside the system.",
    [int32, int32, offsetPointer, arg.size],
    (target, source, offset, count) => {
      const { host } = interpreter();
      const room = roomAmongThreads(host, target);
      if (room !== undefined) awaitDescriptor(host, target, POLLOUT);
      const size = Math.min(count, room ?? count);
      return retrying(() => posix.call("long sendfile(int, int, void *, size_t)", target, source, offset, size));
    },
  );
  module.function(
    "lockf(fd, command, length, /) -- Lock part of a file.",
    [int32, int32, osArg.offset],
    (fd, command, length) => {
      const lock = (how: number): number => retrying(() => posix.call("int lockf(int, int, long)", fd, how, length));
      if (command === F_LOCK && hasThreads()) retryAmongThreads(() => lock(F_TLOCK), "EAGAIN", "EACCES");
      else lock(command);
    },
  );
  const callForErrno = (signature: string, ...args: number[]): void => {
    const errno = posix.call(signature, ...args);
    if (errno !== 0) throw hostErrorFromNumber(errno);
  };
  module.function(
    "posix_fallocate(fd, offset, length, /) -- Reserve space.",
    [int32, osArg.offset, osArg.offset],
    (...args) => callForErrno("int posix_fallocate(int, long, long)", ...args),
  );
  module.function(
    "posix_fadvise(fd, offset, length, advice, /) -- Say how a file will be read.",
    [int32, osArg.offset, osArg.offset, int32],
    (...args) => callForErrno("int posix_fadvise(int, long, long, int)", ...args),
  );
}

function addSpecialDescriptors(module: ModuleBuilder, posix: PosixCalls): void {
  module.function("memfd_create(name, flags=1) -- Open a new file in memory.", [osArg.text, int32], (name, flags) =>
    posix.call("int memfd_create(const char *, int)", name, flags),
  );
  module.function(
    `eventfd(initval, flags=${O_CLOEXEC}) -- Open a new event counter.`,
    [counter, int32],
    (start, flags) => posix.call("int eventfd(unsigned int, int)", Number(start), flags),
  );
  module.function("eventfd_read(fd) -- Take from an event counter.", [osArg.file], (fd) => {
    const value = new BigUint64Array(1);
    if (hasThreads()) awaitDescriptor(interpreter().host, fd, POLLIN);
    retrying(() => posix.call("int eventfd_read(int, void *)", fd, bytesOf(value)));
    return normalizeInt(value[0]);
  });
  module.function("eventfd_write(fd, value) -- Add to an event counter.", [osArg.file, counter], (fd, value) => {
    retrying(() => posix.call("int eventfd_write(int, uint64_t)", fd, value));
  });
  module.function(
    "pidfd_open(pid, flags=0) -- Open a descriptor that is ready when a process ends.",
    [int32, int32],
    (pid, flags) => posix.call("long syscall(long, long, long)", SYS_PIDFD_OPEN, pid, flags),
  );
  module.function("getrandom(size, flags=0) -- Random bytes from the system.", [arg.size, int32], (size, flags) => {
    if (size < 0) throw new HostError("EINVAL");
    const bytes = allocateBytes(size);
    return new PyBytes(
      trimmed(
        bytes,
        retrying(() => posix.call("long getrandom(void *, size_t, int)", bytes, size, flags)),
      ),
    );
  });
}

function processorMask(processors: Value): Uint8Array {
  const mask = new Uint8Array(MAX_CPUS / 8);
  for (const item of toArray(processors)) {
    const processor = intValue(item);
    if (processor === undefined)
      throw typeError(`expected an iterator of ints, but iterator yielded ${typeName(item)}`);
    if (processor < 0) throw valueError("negative CPU number");
    if (processor > 0x7ffffffe) throw overflowError("CPU number too large");
    mask[Number(processor) >> 3] |= 1 << (Number(processor) & 7);
  }
  return mask;
}

function allowedProcessors(posix: PosixCalls, pid: number): number[] {
  const firstFew = (length: number) => Array.from({ length }, (_, index) => index);
  const mask = new Uint8Array(MAX_CPUS / 8);
  try {
    posix.call("int sched_getaffinity(int, size_t, void *)", pid, mask.length, mask);
  } catch (thrown) {
    // Every pool of workers asks this, and must not fail for want of the C library.
    if (pid === 0 && isHostError(thrown, "ENOTSUP")) return firstFew(interpreter().host.cpuCount());
    throw thrown;
  }
  return firstFew(MAX_CPUS).filter((index) => mask[index >> 3] & (1 << (index & 7)));
}

function addAffinity(module: ModuleBuilder, posix: PosixCalls): void {
  module.function("sched_getaffinity(pid, /) -- The set of processors that a process may use.", [int32], (pid) =>
    call(setType, new PyList(allowedProcessors(posix, pid))),
  );
  module.function(
    "sched_setaffinity(pid, mask, /) -- Confine a process to these processors.",
    [int32, processorMask],
    (pid, mask) => {
      posix.call("int sched_setaffinity(int, size_t, void *)", pid, mask.length, mask);
    },
  );
}

export function addLinuxFunctions(module: ModuleBuilder, posix: PosixCalls): void {
  module.values(CONSTANTS);
  addAttributes(module, posix);
  addCopying(module, posix);
  addSpecialDescriptors(module, posix);
  addAffinity(module, posix);
}
