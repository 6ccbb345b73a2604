/** `exp`, `ln`, `log10` and powers, all correctly rounded. */
import { bigBitLength, type Int, intGcd, intPowMod, normalizeInt, toBig } from "../../runtime/index.ts";
import {
  checkDigitCount,
  digitCount,
  MAX_TABLED_POWER,
  powerOfTen,
  roughLog10,
  shiftDigits,
  stripZeros,
} from "./digits.ts";
import { orderValues } from "./ordering.ts";
import { fit, isInteger, propagateNaN, toBigInt } from "./rounding.ts";
import { bitsForDigits, fixedExp, fixedLog, fixedToDecimal, logOfTen, timesDecimal } from "./series.ts";
import {
  type Context,
  Decimal,
  fromInteger,
  INEXACT,
  infinity,
  MAX_SETTING,
  ROUNDED,
  SUBNORMAL,
  UNDERFLOW,
} from "./value.ts";

/** An approximation is within this many units of its last digit. */
const MAX_ERROR = 4n;

/** The exponential of anything of this many digits is out of every context's range. */
const HOPELESS_DIGITS = 17;

/**
 * Asks for ever more digits until the error cannot affect the rounding (Ziv's method). The true value must need more
 * than one digit beyond the precision, or this would not end.
 */
function roundable(context: Context, approximate: (digits: number) => Decimal): Decimal {
  for (let extra = 8; ; extra *= 2) {
    const estimate = approximate(context.precision + extra);
    const half = 5n * powerOfTen(estimate.digits - context.precision - 1);
    const offset = estimate.coefficient % half;
    if (offset > MAX_ERROR && offset < half - MAX_ERROR) return estimate;
  }
}

/** Stand-ins for results that round as any other just as far out of range, or just as near to 1, would. */
function outOfRange(negative: boolean, isLarge: boolean): Decimal {
  return new Decimal(negative, 1n, (isLarge ? 4 : -4) * MAX_SETTING);
}

function almostOne(negative: boolean, isAbove: boolean, { precision }: Context): Decimal {
  return new Decimal(negative, powerOfTen(precision + 2) + (isAbove ? 1n : -1n), -precision - 2);
}

export function exp(x: Decimal, context: Context): Decimal {
  if (!x.isFinite) return propagateNaN(context, x) ?? (x.negative ? fromInteger(0) : x);
  return x.isZero ? fromInteger(1) : fit(unroundedExp(x, context), context, "ROUND_HALF_EVEN");
}

function unroundedExp(x: Decimal, context: Context): Decimal {
  if (x.adjusted >= HOPELESS_DIGITS) return outOfRange(false, !x.negative);
  if (x.adjusted < -context.precision - 2) return almostOne(false, !x.negative, context);
  return roundable(context, (digits) => {
    const bits = bitsForDigits(digits + 1);
    return fixedExp(timesDecimal(1n << bits, x), bits, digits, false);
  });
}

/** The exponent of the first digit of the logarithm of the magnitude, give or take 1. `x` is not 1. */
function sizeOfLog(x: Decimal): number {
  if (x.adjusted > 0 || x.adjusted < -1) return Math.floor(Math.log10(Math.abs(x.adjusted)));
  const distance = x.coefficient - powerOfTen(-x.exponent);
  return digitCount(distance < 0n ? -distance : distance) - 1 + x.exponent;
}

function specialLog(x: Decimal, context: Context): Decimal | undefined {
  if (x.isNaN) return propagateNaN(context, x);
  if (x.isZero) return infinity(true);
  if (x.negative) return context.fail();
  return x.isInfinite ? x : undefined;
}

function roundedLog(x: Decimal, context: Context, rebase: (natural: bigint, bits: bigint) => bigint): Decimal {
  const size = sizeOfLog(x);
  const estimate = roundable(context, (digits) => {
    const places = Math.max(digits - size + 2, 0);
    const bits = bitsForDigits(places + HOPELESS_DIGITS);
    return fixedToDecimal(rebase(fixedLog(x, bits), bits), bits, places);
  });
  return fit(estimate, context, "ROUND_HALF_EVEN");
}

export function ln(x: Decimal, context: Context): Decimal {
  const special = specialLog(x, context);
  if (special) return special;
  return orderValues(x, fromInteger(1)) === 0 ? fromInteger(0) : roundedLog(x, context, (natural) => natural);
}

export function log10(x: Decimal, context: Context): Decimal {
  const special = specialLog(x, context);
  if (special) return special;
  if (x.coefficient === powerOfTen(x.digits - 1)) return fit(fromInteger(x.adjusted), context, "ROUND_HALF_EVEN");
  return roundedLog(x, context, (natural, bits) => (natural << bits) / logOfTen(bits));
}

function isOdd(whole: Decimal): boolean {
  return whole.exponent <= 0 && (toBigInt(whole) & 1n) === 1n;
}

