/**
 * The storage of `dict`: entries in insertion order, and a way to find them that suits the keys.
 *
 * | keys                              | up to eight entries | more                                      |
 * | --------------------------------- | ------------------- | ----------------------------------------- |
 * | plain strings                     | searched in order   | a `Map`; when very many, as any keys      |
 * | plain strings and `number` ints   | searched in order   | as any keys                               |
 * | any keys, with `hashes` beside    | searched in order   | an open-addressed table of entry indices  |
 */
import { Binding } from "./assumptions.ts";
import { equals } from "./compare.ts";
import { checkArrayLength, MAX_ARRAY_LENGTH } from "./errors.ts";
import { hashBits, keyHashBits, lastHash } from "./hash.ts";
import { emptyArray, type Ints, startArray, zeroedInts } from "./storage.ts";
import { strFromText } from "./strings.ts";
import { PyType } from "./type.ts";
import { None, PyObject, PyTuple, type Value } from "./values.ts";

const MAX_SEARCHED = 8;
/** A larger `Map` misses the processor's cache so often that hashing a short string anew is quicker. */
const MAX_MAPPED = 4096;
const MAX_SHORT_KEY = 40;
/** The engine hashes a longer string by its length alone. */
export const MAX_ENGINE_HASHED = 16383;
/** For long keys: half of what the engine allows, since deleted entries count against its limit. */
const MAX_MAPPED_LONG = 2 ** 23;
/** The part of a table's slot that holds an index. The bits above tell most other keys apart without a look at them. */
const INDEX_MASK = 2 ** 27 - 1;
/** Shared by the empty dicts. Nothing is ever pushed onto it. Having held an object, it is of the usual kind to V8. */
const NO_ENTRIES = [None].slice(1) as never[];
/** A stored hash below this bound, and not below its negative, is the key's whole hash. */
export const EXACT_HASH_BOUND = 2 ** 29;

/** The `positions` of the dicts that `withKeys` makes, by their array of keys. */
const sharedPositions = new WeakMap<readonly string[], Map<string, number>>();

export class PyDict extends PyObject {
  size = 0;
  /** Whether no key has been an object, so that looking up a string or an int runs no Python code. */
  hasOnlyPlainKeys = true;
  /** Parallel arrays; a deleted entry is `undefined` in both. Only this class changes them. */
  keys: (Value | undefined)[] = NO_ENTRIES;
  values: (Value | undefined)[] = NO_ENTRIES;

  private positions: Map<string, number> | undefined = undefined;
  /** Whether others may hold `keys` and `positions` too. Those then never change: the dict first takes a copy. */
  private sharesKeys = false;
  /** Parallel to `keys`, and long enough for all the entries that there is room for, since storing past its end is slow. */
  private hashes: Ints | undefined = undefined;
  /** An entry's index plus one under its `tagOf`, or zero where free. Slots of deleted entries stay until the next rebuild. */
  private table: Ints | undefined = undefined;
  /** How many more slots of `table` may be taken. */
  private room = 0;
  /** No live entry comes before this one. */
  private head = 0;
  private bindings: Map<string, Binding> | undefined = undefined;

  /** A dict of distinct plain strings, at least one, whose array never changes. It takes `values` over. */
  static withKeys(keys: readonly string[], values: Value[]): PyDict {
    const dict = new PyDict();
    dict.keys = keys as string[];
    dict.values = values;
    dict.size = keys.length;
    dict.sharesKeys = true;
    if (keys.length > MAX_SEARCHED) dict.positions = positionsOf(keys);
    return dict;
  }

  get(key: Value): Value | undefined {
    const index = this.indexOf(key);
    return index < 0 ? undefined : this.values[index];
  }

  has(key: Value): boolean {
    return this.indexOf(key) >= 0;
  }

  /** Looks up an attribute or variable name, which is JavaScript text rather than a `str`. */
  getName(name: string): Value | undefined {
    const index = this.indexOfName(name);
    return index < 0 ? undefined : this.values[index];
  }

  indexOfName(name: string): number {
    return this.hashes === undefined ? this.indexOfString(name) : this.indexOf(strFromText(name));
  }

  setName(name: string, value: Value): void {
    this.set(strFromText(name), value);
  }

  deleteName(name: string): Value | undefined {
    return this.delete(strFromText(name));
  }

