/** The overlapped operations of sockets. */
import { bytesOf, isHostError, POLLIN, POLLOUT } from "../../host/index.ts";
import {
  arg,
  interpreter,
  None,
  PyBytes,
  PyTuple,
  type TypeBuilder,
  type Value,
  valueError,
  writableBytes,
} from "../../runtime/index.ts";
import { CONSTANTS, OutBuffer, packAddress, unpackAddress } from "../_socket/index.ts";
import { posixCalls } from "../shared/os.ts";
import { Slot, windowsArg, windowsCalls } from "../shared/windows.ts";
import type { PyOverlapped } from "./overlapped.ts";

const { handle, word } = windowsArg;
const { AF_INET, AF_INET6, MSG_DONTWAIT, SOL_SOCKET, SO_ERROR } = CONSTANTS;
export const ERROR_PORT_UNREACHABLE = 1234;
const FILE_PIECE = 65536;
const ERROR_HANDLE_EOF = 38;

function addressArgument(value: Value): Uint8Array {
  const length = value instanceof PyTuple ? value.items.length : 0;
  if (length !== 2 && length !== 4) throw valueError("expected tuple of length 2 or 4");
  return packAddress(length === 2 ? AF_INET : AF_INET6, value, "connect");
}

function receive(fd: number, target: Uint8Array, flags: number, sender?: OutBuffer): number {
  const signature = "long recvfrom(int, void *, size_t, int, void *, void *)";
  try {
    return posixCalls().call(
      signature,
      fd,
      target,
      target.length,
      flags | MSG_DONTWAIT,
      ...(sender?.pointers ?? [null, null]),
    );
  } catch (thrown) {
    // That is how a plain call reports that an earlier datagram found nobody.
    throw sender && isHostError(thrown, "ECONNRESET") ? windowsCalls().error(ERROR_PORT_UNREACHABLE) : thrown;
  }
}

/** Nothing else runs between a receipt into this and the copy out of it. */
let scratch = new Uint8Array(0);

function receiveNew(fd: number, size: number, flags: number, sender?: OutBuffer): Value {
  if (scratch.length < size) scratch = new Uint8Array(size);
  return new PyBytes(scratch.slice(0, receive(fd, scratch.subarray(0, size), flags, sender)));
}

function withSender(take: (sender: OutBuffer) => Value): Value {
  const sender = new OutBuffer();
  return new PyTuple([take(sender), unpackAddress(sender.content)]);
}

/** Sends one piece after another, until `next` gives none. The operation ends only when all has been taken. */
function startSending(
  self: PyOverlapped,
  fd: number,
  flags: number,
  next: () => Uint8Array | undefined,
  to?: Uint8Array,
): void {
  const signature = "long sendto(int, void *, size_t, int, void *, int)";
  let [piece, total] = [next(), 0];
  self.startOnSocket({ fd, events: POLLOUT }, () => {
    while (piece !== undefined) {
      const count = posixCalls().call(
        signature,
        fd,
        piece,
        piece.length,
        flags | MSG_DONTWAIT,
        to ?? null,
        to?.length ?? 0,
      );
      total += count;
      piece = count < piece.length ? piece.subarray(count) : next();
    }
    return total;
  });
}

function send(self: PyOverlapped, fd: number, data: Uint8Array, flags: number, to?: Uint8Array): void {
  const pieces = [data.slice()];
  startSending(self, fd, flags, () => pieces.pop(), to);
}

function readPiece(file: number, offset: number, size: number): Uint8Array {
  const [windows, piece, count] = [windowsCalls(), new Uint8Array(size), new Slot()];
  const position = bytesOf(BigInt64Array.of(0n, 0n, BigInt(offset), 0n));
  const isRead = windows.invoke(
    "int ReadFile(intptr_t, void *, uint32_t, void *, void *)",
    file,
    piece,
    size,
    count.bytes,
    position,
  );
  if (!isRead && windows.lastError() !== ERROR_HANDLE_EOF) throw windows.error(windows.lastError());
  return piece.subarray(0, count.value);
}

function sendFile(self: PyOverlapped, fd: number, file: number, low: number, high: number, size: number): void {
  let offset = high * 2 ** 32 + low;
  const end = size === 0 ? Infinity : offset + size;
  startSending(self, fd, 0, () => {
    const piece = readPiece(file, offset, Math.min(FILE_PIECE, end - offset));
    offset += piece.length;
    return piece.length > 0 ? piece : undefined;
  });
}

