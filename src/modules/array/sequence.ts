/** An array's operators and subscripts. */
import {
  type CompareOperator,
  closeGaps,
  compare,
  comparePrimitives,
  fitSlice,
  hasIndex,
  indexError,
  isTrue,
  NotImplemented,
  PySlice,
  toPosition,
  typeError,
  typeName,
  unpackSlice,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { allocateItems, PyArray } from "./array.ts";
import type { Elements } from "./item-types.ts";

const BAD_ARGUMENT = "bad argument type for built-in operation";
const BAD_ASSIGNMENT = "array assignment index out of range";

export function offsetIn(self: PyArray, position: number, message: string): number {
  const offset = position < 0 ? position + self.length : position;
  if (offset < 0 || offset >= self.length) throw indexError(message);
  return offset;
}

function positionOf(key: Value): number {
  if (typeof key === "number") return key;
  if (!hasIndex(key)) throw typeError("array indices must be integers");
  return toPosition(key);
}

export function getItem(self: PyArray, key: Value): Value {
  if (!(key instanceof PySlice)) return self.item(offsetIn(self, positionOf(key), "array index out of range"));
  const bounds = unpackSlice(key);
  const { start, step, count } = fitSlice(bounds, self.length);
  if (step === 1) return new PyArray(self.itemType, self.storage.slice(start, start + count));
  const picked = self.itemType.allocate(count);
  for (let i = 0; i < count; i++) picked[i] = self.storage[start + i * step];
  return new PyArray(self.itemType, picked);
}

export function setItem(self: PyArray, key: Value, value: Value): void {
  if (key instanceof PySlice) {
    if (!(value instanceof PyArray)) throw typeError(`can only assign array (not "${typeName(value)}") to array slice`);
    if (value.itemType !== self.itemType) throw typeError(BAD_ARGUMENT);
    assignSlice(self, key, value.storage.slice(0, value.length));
    return;
  }
  const offset = offsetIn(self, positionOf(key), BAD_ASSIGNMENT);
  const element = self.itemType.fromValue(value);
  // Converting the value may have shrunk the array.
  self.storage[offsetIn(self, offset, BAD_ASSIGNMENT)] = element;
}

export function deleteItem(self: PyArray, key: Value): void {
  if (key instanceof PySlice) {
    assignSlice(self, key, self.itemType.allocate(0));
    return;
  }
  const offset = offsetIn(self, positionOf(key), BAD_ASSIGNMENT);
  self.resizeRange(offset, offset + 1, 0);
}

/** Assigning no items deletes, even to an extended slice. */
function assignSlice(self: PyArray, slice: PySlice, source: Elements): void {
  const bounds = unpackSlice(slice);
  const { start, step, count } = fitSlice(bounds, self.length);
  if (step === 1) {
    self.resizeRange(start, start + count, source.length);
    self.storage.set(source, start);
  } else if (source.length === count) {
    for (let i = 0; i < count; i++) self.storage[start + i * step] = source[i];
  } else if (source.length === 0) {
    deleteStepped(self, step < 0 ? start + step * (count - 1) : start, Math.abs(step), count);
  } else {
    throw valueError(`attempt to assign array of size ${source.length} to extended slice of size ${count}`);
  }
}

function deleteStepped(self: PyArray, first: number, step: number, count: number): void {
  self.checkResizable();
  closeGaps(self.storage, self.length, first, step, count);
  self.resize(self.length - count);
}

export function concat(self: PyArray, other: Value): PyArray {
  if (!(other instanceof PyArray)) throw typeError(`can only append array (not "${typeName(other)}") to array`);
  if (other.itemType !== self.itemType) throw typeError(BAD_ARGUMENT);
  const joined = allocateItems(self.itemType, self.length + other.length);
  joined.set(self.elements);
  joined.set(other.elements, self.length);
  return new PyArray(self.itemType, joined);
}

export function repeated(self: PyArray, count: number): Elements {
  const elements = allocateItems(self.itemType, self.length * Math.max(count, 0));
  if (elements.length > 0) elements.set(self.elements);
  for (let filled = self.length; filled < elements.length; filled *= 2) elements.copyWithin(filled, 0, filled);
  return elements;
}

export function compareArrays(self: PyArray, other: Value, operator: CompareOperator): Value {
  if (!(other instanceof PyArray)) return NotImplemented;
  const isEquality = operator === "eq" || operator === "ne";
  if (isEquality && self.length !== other.length) return operator === "ne";
  const isSameType = self.itemType === other.itemType;
  for (let i = 0; i < self.length && i < other.length; i++) {
    if (isSameType ? self.storage[i] === other.storage[i] : isTrue(compare(self.item(i), other.item(i), "eq")))
      continue;
    return isEquality ? operator === "ne" : compare(self.item(i), other.item(i), operator);
  }
  return comparePrimitives(self.length, other.length, operator);
}
