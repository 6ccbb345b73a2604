/** The native one-character formats that a memoryview can read and write, as on a little-endian 64-bit machine. */
import { cSizes } from "../../host/index.ts";
import {
  caught,
  interpreter,
  isTrue,
  normalizeInt,
  OverflowError,
  PyBytes,
  PyFloat,
  PyTypeError,
  thread,
  toFloat,
  toIndex,
  typeError,
  type Value,
  ValueError,
  valueError,
} from "../core/index.ts";
import { floatToHalfBits, halfBitsToFloat } from "../numbers/narrow-floats.ts";

export interface ItemFormat {
  readonly size: number;
  read(data: DataView, at: number): Value;
  /** Checks a value, which may run Python code, and returns what stores it; `undefined` if it is out of range. */
  prepare(value: Value): ((data: DataView, at: number) => void) | undefined;
}

type SmallInteger = "Int8" | "Uint8" | "Int16" | "Uint16" | "Int32" | "Uint32";

function smallInteger(kind: SmallInteger, size: number): ItemFormat {
  const lowest = kind.startsWith("U") ? 0 : -(2 ** (size * 8 - 1));
  const get = DataView.prototype[`get${kind}`];
  const set = DataView.prototype[`set${kind}`];
  return {
    size,
    read: (data, at) => get.call(data, at, true),
    prepare(value) {
      const int = toIndex(value);
      if (int < lowest || int >= lowest + 2 ** (size * 8)) return undefined;
      return (data, at) => set.call(data, at, int as number, true);
    },
  };
}

function wideInteger(lowest: bigint, limit: bigint): ItemFormat {
  const isSigned = limit < 2n ** 64n;
  return {
    size: 8,
    read: (data, at) => normalizeInt(isSigned ? data.getBigInt64(at, true) : data.getBigUint64(at, true)),
    prepare(value) {
      const int = BigInt(toIndex(value));
      return int < lowest || int >= limit ? undefined : (data, at) => data.setBigUint64(at, int, true);
    },
  };
}

function floating(kind: "Float32" | "Float64", size: number): ItemFormat {
  return {
    size,
    read: (data, at) => new PyFloat(data[`get${kind}`](at, true)),
    prepare(value) {
      const float = toFloat(value);
      return (data, at) => data[`set${kind}`](at, float, true);
    },
  };
}

const HALF: ItemFormat = {
  size: 2,
  read: (data, at) => new PyFloat(halfBitsToFloat(data.getUint16(at, true))),
  prepare(value) {
    const bits = floatToHalfBits(toFloat(value));
    return (data, at) => data.setUint16(at, bits, true);
  },
};

const BOOLEAN: ItemFormat = {
  size: 1,
  read: (data, at) => data.getUint8(at) !== 0,
  prepare(value) {
    const bit = Number(isTrue(value));
    return (data, at) => data.setUint8(at, bit);
  },
};

const CHARACTER: ItemFormat = {
  size: 1,
  read: (data, at) => new PyBytes(Uint8Array.of(data.getUint8(at))),
  prepare(value) {
    if (!(value instanceof PyBytes)) throw typeError("expected bytes");
    return value.bytes.length === 1 ? (data, at) => data.setUint8(at, value.bytes[0]) : undefined;
  },
};

let formats: ReadonlyMap<string, ItemFormat> | undefined;

function buildFormats(): ReadonlyMap<string, ItemFormat> {
  const signed = wideInteger(-(2n ** 63n), 2n ** 63n);
  const unsigned = wideInteger(0n, 2n ** 64n);
  // biome-ignore format: a table
  return new Map(Object.entries({
    b: smallInteger("Int8", 1), B: smallInteger("Uint8", 1),
    h: smallInteger("Int16", 2), H: smallInteger("Uint16", 2),
    i: smallInteger("Int32", 4), I: smallInteger("Uint32", 4),
    l: signed, q: signed, n: signed, L: unsigned, Q: unsigned, N: unsigned, P: wideInteger(-(2n ** 63n), 2n ** 64n),
    e: HALF, f: floating("Float32", 4), d: floating("Float64", 8), "?": BOOLEAN, c: CHARACTER,
  }));
}

/** The format without the `@` that means "native". */
export function bareFormat(format: string): string {
  return format.startsWith("@") ? format.slice(1) : format;
}

export function isByteFormat(format: string): boolean {
  return ["B", "b", "c"].includes(bareFormat(format));
}

export function findItemFormat(format: string): ItemFormat | undefined {
  formats ??= buildFormats();
  const code = bareFormat(format);
  const isNarrowLong = (code === "l" || code === "L") && cSizes(interpreter().host.platform).long === 4;
  return formats.get(isNarrowLong ? (code === "l" ? "i" : "I") : code);
}

/** `ItemFormat.prepare`, with memoryview's wording of the errors. */
export function prepareItem(item: ItemFormat, format: string, value: Value): (data: DataView, at: number) => void {
  const depth = thread.depth;
  try {
    const store = item.prepare(value);
    if (store !== undefined) return store;
  } catch (thrown) {
    const error = caught(thrown, depth);
    if (error.type.isSubtypeOf(PyTypeError))
      throw typeError(`memoryview: invalid type for format '${bareFormat(format)}'`);
    if (!error.type.isSubtypeOf(OverflowError) && !error.type.isSubtypeOf(ValueError)) throw error;
  }
  throw valueError(`memoryview: invalid value for format '${bareFormat(format)}'`);
}
