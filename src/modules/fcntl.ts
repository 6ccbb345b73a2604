import { bytesOf, encodeOsText, forPlatform } from "../host/index.ts";
import {
  arg,
  audit,
  defineModule,
  getBuffer,
  hasIndex,
  hasThreads,
  isBytesLike,
  isStr,
  None,
  PyBytes,
  readableBytes,
  retryAmongThreads,
  textOf,
  toIndex,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../runtime/index.ts";
import { changeLock } from "./_io/index.ts";
import { osArg, posixCalls, retrying } from "./shared/os.ts";

// biome-ignore format: a table
const LINUX = {
  LOCK_SH: 1, LOCK_EX: 2, LOCK_NB: 4, LOCK_UN: 8, F_RDLCK: 0, F_WRLCK: 1, F_UNLCK: 2, FD_CLOEXEC: 1, FASYNC: 0o20000,
  F_DUPFD: 0, F_GETFD: 1, F_SETFD: 2, F_GETFL: 3, F_SETFL: 4, F_GETLK: 5, F_SETLK: 6, F_SETLKW: 7, F_SETOWN: 8,
  F_GETOWN: 9, F_SETSIG: 10, F_GETSIG: 11, F_OFD_GETLK: 36, F_OFD_SETLK: 37, F_OFD_SETLKW: 38, F_SETLEASE: 1024,
  F_GETLEASE: 1025, F_DUPFD_CLOEXEC: 1030, F_SETPIPE_SZ: 1031, F_GETPIPE_SZ: 1032, F_ADD_SEALS: 1033, F_GET_SEALS: 1034,
  F_SEAL_SEAL: 1, F_SEAL_SHRINK: 2, F_SEAL_GROW: 4, F_SEAL_WRITE: 8,
};

/** sys/fcntl.h. */
// biome-ignore format: a table
const DARWIN = {
  LOCK_SH: 1, LOCK_EX: 2, LOCK_NB: 4, LOCK_UN: 8, F_RDLCK: 1, F_UNLCK: 2, F_WRLCK: 3, FD_CLOEXEC: 1, FASYNC: 0x40,
  F_DUPFD: 0, F_GETFD: 1, F_SETFD: 2, F_GETFL: 3, F_SETFL: 4, F_GETOWN: 5, F_SETOWN: 6, F_GETLK: 7, F_SETLK: 8,
  F_SETLKW: 9, F_NOCACHE: 48, F_GETPATH: 50, F_FULLFSYNC: 51, F_DUPFD_CLOEXEC: 67, F_OFD_SETLK: 90, F_OFD_SETLKW: 91,
  F_OFD_GETLK: 92,
};

const CONSTANTS = forPlatform<Record<string, number>>({ linux: LINUX, darwin: DARWIN });

/** `struct flock`, in which the kind of lock and `whence` are two shorts side by side. */
const packLock = forPlatform<(shorts: bigint, start: bigint, length: bigint) => BigInt64Array>({
  linux: (shorts, start, length) => BigInt64Array.of(shorts, start, length, 0n),
  darwin: (shorts, start, length) => BigInt64Array.of(start, length, shorts << 32n),
});

/** The system is not told a buffer's size, so it is always given this much room. */
const BUFFER_SIZE = 1024;

function callWithBuffer(name: string, fd: number, request: number, data: Uint8Array): [number, Uint8Array] {
  const buffer = new Uint8Array(Math.max(data.length, BUFFER_SIZE) + 1);
  buffer.set(data);
  const result = retrying(() => posixCalls().call(`int ${name}(int, unsigned long, void *)`, fd, request, buffer));
  return [result, buffer.slice(0, data.length)];
}

/** Among threads, a request that waits for a lock is made as one that does not, until it succeeds. */
function controlWithBuffer(name: string, fd: number, request: number, data: Uint8Array): [number, Uint8Array] {
  const waits = name === "fcntl" && (request === CONSTANTS.F_SETLKW || request === CONSTANTS.F_OFD_SETLKW);
  if (!waits || !hasThreads()) return callWithBuffer(name, fd, request, data);
  const atOnce = request === CONSTANTS.F_SETLKW ? CONSTANTS.F_SETLK : CONSTANTS.F_OFD_SETLK;
  return retryAmongThreads(() => callWithBuffer(name, fd, atOnce, data), "EAGAIN", "EACCES");
}

function lockFile(fd: number, operation: number): void {
  audit("fcntl.flock", fd, operation);
  const lock = (flags: number): number => retrying(() => posixCalls().call("int flock(int, int)", fd, flags));
  changeLock(fd, operation & CONSTANTS.LOCK_UN ? "unlock" : "whole", () => {
    if (operation & CONSTANTS.LOCK_NB || !hasThreads()) lock(operation);
    else retryAmongThreads(() => lock(operation | CONSTANTS.LOCK_NB), "EAGAIN");
  });
}

/** Passes an integer and returns one, or passes a copy of some bytes and returns what they became. */
function control(name: string, fd: number, request: number, argument: Value): Value {
  audit(`fcntl.${name}`, fd, request, argument);
  if (hasIndex(argument)) {
    const value = Number(BigInt.asIntN(32, BigInt(toIndex(argument))));
    return retrying(() => posixCalls().call(`int ${name}(int, unsigned long, long)`, fd, request, value));
  }
  if (!isStr(argument) && !isBytesLike(argument)) {
    throw typeError(
      `${name}() argument 3 must be an integer, a bytes-like object, or a string, not ${typeName(argument)}`,
    );
  }
  const data = isStr(argument) ? encodeOsText(textOf(argument)) : readableBytes(argument);
  if (data.length > BUFFER_SIZE) throw valueError(`${name} argument 3 is too long`);
  return new PyBytes(controlWithBuffer(name, fd, request, data)[1]);
}

function ioctl(fd: number, code: number | bigint, argument: Value, mutates: boolean): Value {
  const request = Number(BigInt.asUintN(32, BigInt(code)));
  const view = mutates && isBytesLike(argument) ? getBuffer(argument) : undefined;
  view?.release?.();
  if (view === undefined || view.readonly) return control("ioctl", fd, request, argument);
  audit("fcntl.ioctl", fd, request, argument);
  const [result, changed] = callWithBuffer("ioctl", fd, request, view.bytes);
  view.bytes.set(changed);
  return result;
}

function lockKind(operation: number): number {
  if (operation === CONSTANTS.LOCK_UN) return CONSTANTS.F_UNLCK;
  if (operation & CONSTANTS.LOCK_SH) return CONSTANTS.F_RDLCK;
  if (operation & CONSTANTS.LOCK_EX) return CONSTANTS.F_WRLCK;
  throw valueError("unrecognized lockf argument");
}

function lockRange(fd: number, operation: number, length: number, start: number, whence: number): Value {
  audit("fcntl.lockf", fd, operation, length, start, whence);
  const lock = packLock(BigInt(lockKind(operation) | (whence << 16)), BigInt(start), BigInt(length));
  const request = operation & CONSTANTS.LOCK_NB ? CONSTANTS.F_SETLK : CONSTANTS.F_SETLKW;
  const change = operation === CONSTANTS.LOCK_UN ? "unlock" : "range";
  changeLock(fd, change, () => controlWithBuffer("fcntl", fd, request, bytesOf(lock)));
  return None;
}

export default defineModule("fcntl", "Control of descriptors, devices and file locks.", (module) => {
  const { file, offset } = osArg;
  module.values(CONSTANTS);
  module.function("fcntl(fd, cmd, arg=0, /) -- See fcntl(2).", [file, arg.int32, arg.any], (fd, request, argument) =>
    control("fcntl", fd, request, argument),
  );
  module.function(
    "ioctl(fd, request, arg=0, mutate_flag=True, /) -- See ioctl(2).",
    [file, arg.int, arg.any, arg.bool],
    ioctl,
  );
  module.function("flock(fd, operation, /) -- Lock or unlock a whole file.", [file, arg.int32], lockFile);
  module.function(
    "lockf(fd, cmd, len=0, start=0, whence=0, /) -- Lock or unlock part of a file.",
    [file, arg.int32, offset, offset, arg.int32],
    lockRange,
  );
});
