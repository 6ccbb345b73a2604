import { stringFromUnits } from "../../codecs/index.ts";
import { fitSlice, unpackSlice } from "../containers/slice.ts";
import { shortcutCalls } from "../containers/support.ts";
import {
  arg,
  type CompareOperator,
  callMethod,
  comparisons,
  defineType,
  EMPTY_TUPLE,
  hasIndex,
  indexError,
  instantiate,
  isBytesLike,
  isStr,
  NotImplemented,
  PyBytes,
  PyFloat,
  PySlice,
  PyTuple,
  type PyType,
  strFromText,
  type TypeBuilder,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../core/index.ts";
import { PyByteArray } from "./byte-array.ts";
import { addReleaseMethod } from "./class-buffers.ts";
import { byteBuffer } from "./exports.ts";
import type { Binary, Flavour } from "./flavour.ts";
import { ByteArrayIterator } from "./iterators.ts";
import { bytesRepr, closeGaps, copyRange, NO_BYTES, repeatBytes } from "./raw.ts";
import {
  addSharedMethods,
  checkedOffset,
  compareBytes,
  concatOperand,
  contiguousBytes,
  sharedSlots,
  sliceOf,
  subscriptPosition,
  warnOfBytesMisuse,
} from "./shared.ts";
import { collectBytes, constructBytes, copyOfBytesLike, copyOfSource, toByte } from "./sources.ts";

const OUT_OF_RANGE = "bytearray index out of range";

const flavour: Flavour = {
  get type() {
    return bytearrayType;
  },
  isMutable: true,
  wrap: (bytes) => new PyByteArray(bytes),
};

function compare(self: PyByteArray, other: Value, operator: CompareOperator): Value {
  if (isStr(other) && (operator === "eq" || operator === "ne"))
    warnOfBytesMisuse("Comparison between bytearray and string");
  const bytes = contiguousBytes(other);
  return bytes === undefined ? NotImplemented : compareBytes(self.bytes, bytes, operator);
}

function getItem(self: PyByteArray, key: Value): Value {
  if (key instanceof PySlice) return sliceOf(flavour, self, key);
  const position = typeof key === "number" ? key : subscriptPosition(flavour, key);
  return self.storage[self.start + checkedOffset(position, self.length, OUT_OF_RANGE)];
}

function setItem(self: PyByteArray, key: Value, value: Value): void {
  if (key instanceof PySlice) {
    assignSlice(self, key, assignedBytes(value));
    return;
  }
  const position = typeof key === "number" ? key : subscriptPosition(flavour, key);
  const byte = toByte(value);
  self.storage[self.start + checkedOffset(position, self.length, OUT_OF_RANGE)] = byte;
}

function deleteItem(self: PyByteArray, key: Value): void {
  if (key instanceof PySlice) {
    assignSlice(self, key, NO_BYTES);
    return;
  }
  const offset = checkedOffset(subscriptPosition(flavour, key), self.length, OUT_OF_RANGE);
  self.splice(offset, offset + 1, NO_BYTES);
}

function assignedBytes(value: Value): Uint8Array {
  if (value instanceof PyBytes || value instanceof PyByteArray) return value.bytes;
  if (hasIndex(value) || value instanceof PyFloat || isStr(value)) {
    throw typeError("can assign only bytes, buffers, or iterables of ints in range(0, 256)");
  }
  return copyOfSource(value, "bytearray");
}

/** Assigning no bytes deletes, even to an extended slice. */
function assignSlice(self: PyByteArray, slice: PySlice, replacement: Uint8Array): void {
  const bounds = unpackSlice(slice);
  const { start, step, count } = fitSlice(bounds, self.length);
  if (step === 1) {
    self.splice(start, start + count, replacement);
  } else if (replacement.length === 0) {
    if (count > 0) deleteStepped(self, step < 0 ? start + step * (count - 1) : start, Math.abs(step), count);
  } else if (replacement.length === count) {
    const source = replacement === self.bytes ? copyRange(replacement, 0, count) : replacement;
    const { bytes } = self;
    for (let i = 0; i < count; i++) bytes[start + i * step] = source[i];
  } else {
    throw valueError(`attempt to assign bytes of size ${replacement.length} to extended slice of size ${count}`);
  }
}

function deleteStepped(self: PyByteArray, first: number, step: number, count: number): void {
  self.checkResizable();
  const { bytes } = self;
  closeGaps(bytes, bytes.length, first, step, count);
  self.resize(bytes.length - count);
}

function extensionBytes(source: Value): Uint8Array {
  if (isBytesLike(source)) return contiguousBytes(source) ?? copyOfBytesLike(source);
  if (isStr(source) && source !== "") throw typeError("expected iterable of integers; got: 'str'");
  const bytes = collectBytes(source);
  if (bytes === undefined) throw typeError(`can't extend bytearray with ${typeName(source)}`);
  return bytes;
}

function extend(self: PyByteArray, bytes: Uint8Array): PyByteArray {
  self.splice(self.length, self.length, bytes);
  return self;
}

function reduce(self: PyByteArray, protocol: number): PyTuple {
  const state = callMethod(self, "__getstate__");
  const content = protocol < 3 ? [stringFromUnits(self.bytes), "latin-1"] : [new PyBytes(self.copyOfBytes())];
  return new PyTuple([self.type, self.length === 0 ? EMPTY_TUPLE : new PyTuple(content), state]);
}

function repr(self: PyByteArray): string {
  return `${self.type.name}(${bytesRepr(self.bytes, true)})`;
}

function addMutatingMethods(type: TypeBuilder<PyByteArray>): void {
  const byte = (value: Value): number => toByte(value);
  type.method("append(item, /) -- Add one byte at the end.", [byte], (self, item) => self.append(item));
  type.method("extend(iterable_of_ints, /) -- Add all the items at the end.", [extensionBytes], (self, bytes) => {
    extend(self, bytes);
  });
  type.method("insert(index, item, /) -- Add one byte before the index.", [arg.size, byte], (self, index, item) => {
    const offset = index < 0 ? Math.max(index + self.length, 0) : Math.min(index, self.length);
    self.splice(offset, offset, Uint8Array.of(item));
  });
  type.method("pop(index=-1, /) -- Remove and return one byte, by default the last.", [arg.size], (self, index) => {
    if (self.length === 0) throw indexError("pop from empty bytearray");
    const offset = checkedOffset(index, self.length, "pop index out of range");
    const item = self.storage[self.start + offset];
    self.splice(offset, offset + 1, NO_BYTES);
    return item;
  });
  type.method("remove(value, /) -- Remove the first byte of this value.", [byte], (self, item) => {
    const offset = self.bytes.indexOf(item);
    if (offset < 0) throw valueError("value not found in bytearray");
    self.splice(offset, offset + 1, NO_BYTES);
  });
  type.method("clear() -- Remove all the bytes.", [], (self) => self.resize(0));
  type.method("reverse() -- Reverse the order of the bytes in place.", [], (self) => {
    self.bytes.reverse();
  });
  type.method("resize(size, /) -- Cut the data to this size, or pad it with zeros.", [arg.size], (self, size) => {
    if (size < 0) throw valueError(`Can only resize to positive sizes, got ${size}`);
    self.resize(size);
  });
}

export const bytearrayType: PyType = defineType<PyByteArray>({
  name: "bytearray",
  layout: PyByteArray,
  doc: "bytearray(ints | buffer | size)\nbytearray(text, encoding[, errors])\n\nA mutable sequence of bytes.",
  subclassable: true,
  matchesSelf: true,
  slots: {
    ...sharedSlots(flavour),
    ...comparisons(compare),
    repr: (self) => strFromText(repr(self)),
    str: (self) => {
      warnOfBytesMisuse("str() on a bytearray instance");
      return strFromText(repr(self));
    },
    length: (self) => self.length,
    getItem,
    setItem,
    deleteItem,
    iter: (self) => new ByteArrayIterator(self),
    inplaceConcat: (self, other) => extend(self, concatOperand(self, other)),
    repeat: (self, count) => new PyByteArray(repeatBytes(self.bytes, count)),
    inplaceRepeat: (self, count) => {
      if (count <= 0) self.resize(0);
      return extend(self, repeatBytes(self.bytes, count - 1));
    },
    buffer: (self) => byteBuffer(self, self.bytes, false, self.pin()),
  },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, PyByteArray));
    type.init(
      "(source=?, encoding=?, errors=?)",
      [arg.maybe, arg.optional(arg.name), arg.optional(arg.name)],
      (self, source, encoding, errors) => {
        self.resize(0);
        self.adopt(constructBytes("bytearray", source, encoding, errors));
      },
    );
    addSharedMethods(type as TypeBuilder<Binary>, flavour);
    addMutatingMethods(type);
    addReleaseMethod(type);
    type.method("copy() -- A new bytearray with the same content.", [], (self) => new PyByteArray(self.copyOfBytes()));
    type.method(
      "__alloc__() -- The number of bytes allocated.",
      [],
      (self) => self.storage.length && self.storage.length + 1,
    );
    type.method("__sizeof__() -- The size in memory, in bytes.", [], (self) => 56 + self.storage.length);
    type.method("__reduce__() -- Support for pickling.", [], (self) => reduce(self, 2));
    type.method("__reduce_ex__(proto=0, /) -- Support for pickling.", [arg.int32], reduce);
  },
});

shortcutCalls(bytearrayType, (source, encoding) =>
  encoding === undefined ? new PyByteArray(constructBytes("bytearray", source, undefined, undefined)) : undefined,
);
