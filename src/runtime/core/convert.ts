/** Python's implicit numeric conversions, and the invariant of ints. */
import { DeprecationWarning, floatType, typeName, typeOf } from "./builtin-types.ts";
import { indexError, overflowError, typeError } from "./errors.ts";
import { warn } from "./interpreter.ts";
import { type Int, PyFloat, PyInt, type Value } from "./values.ts";

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);
const MIN_SAFE = -MAX_SAFE;
const SIZE_LIMIT = 2n ** 63n;

/** Every `bigint` result must pass through here. */
export function normalizeInt(value: bigint): Int {
  return value <= MAX_SAFE && value >= MIN_SAFE ? Number(value) : value;
}

/** The value of an `int`, a `bool` or an instance of a subclass; `undefined` for anything else. */
export function intValue(value: Value | undefined): Int | undefined {
  if (typeof value === "number" || typeof value === "bigint") return value;
  if (typeof value === "boolean") return value ? 1 : 0;
  return value instanceof PyInt ? value.value : undefined;
}

export function hasIndex(value: Value): boolean {
  return typeof value === "number" || typeOf(value).slots.index !== undefined;
}

/** `operator.index`. */
export function toIndex(value: Value): Int {
  if (typeof value === "number") return value;
  const int = intValue(value);
  if (int !== undefined) return int;
  const slot = typeOf(value).slots.index;
  if (slot === undefined) throw typeError(`'${typeName(value)}' object cannot be interpreted as an integer`);
  return checkIntResult("__index__", slot(value));
}

/** Checks what `__index__` or `__int__` returned. */
export function checkIntResult(method: string, result: Value): Int {
  const int = intValue(result);
  if (int === undefined) throw typeError(`${method} returned non-int (type ${typeName(result)})`);
  if (int !== result) warnOfSubclassResult(`${method} returned non-int`, "int", result);
  return int;
}

export function warnOfSubclassResult(complaint: string, base: string, result: Value): void {
  const advice =
    `The ability to return an instance of a strict subclass of ${base} is deprecated, ` +
    "and may be removed in a future version of Python.";
  warn(DeprecationWarning, `${complaint} (type ${typeName(result)}).  ${advice}`);
}

function fitsSize(int: Int): boolean {
  return typeof int === "number" || (int < SIZE_LIMIT && int >= -SIZE_LIMIT);
}

function doesNotFit(value: Value): string {
  return `cannot fit '${typeName(value)}' into an index-sized integer`;
}

/** A count or a length: rounded beyond 2**53, an `OverflowError` beyond 64 bits. */
export function toSize(value: Value, overflowMessage?: string): number {
  if (typeof value === "number") return value;
  const int = toIndex(value);
  if (!fitsSize(int)) throw overflowError(overflowMessage ?? doesNotFit(value));
  return Number(int);
}

/** A subscript: as `toSize`, but with an `IndexError`. */
export function toPosition(value: Value): number {
  const int = toIndex(value);
  if (!fitsSize(int)) throw indexError(doesNotFit(value));
  return Number(int);
}

export function intToFloat(int: Int): number {
  const float = Number(int);
  if (!Number.isFinite(float)) throw overflowError("int too large to convert to float");
  return float;
}

/** A real number, through `__float__` or `__index__`. */
export function toFloat(value: Value): number {
  if (value instanceof PyFloat) return value.value;
  if (typeof value === "number") return value;
  const { slots } = typeOf(value);
  if (slots.float !== undefined) return checkFloatResult(value, slots.float(value));
  if (slots.index !== undefined) return intToFloat(toIndex(value));
  throw typeError(`must be real number, not ${typeName(value)}`);
}

export function checkFloatResult(source: Value, result: Value): number {
  if (result instanceof PyFloat && result.type === floatType) return result.value;
  const complaint = `${typeName(source)}.__float__ returned non-float`;
  if (!(result instanceof PyFloat)) throw typeError(`${complaint} (type ${typeName(result)})`);
  warnOfSubclassResult(complaint, "float", result);
  return result.value;
}
