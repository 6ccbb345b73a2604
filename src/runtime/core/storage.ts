/** Ways of making arrays that suit the engine. */
import { checkArrayLength } from "./errors.ts";

/** V8 makes a slow, sparse array when asked for a longer one outright. */
const MAX_PRESIZED = 2 ** 25;

/** A typed array costs as much to make as a plain one of about this length. */
const MIN_TYPED = 256;

export type Ints = Int32Array | number[];

/** An array whose every item reads as `undefined`, to be filled in. */
export function emptyArray<T>(length: number): T[] {
  checkArrayLength(length);
  if (length <= MAX_PRESIZED) return new Array(length);
  const piece = new Array(MAX_PRESIZED);
  const pieces = Array.from({ length: Math.floor(length / MAX_PRESIZED) }, () => piece);
  return new Array(length % MAX_PRESIZED).concat(...pieces);
}

export function zeroedInts(length: number): Ints {
  if (length >= MIN_TYPED) return new Int32Array(length);
  const ints: number[] = new Array(length);
  for (let i = 0; i < length; i++) ints[i] = 0;
  return ints;
}

/** An array of one item, with room for four. A push onto an empty array would reserve 17, and most stay short. */
export function startArray<T>(item: T): T[] {
  const array = [item, item, item, item];
  array.pop();
  array.pop();
  array.pop();
  return array;
}
