/** The circular functions and their inverses, almost always correctly rounded; `exponential.ts` says why. */
import { FIXED_ONE, fixedProduct, fixedSqrt, storePair } from "./fixed-point.ts";
import { productError, remainder, sumError } from "./rounding-errors.ts";

/** The table divides the circle into this many steps. */
const TURN = 256;
const QUARTER = TURN / 4;

/** One step in three parts. The first two have 33 bits, so their multiples are exact for angles below the limit. */
const STEP_HIGH = 1.5707963267341256 / QUARTER;
const STEP_MIDDLE = 6.077100506303966e-11 / QUARTER;
const STEP_LOW = 2.0222662487959506e-21 / QUARTER;
const MAX_REDUCED_ANGLE = 25000;

/** Below this, an odd function rounds to its argument. */
const TINY = 1e-9;

let sines: Float64Array | undefined;

function buildSines(): Float64Array {
  let stepCosine = 0n;
  for (let parts = 1; parts < QUARTER; parts *= 2) stepCosine = fixedSqrt((FIXED_ONE + stepCosine) / 2n);
  const stepSine = fixedSqrt(FIXED_ONE - fixedProduct(stepCosine, stepCosine));
  sines = new Float64Array(2 * TURN);
  let [previous, current] = [0n, stepSine];
  for (let j = 1; j <= QUARTER; j++) {
    if (j === QUARTER) current = FIXED_ONE;
    for (const index of [j, 2 * QUARTER - j]) {
      storePair(sines, index, current);
      storePair(sines, index + 2 * QUARTER, -current);
    }
    [previous, current] = [current, 2n * fixedProduct(stepCosine, current) - previous];
  }
  return sines;
}

/** The sine of `x` plus `shift` steps. It leaves its rounding error in `remainder`. */
function sineWithRemainder(x: number, shift: number): number {
  const table = sines ?? buildSines();
  const steps = Math.floor(x * (TURN / 2 / Math.PI) + 0.5) | 0;
  const coarse = x - steps * STEP_HIGH;
  const r = coarse - steps * STEP_MIDDLE;
  const rLow = sumError(coarse, -steps * STEP_MIDDLE, r) - steps * STEP_LOW;
  const sineIndex = 2 * ((steps + shift) & (TURN - 1));
  const cosineIndex = 2 * ((steps + shift + QUARTER) & (TURN - 1));
  const sin = table[sineIndex];
  const cos = table[cosineIndex];
  // sin(a + r) = sin a + r cos a + (cos r - 1) sin a + (sin r - r) cos a
  const square = r * r;
  const cosineRest = square * (-1 / 2 + square * (1 / 24 + square * (-1 / 720 + square * (1 / 40320)))) - r * rLow;
  const sineRest = rLow + r * square * (-1 / 6 + square * (1 / 120 - square * (1 / 5040)));
  const linear = cos * r;
  const high = sin + linear;
  const errors = linear - (high - sin) + productError(cos, r, linear);
  const low = errors + table[sineIndex + 1] + table[cosineIndex + 1] * r + cos * sineRest + sin * cosineRest;
  const result = high + low;
  remainder[0] = low - (result - high);
  return result;
}

function isReducible(x: number): boolean {
  const magnitude = Math.abs(x);
  return magnitude > TINY && magnitude < MAX_REDUCED_ANGLE;
}

export function sine(x: number): number {
  return isReducible(x) ? sineWithRemainder(x, 0) : Math.sin(x);
}

export function cosine(x: number): number {
  return isReducible(x) ? sineWithRemainder(x, QUARTER) : Math.cos(x);
}

export function tangent(x: number): number {
  if (!isReducible(x)) return Math.tan(x);
  const sin = sineWithRemainder(x, 0);
  const sinLow = remainder[0];
  const cos = sineWithRemainder(x, QUARTER);
  const quotient = sin / cos;
  const product = quotient * cos;
  return quotient + (sin - product - productError(quotient, cos, product) + sinLow - quotient * remainder[0]) / cos;
}

// Each inverse takes the engine's answer and corrects it by one step of Newton's method.

export function arcTangent2(y: number, x: number): number {
  const angle = Math.atan2(y, x);
  const size = Math.abs(x) + Math.abs(y);
  if (!(size > 1e-140 && size < 1e140 && Math.abs(angle) > 1e-140)) return angle;
  const sin = sineWithRemainder(angle, 0);
  const sinLow = remainder[0];
  const cos = sineWithRemainder(angle, QUARTER);
  const across = y * cos;
  const back = x * sin;
  const errors = productError(y, cos, across) - productError(x, sin, back) + y * remainder[0] - x * sinLow;
  return angle + (across - back + errors) / (x * cos + y * sin);
}

export function arcTangent(x: number): number {
  return arcTangent2(x, 1);
}

export function arcSine(x: number): number {
  const angle = Math.asin(x);
  if (!(Math.abs(x) > TINY && Math.abs(x) < 1)) return angle;
  return angle + (x - sineWithRemainder(angle, 0) - remainder[0]) / Math.sqrt((1 - x) * (1 + x));
}

export function arcCosine(x: number): number {
  const angle = Math.acos(x);
  if (!(Math.abs(x) < 1)) return angle;
  return angle - (x - sineWithRemainder(angle, QUARTER) - remainder[0]) / Math.sqrt((1 - x) * (1 + x));
}
