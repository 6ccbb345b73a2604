/** Linux's functions, made from those of macOS. Each fails as C's do, with -1 and `errno`. */
import {
  bytesOf,
  type CArgument,
  HostError,
  O_CLOEXEC,
  O_NONBLOCK,
  POLLIN,
  POLLNVAL,
  POLLOUT,
  S_IFIFO,
  S_IFMT,
} from "../index.ts";
import { F_GETFD, F_SETFD, FCNTL, FD_CLOEXEC } from "../node/index.ts";

type Bytes = Uint8Array;
type Native = (signature: string, ...args: CArgument[]) => unknown;
type StandIns = Record<string, (...args: never[]) => unknown>;

/** Linux's numbers, for what macOS has none. */
const LINUX = { SOCK_NONBLOCK: 0o4000, SOCK_CLOEXEC: 0o2000000, SO_PROTOCOL: 38 };

/** sys/fcntl.h, sys/socket.h, dlfcn.h, sys/wait.h and sys/select.h. */
// biome-ignore format: a table
const DARWIN = {
  F_GETFL: 3, F_SETFL: 4, SOL_SOCKET: 0xffff, RTLD_DEFAULT: -2, WUNTRACED: 2, WSTOPPED: 8, FD_SETSIZE: 1024,
};

/** The flags of `sigaction`: Linux's, then those of sys/signal.h. */
// biome-ignore format: a table
const ACTION_FLAGS = { SA_RESTART: [0x10000000, 2], SA_RESETHAND: [0x80000000, 4], SA_NODEFER: [0x40000000, 0x10] };

function viewOf(bytes: Bytes): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function intsOf(bytes: Bytes): Int32Array {
  return new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
}

/** Linux sets a new descriptor's flags in the call that makes it. */
function descriptorMakers(native: Native): StandIns {
  function flagged(fd: unknown, closesOnExec: number, isNonBlocking: number): unknown {
    if (typeof fd !== "number" || fd < 0) return fd;
    if (closesOnExec) native(FCNTL, fd, F_SETFD, FD_CLOEXEC);
    const flags = Number(native(FCNTL, fd, DARWIN.F_GETFL, 0));
    // An accepted socket starts in the mode of its listener.
    native(FCNTL, fd, DARWIN.F_SETFL, isNonBlocking ? flags | O_NONBLOCK : flags & ~O_NONBLOCK);
    return fd;
  }
  const asSocket = (fd: unknown, kind: number): unknown =>
    flagged(fd, kind & LINUX.SOCK_CLOEXEC, kind & LINUX.SOCK_NONBLOCK);
  const plain = (kind: number): number => kind & ~(LINUX.SOCK_CLOEXEC | LINUX.SOCK_NONBLOCK);
  return {
    pipe2(ends: Bytes, flags: number) {
      if (native("int pipe(void *)", ends) !== 0) return -1;
      for (const fd of intsOf(ends)) flagged(fd, flags & O_CLOEXEC, flags & O_NONBLOCK);
      return 0;
    },
    dup3: (fd: number, target: number) =>
      native("int dup2(int, int)", fd, target) === -1 ? -1 : native(FCNTL, target, F_SETFD, FD_CLOEXEC),
    socket: (family: number, kind: number, protocol: number) =>
      asSocket(native("int socket(int, int, int)", family, plain(kind), protocol), kind),
    accept4: (fd: number, address: Bytes, length: Bytes, flags: number) =>
      asSocket(native("int accept(int, void *, void *)", fd, address, length), flags),
    socketpair(family: number, kind: number, protocol: number, ends: Bytes) {
      if (native("int socketpair(int, int, int, void *)", family, plain(kind), protocol, ends) !== 0) return -1;
      for (const fd of intsOf(ends)) asSocket(fd, kind);
      return 0;
    },
  };
}

/** macOS fails a start for closing what is not open, and does not take `dup2` on to itself to mean "inherit". */
function spawnActions(native: Native): StandIns {
  /** For each list of actions, whether the descriptors that it has touched will be open. */
  const changes = new WeakMap<Bytes, Map<number, boolean>>();
  function note(actions: Bytes, fd: number, isOpen: boolean): void {
    changes.set(actions, (changes.get(actions) ?? new Map<number, boolean>()).set(fd, isOpen));
  }
  const add = (signature: string, ...args: CArgument[]): unknown =>
    native(`int posix_spawn_file_actions_${signature}`, ...args);
  return {
    posix_spawn_file_actions_adddup2(actions: Bytes, fd: number, target: number) {
      note(actions, target, true);
      return fd === target
        ? add("addinherit_np(void *, int)", actions, fd)
        : add("adddup2(void *, int, int)", actions, fd, target);
    },
    posix_spawn_file_actions_addclose(actions: Bytes, fd: number) {
      // One that is marked to close on exec needs no action.
      const isInherited = changes.get(actions)?.get(fd) ?? native(FCNTL, fd, F_GETFD, 0) === 0;
      note(actions, fd, false);
      return isInherited ? add("addclose(void *, int)", actions, fd) : 0;
    },
  };
}

