/** Between decimals and Python's other values. */
import {
  arg,
  callVector,
  decomposeToOdd,
  HASH_MODULUS,
  hashInt,
  hasSignBit,
  INFINITY_HASH,
  type Int,
  identityHash,
  importAttribute,
  interpreterState,
  intPowMod,
  intValue,
  isStr,
  normalizeInt,
  overflowError,
  PyFloat,
  PyList,
  type PyObject,
  PyTuple,
  parseFloatText,
  textOf,
  toAsciiDigits,
  toBig,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { isSpace } from "../../unicode/index.ts";
import { fit, maxPayloadDigits, toBigInt } from "./rounding.ts";
import { signal } from "./signals.ts";
import { boundedExponent, parseDecimal } from "./text.ts";
import { lowestTerms } from "./transcendental.ts";
import {
  CONVERSION_SYNTAX,
  type Context,
  Decimal,
  FLOAT_OPERATION,
  fromInteger,
  infinity,
  MAX_SETTING,
  MIN_TINY_EXPONENT,
  type Rounding,
} from "./value.ts";

/** A decimal or an int as an operand; `undefined` for anything else. */
export function asOperand(value: Value): Decimal | undefined {
  if (value instanceof Decimal) return value;
  const int = intValue(value);
  return int === undefined ? undefined : fromInteger(int);
}

export function unsupportedSource(value: Value): never {
  throw typeError(`conversion from ${typeName(value)} to Decimal is not supported`);
}

export function operand(value: Value): Decimal {
  return asOperand(value) ?? unsupportedSource(value);
}

export function fromFloat(x: number): Decimal {
  if (Number.isNaN(x)) return new Decimal(false, 0n, 0, "NaN");
  if (!Number.isFinite(x)) return infinity(x < 0);
  const [mantissa, exponent] = decomposeToOdd(Math.abs(x));
  if (exponent >= 0) return new Decimal(hasSignBit(x), BigInt(mantissa) << BigInt(exponent), 0);
  return new Decimal(hasSignBit(x), BigInt(mantissa) * 5n ** BigInt(-exponent), exponent);
}

export function fromFloatOrInt(value: Value): Decimal {
  if (value instanceof PyFloat) return fromFloat(value.value);
  const int = intValue(value);
  if (int === undefined) throw typeError("argument must be int or float");
  return fromInteger(int);
}

function itemsOf(value: Value): readonly Value[] | undefined {
  return value instanceof PyTuple || value instanceof PyList ? value.items : undefined;
}

const SPECIAL_EXPONENTS = { Infinity: "F", NaN: "n", sNaN: "N" } as const;

function kindOfExponent(exponent: Value): Decimal["kind"] {
  if (intValue(exponent) !== undefined) return "finite";
  if (!isStr(exponent)) throw valueError("exponent must be an integer");
  const entry = Object.entries(SPECIAL_EXPONENTS).find(([, letter]) => letter === textOf(exponent));
  if (entry === undefined) throw valueError("string argument in the third position must be 'F', 'n' or 'N'");
  return entry[0] as Decimal["kind"];
}

function fromTriple(parts: readonly Value[]): Decimal {
  if (parts.length !== 3) throw valueError("argument must be a sequence of length 3");
  const sign = intValue(parts[0]);
  if (sign !== 0 && sign !== 1) throw valueError("sign must be an integer with the value 0 or 1");
  const kind = kindOfExponent(parts[2]);
  const exponent = kind === "finite" ? boundedExponent(arg.size(parts[2])) : 0;
  const digits = itemsOf(parts[1])?.map(intValue);
  if (!digits?.every((digit) => digit !== undefined && digit >= 0 && digit <= 9)) {
    throw valueError("coefficient must be a tuple of digits");
  }
  return new Decimal(sign === 1, kind === "Infinity" ? 0n : BigInt(digits.join("")), exponent, kind);
}

/** Any source but text. */
function fromNumberOrTriple(source: Value, context: Context): Decimal {
  if (source instanceof PyFloat) {
    context.status = FLOAT_OPERATION;
    signal(context);
    return fromFloat(source.value);
  }
  const parts = itemsOf(source);
  return parts ? fromTriple(parts) : operand(source);
}

/** Drops the outer white space and every underscore. */
function lenientText(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  const ascii = toAsciiDigits(text.slice(start, end));
  return ascii.includes("_") ? ascii.replaceAll("_", "") : ascii;
}

/** `Decimal(source)`: exact, whatever the context, which only receives the conditions. */
export function constructExactly(source: Value, context: Context): Decimal {
  const x = isStr(source) ? parseDecimal(lenientText(textOf(source))) : fromNumberOrTriple(source, context);
  if (x === undefined) return context.fail(CONVERSION_SYNTAX);
  return x.exponent < MIN_TINY_EXPONENT || (x.exponent > 0 && x.adjusted > MAX_SETTING) ? context.fail() : x;
}

/** `Context.create_decimal(source)`. */
export function constructRounded(source: Value, context: Context): Decimal {
  const x = isStr(source) ? parseDecimal(toAsciiDigits(textOf(source))) : fromNumberOrTriple(source, context);
  const hasLongPayload = x?.isNaN && x.coefficient !== 0n && x.digits > maxPayloadDigits(context);
  return x === undefined || hasLongPayload ? context.fail(CONVERSION_SYNTAX) : fit(x, context);
}

export const decimalTupleClass = interpreterState(() => {
  const namedtuple = importAttribute("collections", "namedtuple");
  return callVector(namedtuple, ["DecimalTuple", "sign digits exponent", "decimal"], ["module"]) as PyObject;
});

export function toTriple(x: Decimal): Value {
  const digits = x.isNaN && x.coefficient === 0n ? [] : Array.from(x.coefficient.toString(), Number);
  const exponent = x.kind === "finite" ? x.exponent + 0 : SPECIAL_EXPONENTS[x.kind];
  return decimalTupleClass().call(Number(x.negative), new PyTuple(digits), exponent);
}

function checkFinite(x: Decimal, target: string): void {
  if (x.isNaN) throw valueError(`cannot convert NaN to ${target}`);
  if (x.isInfinite) throw overflowError(`cannot convert Infinity to ${target}`);
}

export function toInteger(x: Decimal, rounding: Rounding): Int {
  checkFinite(x, "integer");
  return normalizeInt(toBigInt(x, rounding));
}

export function toRatio(x: Decimal): PyTuple {
  checkFinite(x, "integer ratio");
  const [numerator, denominator] = lowestTerms(x);
  return new PyTuple([normalizeInt(x.negative ? -numerator : numerator), normalizeInt(denominator)]);
}

export function toNearestFloat(x: Decimal): number {
  if (x.kind === "sNaN") throw valueError("cannot convert signaling NaN to float");
  return parseFloatText((x.negative ? "-" : "") + (x.isFinite ? `${x.coefficient}e${x.exponent}` : x.kind)) as number;
}

/** Equal to the hash of an equal int, float or fraction. */
export function hashDecimal(x: Decimal): Int {
  if (x.kind === "sNaN") throw typeError("Cannot hash a signaling NaN value");
  if (x.isNaN) return identityHash(x);
  if (x.isInfinite) return x.negative ? -INFINITY_HASH : INFINITY_HASH;
  const magnitude = x.coefficient * toBig(intPowMod(10, x.exponent + 0, HASH_MODULUS));
  return hashInt(normalizeInt(x.negative ? -magnitude : magnitude));
}
