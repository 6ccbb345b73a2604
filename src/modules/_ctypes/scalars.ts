/** The simple C types, by their `_type_` codes: how each is stored, and how it is passed. */
import type { CRecord, CScalar, CShape } from "../../host/index.ts";
import {
  codePointsOf,
  type Int,
  interpreter,
  intValue,
  isStr,
  isTrue,
  None,
  normalizeInt,
  PyByteArray,
  PyBytes,
  PyComplex,
  PyFloat,
  readableBytes,
  toComplex,
  toFloat,
  toIndex,
  typeError,
  typeName,
  type Value,
} from "../../runtime/index.ts";
import { handleOf, objectOf } from "./handles.ts";
import { readLongDouble, writeLongDouble } from "./long-double.ts";
import {
  bytesAt,
  decodeWide,
  encodeWide,
  type Place,
  POINTER_SIZE,
  pinBytes,
  readPointer,
  stringAt,
  wideCharSize,
  wideStringAt,
  writePointer,
} from "./memory.ts";

/** How a Python value is kept in memory. */
export interface Codec {
  get(place: Place): Value;
  /** Returns what the memory now points to, if anything. */
  set(place: Place, value: Value): Value | void;
}

export interface Scalar extends Codec {
  readonly code: string;
  readonly size: number;
  readonly alignment: number;
  /** Absent if the FFI cannot pass it. */
  readonly shape: CShape | undefined;
  readonly isBigEndian?: boolean;
}

export const SCALAR_CODES = "cbBhHiIlLdDFGfuzZqQPOv?g";
export const SWAPPABLE_CODES = "hHiIlLqQfdFDv";
export const BIT_FIELD_CODES = "bBhHiIlLqQv?";
export const POINTER_CODES = "zZPO";

interface Storage {
  readonly size: number;
  read(data: DataView, offset: number, isLittle: boolean): Int;
  /** Wraps an integer that is out of range. */
  write(data: DataView, offset: number, value: Int, isLittle: boolean): void;
}

const low32 = (value: Int): number => (typeof value === "number" ? value : Number(BigInt.asIntN(32, value)));
const write8: Storage["write"] = (data, offset, value) => data.setInt8(offset, low32(value));
const write16: Storage["write"] = (data, offset, value, isLittle) => data.setInt16(offset, low32(value), isLittle);
const write32: Storage["write"] = (data, offset, value, isLittle) => data.setInt32(offset, low32(value), isLittle);
const write64: Storage["write"] = (data, offset, value, isLittle) => data.setBigInt64(offset, BigInt(value), isLittle);

export const STORAGE: Readonly<Record<CScalar, Storage>> = {
  int8: { size: 1, read: (data, offset) => data.getInt8(offset), write: write8 },
  uint8: { size: 1, read: (data, offset) => data.getUint8(offset), write: write8 },
  int16: { size: 2, read: (data, offset, isLittle) => data.getInt16(offset, isLittle), write: write16 },
  uint16: { size: 2, read: (data, offset, isLittle) => data.getUint16(offset, isLittle), write: write16 },
  int32: { size: 4, read: (data, offset, isLittle) => data.getInt32(offset, isLittle), write: write32 },
  uint32: { size: 4, read: (data, offset, isLittle) => data.getUint32(offset, isLittle), write: write32 },
  int64: { size: 8, read: (data, at, isLittle) => normalizeInt(data.getBigInt64(at, isLittle)), write: write64 },
  uint64: { size: 8, read: (data, at, isLittle) => normalizeInt(data.getBigUint64(at, isLittle)), write: write64 },
  float32: {
    size: 4,
    read: (data, offset, isLittle) => data.getFloat32(offset, isLittle),
    write: (data, offset, value, isLittle) => data.setFloat32(offset, value as number, isLittle),
  },
  float64: {
    size: 8,
    read: (data, offset, isLittle) => data.getFloat64(offset, isLittle),
    write: (data, offset, value, isLittle) => data.setFloat64(offset, value as number, isLittle),
  },
};

type Description = Omit<Scalar, "code">;

function numeric(shape: CScalar, isBigEndian: boolean, box: (stored: Int) => Value, unbox: (value: Value) => Int) {
  const { size, read, write } = STORAGE[shape];
  return {
    size,
    alignment: size,
    shape,
    isBigEndian,
    get: ({ block, offset }) => box(read(block.data, offset, !isBigEndian)),
    set: ({ block, offset }, value) => write(block.data, offset, unbox(value), !isBigEndian),
  } satisfies Description;
}

interface Real {
  readonly size: number;
  read(place: Place): number;
  write(place: Place, value: number): void;
}

const LONG_DOUBLE: Real = { size: 16, read: readLongDouble, write: writeLongDouble };

function real(kind: CScalar, isBigEndian: boolean): Real {
  const { size, read, write } = STORAGE[kind];
  return {
    size,
    read: ({ block, offset }) => read(block.data, offset, !isBigEndian) as number,
    write: ({ block, offset }, value) => write(block.data, offset, value, !isBigEndian),
  };
}

