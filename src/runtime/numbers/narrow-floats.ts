/** IEEE 754 half and single precision, as `struct`, `array` and `memoryview` store them. */
import { overflowError } from "../core/index.ts";
import { roundHalfEven } from "./float-arithmetic.ts";
import { binaryExponent, floatFromBits, floatToBits, hasSignBit, powerOfTwo } from "./float-bits.ts";

const HALF_SIGN = 0x8000;
const HALF_INFINITY = 0x7c00;
const HALF_QUIET_NAN = 0x7e00;
const HALF_FRACTION = 0x3ff;
/** From the fraction of a half to that of a double. */
const FRACTION_SHIFT = 42n;

export function floatToHalfBits(x: number): number {
  const sign = hasSignBit(x) ? HALF_SIGN : 0;
  const magnitude = Math.abs(x);
  if (magnitude === 0) return sign;
  if (magnitude === Infinity) return sign | HALF_INFINITY;
  if (Number.isNaN(x)) {
    const payload = Number(floatToBits(x) >> FRACTION_SHIFT) & HALF_FRACTION;
    return sign | (payload === 0 ? HALF_QUIET_NAN : HALF_INFINITY | payload);
  }
  const exponent = Math.max(binaryExponent(magnitude) - 1, -14);
  // The leading one, and any carry from rounding, add themselves to the exponent field.
  const bits = (exponent + 14) * 1024 + roundHalfEven(magnitude * powerOfTwo(10 - exponent));
  if (bits >= HALF_INFINITY) throw overflowError("float too large to pack with e format");
  return sign | bits;
}

export function halfBitsToFloat(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = bits & HALF_FRACTION;
  if (exponent === 31)
    return floatFromBits(((bits & HALF_SIGN ? 0xfffn : 0x7ffn) << 52n) | (BigInt(fraction) << FRACTION_SHIFT));
  const magnitude = exponent === 0 ? fraction * powerOfTwo(-24) : (fraction + 1024) * powerOfTwo(exponent - 25);
  return bits & HALF_SIGN ? -magnitude : magnitude;
}

/** Rounds to single precision, refusing a finite value that would become infinite. */
export function narrowToSingle(x: number): number {
  const single = Math.fround(x);
  if (Number.isFinite(x) && !Number.isFinite(single)) throw overflowError("float too large to pack with f format");
  return single;
}
