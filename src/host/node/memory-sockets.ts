/** Without the FFI, a pair of sockets lives in memory. That is all that `asyncio` needs in order to wake its loop. */
import { loadChunk } from "../assets.ts";
import { POLLIN, POLLOUT } from "../constants.ts";
import { HostError } from "../errno.ts";
import type { Descriptors } from "../host.ts";
import { forPlatform, PLATFORM } from "../platform.ts";
import type { DescriptorTable } from "../sandbox/index.ts";
import { sleep } from "./clocks.ts";
import type { CFunction } from "./libc.ts";
import { routed, type SingleDescriptorCalls } from "./routing.ts";

/** Above any number that a system gives out. */
const FIRST = 2 ** 30;
const AF_UNIX = 1;
const SOCK_STREAM = 1;
const SOCKET_TYPE_MASK = 0xf;
const MSG_DONTWAIT = forPlatform({ linux: 0x40, darwin: 0x80 });
const LONGEST_SLEEP_MS = 2 ** 30;

let pairs: { table: DescriptorTable; calls: Descriptors; single: SingleDescriptorCalls } | undefined;

function memory(): NonNullable<typeof pairs> {
  if (pairs === undefined) {
    const table = new (loadChunk<typeof import("../sandbox/index.ts")>("host/sandbox").DescriptorTable)(true);
    const calls = table.calls(sleep);
    const numbering = { ...calls, dup: (fd: number) => calls.dup(fd) + FIRST };
    pairs = { table, calls, single: routed(() => numbering, inner) };
  }
  return pairs;
}

function inner(fd: number): number {
  return fd - FIRST;
}

function transfer(way: "read" | "write", fd: number, bytes: Uint8Array, length: number, flags: number): number {
  const { calls } = memory();
  if (flags & ~MSG_DONTWAIT) throw new HostError("EOPNOTSUPP");
  const request = { fd: inner(fd), events: way === "read" ? POLLIN : POLLOUT };
  if (flags && calls.poll([request], 0)[0] === 0) throw new HostError("EAGAIN");
  return calls[way](inner(fd), bytes, 0, length);
}

/** The ends have no names. */
function unnamedAddress(fd: number, address: Uint8Array, length: Uint8Array): number {
  memory().table.get(inner(fd));
  address.set(PLATFORM === "darwin" ? [2, AF_UNIX] : [AF_UNIX, 0]);
  length.set([2, 0, 0, 0]);
  return 0;
}

const FUNCTIONS: Readonly<Record<string, (...args: never[]) => number>> = {
  socketpair(_family: number, kind: number, _protocol: number, ends: Uint8Array) {
    if ((kind & SOCKET_TYPE_MASK) !== SOCK_STREAM) throw new HostError("EOPNOTSUPP");
    const pair = memory().table.socketPair();
    new Int32Array(ends.buffer, ends.byteOffset, 2).set(pair.map((fd) => fd + FIRST));
    return 0;
  },
  recvfrom: (fd: number, target: Uint8Array, length: number, flags: number) =>
    transfer("read", fd, target, length, flags),
  sendto: (fd: number, source: Uint8Array, length: number, flags: number) =>
    transfer("write", fd, source, length, flags),
  getsockname: unnamedAddress,
  getpeername: unnamedAddress,
};

/** What stands in for the C function of this name. */
export function memorySocketFunction(name: string): CFunction | undefined {
  return Object.hasOwn(FUNCTIONS, name) ? (FUNCTIONS[name] as CFunction) : undefined;
}

/** `hasFfi` is asked only by `poll`, which would load it anyway. */
export function withMemorySockets(system: Descriptors, hasFfi: () => boolean): Descriptors {
  const poll: Descriptors["poll"] = (requests, timeoutMs) => {
    if (hasFfi() || requests.some(({ fd }) => fd < FIRST)) return system.poll(requests, timeoutMs);
    const own = requests.map(({ fd, events }) => ({ fd: inner(fd), events }));
    return memory().calls.poll(own, timeoutMs < 0 ? LONGEST_SLEEP_MS : timeoutMs);
  };
  return {
    ...system,
    ...routed((fd) => (fd >= FIRST && pairs !== undefined ? pairs.single : system)),
    // Most calls are these two, which are spared an array of arguments.
    read: (fd, target, start, length, at) =>
      (fd >= FIRST ? memory().single : system).read(fd, target, start, length, at),
    write: (fd, source, start, length, at) =>
      (fd >= FIRST ? memory().single : system).write(fd, source, start, length, at),
    poll,
  };
}
