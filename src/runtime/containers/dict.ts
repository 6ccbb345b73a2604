/** `dict`. Its storage is in the core. */

import {
  arg,
  callMethod,
  callSpecial,
  caught,
  comparisons,
  dictType,
  directItems,
  equals,
  findAttribute,
  foldHash,
  forEach,
  forEachEntry,
  guardRepr,
  implementType,
  instantiate,
  isIterable,
  iterate,
  joinStrs,
  type KeywordNames,
  keyError,
  NO_KEYWORDS,
  NotImplemented,
  PyDict,
  type PyType,
  PyTypeError,
  positionalsOf,
  repr,
  runtimeError,
  type Str,
  setItem,
  symmetric,
  type TypeBuilder,
  thread,
  toArray,
  typeError,
  type Value,
  valueError,
} from "../core/index.ts";
import { DictKeyIterator, DictReverseKeyIterator } from "./dict-iterators.ts";
import { DictItems, DictKeys, DictValues } from "./dict-views.ts";
import { PySet } from "./set-table.ts";
import { checkPositional, pair, shortcutCalls } from "./support.ts";

/** `dict.update(source)`: from anything with `keys()`, or from pairs. */
export function updateDict(dict: PyDict, source: Value): void {
  if (source instanceof PyDict && source.type.slots.iter === dictType.slots.iter) mergeDicts(dict, source);
  else if (findAttribute(source, "keys") !== undefined) forEachEntry(source, (key, value) => dict.set(key, value));
  else updateFromPairs(dict, source);
}

function mergeDicts(dict: PyDict, source: PyDict): void {
  if (source === dict) return;
  const { size } = source;
  dict.merge(source);
  if (source.size !== size) throw runtimeError("dict mutated during update");
}

function updateFromPairs(dict: PyDict, pairs: Value): void {
  const iterator = iterate(pairs);
  for (let index = 0, item = iterator.next(); item !== undefined; index++, item = iterator.next()) {
    const entry = directItems(item) ?? entryItems(item, index);
    if (entry.length !== 2) {
      throw valueError(`dictionary update sequence element #${index} has length ${entry.length}; 2 is required`);
    }
    dict.set(entry[0], entry[1]);
  }
}

function entryItems(entry: Value, index: number): Value[] {
  const depth = thread.depth;
  try {
    if (!isIterable(entry)) throw typeError("object is not iterable");
    return toArray(entry);
  } catch (thrown) {
    const error = caught(thrown, depth, PyTypeError);
    callMethod(error, "add_note", `Cannot convert dictionary update sequence element #${index} to a sequence`);
    throw error;
  }
}

/** The arguments of `dict(...)` and `update(...)`. */
export function updateFromCall(dict: PyDict, args: Value[], names: KeywordNames, caller: string): void {
  const positionals = positionalsOf(args, names);
  checkPositional(caller, positionals, NO_KEYWORDS, 0, 1);
  if (positionals.length > 0) updateDict(dict, args[0]);
  for (let i = 0; i < names.length; i++) dict.setName(names[i], args[positionals.length + i]);
}

export function getDictItem(dict: PyDict, key: Value): Value {
  return dict.get(key) ?? missingItem(dict, key);
}

function missingItem(dict: PyDict, key: Value): Value {
  const value = dict.type === dictType ? undefined : callSpecial(dict, "__missing__", key);
  if (value === undefined) throw keyError(key);
  return value;
}

export function deleteDictItem(dict: PyDict, key: Value): void {
  if (dict.delete(key) === undefined) throw keyError(key);
}

export function equalDicts(a: PyDict, b: PyDict): boolean {
  if (a.size !== b.size) return false;
  for (let i = 0; i < a.keys.length; i++) {
    const key = a.keys[i];
    if (key === undefined) continue;
    const value = a.values[i] as Value;
    const index = typeof key === "object" ? b.indexOfHashed(key, a.hashAt(i)) : b.indexOf(key);
    if (index < 0 || !equals(value, b.values[index] as Value)) return false;
  }
  return true;
}

export function reprDict(dict: PyDict): Str {
  return guardRepr(dict, "{...}", () => {
    const parts: Str[] = ["{"];
    dict.forEach((key, value) => {
      if (parts.length > 1) parts.push(", ");
      parts.push(repr(key), ": ", repr(value));
    });
    parts.push("}");
    return joinStrs(parts);
  });
}

/** `dict.copy`, which honours a subclass's own way of iterating. */
function copyDict(dict: PyDict): PyDict {
  const copy = new PyDict();
  if (dict.size > 0) updateDict(copy, dict);
  return copy;
}

function uniteDicts(left: Value, right: Value): Value {
  if (!(left instanceof PyDict && right instanceof PyDict)) return NotImplemented;
  const union = copyDict(left);
  updateDict(union, right);
  return union;
}

