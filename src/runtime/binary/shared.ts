/** The behaviour that `bytes` and `bytearray` have in common. */
import { stringFromUnits } from "../../codecs/index.ts";
import { arePlainBounds, fitSlice, forwardBound, unpackSlice } from "../containers/slice.ts";
import {
  arg,
  BytesWarning,
  type CompareOperator,
  comparePrimitives,
  getBuffer,
  hasIndex,
  indexError,
  isBytesLike,
  None,
  NotImplemented,
  PyBytes,
  type PySlice,
  type Slots,
  type TypeBuilder,
  toPosition,
  typeError,
  typeName,
  type Value,
  warn,
} from "../core/index.ts";
import { config } from "../system/state.ts";
import { formatBytesPercent } from "../text/percent-bytes.ts";
import { decodeBytes } from "../text/transcoding.ts";
import { addAsciiMethods } from "./ascii-methods.ts";
import { type Binary, type Flavour, partOf } from "./flavour.ts";
import { hexWithSeparator, parseHex } from "./hex.ts";
import { concatTwo, copyStepped, orderBytes, sameBytes } from "./raw.ts";
import { addSearchMethods, containsPart, whilePinned } from "./search-methods.ts";
import { addSplitMethods } from "./split-methods.ts";

/** Warns under the `-b` option. */
export function warnOfBytesMisuse(message: string): void {
  if (config().flags.bytes_warning > 0) warn(BytesWarning, message);
}

export function compareBytes(a: Uint8Array, b: Uint8Array, operator: CompareOperator): boolean {
  if (operator === "eq" || operator === "ne") return sameBytes(a, b) === (operator === "eq");
  return comparePrimitives(orderBytes(a, b), 0, operator);
}

/** The memory of a contiguous bytes-like object; `undefined` for any other value. */
export function contiguousBytes(value: Value): Uint8Array | undefined {
  if (value instanceof PyBytes) return value.bytes;
  const view = isBytesLike(value) ? getBuffer(value) : undefined;
  view?.release?.();
  return view?.strides ? undefined : view?.bytes;
}

export function concatOperand(self: Binary, other: Value): Uint8Array {
  const bytes = contiguousBytes(other);
  if (bytes === undefined) throw typeError(`can't concat ${typeName(other)} to ${typeName(self)}`);
  return bytes;
}

export function subscriptPosition(flavour: Flavour, key: Value): number {
  if (hasIndex(key)) return toPosition(key);
  throw typeError(
    `${flavour.isMutable ? "bytearray" : "byte"} indices must be integers or slices, not ${typeName(key)}`,
  );
}

/** The offset that a possibly negative position stands for. */
export function checkedOffset(position: number, length: number, message: string): number {
  const offset = position < 0 ? position + length : position;
  if (offset < 0 || offset >= length) throw indexError(message);
  return offset;
}

export function sliceOf(flavour: Flavour, self: Binary, slice: PySlice): Binary {
  if (slice.step === None && arePlainBounds(slice.start, slice.stop, None)) {
    const { length } = self.bytes;
    if (length < 2 ** 31) {
      const first = forwardBound(slice.start, length, 0);
      return partOf(flavour, self, first, Math.max(first, forwardBound(slice.stop, length, length)));
    }
  }
  const bounds = unpackSlice(slice);
  const { start, step, count } = fitSlice(bounds, self.bytes.length);
  if (step === 1) return partOf(flavour, self, start, start + count);
  return flavour.wrap(copyStepped(self.bytes, start, step, count));
}

export function sharedSlots(flavour: Flavour): Partial<Slots<Binary>> {
  return {
    contains: containsPart,
    concat: (self, other) => {
      const tail = concatOperand(self, other);
      return flavour.wrap(concatTwo(self.bytes, tail));
    },
    mod: (self, values) => flavour.wrap(whilePinned(self, () => formatBytesPercent(self.bytes, values))),
    rmod: () => NotImplemented,
  };
}

export function addSharedMethods(type: TypeBuilder<Binary>, flavour: Flavour): void {
  addSearchMethods(type, flavour);
  addSplitMethods(type, flavour);
  addAsciiMethods(type, flavour);
  type.method(
    "decode(encoding='utf-8', errors='strict') -- The text that these bytes encode.",
    [arg.name, arg.name],
    (self, encoding, errors) => decodeBytes(self.bytes, encoding, errors),
  );
  type.method(
    "hex(sep=?, bytes_per_sep=1) -- Two hexadecimal digits for each byte, with sep between groups.",
    [arg.maybe, arg.int32],
    (self, sep, groupSize) => whilePinned(self, () => stringFromUnits(hexWithSeparator(self.bytes, sep, groupSize))),
  );
  type.classMethod("fromhex(string, /) -- Read pairs of hexadecimal digits.", [arg.any], (subtype, text) => {
    const result = flavour.wrap(parseHex(text));
    return subtype === flavour.type ? result : subtype.call(result);
  });
}
