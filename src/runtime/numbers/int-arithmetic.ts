/**
 * Arithmetic on raw ints. Generated code calls these directly, so each keeps its safe-integer path tiny enough to
 * inline, and leaves the rest to another function. Adding 0 turns a -0 into 0.
 */

import {
  type Int,
  intToFloat,
  memoryError,
  normalizeInt,
  overflowError,
  type PyException,
  type Value,
  valueError,
  zeroDivisionError,
} from "../core/index.ts";
import { floatPow } from "./float-arithmetic.ts";
import { powerOfTwo, ratioToFloat } from "./float-bits.ts";
import { powerRemainder } from "./remainders.ts";

/** The largest `bigint` that V8 makes. */
export const MAX_INT_BITS = 2 ** 30;

const WORD = 0x100000000;

export function divisionByZero(): PyException {
  return zeroDivisionError("division by zero");
}

export function intAdd(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number") {
    const sum = a + b;
    if (sum <= Number.MAX_SAFE_INTEGER && sum >= Number.MIN_SAFE_INTEGER) return sum;
  }
  return bigAdd(a, b);
}

function bigAdd(a: Int, b: Int): Int {
  // The engine would copy the other operand, as it would for a factor of 1.
  if (a === 0 || b === 0) return a === 0 ? b : a;
  return normalizeInt(toBig(a) + toBig(b));
}

/** As `BigInt(value)`, which engines do not optimise away for a `bigint`. */
export function toBig(value: Int): bigint {
  return typeof value === "bigint" ? value : BigInt(value);
}

export function intSub(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number") {
    const difference = a - b;
    if (difference <= Number.MAX_SAFE_INTEGER && difference >= Number.MIN_SAFE_INTEGER) return difference;
  }
  return bigSub(a, b);
}

function bigSub(a: Int, b: Int): Int {
  return normalizeInt(toBig(a) - toBig(b));
}

export function intMul(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number") {
    const product = a * b;
    if (product <= Number.MAX_SAFE_INTEGER && product >= Number.MIN_SAFE_INTEGER) return product + 0;
  }
  return bigMul(a, b);
}

function bigMul(a: Int, b: Int): Int {
  if (a === 1 || b === 1) return a === 1 ? b : a;
  return normalizeInt(toBig(a) * toBig(b));
}

export function intFloorDiv(a: Int, b: Int): Int {
  // The quotient of two safe integers never rounds across an integer.
  if (typeof a === "number" && typeof b === "number" && b !== 0) return Math.floor(a / b) + 0;
  return bigFloorDiv(toBig(a), toBig(b));
}

function bigFloorDiv(a: bigint, b: bigint): Int {
  if (b === 0n) throw divisionByZero();
  const short = b > LONG_DIVISOR ? shortQuotient(a, b) : undefined;
  if (short !== undefined) return short;
  if (a < 0n === b < 0n || a === 0n) return normalizeInt(a / b);
  return normalizeInt((a < 0n ? a + 1n : a - 1n) / b - 1n);
}

/** From about here V8 divides recursively, at much the same cost however short the quotient is. */
const LONG_DIVISOR = 1n << 3584n;

/** The shift that left a few hundred bits of the last long divisor, and probably suits the next. */
let divisorShift = 0n;

/** The floor of `a / b` from the leading bits, for a long positive `b`; `undefined` if the quotient is long too. */
function shortQuotient(a: bigint, b: bigint): Int | undefined {
  let divisorTop = b >> divisorShift;
  if (!(Number(divisorTop) > 1e120 && Number(divisorTop) < Infinity)) {
    divisorShift = BigInt(bigBitLength(b) - 600);
    divisorTop = b >> divisorShift;
  }
  const top = a >> divisorShift;
  const estimate = Number(top) / Number(divisorTop);
  const floor = Math.floor(estimate);
  if (Math.abs(estimate) < 2 ** 30 && estimate - floor > 1e-5 && estimate - floor < 1 - 1e-5) return floor;
  if (top > divisorTop << 256n || -top > divisorTop << 256n) return undefined;
  // The tops give the quotient to within 2, so start above it and step down.
  let quotient = top / divisorTop + 1n;
  for (let rest = a - quotient * b; rest < 0n; rest += b) quotient--;
  return normalizeInt(quotient);
}

