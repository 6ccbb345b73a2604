/** The built-ins that make, measure and consume iterables. */
import {
  arg,
  asCallee,
  CallableIterator,
  Collector,
  callVector,
  collectItems,
  compare,
  dictType,
  directItems,
  enumerateType,
  exactLength,
  filterType,
  frozensetType,
  isCallable,
  isExactFloat,
  isIterator,
  isTrue,
  isUnboxedList,
  iterate,
  type KeywordNames,
  lessThan,
  listType,
  type ModuleBuilder,
  mapType,
  None,
  nextItem,
  nextOrRaise,
  PyFloat,
  PyList,
  type PyObject,
  PySet,
  PyTuple,
  positionalsOf,
  rangeType,
  reversedType,
  type Sink,
  setType,
  sliceType,
  sortItems,
  tupleType,
  typeError,
  typeName,
  typeOf,
  unexpectedKeyword,
  type Value,
  valueError,
  zipType,
} from "../../runtime/index.ts";
import { Sum, sum } from "./sum.ts";

function iter(source: Value, sentinel: Value | undefined): Value {
  if (sentinel === undefined) return iterate(source);
  if (!isCallable(source)) throw typeError("iter(v, w): v must be callable");
  return new CallableIterator(asCallee(source), sentinel);
}

function next(iterator: Value, fallback: Value | undefined): Value {
  if (!isIterator(iterator)) throw typeError(`'${typeName(iterator)}' object is not an iterator`);
  return fallback === undefined ? nextOrRaise(iterator) : (iterator.next() ?? fallback);
}

/** `any` when it looks for a true item, and `all` when for a false one. */
class TruthSearch implements Sink {
  private isFound = false;

  constructor(private readonly wanted: boolean) {}

  take(item: Value): boolean {
    this.isFound = (typeof item === "boolean" ? item : isTrue(item)) === this.wanted;
    return this.isFound;
  }

  result(): boolean {
    return this.isFound === this.wanted;
  }
}

function searchTruth(iterable: Value, wanted: boolean): boolean {
  const search = new TruthSearch(wanted);
  const iterator = iterate(iterable);
  let item = nextItem(iterator);
  while (item !== undefined && !search.take(item)) item = nextItem(iterator);
  return search.result();
}

class Extreme implements Sink {
  /** While it is a `number`, specialised code may replace it. */
  best: Value | undefined = undefined;

  constructor(private readonly name: "min" | "max") {}

  take(item: Value): boolean {
    if (this.best === undefined || outdoes(item, this.best, this.name)) this.best = item;
    return false;
  }

  result(): Value {
    return this.best ?? refuseEmpty(this.name);
  }
}

function refuseEmpty(name: string): never {
  throw valueError(`${name}() iterable argument is empty`);
}

function outdoes(candidate: Value, best: Value, name: "min" | "max"): boolean {
  if (name === "min") return lessThan(candidate, best);
  if (typeof candidate === "number" && typeof best === "number") return candidate > best;
  if (isExactFloat(candidate) && isExactFloat(best)) return candidate.value > best.value;
  return isTrue(compare(candidate, best, "gt"));
}

function extreme(name: "min" | "max", args: Value[], names: KeywordNames): Value {
  const count = args.length - names.length;
  if (count === 2 && names.length === 0) return outdoes(args[1], args[0], name) ? args[1] : args[0];
  if (count === 0) throw typeError(`${name} expected at least 1 argument, got 0`);
  let key: Value = None;
  let fallback: Value | undefined;
  for (let i = 0; i < names.length; i++) {
    if (names[i] === "key") key = args[count + i];
    else if (names[i] === "default") fallback = args[count + i];
    else throw unexpectedKeyword(name, names[i], ["key", "default"]);
  }
  if (count > 1 && fallback !== undefined) {
    throw typeError(`Cannot specify a default for ${name}() with multiple positional arguments`);
  }
  const candidates = count > 1 ? new PyTuple(positionalsOf(args, names)) : args[0];
  if (
    key === None &&
    isUnboxedList(candidates) &&
    typeOf(candidates) === listType &&
    (candidates as PyList).count > 0
  ) {
    return new PyFloat(extremeFloat((candidates as PyList).floats as number[], name === "min"));
  }
  const items = key === None ? knownItems(candidates) : undefined;
  const best = (items && extremeInt(items, name === "min")) ?? findExtreme(name, iterate(candidates), key);
  return best ?? fallback ?? refuseEmpty(name);
}

