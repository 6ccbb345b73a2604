import {
  bytesOf,
  errorNumber,
  HostError,
  isHostError,
  PLATFORM,
  POLLIN,
  POLLOUT,
  S_IFMT,
  S_IFSOCK,
} from "../../host/index.ts";
import { allocateBytes, trimmed } from "../../io/index.ts";
import {
  addClaim,
  arg,
  audit,
  callProgress,
  checkSignals,
  defineType,
  hasIndex,
  instantiate,
  interpreter,
  issueTicket,
  None,
  overflowError,
  PyBytes,
  PyFloat,
  PyTuple,
  ResourceWarning,
  readableBytes,
  reprText,
  suppress,
  TimeoutError,
  type TypeBuilder,
  toFloat,
  typeError,
  type Value,
  valueError,
  warn,
} from "../../runtime/index.ts";
import { posixCalls } from "../shared/os.ts";
import { familyOf, packAddress, unpackAddress } from "./addresses.ts";
import { CONSTANTS } from "./constants.ts";
import { CLOSED, OutBuffer, PySocket } from "./endpoint.ts";
import { osError, socketState } from "./errors.ts";
import { receiveMessage, receiveMessageInto, sendMessage } from "./messages.ts";

const { SOCK_CLOEXEC, SOCK_NONBLOCK, SOL_SOCKET } = CONSTANTS;
const { int32 } = arg;
const UNSPECIFIED = -1;

export function timeoutArgument(value: Value): number | undefined {
  if (value === None) return undefined;
  const seconds = value instanceof PyFloat ? value.value : toFloat(arg.int(value));
  if (Number.isNaN(seconds)) throw valueError("Invalid value NaN (not a number)");
  if (seconds < 0) throw valueError("Timeout value out of range");
  if (seconds * 1e9 >= 2 ** 63) throw overflowError("timeout doesn't fit into C timeval");
  return seconds;
}

export function timeoutValue(seconds: number | undefined): Value {
  return seconds === undefined ? None : new PyFloat(seconds);
}

export function adopt(self: PySocket, fd: number, family: number, kind: number, protocol: number): PySocket {
  self.fd = fd;
  self.family = family;
  self.kind = kind & ~(SOCK_CLOEXEC | SOCK_NONBLOCK);
  self.protocol = protocol;
  const { defaultTimeout } = socketState();
  if (kind & SOCK_NONBLOCK) self.timeout = 0;
  else if (defaultTimeout !== undefined) self.setTimeout(defaultTimeout);
  // An instance of a subclass was registered as it was made.
  if (!self.type.isHeapType) self.finalizer = issueTicket(self);
  return self;
}

function init(self: PySocket, family: number, kind: number, protocol: number, fileno: Value): void {
  audit("socket.__new__", self, family, kind, protocol);
  const given = (value: number, fallback: () => number) => (value === UNSPECIFIED ? fallback() : value);
  if (fileno === None) {
    const settings = [
      given(family, () => CONSTANTS.AF_INET),
      given(kind, () => CONSTANTS.SOCK_STREAM),
      given(protocol, () => 0),
    ] as const;
    const fd = posixCalls().call("int socket(int, int, int)", settings[0], settings[1] | SOCK_CLOEXEC, settings[2]);
    adopt(self, fd, ...settings);
    return;
  }
  const probe = new PySocket();
  probe.fd = int32(fileno);
  if (probe.fd < 0) throw valueError("negative file descriptor");
  const { host } = interpreter();
  if (host.sandbox) {
    if ((host.fstat(probe.fd).mode & S_IFMT) !== S_IFSOCK) throw new HostError("ENOTSOCK");
    adopt(self, probe.fd, CONSTANTS.AF_UNIX, CONSTANTS.SOCK_STREAM, 0);
    return;
  }
  const address = probe.address("getsockname");
  const asked = (name: number) => () => probe.integerOption(SOL_SOCKET, name);
  adopt(
    self,
    probe.fd,
    given(family, () => familyOf(address)),
    given(kind, asked(CONSTANTS.SO_TYPE)),
    given(protocol, asked(CONSTANTS.SO_PROTOCOL)),
  );
}

function detach(self: PySocket): number {
  const { fd } = self;
  self.fd = CLOSED;
  if (self.finalizer !== undefined) self.finalizer.object = undefined;
  return fd;
}

export function closeDescriptor(fd: number): void {
  try {
    interpreter().host.close(fd);
  } catch (thrown) {
    if (!isHostError(thrown, "ECONNRESET")) throw thrown;
  }
}

function close(self: PySocket): void {
  if (self.fd !== CLOSED) closeDescriptor(detach(self));
}

function addressFor(self: PySocket, value: Value, caller: string, event = caller): Uint8Array {
  const address = packAddress(self.family, value, caller);
  audit(`socket.${event}`, self, value);
  return address;
}

