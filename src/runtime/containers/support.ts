/** What the declarations of containers and iterators have in common. */

import {
  arg,
  attributeError,
  callMethod,
  callSpecial,
  caught,
  construct,
  counted,
  currentBuiltins,
  defineType,
  equals,
  findName,
  forEach,
  type Int,
  iterate,
  type KeywordNames,
  type Layout,
  lengthOf,
  NO_KEYWORDS,
  normalizeInt,
  PyList,
  type PyObject,
  PyRange,
  PyTuple,
  type PyType,
  StopIteration,
  toArray,
  toIndex,
  typeError,
  typeOf,
  type Value,
  valueError,
} from "../core/index.ts";

/**
 * Gives a much-used type a quick way to be called with up to three arguments. `entry` declines with `undefined`, and
 * the call then goes through `__new__` and `__init__`.
 */
export function shortcutCalls(type: PyType, entry: (a?: Value, b?: Value, c?: Value) => Value | undefined): void {
  type.call = (...args) =>
    (args.length <= 3 ? entry(args[0], args[1], args[2]) : undefined) ?? construct(type, args, NO_KEYWORDS);
}

/** Refuses a call with keywords, or with a count of arguments outside `min..max`. */
export function checkPositional(name: string, args: Value[], names: KeywordNames, min: number, max: number): void {
  if (names.length > 0) throw typeError(`${name}() takes no keyword arguments`);
  if (args.length >= min && args.length <= max) return;
  const limit = args.length < min ? "at least " : "at most ";
  const expected = counted(args.length < min ? min : max, "argument");
  throw typeError(`${name} expected ${min === max ? "" : limit}${expected}, got ${args.length}`);
}

/** Finishes a catch in `next`: a `StopIteration` from the Python code that it called ends the iteration. */
export function endIteration(thrown: unknown, depth: number): undefined {
  caught(thrown, depth, StopIteration);
  return undefined;
}

export function pair(first: Value, second: Value): PyTuple {
  return new PyTuple([first, second]);
}

/** The result of a `__reduce__`. */
export function reduction(callable: Value, args: Value[], ...rest: Value[]): PyTuple {
  return new PyTuple([callable, new PyTuple(args), ...rest]);
}

export function stateOf(object: Value): Value {
  return callMethod(object, "__getstate__");
}

/** How an iterator is rebuilt: the arguments of a built-in function, then perhaps a state. */
export type IteratorRecipe = [args: Value[], state?: Value];

export interface IteratorProtocol<Self> {
  readonly remaining?: (self: Self) => Value;
  readonly recipe: (self: Self) => IteratorRecipe;
  readonly restore?: (self: Self, position: number, exactPosition: Int) => void;
  readonly rebuiltBy?: "iter" | "reversed";
}

/** A built-in name, as the running code sees it. */
export function requireBuiltin(name: string): Value {
  const builtin = findName(currentBuiltins(), name);
  if (builtin === undefined) throw attributeError(name);
  return builtin;
}

/** Declares the type of a container's iterator, with `__length_hint__` and pickling. */
export function defineIterator<Self extends PyObject>(
  name: string,
  layout: Layout<Self>,
  { remaining, recipe, restore, rebuiltBy = "iter" }: IteratorProtocol<Self>,
): PyType {
  return defineType({
    name,
    layout,
    members(type) {
      if (remaining) type.method("__length_hint__() -- Estimate how many items remain.", [], remaining);
      type.method("__reduce__() -- Support pickling.", [], (self) => {
        // The lookup can run Python code that advances the iterator, so it comes first.
        const builtin = requireBuiltin(rebuiltBy);
        const [args, state] = recipe(self);
        return state === undefined ? reduction(builtin, args) : reduction(builtin, args, state);
      });
      if (restore === undefined) return;
      type.method("__setstate__(state, /) -- Support unpickling.", [arg.int], (self, position) =>
        restore(self, Number(position), position),
      );
    },
  });
}

/** The position of the first item that equals `wanted`, or -1. */
export function searchIterable(iterable: Value, wanted: Value): number {
  const iterator = iterate(iterable);
  for (let index = 0, item = iterator.next(); item !== undefined; index++, item = iterator.next()) {
    if (equals(item, wanted)) return index;
  }
  return -1;
}

export function indexInIterable(iterable: Value, wanted: Value): number {
  const index = searchIterable(iterable, wanted);
  if (index < 0) throw valueError("sequence.index(x): x not in sequence");
  return index;
}

export function countInIterable(iterable: Value, wanted: Value): number {
  let count = 0;
  forEach(iterable, (item) => {
    if (equals(item, wanted)) count++;
  });
  return count;
}

/** Pickles an iterator as a list of the items that a clone of it yields. */
export function remainderRecipe(iterator: PyObject): IteratorRecipe {
  const clone: PyObject = Object.assign(Object.create(Object.getPrototypeOf(iterator)), iterator);
  return [[new PyList(toArray(clone))]];
}

/** Undoes `toSize`, which rounds `sys.maxsize` up. */
export function intFromSize(size: number): Int {
  return size >= 2 ** 63 ? 2n ** 63n - 1n : normalizeInt(BigInt(size));
}

/** `len(value)`. */
export function exactLength(value: Value): Int {
  const length = lengthOf(value);
  if (length <= Number.MAX_SAFE_INTEGER) return length;
  // The slot rounds so great a length.
  if (value instanceof PyRange) return value.length;
  return typeOf(value).isHeapType ? toIndex(callSpecial(value, "__len__") as Value) : intFromSize(length);
}
