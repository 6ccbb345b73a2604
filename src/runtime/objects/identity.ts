/** `id()`. Values that are no objects have no identity but their value, so equal ones share an id. */
import { addressOf, type Int, interpreterState, normalizeInt, type Value } from "../core/index.ts";

/** Ids of objects are multiples of 16, which leaves the low bits to tell the other kinds by. */
const INT_TAG = 1n;
const TEXT_TAG = 2;
const BOOL_TAG = 4;

/** Strings are numbered as they are asked about, since no fixed-size digest could keep them apart. */
const textNumbers = interpreterState(() => new Map<string, number>());

export function idOf(value: Value): Int {
  if (typeof value === "object") return addressOf(value);
  if (typeof value === "boolean") return (value ? 32 : 16) + BOOL_TAG;
  if (typeof value === "string") {
    const numbers = textNumbers();
    if (!numbers.has(value)) numbers.set(value, numbers.size + 1);
    return (numbers.get(value) as number) * 16 + TEXT_TAG;
  }
  const int = BigInt(value);
  return normalizeInt((int < 0n ? -int * 2n - 1n : int * 2n) * 16n + INT_TAG);
}
