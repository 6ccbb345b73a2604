/**
 * The descriptors of sockets. A socket's handle could equal a file's descriptor, so each gets a number from a range of
 * its own, which is never given out twice.
 */
import {
  bytesOf,
  type CArgument,
  FIRST_WINDOWS_SOCKET,
  type FileStatus,
  HostError,
  POLLERR,
  POLLIN,
  POLLNVAL,
  POLLOUT,
  POLLPRI,
  type PollRequest,
  S_IFSOCK,
} from "../index.ts";
import type { SingleDescriptorCalls } from "../node/index.ts";
import { isHandleInheritable, setHandleInheritable } from "./descriptors.ts";
import { invoke, lastError, windowsError } from "./library.ts";

const FIONBIO = 0x8004667e;
const WSAENOTSOCK = 10038;
const WINSOCK_VERSION = 0x202;
const OVERLAPPED_AND_NOT_INHERITED = 0x81;
const FROM_PROTOCOL_INFO = -1;
const PROTOCOL_INFO_SIZE = 628;

interface Socket {
  readonly handle: number;
  /** Windows has no way to ask. */
  isBlocking: boolean;
}

const sockets = new Map<number, Socket>();
let nextDescriptor = FIRST_WINDOWS_SOCKET;
let hasStarted = false;

/** Node itself starts Winsock only when it first needs it. */
export function startWinsock(): void {
  if (!hasStarted) hasStarted = invoke("int WSAStartup(uint16_t, void *)", WINSOCK_VERSION, new Uint8Array(512)) === 0;
}

/** Calls a function of Winsock, which fails by returning -1. */
export function callWinsock(signature: string, ...args: CArgument[]): number {
  const result = invoke(signature, ...args);
  if (result === -1) throw windowsError(lastError());
  return result;
}

export function socketAt(fd: number): Socket {
  const socket = sockets.get(fd);
  if (socket === undefined) throw windowsError(WSAENOTSOCK);
  return socket;
}

export function addSocket(handle: number): number {
  sockets.set(nextDescriptor, { handle, isBlocking: true });
  return nextDescriptor++;
}

export function openSocket(family: number, kind: number, protocol: number, info: Uint8Array | null = null): number {
  const signature = "intptr_t WSASocketW(int, int, int, void *, uint32_t, uint32_t)";
  return addSocket(callWinsock(signature, family, kind, protocol, info, 0, OVERLAPPED_AND_NOT_INHERITED));
}

function close(fd: number): void {
  const { handle } = socketAt(fd);
  sockets.delete(fd);
  callWinsock("int closesocket(intptr_t)", handle);
}

export function moveSocket(source: number, target: number): void {
  const socket = socketAt(source);
  close(target);
  sockets.delete(source);
  sockets.set(target, socket);
}

function setBlocking(fd: number, isOn: boolean): void {
  const socket = socketAt(fd);
  callWinsock(
    "int ioctlsocket(intptr_t, uint32_t, void *)",
    socket.handle,
    FIONBIO,
    Uint8Array.of(Number(!isOn), 0, 0, 0),
  );
  socket.isBlocking = isOn;
}

function dup(fd: number): number {
  const info = new Uint8Array(PROTOCOL_INFO_SIZE);
  callWinsock("int WSADuplicateSocketW(intptr_t, uint32_t, void *)", socketAt(fd).handle, process.pid, info);
  const copy = openSocket(FROM_PROTOCOL_INFO, FROM_PROTOCOL_INFO, FROM_PROTOCOL_INFO, info);
  socketAt(copy).isBlocking = socketAt(fd).isBlocking;
  return copy;
}

export function transfer(way: "recv" | "send", fd: number, bytes: Uint8Array, flags: number): number {
  const length = Math.min(bytes.length, 0x7fffffff);
  return callWinsock(`int ${way}(intptr_t, void *, int, int)`, socketAt(fd).handle, bytes, length, flags);
}

function status(fd: number): FileStatus {
  if (!sockets.has(fd)) throw new HostError("EBADF");
  const identity = { inode: 0n, device: 0n, specialDevice: 0n, links: 1, uid: 0, gid: 0 };
  return {
    mode: S_IFSOCK,
    size: 0,
    blockSize: 0,
    blocks: 0,
    accessedNs: 0n,
    modifiedNs: 0n,
    changedNs: 0n,
    ...identity,
  };
}

function refuse(code: "ESPIPE" | "EINVAL"): () => never {
  return () => {
    throw new HostError(code);
  };
}

export const socketDescriptors: SingleDescriptorCalls = {
  close,
  dup,
  setBlocking,
  isBlocking: (fd) => socketAt(fd).isBlocking,
  read: (fd, target, start, length) => transfer("recv", fd, target.subarray(start, start + length), 0),
  write: (fd, source, start, length) => transfer("send", fd, source.subarray(start, start + length), 0),
  seek: refuse("ESPIPE"),
  truncate: refuse("EINVAL"),
  sync: refuse("EINVAL"),
  fstat: status,
  summarize: status,
  isTerminal: () => false,
  isInheritable: (fd) => isHandleInheritable(socketAt(fd).handle),
  setInheritable: (fd, isOn) => setHandleInheritable(socketAt(fd).handle, isOn),
};

/** For each of the sets of `select`, the events that put a socket in it. A failed `connect` shows only in the third. */
const SET_EVENTS = [POLLIN, POLLOUT, POLLOUT | POLLPRI];

/** An `fd_set`: a count, and that many handles. */
function socketSet(requests: readonly PollRequest[], events: number): BigUint64Array {
  const wanted = requests.filter((request) => request.events & events);
  const handles = new Set(wanted.map(({ fd }) => BigInt(socketAt(fd).handle)));
  return BigUint64Array.from([BigInt(handles.size), ...handles]);
}

/** As `Host.poll`, for sockets alone. `WSAPoll` would miss a failed `connect` on all but recent releases. */
export function pollSockets(requests: readonly PollRequest[], timeoutMs: number): number[] {
  if (requests.some(({ fd }) => !sockets.has(fd))) return requests.map(({ fd }) => (sockets.has(fd) ? 0 : POLLNVAL));
  const sets = SET_EVENTS.map((events) => socketSet(requests, events));
  const timeout = Int32Array.of(timeoutMs / 1000, Math.ceil((timeoutMs % 1000) * 1000));
  if (sets.every(([count]) => count === 0n)) invoke("void Sleep(uint32_t)", Math.ceil(timeoutMs));
  else callWinsock("int select(int, void *, void *, void *, void *)", 0, ...sets.map(bytesOf), bytesOf(timeout));
  const [readable, writable, exceptional] = sets.map((set) => new Set(set.subarray(1, 1 + Number(set[0]))));
  return requests.map(({ fd, events }) => {
    const handle = BigInt(socketAt(fd).handle);
    const ready = (readable.has(handle) ? POLLIN : 0) | (writable.has(handle) ? POLLOUT : 0);
    const trouble = events & POLLPRI ? POLLPRI : events & POLLOUT ? POLLERR : 0;
    return (ready & events) | (exceptional.has(handle) ? trouble : 0);
  });
}
