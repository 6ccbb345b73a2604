/** Fitting exact results into a context, and the operations that only round. */
import {
  digitCount,
  hasAtMostDigits,
  lowDigits,
  MAX_TABLED_POWER,
  powerOfTen,
  shiftDigits,
  stripZeros,
} from "./digits.ts";
import { quantizeSmall } from "./small.ts";
import {
  CLAMPED,
  type Context,
  Decimal,
  INEXACT,
  INVALID_OPERATION,
  infinity,
  OVERFLOW,
  ROUNDED,
  type Rounding,
  roundsAway,
  SUBNORMAL,
  UNDERFLOW,
} from "./value.ts";

export function order(a: bigint | number, b: bigint | number): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

/** The coefficient that a finite number has at another exponent, and whether that changed its value. */
export function rescale(x: Decimal, exponent: number, rounding: Rounding): [coefficient: bigint, isInexact: boolean] {
  const dropped = exponent - x.exponent;
  if (dropped <= 0 || x.coefficient === 0n) return [shiftDigits(x.coefficient, -dropped), false];
  let kept = 0n;
  let beyondHalf = -1;
  if (dropped <= MAX_TABLED_POWER || dropped <= x.digits) {
    const unit = powerOfTen(dropped);
    kept = x.coefficient / unit;
    const rest = x.coefficient - kept * unit;
    if (rest === 0n) return [kept, false];
    beyondHalf = order(rest + rest, unit);
  }
  return [roundsAway(rounding, x.negative, Number(kept % 10n), beyondHalf) ? kept + 1n : kept, true];
}

export function largestFinite(negative: boolean, context: Context): Decimal {
  return new Decimal(negative, powerOfTen(context.precision) - 1n, context.topExponent);
}

function overflow(negative: boolean, context: Context, rounding: Rounding): Decimal {
  context.status |= OVERFLOW | INEXACT | ROUNDED;
  return roundsAway(rounding, negative, 9, 1) ? infinity(negative) : largestFinite(negative, context);
}

/** Rounds to the precision and brings the exponent into range. The result may be `x` itself. */
export function fit(x: Decimal, context: Context, rounding: Rounding = context.rounding): Decimal {
  if (!x.isFinite) return x.isNaN ? fitPayload(x, x.kind, context) : x;
  const isInRange = x.exponent >= context.minExponent && x.exponent <= context.topExponent;
  if (isInRange && hasAtMostDigits(x.coefficient, context.precision)) return x;
  if (x.coefficient === 0n) return fitZero(x, context);
  if (x.adjusted > context.maxExponent) return overflow(x.negative, context, rounding);
  if (x.adjusted < context.minExponent) context.status |= SUBNORMAL;
  const lowest = Math.max(x.adjusted - context.precision + 1, context.tinyExponent);
  if (x.exponent < lowest) return roundTo(x, lowest, context, rounding);
  if (!context.clamps || x.exponent <= context.topExponent) return x;
  context.status |= CLAMPED;
  return new Decimal(x.negative, shiftDigits(x.coefficient, x.exponent - context.topExponent), context.topExponent);
}

function fitZero(x: Decimal, context: Context): Decimal {
  const highest = context.clamps ? context.topExponent : context.maxExponent;
  const exponent = Math.min(Math.max(x.exponent, context.tinyExponent), highest);
  if (exponent !== x.exponent) context.status |= CLAMPED;
  return new Decimal(x.negative, 0n, exponent);
}

function roundTo(x: Decimal, exponent: number, context: Context, rounding: Rounding): Decimal {
  const [coefficient, isInexact] = rescale(x, exponent, rounding);
  context.status |= ROUNDED;
  if (isInexact) context.status |= x.adjusted < context.minExponent ? INEXACT | UNDERFLOW : INEXACT;
  if (coefficient === 0n) context.status |= CLAMPED;
  if (hasAtMostDigits(coefficient, context.precision)) return new Decimal(x.negative, coefficient, exponent);
  if (exponent >= context.topExponent) return overflow(x.negative, context, rounding);
  return new Decimal(x.negative, coefficient / 10n, exponent + 1);
}

