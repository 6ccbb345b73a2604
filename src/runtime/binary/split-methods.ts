/** The methods of `bytes` and `bytearray` that cut and join. */
import {
  arg,
  directItems,
  getBuffer,
  isBytesLike,
  isIterable,
  None,
  PyBytes,
  PyList,
  PyTuple,
  readableBytes,
  type TypeBuilder,
  toArray,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../core/index.ts";
import { type Binary, type Flavour, limitArgument, partOf, wholeOf } from "./flavour.ts";
import { allocateToFill, concatAll, copyInto, copyRange, isSpaceByte, NO_BYTES } from "./raw.ts";
import { findBytes, findLastBytes } from "./search.ts";
import { bytesArgument, whilePinned } from "./search-methods.ts";

/** Receives each piece as a range. */
type Emit = (start: number, end: number) => void;

function splitWords(bytes: Uint8Array, limit: number, emit: Emit): void {
  for (let at = 0, splits = 0; ; splits++) {
    while (at < bytes.length && isSpaceByte(bytes[at])) at++;
    if (at === bytes.length) return;
    const start = at;
    if (splits === limit) at = bytes.length;
    while (at < bytes.length && !isSpaceByte(bytes[at])) at++;
    emit(start, at);
  }
}

function splitWordsBackwards(bytes: Uint8Array, limit: number, emit: Emit): void {
  for (let at = bytes.length, splits = 0; ; splits++) {
    while (at > 0 && isSpaceByte(bytes[at - 1])) at--;
    if (at === 0) return;
    const end = at;
    if (splits === limit) at = 0;
    while (at > 0 && !isSpaceByte(bytes[at - 1])) at--;
    emit(at, end);
  }
}

function splitAt(bytes: Uint8Array, separator: Uint8Array, limit: number, emit: Emit): void {
  let start = 0;
  for (let splits = 0; splits < limit; splits++) {
    const found = findBytes(bytes, separator, start, bytes.length);
    if (found < 0) break;
    emit(start, found);
    start = found + separator.length;
  }
  emit(start, bytes.length);
}

function splitBackwardsAt(bytes: Uint8Array, separator: Uint8Array, limit: number, emit: Emit): void {
  let end = bytes.length;
  for (let splits = 0; splits < limit; splits++) {
    const found = findLastBytes(bytes, separator, 0, end);
    if (found < 0) break;
    emit(found + separator.length, end);
    end = found;
  }
  emit(0, end);
}

function splitLines(bytes: Uint8Array, keepEnds: boolean, emit: Emit): void {
  for (let start = 0; start < bytes.length; ) {
    let end = start;
    while (end < bytes.length && bytes[end] !== 0x0a && bytes[end] !== 0x0d) end++;
    const next = Math.min(end + (bytes[end] === 0x0d && bytes[end + 1] === 0x0a ? 2 : 1), bytes.length);
    emit(start, keepEnds ? next : end);
    start = next;
  }
}

function separatorOf(self: Binary, value: Value): Uint8Array {
  const separator = bytesArgument(self, value);
  if (separator.length === 0) throw valueError("empty separator");
  return separator;
}

function partition(flavour: Flavour, self: Binary, value: Value, fromEnd: boolean): PyTuple {
  const separator = separatorOf(self, value);
  const { length } = self.bytes;
  const found = (fromEnd ? findLastBytes : findBytes)(self.bytes, separator, 0, length);
  if (found < 0) {
    const parts = [wholeOf(flavour, self), flavour.wrap(NO_BYTES), flavour.wrap(NO_BYTES)];
    return new PyTuple(fromEnd ? parts.reverse() : parts);
  }
  const middle = flavour.isMutable ? flavour.wrap(copyRange(separator, 0, separator.length)) : value;
  return new PyTuple([
    partOf(flavour, self, 0, found),
    middle,
    partOf(flavour, self, found + separator.length, length),
  ]);
}

function joinedPart(item: Value, index: number): Uint8Array {
  if (item instanceof PyBytes) return item.bytes;
  const view = isBytesLike(item) ? getBuffer(item) : undefined;
  view?.release?.();
  if (view && !view.strides) return view.bytes;
  throw typeError(`sequence item ${index}: expected a bytes-like object, ${typeName(item)} found`);
}

function areAllBytes(items: readonly Value[]): items is readonly PyBytes[] {
  for (let i = 0; i < items.length; i++) if (!(items[i] instanceof PyBytes)) return false;
  return true;
}

function concatObjects(items: readonly PyBytes[]): Uint8Array {
  let size = 0;
  for (let i = 0; i < items.length; i++) size += items[i].bytes.length;
  const joined = allocateToFill(size);
  for (let i = 0, at = 0; i < items.length; i++) {
    const { bytes } = items[i];
    copyInto(joined, at, bytes, 0, bytes.length);
    at += bytes.length;
  }
  return joined;
}

function join(flavour: Flavour, self: Binary, iterable: Value): Value {
  if (!isIterable(iterable)) throw typeError("can only join an iterable");
  const items = directItems(iterable) ?? whilePinned(self, () => toArray(iterable));
  const [first] = items;
  if (items.length === 1 && first instanceof PyBytes && first.type === flavour.type) return first;
  if (self.bytes.length === 0 && areAllBytes(items)) return flavour.wrap(concatObjects(items));
  return flavour.wrap(concatAll(items.map(joinedPart), self.bytes));
}

function strip(flavour: Flavour, self: Binary, unwanted: Value, left: boolean, right: boolean): Binary {
  const set = unwanted === None ? undefined : readableBytes(unwanted);
  const isUnwanted = set === undefined ? isSpaceByte : (byte: number) => set.includes(byte);
  const { bytes } = self;
  let start = 0;
  let end = bytes.length;
  while (left && start < end && isUnwanted(bytes[start])) start++;
  while (right && end > start && isUnwanted(bytes[end - 1])) end--;
  return partOf(flavour, self, start, end);
}

export function addSplitMethods(type: TypeBuilder<Binary>, flavour: Flavour): void {
  const pieces = (self: Binary, cut: (emit: Emit) => void): Value[] => {
    const items: Value[] = [];
    cut((start, end) => items.push(partOf(flavour, self, start, end)));
    return items;
  };
  type.method(
    "split(sep=None, maxsplit=-1) -- The pieces between occurrences of sep, or between runs of white space.",
    [arg.any, limitArgument],
    (self, sep, limit) => {
      if (sep === None) return new PyList(pieces(self, (emit) => splitWords(self.bytes, limit, emit)));
      const separator = separatorOf(self, sep);
      return new PyList(pieces(self, (emit) => splitAt(self.bytes, separator, limit, emit)));
    },
  );
  type.method(
    "rsplit(sep=None, maxsplit=-1) -- As split(), but working from the end.",
    [arg.any, limitArgument],
    (self, sep, limit) => {
      if (sep === None)
        return new PyList(pieces(self, (emit) => splitWordsBackwards(self.bytes, limit, emit)).reverse());
      const separator = separatorOf(self, sep);
      return new PyList(pieces(self, (emit) => splitBackwardsAt(self.bytes, separator, limit, emit)).reverse());
    },
  );
  type.method(
    "splitlines(keepends=False) -- The lines, with their line ends if keepends is true.",
    [arg.bool],
    (self, keepEnds) => new PyList(pieces(self, (emit) => splitLines(self.bytes, keepEnds, emit))),
  );
  type.method("partition(sep, /) -- What precedes the first sep, sep, and the rest.", [arg.any], (self, sep) =>
    partition(flavour, self, sep, false),
  );
  type.method("rpartition(sep, /) -- What precedes the last sep, sep, and the rest.", [arg.any], (self, sep) =>
    partition(flavour, self, sep, true),
  );
  type.method(
    "join(iterable_of_bytes, /) -- Concatenate the items, with this between them.",
    [arg.any],
    (self, items) => join(flavour, self, items),
  );
  type.method("strip(bytes=None, /) -- Drop the given bytes, or white space, at both ends.", [arg.any], (self, set) =>
    strip(flavour, self, set, true, true),
  );
  type.method("lstrip(bytes=None, /) -- Drop the given bytes, or white space, at the start.", [arg.any], (self, set) =>
    strip(flavour, self, set, true, false),
  );
  type.method("rstrip(bytes=None, /) -- Drop the given bytes, or white space, at the end.", [arg.any], (self, set) =>
    strip(flavour, self, set, false, true),
  );
}