  set(key: Value, value: Value): void {
    if (this.hashes === undefined && (typeof key === "string" || typeof key === "number")) {
      const index = typeof key === "string" ? this.indexOfString(key) : this.indexOfInt(key);
      if (index < 0) this.appendPlain(key, value);
      else this.values[index] = value;
      if (this.bindings !== undefined) this.updateBinding(key, value);
    } else {
      this.setHashed(key, dictHash(key), value);
    }
  }

  /** As `set`, for a caller that has the key's `dictHash`. */
  setHashed(key: Value, hash: number, value: Value): void {
    const index = this.indexOfHashed(key, hash);
    if (index < 0) this.appendHashed(key, hash, value);
    else this.values[index] = value;
    if (this.bindings !== undefined) this.updateBinding(key, value);
  }

  /** As `set`, for a caller that has just failed to find the key, and has run no Python code since. */
  addMissing(key: string | number, value: Value): void {
    if (this.hashes === undefined) this.appendPlain(key, value);
    else this.appendHashed(key, dictHash(key), value);
    if (this.bindings !== undefined) this.updateBinding(key, value);
  }

  /** Adds the entry unless the key is present, and returns the value that the key then has. */
  setDefault(key: Value, value: Value): Value {
    if (this.hashes === undefined && typeof key !== "object") {
      const present = this.get(key);
      if (present === undefined) this.set(key, value);
      return present ?? value;
    }
    const hash = dictHash(key);
    const index = this.indexOfHashed(key, hash);
    if (index >= 0) return this.values[index] as Value;
    this.appendHashed(key, hash, value);
    if (this.bindings !== undefined) this.updateBinding(key, value);
    return value;
  }

  setAt(index: number, value: Value): void {
    this.values[index] = value;
    if (this.bindings !== undefined) this.updateBinding(this.keys[index] as Value, value);
  }

  /** Returns the value that the key had. */
  delete(key: Value): Value | undefined {
    const index = this.indexOf(key);
    return index < 0 ? undefined : this.deleteAt(index);
  }

  deleteAt(index: number): Value {
    const key = this.keys[index] as Value;
    const value = this.values[index] as Value;
    if (this.sharesKeys) this.takeOwnKeys();
    this.keys[index] = undefined;
    this.values[index] = undefined;
    this.positions?.delete(key as string);
    this.size--;
    if (this.bindings !== undefined) this.updateBinding(key, undefined);
    return value;
  }

  clear(): void {
    this.size = 0;
    this.keys = NO_ENTRIES;
    this.values = NO_ENTRIES;
    this.positions = undefined;
    this.table = undefined;
    this.hashes = undefined;
    this.sharesKeys = false;
    this.head = 0;
    for (const binding of this.bindings?.values() ?? []) binding.update(undefined);
  }

  /** Visits the live entries, and stays safe if the visitor changes the dict. */
  forEach(visit: (key: Value, value: Value) => void): void {
    for (let i = this.head; i < this.keys.length; i++) {
      const key = this.keys[i];
      if (key !== undefined) visit(key, this.values[i] as Value);
    }
  }

  /** The live part of `keys` or `values`, in a new array. */
  liveItems(column: readonly (Value | undefined)[]): Value[] {
    return (column.length === this.size ? column.slice() : column.filter((item) => item !== undefined)) as Value[];
  }

  copy(): PyDict {
    const copy = new PyDict();
    copy.fillFrom(this);
    return copy;
  }

  /** Sets each entry of `other`, without hashing its key again. */
  merge(other: PyDict): void {
    if (this.keys.length === 0 && this.bindings === undefined) {
      this.fillFrom(other);
      return;
    }
    for (let i = other.head; i < other.keys.length; i++) {
      const key = other.keys[i];
      if (key === undefined) continue;
      if (typeof key === "object") this.setHashed(key, other.hashAt(i), other.values[i] as Value);
      else this.set(key, other.values[i] as Value);
    }
  }

  bindingOf(name: string): Binding {
    this.bindings ??= new Map();
    let binding = this.bindings.get(name);
    if (binding === undefined) {
      binding = new Binding(this.getName(name));
      this.bindings.set(name, binding);
    }
    return binding;
  }

