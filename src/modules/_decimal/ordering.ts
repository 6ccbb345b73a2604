/** Comparisons, and the neighbours of a number. */
import { add } from "./arithmetic.ts";
import { shiftDigits } from "./digits.ts";
import { fit, largestFinite, order, propagateNaN } from "./rounding.ts";
import { orderSmall } from "./small.ts";
import {
  CLAMPED,
  type Context,
  Decimal,
  fromInteger,
  INEXACT,
  INVALID_OPERATION,
  OVERFLOW,
  ROUNDED,
  SUBNORMAL,
  UNDERFLOW,
} from "./value.ts";

function orderMagnitudes(a: Decimal, b: Decimal): number {
  if (a.isInfinite || b.isInfinite) return Number(a.isInfinite) - Number(b.isInfinite);
  if (a.exponent === b.exponent || a.isZero || b.isZero) return order(a.coefficient, b.coefficient);
  if (a.adjusted !== b.adjusted) return order(a.adjusted, b.adjusted);
  const exponent = Math.min(a.exponent, b.exponent);
  return order(shiftDigits(a.coefficient, a.exponent - exponent), shiftDigits(b.coefficient, b.exponent - exponent));
}

/** -1, 0 or 1, for numbers that are no NaNs. */
export function orderValues(a: Decimal, b: Decimal): number {
  const quick = orderSmall(a, b);
  if (!Number.isNaN(quick)) return quick;
  if (a.negative === b.negative) return a.negative ? orderMagnitudes(b, a) : orderMagnitudes(a, b);
  if (a.isZero && b.isZero) return 0;
  return a.negative ? -1 : 1;
}

const KIND_RANKS = { finite: 0, Infinity: 1, sNaN: 2, NaN: 3 } as const;

function orderTotallyByMagnitude(a: Decimal, b: Decimal): number {
  if (a.kind !== b.kind) return order(KIND_RANKS[a.kind], KIND_RANKS[b.kind]);
  return orderMagnitudes(a, b) || order(a.exponent, b.exponent);
}

function orderTotally(a: Decimal, b: Decimal): number {
  if (a.negative !== b.negative) return a.negative ? -1 : 1;
  return a.negative ? orderTotallyByMagnitude(b, a) : orderTotallyByMagnitude(a, b);
}

export function compare(a: Decimal, b: Decimal, context: Context): Decimal {
  return propagateNaN(context, a, b) ?? fromInteger(orderValues(a, b));
}

export function compareSignal(a: Decimal, b: Decimal, context: Context): Decimal {
  if (a.isNaN || b.isNaN) context.status |= INVALID_OPERATION;
  return compare(a, b, context);
}

export function compareTotal(a: Decimal, b: Decimal): Decimal {
  return fromInteger(orderTotally(a, b));
}

export function compareTotalMagnitude(a: Decimal, b: Decimal): Decimal {
  return fromInteger(orderTotallyByMagnitude(a, b));
}

/** `max` for a direction of 1 and `min` for -1. A number wins over a quiet NaN. */
export function extreme(
  direction: 1 | -1,
  byMagnitude: boolean,
): (a: Decimal, b: Decimal, context: Context) => Decimal {
  return (a, b, context) => {
    if (a.kind === "NaN" && !b.isNaN) return fit(b, context);
    if (b.kind === "NaN" && !a.isNaN) return fit(a, context);
    if (a.isNaN || b.isNaN) return propagateNaN(context, a, b) as Decimal;
    const comparison = (byMagnitude ? orderMagnitudes(a, b) : 0) || orderTotally(a, b);
    return fit(comparison === direction ? a : b, context);
  };
}

/** The nearest number that the context can hold, strictly below or above `x`. */
export function neighbour(x: Decimal, downwards: boolean, context: Context): Decimal {
  if (x.isNaN) return propagateNaN(context, x) as Decimal;
  if (x.isInfinite) return x.negative === downwards ? x : largestFinite(x.negative, context);
  const quiet = context.copy(downwards ? "ROUND_FLOOR" : "ROUND_CEILING");
  const rounded = fit(x, quiet);
  return quiet.status & INEXACT ? rounded : add(x, new Decimal(downwards, 1n, context.tinyExponent - 1), quiet);
}

export function nextToward(x: Decimal, target: Decimal, context: Context): Decimal {
  if (x.isNaN || target.isNaN) return propagateNaN(context, x, target) as Decimal;
  const comparison = orderValues(x, target);
  if (comparison === 0) return x.withSign(target.negative);
  const next = neighbour(x, comparison > 0, context);
  if (next.isInfinite) context.status |= OVERFLOW | INEXACT | ROUNDED;
  else if (next.adjusted < context.minExponent) {
    context.status |= UNDERFLOW | SUBNORMAL | INEXACT | ROUNDED | (next.isZero ? CLAMPED : 0);
  }
  return next;
}

export function isSubnormal(x: Decimal, context: Context): boolean {
  return x.isFinite && !x.isZero && x.adjusted < context.minExponent;
}

export function isNormal(x: Decimal, context: Context): boolean {
  return x.isFinite && !x.isZero && x.adjusted >= context.minExponent;
}

export function numberClass(x: Decimal, context: Context): string {
  if (x.isNaN) return x.kind;
  const sign = x.negative ? "-" : "+";
  if (x.isInfinite) return `${sign}Infinity`;
  if (x.isZero) return `${sign}Zero`;
  return isNormal(x, context) ? `${sign}Normal` : `${sign}Subnormal`;
}

export function sameQuantum(a: Decimal, b: Decimal): boolean {
  return a.isNaN ? b.isNaN : a.kind === b.kind && a.exponent === b.exponent;
}
