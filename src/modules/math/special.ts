/** The gamma and error functions. They work in pairs of doubles, so plain formulas give results good to the last bit. */
import { copySign, cosine, logarithm, sine } from "../../runtime/index.ts";
import { factorial } from "./combinatorics.ts";
import { Pair } from "./pair.ts";

const ONE = new Pair(1);
const PI = new Pair(Math.PI, 1.2246467991473532e-16);
const SQRT_PI = new Pair(1.772453850905516, -7.666586499825799e-17);
const LOG_SQRT_TWO_PI = new Pair(0.9189385332046728, -3.8782941580672414e-17);

/** `B(2n) / (2n (2n - 1))`, the coefficients of Stirling's series. */
const STIRLING = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360, 1 / 156, -3617 / 122400];
const STIRLING_START = 16;
const MAX_GAMMA_ARGUMENT = 172;

function logGammaOfPositive(x: number): Pair {
  let z = new Pair(x);
  let logShift = new Pair(0);
  if (x < STIRLING_START) {
    let rising = ONE;
    for (z = z.plus(ONE); z.high < STIRLING_START; z = z.plus(ONE)) rising = rising.times(z);
    logShift = rising.log().plus(new Pair(x).log());
  }
  const inverseSquare = 1 / (z.high * z.high);
  const rest = STIRLING.reduceRight((sum, coefficient, n) => (n === 0 ? sum : (sum + coefficient) * inverseSquare), 0);
  const series = ONE.over(new Pair(12)).plus(new Pair(rest)).over(z);
  return z.minus(new Pair(0.5)).times(z.log()).minus(z).plus(LOG_SQRT_TWO_PI).plus(series).minus(logShift);
}

/** By the reflection formula, for a negative `x` that is no integer. */
function logGammaOfNegative(x: number): Pair {
  const distance = new Pair(Math.abs(x - Math.round(x)));
  const angle = PI.times(distance);
  const sinc = angle.high < 1e-9 ? ONE : new Pair(sine(angle.high), cosine(angle.high) * angle.low).over(angle);
  return sinc.log().plus(distance.log()).plus(new Pair(-x).log()).plus(logGammaOfPositive(-x)).negated();
}

/** For a finite `x` that is no pole. */
export function logGamma(x: number): number {
  if (x === 1 || x === 2) return 0;
  if (x > 1e290) return x * (logarithm(x) - 1);
  return (x > 0 ? logGammaOfPositive(x) : logGammaOfNegative(x)).high;
}

/** For a finite `x` that is no pole. */
export function gamma(x: number): number {
  if (x >= MAX_GAMMA_ARGUMENT) return Infinity;
  if (Number.isInteger(x)) return Number(factorial(x - 1));
  if (x > 0) return logGammaOfPositive(x).exp();
  const magnitude = logGammaOfNegative(x).exp();
  return Math.floor(x) % 2 === 0 ? magnitude : -magnitude;
}

/** The Taylor series serves below this, the continued fraction above. */
const SERIES_LIMIT = 2.5;
const ERFC_VANISHES = 28;

function erfBySeries(x: number): Pair {
  const factor = new Pair(x).times(new Pair(-x));
  let term = ONE;
  let sum = ONE;
  for (let n = 1; Math.abs(term.high) > 1e-22; n++) {
    term = term.times(factor).over(new Pair(n));
    sum = sum.plus(term.over(new Pair(2 * n + 1)));
  }
  return sum.over(SQRT_PI).times(new Pair(2 * x));
}

/** Laplace's continued fraction. Only its outer levels need more than double precision. */
function erfcByFraction(x: number): number {
  if (x > ERFC_VANISHES) return 0;
  let inner = x;
  for (let level = 14 + Math.ceil(340 / (x * x)); level > 2; level--) inner = x + level / 2 / inner;
  const pairX = new Pair(x);
  const denominator = pairX.plus(new Pair(0.5).over(new Pair(x, 1 / inner)));
  return pairX.times(pairX).plus(denominator.times(SQRT_PI).log()).negated().exp();
}

export function erf(x: number): number {
  const magnitude = Math.abs(x);
  if (!(magnitude > 1e-200)) return x * (2 / SQRT_PI.high);
  return magnitude < SERIES_LIMIT ? erfBySeries(x).high : copySign(1 - erfcByFraction(magnitude), x);
}

export function erfc(x: number): number {
  if (Number.isNaN(x)) return x;
  if (Math.abs(x) < SERIES_LIMIT) return ONE.minus(erfBySeries(x)).high;
  return x > 0 ? erfcByFraction(x) : 2 - erfcByFraction(-x);
}
