/** The socket functions of Linux's C library, which is what the `_socket` module calls, made from Winsock's. */
import { bytesOf, type CArgument, HostError, isHostError } from "../index.ts";
import { addressOf, type CFunction, cString, functionName, readMemory } from "../node/index.ts";
import { setHandleInheritable } from "./descriptors.ts";
import { find, invoke, withWindowsCode } from "./library.ts";
import {
  addSocket,
  callWinsock,
  openSocket,
  socketAt,
  socketDescriptors,
  startWinsock,
  transfer,
} from "./socket-table.ts";

// Linux's, for what Windows has no flag or option.
const SOCK_NONBLOCK = 0o4000;
const SOCK_CLOEXEC = 0o2000000;
const MSG_DONTWAIT = 0x40;
const SO_PROTOCOL = 38;

const AF_INET = 2;
const SOCK_STREAM = 1;
const SOL_SOCKET = 0xffff;
const SO_PROTOCOL_INFOW = 0x2005;
const [PROTOCOL_INFO_SIZE, PROTOCOL_OFFSET] = [628, 88];
/** These follow `AcceptEx` and `ConnectEx`, for which `_overlapped` uses the plain calls. */
const CONTEXT_UPDATES = [0x700b, 0x7010];
const WSAEWOULDBLOCK = 10035;
const LOOPBACK = [AF_INET, 0, 0, 0, 127, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0];

type Bytes = Uint8Array;

/** A function that differs only in taking the socket's handle. */
function onHandle(name: string, parameters: string): (fd: number, ...args: CArgument[]) => number {
  return (fd, ...args) => callWinsock(`int ${name}(intptr_t, ${parameters})`, socketAt(fd).handle, ...args);
}

const bind = onHandle("bind", "void *, int");
const listen = onHandle("listen", "int");
const getsockname = onHandle("getsockname", "void *, void *");
const getOption = onHandle("getsockopt", "int, int, void *, void *");
const setOption = onHandle("setsockopt", "int, int, void *, int");

function intBytes(value: number): Bytes {
  return bytesOf(Int32Array.of(value));
}

function socket(family: number, kind: number, protocol: number): number {
  const fd = openSocket(family, kind & ~(SOCK_NONBLOCK | SOCK_CLOEXEC), protocol);
  if (kind & SOCK_NONBLOCK) socketDescriptors.setBlocking(fd, false);
  return fd;
}

function accept4(fd: number, address: Bytes | null, length: Bytes | null): number {
  const handle = callWinsock("intptr_t accept(intptr_t, void *, void *)", socketAt(fd).handle, address, length);
  const accepted = addSocket(handle);
  setHandleInheritable(handle, false);
  // It starts in the mode of the listener.
  socketDescriptors.setBlocking(accepted, true);
  return accepted;
}

function connect(fd: number, address: Bytes, length: number): number {
  try {
    return onHandle("connect", "void *, int")(fd, address, length);
  } catch (thrown) {
    if (!isHostError(thrown, "EAGAIN")) throw thrown;
    throw withWindowsCode(new HostError("EINPROGRESS", undefined, undefined, WSAEWOULDBLOCK), WSAEWOULDBLOCK);
  }
}

function addressOfSocket(fd: number): Bytes {
  const address = new Uint8Array(LOOPBACK.length);
  getsockname(fd, address, intBytes(address.length));
  return address;
}

/** A connection through the loopback interface. Another program could connect first, so the peer is checked. */
function socketpair(_family: number, kind: number, _protocol: number, ends: Bytes): number {
  if ((kind & ~SOCK_CLOEXEC) !== SOCK_STREAM) throw new HostError("EOPNOTSUPP");
  const opened = [socket(AF_INET, SOCK_STREAM, 0)];
  try {
    opened.push(socket(AF_INET, SOCK_STREAM, 0));
    const [listener, client] = opened;
    const peer = new Uint8Array(LOOPBACK.length);
    bind(listener, Uint8Array.from(LOOPBACK), LOOPBACK.length);
    listen(listener, 1);
    connect(client, addressOfSocket(listener), LOOPBACK.length);
    opened.push(accept4(listener, peer, intBytes(peer.length)));
    if (peer.join() !== addressOfSocket(client).join()) throw new HostError("ECONNABORTED");
    ends.set(bytesOf(Int32Array.from(opened.splice(1))));
    return 0;
  } finally {
    for (const fd of opened) socketDescriptors.close(fd);
  }
}

