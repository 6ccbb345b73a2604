/** Addition, multiplication, the divisions and the square root. */
import { bigSqrt } from "../../runtime/index.ts";
import { hasAtMostDigits, MAX_TABLED_POWER, shiftDigits, stripZeros } from "./digits.ts";
import { fit, propagateNaN } from "./rounding.ts";
import { addSmall, multiplySmall } from "./small.ts";
import {
  CLAMPED,
  type Context,
  Decimal,
  DIVISION_BY_ZERO,
  DIVISION_IMPOSSIBLE,
  DIVISION_UNDEFINED,
  INVALID_OPERATION,
  infinity,
} from "./value.ts";

export function add(a: Decimal, b: Decimal, context: Context): Decimal {
  return addSmall(a, b, context) ?? addAny(a, b, context);
}

function addAny(a: Decimal, b: Decimal, context: Context): Decimal {
  if (!a.isFinite || !b.isFinite) return propagateNaN(context, a, b) ?? addInfinite(a, b, context);
  if (a.exponent < b.exponent) return addAny(b, a, context);
  if (a.exponent - b.exponent > MAX_TABLED_POWER && !a.isZero) b = withinReach(b, a, context.precision);
  const aligned = shiftDigits(a.coefficient, a.exponent - b.exponent);
  if (a.negative === b.negative) return fit(new Decimal(a.negative, aligned + b.coefficient, b.exponent), context);
  const difference = aligned - b.coefficient;
  if (difference < 0n) return fit(new Decimal(b.negative, -difference, b.exponent), context);
  const negative = difference === 0n ? context.rounding === "ROUND_FLOOR" : a.negative;
  return fit(new Decimal(negative, difference, b.exponent), context);
}

/** An addend far below the last digit of the sum only sways its rounding, which a nearer one does as well. */
function withinReach(small: Decimal, large: Decimal, precision: number): Decimal {
  const horizon = Math.min(large.exponent - 1, large.adjusted - precision - 2);
  return small.adjusted < horizon ? new Decimal(small.negative, small.isZero ? 0n : 1n, horizon) : small;
}

function addInfinite(a: Decimal, b: Decimal, context: Context): Decimal {
  if (a.isInfinite && b.isInfinite && a.negative !== b.negative) return context.fail();
  return a.isInfinite ? a : b;
}

export function subtract(a: Decimal, b: Decimal, context: Context): Decimal {
  return addSmall(a, b, context, -1) ?? add(a, b.isNaN ? b : b.withSign(!b.negative), context);
}

function exactProduct(a: Decimal, b: Decimal, context: Context): Decimal {
  const negative = a.negative !== b.negative;
  if (a.isFinite && b.isFinite) return new Decimal(negative, a.coefficient * b.coefficient, a.exponent + b.exponent);
  return propagateNaN(context, a, b) ?? (a.isZero || b.isZero ? context.fail() : infinity(negative));
}

export function multiply(a: Decimal, b: Decimal, context: Context): Decimal {
  return multiplySmall(a, b, context) ?? fit(exactProduct(a, b, context), context);
}

export function fusedMultiplyAdd(a: Decimal, b: Decimal, addend: Decimal, context: Context): Decimal {
  const product = exactProduct(a, b, context);
  return context.status & INVALID_OPERATION ? product : add(product, addend, context);
}

function divideByZero(a: Decimal, negative: boolean, context: Context): Decimal {
  if (a.isZero) return context.fail(DIVISION_UNDEFINED);
  context.status |= DIVISION_BY_ZERO;
  return infinity(negative);
}

/**
 * Finishes a result that was worked out with `extra` digits beyond its ideal exponent. An exact one gives them back
 * where they are zeros. An inexact one gains a last digit that stands for the rest.
 */
function settled(negative: boolean, digits: bigint, isExact: boolean, ideal: number, extra: number): Decimal {
  if (!isExact) return new Decimal(negative, digits * 10n + 1n, ideal - extra - 1);
  const [coefficient, removed] = stripZeros(digits, extra);
  return new Decimal(negative, coefficient, ideal - extra + removed);
}

export function divide(a: Decimal, b: Decimal, context: Context): Decimal {
  const negative = a.negative !== b.negative;
  if (!a.isFinite || !b.isFinite) return propagateNaN(context, a, b) ?? divideInfinite(a, b, context);
  if (b.isZero) return divideByZero(a, negative, context);
  const ideal = a.exponent - b.exponent;
  if (a.isZero) return fit(new Decimal(negative, 0n, ideal), context);
  let extra = Math.max(b.digits - a.digits + context.precision + 1, 0);
  // A quotient that ends does so within this many digits, which matters under a precision too large to fill.
  const enough = 4 * b.digits;
  if (extra > enough + MAX_TABLED_POWER && shiftDigits(a.coefficient, enough) % b.coefficient === 0n) extra = enough;
  const dividend = shiftDigits(a.coefficient, extra);
  const quotient = dividend / b.coefficient;
  return fit(settled(negative, quotient, quotient * b.coefficient === dividend, ideal, extra), context);
}