  /** The index of the oldest entry, or the length of `keys` if there is none. */
  firstIndex(): number {
    while (this.head < this.keys.length && this.keys[this.head] === undefined) this.head++;
    return this.head;
  }

  /** The index of the newest entry, or -1. It drops the deleted ones after it, which keeps `popitem` quick. */
  lastIndex(): number {
    while (this.keys.length > 0 && this.keys[this.keys.length - 1] === undefined) {
      this.keys.pop();
      this.values.pop();
    }
    this.head = Math.min(this.head, this.keys.length);
    return this.keys.length - 1;
  }

  moveToEnd(index: number): void {
    const key = this.keys[index] as Value;
    const hash = this.hashes?.[index];
    const value = this.deleteAt(index);
    if (hash === undefined) this.appendPlain(key as string | number, value);
    else this.appendHashed(key, hash, value);
    if (this.bindings !== undefined) this.updateBinding(key, value);
  }

  moveToFront(index: number): void {
    const key = this.keys[index] as Value;
    const hash = this.hashAt(index);
    const value = this.deleteAt(index);
    // A gap in proportion to the size makes a series of moves take linear time.
    if (this.firstIndex() === 0 || (this.table !== undefined && this.room <= 0)) this.rebuild((this.size >> 1) + 1);
    const front = --this.head;
    this.keys[front] = key;
    this.values[front] = value;
    this.size++;
    this.positions?.set(key as string, front);
    if (this.hashes !== undefined) this.hashes[front] = hash;
    if (this.table !== undefined) this.place(this.table, hash, front);
    if (this.bindings !== undefined) this.updateBinding(key, value);
  }

  /** The `dictHash` of a live entry's key. */
  hashAt(index: number): number {
    return this.hashes === undefined ? dictHash(this.keys[index] as Value) : this.hashes[index];
  }

  /** The position of the key in `keys`, or -1. */
  indexOf(key: Value): number {
    if (this.hashes === undefined) {
      if (typeof key === "string") return this.indexOfString(key);
      if (typeof key === "number") return this.indexOfInt(key);
    }
    return typeof key === "number" && this.table !== undefined
      ? this.indexOfTabledInt(this.table, key)
      : this.indexOfHashed(key, dictHash(key));
  }

  /** Small enough for the engine to inline. It settles the usual case, in which the first slot tells. */
  private indexOfTabledInt(table: Ints, key: number): number {
    const hash = dictHash(key);
    const entry = table[hash & (table.length - 1)];
    if (entry === 0) return -1;
    const index = (entry & INDEX_MASK) - 1;
    const candidate = index < this.keys.length ? this.keys[index] : undefined;
    return typeof candidate === "number" && candidate === key ? index : this.indexOfHashed(key, hash);
  }

  /** As `indexOf`, for a caller that has the key's `dictHash`. */
  indexOfHashed(key: Value, hash: number): number {
    const table = this.table;
    if (table === undefined) return this.searchHashes(key, hash);
    const keys = this.keys;
    const mask = table.length - 1;
    const tag = tagOf(hash);
    let perturb = hash;
    for (let slot = hash & mask; table[slot] !== 0; slot = (Math.imul(slot, 5) + perturb + 1) & mask) {
      perturb >>>= 5;
      if ((table[slot] & ~INDEX_MASK) !== tag) continue;
      const index = (table[slot] & INDEX_MASK) - 1;
      const candidate = index < keys.length ? keys[index] : undefined;
      if (typeof candidate === "number" && typeof key === "number") {
        if (candidate === key) return index;
      } else if (typeof candidate === "string" && typeof key === "string") {
        if (candidate === key) return index;
      } else if (candidate !== undefined && (this.hashes as Ints)[index] === hash) {
        const isEqual = equals(candidate, key);
        // `__eq__` may have changed the dict.
        if (this.table !== table || keys[index] !== candidate) return this.indexOfHashed(key, hash);
        if (isEqual) return index;
      }
    }
    return -1;
  }

  private takeOwnKeys(): void {
    this.keys = this.keys.slice();
    this.positions &&= new Map(this.positions);
    this.sharesKeys = false;
  }

  private indexOfString(key: string): number {
    if (this.positions !== undefined) return this.positions.get(key) ?? -1;
    const keys = this.keys;
    for (let i = 0; i < keys.length; i++) {
      const candidate = keys[i];
      if (typeof candidate === "string" && candidate === key) return i;
    }
    return -1;
  }

