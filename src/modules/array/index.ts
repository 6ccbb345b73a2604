import {
  addReleaseMethod,
  addressOf,
  arg,
  audit,
  callMethod,
  codePointsOf,
  comparisons,
  countInIterable,
  DeprecationWarning,
  defineIterator,
  defineModule,
  defineType,
  EMPTY_TUPLE,
  EOFError,
  equals,
  errorWithMessage,
  fitBound,
  forEach,
  getBuffer,
  importAttribute,
  indexError,
  instantiate,
  interpreter,
  isStr,
  type KeywordNames,
  memoryError,
  None,
  PyByteArray,
  PyBytes,
  PyIterator,
  PyList,
  PyTuple,
  PyType,
  positionalsOf,
  reprText,
  runtimeError,
  type Str,
  strFromText,
  type TypeBuilder,
  toSliceIndex,
  typeError,
  typeName,
  type Value,
  valueError,
  warn,
} from "../../runtime/index.ts";
import { PyArray } from "./array.ts";
import { type Elements, findItemType, ITEM_TYPES, type ItemType, textOfPoints, typeCode } from "./item-types.ts";
import { reconstructArray, reduceArray } from "./pickling.ts";
import { compareArrays, concat, deleteItem, getItem, offsetIn, repeated, setItem } from "./sequence.ts";

const FILE_BLOCK = 64 * 1024;

class ArrayIterator extends PyIterator {
  index = 0;

  constructor(public array: PyArray | undefined) {
    super();
  }

  override next(): Value | undefined {
    if (this.array !== undefined && this.index < this.array.length) return this.array.item(this.index++);
    this.array = undefined;
    return undefined;
  }
}

defineIterator("array.arrayiterator", ArrayIterator, {
  recipe: ({ array, index }) => (array === undefined ? [[EMPTY_TUPLE]] : [[array], index]),
  restore: (self, index) => {
    if (self.array) self.index = Math.min(Math.max(index, 0), self.array.length);
  },
});

function itemTypeFor(code: string, initializer: Value | undefined): ItemType {
  if (code === "u") warn(DeprecationWarning, "The 'u' type code is deprecated and will be removed in Python 3.16");
  audit("array.__new__", strFromText(code), initializer ?? None);
  const itemType = findItemType(code);
  const isTextArray = initializer instanceof PyArray && initializer.itemType.kind === "character";
  if (itemType?.kind !== "character" && (isStr(initializer) || isTextArray)) {
    throw typeError(
      `cannot use a ${isTextArray ? "unicode array" : "str"} to initialize an array with typecode '${code}'`,
    );
  }
  if (itemType === undefined) throw valueError("bad typecode (must be b, B, u, w, h, H, i, I, l, L, q, Q, f or d)");
  return itemType;
}

function newArray(type: PyType, args: Value[], names: KeywordNames): PyArray {
  const positionals = positionalsOf(args, names);
  const hasOwnInit = type.lookup("__init__") !== arrayType.lookup("__init__");
  if (names.length > 0 && !hasOwnInit) throw typeError("array.array() takes no keyword arguments");
  if (positionals.length === 0) throw typeError("array() takes at least 1 argument (0 given)");
  if (positionals.length > 2) throw typeError(`array() takes at most 2 arguments (${positionals.length} given)`);
  const initializer: Value | undefined = positionals[1];
  const array = instantiate(type, PyArray, itemTypeFor(typeCode(positionals[0], "array() argument 1"), initializer));
  if (initializer instanceof PyBytes || initializer instanceof PyByteArray) array.appendBytes(initializer.bytes);
  else if (isStr(initializer)) appendText(array, initializer);
  else if (initializer instanceof PyArray && initializer.itemType === array.itemType) extend(array, initializer);
  else if (initializer !== undefined) appendEach(array, initializer);
  return array;
}

function appendEach(self: PyArray, iterable: Value): void {
  forEach(iterable, (value) => self.append(self.itemType.fromValue(value)));
}

function appendText(self: PyArray, text: Str): void {
  self.appendElements(codePointsOf(text) as unknown as Elements);
}

function extend(self: PyArray, source: Value): void {
  if (!(source instanceof PyArray)) appendEach(self, source);
  else if (source.itemType === self.itemType) self.appendElements(source.elements);
  else throw typeError("can only extend with array of same kind");
}

