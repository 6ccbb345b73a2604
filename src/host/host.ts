import type { CLibrary, HostCrypto } from "./crypto.ts";
import type { PosixCalls, User } from "./posix.ts";
import type { RangeLocks } from "./range-locks.ts";
import type { WindowsCalls } from "./windows-calls.ts";

/**
 * Everything that Python can reach outside the interpreter.
 *
 * Calls are synchronous and throw `HostError`. Flags, modes and error numbers are those of `constants.ts` and
 * `errno.ts`. Paths and environment text are strings in which a byte that is not UTF-8 stands as a lone surrogate
 * from U+DC80 to U+DCFF, as under Python's `surrogateescape`.
 */
export interface Host extends FileSystem, Descriptors, Environment, Clocks {
  /** The value of `sys.platform`. */
  readonly platform: string;
  readonly pid: number;
  randomBytes(target: Uint8Array): void;
  /** Processes, users, terminals and the like. Absent unless the whole system is granted. */
  readonly posix: PosixCalls | undefined;
  /** Present on Windows, if the whole system is granted. `posix` then has only sockets, signals and ending a process. */
  readonly windows?: WindowsCalls;
  /** Present if Python is confined, and so may not be trusted. */
  readonly sandbox?: Confinement;
  /** Absent where the engine's garbage collector cannot be told to run. */
  readonly collector?: Collector;
  /** Absent unless the whole system is granted. */
  readonly crypto?: HostCrypto;
  /** Absent if Python is confined; see `Confinement.systemFile`. */
  readonly rangeLocks?: RangeLocks;
  /** Gives `undefined` if the library is not there. Absent unless the whole system is granted. */
  readonly loadLibrary?: (path: string) => CLibrary | undefined;
}

/** What a confined interpreter has in place of the system's own. */
export interface Confinement {
  /** Where it sees the installation. */
  readonly prefix: string;
  /** The only user that it knows of. */
  readonly user: User;
  /** Two descriptors joined in memory, which is all that `asyncio` needs of sockets. */
  socketPair(): [number, number];
  /** What a descriptor stands for, if it is of a file in a mounted folder. */
  systemFile(fd: number): SystemFile | undefined;
}

export interface SystemFile {
  readonly system: Host;
  readonly fd: number;
}

export interface Collector {
  /** A full collection, after which every `WeakRef` to an unreachable object is clear. */
  collect(): void;
  /** Takes over the caller's reference to a plain object, and gives it back if anything else still leads to it. */
  keepIfReachable<Token extends object>(giveUp: () => Token): Token | undefined;
  /** The bytes in use, garbage included. */
  heapSize(): number;
}

/** Calls that take a path. A relative path starts from `cwd()`. */
export interface FileSystem {
  cwd(): string;
  chdir(path: string): void;
  /** Returns a descriptor that child processes do not inherit. */
  open(path: string, flags: number, mode: number): number;
  stat(path: string, followLinks: boolean): FileStatus;
  /** The file's type and permission bits, or 0 if it cannot be examined. Cheaper than a `stat` that fails. */
  modeOf(path: string, followLinks: boolean): number;
  access(path: string, mode: number): void;
  listDirectory(path: string): DirectoryEntry[];
  mkdir(path: string, mode: number): void;
  rmdir(path: string): void;
  unlink(path: string): void;
  rename(from: string, to: string): void;
  link(existing: string, path: string): void;
  symlink(target: string, path: string): void;
  readlink(path: string): string;
  chmod(file: string | number, mode: number): void;
  /** An id of -1 is left as it is. */
  chown(file: string | number, uid: number, gid: number, followLinks: boolean): void;
  /** Sets both times to now if `times` is undefined. */
  setTimes(file: string | number, times: FileTimes | undefined, followLinks: boolean): void;
  /** Sets the mask for new files and returns the one before. */
  umask(mask: number): number;
  /** A path that names `relative` inside the open directory, for `dir_fd`. Absent where there is no such path. */
  readonly pathAt: ((directory: number, relative: string) => string) | undefined;
}

/** Calls that take a descriptor. `read` and `write` may move fewer bytes than asked, or fail with EINTR or EAGAIN. */
export interface Descriptors {
  close(fd: number): void;
  /** Reads at the descriptor's offset and advances it, or at `position`, leaving it alone. Returns 0 at the end. */
  read(fd: number, target: Uint8Array, start: number, length: number, position?: number): number;
  write(fd: number, source: Uint8Array, start: number, length: number, position?: number): number;
  seek(fd: number, offset: number, whence: number): number;
  truncate(fd: number, size: number): void;
  sync(fd: number, dataOnly: boolean): void;
  fstat(fd: number): FileStatus;
  /** The part of `fstat` that opening a stream needs, at less cost. */
  summarize(fd: number): FileSummary;
  isTerminal(fd: number): boolean;
  /** Returns the reading end, then the writing end. */
  pipe(flags: number): [number, number];
  dup(fd: number): number;
  dup2(fd: number, target: number, inheritable: boolean): void;
  isInheritable(fd: number): boolean;
  setInheritable(fd: number, inheritable: boolean): void;
  isBlocking(fd: number): boolean;
  setBlocking(fd: number, blocking: boolean): void;
  /** Waits for any of the events, without limit if the timeout is negative. Returns those ready, in request order. */
  poll(requests: readonly PollRequest[], timeoutMs: number): number[];
}

export interface Environment {
  /** A copy of all the variables. */
  environment(): Map<string, string>;
  getEnv(name: string): string | undefined;
  setEnv(name: string, value: string): void;
  unsetEnv(name: string): void;
  systemName(): SystemName;
  cpuCount(): number;
}

export interface Clocks {
  /** Nanoseconds since 1970. */
  wallTimeNs(): bigint;
  /** Nanoseconds since an arbitrary moment; never goes back. */
  monotonicNs(): bigint;
  /** Processor time that this process has used, in seconds. */
  cpuTime(): { user: number; system: number };
  sleep(milliseconds: number): void;
}

export interface FileSummary {
  readonly mode: number;
  readonly size: number;
  readonly blockSize: number;
  /** As a number, it may be rounded. */
  readonly inode: number | bigint;
}

export interface FileTimes {
  readonly accessedNs: bigint;
  readonly modifiedNs: bigint;
}

export interface FileStatus extends FileSummary, FileTimes {
  readonly inode: bigint;
  readonly device: bigint;
  /** The device that a special file stands for. */
  readonly specialDevice: bigint;
  readonly links: number;
  readonly uid: number;
  readonly gid: number;
  readonly blocks: number;
  readonly changedNs: bigint;
}

export interface DirectoryEntry {
  readonly name: string;
  /** The `S_IFMT` bits of the entry itself, not of what it links to. */
  readonly type: number;
}

export interface PollRequest {
  readonly fd: number;
  readonly events: number;
}

export interface SystemName {
  readonly system: string;
  readonly node: string;
  readonly release: string;
  readonly version: string;
  readonly machine: string;
}
