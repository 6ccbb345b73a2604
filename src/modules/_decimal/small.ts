/**
 * The usual operations on coefficients that are safe integers, which is several times quicker than on bigints. Each
 * gives `undefined` unless its result is plain: within the precision and the normal range.
 */
import { type Context, Decimal, INEXACT, ROUNDED, type Rounding, roundsAway } from "./value.ts";

const POWERS = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
const MAX_DIGITS = 15;

/** Anything too large, a NaN included, fails the first test. Whatever passes it was computed exactly. */
function plain(negative: boolean, coefficient: number, exponent: number, context: Context): Decimal | undefined {
  const fits = coefficient < POWERS[Math.min(context.precision, MAX_DIGITS)];
  if (!fits || exponent < context.minExponent || exponent > context.topExponent) return undefined;
  return new Decimal(negative, coefficient < 2 ** 30 ? coefficient | 0 : coefficient, exponent);
}

/** The signed coefficient at a lower exponent, or NaN where that has too many digits. */
function signedAt(x: Decimal, exponent: number): number {
  const zeros = x.exponent - exponent;
  const scaled = zeros <= MAX_DIGITS ? x.small * POWERS[zeros] : Infinity;
  if (scaled >= POWERS[MAX_DIGITS]) return Number.NaN;
  return x.negative ? -scaled : scaled;
}

/** `sign` is -1 to subtract. */
export function addSmall(a: Decimal, b: Decimal, context: Context, sign = 1): Decimal | undefined {
  const exponent = Math.min(a.exponent, b.exponent);
  const sum = signedAt(a, exponent) + sign * signedAt(b, exponent);
  // The sign of a zero sum has rules of its own.
  if (sum === 0 && (a.negative || b.negative || sign < 0)) return undefined;
  return plain(sum < 0, Math.abs(sum), exponent, context);
}

export function multiplySmall(a: Decimal, b: Decimal, context: Context): Decimal | undefined {
  return plain(a.negative !== b.negative, a.small * b.small, a.exponent + b.exponent, context);
}

export function quantizeSmall(x: Decimal, exponent: number, context: Context, rounding: Rounding): Decimal | undefined {
  const dropped = exponent - x.exponent;
  if (dropped <= 0) return plain(x.negative, Math.abs(signedAt(x, exponent)), exponent, context);
  if (dropped > MAX_DIGITS || x.small === Infinity) return undefined;
  if (x.small === 0) return plain(x.negative, 0, exponent, context);
  const unit = POWERS[dropped];
  const kept = Math.floor(x.small / unit);
  const rest = x.small - kept * unit;
  const lastDigit = kept - Math.floor(kept / 10) * 10;
  const goesUp = rest !== 0 && roundsAway(rounding, x.negative, lastDigit | 0, 2 * rest - unit);
  const result = plain(x.negative, goesUp ? kept + 1 : kept, exponent, context);
  if (result !== undefined) context.status |= rest === 0 ? ROUNDED : INEXACT | ROUNDED;
  return result;
}

/** The sign of `a - b`, or NaN if that takes more work. */
export function orderSmall(a: Decimal, b: Decimal): number {
  const exponent = Math.min(a.exponent, b.exponent);
  return Math.sign(signedAt(a, exponent) - signedAt(b, exponent)) + 0;
}
