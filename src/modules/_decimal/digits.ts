/** Decimal digits of bigints that are not negative. */
import { bigBitLength, MAX_INT_BITS, memoryError } from "../../runtime/index.ts";

export const BITS_PER_DIGIT = Math.LN10 / Math.LN2;
export const MAX_TABLED_POWER = 400;

const smallPowers: bigint[] = [1n];
/** Work at a high precision asks for much the same power again and again. */
let lastPower = { exponent: 0, value: 1n };

export function checkDigitCount(count: number): void {
  if (count * BITS_PER_DIGIT > MAX_INT_BITS) throw memoryError();
}

export function powerOfTen(exponent: number): bigint {
  if (exponent <= MAX_TABLED_POWER) {
    while (smallPowers.length <= exponent) smallPowers.push(smallPowers[smallPowers.length - 1] * 10n);
    return smallPowers[exponent];
  }
  checkDigitCount(exponent);
  const gap = exponent - lastPower.exponent;
  if (Math.abs(gap) > MAX_TABLED_POWER) lastPower = { exponent, value: (5n ** BigInt(exponent)) << BigInt(exponent) };
  else if (gap !== 0) return shiftDigits(lastPower.value, gap);
  return lastPower.value;
}

/** `value * 10**count`, truncated. */
export function shiftDigits(value: bigint, count: number): bigint {
  if (count === 0 || value === 0n) return value;
  return count > 0 ? value * powerOfTen(count) : value / powerOfTen(-count);
}

/** The logarithm of a positive value, to about double precision. */
export function roughLog10(value: bigint): number {
  const float = Number(value);
  if (float < Infinity) return Math.log10(float);
  const dropped = bigBitLength(value) - 64;
  return Math.log10(Number(value >> BigInt(dropped))) + dropped / BITS_PER_DIGIT;
}

/** Zero has one digit. */
export function digitCount(value: bigint): number {
  if (value === 0n) return 1;
  const log = roughLog10(value);
  const nearest = Math.round(log);
  if (Math.abs(log - nearest) > 1e-6) return Math.floor(log) + 1;
  return value >= powerOfTen(nearest) ? nearest + 1 : nearest;
}

export function smallDigitCount(value: number): number {
  let count = 1;
  for (let power = 10; power <= value; power *= 10) count++;
  return count;
}

export function hasAtMostDigits(value: bigint, count: number): boolean {
  return count <= MAX_TABLED_POWER ? value < powerOfTen(count) : digitCount(value) <= count;
}

export function lowDigits(value: bigint, count: number): bigint {
  return hasAtMostDigits(value, count) ? value : value % powerOfTen(count);
}

/** Removes up to `limit` final zeros from a positive value, and says how many. */
export function stripZeros(value: bigint, limit = Infinity): [rest: bigint, removed: number] {
  if (limit <= 0 || value % 10n !== 0n) return [value, 0];
  let removed = 0;
  for (let step = 1 << (31 - Math.clz32(Math.min(limit, digitCount(value)))); step > 0; step >>= 1) {
    if (removed + step > limit || value % powerOfTen(step) !== 0n) continue;
    value /= powerOfTen(step);
    removed += step;
  }
  return [value, removed];
}