function withoutBlocking<T>(fd: number, action: () => T): T {
  const { host } = interpreter();
  if (!host.isBlocking(fd)) return action();
  host.setBlocking(fd, false);
  try {
    return action();
  } finally {
    host.setBlocking(fd, true);
  }
}

function accept(self: PyOverlapped, listener: number, target: number): void {
  self.startOnSocket({ fd: listener, events: POLLIN }, () => {
    const signature = "int accept4(int, void *, void *, int)";
    windowsCalls().moveSocket(
      withoutBlocking(listener, () => posixCalls().call(signature, listener, null, null, 0)),
      target,
    );
    return 0;
  });
}

export function connectNow(fd: number, address: Value): void {
  const packed = addressArgument(address);
  posixCalls().call("int connect(int, void *, int)", fd, packed, packed.length);
}

function connect(self: PyOverlapped, fd: number, address: Value): void {
  try {
    withoutBlocking(fd, () => connectNow(fd, address));
  } catch (thrown) {
    if (!isHostError(thrown, "EINPROGRESS")) throw thrown;
  }
  const request = { fd, events: POLLOUT };
  self.startOnSocket(request, () => {
    if (interpreter().host.poll([request], 0)[0] === 0) return undefined;
    const error = new Slot();
    posixCalls().call(
      "int getsockopt(int, int, int, void *, void *)",
      fd,
      SOL_SOCKET,
      SO_ERROR,
      error.bytes,
      new Slot(4).bytes,
    );
    if (error.value !== 0) throw windowsCalls().error(error.value);
    return 0;
  });
}

export function bindToAnyPort(fd: number, family: number): void {
  if (family !== AF_INET && family !== AF_INET6) throw valueError("expected tuple of length 2 or 4");
  const address = packAddress(family, new PyTuple(["", 0]), "bind");
  posixCalls().call("int bind(int, void *, int)", fd, address, address.length);
}

export function addSocketOperations(type: TypeBuilder<PyOverlapped>): void {
  const whenReadable = (self: PyOverlapped, fd: number, take: () => Value): void =>
    self.startOnSocket({ fd, events: POLLIN }, take);
  const memoryOf = (buffer: Value): Uint8Array => writableBytes(buffer, "buffer");
  type.method("WSARecv(handle, size, flags=0, /)", [handle, word, word], (self, fd, size, flags) =>
    whenReadable(self, fd, () => receiveNew(fd, size, flags)),
  );
  type.method("WSARecvInto(handle, buf, flags, /)", [handle, arg.any, word], (self, fd, buffer, flags) =>
    whenReadable(self, fd, () => receive(fd, memoryOf(buffer), flags)),
  );
  type.method("WSARecvFrom(handle, size, flags=0, /)", [handle, word, word], (self, fd, size, flags) =>
    whenReadable(self, fd, () => withSender((sender) => receiveNew(fd, size, flags, sender))),
  );
  type.method(
    "WSARecvFromInto(handle, buf, size, flags=0, /)",
    [handle, arg.any, word, word],
    (self, fd, buffer, size, flags) =>
      whenReadable(self, fd, () =>
        withSender((sender) => receive(fd, memoryOf(buffer).subarray(0, size || undefined), flags, sender)),
      ),
  );
  type.method("WSASend(handle, buf, flags, /)", [handle, arg.bytes, word], (self, fd, data, flags) =>
    send(self, fd, data, flags),
  );
  type.method(
    "WSASendTo(handle, buf, flags, address_as_bytes, /)",
    [handle, arg.bytes, word, arg.any],
    (self, fd, data, flags, to) => send(self, fd, data, flags, to === None ? undefined : addressArgument(to)),
  );
  type.method("AcceptEx(listen_handle, accept_handle, /)", [handle, handle], accept);
  type.method("ConnectEx(client_handle, address_as_bytes, /)", [handle, arg.any], connect);
  type.method(
    "TransmitFile(socket, file, offset, offset_high, count_to_write, count_per_send, flags, /)",
    [handle, handle, word, word, word, word, word],
    sendFile,
  );
}