function honouringDontWait(fd: number, flags: number, action: (flags: number) => number): number {
  const mustSwitch = (flags & MSG_DONTWAIT) !== 0 && socketAt(fd).isBlocking;
  if (mustSwitch) socketDescriptors.setBlocking(fd, false);
  try {
    return action(flags & ~MSG_DONTWAIT);
  } finally {
    if (mustSwitch) socketDescriptors.setBlocking(fd, true);
  }
}

function recvfrom(
  fd: number,
  target: Bytes,
  length: number,
  flags: number,
  address: Bytes | null,
  size: Bytes,
): number {
  return honouringDontWait(fd, flags, (own) =>
    address === null
      ? transfer("recv", fd, target.subarray(0, length), own)
      : onHandle("recvfrom", "void *, int, int, void *, void *")(fd, target, length, own, address, size),
  );
}

function sendto(fd: number, source: Bytes, length: number, flags: number, address: Bytes | null, size: number): number {
  return honouringDontWait(fd, flags, (own) =>
    address === null
      ? transfer("send", fd, source.subarray(0, length), own)
      : onHandle("sendto", "void *, int, int, void *, int")(fd, source, length, own, address, size),
  );
}

function getsockopt(fd: number, level: number, name: number, value: Bytes, length: Bytes): number {
  if (level !== SOL_SOCKET || name !== SO_PROTOCOL) return getOption(fd, level, name, value, length);
  const info = new Uint8Array(PROTOCOL_INFO_SIZE);
  getOption(fd, level, SO_PROTOCOL_INFOW, info, intBytes(info.length));
  value.set(info.subarray(PROTOCOL_OFFSET, PROTOCOL_OFFSET + 4));
  return 0;
}

/** Linux's `servent` or `protoent`: a name, aliases and a number. As in C, the next call overwrites it. */
const entry = new BigUint64Array(3);

function databaseLookup(signature: string, numberOffset: number): (...args: CArgument[]) => bigint {
  return (...args) => {
    const address = BigInt(invoke(signature, ...args));
    if (address === 0n) return 0n;
    const record = readMemory(address, numberOffset + 2);
    entry.set([
      record.getBigUint64(0, true),
      record.getBigUint64(8, true),
      BigInt(record.getUint16(numberOffset, true)),
    ]);
    return addressOf(bytesOf(entry));
  };
}

function parseOldStyle(text: string, ip: Bytes): number {
  const address = invoke("int inet_addr(const char *)", text);
  ip.set(intBytes(address));
  return Number(text !== "" && (address !== -1 || text === "255.255.255.255"));
}

const LOOKUP_FAILED = cString("getaddrinfo failed");

const ADAPTED: Readonly<Record<string, (...args: never[]) => unknown>> = {
  socket,
  socketpair,
  accept4,
  bind,
  listen,
  connect,
  recvfrom,
  sendto,
  getsockname,
  getsockopt,
  getpeername: onHandle("getpeername", "void *, void *"),
  shutdown: onHandle("shutdown", "int"),
  setsockopt: (fd: number, level: number, name: number, ...value: CArgument[]) =>
    level === SOL_SOCKET && CONTEXT_UPDATES.includes(name) ? 0 : setOption(fd, level, name, ...value),
  getservbyname: databaseLookup("uintptr_t getservbyname(const char *, const char *)", 24),
  getservbyport: databaseLookup("uintptr_t getservbyport(int, const char *)", 24),
  getprotobyname: databaseLookup("uintptr_t getprotobyname(const char *)", 16),
  gai_strerror: () => addressOf(LOOKUP_FAILED),
  inet_aton: parseOldStyle,
  inet_pton: (...args: CArgument[]) => callWinsock("int inet_pton(int, const char *, void *)", ...args),
  inet_ntop: (...args: CArgument[]) => invoke("uintptr_t inet_ntop(int, void *, void *, size_t)", ...args),
};

const UNCHANGED = [
  "getaddrinfo",
  "freeaddrinfo",
  "getnameinfo",
  "if_nametoindex",
  "if_indextoname",
  "strlen",
  "wcslen",
  "memmove",
];

export function findSocketFunction(signature: string): CFunction | undefined {
  const name = functionName(signature);
  startWinsock();
  if (Object.hasOwn(ADAPTED, name)) return ADAPTED[name] as CFunction;
  return UNCHANGED.includes(name) ? find(signature) : undefined;
}
