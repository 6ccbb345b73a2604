// Locks on parts of files, through koffi: "open file description" locks on Unix, and `LockFileEx` on Windows.

import { errorNumber, HostError } from "../errno.ts";
import { ARCHITECTURE, PLATFORM } from "../platform.ts";
import type { ByteRange, LockKind, RangeLocks } from "../range-locks.ts";
import { loadKoffi } from "./lazy-require.ts";

type Koffi = typeof import("koffi");
type Backend = Omit<RangeLocks, "isAvailable">;

/** The numbers of `fcntl`, and where the fields of `struct flock` lie. */
interface UnixLocking {
  readonly library: string | null;
  readonly commands: { readonly get: number; readonly set: number };
  readonly types: Readonly<Record<LockKind | "none", number>>;
  readonly offsets: { readonly type: number; readonly start: number; readonly length: number };
  readonly busyErrors: readonly number[];
}

/** From the kernel's include/uapi/asm-generic/fcntl.h. */
const LINUX: UnixLocking = {
  library: null,
  commands: { get: 36, set: 37 },
  types: { shared: 0, exclusive: 1, none: 2 },
  offsets: { type: 0, start: 8, length: 16 },
  busyErrors: [errorNumber("EAGAIN"), errorNumber("EACCES")],
};

/** From XNU's bsd/sys/fcntl.h and bsd/sys/errno.h. */
const DARWIN: UnixLocking = {
  library: "libSystem.B.dylib",
  commands: { get: 92, set: 90 },
  types: { shared: 1, exclusive: 3, none: 2 },
  offsets: { type: 20, start: 0, length: 8 },
  busyErrors: [35, 13],
};

const FLOCK_SIZE = 32;

function unixBackend(koffi: Koffi, { library, commands, types, offsets, busyErrors }: UnixLocking): Backend {
  const fcntl = koffi.load(library).func("int fcntl(int, int, ...)");
  const bytes = new Uint8Array(new ArrayBuffer(FLOCK_SIZE));
  const fields = new DataView(bytes.buffer);
  const request = (fd: number, command: number, range: ByteRange, kind: LockKind | "none"): boolean => {
    bytes.fill(0);
    fields.setInt16(offsets.type, types[kind], true);
    fields.setBigInt64(offsets.start, BigInt(range.start), true);
    fields.setBigInt64(offsets.length, BigInt(range.length), true);
    if (fcntl(fd, command, "void *", bytes) === 0) return true;
    if (busyErrors.includes(koffi.errno())) return false;
    throw new HostError("ENOLCK");
  };
  return {
    lock: (fd, range, kind) => request(fd, commands.set, range, kind),
    unlock: (fd, range) => void request(fd, commands.set, range, "none"),
    isBlocked: (fd, range, kind) =>
      !request(fd, commands.get, range, kind) || fields.getInt16(offsets.type, true) !== types.none,
  };
}

const LOCKFILE_FAIL_IMMEDIATELY = 1;
const LOCKFILE_EXCLUSIVE_LOCK = 2;

/** Windows cannot convert a lock, so one is dropped and another taken. Callers guard that gap with a second lock. */
function windowsBackend(koffi: Koffi): Backend {
  const kernel = koffi.load("kernel32.dll");
  const handleOf = koffi.load(null).func("intptr_t uv_get_osfhandle(int)");
  const lockFile = kernel.func("int __stdcall LockFileEx(intptr_t, uint32, uint32, uint32, uint32, void *)");
  const unlockFile = kernel.func("int __stdcall UnlockFile(intptr_t, uint32, uint32, uint32, uint32)");
  const add = (fd: number, { start, length }: ByteRange, kind: LockKind): boolean => {
    const flags = LOCKFILE_FAIL_IMMEDIATELY | (kind === "exclusive" ? LOCKFILE_EXCLUSIVE_LOCK : 0);
    const overlapped = Uint32Array.of(0, 0, 0, 0, start, 0, 0, 0);
    return lockFile(handleOf(fd), flags, 0, length, 0, overlapped) !== 0;
  };
  const remove = (fd: number, { start, length }: ByteRange): boolean =>
    unlockFile(handleOf(fd), start, 0, length, 0) !== 0;
  /** By descriptor and start. An entry outlasts a descriptor that is closed without unlocking, so it is only a hint. */
  const held = new Map<string, LockKind>();
  return {
    lock(fd, range, kind) {
      const key = `${fd}:${range.start}`;
      const before = held.get(key);
      const wasHeld = before !== undefined && remove(fd, range);
      const isTaken = add(fd, range, kind);
      if (isTaken) held.set(key, kind);
      else if (!wasHeld || !add(fd, range, before)) held.delete(key);
      return isTaken;
    },
    unlock(fd, range) {
      if (held.delete(`${fd}:${range.start}`)) remove(fd, range);
    },
    isBlocked: (fd, range, kind) => !(add(fd, range, kind) && remove(fd, range)),
  };
}

function loadBackend(): Backend | null {
  if (!ARCHITECTURE.endsWith("64")) return null;
  try {
    const koffi = loadKoffi();
    if (PLATFORM === "linux") return unixBackend(koffi, LINUX);
    if (PLATFORM === "darwin") return unixBackend(koffi, DARWIN);
    return PLATFORM === "win32" ? windowsBackend(koffi) : null;
  } catch (error) {
    if (error instanceof RangeError) throw error;
    return null;
  }
}

/** Undefined until the first need; null if it cannot be had. */
let backend: Backend | null | undefined;

function findBackend(): Backend | null {
  if (backend === undefined) backend = loadBackend();
  return backend;
}

function requireBackend(): Backend {
  const found = findBackend();
  if (found === null) throw new HostError("ENOTSUP", undefined, "file locks need the optional npm package koffi");
  return found;
}

export const nodeRangeLocks: RangeLocks = {
  isAvailable: () => findBackend() !== null,
  lock: (fd, range, kind) => requireBackend().lock(fd, range, kind),
  unlock: (fd, range) => requireBackend().unlock(fd, range),
  isBlocked: (fd, range, kind) => requireBackend().isBlocked(fd, range, kind),
};
