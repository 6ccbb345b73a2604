import fs from "node:fs";
import { O_APPEND, O_CLOEXEC, O_NONBLOCK, POLLIN, POLLOUT, S_IFCHR, S_IFMT } from "../constants.ts";
import { HostError, isHostError } from "../errno.ts";
import type { Descriptors, PollRequest } from "../host.ts";
import { forPlatform } from "../platform.ts";
import { bytesOf } from "../posix.ts";
import { sleep } from "./clocks.ts";
import { attempt, hostErrorFrom } from "./errors.ts";
import { lazyRequire } from "./lazy-require.ts";
import { call, F_GETFD, F_SETFD, FCNTL, FD_CLOEXEC, hasLibc } from "./libc.ts";
import { TrackedOffset } from "./offsets.ts";
import { isCatchingSignals } from "./signals.ts";
import { fileStatus } from "./status.ts";

const F_GETFL = 3;
const F_SETFL = 4;
const F_DUPFD_CLOEXEC = forPlatform({ linux: 1030, darwin: 67 });
const MEMORY_DEVICES = 1;
const PSEUDO_TERMINALS = 136;
/** The most that Linux moves in one call, which is also within what Node accepts. */
const MAX_TRANSFER = 0x7ffff000;

// Descriptors belong to the process, so every host shares these.
const offsets: (TrackedOffset | undefined)[] = [];
/** Standard streams that the program itself made non-blocking, and so expects EAGAIN from. */
const deliberatelyNonBlocking = new Set<number>();

export function noteOpened(fd: number, flags: number): void {
  offsets[fd] = new TrackedOffset((flags & O_APPEND) !== 0);
}

export function wasOpenedByPath(fd: number): boolean {
  return offsets[fd] !== undefined;
}

/** Throws the error, unless it is EAGAIN from a standard stream that a parent left non-blocking: then waits. */
function waitOrThrow(thrown: unknown, fd: number, events: number): void {
  const error = hostErrorFrom(thrown);
  if (fd > 2 || !isHostError(error, "EAGAIN") || deliberatelyNonBlocking.has(fd)) throw error;
  if (hasLibc()) poll([{ fd, events }], -1);
  else sleep(1);
}

function read(fd: number, target: Uint8Array, start: number, length: number, position?: number): number {
  const offset = position === undefined ? offsets[fd] : undefined;
  const at = offset?.hasMoved ? offset.position : (position ?? null);
  for (;;) {
    try {
      const count = fs.readSync(fd, target, start, Math.min(length, MAX_TRANSFER), at);
      if (offset !== undefined) offset.position += count;
      return count;
    } catch (error) {
      waitOrThrow(error, fd, POLLIN);
    }
  }
}

/** Node's own call goes on after a signal, so the program's handler would have to wait for the reader. */
function writeOnce(fd: number, source: Uint8Array, start: number, length: number, at: number | null): number {
  if (at !== null || length === 0 || !isCatchingSignals()) return fs.writeSync(fd, source, start, length, at);
  return call("long write(int, void *, size_t)", fd, source.subarray(start, start + length), length);
}

function write(fd: number, source: Uint8Array, start: number, length: number, position?: number): number {
  const offset = position === undefined ? offsets[fd] : undefined;
  const at = offset?.hasMoved ? offset.position : (position ?? null);
  for (;;) {
    try {
      const count = writeOnce(fd, source, start, Math.min(length, MAX_TRANSFER), at);
      if (offset?.hasMoved && offset.appends) offset.position = fs.fstatSync(fd).size;
      else if (offset !== undefined) offset.position += count;
      return count;
    } catch (error) {
      waitOrThrow(error, fd, POLLOUT);
    }
  }
}

function seek(fd: number, offset: number, whence: number): number {
  if (hasLibc()) return call("int64_t lseek(int, int64_t, int)", fd, BigInt(offset), whence);
  const stats = attempt(fd, () => fs.fstatSync(fd));
  const tracked = offsets[fd];
  if (tracked === undefined || stats.isFIFO() || stats.isSocket() || isTerminal(fd)) throw new HostError("ESPIPE");
  return tracked.seek(offset, whence, stats.size);
}

function isTerminal(fd: number): boolean {
  let stats: fs.Stats;
  try {
    stats = fs.fstatSync(fd);
  } catch {
    return false;
  }
  if ((stats.mode & S_IFMT) !== S_IFCHR) return false;
  // Loading node:tty takes milliseconds, and on Linux the device's number settles the usual cases.
  const major = process.platform === "linux" ? (stats.rdev >> 8) & 0xfff : -1;
  if (major === MEMORY_DEVICES || major === PSEUDO_TERMINALS) return major === PSEUDO_TERMINALS;
  return lazyRequire<typeof import("node:tty")>("node:tty").isatty(fd);
}

function poll(requests: readonly PollRequest[], timeoutMs: number): number[] {
  // struct pollfd { int fd; short events; short revents; }
  const table = new Int32Array(requests.flatMap(({ fd, events }) => [fd, events]));
  const timeout = timeoutMs < 0 ? -1 : Math.min(Math.ceil(timeoutMs), 0x7fffffff);
  call("int poll(void *, unsigned long, int)", bytesOf(table), requests.length, timeout);
  return requests.map((_, index) => table[index * 2 + 1] >>> 16);
}

export const nodeDescriptors: Descriptors = {
  read,
  write,
  seek,
  isTerminal,
  poll,
  close(fd) {
    if (offsets[fd] !== undefined) offsets[fd] = undefined;
    attempt(fd, () => fs.closeSync(fd));
  },
  truncate(fd, size) {
    if (size < 0) throw new HostError("EINVAL");
    attempt(fd, () => fs.ftruncateSync(fd, size));
  },
  sync: (fd, dataOnly) => attempt(fd, () => (dataOnly ? fs.fdatasyncSync(fd) : fs.fsyncSync(fd))),
  fstat: (fd) => fileStatus(attempt(fd, () => fs.fstatSync(fd, { bigint: true }))),
  summarize(fd) {
    const stats = attempt(fd, () => fs.fstatSync(fd));
    return { mode: stats.mode, size: stats.size, blockSize: stats.blksize, inode: stats.ino };
  },
  pipe(flags) {
    const ends = new Int32Array(2);
    call("int pipe2(void *, int)", bytesOf(ends), flags);
    return [ends[0], ends[1]];
  },
  dup: (fd) => call(FCNTL, fd, F_DUPFD_CLOEXEC, 0),
  dup2(fd, target, inheritable) {
    if (inheritable) call("int dup2(int, int)", fd, target);
    else call("int dup3(int, int, int)", fd, target, O_CLOEXEC);
    if (target <= 2 && !nodeDescriptors.isBlocking(target)) deliberatelyNonBlocking.add(target);
  },
  isInheritable: (fd) => (call(FCNTL, fd, F_GETFD, 0) & FD_CLOEXEC) === 0,
  setInheritable: (fd, inheritable) => void call(FCNTL, fd, F_SETFD, inheritable ? 0 : FD_CLOEXEC),
  isBlocking: (fd) => (call(FCNTL, fd, F_GETFL, 0) & O_NONBLOCK) === 0,
  setBlocking(fd, blocking) {
    const flags = call(FCNTL, fd, F_GETFL, 0);
    call(FCNTL, fd, F_SETFL, blocking ? flags & ~O_NONBLOCK : flags | O_NONBLOCK);
    if (blocking) deliberatelyNonBlocking.delete(fd);
    else if (fd <= 2) deliberatelyNonBlocking.add(fd);
  },
};