export function power(x: Decimal, y: Decimal, context: Context): Decimal {
  if (x.isNaN || y.isNaN) return propagateNaN(context, x, y) as Decimal;
  if (y.isZero) return x.isZero ? context.fail() : fromInteger(1);
  const isWhole = isInteger(y);
  if (x.negative && !isWhole && !x.isZero) return context.fail();
  const negative = x.negative && isWhole && isOdd(y);
  const side = orderValues(x.withSign(false), fromInteger(1));
  if (side === 0) return powerOfOne(x, y, negative, context);
  const grows = side > 0 !== y.negative;
  if (x.isZero || x.isInfinite || y.isInfinite) return grows ? infinity(negative) : new Decimal(negative, 0n, 0);
  const size = sizeOfLog(x) + y.adjusted;
  if (size > HOPELESS_DIGITS) return fit(outOfRange(negative, grows), context);
  if (size < -context.precision - 5) return fit(almostOne(negative, grows, context), context);
  const exact = exactPower(x, y, negative, context.precision);
  if (exact === undefined) return fit(inexactPower(x, y, negative, context), context);
  if (isWhole) return fit(y.negative ? exact : padded(exact, x.exponent * Number(toBigInt(y)), context), context);
  // The specification counts every power with a fractional exponent as inexact.
  const result = fit(padded(exact, -Infinity, context), context);
  context.status |= context.status & SUBNORMAL ? INEXACT | UNDERFLOW : INEXACT;
  return result;
}

/** Appends zeros to approach the ideal exponent, up to the first that must be rounded away. */
function padded(x: Decimal, ideal: number, context: Context): Decimal {
  const zeros = Math.max(Math.min(x.exponent - ideal, context.precision + 1 - x.digits), 0);
  return new Decimal(x.negative, shiftDigits(x.coefficient, zeros), x.exponent - zeros);
}

function powerOfOne(x: Decimal, y: Decimal, negative: boolean, context: Context): Decimal {
  let zeros = Infinity;
  if (!isInteger(y)) context.status |= INEXACT;
  else if (y.negative || x.exponent === 0) zeros = 0;
  else if (y.adjusted < HOPELESS_DIGITS) zeros = -x.exponent * Number(toBigInt(y));
  if (zeros >= context.precision) {
    context.status |= ROUNDED;
    zeros = context.precision - 1;
  }
  return new Decimal(negative, powerOfTen(zeros), 0 - zeros);
}

function inexactPower(x: Decimal, y: Decimal, negative: boolean, context: Context): Decimal {
  return roundable(context, (digits) => {
    const bits = bitsForDigits(digits + 2 + Math.max(y.adjusted + 1, 0));
    return fixedExp(timesDecimal(fixedLog(x, bits), y), bits, digits, negative);
  });
}

/** The power without final zeros if it is a decimal of few enough digits; always so where it fits the precision. */
function exactPower(x: Decimal, y: Decimal, negative: boolean, precision: number): Decimal | undefined {
  const [numerator, denominator] = lowestTerms(y);
  const [stripped, zeros] = stripZeros(x.coefficient);
  // With the zeros gone, the digits and the power of ten must each have an exact root.
  let scale = BigInt(x.exponent + zeros);
  let root = scale % denominator === 0n ? exactRoot(stripped, denominator) : undefined;
  if (root === undefined) return undefined;
  scale /= denominator;
  if (y.negative) {
    const places = bigBitLength(root);
    if (powerOfTen(places) % root !== 0n) return undefined;
    const [inverse, removed] = stripZeros(powerOfTen(places) / root);
    [root, scale] = [inverse, BigInt(removed - places) - scale];
  }
  const digits = root === 1n ? 1 : roughLog10(root) * Number(numerator);
  if (digits > Math.max(precision + 3, MAX_TABLED_POWER)) return undefined;
  checkDigitCount(digits);
  return new Decimal(negative, root === 1n ? root : root ** numerator, Number(scale * numerator));
}

/** The magnitude of a finite number as a fraction. */
export function lowestTerms({ coefficient, exponent }: Decimal): [numerator: bigint, denominator: bigint] {
  if (exponent >= 0 || coefficient === 0n) return [shiftDigits(coefficient, exponent), 1n];
  const denominator = powerOfTen(-exponent);
  const common = toBig(intGcd(normalizeInt(coefficient), normalizeInt(denominator)));
  return [coefficient / common, denominator / common];
}

/** Newton's method from above. */
function exactRoot(value: bigint, degree: bigint): bigint | undefined {
  if (value === 1n || degree === 1n) return value;
  const length = BigInt(bigBitLength(value));
  if (degree >= length) return undefined;
  for (let root = 1n << (length / degree + 1n); ; ) {
    const next = ((degree - 1n) * root + value / root ** (degree - 1n)) / degree;
    if (next >= root) return root ** degree === value ? root : undefined;
    root = next;
  }
}

export function powerModulo(x: Decimal, y: Decimal, modulus: Decimal, context: Context): Decimal {
  const nan = propagateNaN(context, x, y, modulus);
  if (nan) return nan;
  if (![x, y, modulus].every(isInteger) || (y.negative && !y.isZero) || (x.isZero && y.isZero)) return context.fail();
  if (modulus.isZero || modulus.adjusted >= context.precision) return context.fail();
  const divisor = normalizeInt(toBigInt(modulus.withSign(false)));
  // Each operand is digits times a power of ten that may be too large to build.
  const digitsOf = (whole: Decimal): Int =>
    normalizeInt(shiftDigits(whole.coefficient, whole.isZero ? 0 : Math.min(whole.exponent, 0)));
  const base = toBig(digitsOf(x)) * toBig(intPowMod(10, Math.max(x.exponent, 0), divisor));
  let result = intPowMod(normalizeInt(base), digitsOf(y), divisor);
  for (let i = 0; i < y.exponent && result > 1; i++) result = intPowMod(result, 10, divisor);
  return fit(new Decimal(x.negative && isOdd(y), toBig(result), 0), context);
}
