/** The type codes, with the sizes of a 64-bit Unix machine. */
import { cSizes } from "../../host/index.ts";
import {
  codePointsOf,
  interpreter,
  isStr,
  normalizeInt,
  overflowError,
  PyFloat,
  type Str,
  strFromCodePoints,
  toFloat,
  toIndex,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";

export type Element = number | bigint;

/** What all typed arrays have in common. */
export interface Elements {
  [index: number]: Element;
  readonly length: number;
  readonly buffer: ArrayBufferLike;
  set(source: Elements, offset?: number): void;
  subarray(start: number, end: number): Elements;
  slice(start: number, end: number): Elements;
  copyWithin(target: number, start: number, end: number): void;
  reverse(): void;
}

export interface ItemType {
  readonly code: string;
  readonly size: number;
  readonly kind: "signed" | "unsigned" | "float" | "character";
  allocate(length: number): Elements;
  toValue(element: Element): Value;
  fromValue(value: Value): Element;
}

interface TypedArrayClass {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): unknown;
}

function storedIn(
  code: string,
  kind: ItemType["kind"],
  storage: TypedArrayClass,
): Omit<ItemType, "toValue" | "fromValue"> {
  return { code, kind, size: storage.BYTES_PER_ELEMENT, allocate: (length) => new storage(length) as Elements };
}

function integer(code: string, storage: TypedArrayClass, tooLow: string, tooHigh: string): ItemType {
  const isSigned = code === code.toLowerCase();
  const span = 2 ** (storage.BYTES_PER_ELEMENT * 8);
  const lowest = isSigned ? -span / 2 : 0;
  const isWide = storage.BYTES_PER_ELEMENT === 8;
  return {
    ...storedIn(code, isSigned ? "signed" : "unsigned", storage),
    toValue: isWide ? (element) => normalizeInt(element as bigint) : (element) => element,
    fromValue(value) {
      const int = toIndex(value);
      if (int < lowest || int >= lowest + span) throw overflowError(int < lowest ? tooLow : tooHigh);
      return isWide ? BigInt(int) : int;
    },
  };
}

function narrowInteger(code: string, storage: TypedArrayClass, name: string): ItemType {
  return integer(code, storage, `${name} is less than minimum`, `${name} is greater than maximum`);
}

function floating(code: string, storage: TypedArrayClass): ItemType {
  return {
    ...storedIn(code, "float", storage),
    toValue: (element) => new PyFloat(element as number),
    fromValue: toFloat,
  };
}

export function textOfPoints(points: Uint32Array): Str {
  const stray = points.find((point) => point > 0x10ffff);
  if (stray !== undefined) throw valueError(`character U+${stray.toString(16)} is not in range [U+0000; U+10ffff]`);
  return strFromCodePoints(points);
}

function character(code: string): ItemType {
  return {
    ...storedIn(code, "character", Uint32Array),
    toValue: (element) => textOfPoints(Uint32Array.of(element as number)),
    fromValue(value) {
      const points = isStr(value) ? codePointsOf(value) : undefined;
      if (points?.length === 1) return points[0];
      const given = points ? `a string of length ${points.length}` : typeName(value);
      throw typeError(`array item must be a unicode character, not ${given}`);
    },
  };
}

const TOO_LARGE = "Python int too large to convert to C";
const TOO_BIG = "int too big to convert";
const NEGATIVE = "can't convert negative value to unsigned int";

export const ITEM_TYPES: readonly ItemType[] = [
  narrowInteger("b", Int8Array, "signed char"),
  narrowInteger("B", Uint8Array, "unsigned byte integer"),
  character("u"),
  character("w"),
  narrowInteger("h", Int16Array, "signed short integer"),
  narrowInteger("H", Uint16Array, "unsigned short"),
  narrowInteger("i", Int32Array, "signed integer"),
  integer("I", Uint32Array, NEGATIVE, "unsigned int is greater than maximum"),
  integer("l", BigInt64Array, `${TOO_LARGE} long`, `${TOO_LARGE} long`),
  integer("L", BigUint64Array, NEGATIVE, `${TOO_LARGE} unsigned long`),
  integer("q", BigInt64Array, TOO_BIG, TOO_BIG),
  integer("Q", BigUint64Array, "can't convert negative int to unsigned", TOO_BIG),
  floating("f", Float32Array),
  floating("d", Float64Array),
];

/** Where C's `long` has 32 bits. */
const NARROW_LONGS: readonly ItemType[] = [
  integer("l", Int32Array, `${TOO_LARGE} long`, `${TOO_LARGE} long`),
  integer("L", Uint32Array, NEGATIVE, `${TOO_LARGE} unsigned long`),
];

/** Converts a `typecode` argument to its one character. */
export function typeCode(value: Value, label: string): string {
  const points = isStr(value) ? codePointsOf(value) : undefined;
  if (points?.length === 1) return String.fromCodePoint(points[0]);
  throw typeError(
    `${label} must be a unicode character, not ${points ? `a string of length ${points.length}` : typeName(value)}`,
  );
}

export function findItemType(code: string): ItemType | undefined {
  const types = cSizes(interpreter().host.platform).long === 4 ? [...NARROW_LONGS, ...ITEM_TYPES] : ITEM_TYPES;
  return types.find((type) => type.code === code);
}
