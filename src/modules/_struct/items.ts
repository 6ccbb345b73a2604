/** How each format character turns a value into bytes, and back. */
import {
  bytesOfRange,
  Exception,
  errorWithMessage,
  floatToHalfBits,
  halfBitsToFloat,
  hasIndex,
  type Int,
  interpreterState,
  intFitsBytes,
  intFromBytes,
  intToBytes,
  isTrue,
  narrowToSingle,
  newExceptionClass,
  PyByteArray,
  PyBytes,
  PyComplex,
  type PyException,
  PyFloat,
  readableBytes,
  suppress,
  toComplex,
  toFloat,
  toIndex,
  type Value,
} from "../../runtime/index.ts";

export const errorClass = interpreterState(() => newExceptionClass("struct.error"));

export function structError(message: string): PyException {
  return errorWithMessage(errorClass(), message);
}

/** One kind of item, with its size and byte order settled. `write` is given zeroed memory. */
export interface ItemCodec {
  readonly size: number;
  read(bytes: Uint8Array, offset: number): Value;
  write(bytes: Uint8Array, offset: number, value: Value): void;
}

export class IntegerCodec implements ItemCodec {
  private readonly signed: boolean;
  private readonly min: number;
  private readonly max: number;

  constructor(
    private readonly code: string,
    readonly size: number,
    private readonly littleEndian: boolean,
  ) {
    this.signed = code >= "a";
    const half = 2 ** (8 * size - 1);
    this.min = this.signed || code === "P" ? -half : 0;
    this.max = (this.signed ? half : 2 * half) - 1;
  }

  read(bytes: Uint8Array, offset: number): Int {
    const step = this.littleEndian ? -1 : 1;
    const first = this.littleEndian ? offset + this.size - 1 : offset;
    let value = this.signed && bytes[first] >= 128 ? -1 : 0;
    for (let i = 0; i < this.size; i++) value = value * 256 + bytes[first + i * step];
    if (Number.isSafeInteger(value)) return value;
    return intFromBytes(bytes.subarray(offset, offset + this.size), this.littleEndian, this.signed);
  }

  write(bytes: Uint8Array, offset: number, item: Value): void {
    if (!hasIndex(item)) throw structError("required argument is not an integer");
    const value = toIndex(item);
    if (typeof value === "bigint") {
      if (!intFitsBytes(value, this.size, this.signed || (value < 0 && this.min < 0))) throw this.rangeError();
      bytes.set(intToBytes(value, this.size, this.littleEndian), offset);
      return;
    }
    if (value < this.min || value > this.max) throw this.rangeError();
    const step = this.littleEndian ? 1 : -1;
    const first = this.littleEndian ? offset : offset + this.size - 1;
    for (let i = 0, rest = value; i < this.size; i++, rest = Math.floor(rest / 256)) bytes[first + i * step] = rest;
  }

  private rangeError(): PyException {
    if (this.code === "P") return structError("int too large to convert");
    const max = BigInt(this.max + 1) - 1n;
    return structError(`'${this.code}' format requires ${BigInt(this.min)} <= number <= ${max}`);
  }
}

const scratch = new DataView(new ArrayBuffer(8));

export class FloatCodec implements ItemCodec {
  constructor(
    readonly size: number,
    private readonly littleEndian: boolean,
  ) {}

  read(bytes: Uint8Array, offset: number): PyFloat {
    for (let i = 0; i < this.size; i++) scratch.setUint8(i, bytes[offset + i]);
    if (this.size === 8) return new PyFloat(scratch.getFloat64(0, this.littleEndian));
    if (this.size === 4) return new PyFloat(scratch.getFloat32(0, this.littleEndian));
    return new PyFloat(halfBitsToFloat(scratch.getUint16(0, this.littleEndian)));
  }

  write(bytes: Uint8Array, offset: number, item: Value): void {
    const value = item instanceof PyFloat ? item.value : suppress(Exception, () => toFloat(item));
    if (value === undefined) throw structError("required argument is not a float");
    this.writeNumber(bytes, offset, value);
  }

  writeNumber(bytes: Uint8Array, offset: number, value: number): void {
    if (this.size === 8) scratch.setFloat64(0, value, this.littleEndian);
    else if (this.size === 4) scratch.setFloat32(0, narrowToSingle(value), this.littleEndian);
    else scratch.setUint16(0, floatToHalfBits(value), this.littleEndian);
    for (let i = 0; i < this.size; i++) bytes[offset + i] = scratch.getUint8(i);
  }
}

export class ComplexCodec implements ItemCodec {
  readonly size: number;

  constructor(private readonly part: FloatCodec) {
    this.size = 2 * part.size;
  }

  read(bytes: Uint8Array, offset: number): PyComplex {
    return new PyComplex(this.part.read(bytes, offset).value, this.part.read(bytes, offset + this.part.size).value);
  }

  write(bytes: Uint8Array, offset: number, item: Value): void {
    const value = suppress(Exception, () => toComplex(item));
    if (value === undefined) throw structError("required argument is not a complex");
    this.part.writeNumber(bytes, offset, value.real);
    this.part.writeNumber(bytes, offset + this.part.size, value.imag);
  }
}

export const boolCodec: ItemCodec = {
  size: 1,
  read: (bytes, offset) => bytes[offset] !== 0,
  write(bytes, offset, item) {
    bytes[offset] = isTrue(item) ? 1 : 0;
  },
};

export const charCodec: ItemCodec = {
  size: 1,
  read: (bytes, offset) => copyOut(bytes, offset, 1),
  write(bytes, offset, item) {
    if (!(item instanceof PyBytes) || item.bytes.length !== 1) {
      throw structError("char format requires a bytes object of length 1");
    }
    bytes[offset] = item.bytes[0];
  },
};

function copyOut(bytes: Uint8Array, offset: number, length: number): PyBytes {
  return bytesOfRange(bytes, offset, offset + length);
}

/** "s", or "p", whose first byte holds its length. */
export class StringCodec implements ItemCodec {
  private readonly headerSize: number;

  constructor(
    private readonly code: "s" | "p",
    readonly size: number,
  ) {
    this.headerSize = code === "p" && size > 0 ? 1 : 0;
  }

  read(bytes: Uint8Array, offset: number): PyBytes {
    const length = this.headerSize === 0 ? this.size : Math.min(bytes[offset], this.size - 1);
    return copyOut(bytes, offset + this.headerSize, length);
  }

  write(bytes: Uint8Array, offset: number, item: Value): void {
    if (!(item instanceof PyBytes) && !(item instanceof PyByteArray)) {
      throw structError(`argument for '${this.code}' must be a bytes object`);
    }
    const kept = readableBytes(item).subarray(0, this.size - this.headerSize);
    bytes.set(kept, offset + this.headerSize);
    if (this.headerSize > 0) bytes[offset] = Math.min(kept.length, 255);
  }
}
