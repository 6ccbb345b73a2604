/** `id()`. Floats, and values that are no objects, have no identity but their value, so equal ones share an id. */
import { addressOf, floatType, type Int, normalizeInt, PyFloat, type PyObject, type Value } from "../core/index.ts";
import { numberOfText } from "../text/identity.ts";

/** Ids of objects are multiples of 16, which leaves the low bits to tell the other kinds by. */
const INT_TAG = 1n;
const TEXT_TAG = 2n;
const BOOL_TAG = 4;
const FLOAT_TAG = 8n;

function isValueFloat(value: PyObject): value is PyFloat {
  return value instanceof PyFloat && value.type === floatType && !Number.isNaN(value.value);
}

function floatId(value: number): Int {
  const [bits] = new BigUint64Array(Float64Array.of(value).buffer);
  return normalizeInt(bits * 16n + FLOAT_TAG);
}

export function idOf(value: Value): Int {
  if (typeof value === "object") return isValueFloat(value) ? floatId(value.value) : addressOf(value);
  if (typeof value === "boolean") return (value ? 32 : 16) + BOOL_TAG;
  if (typeof value === "string") return normalizeInt(numberOfText(value) * 4n + TEXT_TAG);
  if (typeof value === "number" && value >= 0 && value < 2 ** 47) return value * 32 + Number(INT_TAG);
  const int = BigInt(value);
  return normalizeInt((int < 0n ? -int * 2n - 1n : int * 2n) * 16n + INT_TAG);
}