function structures(native: Native): StandIns {
  /** `struct statvfs` has two longs, six 32-bit counts and three longs. Linux's are all longs. */
  const statvfs = (signature: string) => (file: CArgument, record: Bytes) => {
    const own = new ArrayBuffer(64);
    const result = native(signature, file, new Uint8Array(own));
    const counts = Array.from(new Uint32Array(own, 16, 6), BigInt);
    record.set(
      bytesOf(BigUint64Array.of(...new BigUint64Array(own, 0, 2), ...counts, ...new BigUint64Array(own, 40, 3))),
    );
    return result;
  };
  return {
    statvfs: statvfs("int statvfs(const char *, void *)"),
    fstatvfs: statvfs("int fstatvfs(int, void *)"),
    /** `struct sigaction` is the handler, a 32-bit mask and the flags. Linux's has its flags at 136. */
    sigaction(signal: number, action: Bytes | null, previous: Bytes | null) {
      const [wanted, before] = [new Uint8Array(16), new Uint8Array(16)];
      wanted.set(action?.subarray(0, 12) ?? []);
      for (const [linux, own] of Object.values(ACTION_FLAGS)) {
        if (action && viewOf(action).getUint32(136, true) & linux) wanted[12] |= own;
      }
      const result = native("int sigaction(int, void *, void *)", signal, action && wanted, before);
      previous?.set(before.subarray(0, 12));
      return result;
    },
    /** `siginfo_t` has the child's id at 12, where Linux's has padding. */
    waitid(kind: number, id: number, info: Bytes, options: number) {
      const own = options & DARWIN.WUNTRACED ? (options & ~DARWIN.WUNTRACED) | DARWIN.WSTOPPED : options;
      const result = native("int waitid(int, int, void *, int)", kind, id, info, own);
      info.copyWithin(16, 12, 24);
      return result;
    },
  };
}

/** `poll` calls a terminal or any other device invalid, so where it says that of an open one, `select` is asked. */
function poll(native: Native, table: Bytes, count: number, timeoutMs: number): unknown {
  const result = native("int poll(void *, unsigned int, int)", table, count, timeoutMs);
  const words = intsOf(table);
  const entries = Array.from({ length: count }, (_, index) => ({ fd: words[index * 2], slot: index * 2 + 1 }));
  if (result === -1 || !entries.some(({ slot }) => (words[slot] >>> 16) & POLLNVAL)) return result;
  if (entries.some(({ fd }) => fd >= DARWIN.FD_SETSIZE || native(FCNTL, fd, F_GETFD, 0) === -1)) return result;
  const sets = [POLLIN, POLLOUT].map((event) => ({ event, bits: new Uint8Array(DARWIN.FD_SETSIZE / 8) }));
  for (const { fd, slot } of entries) {
    words[slot] &= 0xffff;
    for (const { event, bits } of sets) if (words[slot] & event) bits[fd >> 3] |= 1 << (fd & 7);
  }
  const time =
    timeoutMs < 0 ? null : bytesOf(BigInt64Array.of(BigInt(timeoutMs) / 1000n, BigInt(timeoutMs % 1000) * 1000n));
  const ready = native(
    "int select(int, void *, void *, void *, void *)",
    DARWIN.FD_SETSIZE,
    sets[0].bits,
    sets[1].bits,
    null,
    time,
  );
  for (const { fd, slot } of entries) {
    for (const { event, bits } of sets)
      if (words[slot] & event && (bits[fd >> 3] >> (fd & 7)) & 1) words[slot] |= event << 16;
  }
  return ready;
}

export function standIns(native: Native): Readonly<StandIns> {
  return {
    ...descriptorMakers(native),
    ...spawnActions(native),
    ...structures(native),
    poll: (table: Bytes, count: number, timeoutMs: number) => poll(native, table, count, timeoutMs),
    getsockopt: (fd: number, level: number, name: number, ...rest: CArgument[]) =>
      level === DARWIN.SOL_SOCKET && name === LINUX.SO_PROTOCOL
        ? 0
        : native("int getsockopt(int, int, int, void *, void *)", fd, level, name, ...rest),
    dlsym: (library: CArgument, name: string) =>
      BigInt(native("size_t dlsym(intptr_t, const char *)", library ?? DARWIN.RTLD_DEFAULT, name) as number),
    mknod: (path: CArgument, mode: number, device: bigint) =>
      (mode & S_IFMT) === S_IFIFO
        ? native("int mkfifo(const char *, uint16_t)", path, mode & ~S_IFMT)
        : native("int mknod(const char *, uint16_t, int)", path, mode, Number(device)),
    prlimit: (_pid: number, resource: number, wanted: Bytes | null, previous: Bytes) =>
      native("int getrlimit(int, void *)", resource, previous) ||
      (wanted ? native("int setrlimit(int, void *)", resource, wanted) : 0),
    // A blocked signal is caught on one of the engine's threads, where the caller looks for it between these waits.
    sigtimedwait(_mask: Bytes, _info: Bytes, duration: Bytes) {
      native("int nanosleep(void *, void *)", duration, null);
      throw new HostError("EAGAIN");
    },
  };
}
