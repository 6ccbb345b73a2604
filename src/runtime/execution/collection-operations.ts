/** What generated code calls to build collections, to take them apart, and to spread them into calls. */
import { updateSet } from "../containers/set-algebra.ts";
import type { PySet } from "../containers/set-table.ts";
import {
  checkArrayLength,
  contains,
  dictType,
  directItems,
  findAttribute,
  forEachEntry,
  isIterable,
  isStr,
  isUnboxedList,
  iterate,
  None,
  PyDict,
  type PyException,
  PyList,
  PyTuple,
  strOf,
  textOf,
  toArray,
  tupleType,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
} from "../core/index.ts";

export function isIn(item: Value, container: Value): boolean {
  return contains(container, item);
}

export function checkIterator(value: Value, isAsync: boolean): Value {
  if (isAsync || typeof value === "object") return value;
  throw typeError(`'${typeName(value)}' object is not an iterator`);
}

export function addToSet(set: PySet, item: Value): void {
  set.add(item);
}

export function spreadIntoSet(set: PySet, iterable: Value): void {
  updateSet(set, iterable);
}

export function spreadInto(items: Value[], iterable: Value): void {
  if (!isIterable(iterable)) throw typeError(`Value after * must be an iterable, not ${typeName(iterable)}`);
  const source = directItems(iterable) ?? toArray(iterable);
  checkArrayLength(items.length + source.length);
  for (let i = 0; i < source.length; i++) items.push(source[i]);
}

/** From keys and values in turn. */
export function buildDict(entries: Value[]): PyDict {
  const dict = new PyDict();
  for (let i = 0; i < entries.length; i += 2) dict.set(entries[i], entries[i + 1]);
  return dict;
}

/** For a display whose keys are distinct constants, all plain strings. */
export function buildRecord(keys: PyTuple, values: Value[]): PyDict {
  return PyDict.withKeys(keys.items as readonly string[], values);
}

function isMapping(value: Value): boolean {
  return value instanceof PyDict || findAttribute(value, "keys") !== undefined;
}

export function spreadIntoDict(dict: PyDict, mapping: Value): void {
  if (!isMapping(mapping)) throw typeError(`'${typeName(mapping)}' object is not a mapping`);
  forEachEntry(mapping, (key, value) => dict.set(key, value));
}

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

function describeCallee(callee: Value): string {
  const name = findAttribute(callee, "__qualname__");
  if (name === undefined) return textOf(strOf(callee));
  const module = findAttribute(callee, "__module__") ?? None;
  const prefix = module === None || module === "builtins" ? "" : `${textOf(strOf(module))}.`;
  return `${prefix}${textOf(strOf(name))}()`;
}

/** The arguments of `callee(*iterable)`. */
export function starArguments(callee: Value, iterable: Value): Value[] {
  if (iterable instanceof PyTuple && iterable.type === tupleType) return iterable.items.slice();
  if (isIterable(iterable)) return toArray(iterable);
  throw typeError(`${describeCallee(callee)} argument after * must be an iterable, not ${typeName(iterable)}`);
}

export function addKeyword(callee: Value, args: Value[], names: string[], name: string, value: Value): void {
  if (names.includes(name)) throw repeatedKeyword(callee, name);
  names.push(name);
  args.push(value);
}

function repeatedKeyword(callee: Value, name: string): PyException {
  return typeError(`${describeCallee(callee)} got multiple values for keyword argument '${name}'`);
}

export function spreadKeywords(callee: Value, args: Value[], names: string[], mapping: Value): void {
  if (mapping instanceof PyDict && mapping.size === 0 && mapping.type === dictType) return;
  if (!isMapping(mapping)) {
    throw typeError(`${describeCallee(callee)} argument after ** must be a mapping, not ${typeName(mapping)}`);
  }
  // A dict's own keys are distinct, so only earlier ones can clash.
  const mayRepeat = names.length > 0 || !(mapping instanceof PyDict);
  forEachEntry(mapping, (key, value) => {
    if (!isStr(key)) return addBadKeyword(callee, names, key);
    if (mayRepeat && names.includes(textOf(key))) throw repeatedKeyword(callee, textOf(key));
    names.push(textOf(key));
    args.push(value);
  });
}

/** The keys that are not strings, by the names of their call. They are refused once all its mappings are merged. */
let badKeywords: WeakMap<string[], PyDict> | undefined;

function addBadKeyword(callee: Value, names: string[], key: Value): void {
  badKeywords ??= new WeakMap();
  const keys = badKeywords.get(names) ?? new PyDict();
  if (keys.has(key)) throw repeatedKeyword(callee, textOf(strOf(key)));
  keys.set(key, None);
  badKeywords.set(names, keys);
}

export function checkedKeywords(names: string[]): string[] {
  if (badKeywords?.has(names)) throw typeError("keywords must be strings");
  return names;
}
