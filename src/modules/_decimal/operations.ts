/** The operations that `Decimal` and `Context` both offer as methods, by their Python names. */
import { isStr, PyTuple, textOf, typeError, type Value } from "../../runtime/index.ts";
import * as arithmetic from "./arithmetic.ts";
import * as digitwise from "./digitwise.ts";
import * as ordering from "./ordering.ts";
import { normalize } from "./rounding.ts";
import { signal } from "./signals.ts";
import { decimalToText } from "./text.ts";
import { exp, ln, log10 } from "./transcendental.ts";
import { type Context, Decimal, ROUNDINGS, type Rounding } from "./value.ts";

export type Unary = (x: Decimal, context: Context) => Value;
export type Binary = (a: Decimal, b: Decimal, context: Context) => Value;

export type Table<Operation> = Readonly<Record<string, readonly [operation: Operation, doc: string]>>;

/** Ends an operation: signals its conditions, and makes sure that an operand of a subclass is not its result. */
export function finished(result: Value, context: Context): Value {
  if (context.status !== 0) signal(context);
  return result instanceof Decimal && result.type !== Decimal.prototype.type
    ? result.withSign(result.negative)
    : result;
}

export function roundingMode(value: Value): Rounding {
  const mode = isStr(value) ? ROUNDINGS.find((name) => name === textOf(value)) : undefined;
  if (mode !== undefined) return mode;
  throw typeError(
    "valid values for rounding are:\n  [ROUND_CEILING, ROUND_FLOOR, ROUND_UP, ROUND_DOWN,\n" +
      "   ROUND_HALF_UP, ROUND_HALF_DOWN, ROUND_HALF_EVEN,\n   ROUND_05UP]",
  );
}

export const CONTEXT_FREE: Table<(x: Decimal) => Value> = {
  is_finite: [(x) => x.isFinite, "Tell whether the number is neither infinite nor a NaN."],
  is_infinite: [(x) => x.isInfinite, "Tell whether the number is infinite."],
  is_nan: [(x) => x.isNaN, "Tell whether the number is a NaN of either kind."],
  is_qnan: [(x) => x.kind === "NaN", "Tell whether the number is a quiet NaN."],
  is_snan: [(x) => x.kind === "sNaN", "Tell whether the number is a signalling NaN."],
  is_signed: [(x) => x.negative, "Tell whether the sign is minus, as it may be for a zero or a NaN."],
  is_zero: [(x) => x.isZero, "Tell whether the number is a zero."],
  copy_abs: [(x) => x.withSign(false), "Drop the sign, without rounding."],
  copy_negate: [(x) => x.withSign(!x.negative), "Flip the sign, without rounding."],
};

export const UNARY: Table<Unary> = {
  exp: [exp, "Return e to the power of the number."],
  ln: [ln, "Return the natural logarithm."],
  log10: [log10, "Return the logarithm to base 10."],
  sqrt: [arithmetic.squareRoot, "Return the square root."],
  logb: [digitwise.magnitudeExponent, "Return the exponent of the first digit."],
  logical_invert: [digitwise.logicalInvert, "Swap the ones and zeros."],
  next_minus: [(x, context) => ordering.neighbour(x, true, context), "Return the next lower number."],
  next_plus: [(x, context) => ordering.neighbour(x, false, context), "Return the next higher number."],
  normalize: [normalize, "Round, and drop the final zeros."],
  is_normal: [ordering.isNormal, "Tell whether the number is finite, not zero and not subnormal."],
  is_subnormal: [ordering.isSubnormal, "Tell whether the number is not zero and below 10**Emin."],
  number_class: [ordering.numberClass, "Name the kind of the number, such as '+Normal' or 'sNaN'."],
  to_eng_string: [
    (x, context) => decimalToText(x, context.capitals, true),
    "Write the number with any exponent a multiple of 3.",
  ],
};

export const BINARY: Table<Binary> = {
  compare: [ordering.compare, "Return -1, 0, 1 or NaN as a Decimal."],
  compare_signal: [ordering.compareSignal, "As compare(), but every NaN signals."],
  compare_total: [ordering.compareTotal, "Compare by representation, in an order that includes NaNs."],
  compare_total_mag: [ordering.compareTotalMagnitude, "As compare_total(), without the signs."],
  copy_sign: [(a, b) => a.withSign(b.negative), "Return the first number with the sign of the second."],
  same_quantum: [ordering.sameQuantum, "Tell whether the exponents are the same."],
  max: [ordering.extreme(1, false), "Return the greater number, rounded."],
  max_mag: [ordering.extreme(1, true), "Return the number of greater magnitude, rounded."],
  min: [ordering.extreme(-1, false), "Return the lesser number, rounded."],
  min_mag: [ordering.extreme(-1, true), "Return the number of lesser magnitude, rounded."],
  next_toward: [ordering.nextToward, "Return the neighbour of the first number in the direction of the second."],
  remainder_near: [arithmetic.remainderNear, "Return the first number less the nearest multiple of the second."],
  logical_and: [digitwise.logical((a, b) => a & b), "Combine ones and zeros by 'and'."],
  logical_or: [digitwise.logical((a, b) => a | b), "Combine ones and zeros by 'or'."],
  logical_xor: [digitwise.logical((a, b) => a ^ b), "Combine ones and zeros by exclusive 'or'."],
  rotate: [digitwise.rotate, "Rotate the digits to the left, within the precision."],
  shift: [digitwise.shift, "Shift the digits to the left, within the precision."],
  scaleb: [digitwise.scaleByPowerOfTen, "Add the second number to the exponent of the first."],
};

export function divmod(a: Decimal, b: Decimal, context: Context): Value {
  const parts = [arithmetic.divideInteger(a, b, context), arithmetic.remainder(a, b, context)];
  return new PyTuple(parts.map((part) => part.withSign(part.negative)));
}
