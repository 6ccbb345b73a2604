/** The parts of an IEEE 754 double, and exact conversions to and from it. */
import { bigBitLength } from "./int-arithmetic.ts";

const scratch = new DataView(new ArrayBuffer(8));

export const MIN_NORMAL = 2.2250738585072014e-308;

/** True for -0 and for a NaN with its sign set, too. */
export function hasSignBit(x: number): boolean {
  if (x < 0) return true;
  if (x > 0) return false;
  scratch.setFloat64(0, x);
  return scratch.getInt32(0) < 0;
}

export function copySign(x: number, signSource: number): number {
  return hasSignBit(x) === hasSignBit(signSource) ? x : -x;
}

export function isInfinite(x: number): boolean {
  return Math.abs(x) === Infinity;
}

export function floatToBits(x: number): bigint {
  scratch.setFloat64(0, x);
  return scratch.getBigUint64(0);
}

export function floatFromBits(bits: bigint): number {
  scratch.setBigUint64(0, bits);
  return scratch.getFloat64(0);
}

/** 2**exponent for -1022 to 1023. Built from bits, since engines do not promise an exact `**`. */
export function powerOfTwo(exponent: number): number {
  const power = knownPowers[exponent + 1023];
  return power === 0 ? buildPowerOfTwo(exponent) : power;
}

/** Filled on demand. Reading a double just written as two words would stall the processor. */
const knownPowers = new Float64Array(2048);

function buildPowerOfTwo(exponent: number): number {
  scratch.setInt32(0, (exponent + 1023) << 20);
  scratch.setInt32(4, 0);
  knownPowers[exponent + 1023] = scratch.getFloat64(0);
  return knownPowers[exponent + 1023];
}

/** The `e` with `2**(e-1) <= |x| < 2**e`, for a finite `x` other than zero. */
export function binaryExponent(x: number): number {
  scratch.setFloat64(0, x);
  const biased = (scratch.getInt32(0) >>> 20) & 0x7ff;
  return biased === 0 ? subnormalExponent(x) : biased - 1022;
}

function subnormalExponent(x: number): number {
  return binaryExponent(x * powerOfTwo(64)) - 64;
}

/** `x * 2**exponent`, rounded once. */
export function scaleByPowerOfTwo(x: number, exponent: number): number {
  return exponent >= -1022 && exponent <= 1023 ? x * powerOfTwo(exponent) : scaleFar(x, exponent);
}

function scaleFar(x: number, exponent: number): number {
  if (x === 0 || !Number.isFinite(x)) return x;
  const own = binaryExponent(x);
  const target = own + exponent;
  if (target > 1024) return x * Infinity;
  if (target < -1080) return x * 0;
  const fraction = x * powerOfTwo(-(own >> 1)) * powerOfTwo((own >> 1) - own);
  return fraction * powerOfTwo(target >> 1) * powerOfTwo(target - (target >> 1));
}

/** A finite `x` as `mantissa * 2**exponent`, where the mantissa is a safe integer. */
export function decomposeFloat(x: number): [mantissa: number, exponent: number] {
  if (x === 0) return [0, 0];
  const exponent = Math.max(binaryExponent(x) - 53, -1074);
  return [scaleByPowerOfTwo(x, -exponent), exponent];
}

/** As `decomposeFloat`, with the mantissa odd unless it is zero. */
export function decomposeToOdd(x: number): [mantissa: number, exponent: number] {
  let [mantissa, exponent] = decomposeFloat(x);
  while (mantissa !== 0 && (mantissa & 1) === 0) {
    mantissa /= 2;
    exponent++;
  }
  return [mantissa, exponent];
}

/** The double nearest to `mantissa * 2**exponent`, ties to even; infinite when out of range. */
export function composeFloat(mantissa: bigint, exponent: number): number {
  if (mantissa < 0n) return -composeFloat(-mantissa, exponent);
  const length = bigBitLength(mantissa);
  const dropped = Math.max(length - 53, -1074 - exponent);
  if (dropped <= 0) return scaleByPowerOfTwo(Number(mantissa), exponent);
  if (dropped > length) return 0;
  const withHalfBit = mantissa >> BigInt(dropped - 1);
  let kept = Number(withHalfBit >> 1n);
  if (withHalfBit & 1n && (kept % 2 === 1 || BigInt.asUintN(dropped - 1, mantissa) !== 0n)) kept++;
  return scaleByPowerOfTwo(kept, exponent + dropped);
}

/** The double nearest to the quotient of two positive ints; infinite when out of range. */
export function ratioToFloat(numerator: bigint, denominator: bigint): number {
  // At least 55 bits of quotient, and one more to record a remainder, make the single rounding right.
  const shift = 56 - (bigBitLength(numerator) - bigBitLength(denominator));
  const top = shift > 0 ? numerator << BigInt(shift) : numerator;
  const bottom = shift < 0 ? denominator << BigInt(-shift) : denominator;
  const quotient = top / bottom;
  return composeFloat((quotient << 1n) | (quotient * bottom === top ? 0n : 1n), -shift - 1);
}