  private indexOfInt(key: number): number {
    if (this.positions !== undefined) return -1;
    const keys = this.keys;
    for (let i = 0; i < keys.length; i++) {
      const candidate = keys[i];
      if (typeof candidate === "number" && candidate === key) return i;
    }
    return -1;
  }

  /** The search of a dict that has no table. */
  private searchHashes(key: Value, hash: number): number {
    const { keys, hashes } = this;
    if (hashes === undefined) {
      if (typeof key === "string") return this.indexOfString(key);
      if (typeof key === "number" || typeof key === "boolean") return this.indexOfInt(Number(key));
      if (this.size === 0 || equalsNoPlainKey(key)) return -1;
      this.startHashing();
      return this.indexOfHashed(key, hash);
    }
    for (let index = 0; index < keys.length; index++) {
      const candidate = keys[index];
      if (hashes[index] !== hash || candidate === undefined) continue;
      const isEqual = equals(candidate, key);
      if (this.keys !== keys || keys[index] !== candidate) return this.indexOfHashed(key, hash);
      if (isEqual) return index;
    }
    return -1;
  }

  private appendPlain(key: string | number, value: Value): void {
    if (this.sharesKeys) this.takeOwnKeys();
    if (this.keys.length >= MAX_SEARCHED && !this.makePlainRoom(key)) {
      this.appendHashed(key, dictHash(key), value);
      return;
    }
    if (this.positions !== undefined) {
      if (typeof key === "string") this.positions.set(key, this.keys.length);
      else this.positions = undefined;
    }
    this.pushEntry(key, value);
  }

  private pushEntry(key: Value, value: Value): void {
    if (this.keys.length === 0) {
      this.keys = startArray(key);
      this.values = startArray(value);
    } else {
      const { length } = this.keys;
      this.keys[length] = key;
      this.values[length] = value;
    }
    this.size++;
  }

  /** Prepares a dict that is too long to search for one more plain key. False if that takes hashing. */
  private makePlainRoom(key: string | number): boolean {
    if (this.keys.length > 2 * this.size) this.rebuild(0);
    if (this.keys.length < MAX_SEARCHED) return true;
    if (typeof key !== "string" || key.length > MAX_ENGINE_HASHED) return false;
    if (this.size >= (key.length > MAX_SHORT_KEY ? MAX_MAPPED_LONG : MAX_MAPPED)) return false;
    return this.positions !== undefined || this.mapPositions();
  }

  private mapPositions(): boolean {
    const positions = new Map<string, number>();
    for (let index = 0; index < this.keys.length; index++) {
      const key = this.keys[index];
      if (typeof key === "string") positions.set(key, index);
      else if (key !== undefined) return false;
    }
    this.positions = positions;
    return true;
  }

  private appendHashed(key: Value, hash: number, value: Value): void {
    if (typeof key === "object") this.hasOnlyPlainKeys = false;
    if (this.hashes === undefined) this.startHashing();
    if (this.table === undefined ? this.keys.length >= MAX_SEARCHED : this.room <= 0) this.rebuild(0);
    if (this.table !== undefined) this.place(this.table, hash, this.keys.length);
    (this.hashes as Ints)[this.keys.length] = hash;
    this.pushEntry(key, value);
  }

  /** A mere lookup can bring this on, so it must not move entries under an iterator. */
  private startHashing(): void {
    const { keys } = this;
    const hashes = zeroedInts(Math.max(keys.length, MAX_SEARCHED));
    for (let index = 0; index < keys.length; index++)
      hashes[index] = keys[index] === undefined ? 0 : dictHash(keys[index] as Value);
    this.hashes = hashes;
    this.positions = undefined;
    if (this.sharesKeys) this.takeOwnKeys();
    if (keys.length > MAX_SEARCHED) this.buildTable(hashes);
  }

  /** Drops the deleted entries, leaves `gap` unused ones at the front, and makes room for more. */
  private rebuild(gap: number): void {
    checkArrayLength(2 * this.size);
    if (gap > 0 || this.size < this.keys.length) this.repack(gap);
    this.table = undefined;
    this.positions = undefined;
    if (this.keys.length < MAX_SEARCHED) return;
    if (this.hashes !== undefined) this.buildTable(this.hashes);
    else if (!this.mapPositions()) this.startHashing();
  }

