/**
 * Lists that hold their floats unboxed; `PyList` has the representation.
 *
 * Specialised code counts the floats that it stores in a list, and a list that has had enough is unboxed if it can be.
 * Whatever has no way of its own with such a list reads `items`, which boxes it again.
 */
import { isExactFloat, None, PyFloat, PyList, type PyTuple, type Value } from "../core/index.ts";

/** A list that gets fewer is likely a temporary, and would not repay the change. */
const STORES_BEFORE_UNBOXING = 24;

/** Nothing is ever put here. It has held an object, so the engine takes it for the same kind of array as most others. */
const NO_ITEMS: Value[] = [None].slice(1);

/** A NaN must keep its identity, and so its box. */
export function fitsUnboxed(value: Value): value is PyFloat {
  return isExactFloat(value) && !Number.isNaN(value.value);
}

/** Whether the list is unboxed, or looks as if it could be. */
export function seemsToHoldFloats(value: Value): boolean {
  if (!(value instanceof PyList)) return false;
  return value.stored.length > 0 ? isExactFloat(value.stored[0]) : typeof value.floats !== "number";
}

/** For an exact list that is not unboxed. */
export function countFloatStore(list: PyList): void {
  if (++(list.floats as number) >= STORES_BEFORE_UNBOXING) unbox(list);
}

function unbox(list: PyList): void {
  const { stored } = list;
  if (!stored.every(fitsUnboxed)) {
    // The next look waits for as many stores as this one may have cost.
    list.floats = 0 - stored.length;
    return;
  }
  // The fraction makes it an array of doubles from the start.
  const floats = [0.5];
  for (let i = 0; i < stored.length; i++) floats[i] = (stored[i] as PyFloat).value;
  list.stored = NO_ITEMS;
  list.floats = floats;
}

export function unboxedList(floats: number[]): PyList {
  const list = new PyList(NO_ITEMS);
  list.floats = floats;
  return list;
}

/** The item of an unboxed list; `undefined` past its end, and for any other sequence. */
export function floatAt(sequence: PyList | PyTuple, index: number): Value | undefined {
  const { floats } = sequence as PyList;
  return typeof floats === "object" && index < floats.length ? new PyFloat(floats[index]) : undefined;
}
