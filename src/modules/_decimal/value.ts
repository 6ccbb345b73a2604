/**
 * Decimal numbers and their contexts, after Cowlishaw's General Decimal Arithmetic Specification. An operation takes a
 * context, notes the conditions it meets in the context's `status`, and never raises them: `signals.ts` does that.
 */
import { PyObject } from "../../runtime/index.ts";
import { digitCount, smallDigitCount } from "./digits.ts";

/** The bound on precision and exponents. Sums of a few such numbers are still exact in a double. */
export const MAX_SETTING = 999_999_999_999_999;
export const MIN_TINY_EXPONENT = 1 - 2 * MAX_SETTING;

export const CLAMPED = 1 << 0;
export const CONVERSION_SYNTAX = 1 << 1;
export const DIVISION_BY_ZERO = 1 << 2;
export const DIVISION_IMPOSSIBLE = 1 << 3;
export const DIVISION_UNDEFINED = 1 << 4;
export const INEXACT = 1 << 5;
export const INVALID_CONTEXT = 1 << 6;
export const INVALID_OPERATION = 1 << 7;
export const FLOAT_OPERATION = 1 << 8;
export const OVERFLOW = 1 << 9;
export const ROUNDED = 1 << 10;
export const SUBNORMAL = 1 << 11;
export const UNDERFLOW = 1 << 12;

/** The conditions that raise the one signal `InvalidOperation`. */
export const ANY_INVALID =
  CONVERSION_SYNTAX | DIVISION_IMPOSSIBLE | DIVISION_UNDEFINED | INVALID_CONTEXT | INVALID_OPERATION;

export const ROUNDINGS = [
  "ROUND_UP",
  "ROUND_DOWN",
  "ROUND_CEILING",
  "ROUND_FLOOR",
  "ROUND_HALF_UP",
  "ROUND_HALF_DOWN",
  "ROUND_HALF_EVEN",
  "ROUND_05UP",
] as const;

export type Rounding = (typeof ROUNDINGS)[number];

/** Whether an inexact result moves away from zero. `beyondHalf` has the sign of what was dropped, less one half. */
export function roundsAway(rounding: Rounding, negative: boolean, lastDigit: number, beyondHalf: number): boolean {
  switch (rounding) {
    case "ROUND_HALF_EVEN":
      return beyondHalf > 0 || (beyondHalf === 0 && lastDigit % 2 === 1);
    case "ROUND_HALF_UP":
      return beyondHalf >= 0;
    case "ROUND_HALF_DOWN":
      return beyondHalf > 0;
    case "ROUND_CEILING":
      return !negative;
    case "ROUND_FLOOR":
      return negative;
    case "ROUND_05UP":
      return lastDigit % 5 === 0;
    default:
      return rounding === "ROUND_UP";
  }
}

export type Kind = "finite" | "Infinity" | "NaN" | "sNaN";

/** `coefficient * 10**exponent`, with a sign. A NaN keeps its payload in the coefficient. */
export class Decimal extends PyObject {
  private countedDigits = 0;
  /** The coefficient in its two forms, each worked out from the other on first need. */
  private asBigInt: bigint | undefined;
  private asNumber: number | undefined;

  constructor(
    readonly negative: boolean,
    coefficient: bigint | number,
    readonly exponent: number,
    readonly kind: Kind = "finite",
  ) {
    super();
    this.asBigInt = typeof coefficient === "bigint" ? coefficient : undefined;
    // Set in two steps, the field holds small ints as they are. One that only ever held numbers would box them all.
    this.asNumber = undefined;
    if (typeof coefficient === "number") this.asNumber = coefficient;
  }

  get coefficient(): bigint {
    this.asBigInt ??= BigInt(this.asNumber as number);
    return this.asBigInt;
  }

  /** The coefficient of a finite number if it is a safe integer, and otherwise infinity. */
  get small(): number {
    return this.asNumber ?? this.findSmall();
  }

  private findSmall(): number {
    const rounded = this.isFinite ? Number(this.asBigInt) : Infinity;
    this.asNumber = rounded > Number.MAX_SAFE_INTEGER ? Infinity : rounded;
    return this.asNumber;
  }

  get digits(): number {
    this.countedDigits ||= this.small < Infinity ? smallDigitCount(this.small) : digitCount(this.coefficient);
    return this.countedDigits;
  }

  /** The exponent of the first digit. */
  get adjusted(): number {
    return this.exponent + this.digits - 1;
  }

  get isFinite(): boolean {
    return this.kind === "finite";
  }

  get isInfinite(): boolean {
    return this.kind === "Infinity";
  }

  get isNaN(): boolean {
    return this.kind === "NaN" || this.kind === "sNaN";
  }

  get isZero(): boolean {
    return this.small === 0;
  }

  withSign(negative: boolean): Decimal {
    return new Decimal(negative, this.asBigInt ?? this.small, this.exponent, this.kind);
  }
}

export function infinity(negative: boolean): Decimal {
  return new Decimal(negative, 0n, 0, "Infinity");
}

export function fromInteger(value: number | bigint): Decimal {
  return new Decimal(value < 0, value < 0 ? -value : value, 0);
}

export class Context extends PyObject {
  precision = 28;
  maxExponent = 999999;
  minExponent = -999999;
  rounding: Rounding = "ROUND_HALF_EVEN";
  clamps = false;
  capitals = true;
  flags = 0;
  traps = ANY_INVALID | DIVISION_BY_ZERO | OVERFLOW;
  /** The conditions of the operation in progress. */
  status = 0;
  /** The mappings that Python sees as `flags` and `traps`, made on first use. */
  signalDicts: { flags?: PyObject; traps?: PyObject } | undefined = undefined;

  /** The lowest exponent of a subnormal number. */
  get tinyExponent(): number {
    return this.minExponent - this.precision + 1;
  }

  /** The highest exponent of a number with all its digits. */
  get topExponent(): number {
    return this.maxExponent - this.precision + 1;
  }

  assign(source: Context): this {
    this.precision = source.precision;
    this.maxExponent = source.maxExponent;
    this.minExponent = source.minExponent;
    this.rounding = source.rounding;
    this.clamps = source.clamps;
    this.capitals = source.capitals;
    this.flags = source.flags;
    this.traps = source.traps;
    return this;
  }

  copy(rounding: Rounding = this.rounding): Context {
    const copy = new Context().assign(this);
    copy.rounding = rounding;
    return copy;
  }

  /** Notes a condition that leaves no result. */
  fail(condition: number = INVALID_OPERATION): Decimal {
    this.status |= condition;
    return new Decimal(false, 0n, 0, "NaN");
  }
}
