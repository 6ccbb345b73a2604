/** Functions about the representation of floats, whose results are exact. */
import {
  binaryExponent,
  composeFloat,
  copySign,
  decomposeFloat,
  floatFromBits,
  floatToBits,
  hasSignBit,
  type Int,
  intValue,
  isInfinite,
  overflowError,
  PyFloat,
  PyTuple,
  scaleByPowerOfTwo,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { domainError, rangeError } from "../shared/math.ts";

export function frexp(x: number): PyTuple {
  const exponent = x === 0 || !Number.isFinite(x) ? 0 : binaryExponent(x);
  return new PyTuple([new PyFloat(scaleByPowerOfTwo(x, -exponent)), exponent]);
}

export function ldexp(x: number, exponent: Value): number {
  const power = intValue(exponent);
  if (power === undefined) throw typeError("Expected an int as second argument to ldexp.");
  const scaled = scaleByPowerOfTwo(x, Number(power));
  if (isInfinite(scaled) && Number.isFinite(x)) throw rangeError();
  return scaled;
}

export function modf(x: number): PyTuple {
  const whole = Math.trunc(x);
  return new PyTuple([new PyFloat(copySign(isInfinite(x) ? 0 : x - whole, x)), new PyFloat(whole)]);
}

export function fmod(x: number, y: number): number {
  const result = x % y;
  if (Number.isNaN(result) && !Number.isNaN(x) && !Number.isNaN(y)) throw domainError();
  return result;
}

/** The distance from the nearest multiple of `y`; on a tie, from the even one. */
export function nearestRemainder(x: number, y: number): number {
  const size = Math.abs(y);
  const below = fmod(Math.abs(x), size);
  const above = size - below;
  const goesUp = below > above || (below === above && Math.abs(x) % (2 * size) > size);
  const result = goesUp ? -above : below;
  return hasSignBit(x) ? -result : result;
}

/** Numbers the floats in order, with both zeros at 0. */
function ordinalOf(x: number): bigint {
  return x < 0 ? -floatToBits(-x) : floatToBits(Math.abs(x));
}

export function nextAfter(x: number, y: number, steps: Int = 1): number {
  if (steps < 0) throw valueError("steps must be a non-negative integer");
  if (steps === 0 || Number.isNaN(x)) return x;
  if (Number.isNaN(y)) return y;
  const start = ordinalOf(x);
  const distance = ordinalOf(y) - start;
  if (steps > (distance < 0n ? -distance : distance)) return y;
  const reached = distance < 0n ? start - BigInt(steps) : start + BigInt(steps);
  if (reached === 0n) return copySign(0, x);
  return reached < 0n ? -floatFromBits(-reached) : floatFromBits(reached);
}

export function unitInLastPlace(x: number): number {
  if (!Number.isFinite(x)) return Math.abs(x);
  return x === 0 ? Number.MIN_VALUE : scaleByPowerOfTwo(1, decomposeFloat(x)[1]);
}

export function fusedMultiplyAdd(x: number, y: number, z: number): number {
  if (!Number.isFinite(x) || !Number.isFinite(y) || x === 0 || y === 0) {
    const result = x * y + z;
    if (Number.isNaN(result) && ![x, y, z].some(Number.isNaN)) throw valueError("invalid operation in fma");
    return result;
  }
  if (!Number.isFinite(z)) return z;
  const [xMantissa, xExponent] = decomposeFloat(x);
  const [yMantissa, yExponent] = decomposeFloat(y);
  const [zMantissa, zExponent] = decomposeFloat(z);
  const exponent = Math.min(xExponent + yExponent, zExponent);
  const product = (BigInt(xMantissa) * BigInt(yMantissa)) << BigInt(xExponent + yExponent - exponent);
  const result = composeFloat(product + (BigInt(zMantissa) << BigInt(zExponent - exponent)), exponent);
  if (isInfinite(result)) throw overflowError("overflow in fma");
  return result;
}
