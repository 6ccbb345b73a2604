/**
 * `exp`, `log` and `pow`, within 0.51 units in the last place. The engine's own are up to a whole unit off, so their
 * last digit often differs from the one that CPython gets from the C library.
 */
import { FIXED_ONE, fixedProduct, fixedSqrt, storePair } from "./fixed-point.ts";
import { binaryExponent, MIN_NORMAL, powerOfTwo, scaleByPowerOfTwo } from "./float-bits.ts";
import { productError, remainder, sumError } from "./rounding-errors.ts";

const STEPS = 128;

/** The high part has 32 bits, so that its small multiples are exact. */
const LN2_HIGH = 0.6931471803691238;
const LN2_LOW = 1.9082149292705877e-10;

/** `2**(j/128)`. */
let powersOfTwo: Float64Array | undefined;
/** `log(j/128)`, for `j/128` between the square roots of 1/2 and 2. */
let logarithms: Float64Array | undefined;

function buildPowersOfTwo(): Float64Array {
  let step = 2n * FIXED_ONE;
  for (let parts = 1; parts < STEPS; parts *= 2) step = fixedSqrt(step);
  powersOfTwo = new Float64Array(2 * STEPS);
  for (let j = 0, power = FIXED_ONE; j < STEPS; j++, power = fixedProduct(power, step))
    storePair(powersOfTwo, j, power);
  return powersOfTwo;
}

/** `log((j+1)/j)`, by the series of `2 atanh(1/(2j+1))`. */
function logarithmStep(j: number): bigint {
  const odd = BigInt(2 * j + 1);
  let sum = 0n;
  for (let term = FIXED_ONE / odd, n = 1n; term > 0n; term /= odd * odd, n += 2n) sum += term / n;
  return 2n * sum;
}

function buildLogarithms(): Float64Array {
  const [first, last] = [90, 182];
  logarithms = new Float64Array(2 * (last + 1));
  for (let j = STEPS, value = 0n; j <= last; value += logarithmStep(j++)) storePair(logarithms, j, value);
  for (let j = STEPS, value = 0n; j >= first; value -= logarithmStep(--j)) storePair(logarithms, j, value);
  return logarithms;
}

/** `exp(high + low)`, where `low` is tiny beside `high`. */
export function expOfPair(high: number, low: number): number {
  if (!(Math.abs(high) < 750)) return Math.exp(high);
  const table = powersOfTwo ?? buildPowersOfTwo();
  const steps = Math.floor(high * (STEPS / Math.LN2) + 0.5) | 0;
  const r = high - steps * (LN2_HIGH / STEPS) + (low - steps * (LN2_LOW / STEPS));
  const excess = r + r * r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720)))));
  const index = 2 * (steps & (STEPS - 1));
  return scaleByPowerOfTwo(table[index] + (table[index + 1] + table[index] * excess), steps >> 7);
}

export function exponential(x: number): number {
  return expOfPair(x, 0);
}

/** The logarithm of a positive finite number. It leaves its rounding error in `remainder`. */
export function logWithRemainder(x: number): number {
  const table = logarithms ?? buildLogarithms();
  // A subnormal number has too few bits for this product to place it.
  const exponent =
    x < MIN_NORMAL ? binaryExponent(x * powerOfTwo(64) * Math.SQRT1_2) - 64 : binaryExponent(x * Math.SQRT1_2);
  const fraction = scaleByPowerOfTwo(x, -exponent);
  // log(fraction) = log(centre) + 2 atanh(s), for s = (fraction - centre) / (fraction + centre).
  const j = (fraction * STEPS + 0.5) | 0;
  const centre = j / STEPS;
  const sum = fraction + centre;
  const inverse = 1 / sum;
  const s = (fraction - centre) * inverse;
  const product = s * sum;
  const sLow =
    (fraction - centre - product - productError(s, sum, product) - s * sumError(fraction, centre, sum)) * inverse;
  const square = s * s;
  const series = 2 * sLow + square * (2 * sLow + s * (2 / 3 + square * (2 / 5 + square * (2 / 7 + square * (2 / 9)))));
  const octaves = exponent * LN2_HIGH;
  const coarse = octaves + table[2 * j];
  const high = coarse + 2 * s;
  const errors = sumError(octaves, table[2 * j], coarse) + sumError(coarse, 2 * s, high);
  const low = errors + table[2 * j + 1] + exponent * LN2_LOW + series;
  const result = high + low;
  remainder[0] = low - (result - high);
  return result;
}

export function logarithm(x: number): number {
  return x > 0 && x < Infinity ? logWithRemainder(x) : Math.log(x);
}

function scaledLogarithm(x: number, factor: number, factorLow: number): number {
  if (!(x > 0 && x < Infinity)) return Math.log(x);
  const log = logWithRemainder(x);
  const product = log * factor;
  return product + (productError(log, factor, product) + log * factorLow + remainder[0] * factor);
}

export function binaryLogarithm(x: number): number {
  return scaledLogarithm(x, Math.LOG2E, 2.0355273740931033e-17);
}

export function decimalLogarithm(x: number): number {
  return scaledLogarithm(x, Math.LOG10E, 1.098319650216765e-17);
}

/** C's `pow`. */
export function realPower(base: number, exponent: number): number {
  if (exponent === 2) return base * base;
  if (exponent === 0.5 && base > 0) return Math.sqrt(base);
  if (Math.abs(exponent) === 1.5 && base > 1e-90 && base < 1e90) return threeHalvesPower(base, exponent < 0);
  return generalPower(base, exponent);
}

/** Inverse-square laws make this power common, and a square root is much cheaper than a logarithm. */
function threeHalvesPower(base: number, isInverse: boolean): number {
  const root = Math.sqrt(base);
  const square = root * root;
  const high = base * root;
  const low = productError(base, root, high) + (base - square - productError(root, root, square)) * root * 0.5;
  return isInverse ? inverseOfPair(high, low) : high + low;
}

function inverseOfPair(high: number, low: number): number {
  const inverse = 1 / high;
  const product = inverse * high;
  return inverse + inverse * (1 - product - productError(inverse, high, product) - inverse * low);
}

const MAX_MULTIPLIED_EXPONENT = 40;

function generalPower(base: number, exponent: number): number {
  const magnitude = Math.abs(base);
  if (base === 1 || (base === -1 && Math.abs(exponent) === Infinity)) return 1;
  if (!(magnitude > 0 && magnitude < Infinity && Math.abs(exponent) < 1e30)) return base ** exponent;
  if (exponent === -1) return 1 / base;
  const isWhole = Number.isInteger(exponent);
  if (isWhole && exponent > 0 && exponent <= MAX_MULTIPLIED_EXPONENT && magnitude > 1e-7 && magnitude < 1e7) {
    return multipliedPower(base, exponent);
  }
  if (base < 0 && !isWhole) return Number.NaN;
  const log = logWithRemainder(magnitude);
  const product = log * exponent;
  const power = expOfPair(product, productError(log, exponent, product) + remainder[0] * exponent);
  return base < 0 && exponent % 2 !== 0 ? -power : power;
}

/** Square and multiply in pairs of doubles. Unlike the way through logarithms, it gets exact ties right. */
function multipliedPower(base: number, exponent: number): number {
  let high = base;
  let low = 0;
  for (let bit = 30 - Math.clz32(exponent); bit >= 0; bit--) {
    const square = high * high;
    low = productError(high, high, square) + 2 * high * low;
    high = square;
    if ((exponent >> bit) & 1) {
      high = square * base;
      low = productError(square, base, high) + low * base;
    }
  }
  return high + low;
}
