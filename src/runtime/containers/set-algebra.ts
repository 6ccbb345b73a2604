/** Operations on whole sets. Which operand each one walks decides the order of its result, and is CPython's choice. */
import {
  dictType,
  EXACT_HASH_BOUND,
  foldHash,
  forEach,
  hashBits,
  type Int,
  iterate,
  joinHash,
  lastHash,
  multiplyHigh,
  normalizeInt,
  PyDict,
  type Value,
} from "../core/index.ts";
import { nextItem } from "./list.ts";
import { PyFrozenSet, PySet } from "./set-table.ts";

export function newSet(items: readonly Value[] = []): PySet {
  return addItems(new PySet(), items);
}

export function newFrozenSet(items: readonly Value[] = []): PyFrozenSet {
  return addItems(new PyFrozenSet(), items);
}

function addItems<T extends PySet>(set: T, items: readonly Value[]): T {
  for (let i = 0; i < items.length; i++) set.add(items[i]);
  return set;
}

/** Operations on an instance of a subclass give a plain `set` or `frozenset`. */
function emptyLike(set: PySet): PySet {
  return set instanceof PyFrozenSet ? new PyFrozenSet() : new PySet();
}

export function copySet(set: PySet): PySet {
  const copy = emptyLike(set);
  copy.merge(set);
  return copy;
}

/** The value of a set display whose items the compiler has gathered into a frozen set. */
export function setFromConstants(constants: PySet): PySet {
  const set = newSet([]);
  set.merge(constants);
  return set;
}

function isExactDict(value: Value): value is PyDict {
  return value instanceof PyDict && value.type === dictType;
}

export function updateSet(set: PySet, iterable: Value): void {
  if (iterable instanceof PySet) {
    set.merge(iterable);
  } else if (isExactDict(iterable)) {
    set.reserve(iterable.size);
    for (let i = 0; i < iterable.keys.length; i++) {
      const key = iterable.keys[i];
      if (key !== undefined) set.addHashed(key, entryHashBits(iterable, i), lastHash.high);
    }
  } else {
    const iterator = iterate(iterable);
    for (let item = nextItem(iterator); item !== undefined; item = nextItem(iterator)) set.add(item);
  }
}

/** The `hashBits` of a dict's key, without another call of `__hash__` where the dict kept all of it. */
function entryHashBits(dict: PyDict, index: number): number {
  const key = dict.keys[index] as Value;
  const hash = typeof key === "object" ? dict.hashAt(index) : EXACT_HASH_BOUND;
  return hashBits(hash < EXACT_HASH_BOUND ? hash : key);
}

function toPlainSet(iterable: Value): PySet {
  if (iterable instanceof PySet) return iterable;
  const set = new PySet();
  updateSet(set, iterable);
  return set;
}

/** Whether `set` has the key in that slot of `source`. */
function hasKeyOf(set: PySet, source: PySet, slot: number): boolean {
  const key = source.keyAt(slot);
  return typeof key === "number" ? set.hasInt(key) : set.find(key, source.lowAt(slot), source.highAt(slot)) >= 0;
}

/** The keys of `source` that `filter` has, or those that it lacks, added to the new set `result`. */
function select(result: PySet, source: PySet, filter: PySet | PyDict, wanted: boolean): PySet {
  const ints = source.intKeys();
  if (ints !== undefined && filter instanceof PySet) {
    const selected: number[] = [];
    for (let i = 0; i < ints.length; i++) if (filter.hasInt(ints[i]) === wanted) selected[selected.length] = ints[i];
    result.fillWithInts(selected);
    return result;
  }
  for (let slot = source.nextSlot(0); slot >= 0; slot = source.nextSlot(slot + 1)) {
    const key = source.keyAt(slot);
    const low = source.lowAt(slot);
    const high = source.highAt(slot);
    const position =
      filter instanceof PySet ? filter.find(key, low, high) : filter.indexOfHashed(key, foldHash(low, high));
    if (position >= 0 === wanted) result.addHashed(key, low, high);
  }
  return result;
}

export function intersection(set: PySet, other: Value): PySet {
  if (other === set) return copySet(set);
  const result = emptyLike(set);
  if (other instanceof PySet) {
    return other.size > set.size ? select(result, set, other, true) : select(result, other, set, true);
  }
  const iterator = iterate(other);
  for (let item = iterator.next(); item !== undefined; item = iterator.next()) {
    const low = hashBits(item);
    const { high } = lastHash;
    if (set.find(item, low, high) < 0) continue;
    result.addHashed(item, low, high);
    if (result.size >= set.size) break;
  }
  return result;
}