/** Leaves the array as it was if an item does not fit. */
function appendList(self: PyArray, list: Value): void {
  if (!(list instanceof PyList)) throw typeError("arg must be list");
  const count = list.items.length;
  const elements = self.itemType.allocate(count);
  for (let i = 0; i < count; i++) {
    elements[i] = self.itemType.fromValue(list.items[i]);
    if (list.items.length !== count) throw runtimeError("list changed size during iteration");
  }
  self.appendElements(elements);
}

function appendBuffer(self: PyArray, source: Value): void {
  const view = getBuffer(source, 0);
  try {
    if (view.itemSize !== 1) throw typeError("a bytes-like object is required");
    self.appendBytes(view.bytes);
  } finally {
    view.release?.();
  }
}

function readFrom(self: PyArray, file: Value, count: number): void {
  if (count < 0) throw valueError("negative count");
  const size = count * self.itemType.size;
  if (!Number.isSafeInteger(size)) throw memoryError();
  const data = callMethod(file, "read", size);
  if (!(data instanceof PyBytes)) throw typeError("read() didn't return bytes");
  self.appendBytes(data.bytes);
  if (data.bytes.length !== size) throw errorWithMessage(EOFError, "read() didn't return enough bytes");
}

function writeTo(self: PyArray, file: Value): void {
  for (let at = 0; at < self.bytes.length; at += FILE_BLOCK) {
    callMethod(file, "write", new PyBytes(self.bytes.slice(at, at + FILE_BLOCK)));
  }
}

function requireText(self: PyArray, method: string): PyArray {
  if (self.itemType.kind === "character") return self;
  throw valueError(`${method}() may only be called on unicode type arrays ('u' or 'w')`);
}

function textOfArray(self: PyArray): Str {
  return textOfPoints(self.elements as unknown as Uint32Array);
}

function find(self: PyArray, value: Value, start = 0, stop = Number.POSITIVE_INFINITY): number {
  for (let i = start; i < stop && i < self.length; i++) {
    if (equals(self.item(i), value)) return i;
  }
  return -1;
}

function repr(self: PyArray): Str {
  const opening = `${self.type.name}('${self.itemType.code}'`;
  if (self.length === 0) return strFromText(`${opening})`);
  const content = self.itemType.kind === "character" ? textOfArray(self) : new PyList(self.toValues());
  return strFromText(`${opening}, ${reprText(content)})`);
}

function addListMethods(type: TypeBuilder<PyArray>): void {
  const bound = (value: Value): number => toSliceIndex(value);
  type.method("append(v, /) -- Add an item at the end.", [arg.any], (self, value) =>
    self.append(self.itemType.fromValue(value)),
  );
  type.method("extend(bb, /) -- Add items at the end.", [arg.any], extend);
  type.method("clear() -- Remove all the items.", [], (self) => self.resize(0));
  type.method("count(v, /) -- The number of items equal to v.", [arg.any], countInIterable);
  type.method("reverse() -- Reverse the order of the items in place.", [], (self) => void self.elements.reverse());
  type.method("insert(i, v, /) -- Add an item before position i.", [arg.size, arg.any], (self, index, value) => {
    const element = self.itemType.fromValue(value);
    const offset = fitBound(index, self.length);
    self.resizeRange(offset, offset, 1);
    self.storage[offset] = element;
  });
  type.method("pop(i=-1, /) -- Remove and return an item, by default the last.", [arg.size], (self, index) => {
    if (self.length === 0) throw indexError("pop from empty array");
    const offset = offsetIn(self, index, "pop index out of range");
    const item = self.item(offset);
    self.resizeRange(offset, offset + 1, 0);
    return item;
  });
  type.method("remove(v, /) -- Remove the first item equal to v.", [arg.any], (self, value) => {
    const offset = find(self, value);
    if (offset < 0) throw valueError("array.remove(x): x not in array");
    if (offset < self.length) self.resizeRange(offset, offset + 1, 0);
  });
  type.method(
    "index(v, start=0, stop=sys.maxsize, /) -- The position of the first item equal to v.",
    [arg.any, bound, bound],
    (self, value, start, stop) => {
      const offset = find(self, value, fitBound(start, self.length), stop < 0 ? stop + self.length : stop);
      if (offset < 0) throw valueError("array.index(x): x not in array");
      return offset;
    },
  );
}

