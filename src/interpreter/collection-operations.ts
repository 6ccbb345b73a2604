/** Building collections, taking them apart, and spreading them into calls. */
import {
  dictType,
  extendList,
  findAttribute,
  forEachEntry,
  isIterable,
  isStr,
  type KeywordNames,
  NO_KEYWORDS,
  None,
  PyDict,
  type PyList,
  PyTuple,
  strOf,
  textOf,
  toArray,
  tupleType,
  typeError,
  typeName,
  type Value,
} from "../runtime/index.ts";

export function spreadIntoList(list: PyList, iterable: Value): void {
  if (!isIterable(iterable)) throw typeError(`Value after * must be an iterable, not ${typeName(iterable)}`);
  extendList(list, iterable);
}

/** From keys and values in turn. */
export function buildDict(entries: readonly Value[]): PyDict {
  const dict = new PyDict();
  for (let i = 0; i < entries.length; i += 2) dict.set(entries[i], entries[i + 1]);
  return dict;
}

/** The keys of a display, if they are such that the dicts it makes can share them. */
export function shareableKeys(keys: readonly Value[]): readonly string[] | undefined {
  const arePlain = keys.length > 0 && keys.every((key) => typeof key === "string");
  return arePlain && new Set(keys).size === keys.length ? (keys as string[]) : undefined;
}

function isMapping(value: Value): boolean {
  return value instanceof PyDict || findAttribute(value, "keys") !== undefined;
}

export function spreadIntoDict(dict: PyDict, mapping: Value): void {
  if (!isMapping(mapping)) throw typeError(`'${typeName(mapping)}' object is not a mapping`);
  forEachEntry(mapping, (key, value) => dict.set(key, value));
}

function describeCallee(callee: Value): string {
  const name = findAttribute(callee, "__qualname__");
  if (name === undefined) return textOf(strOf(callee));
  const module = findAttribute(callee, "__module__") ?? None;
  const prefix = module === None || module === "builtins" ? "" : `${textOf(strOf(module))}.`;
  return `${prefix}${textOf(strOf(name))}()`;
}

/** The arguments of `callee(*iterable)`, in a new array. */
export function starArguments(callee: Value, iterable: Value): Value[] {
  if (iterable instanceof PyTuple && iterable.type === tupleType) return iterable.items.slice();
  if (isIterable(iterable)) return toArray(iterable);
  throw typeError(`${describeCallee(callee)} argument after * must be an iterable, not ${typeName(iterable)}`);
}

/** Adds `**mapping` to the keywords of a call. */
export function mergeKeywords(callee: Value, keywords: PyDict, mapping: Value): void {
  if (keywords.size === 0 && mapping instanceof PyDict && mapping.type === dictType) {
    if (mapping.size > 0) keywords.merge(mapping);
    return;
  }
  if (!isMapping(mapping)) {
    throw typeError(`${describeCallee(callee)} argument after ** must be a mapping, not ${typeName(mapping)}`);
  }
  forEachEntry(mapping, (key, value) => {
    if (keywords.has(key)) {
      throw typeError(`${describeCallee(callee)} got multiple values for keyword argument '${textOf(strOf(key))}'`);
    }
    keywords.set(key, value);
  });
}

/** Puts the values of the keywords after `args`, and gives their names. */
export function appendKeywords(args: Value[], keywords: PyDict | undefined): KeywordNames {
  if (keywords === undefined || keywords.size === 0) return NO_KEYWORDS;
  const names: string[] = [];
  const { keys, values } = keywords;
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index];
    if (key === undefined) continue;
    if (!isStr(key)) throw typeError("keywords must be strings");
    names.push(textOf(key));
    args.push(values[index] as Value);
  }
  return names;
}