export function dictFromKeys(type: PyType, keys: Value, value: Value): Value {
  const result = type.call();
  if (!(result instanceof PyDict) || result.type !== dictType) {
    forEach(keys, (key) => setItem(result, key, value));
  } else if (keys instanceof PyDict && keys.type === dictType) {
    for (let i = 0; i < keys.keys.length; i++) {
      const key = keys.keys[i];
      if (typeof key === "object") result.setHashed(key, keys.hashAt(i), value);
      else if (key !== undefined) result.set(key, value);
    }
  } else if (keys instanceof PySet && !keys.type.isHeapType) {
    for (let slot = keys.nextSlot(0); slot >= 0; slot = keys.nextSlot(slot + 1)) {
      const key = keys.keyAt(slot);
      if (typeof key === "object") result.setHashed(key, foldHash(keys.lowAt(slot), keys.highAt(slot)), value);
      else result.set(key, value);
    }
  } else {
    forEach(keys, (key) => result.set(key, value));
  }
  return result;
}

function declareMembers(type: TypeBuilder<PyDict>): void {
  type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, PyDict));
  type.init("(*args, **kwargs)", arg.vector, (self, args, names) => updateFromCall(self, args, names, "dict"));
  dictType.textSignature = undefined;
  type.method(
    "get(key, default=None, /) -- Return the value of key, or default if it is absent.",
    [arg.any, arg.any],
    (self, key, fallback) => self.get(key) ?? fallback,
  );
  type.method(
    "setdefault(key, default=None, /) -- Return the value of key, first setting it to default if it is absent.",
    [arg.any, arg.any],
    (self, key, fallback) => self.setDefault(key, fallback),
  );
  type.method(
    "pop(key, default=?, /) -- Remove key and return its value. If it is absent, return default or raise KeyError.",
    [arg.any, arg.maybe],
    (self, key, fallback) => {
      const value = (self.size > 0 ? self.delete(key) : undefined) ?? fallback;
      if (value === undefined) throw keyError(key);
      return value;
    },
  );
  type.method("popitem() -- Remove the newest entry and return it as a (key, value) pair.", [], (self) => {
    const index = self.lastIndex();
    if (index < 0) throw keyError("popitem(): dictionary is empty");
    return pair(self.keys[index] as Value, self.deleteAt(index));
  });
  type.method("keys() -- Return a live, set-like view of the keys.", [], (self) => new DictKeys(self));
  type.method("items() -- Return a live, set-like view of the (key, value) pairs.", [], (self) => new DictItems(self));
  type.method("values() -- Return a live view of the values.", [], (self) => new DictValues(self));
  type.method(
    "update(*args, **kwargs) -- Set the entries of a mapping or an iterable of pairs, then those of the keywords.",
    arg.vector,
    (self, args, names) => updateFromCall(self, args, names, "update"),
  );
  type.classMethod(
    "fromkeys(iterable, value=None, /) -- Make a dictionary in which each of these keys has the same value.",
    [arg.any, arg.any],
    dictFromKeys,
  );
  type.method("clear() -- Remove every entry.", [], (self) => self.clear());
  type.method("copy() -- Return a shallow copy.", [], copyDict);
  type.method("__reversed__() -- Iterate over the keys, newest first.", [], (self) => new DictReverseKeyIterator(self));
  type.method("__sizeof__() -- Estimate the size in bytes.", [], (self) => 48 + 32 * self.keys.length);
  type.generic();
}

implementType<PyDict>(dictType, {
  doc: "dict(**kwargs)\ndict(mapping, **kwargs)\ndict(pairs, **kwargs)\n\nA mutable mapping that keeps its keys in order of insertion.",
  subclassable: true,
  matchesSelf: true,
  collectionKind: "mapping",
  slots: {
    repr: reprDict,
    ...comparisons<PyDict>((self, other, operator) => {
      if (!(other instanceof PyDict) || (operator !== "eq" && operator !== "ne")) return NotImplemented;
      return equalDicts(self, other) === (operator === "eq");
    }),
    iter: (self) => new DictKeyIterator(self),
    length: (self) => self.size,
    contains: (self, key) => self.has(key),
    getItem: getDictItem,
    setItem: (self, key, value) => self.set(key, value),
    deleteItem: deleteDictItem,
    ...symmetric({ or: uniteDicts }),
    ior(self, other) {
      updateDict(self, other);
      return self;
    },
  },
  members: declareMembers,
});

dictType.callVector = (args, names) => {
  const dict = new PyDict();
  updateFromCall(dict, args, names, "dict");
  return dict;
};

shortcutCalls(dictType, (source, extra) => {
  if (extra !== undefined) return undefined;
  const dict = new PyDict();
  if (source !== undefined) updateDict(dict, source);
  return dict;
});
