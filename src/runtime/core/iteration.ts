/** Iteration. An iterator's `next()` gives `undefined` at the end. */

import { ArrayBuilder } from "./batches.ts";
import { IndexError, listType, PyTypeError, StopIteration, tupleType, typeName, typeOf } from "./builtin-types.ts";
import { callMethod, callSpecial } from "./calls.ts";
import { PyFunction } from "./code.ts";
import { intValue, toSize } from "./convert.ts";
import { PyDict } from "./dict.ts";
import { caught, stopIterationWith, suppress, typeError, valueError } from "./errors.ts";
import { thread } from "./frames.ts";
import { getItem } from "./protocols.ts";
import {
  None,
  NotImplemented,
  type PyException,
  PyIterator,
  PyList,
  type PyObject,
  PyTuple,
  type Value,
} from "./values.ts";

/** Iterates an object that has only `__getitem__`. `containers/` declares its type. */
export class SequenceIterator extends PyIterator {
  index = 0;

  constructor(public sequence: Value | undefined) {
    super();
  }

  override next(): Value | undefined {
    if (this.sequence === undefined) return undefined;
    const method = typeOf(this.sequence).lookup("__getitem__");
    const item =
      method instanceof PyFunction
        ? method.linked.callRecovering(method, [this.sequence, this.index], endOfSequence)
        : nativeItem(this.sequence, this.index);
    if (item === undefined) this.sequence = undefined;
    else this.index++;
    return item;
  }
}

function endOfSequence(error: PyException): undefined {
  if (!error.type.isSubtypeOf(IndexError) && !error.type.isSubtypeOf(StopIteration)) throw error;
}

function nativeItem(sequence: Value, index: number): Value | undefined {
  const depth = thread.depth;
  try {
    return getItem(sequence, index);
  } catch (thrown) {
    return endOfSequence(caught(thrown, depth));
  }
}

/** Whether the value can be indexed by position, as far as its type tells. */
export function isSequence(value: Value): boolean {
  const type = typeOf(value);
  if (type.slots.getItem === undefined || value instanceof PyDict) return false;
  return type.isHeapType || (type.slots.length !== undefined && type.collectionKind !== "mapping");
}

export function isIterable(value: Value): boolean {
  return typeOf(value).slots.iter !== undefined || isSequence(value);
}

export function isIterator(value: Value): value is PyObject {
  return typeof value === "object" && value.type.slots.next !== undefined;
}

/** `iter(value)`. */
export function iterate(value: Value): PyObject {
  const slot = typeOf(value).slots.iter;
  if (slot === undefined) {
    if (isSequence(value)) return new SequenceIterator(value);
    throw typeError(`'${typeName(value)}' object is not iterable`);
  }
  const iterator = slot(value);
  if (!isIterator(iterator)) throw typeError(`iter() returned non-iterator of type '${typeName(iterator)}'`);
  return iterator;
}

export function forEach(iterable: Value, visit: (item: Value) => void): void {
  const iterator = iterate(iterable);
  for (let item = iterator.next(); item !== undefined; item = iterator.next()) visit(item);
}

/** The array behind an exact list or tuple. Callers must not change it. */
export function directItems(value: Value): readonly Value[] | undefined {
  if (value instanceof PyList) return value.type === listType ? value.items : undefined;
  return value instanceof PyTuple && value.type === tupleType ? value.items : undefined;
}

/** A reader that iterates such a list, rather than take its `directItems`, leaves it unboxed. */
export function isUnboxedList(value: Value): boolean {
  return value instanceof PyList && typeof value.floats !== "number";
}

/** The items of an iterable, in a new array. */
export function toArray(iterable: Value): Value[] {
  const direct = isUnboxedList(iterable) ? undefined : directItems(iterable);
  if (direct !== undefined) return direct.slice();
  const builder = new ArrayBuilder<Value>();
  const iterator = iterate(iterable);
  for (let item = iterator.next(); item !== undefined; item = iterator.next()) builder.add(item);
  return builder.finish();
}

/** `operator.length_hint`. */
export function lengthHint(value: Value, fallback: number): number {
  const { length } = typeOf(value).slots;
  const exact = length && suppress(PyTypeError, () => length(value));
  if (exact !== undefined) return exact;
  const hint = suppress(PyTypeError, () => callSpecial(value, "__length_hint__"));
  if (hint === undefined || hint === NotImplemented) return fallback;
  if (intValue(hint) === undefined) throw typeError(`__length_hint__ must be an integer, not ${typeName(hint)}`);
  const size = toSize(hint);
  if (size < 0) throw valueError("__length_hint__() should return >= 0");
  return size;
}

/** Visits a mapping's entries as `**mapping` does: a dict directly, anything else by `keys()` and subscripts. */
export function forEachEntry(mapping: Value, visit: (key: Value, value: Value) => void): void {
  if (mapping instanceof PyDict && mapping.type.slots.iter === PyDict.prototype.type.slots.iter) {
    mapping.forEach(visit);
    return;
  }
  for (const key of toArray(callMethod(mapping, "keys"))) visit(key, getItem(mapping, key));
}

/** `next(iterator)`: the end is the `StopIteration` that the iterator raised, or one with its return value. */
export function nextOrRaise(iterator: PyObject): Value {
  const item = iterator.type.isHeapType ? callSpecial(iterator, "__next__") : iterator.next();
  if (item === undefined) throw endOfIteration(iterator);
  return item;
}

export function endOfIteration(iterator: PyObject): PyException {
  return stopIterationWith(iterator.takeReturnValue?.() ?? None);
}