export function intMod(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number" && a >= 0 && b > 0) return a % b;
  return generalMod(a, b);
}

function generalMod(a: Int, b: Int): Int {
  if (b === 0) throw divisionByZero();
  if (typeof a === "number" && typeof b === "number") {
    const remainder = a % b;
    if (remainder === 0) return 0;
    return remainder < 0 === b < 0 ? remainder : remainder + b;
  }
  const divisor = toBig(b);
  const short = divisor > LONG_DIVISOR ? shortQuotient(toBig(a), divisor) : undefined;
  if (short !== undefined) return normalizeInt(toBig(a) - toBig(short) * divisor);
  const remainder = toBig(a) % divisor;
  return normalizeInt(remainder === 0n || remainder < 0n === divisor < 0n ? remainder : remainder + divisor);
}

export function intDivMod(a: Int, b: Int): [Int, Int] {
  const quotient = intFloorDiv(a, b);
  return [quotient, typeof a === "number" ? intMod(a, b) : intSub(a, intMul(quotient, b))];
}

export function intTrueDiv(a: Int, b: Int): number {
  if (typeof a === "number" && typeof b === "number" && b !== 0) return a / b;
  return bigTrueDiv(a, b);
}

function bigTrueDiv(a: Int, b: Int): number {
  if (b === 0) throw divisionByZero();
  const quotient = ratioToFloat(toBig(intAbs(a)), toBig(intAbs(b)));
  if (quotient === Infinity) throw overflowError("integer division result too large for a float");
  return a < 0 === b < 0 ? quotient : -quotient;
}

export function intNeg(a: Int): Int {
  return typeof a === "number" ? 0 - a : -a;
}

export function intAbs(a: Int): Int {
  return a < 0 ? -a : a;
}

export function intInvert(a: Int): Int {
  return intSub(-1, a);
}

export function intShiftLeft(a: Int, count: Int): Int {
  if (typeof a === "number" && typeof count === "number" && count >= 0 && count <= 30) {
    const product = a * (1 << count);
    if (product <= Number.MAX_SAFE_INTEGER && product >= Number.MIN_SAFE_INTEGER) return product;
  }
  return generalShiftLeft(a, count);
}

function generalShiftLeft(a: Int, count: Int): Int {
  if (count < 0) throw valueError("negative shift count");
  if (a === 0) return 0;
  if (typeof a === "number" && count < 53) {
    const product = a * powerOfTwo(count as number);
    if (Number.isSafeInteger(product)) return product;
  }
  if (count >= MAX_INT_BITS) throw count >= 2 ** 63 ? overflowError("too many digits in integer") : memoryError();
  return toBig(a) << toBig(count);
}

export function intShiftRight(a: Int, count: Int): Int {
  if (typeof a === "number" && typeof count === "number" && (a | 0) === a && count >= 0 && count < 32)
    return a >> count;
  return generalShiftRight(a, count);
}

function generalShiftRight(a: Int, count: Int): Int {
  if (count < 0) throw valueError("negative shift count");
  if (typeof a === "number" && count < 64) return Math.floor(a * powerOfTwo(-(count as number)));
  if (typeof a === "number" || count >= MAX_INT_BITS) return a < 0 ? -1 : 0;
  return normalizeInt(a >> toBig(count));
}

function highWord(a: number): number {
  return Math.floor(a / WORD);
}

function fromWords(high: number, low: number): Int {
  const value = high * WORD + (low >>> 0);
  return value < Number.MIN_SAFE_INTEGER ? BigInt(value) : value;
}

