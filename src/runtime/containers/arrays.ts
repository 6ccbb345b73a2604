/** Operations on the arrays behind lists and tuples. */
import {
  type CompareOperator,
  checkArrayLength,
  compare,
  comparePrimitives,
  emptyArray,
  equals,
  firstDifference,
  hasIndex,
  joinStrs,
  MAX_ARRAY_LENGTH,
  type PyList,
  type PyTuple,
  repr,
  type Str,
  strFromText,
  toPosition,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../core/index.ts";
import { fitBound, type ResolvedSlice, toSliceIndex } from "./slice.ts";

/** Up to this many items a loop beats the engine's bulk operations, which have a cost of entry. */
const SHORT = 24;

/** The position that a subscript means, or -1 if it is out of range. */
export function positionIn(index: number, length: number): number {
  const position = index < 0 ? index + length : index;
  return position >= 0 && position < length ? position : -1;
}

export function subscriptOf(key: Value, sequenceName: string): number {
  if (hasIndex(key)) return toPosition(key);
  throw typeError(`${sequenceName} indices must be integers or slices, not ${typeName(key)}`);
}

export function sliceItems(items: readonly Value[], { start, step, count }: ResolvedSlice): Value[] {
  if (step === 1) return copyItems(items, start, start + count);
  const result: Value[] = count <= SHORT ? new Array(count) : emptyArray(count);
  for (let i = 0, position = start; i < count; i++, position += step) result[i] = items[position];
  return result;
}

/** `items[start:end]`, for bounds within the array. */
export function copyItems(items: readonly Value[], start: number, end: number): Value[] {
  if (end - start > SHORT) return items.slice(start, end);
  const result: Value[] = new Array(end > start ? end - start : 0);
  for (let i = start; i < end; i++) result[i - start] = items[i];
  return result;
}

/** `items[start:end:-1]`, for bounds within the array or just before it. */
export function copyItemsBackwards(items: readonly Value[], start: number, end: number): Value[] {
  const result: Value[] = start - end > SHORT ? emptyArray(start - end) : new Array(start > end ? start - end : 0);
  for (let i = start; i > end; i--) result[start - i] = items[i];
  return result;
}

export function reverseItems<T>(items: T[], start = 0, end = items.length): T[] {
  for (let low = start, high = end - 1; low < high; low++, high--) {
    const item = items[low];
    items[low] = items[high];
    items[high] = item;
  }
  return items;
}

export function concatItems(left: readonly Value[], right: readonly Value[]): Value[] {
  const length = left.length + right.length;
  checkArrayLength(length);
  if (length > SHORT) return left.concat(right);
  const result: Value[] = new Array(length);
  for (let i = 0; i < left.length; i++) result[i] = left[i];
  for (let i = 0; i < right.length; i++) result[left.length + i] = right[i];
  return result;
}

export function repeatItems<T>(items: readonly T[], count: number): T[] {
  if (count <= 0 || items.length === 0) return [];
  const result = emptyArray<T>(items.length * count);
  if (items.length === 1 && count > SHORT) return result.fill(items[0]);
  for (let i = 0; i < items.length; i++) result[i] = items[i];
  for (let i = items.length; i < result.length; i++) result[i] = result[i - items.length];
  return result;
}

/** Replaces `items[start:end]`, in place. `source` is another array. */
export function replaceItems(items: Value[], start: number, end: number, source: readonly Value[]): void {
  const growth = source.length - (end - start);
  const length = items.length;
  if (growth < 0) {
    removeItems(items, end + growth, -growth);
  } else if (growth > 0) {
    checkArrayLength(length + growth);
    for (let i = length - growth; i < length; i++) items.push(i >= end ? items[i] : source[i + growth - start]);
    for (let i = length - growth - 1; i >= end; i--) items[i + growth] = items[i];
  }
  for (let i = 0; i < source.length; i++) items[start + i] = source[i];
}

export function insertItem(items: Value[], position: number, item: Value): void {
  const length = items.length;
  checkArrayLength(length + 1);
  if (length - position > SHORT) {
    items.splice(position, 0, item);
    return;
  }
  items.push(item);
  for (let i = length; i > position; i--) items[i] = items[i - 1];
  items[position] = item;
}

export function removeItems(items: Value[], start: number, count: number): void {
  const length = items.length - count;
  if (length - start <= SHORT) {
    for (let i = start; i < length; i++) items[i] = items[i + count];
    if (count === 1) items.pop();
    else items.length = length;
  } else if (start === 0 && count === 1) {
    items.shift();
  } else {
    items.splice(start, count);
  }
}

/** Where `item` first occurs in `start..stop`, or -1. A list may change meanwhile, so its array is read anew. */
export function findItem(sequence: PyList | PyTuple, item: Value, start: number, stop: number): number {
  const first = typeof item === "number" ? skipOtherInts(sequence.items, item, start, stop) : start;
  for (let i = first; i < stop && i < sequence.items.length; i++) {
    if (equals(sequence.items[i], item)) return i;
  }
  return -1;
}

function skipOtherInts(items: readonly Value[], int: number, start: number, stop: number): number {
  const end = Math.min(stop, items.length);
  let index = start;
  for (; index < end; index++) {
    const item = items[index];
    if (typeof item !== "number" || item === int) break;
  }
  return index;
}

export function containsItem(sequence: PyList | PyTuple, item: Value): boolean {
  return findItem(sequence, item, 0, MAX_ARRAY_LENGTH) >= 0;
}

/** The `index` method. */
export function indexOfItem(sequence: PyList | PyTuple, item: Value, start: Value, stop: Value, name: string): number {
  const from = toSliceIndex(start);
  const to = toSliceIndex(stop);
  const { length } = sequence.items;
  const index = findItem(sequence, item, fitBound(from, length), to < 0 ? to + length : to);
  if (index < 0) throw valueError(`${name}.index(x): x not in ${name}`);
  return index;
}

export function countItem(sequence: PyList | PyTuple, item: Value): number {
  let count = 0;
  for (let i = 0; i < sequence.items.length; i++) {
    if (equals(sequence.items[i], item)) count++;
  }
  return count;
}

export function compareSequences<T extends PyList | PyTuple>(a: T, b: T, operator: CompareOperator): Value {
  const index = firstDifference(a.items, b.items);
  if (index >= a.items.length || index >= b.items.length) {
    return comparePrimitives(a.items.length, b.items.length, operator);
  }
  if (operator === "eq" || operator === "ne") return operator === "ne";
  return compare(a.items[index], b.items[index], operator);
}

/** The reprs of the items, with commas between them. */
export function reprItems(open: string, sequence: { readonly items: readonly Value[] }, close: string): Str {
  const parts: Str[] = [strFromText(open)];
  for (let i = 0; i < sequence.items.length; i++) {
    const item = sequence.items[i];
    if (i > 0) parts.push(", ");
    parts.push(typeof item === "number" ? String(item) : repr(item));
  }
  parts.push(close);
  return joinStrs(parts);
}
