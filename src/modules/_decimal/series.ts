/** Logarithms and exponentials in binary fixed point: a real `x` is the bigint nearest `x * 2**bits`, within 2 units. */
import { bigBitLength, bigSqrt } from "../../runtime/index.ts";
import { BITS_PER_DIGIT, checkDigitCount, powerOfTen, shiftDigits } from "./digits.ts";
import { Decimal } from "./value.ts";

/** Enough to absorb rounding errors, and their multiplication by any exponent. */
const GUARD = 96n;

export function bitsForDigits(digits: number): bigint {
  checkDigitCount(2 * digits);
  return BigInt(Math.ceil(digits * BITS_PER_DIGIT) + 8);
}

/** `log(fraction)` for a fraction from 1/2 to 1. Square roots bring it near 1, where the series of `atanh` is short. */
function logOfFraction(fraction: bigint, bits: bigint): bigint {
  const roots = BigInt(Math.floor(Math.sqrt(Number(bits)) / 8));
  const working = bits + roots + 32n;
  const one = 1n << working;
  let near = fraction << (working - bits);
  for (let i = 0n; i < roots; i++) near = bigSqrt(near << working);
  const ratio = ((one - near) << working) / (one + near);
  const square = (ratio * ratio) >> working;
  let sum = 0n;
  for (let term = ratio, n = 1n; term > 0n; term = (term * square) >> working, n += 2n) sum += term / n;
  return -(sum >> (working - bits - roots - 1n));
}

let constants = { bits: 0n, logOfTwo: 0n, logOfTen: 0n };

function constantsFor(bits: bigint): typeof constants {
  if (constants.bits < bits + 8n) {
    const more = bits + 64n;
    const logOfTwo = -logOfFraction(1n << (more - 1n), more);
    constants = { bits: more, logOfTwo, logOfTen: logOfFraction(5n << (more - 3n), more) + 4n * logOfTwo };
  }
  return constants;
}

export function logOfTen(bits: bigint): bigint {
  const known = constantsFor(bits);
  return known.logOfTen >> (known.bits - bits);
}

/** The natural logarithm of the magnitude of a finite number other than zero. */
export function fixedLog({ coefficient, exponent }: Decimal, bits: bigint): bigint {
  const working = bits + GUARD;
  const known = constantsFor(working);
  const length = BigInt(bigBitLength(coefficient));
  const scale = (length * known.logOfTwo + BigInt(exponent) * known.logOfTen) >> (known.bits - working);
  return (logOfFraction(coefficient << (working - length), working) + scale) >> GUARD;
}

/** `exp(power)` to `digits` decimals after its first digit. */
export function fixedExp(power: bigint, bits: bigint, digits: number, negative: boolean): Decimal {
  const halvings = BigInt(Math.floor(Math.sqrt(Number(bits))));
  const working = bits + halvings + GUARD;
  const scaled = power << (working - bits);
  const decade = logOfTen(working);
  const decades = scaled / decade - (scaled < 0n ? 1n : 0n);
  const small = (scaled - decades * decade) >> halvings;
  let sum = 0n;
  for (let term = 1n << working, n = 1n; term > 0n; term = ((term * small) >> working) / n++) sum += term;
  for (let i = 0n; i < halvings; i++) sum = (sum * sum) >> working;
  return new Decimal(negative, (sum * powerOfTen(digits)) >> working, Number(decades) - digits);
}

/** A fixed-point number times a finite decimal. */
export function timesDecimal(fixed: bigint, { negative, coefficient, exponent }: Decimal): bigint {
  return shiftDigits(fixed * (negative ? -coefficient : coefficient), exponent);
}

export function fixedToDecimal(fixed: bigint, bits: bigint, places: number): Decimal {
  return new Decimal(fixed < 0n, ((fixed < 0n ? -fixed : fixed) * powerOfTen(places)) >> bits, -places);
}
