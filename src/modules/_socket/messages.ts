/** `sendmsg` and `recvmsg`, which carry descriptors and other control data beside the bytes. */
import { bytesOf, POLLIN, POLLOUT } from "../../host/index.ts";
import { allocateBytes, joinBytes, trimmed } from "../../io/index.ts";
import {
  arg,
  callProgress,
  None,
  PyBytes,
  PyList,
  PyTuple,
  readableBytes,
  toArray,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { posixCalls } from "../shared/os.ts";
import { ADDRESS_SIZE, packAddress, unpackAddress } from "./addresses.ts";
import type { PySocket } from "./endpoint.ts";

/** `struct cmsghdr`: a length of eight bytes, a level and a type. */
const CONTROL_HEADER = 16;
const MAX_CONTROL_SIZE = 0x7fffffff;
const [NAME_LENGTH, CONTROL_LENGTH, FLAGS] = [1, 5, 6];

export const controlLength = (size: number): number => CONTROL_HEADER + size;
export const controlSpace = (size: number): number => CONTROL_HEADER + Math.ceil(size / 8) * 8;

/** A `struct msghdr`, which keeps what it points to reachable. */
class Message {
  readonly header: BigUint64Array;
  private readonly vector: BigUint64Array;

  constructor(
    readonly name: Uint8Array,
    readonly data: Uint8Array,
    readonly control: Uint8Array,
  ) {
    const { addressOf } = posixCalls();
    const span = (bytes: Uint8Array) => [addressOf(bytes), BigInt(bytes.length)];
    this.vector = BigUint64Array.from(span(data));
    this.header = BigUint64Array.from([...span(name), addressOf(bytesOf(this.vector)), 1n, ...span(control), 0n]);
  }

  field(index: number): number {
    return Number(BigInt.asUintN(32, this.header[index]));
  }
}

function packControl(item: Value): Uint8Array {
  const fields = toArray(item);
  if (fields.length !== 3) throw typeError("[sendmsg ancillary data items]() argument must be sequence of length 3");
  const data = readableBytes(fields[2]);
  const record = new Uint8Array(controlSpace(data.length));
  new Int32Array(record.buffer).set([controlLength(data.length), 0, arg.int32(fields[0]), arg.int32(fields[1])]);
  record.set(data, CONTROL_HEADER);
  return record;
}

function unpackControl(control: Uint8Array, length: number): Value {
  const items: Value[] = [];
  for (let offset = 0; offset + CONTROL_HEADER <= length; ) {
    const [size, , level, type] = new Int32Array(control.buffer, offset, 4);
    items.push(
      new PyTuple([level, type, new PyBytes(control.slice(offset + CONTROL_HEADER, Math.min(offset + size, length)))]),
    );
    offset += controlSpace(Math.max(size - CONTROL_HEADER, 0));
  }
  return new PyList(items);
}

export function sendMessage(
  self: PySocket,
  buffers: Value,
  control: Value | undefined,
  flags: number,
  address: Value,
): number {
  const message = new Message(
    address === None ? new Uint8Array(0) : packAddress(self.family, address, "sendmsg"),
    joinBytes(toArray(buffers).map(readableBytes)),
    joinBytes(control === undefined ? [] : toArray(control).map(packControl)),
  );
  return self.whenReady(POLLOUT, () => self.invoke("long sendmsg(int, void *, int)", bytesOf(message.header), flags));
}

/** Returns the length of the message, which under `MSG_TRUNC` may exceed `data`, and the rest of the call's result. */
function receive(self: PySocket, data: Uint8Array, controlSize: number, flags: number): [number, ...Value[]] {
  if (controlSize < 0 || controlSize > MAX_CONTROL_SIZE) throw valueError("invalid ancillary data buffer length");
  const message = new Message(new Uint8Array(ADDRESS_SIZE), data, allocateBytes(controlSize));
  const attempt = () => self.invoke("long recvmsg(int, void *, int)", bytesOf(message.header), flags);
  return [
    self.whenReady(POLLIN, attempt, flags),
    unpackControl(message.control, message.field(CONTROL_LENGTH)),
    message.field(FLAGS),
    unpackAddress(message.name.subarray(0, message.field(NAME_LENGTH))),
  ];
}

export function receiveMessage(self: PySocket, size: number, controlSize: number, flags: number): Value {
  if (size < 0) throw valueError("negative buffer size in recvmsg()");
  const data = allocateBytes(size);
  const [count, ...details] = receive(self, data, controlSize, flags);
  return new PyTuple([new PyBytes(trimmed(data, Math.min(count, size))), ...details]);
}

/** The buffers of calls that may be made again after a wait, since an iterator gives them only once. */
const listedBuffers = new WeakMap<object, Value[]>();

function listBuffers(buffers: Value): Value[] {
  const call = callProgress();
  const listed = listedBuffers.get(call) ?? toArray(buffers);
  listedBuffers.set(call, listed);
  return listed;
}

export function receiveMessageInto(self: PySocket, buffers: Value, controlSize: number, flags: number): Value {
  const targets = listBuffers(buffers).map((buffer) => arg.writableBytes(buffer, "recvmsg_into() argument 1"));
  const data = allocateBytes(targets.reduce((size, target) => size + target.length, 0));
  const result = receive(self, data, controlSize, flags);
  let rest = data.subarray(0, result[0]);
  for (const target of targets) {
    target.set(rest.subarray(0, target.length));
    rest = rest.subarray(target.length);
  }
  return new PyTuple(result);
}