export function intAnd(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number" && (a | 0) === a && (b | 0) === b) return a & b;
  return wideAnd(a, b);
}

function wideAnd(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number") return fromWords(highWord(a) & highWord(b), a & b);
  return normalizeInt(toBig(a) & toBig(b));
}

export function intOr(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number" && (a | 0) === a && (b | 0) === b) return a | b;
  return wideOr(a, b);
}

function wideOr(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number") return fromWords(highWord(a) | highWord(b), a | b);
  return normalizeInt(toBig(a) | toBig(b));
}

export function intXor(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number" && (a | 0) === a && (b | 0) === b) return a ^ b;
  return wideXor(a, b);
}

function wideXor(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number") return fromWords(highWord(a) ^ highWord(b), a ^ b);
  return normalizeInt(toBig(a) ^ toBig(b));
}

/** An int, or a float for a negative exponent. */
export function intPow(base: Int, exponent: Int): Value {
  if (exponent === 2) return intMul(base, base);
  return exponent < 0 ? floatPow(intToFloat(base), intToFloat(exponent)) : naturalPower(base, exponent);
}

/** `base ** exponent` for an exponent that is not negative. */
export function naturalPower(base: Int, exponent: Int): Int {
  if (exponent === 0 || base === 1) return 1;
  if (base === 0) return 0;
  if (base === -1) return intAnd(exponent, 1) === 0 ? 1 : -1;
  if (typeof base === "number" && exponent < 53) {
    let power = base;
    for (let i = 1; i < exponent; i++) power *= base;
    if (Number.isSafeInteger(power)) return power;
  }
  const bitsEach = typeof base === "number" ? Math.log2(Math.abs(base)) : bigBitLength(base) - 1;
  if (bitsEach * Number(exponent) >= MAX_INT_BITS) throw memoryError();
  return toBig(base) ** toBig(exponent);
}

/** `pow(base, exponent, modulus)`. */
export function intPowMod(base: Int, exponent: Int, modulus: Int): Int {
  if (modulus === 0) throw valueError("pow() 3rd argument cannot be 0");
  const size = intAbs(modulus);
  if (size === 1) return 0;
  let factor = intMod(base, size);
  if (exponent < 0) factor = modularInverse(factor, size);
  const magnitude = intAbs(exponent);
  const power =
    typeof size === "number" && typeof magnitude === "number"
      ? powerRemainder(factor as number, magnitude, size)
      : normalizeInt(bigPowMod(toBig(factor), magnitude.toString(2), toBig(size)));
  return intMod(power, modulus);
}

/** Takes the exponent several bits at a time where it is long enough to repay a table of powers. */
function bigPowMod(base: bigint, exponentBits: string, modulus: bigint): bigint {
  const window = exponentBits.length > 96 ? 5 : 1;
  const powers = [1n, base];
  while (powers.length < 1 << window) powers.push((powers[powers.length - 1] * base) % modulus);
  let power = 1n;
  for (let start = 0; start < exponentBits.length; start += window) {
    const chunk = exponentBits.slice(start, start + window);
    for (let i = 0; i < chunk.length; i++) power = (power * power) % modulus;
    const digit = Number.parseInt(chunk, 2);
    if (digit !== 0) power = (power * powers[digit]) % modulus;
  }
  return power;
}

function modularInverse(value: Int, modulus: Int): Int {
  let [remainder, nextRemainder] = [value, modulus];
  let coefficient: Int = 1;
  let nextCoefficient: Int = 0;
  while (nextRemainder !== 0) {
    const [quotient, rest] = intDivMod(remainder, nextRemainder);
    [remainder, nextRemainder] = [nextRemainder, rest];
    [coefficient, nextCoefficient] = [nextCoefficient, intSub(coefficient, intMul(quotient, nextCoefficient))];
  }
  if (remainder !== 1) throw valueError("base is not invertible for the given modulus");
  return intMod(coefficient, modulus);
}

