/** Remainders of products that outgrow a safe int, worked out in doubles. */
import { productError } from "./rounding-errors.ts";

/** Below this, a rounded quotient is off by at most one, and a few times the modulus is still exact. */
const QUICK_BOUND = 2 ** 50;

/** `(a * b + c) % modulus`, for safe ints of which none is negative and the last is positive. */
export function productRemainder(a: number, b: number, c: number, modulus: number): number {
  const product = a * b;
  const error = productError(a, b, product);
  const quotient = Math.floor(product / modulus);
  const isQuick = modulus < QUICK_BOUND && quotient < QUICK_BOUND;
  const rest = isQuick ? byQuotient(product, error, quotient, modulus) : byParts(product, error, modulus);
  return addWithin(rest, c < modulus ? c : c % modulus, modulus);
}

/** Several times quicker than `%` on doubles. */
function byQuotient(product: number, error: number, quotient: number, modulus: number): number {
  const multiple = quotient * modulus;
  const rest = product - multiple + (error - productError(quotient, modulus, multiple));
  if (rest < 0) return rest + modulus;
  return rest < modulus ? rest : rest - modulus;
}

/** The two doubles hold the product exactly, and so does each remainder. */
function byParts(product: number, error: number, modulus: number): number {
  const rest = (error < 0 ? modulus - (-error % modulus) : error) % modulus;
  return addWithin(product % modulus, rest, modulus);
}

function addWithin(a: number, b: number, modulus: number): number {
  return a >= modulus - b ? a - (modulus - b) : a + b;
}

/** For safe ints of which none is negative, and a modulus above 1. */
export function powerRemainder(base: number, exponent: number, modulus: number): number {
  let power = 1;
  for (let square = base, bits = exponent; bits > 0; bits = Math.floor(bits / 2)) {
    if (bits & 1) power = productRemainder(power, square, 0, modulus);
    square = productRemainder(square, square, 0, modulus);
  }
  return power;
}