/** C passes a complex number as it does a structure of its two parts. */
function complex(kind?: CScalar, isBigEndian = false): Description {
  const { size, read, write } = kind ? real(kind, isBigEndian) : LONG_DOUBLE;
  const imaginary = ({ block, offset }: Place): Place => ({ block, offset: offset + size });
  const scalars = kind && [0, size].map((offset) => ({ offset, kind }));
  const record: CRecord = { size: 2 * size, alignment: size, scalars };
  return {
    size: record.size,
    alignment: size,
    shape: kind && record,
    isBigEndian,
    get: (place) => new PyComplex(read(place), read(imaginary(place))),
    set(place, value) {
      const { real, imag } = toComplex(value);
      write(place, real);
      write(imaginary(place), imag);
    },
  };
}

function toChar(value: Value): Int {
  const expected = "one character bytes, bytearray, or an integer in range(256) expected";
  if (value instanceof PyBytes || value instanceof PyByteArray) {
    const bytes = readableBytes(value);
    if (bytes.length === 1) return bytes[0];
    throw typeError(`${expected}, not ${value instanceof PyBytes ? "bytes" : "bytearray"} of length ${bytes.length}`);
  }
  const code = intValue(value);
  if (code === undefined) throw typeError(`${expected}, not ${typeName(value)}`);
  if (code < 0 || code > 255) throw typeError("integer not in range(256)");
  return code;
}

function toWideChar(value: Value): Int {
  if (!isStr(value)) throw typeError(`a unicode character expected, not instance of ${typeName(value)}`);
  const points = codePointsOf(value);
  const length = encodeWide(value).length / wideCharSize();
  if (length !== 1) throw typeError(`a unicode character expected, not a string of length ${length}`);
  return points[0];
}

const POINTER = { size: POINTER_SIZE, alignment: POINTER_SIZE, shape: "uint64" } as const;

/** A pointer that also takes `None` and an integer. `contentOf` gives the bytes that another value is to point to. */
function pointer(follow: (address: Int) => Value, contentOf: (value: Value) => PyBytes): Description {
  return {
    ...POINTER,
    get(place) {
      const address = readPointer(place);
      return address === 0 ? None : follow(address);
    },
    set(place, value) {
      const address = value === None ? 0 : intValue(value);
      if (address !== undefined) return writePointer(place, address);
      const content = contentOf(value);
      writePointer(place, pinBytes(content));
      return content;
    },
  };
}

function narrowContent(value: Value): PyBytes {
  if (value instanceof PyBytes) return value;
  throw typeError(`bytes or integer address expected instead of ${typeName(value)} instance`);
}

function wideContent(value: Value): PyBytes {
  if (!isStr(value))
    throw typeError(`unicode string or integer address expected instead of ${typeName(value)} instance`);
  const encoded = encodeWide(value);
  const terminated = new Uint8Array(encoded.length + wideCharSize());
  terminated.set(encoded);
  return new PyBytes(terminated);
}

function noContent(): never {
  throw typeError("cannot be converted to pointer");
}

// biome-ignore format: a table
const INTEGERS: Readonly<Record<string, CScalar>> = {
  b: "int8", B: "uint8", h: "int16", H: "uint16", i: "int32", I: "uint32", l: "int64", L: "uint64", q: "int64",
  Q: "uint64",
};

function describe(code: string, isBigEndian: boolean): Description {
  switch (code) {
    case "f":
    case "d":
      return numeric(code === "f" ? "float32" : "float64", isBigEndian, (x) => new PyFloat(x as number), toFloat);
    case "?":
      return numeric("uint8", isBigEndian, Boolean, (value) => Number(isTrue(value)));
    case "v":
      return numeric("int16", isBigEndian, Boolean, (value) => (isTrue(value) ? -1 : 0));
    case "c":
      return numeric("int8", isBigEndian, (byte) => new PyBytes(Uint8Array.of(byte as number)), toChar);
    case "u":
      return {
        ...numeric(wideCharSize() === 2 ? "uint16" : "int32", isBigEndian, Number, toWideChar),
        get: (place) => decodeWide(bytesAt(place, wideCharSize()), false),
      };
    case "g":
      return {
        size: LONG_DOUBLE.size,
        alignment: LONG_DOUBLE.size,
        shape: undefined,
        get: (place) => new PyFloat(readLongDouble(place)),
        set: (place, value) => writeLongDouble(place, toFloat(value)),
      };
    case "F":
      return complex("float32", isBigEndian);
    case "D":
      return complex("float64", isBigEndian);
    case "G":
      return complex();
    case "z":
      return pointer((address) => new PyBytes(stringAt(address)), narrowContent);
    case "Z":
      return pointer(wideStringAt, wideContent);
    case "P":
      return pointer((address) => address, noContent);
    case "O":
      return {
        ...POINTER,
        get: (place) => objectOf(readPointer(place)),
        set(place, value) {
          writePointer(place, handleOf(value));
          return value;
        },
      };
    default:
      return numeric(INTEGERS[code], isBigEndian, (int) => int, toIndex);
  }
}

/** The types that Windows makes the same as smaller ones. */
const ON_WINDOWS: Readonly<Record<string, string>> = { l: "i", L: "I", g: "d" };

const scalars = new Map<string, Scalar>();

/** `code` is one of `SCALAR_CODES`. */
export function scalarFor(code: string, isBigEndian = false): Scalar {
  const { platform } = interpreter().host;
  const key = platform + (isBigEndian ? `>${code}` : code);
  const layout = (platform === "win32" && ON_WINDOWS[code]) || code;
  if (!scalars.has(key)) scalars.set(key, { code, ...describe(layout, isBigEndian) });
  return scalars.get(key) as Scalar;
}
