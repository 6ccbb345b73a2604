/** Operations on the digits and the exponent of a number rather than on its value. */
import { checkDigitCount, lowDigits, shiftDigits } from "./digits.ts";
import { fit, propagateNaN, toBigInt } from "./rounding.ts";
import { type Context, Decimal, DIVISION_BY_ZERO, fromInteger, infinity } from "./value.ts";

/** The bits that a number written in ones and zeros spells. */
function logicalBits(x: Decimal): bigint | undefined {
  const digits = x.coefficient.toString();
  return x.isFinite && !x.negative && x.exponent === 0 && !/[2-9]/.test(digits) ? BigInt(`0b${digits}`) : undefined;
}

function fromLogicalBits(bits: bigint, context: Context): Decimal {
  return new Decimal(false, BigInt(BigInt.asUintN(context.precision, bits).toString(2)), 0);
}

export function logical(
  operate: (a: bigint, b: bigint) => bigint,
): (a: Decimal, b: Decimal, context: Context) => Decimal {
  return (a, b, context) => {
    const left = logicalBits(a);
    const right = logicalBits(b);
    return left === undefined || right === undefined ? context.fail() : fromLogicalBits(operate(left, right), context);
  };
}

export function logicalInvert(x: Decimal, context: Context): Decimal {
  const bits = logicalBits(x);
  if (bits === undefined) return context.fail();
  checkDigitCount(context.precision);
  return fromLogicalBits(~bits, context);
}

/** Checks that `amount` is a plain integer within the limit, and applies `move` if `x` is finite. */
function moved(
  x: Decimal,
  amount: Decimal,
  limit: number,
  context: Context,
  move: (count: number) => Decimal,
): Decimal {
  if (x.isNaN || amount.isNaN) return propagateNaN(context, x, amount) as Decimal;
  if (amount.isInfinite || amount.exponent !== 0 || amount.coefficient > limit) return context.fail();
  return x.isInfinite ? x : move(Number(toBigInt(amount)));
}

function shiftWithin(digits: bigint, count: number, width: number): bigint {
  return shiftDigits(lowDigits(digits, width - Math.max(count, 0)), count);
}

export function shift(x: Decimal, amount: Decimal, context: Context): Decimal {
  const { precision } = context;
  return moved(
    x,
    amount,
    precision,
    context,
    (count) => new Decimal(x.negative, shiftWithin(x.coefficient, count, precision), x.exponent),
  );
}

export function rotate(x: Decimal, amount: Decimal, context: Context): Decimal {
  const { precision } = context;
  return moved(x, amount, precision, context, (count) => {
    const left = count < 0 ? count + precision : count;
    const digits =
      shiftWithin(x.coefficient, left, precision) + shiftWithin(x.coefficient, left - precision, precision);
    return new Decimal(x.negative, digits, x.exponent);
  });
}

export function scaleByPowerOfTen(x: Decimal, amount: Decimal, context: Context): Decimal {
  const limit = 2 * (context.maxExponent + context.precision);
  return moved(x, amount, limit, context, (count) =>
    fit(new Decimal(x.negative, x.coefficient, x.exponent + count), context),
  );
}

export function magnitudeExponent(x: Decimal, context: Context): Decimal {
  if (!x.isFinite) return propagateNaN(context, x) ?? infinity(false);
  if (!x.isZero) return fit(fromInteger(x.adjusted), context);
  context.status |= DIVISION_BY_ZERO;
  return infinity(true);
}