/** Notional where there is no FFI to use it with. */
function addressOfItems(self: PyArray): number {
  const { posix } = interpreter().host;
  return posix?.foreign.isAvailable() ? Number(posix.addressOf(self.bytes)) : addressOf(self);
}

function addConversions(type: TypeBuilder<PyArray>): void {
  const copy = (self: PyArray): PyArray => new PyArray(self.itemType, self.storage.slice(0, self.length));
  type.method("frombytes(buffer, /) -- Append items from their machine form.", [arg.any], appendBuffer);
  type.method("fromfile(f, n, /) -- Append n items read from a binary file.", [arg.any, arg.size], readFrom);
  type.method("fromlist(list, /) -- Append the items of a list.", [arg.any], appendList);
  type.method("fromunicode(ustr, /) -- Append the characters of a string.", [arg.str], (self, text) =>
    appendText(requireText(self, "fromunicode"), text),
  );
  type.method("tobytes() -- The items in their machine form.", [], (self) => new PyBytes(self.bytes.slice()));
  type.method("tofile(f, /) -- Write the items' machine form to a binary file.", [arg.any], writeTo);
  type.method("tolist() -- The items as a list.", [], (self) => new PyList(self.toValues()));
  type.method("tounicode() -- The characters as a string.", [], (self) => textOfArray(requireText(self, "tounicode")));
  type.method("byteswap() -- Reverse the bytes of each item.", [], (self) => self.swapBytes());
  type.method("buffer_info() -- The address of the items, and their number.", [], (self) => {
    return new PyTuple([self.length === 0 ? 0 : addressOfItems(self), self.length]);
  });
  type.method("__copy__()", [], copy);
  type.method("__deepcopy__(unused, /)", [arg.any], copy);
  type.method("__reduce_ex__(value, /) -- Support for pickling.", [arg.any], reduceArray);
  type.method("__sizeof__() -- The size in memory, in bytes.", [], (self) => 64 + self.storage.buffer.byteLength);
}

export const arrayType: PyType = defineType<PyArray>({
  name: "array.array",
  layout: PyArray,
  doc: "array(typecode[, initializer])\n\nA compact sequence of numbers or characters, all of the kind that typecode names.",
  subclassable: true,
  weakReferenceable: true,
  collectionKind: "sequence",
  slots: {
    ...comparisons(compareArrays),
    repr,
    length: (self) => self.length,
    contains: (self, value) => find(self, value) >= 0,
    getItem,
    setItem,
    deleteItem,
    iter: (self) => new ArrayIterator(self),
    concat,
    inplaceConcat: (self, other) => {
      if (!(other instanceof PyArray)) throw typeError(`can only extend array with array (not "${typeName(other)}")`);
      extend(self, other);
      return self;
    },
    repeat: (self, count) => new PyArray(self.itemType, repeated(self, count)),
    inplaceRepeat: (self, count) => {
      if (count <= 0) self.resize(0);
      else self.appendElements(repeated(self, count - 1));
      return self;
    },
    buffer: (self) => {
      const { code, size, kind } = self.itemType;
      const format = kind === "character" ? "w" : code;
      return {
        exporter: self,
        bytes: self.bytes,
        readonly: false,
        format,
        itemSize: size,
        release: self.lock.acquire(),
      };
    },
  },
  members(type) {
    type.new("(typecode, initializer=(), /)", arg.vector, newArray);
    type.property("typecode", (self) => self.itemType.code);
    type.property("itemsize", (self) => self.itemType.size);
    addListMethods(type);
    addConversions(type);
    addReleaseMethod(type);
    type.generic();
  },
});

function arraySubtype(value: Value): PyType {
  if (!(value instanceof PyType)) throw typeError(`first argument must be a type object, not ${typeName(value)}`);
  if (!value.isSubtypeOf(arrayType)) throw typeError(`${value.displayName} is not a subtype of array.array`);
  return value;
}

export default defineModule("array", "Compact arrays of numbers or characters.", (module) => {
  module.values({ array: arrayType, ArrayType: arrayType, typecodes: ITEM_TYPES.map(({ code }) => code).join("") });
  module.function(
    "_array_reconstructor(arraytype, typecode, mformat_code, items, /) -- Support for unpickling.",
    [arraySubtype, typeCode, arg.int32, arg.any],
    reconstructArray,
  );
  callMethod(importAttribute("_collections_abc", "MutableSequence"), "register", arrayType);
});
