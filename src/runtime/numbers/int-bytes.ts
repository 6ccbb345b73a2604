/** Ints as strings of bytes, in two's complement. */
import { type Int, normalizeInt } from "../core/index.ts";
import { intBitLength, intInvert, toBig } from "./int-arithmetic.ts";

/** As many bytes as always make a safe integer. */
const SAFE_BYTES = 6;

export function intFitsBytes(value: Int, length: number, signed: boolean): boolean {
  if (value === 0) return true;
  if (value < 0) return signed && intBitLength(intInvert(value)) < length * 8;
  return intBitLength(value) + (signed ? 1 : 0) <= length * 8;
}

/** The low `length` bytes of the value. */
export function intToBytes(value: Int, length: number, littleEndian: boolean): Uint8Array {
  const bytes = new Uint8Array(length);
  if (typeof value === "number") {
    for (let i = 0, rest = value; i < length; i++, rest = Math.floor(rest / 256)) bytes[i] = rest;
  } else {
    const digits = BigInt.asUintN(length * 8, toBig(value)).toString(16);
    for (let i = 0, end = digits.length; end > 0; i++, end -= 2) {
      bytes[i] = hexDigitAt(digits, end - 1) | (end > 1 ? hexDigitAt(digits, end - 2) << 4 : 0);
    }
  }
  return littleEndian ? bytes : bytes.reverse();
}

function hexDigitAt(digits: string, index: number): number {
  const code = digits.charCodeAt(index);
  return code - (code < 97 ? 48 : 87);
}

export function intFromBytes(bytes: Uint8Array, littleEndian: boolean, signed: boolean): Int {
  const { length } = bytes;
  if (length === 0) return 0;
  const first = littleEndian ? length - 1 : 0;
  const step = littleEndian ? -1 : 1;
  if (length <= SAFE_BYTES) {
    let value = signed && bytes[first] >= 128 ? -1 : 0;
    for (let i = 0; i < length; i++) value = value * 256 + bytes[first + i * step];
    return value;
  }
  const magnitude = joinBytes(bytes, first, step, length);
  return normalizeInt(signed ? BigInt.asIntN(length * 8, magnitude) : magnitude);
}

/** Reads `count` bytes from the most significant on, by halves so that the cost stays near linear. */
function joinBytes(bytes: Uint8Array, first: number, step: number, count: number): bigint {
  if (count <= SAFE_BYTES) {
    let value = 0;
    for (let i = 0; i < count; i++) value = value * 256 + bytes[first + i * step];
    return BigInt(value);
  }
  const lowCount = count >> 1;
  const highCount = count - lowCount;
  const high = joinBytes(bytes, first, step, highCount);
  return (high << BigInt(lowCount * 8)) | joinBytes(bytes, first + highCount * step, step, lowCount);
}
