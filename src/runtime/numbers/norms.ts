/** Lengths of vectors. The engine's `Math.hypot` is slower and less accurate. */
import { binaryExponent, scaleByPowerOfTwo } from "./float-bits.ts";
import { productError, sumError } from "./rounding-errors.ts";

/** C's `hypot`. */
export function hypotenuse(x: number, y: number): number {
  const larger = Math.max(Math.abs(x), Math.abs(y));
  if (!(larger > 1e-140 && larger < 1e140)) return euclideanNorm([x, y]);
  const xSquared = x * x;
  const ySquared = y * y;
  const sum = xSquared + ySquared;
  return sqrtOfSum(
    sum,
    sumError(xSquared, ySquared, sum) + productError(x, x, xSquared) + productError(y, y, ySquared),
  );
}

/** The length of a vector, almost always correctly rounded. */
export function euclideanNorm(coordinates: readonly number[]): number {
  let largest = 0;
  for (const coordinate of coordinates) {
    if (Math.abs(coordinate) === Infinity) return Infinity;
    largest = Math.max(largest, Math.abs(coordinate));
  }
  if (!(largest > 0)) return largest;
  const exponent = binaryExponent(largest);
  let sum = 0;
  let error = 0;
  for (const coordinate of coordinates) {
    const scaled = scaleByPowerOfTwo(coordinate, -exponent);
    const square = scaled * scaled;
    const next = sum + square;
    error += sumError(sum, square, next) + productError(scaled, scaled, square);
    sum = next;
  }
  return scaleByPowerOfTwo(sqrtOfSum(sum, error), exponent);
}

/** The square root of `high + low`, where `low` is tiny: the root of `high` and one step of Newton's method. */
function sqrtOfSum(high: number, low: number): number {
  const root = Math.sqrt(high);
  const square = root * root;
  return root + (high - square - productError(root, root, square) + low) / (2 * root);
}