function connectForErrno(self: PySocket, value: Value): number {
  const address = addressFor(self, value, "connect_ex", "connect");
  const attempt = (): number => {
    try {
      self.connect(address);
      return 0;
    } catch (thrown) {
      if (thrown instanceof HostError) return thrown.errno;
      throw thrown;
    }
  };
  return suppress(TimeoutError, attempt) ?? errorNumber("EAGAIN");
}

function receive(self: PySocket, target: Uint8Array, flags: number, sender?: OutBuffer): number {
  if (target.length === 0 && sender === undefined) return 0;
  const { host } = interpreter();
  if (host.sandbox && flags === 0 && sender === undefined) {
    return self.whenReady(POLLIN, () => host.read(self.fd, target, 0, target.length));
  }
  const pointers = () => sender?.pointers ?? [null, null];
  return self.whenReady(
    POLLIN,
    () =>
      self.invoke(
        "long recvfrom(int, void *, size_t, int, void *, void *)",
        target,
        target.length,
        flags,
        ...pointers(),
      ),
    flags,
  );
}

function receiveNew(self: PySocket, caller: string, size: number, flags: number, sender?: OutBuffer): Value {
  if (size < 0) throw valueError(`negative buffersize in ${caller}`);
  const bytes = allocateBytes(size);
  return new PyBytes(trimmed(bytes, Math.min(receive(self, bytes, flags, sender), size)));
}

function portion(target: Uint8Array, size: number, caller: string): Uint8Array {
  if (size < 0) throw valueError(`negative buffersize in ${caller}`);
  if (size > target.length) throw valueError("buffer too small for requested bytes");
  return size === 0 ? target : target.subarray(0, size);
}

function send(
  self: PySocket,
  data: Uint8Array,
  flags: number,
  address?: Uint8Array,
  deadline = self.deadline(),
): number {
  const { host } = interpreter();
  if (host.sandbox && flags === 0 && address === undefined) {
    return self.whenReady(POLLOUT, () => host.write(self.fd, data, 0, data.length), flags, deadline);
  }
  const signature = "long sendto(int, void *, size_t, int, void *, int)";
  // Being ready promises room for some of the data, not for all.
  const allFlags = self.waitsForThreads(flags) ? flags | CONSTANTS.MSG_DONTWAIT : flags;
  return self.whenReady(
    POLLOUT,
    () => self.invoke(signature, data, data.length, allFlags, address ?? null, address?.length ?? 0),
    flags,
    deadline,
  );
}

function sendAll(self: PySocket, data: Uint8Array, flags: number): void {
  const deadline = self.deadline();
  const call = callProgress();
  do {
    call.progress += send(self, data.subarray(call.progress), flags, undefined, deadline);
    checkSignals();
  } while (call.progress < data.length);
}

function sendTo(self: PySocket, args: Value[]): number {
  if (args.length !== 2 && args.length !== 3) throw typeError(`sendto() takes 2 or 3 arguments (${args.length} given)`);
  const data = readableBytes(args[0]);
  return send(self, data, args.length === 3 ? int32(args[1]) : 0, addressFor(self, args[args.length - 1], "sendto"));
}

function setOption(self: PySocket, level: number, name: number, value: Value, length: number | undefined): void {
  if ((value === None) !== (length !== undefined)) throw typeError("setsockopt() takes a length only with None");
  const data = value === None ? null : hasIndex(value) ? bytesOf(Int32Array.of(int32(value))) : readableBytes(value);
  self.invoke("int setsockopt(int, int, int, void *, int)", level, name, data, data?.length ?? length ?? 0);
  if (level === SOL_SOCKET && name === CONSTANTS.SO_RCVTIMEO) self.hasSystemTimeout = true;
}

function getOption(self: PySocket, level: number, name: number, size: number): Value {
  if (size < 0 || size > 1024) throw osError("getsockopt buflen out of range");
  return size === 0 ? self.integerOption(level, name) : new PyBytes(self.option(level, name, size));
}