export function intBitLength(value: Int): number {
  if (typeof value !== "number") return bigBitLength(value);
  const magnitude = Math.abs(value);
  return magnitude < WORD ? 32 - Math.clz32(magnitude) : 64 - Math.clz32(magnitude / WORD);
}

export function bigBitLength(value: bigint): number {
  let rest = value < 0n ? -value : value;
  let length = 0;
  // A shift costs as much as its result is long, so searching from the top is linear.
  for (let step = Number.isFinite(Number(rest)) ? 512 : MAX_INT_BITS; step >= 32; step /= 2) {
    const high = rest >> BigInt(step);
    if (high === 0n) continue;
    rest = high;
    length += step;
  }
  return length + 32 - Math.clz32(Number(rest));
}

export function intBitCount(value: Int): number {
  const magnitude = intAbs(value);
  if (typeof magnitude === "number") return wordBitCount(magnitude | 0) + wordBitCount(highWord(magnitude));
  const digits = magnitude.toString(16);
  let count = 0;
  for (let i = 0; i < digits.length; i += 8) count += wordBitCount(Number.parseInt(digits.slice(i, i + 8), 16) | 0);
  return count;
}

function wordBitCount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** `a / b` to the nearest int, ties to even, for a positive `b`. */
export function intDivNearest(a: Int, b: Int): Int {
  const [quotient, remainder] = intDivMod(a, b);
  const twice = intAdd(remainder, remainder);
  return twice > b || (twice === b && intAnd(quotient, 1) === 1) ? intAdd(quotient, 1) : quotient;
}

export function intGcd(a: Int, b: Int): Int {
  let larger = intAbs(a);
  let smaller = intAbs(b);
  if (larger < smaller) [larger, smaller] = [smaller, larger];
  if (typeof smaller === "bigint") [larger, smaller] = shrinkForGcd(larger as bigint, smaller);
  if (smaller === 0) return larger;
  let x = smaller as number;
  let y = intMod(larger, smaller) as number;
  while (y !== 0) {
    const remainder = x % y;
    x = y;
    y = remainder;
  }
  return x;
}

/** Lehmer's method: Euclid's steps run on the leading bits, and are applied to the whole numbers in batches. */
function shrinkForGcd(a: bigint, b: bigint): [Int, Int] {
  let length = bigBitLength(a);
  while (b > Number.MAX_SAFE_INTEGER) {
    const shift = BigInt(length - 50);
    let x = Number(a >> shift);
    let y = Number(b >> shift);
    let [p, q, r, s] = [1, 0, 0, 1];
    while (y + r !== 0 && y + s !== 0) {
      const quotient = Math.floor((x + p) / (y + r));
      if (quotient !== Math.floor((x + q) / (y + s))) break;
      [p, q, r, s, x, y] = [r, s, p - quotient * r, q - quotient * s, y, x - quotient * y];
    }
    [a, b] = q === 0 ? [b, a % b] : [a * BigInt(p) + b * BigInt(q), a * BigInt(r) + b * BigInt(s)];
    const top = Number(a >> shift);
    length = top === 0 ? bigBitLength(a) : length - 50 + intBitLength(top);
  }
  return [normalizeInt(a), Number(b)];
}

/** The floor of the square root of an int that is not negative. */
export function intSqrt(value: Int): Int {
  if (typeof value !== "number") return normalizeInt(bigSqrt(value));
  const root = Math.floor(Math.sqrt(value));
  return root * root > value ? root - 1 : root;
}

/** The root of the upper half, then one step of Newton's method, which overshoots by at most one. */
export function bigSqrt(value: bigint): bigint {
  if (value <= Number.MAX_SAFE_INTEGER) return BigInt(intSqrt(Number(value)));
  const quarter = BigInt((bigBitLength(value) - 3) >> 2);
  const estimate = (bigSqrt(value >> (2n * quarter)) + 1n) << quarter;
  const root = (estimate + value / estimate) >> 1n;
  return root * root > value ? root - 1n : root;
}
