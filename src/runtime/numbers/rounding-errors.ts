/** The exact errors of rounded operations, with which a pair of doubles carries twice the precision. */

const SPLITTER = 134217729;

/** `a + b - sum`, where `sum` is the rounded `a + b` (Knuth). */
export function sumError(a: number, b: number, sum: number): number {
  const bPart = sum - a;
  return a - (sum - bPart) + (b - bPart);
}

/** The leading 26 bits of `x`, which must be below `2**996` (Veltkamp). */
export function upperHalf(x: number): number {
  const scaled = x * SPLITTER;
  return scaled - (scaled - x);
}

/** `a * b - product`, where `product` is the rounded `a * b` and nothing overflows or underflows (Dekker). */
export function productError(a: number, b: number, product: number): number {
  const aHigh = upperHalf(a);
  const bHigh = upperHalf(b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** Where a function named `...WithRemainder` leaves the low half of its result, which saves allocating a pair. */
export const remainder = new Float64Array(1);