export function difference(set: PySet, other: Value): PySet {
  if ((other instanceof PySet || isExactDict(other)) && set.size >> 2 <= other.size) {
    return select(emptyLike(set), set, other, false);
  }
  const result = copySet(set);
  discardAll(result, other);
  return result;
}

export function discardAll(set: PySet, other: Value): void {
  if (other === set) {
    set.clear();
  } else if (other instanceof PySet) {
    const source = other.size >> 3 > set.size ? intersection(set, other) : other;
    for (let slot = source.nextSlot(0); slot >= 0; slot = source.nextSlot(slot + 1)) {
      set.deleteHashed(source.keyAt(slot), source.lowAt(slot), source.highAt(slot));
    }
  } else {
    forEach(other, (item) => set.delete(item));
  }
  set.tidy();
}

function toggle(set: PySet, key: Value, low: number, high: number): void {
  if (!set.deleteHashed(key, low, high)) set.addHashed(key, low, high);
}

/** `symmetric_difference_update`. */
export function toggleAll(set: PySet, other: Value): void {
  if (other === set) {
    set.clear();
  } else if (isExactDict(other)) {
    for (let i = 0; i < other.keys.length; i++) {
      const key = other.keys[i];
      if (key !== undefined) toggle(set, key, entryHashBits(other, i), lastHash.high);
    }
  } else {
    const source = toPlainSet(other);
    for (let slot = source.nextSlot(0); slot >= 0; slot = source.nextSlot(slot + 1)) {
      toggle(set, source.keyAt(slot), source.lowAt(slot), source.highAt(slot));
    }
  }
}

export function symmetricDifference(set: PySet, other: Value): PySet {
  const result = emptyLike(set);
  updateSet(result, other);
  toggleAll(result, set);
  return result;
}

export function isSubset(set: PySet, other: Value): boolean {
  if (set instanceof PyFrozenSet && other instanceof PyFrozenSet && set.hasIntMissingFrom(other)) return false;
  return hasAllKeysIn(set, other);
}

function hasAllKeysIn(set: PySet, other: Value): boolean {
  if (!(other instanceof PySet)) return intersection(set, other).size === set.size;
  if (set.size > other.size) return false;
  const ints = set instanceof PyFrozenSet ? set.intKeys() : undefined;
  if (ints !== undefined) {
    for (let i = 0; i < ints.length; i++) if (!other.hasInt(ints[i])) return false;
    return true;
  }
  for (let slot = set.nextSlot(0); slot >= 0; slot = set.nextSlot(slot + 1)) {
    if (!hasKeyOf(other, set, slot)) return false;
  }
  return true;
}

export function isSuperset(set: PySet, other: Value): boolean {
  return other instanceof PySet ? isSubset(other, set) : !hasAny(set, other, false);
}

export function areDisjoint(set: PySet, other: Value): boolean {
  if (!(other instanceof PySet) || other.type.isHeapType) return !hasAny(set, other, true);
  const smaller = other.size > set.size ? set : other;
  const larger = smaller === set ? other : set;
  for (let slot = smaller.nextSlot(0); slot >= 0; slot = smaller.nextSlot(slot + 1)) {
    if (hasKeyOf(larger, smaller, slot)) return false;
  }
  return true;
}

/** Whether the membership of some item in the set is `membership`. */
function hasAny(set: PySet, items: Value, membership: boolean): boolean {
  const iterator = iterate(items);
  for (let item = iterator.next(); item !== undefined; item = iterator.next()) {
    if (set.has(item) === membership) return true;
  }
  return false;
}

const SHUFFLE_FACTOR = 3644798167 | 0;

/** The hash of a frozenset of these keys, equal to 64-bit CPython's. */
export function hashSet(set: PySet): Int {
  let sumLow = 0;
  let sumHigh = 0;
  for (let slot = set.nextSlot(0); slot >= 0; slot = set.nextSlot(slot + 1)) {
    const low = set.lowAt(slot);
    const high = set.highAt(slot);
    const mixedLow = low ^ 89869747 ^ (low << 16);
    const mixedHigh = high ^ ((high << 16) | (low >>> 16));
    sumLow ^= Math.imul(mixedLow, SHUFFLE_FACTOR);
    sumHigh ^= Math.imul(mixedHigh, SHUFFLE_FACTOR) + multiplyHigh(mixedLow, SHUFFLE_FACTOR);
  }
  let hash = BigInt.asUintN(64, BigInt(joinHash(sumLow, sumHigh)) ^ (BigInt(set.size + 1) * 1927868237n));
  hash ^= (hash >> 11n) ^ (hash >> 25n);
  hash = BigInt.asIntN(64, hash * 69069n + 907133923n);
  return hash === -1n ? 590923713 : normalizeInt(hash);
}