export function maxPayloadDigits(context: Context): number {
  return context.precision - (context.clamps ? 1 : 0);
}

function fitPayload(x: Decimal, kind: Decimal["kind"], context: Context): Decimal {
  return new Decimal(x.negative, lowDigits(x.coefficient, maxPayloadDigits(context)), 0, kind);
}

/** The result if any operand is a NaN: the first signalling one, made quiet, or else the first. */
export function propagateNaN(context: Context, ...operands: Decimal[]): Decimal | undefined {
  const signalling = operands.find((operand) => operand.kind === "sNaN");
  if (signalling !== undefined) context.status |= INVALID_OPERATION;
  const source = signalling ?? operands.find((operand) => operand.isNaN);
  return source && fitPayload(source, "NaN", context);
}

/** Rounds `x`, whose sign has been settled; a zero is positive except when rounding towards the floor. */
function signedResult(x: Decimal, negative: boolean, context: Context): Decimal {
  if (x.isNaN) return propagateNaN(context, x) as Decimal;
  return fit(x.withSign(negative && (!x.isZero || context.rounding === "ROUND_FLOOR")), context);
}

export function plus(x: Decimal, context: Context): Decimal {
  return signedResult(x, x.negative, context);
}

export function minus(x: Decimal, context: Context): Decimal {
  return signedResult(x, !x.negative, context);
}

export function abs(x: Decimal, context: Context): Decimal {
  return signedResult(x, false, context);
}

export function normalize(x: Decimal, context: Context): Decimal {
  const rounded = propagateNaN(context, x) ?? fit(x, context);
  if (!rounded.isFinite) return rounded;
  if (rounded.isZero) return new Decimal(x.negative, 0n, 0);
  const highest = context.clamps ? context.topExponent : context.maxExponent;
  const [coefficient, removed] = stripZeros(rounded.coefficient, highest - rounded.exponent);
  return new Decimal(x.negative, coefficient, rounded.exponent + removed);
}

export function quantize(x: Decimal, model: Decimal, context: Context, rounding = context.rounding): Decimal {
  if (!x.isFinite || !model.isFinite) {
    return propagateNaN(context, x, model) ?? (x.isInfinite && model.isInfinite ? x : context.fail());
  }
  const { exponent } = model;
  const quick = quantizeSmall(x, exponent, context, rounding);
  if (quick !== undefined) return quick;
  if (exponent < context.tinyExponent || exponent > context.maxExponent) return context.fail();
  if (x.isZero) return fit(new Decimal(x.negative, 0n, exponent), context);
  if (x.adjusted - exponent >= context.precision) return context.fail();
  const [coefficient, isInexact] = rescale(x, exponent, rounding);
  const digits = digitCount(coefficient);
  if (digits > context.precision || exponent + digits - 1 > context.maxExponent) return context.fail();
  if (exponent > x.exponent) context.status |= isInexact ? INEXACT | ROUNDED : ROUNDED;
  return fit(new Decimal(x.negative, coefficient, exponent), context);
}

export function toIntegralExact(x: Decimal, context: Context, rounding = context.rounding): Decimal {
  if (!x.isFinite || x.exponent >= 0) return propagateNaN(context, x) ?? x;
  const [coefficient, isInexact] = rescale(x, 0, rounding);
  if (!x.isZero) context.status |= isInexact ? INEXACT | ROUNDED : ROUNDED;
  return new Decimal(x.negative, coefficient, 0);
}

export function toIntegralValue(x: Decimal, context: Context, rounding = context.rounding): Decimal {
  const whole = toIntegralExact(x, context, rounding);
  context.status &= ~(INEXACT | ROUNDED);
  return whole;
}

/** The value of a finite number, rounded to an integer. */
export function toBigInt(x: Decimal, rounding: Rounding = "ROUND_DOWN"): bigint {
  const [magnitude] = rescale(x, 0, rounding);
  return x.negative ? -magnitude : magnitude;
}

export function isInteger(x: Decimal): boolean {
  return x.isFinite && (x.exponent >= 0 || !rescale(x, 0, "ROUND_DOWN")[1]);
}
