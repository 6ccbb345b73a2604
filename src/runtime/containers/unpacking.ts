/** Taking an iterable apart for the targets of an assignment. */
import {
  dictType,
  directItems,
  isIterable,
  isUnboxedList,
  iterate,
  type PyDict,
  type PyException,
  PyList,
  PyTuple,
  toArray,
  tupleType,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
} from "../core/index.ts";

/** Exactly `count` items. The array may be the value's own. */
export function unpack(value: Value, count: number): readonly Value[] {
  const isPlainTuple = value instanceof PyTuple && value.type.slots.iter === tupleType.slots.iter;
  const direct = isPlainTuple ? value.items : isUnboxedList(value) ? undefined : directItems(value);
  if (direct?.length === count) return direct;
  const items: Value[] = [];
  const iterator = iterate(checkUnpackable(value));
  for (let item = iterator.next(); item !== undefined; item = iterator.next()) {
    if (items.push(item) > count) throw tooManyValues(value, count);
  }
  if (items.length < count) throw valueError(`not enough values to unpack (expected ${count}, got ${items.length})`);
  return items;
}

function checkUnpackable(value: Value): Value {
  if (!isIterable(value)) throw typeError(`cannot unpack non-iterable ${typeName(value)} object`);
  return value;
}

function tooManyValues(value: Value, count: number): PyException {
  const size = typeOf(value) === dictType ? (value as PyDict).size : directItems(value)?.length;
  return valueError(`too many values to unpack (expected ${count}${size === undefined ? "" : `, got ${size}`})`);
}

/** The items for `before` targets, a list of the middle ones, and the items for `after` targets. */
export function unpackStarred(value: Value, before: number, after: number): Value[] {
  const items = directItems(value) ?? toArray(checkUnpackable(value));
  if (items.length < before + after) {
    throw valueError(`not enough values to unpack (expected at least ${before + after}, got ${items.length})`);
  }
  const end = items.length - after;
  const targets = new Array<Value>(before + 1 + after);
  for (let i = 0; i < before; i++) targets[i] = items[i];
  targets[before] = new PyList(items.slice(before, end));
  for (let i = 0; i < after; i++) targets[before + 1 + i] = items[end + i];
  return targets;
}
