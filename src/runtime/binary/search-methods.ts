/** The methods of `bytes` and `bytearray` that look for a part. */
import { toSliceIndex } from "../containers/slice.ts";
import {
  arg,
  hasIndex,
  isBytesLike,
  PyBytes,
  PyTuple,
  readableBytes,
  type TypeBuilder,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../core/index.ts";
import { PyByteArray } from "./byte-array.ts";
import { type Binary, type Flavour, limitArgument, partOf, wholeOf } from "./flavour.ts";
import { allocateToFill, checkSizeFits, copyInto, matchesAt } from "./raw.ts";
import { countBytes, findBytes, findLastBytes } from "./search.ts";
import { toByte } from "./sources.ts";

type Search<T> = (bytes: Uint8Array, part: Value, start: number, end: number) => T;

const RANGE_ARGUMENTS = [
  arg.any,
  (start: Value) => toSliceIndex(start, 0),
  (end: Value) => toSliceIndex(end, Number.MAX_SAFE_INTEGER),
] as const;

/** Runs Python code that must not resize `self`, since its memory is in use. */
export function whilePinned<T>(self: Binary, action: () => T): T {
  const release = self instanceof PyByteArray ? self.pin() : undefined;
  try {
    return action();
  } finally {
    release?.();
  }
}

/** Whether reading the value as bytes or as an int may run Python code. */
function mayRunCode(value: Value): boolean {
  return typeof value === "object" && value.type.isHeapType;
}

export function bytesArgument(self: Binary, value: Value): Uint8Array {
  return mayRunCode(value) ? whilePinned(self, () => readableBytes(value)) : readableBytes(value);
}

function needleOf(value: Value): Uint8Array {
  if (value instanceof PyBytes) return value.bytes;
  if (isBytesLike(value)) return readableBytes(value);
  if (!hasIndex(value)) throw typeError(`argument should be integer or bytes-like object, not '${typeName(value)}'`);
  return Uint8Array.of(toByte(value));
}

export function containsPart(self: Binary, item: Value): boolean {
  if (typeof item === "number") return self.bytes.includes(toByte(item));
  const needle = hasIndex(item) ? whilePinned(self, () => Uint8Array.of(toByte(item))) : bytesArgument(self, item);
  return findBytes(self.bytes, needle, 0, self.bytes.length) >= 0;
}

function found(index: number): number {
  if (index < 0) throw valueError("subsection not found");
  return index;
}

function hasAffix(name: "startswith" | "endswith"): Search<boolean> {
  const fits: Search<boolean> = (bytes, value, start, end) => {
    const affix = readableBytes(value);
    return end - start >= affix.length && matchesAt(bytes, name === "startswith" ? start : end - affix.length, affix);
  };
  return (bytes, value, start, end) => {
    if (value instanceof PyTuple) return value.items.some((item) => fits(bytes, item, start, end));
    if (!isBytesLike(value)) {
      throw typeError(`${name} first arg must be bytes or a tuple of bytes, not ${typeName(value)}`);
    }
    return fits(bytes, value, start, end);
  };
}

function replace(flavour: Flavour, self: Binary, old: Uint8Array, replacement: Uint8Array, limit: number): Binary {
  const { bytes } = self;
  const count = countBytes(bytes, old, 0, bytes.length, limit);
  if (count === 0 || old.length + replacement.length === 0) return wholeOf(flavour, self);
  const size = bytes.length + count * (replacement.length - old.length);
  checkSizeFits(size, "replace bytes is too long");
  const result = allocateToFill(size);
  let read = 0;
  let written = 0;
  for (let done = 0; done < count; done++) {
    const match = old.length === 0 ? done : findBytes(bytes, old, read, bytes.length);
    copyInto(result, written, bytes, read, match);
    written += match - read;
    copyInto(result, written, replacement, 0, replacement.length);
    written += replacement.length;
    read = match + old.length;
  }
  copyInto(result, written, bytes, read, bytes.length);
  return flavour.wrap(result);
}

export function addSearchMethods(type: TypeBuilder<Binary>, flavour: Flavour): void {
  const inRange = (name: string, part: string, doc: string, search: Search<Value>): void =>
    type.method(`${name}(${part}, start=None, end=None, /) -- ${doc}`, RANGE_ARGUMENTS, (self, value, start, end) => {
      const { bytes } = self;
      const from = start < 0 ? Math.max(start + bytes.length, 0) : start;
      const to = end < 0 ? Math.max(end + bytes.length, 0) : Math.min(end, bytes.length);
      if (mayRunCode(value)) return whilePinned(self, () => search(bytes, value, from, to));
      return search(bytes, value, from, to);
    });
  const first: Search<number> = (bytes, part, start, end) => findBytes(bytes, needleOf(part), start, end);
  const last: Search<number> = (bytes, part, start, end) => findLastBytes(bytes, needleOf(part), start, end);

  inRange("find", "sub", "The lowest index at which sub lies, or -1.", first);
  inRange("rfind", "sub", "The highest index at which sub lies, or -1.", last);
  inRange("index", "sub", "As find(), but raise ValueError if sub is absent.", (...args) => found(first(...args)));
  inRange("rindex", "sub", "As rfind(), but raise ValueError if sub is absent.", (...args) => found(last(...args)));
  inRange("count", "sub", "Count the occurrences of sub that do not overlap.", (bytes, part, start, end) =>
    countBytes(bytes, needleOf(part), start, end, Number.POSITIVE_INFINITY),
  );
  inRange("startswith", "prefix", "Whether the data starts with prefix, or one of a tuple.", hasAffix("startswith"));
  inRange("endswith", "suffix", "Whether the data ends with suffix, or one of a tuple.", hasAffix("endswith"));

  type.method(
    "replace(old, new, count=-1, /) -- A copy with occurrences of old replaced by new.",
    [arg.bytes, arg.bytes, limitArgument],
    (self, old, replacement, limit) => replace(flavour, self, old, replacement, limit),
  );
  type.method("removeprefix(prefix, /) -- A copy without the prefix, if it is there.", [arg.bytes], (self, prefix) =>
    partOf(flavour, self, matchesAt(self.bytes, 0, prefix) ? prefix.length : 0, self.bytes.length),
  );
  type.method("removesuffix(suffix, /) -- A copy without the suffix, if it is there.", [arg.bytes], (self, suffix) => {
    const stem = self.bytes.length - suffix.length;
    return partOf(flavour, self, 0, stem >= 0 && matchesAt(self.bytes, stem, suffix) ? stem : self.bytes.length);
  });
}
