/** Arithmetic on raw floats where Python differs from JavaScript. Generated code calls these directly. */
import {
  hashFiniteFloat,
  hashInt,
  type Int,
  makeError,
  OverflowError,
  overflowError,
  PyComplex,
  PyFloat,
  type Value,
  valueError,
  zeroDivisionError,
} from "../core/index.ts";
import { complexPow } from "./complex-arithmetic.ts";
import { realPower } from "./exponential.ts";
import { copySign } from "./float-bits.ts";
import { divisionByZero } from "./int-arithmetic.ts";

const ERANGE = 34;

export function floatDiv(a: number, b: number): number {
  if (b === 0) throw divisionByZero();
  return a / b;
}

export function floatMod(a: number, b: number): number {
  if (a > 0 && b > 0) return a % b;
  return signedMod(a, b);
}

function signedMod(a: number, b: number): number {
  if (b === 0) throw divisionByZero();
  const remainder = a % b;
  if (remainder === 0) return b < 0 ? -0 : 0;
  return remainder < 0 === b < 0 ? remainder : remainder + b;
}

export function floatFloorDiv(a: number, b: number): number {
  if (b === 0) throw divisionByZero();
  const remainder = a % b;
  // This is an integer but for the rounding of the subtraction and the division.
  let quotient = (a - remainder) / b;
  if (remainder !== 0 && remainder < 0 !== b < 0) quotient -= 1;
  if (quotient === 0) return copySign(0, a / b);
  const floor = Math.floor(quotient);
  return quotient - floor > 0.5 ? floor + 1 : floor;
}

/** A float, or a complex for a fractional power of a negative number. */
export function floatPow(base: number, exponent: number): Value {
  const power = realPower(base, exponent);
  return Number.isFinite(power) ? new PyFloat(power) : irregularPower(base, exponent, power);
}

function irregularPower(base: number, exponent: number, power: number): Value {
  if (!Number.isFinite(base) || !Number.isFinite(exponent)) return new PyFloat(power);
  if (base === 0) throw zeroDivisionError("zero to a negative power");
  if (Number.isNaN(power)) return complexPow(new PyComplex(base, 0), new PyComplex(exponent, 0));
  throw makeError(OverflowError, ERANGE, "Numerical result out of range");
}

/** `int(x)`. */
export function floatToInt(x: number): Int {
  const whole = Math.trunc(x);
  return whole <= Number.MAX_SAFE_INTEGER && whole >= Number.MIN_SAFE_INTEGER ? whole + 0 : hugeFloatToInt(x);
}

function hugeFloatToInt(x: number): bigint {
  if (Number.isNaN(x)) throw valueError("cannot convert float NaN to integer");
  if (!Number.isFinite(x)) throw overflowError("cannot convert float infinity to integer");
  return BigInt(x);
}

export function roundHalfEven(x: number): number {
  const rounded = Math.round(x);
  return rounded - x === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

export const INFINITY_HASH = 314159;

/** The hash of a float other than NaN: its value modulo `2**61 - 1`, so that equal numbers of any type agree. */
export function hashFloat(x: number): Int {
  if (Number.isSafeInteger(x)) return hashInt(x + 0);
  if (!Number.isFinite(x)) return x > 0 ? INFINITY_HASH : -INFINITY_HASH;
  return hashFiniteFloat(x);
}