function addTransfers(type: TypeBuilder<PySocket>): void {
  const into = [arg.writableBytes, arg.size, int32] as const;
  type.method(
    "recv(buffersize, flags=0, /) -- Receive at most so many bytes.",
    [arg.size, int32],
    (self, size, flags) => receiveNew(self, "recv", size, flags),
  );
  type.method("recv_into(buffer, nbytes=0, flags=0) -- Receive into a buffer.", into, (self, target, size, flags) =>
    receive(self, portion(target, size, "recv_into"), flags),
  );
  type.method(
    "recvfrom(buffersize, flags=0, /) -- As recv, with the sender.",
    [arg.size, int32],
    (self, size, flags) => {
      const sender = new OutBuffer();
      return new PyTuple([receiveNew(self, "recvfrom", size, flags, sender), unpackAddress(sender.content)]);
    },
  );
  type.method(
    "recvfrom_into(buffer, nbytes=0, flags=0) -- As recv_into, with the sender.",
    into,
    (self, target, size, flags) => {
      const sender = new OutBuffer();
      return new PyTuple([
        receive(self, portion(target, size, "recvfrom_into"), flags, sender),
        unpackAddress(sender.content),
      ]);
    },
  );
  type.method("send(data, flags=0, /) -- Send; return how much was taken.", [arg.bytes, int32], send);
  type.method("sendall(data, flags=0, /) -- Send all of the data.", [arg.bytes, int32], sendAll);
  type.method("sendto(*args) -- sendto(data[, flags], address): send to an address.", [arg.rest], sendTo);
  // Windows has no control data, and macOS lays it out otherwise. The library does without where these are absent.
  if (PLATFORM !== "linux") return;
  type.method(
    "recvmsg(bufsize, ancbufsize=0, flags=0, /) -- Receive with control data.",
    [arg.size, arg.size, int32],
    receiveMessage,
  );
  type.method(
    "recvmsg_into(buffers, ancbufsize=0, flags=0, /) -- As recvmsg, filling each buffer in turn.",
    [arg.any, arg.size, int32],
    receiveMessageInto,
  );
  type.method(
    "sendmsg(buffers, ancdata=?, flags=0, address=None, /) -- Send with control data.",
    [arg.any, arg.maybe, int32, arg.any],
    sendMessage,
  );
}

function addConnections(type: TypeBuilder<PySocket>): void {
  type.method("bind(address, /) -- Take a local address.", [arg.any], (self, value) => {
    const address = addressFor(self, value, "bind");
    self.invoke("int bind(int, void *, int)", address, address.length);
    addClaim(self, "port");
  });
  type.method("listen(backlog=128, /) -- Start accepting connections.", [int32], (self, backlog) => {
    self.invoke("int listen(int, int)", Math.max(backlog, 0));
  });
  type.method("_accept() -- Wait for a connection: its descriptor and its address.", [], (self) => {
    const peer = new OutBuffer();
    const fd = self.whenReady(POLLIN, () =>
      self.invoke("int accept4(int, void *, void *, int)", ...peer.pointers, SOCK_CLOEXEC),
    );
    return new PyTuple([fd, unpackAddress(peer.content)]);
  });
  type.method("connect(address, /) -- Connect to an address.", [arg.any], (self, value) =>
    self.connect(addressFor(self, value, "connect")),
  );
  type.method("connect_ex(address, /) -- As connect, returning an error number.", [arg.any], connectForErrno);
  type.method(
    "shutdown(how, /) -- End reading, writing or both.",
    [int32],
    (self, how) => void self.invoke("int shutdown(int, int)", how),
  );
  for (const name of ["getsockname", "getpeername"] as const) {
    type.method(`${name}() -- The address of one end.`, [], (self) => unpackAddress(self.address(name)));
  }
}

export const socketType = defineType<PySocket>({
  name: "_socket.socket",
  doc: "One end of a network connection.",
  layout: PySocket,
  subclassable: true,
  slots: {
    repr: ({ fd, family, kind, protocol }) =>
      `<socket object, fd=${fd}, family=${family}, type=${kind}, proto=${protocol}>`,
  },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, PySocket));
    type.init("(family=-1, type=-1, proto=-1, fileno=None)", [int32, int32, int32, arg.any], init);
    type.member("family", (self) => self.family);
    type.member("type", (self) => self.kind);
    type.member("proto", (self) => self.protocol);
    type.property("timeout", (self) => timeoutValue(self.timeout));
    type.method("fileno() -- The descriptor, or -1 once closed.", [], (self) => self.fd);
    type.method("close() -- Close the socket.", [], close);
    type.method("detach() -- Give up the descriptor without closing it.", [], detach);
    type.method("__del__()", [], (self) => {
      try {
        if (self.fd !== CLOSED) warn(ResourceWarning, `unclosed ${reprText(self)}`);
      } finally {
        close(self);
      }
    });
    type.method("gettimeout() -- The timeout in seconds, or None.", [], (self) => timeoutValue(self.timeout));
    type.method("settimeout(timeout, /) -- Limit how long calls wait.", [timeoutArgument], (self, seconds) =>
      self.setTimeout(seconds),
    );
    type.method("getblocking() -- Whether calls wait at all.", [], (self) => self.timeout !== 0);
    type.method("setblocking(flag, /)", [arg.bool], (self, blocks) => self.setTimeout(blocks ? undefined : 0));
    type.method(
      "getsockopt(level, option, buffersize=0, /) -- An option, as an int or as bytes.",
      [int32, int32, int32],
      getOption,
    );
    type.method(
      "setsockopt(level, option, value, length=?, /) -- Set an option.",
      [int32, int32, arg.any, arg.optional<number>(int32)],
      setOption,
    );
    addConnections(type);
    addTransfers(type);
  },
});