function knownItems(iterable: Value): readonly Value[] | undefined {
  return iterable instanceof PySet && !iterable.type.isHeapType ? iterable.intKeys() : directItems(iterable);
}

/** `undefined` unless there are items, and all are `number` ints. */
function extremeInt(items: readonly Value[], isLeast: boolean): number | undefined {
  let best: number | undefined;
  for (let i = 0; i < items.length; i++) {
    const item = items[i];
    if (typeof item !== "number") return undefined;
    if (best === undefined || (isLeast ? item < best : item > best)) best = item;
  }
  return best;
}

function extremeFloat(floats: readonly number[], isLeast: boolean): number {
  let best = floats[0];
  for (let i = 1; i < floats.length; i++) if (isLeast ? floats[i] < best : floats[i] > best) best = floats[i];
  return best;
}

function findExtreme(name: "min" | "max", iterator: PyObject, key: Value): Value | undefined {
  let best: Value | undefined;
  let bestScore: Value | undefined;
  for (let item = nextItem(iterator); item !== undefined; item = nextItem(iterator)) {
    const score = key === None ? item : asCallee(key).call(item);
    if (bestScore === undefined || outdoes(score, bestScore, name)) {
      best = item;
      bestScore = score;
    }
  }
  return best;
}

function sortedList(items: Value[]): PyList {
  return new PyList(sortItems(items));
}

function sorted(args: Value[], names: KeywordNames): PyList {
  const count = args.length - names.length;
  if (count !== 1) throw typeError(`sorted expected 1 argument, got ${count}`);
  const list = new PyList(collectItems(args[0]));
  if (names.length === 0) sortItems(list.items);
  else if (names.length === 1 && names[0] === "key" && args[1] !== None) sortItems(list.items, args[1]);
  else callVector(listType.lookup("sort") as Value, [list, ...args.slice(1)], names);
  return list;
}

export function addIterationBuiltins(module: ModuleBuilder): void {
  const containers = [listType, tupleType, dictType, setType, frozensetType, rangeType, sliceType];
  for (const type of [...containers, enumerateType, zipType, mapType, filterType, reversedType]) module.type(type);
  module.function(
    "iter(object, sentinel=?, /) -- Return an iterator over object, or over its results until one equals sentinel.",
    [arg.any, arg.maybe],
    iter,
  );
  module.function(
    "next(iterator, default=?, /) -- Return the next item. At the end, return default or raise StopIteration.",
    [arg.any, arg.maybe],
    next,
  );
  module.function("len(obj, /) -- Return the number of items in a container.", [arg.any], exactLength);
  module.function("any(iterable, /) -- Tell whether some item is true.", [arg.any], (items) =>
    searchTruth(items, true),
  ).shortcuts = { sink: () => new TruthSearch(true) };
  module.function("all(iterable, /) -- Tell whether no item is false.", [arg.any], (items) =>
    searchTruth(items, false),
  ).shortcuts = { sink: () => new TruthSearch(false) };
  module.function(
    "min(*args, key=None, default=?) -- min(iterable, *[, default, key])\nmin(first, second, *others[, key])\n\nReturn the smallest item of an iterable, or the smallest argument.",
    arg.vector,
    (args, names) => extreme("min", args, names),
  ).shortcuts = { sink: () => new Extreme("min") };
  module.function(
    "max(*args, key=None, default=?) -- max(iterable, *[, default, key])\nmax(first, second, *others[, key])\n\nReturn the largest item of an iterable, or the largest argument.",
    arg.vector,
    (args, names) => extreme("max", args, names),
  ).shortcuts = { sink: () => new Extreme("max") };
  module.function("sum(iterable, /, start=0) -- Return start plus all the items.", [arg.any, arg.any], sum).shortcuts =
    { sink: () => new Sum(0) };
  module.function(
    "sorted(iterable, /, *, key=None, reverse=False) -- Return the items in a new, sorted list. Equal ones keep their order.",
    arg.vector,
    sorted,
  ).shortcuts = { sink: () => new Collector(sortedList) };
}