function divideInfinite(a: Decimal, b: Decimal, context: Context): Decimal {
  const negative = a.negative !== b.negative;
  if (a.isInfinite) return b.isInfinite ? context.fail() : infinity(negative);
  context.status |= CLAMPED;
  return new Decimal(negative, 0n, context.tinyExponent);
}

/** The division of two magnitudes, with the divisor and the remainder at the lower of the two exponents. */
interface WholeDivision {
  readonly quotient: bigint;
  readonly rest: bigint;
  /** `undefined` where it is over ten times the rest, and may be too large to build. */
  readonly divisor: bigint | undefined;
  readonly exponent: number;
}

/** For a finite `a` and a `b` that is no zero or NaN. Gives `undefined` if the quotient has too many digits. */
function divideWhole(a: Decimal, b: Decimal, context: Context): WholeDivision | undefined {
  const exponent = b.isInfinite ? a.exponent : Math.min(a.exponent, b.exponent);
  const gap = a.isZero || b.isInfinite ? -Infinity : a.adjusted - b.adjusted;
  if (gap > context.precision) return undefined;
  const dividend = shiftDigits(a.coefficient, a.exponent - exponent);
  if (gap < -1) return { quotient: 0n, rest: dividend, divisor: undefined, exponent };
  const divisor = shiftDigits(b.coefficient, b.exponent - exponent);
  const quotient = dividend / divisor;
  if (!hasAtMostDigits(quotient, context.precision)) return undefined;
  return { quotient, rest: dividend - quotient * divisor, divisor, exponent };
}

export function divideInteger(a: Decimal, b: Decimal, context: Context): Decimal {
  const negative = a.negative !== b.negative;
  if (a.isInfinite || a.isNaN || b.isNaN) return propagateNaN(context, a, b) ?? divideInfinite(a, b, context);
  if (b.isZero) return divideByZero(a, negative, context);
  const division = divideWhole(a, b, context);
  return division ? fit(new Decimal(negative, division.quotient, 0), context) : context.fail(DIVISION_IMPOSSIBLE);
}

function undefinedRemainder(a: Decimal, b: Decimal, context: Context): Decimal | undefined {
  if (a.isNaN || b.isNaN) return propagateNaN(context, a, b);
  if (a.isZero && b.isZero) return context.fail(DIVISION_UNDEFINED);
  return a.isInfinite || b.isZero ? context.fail() : undefined;
}

export function remainder(a: Decimal, b: Decimal, context: Context): Decimal {
  const refusal = undefinedRemainder(a, b, context);
  if (refusal) return refusal;
  const division = divideWhole(a, b, context);
  if (division === undefined) return context.fail(DIVISION_IMPOSSIBLE);
  return fit(new Decimal(a.negative, division.rest, division.exponent), context);
}

export function remainderNear(a: Decimal, b: Decimal, context: Context): Decimal {
  const refusal = undefinedRemainder(a, b, context);
  if (refusal) return refusal;
  const division = divideWhole(a, b, context);
  if (division === undefined) return context.fail(DIVISION_IMPOSSIBLE);
  const { quotient, rest, divisor, exponent } = division;
  if (divisor === undefined || 2n * rest + (quotient & 1n) <= divisor) {
    return fit(new Decimal(a.negative, rest, exponent), context);
  }
  if (!hasAtMostDigits(quotient + 1n, context.precision)) return context.fail(DIVISION_IMPOSSIBLE);
  return fit(new Decimal(!a.negative, divisor - rest, exponent), context);
}

export function squareRoot(x: Decimal, context: Context): Decimal {
  if (x.isNaN) return propagateNaN(context, x) as Decimal;
  const ideal = Math.floor(x.exponent / 2);
  if (x.isZero) return fit(new Decimal(x.negative, 0n, ideal), context);
  if (x.negative) return context.fail();
  if (x.isInfinite) return x;
  const whole = shiftDigits(x.coefficient, x.exponent - 2 * ideal);
  let extra = Math.max(context.precision + 1 - (x.digits >> 1), 0);
  if (extra > MAX_TABLED_POWER && bigSqrt(whole) ** 2n === whole) extra = 0;
  const square = shiftDigits(whole, 2 * extra);
  const root = bigSqrt(square);
  return fit(settled(false, root, root * root === square, ideal, extra), context, "ROUND_HALF_EVEN");
}
