/** `Array`. */
import {
  type Accessors,
  arg,
  attributeError,
  findAttribute,
  GetSetDescriptor,
  getItem,
  hasIndex,
  indexError,
  intValue,
  isStr,
  joinStrs,
  lengthOf,
  overflowError,
  PyBytes,
  PyList,
  PySlice,
  type PyType,
  type ResolvedSlice,
  readableBytes,
  resolveSlice,
  type Str,
  setItem,
  storeInClass,
  toPosition,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { readPart, writePart } from "./access.ts";
import { defineFamily, undeletable } from "./base-types.ts";
import { decodeWide, encodeWide, type Place, untilZero, wideCharSize } from "./memory.ts";
import { CData, type CType, isCType, itemCode, type MaybeCType } from "./model.ts";
import type { Scalar } from "./scalars.ts";

const MAX_SIZE = 2 ** 63;

function declaredLength(type: PyType): number {
  const declared = findAttribute(type, "_length_");
  if (declared === undefined) throw attributeError("class must define a '_length_' attribute");
  const length = intValue(declared);
  if (length === undefined) throw typeError("The '_length_' attribute must be an integer");
  if (length < 0) throw valueError("The '_length_' attribute must not be negative");
  if (length >= MAX_SIZE) throw overflowError("The '_length_' attribute is too large");
  return Number(length);
}

/** Writes text into a buffer of characters, with a zero after it if there is room. */
export function storeText(target: Uint8Array, text: Uint8Array, unitSize: number): void {
  target.set(text);
  target.fill(0, text.length, text.length + unitSize);
}

function fitting(self: CData, bytes: Uint8Array): Uint8Array {
  if (bytes.length > self.size) throw valueError("byte string too long");
  return bytes;
}

const TEXT_PROPERTIES: Readonly<Record<string, Record<string, Accessors<CData>>>> = {
  c: {
    raw: {
      get: (self) => new PyBytes(self.bytes.slice()),
      set: (self, value) => self.bytes.set(fitting(self, readableBytes(value))),
      delete() {
        throw attributeError("cannot delete attribute");
      },
    },
    value: {
      get: (self) => new PyBytes(untilZero(self.bytes).slice()),
      set(self, value) {
        if (!(value instanceof PyBytes)) throw typeError(`bytes expected instead of ${typeName(value)} instance`);
        storeText(self.bytes, fitting(self, value.bytes), 1);
      },
      delete: undeletable("can't delete attribute"),
    },
  },
  u: {
    value: {
      get: (self) => decodeWide(self.bytes, true),
      set(self, value) {
        if (!isStr(value)) throw typeError(`unicode string expected instead of ${typeName(value)} instance`);
        if (encodeWide(value).length > self.size) throw valueError("string too long");
        storeText(self.bytes, encodeWide(value), wideCharSize());
      },
      delete: undeletable("can't delete attribute"),
    },
  },
};

function prepare(type: MaybeCType): void {
  const length = declaredLength(type);
  const item = findAttribute(type, "_type_");
  if (item === undefined) throw attributeError("class must define a '_type_' attribute");
  if (!isCType(item)) throw typeError("_type_ must have storage info");
  const { size, alignment, format, shape = [], hasPointer } = item.info;
  if (size > 1 && size * length >= MAX_SIZE) throw overflowError("array too large");
  type.info = {
    kind: "array",
    size: size * length,
    alignment,
    format,
    shape: [length, ...shape],
    hasPointer,
    item,
    length,
  };
  for (const [name, accessors] of Object.entries(TEXT_PROPERTIES[itemCode(type.info) ?? ""] ?? {})) {
    storeInClass(type, name, new GetSetDescriptor(name, type, accessors as unknown as Accessors<Value>));
  }
}

/** A slice of an array or of a pointer. Characters come as one `bytes` or `str`. */
export function readSlice(
  self: CData,
  { start, step, count }: ResolvedSlice,
  placeOf: (index: number) => Place,
): Value {
  const item = self.info.item as CType;
  const each = <Item>(read: (index: number) => Item): Item[] =>
    Array.from({ length: count }, (_, position) => read(start + position * step));
  switch (itemCode(self.info)) {
    case "c": {
      const byteAt = ({ block, offset }: Place): number => block.bytes[offset];
      return new PyBytes(Uint8Array.from(each((index) => byteAt(placeOf(index)))));
    }
    case "u":
      return joinStrs(each((index) => (item.info.scalar as Scalar).get(placeOf(index)) as Str));
    default:
      return new PyList(each((index) => readPart(self, index, item, placeOf(index))));
  }
}

function lengthOfArray(self: CData): number {
  return self.info.length as number;
}

function placeOfItem(self: CData, index: number): Place {
  return { block: self.block, offset: self.offset + index * (self.info.item as CType).info.size };
}

function indexOf(self: CData, key: Value): number {
  const position = toPosition(key);
  const index = position < 0 ? position + lengthOfArray(self) : position;
  if (index < 0 || index >= lengthOfArray(self)) throw indexError("invalid index");
  return index;
}

function getArrayItem(self: CData, key: Value): Value {
  if (key instanceof PySlice) {
    const slice = resolveSlice(key, lengthOfArray(self));
    const isByteRun = slice.step === 1 && itemCode(self.info) === "c";
    if (isByteRun) return new PyBytes(self.bytes.slice(slice.start, slice.start + slice.count));
    return readSlice(self, slice, (index) => placeOfItem(self, index));
  }
  if (!hasIndex(key)) throw typeError("indices must be integers");
  const index = indexOf(self, key);
  return readPart(self, index, self.info.item as CType, placeOfItem(self, index));
}

function setArrayItem(self: CData, key: Value, value: Value): void {
  const write = (index: number, item: Value): void =>
    writePart(self, index, self.info.item as CType, placeOfItem(self, index), item);
  if (key instanceof PySlice) {
    const { start, step, count } = resolveSlice(key, lengthOfArray(self));
    const hasLength = typeOf(value).slots.length !== undefined;
    if (!hasLength || lengthOf(value) !== count) throw valueError("Can only assign sequence of same size");
    for (let position = 0; position < count; position++) write(start + position * step, getItem(value, position));
  } else {
    if (!hasIndex(key)) throw typeError("indices must be integer");
    write(indexOf(self, key), value);
  }
}

export const arrayType = defineFamily({
  name: "Array",
  layout: CData,
  metaclassName: "PyCArrayType",
  doc: "The base of C arrays. Multiply a C type by a length to get one.",
  prepare,
  slots: {
    length: lengthOfArray,
    getItem: getArrayItem,
    setItem: setArrayItem,
    deleteItem: undeletable("Array does not support item deletion"),
  },
  members(type) {
    type.init("(*args, **kwargs)", arg.vector, (self, args, names) => {
      for (let index = 0; index < args.length - names.length; index++) setItem(self, index, args[index]);
    });
    type.generic();
  },
});
