import {
  arg,
  BufferFlags,
  bufferError,
  bytesType,
  type CompareOperator,
  comparisons,
  hashBytes,
  implementType,
  instantiate,
  intValue,
  isStr,
  NotImplemented,
  PyBytes,
  PySlice,
  PyTuple,
  type PyType,
  type TypeBuilder,
  type Value,
} from "../core/index.ts";
import { byteBuffer } from "./exports.ts";
import { type Binary, type Flavour, wholeOf } from "./flavour.ts";
import { BytesIterator } from "./iterators.ts";
import { bytesOf, bytesRepr, checkSizeFits, repeatBytes } from "./raw.ts";
import {
  addSharedMethods,
  checkedOffset,
  compareBytes,
  sharedSlots,
  sliceOf,
  subscriptPosition,
  warnOfBytesMisuse,
} from "./shared.ts";
import { callBytesMethod, constructBytes } from "./sources.ts";

const flavour: Flavour = { type: bytesType, isMutable: false, wrap: bytesOf };

function newBytes(type: PyType, source: Value | undefined, encoding?: string, errors?: string): Value {
  const isBare = source !== undefined && typeof source === "object" && encoding === undefined && errors === undefined;
  const own = isBare ? callBytesMethod(source) : undefined;
  if (own !== undefined && type === bytesType) return own;
  const bytes = own?.bytes ?? constructBytes("bytes", source, encoding, errors);
  return type === bytesType ? bytesOf(bytes) : instantiate(type, PyBytes, bytes);
}

function compare(self: PyBytes, other: Value, operator: CompareOperator): Value {
  if (other instanceof PyBytes) return compareBytes(self.bytes, other.bytes, operator);
  if (operator === "eq" || operator === "ne") {
    if (isStr(other)) warnOfBytesMisuse("Comparison between bytes and string");
    else if (intValue(other) !== undefined) warnOfBytesMisuse("Comparison between bytes and int");
  }
  return NotImplemented;
}

function getItem(self: PyBytes, key: Value): Value {
  if (key instanceof PySlice) return sliceOf(flavour, self, key);
  const position = typeof key === "number" ? key : subscriptPosition(flavour, key);
  return self.bytes[checkedOffset(position, self.bytes.length, "index out of range")];
}

implementType<PyBytes>(bytesType, {
  doc: "bytes(ints | buffer | size)\nbytes(text, encoding[, errors])\n\nAn immutable sequence of bytes.",
  subclassable: true,
  matchesSelf: true,
  slots: {
    ...sharedSlots(flavour),
    ...comparisons(compare),
    repr: (self) => bytesRepr(self.bytes),
    str: (self) => {
      warnOfBytesMisuse("str() on a bytes instance");
      return bytesRepr(self.bytes);
    },
    hash: (self) => hashBytes(self.bytes),
    length: (self) => self.bytes.length,
    getItem,
    iter: (self) => new BytesIterator(self),
    repeat: (self, count) => {
      checkSizeFits(self.bytes.length * count, "repeated bytes are too long");
      return count === 1 ? wholeOf(flavour, self) : bytesOf(repeatBytes(self.bytes, count));
    },
    buffer: (self, flags) => {
      if (flags & BufferFlags.WRITABLE) throw bufferError("Object is not writable.");
      return byteBuffer(self, self.bytes, true);
    },
  },
  members(type) {
    type.new(
      "(source=?, encoding=?, errors=?)",
      [arg.maybe, arg.optional(arg.name), arg.optional(arg.name)],
      (...args) => newBytes(...args),
    );
    addSharedMethods(type as TypeBuilder<Binary>, flavour);
    type.method("__bytes__() -- The same data as an exact bytes object.", [], (self) => wholeOf(flavour, self));
    type.method("__sizeof__() -- Return the bytes that CPython would use.", [], (self) => 33 + self.bytes.length);
    type.method("__getnewargs__() -- Support for pickling.", [], (self) => new PyTuple([new PyBytes(self.bytes)]));
  },
});