  private repack(gap: number): void {
    const { keys, values, hashes } = this;
    this.keys = emptyArray(gap + this.size);
    this.values = emptyArray(gap + this.size);
    this.hashes = hashes && zeroedInts(Math.max(gap + this.size, MAX_SEARCHED));
    for (let index = this.head, target = gap; index < keys.length; index++) {
      if (keys[index] === undefined) continue;
      if (hashes !== undefined) (this.hashes as Ints)[target] = hashes[index];
      this.keys[target] = keys[index];
      this.values[target++] = values[index];
    }
    this.head = gap;
  }

  private buildTable(oldHashes: Ints): void {
    const { keys } = this;
    let capacity = 16;
    while (capacity < this.size * 3) capacity *= 2;
    this.room = Math.min(((capacity * 2) / 3) | 0, MAX_ARRAY_LENGTH / 2 + 1);
    const table = zeroedInts(capacity);
    const hashes = zeroedInts(keys.length + this.room - this.size);
    for (let index = 0; index < keys.length; index++) {
      hashes[index] = oldHashes[index];
      if (keys[index] !== undefined) this.place(table, hashes[index], index);
    }
    this.table = table;
    this.hashes = hashes;
  }

  private place(table: Ints, hash: number, index: number): void {
    const mask = table.length - 1;
    let slot = hash & mask;
    for (let perturb = hash >>> 5; table[slot] !== 0; perturb >>>= 5) slot = (Math.imul(slot, 5) + perturb + 1) & mask;
    table[slot] = tagOf(hash) | (index + 1);
    this.room--;
  }

  private fillFrom(other: PyDict): void {
    this.size = other.size;
    this.hasOnlyPlainKeys = other.hasOnlyPlainKeys;
    this.values = other.values.slice();
    this.sharesKeys = other.hashes === undefined && other.keys.length === other.size && other.size > 0;
    other.sharesKeys ||= this.sharesKeys;
    this.keys = this.sharesKeys ? other.keys : other.keys.slice();
    this.hashes = other.hashes?.slice();
    this.table = other.table?.slice();
    this.room = other.room;
    this.head = other.head;
    this.positions = this.sharesKeys ? other.positions : undefined;
    if (this.sharesKeys) return;
    if (this.keys.length > 2 * this.size) this.rebuild(0);
    else if (other.positions !== undefined) this.mapPositions();
  }

  private updateBinding(key: Value, value: Value | undefined): void {
    const name = typeof key === "object" && "text" in key ? key.text : key;
    this.bindings?.get(name as string)?.update(value);
  }
}

function positionsOf(keys: readonly string[]): Map<string, number> {
  let positions = sharedPositions.get(keys);
  if (positions === undefined) {
    positions = new Map(keys.map((key, index) => [key, index]));
    sharedPositions.set(keys, positions);
  }
  return positions;
}

function tagOf(hash: number): number {
  return (Math.imul(hash, 0x9e3779b1) >> 1) & ~INDEX_MASK;
}

function equalsNoPlainKey(key: Value): boolean {
  return typeof key === "bigint" || key === None || (key instanceof PyTuple && !key.type.isHeapType);
}

/** The hash of a key, folded to a size that every engine stores unboxed. */
export function dictHash(key: Value): number {
  if (typeof key === "number" && key >= 0 && key < EXACT_HASH_BOUND) return key | 0;
  if (key instanceof PyType && key.fixedHash !== 0) return foldHash(key.fixedHash, 0);
  return foldHash(typeof key === "string" ? hashBits(key) : keyHashBits(key, "dict key"), lastHash.high);
}

export function foldHash(low: number, high: number): number {
  if (high === low >> 31 && low >= -EXACT_HASH_BOUND && low < EXACT_HASH_BOUND) return low;
  const mixed = Math.imul(high ^ (low >>> 29), 0x9e3779b1);
  return ((low + (mixed >>> 3)) & (EXACT_HASH_BOUND - 1)) | EXACT_HASH_BOUND;
}

export function dictFromRecord(entries: Readonly<Record<string, Value>>): PyDict {
  const dict = new PyDict();
  for (const name of Object.keys(entries)) dict.setName(name, entries[name]);
  return dict;
}
