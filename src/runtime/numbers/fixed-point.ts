/** Fixed-point arithmetic on bigints, from which the tables of the elementary functions are built on first use. */
import { powerOfTwo } from "./float-bits.ts";
import { bigSqrt } from "./int-arithmetic.ts";

const FRACTION_BITS = 128n;

export const FIXED_ONE = 1n << FRACTION_BITS;

export function fixedProduct(a: bigint, b: bigint): bigint {
  return (a * b) >> FRACTION_BITS;
}

export function fixedSqrt(a: bigint): bigint {
  return bigSqrt(a << FRACTION_BITS);
}

/** Stores the value as entry `index` of a table of pairs: the nearest double, then what that leaves. */
export function storePair(table: Float64Array, index: number, value: bigint): void {
  const unit = powerOfTwo(-Number(FRACTION_BITS));
  const high = Number(value);
  table[2 * index] = high * unit;
  table[2 * index + 1] = Number(value - BigInt(high)) * unit;
}
