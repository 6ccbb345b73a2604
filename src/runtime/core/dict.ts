/**
 * The storage of `dict`: entries in insertion order, and one of three ways to find them.
 *
 * While every key is a plain string, a small dict is searched in order and a larger one through a `Map`, which uses
 * the engine's cached string hashes. The first key of any other kind switches to an open-addressed table.
 */
import { PyTypeError, typeName } from "./builtin-types.ts";
import { equals } from "./compare.ts";
import { caught, typeError } from "./errors.ts";
import { thread } from "./frames.ts";
import { hashBits } from "./hash.ts";
import { strOf } from "./protocols.ts";
import { strFromText, textOf } from "./strings.ts";
import { PyCell, PyObject, type Value } from "./values.ts";

const MAX_SEARCHED = 8;
const FREE = -1;

export class PyDict extends PyObject {
  size = 0;
  /** Parallel arrays; a deleted entry is `undefined` in both. Only this class changes them. */
  keys: (Value | undefined)[] = [];
  values: (Value | undefined)[] = [];

  private positions: Map<string, number> | undefined = undefined;
  private table: Int32Array | undefined = undefined;
  private hashes: number[] | undefined = undefined;
  /** Slots of `table` that are not free, those of deleted entries included. */
  private filled = 0;
  private cells: Map<string, PyCell> | undefined = undefined;

  get(key: Value): Value | undefined {
    const index = this.indexOf(key);
    return index < 0 ? undefined : this.values[index];
  }

  has(key: Value): boolean {
    return this.indexOf(key) >= 0;
  }

  /** Looks up an attribute or variable name, which is JavaScript text rather than a `str`. */
  getName(name: string): Value | undefined {
    if (this.table !== undefined) return this.get(strFromText(name));
    const index = this.indexOfString(name);
    return index < 0 ? undefined : this.values[index];
  }

  setName(name: string, value: Value): void {
    this.set(strFromText(name), value);
  }

  deleteName(name: string): Value | undefined {
    return this.delete(strFromText(name));
  }

  set(key: Value, value: Value): void {
    if (this.table === undefined && typeof key === "string") {
      const index = this.indexOfString(key);
      if (index < 0) this.appendString(key, value);
      else this.values[index] = value;
    } else {
      const hash = hashKey(key);
      const index = this.indexOfHashed(key, hash);
      if (index < 0) this.appendHashed(key, hash, value);
      else this.values[index] = value;
    }
    if (this.cells !== undefined) this.updateCell(key, value);
  }

  /** Returns the value that the key had. */
  delete(key: Value): Value | undefined {
    const index = this.indexOf(key);
    return index < 0 ? undefined : this.deleteAt(index);
  }

  deleteAt(index: number): Value {
    const key = this.keys[index] as Value;
    const value = this.values[index] as Value;
    this.keys[index] = undefined;
    this.values[index] = undefined;
    this.positions?.delete(key as string);
    this.size--;
    // The last entry is always a live one, which keeps `popitem` quick.
    while (this.keys.length > 0 && this.keys[this.keys.length - 1] === undefined) {
      this.keys.pop();
      this.values.pop();
      this.hashes?.pop();
    }
    if (this.cells !== undefined) this.updateCell(key, undefined);
    return value;
  }

  clear(): void {
    this.size = 0;
    this.keys = [];
    this.values = [];
    this.positions = undefined;
    this.table = undefined;
    this.hashes = undefined;
    for (const cell of this.cells?.values() ?? []) cell.value = undefined;
  }

  /** Visits the live entries, and stays safe if the visitor changes the dict. */
  forEach(visit: (key: Value, value: Value) => void): void {
    for (let i = 0; i < this.keys.length; i++) {
      const key = this.keys[i];
      if (key !== undefined) visit(key, this.values[i] as Value);
    }
  }

  copy(): PyDict {
    const copy = new PyDict();
    copy.size = this.size;
    copy.keys = this.keys.slice();
    copy.values = this.values.slice();
    copy.positions = this.positions && new Map(this.positions);
    copy.table = this.table?.slice();
    copy.hashes = this.hashes?.slice();
    copy.filled = this.filled;
    return copy;
  }

  /** A cell that always holds the value of `name`, so that hot code reads a global without a lookup. */
  cell(name: string): PyCell {
    this.cells ??= new Map();
    let cell = this.cells.get(name);
    if (cell === undefined) {
      cell = new PyCell(this.getName(name));
      this.cells.set(name, cell);
    }
    return cell;
  }

  /** The position of the key in `keys`, or -1. */
  indexOf(key: Value): number {
    if (this.table === undefined) {
      if (typeof key === "string") return this.indexOfString(key);
      if (typeof key !== "object") return -1;
    }
    return this.indexOfHashed(key, hashKey(key));
  }

  private indexOfString(key: string): number {
    if (this.positions !== undefined) return this.positions.get(key) ?? -1;
    const keys = this.keys;
    for (let i = 0; i < keys.length; i++) {
      if (keys[i] === key) return i;
    }
    return -1;
  }

  private indexOfHashed(key: Value, hash: number): number {
    const table = this.table ?? this.rebuildTable();
    const mask = table.length - 1;
    for (let slot = spread(hash) & mask, step = 1; table[slot] !== FREE; slot = (slot + step++) & mask) {
      const index = table[slot];
      const candidate = this.keys[index];
      if (candidate === key) return index;
      if (candidate === undefined || (this.hashes as number[])[index] !== hash) continue;
      const isEqual = equals(candidate, key);
      // `__eq__` may have changed the dict.
      if (this.table !== table || this.keys[index] !== candidate) return this.indexOfHashed(key, hash);
      if (isEqual) return index;
    }
    return -1;
  }

  private appendString(key: string, value: Value): void {
    if (this.keys.length >= MAX_SEARCHED && (this.positions === undefined || this.keys.length > 2 * this.size)) {
      this.dropDeleted();
      this.positions = new Map(this.keys.map((name, index) => [name as string, index]));
    }
    this.positions?.set(key, this.keys.length);
    this.keys.push(key);
    this.values.push(value);
    this.size++;
  }

  private appendHashed(key: Value, hash: number, value: Value): void {
    let table = this.table;
    if (table === undefined || this.filled * 3 >= table.length * 2) table = this.rebuildTable();
    place(table, hash, this.keys.length);
    (this.hashes as number[]).push(hash);
    this.keys.push(key);
    this.values.push(value);
    this.filled++;
    this.size++;
  }

  private rebuildTable(): Int32Array {
    // A lookup can bring the switch from string keys, and must not move entries under an iterator.
    if (this.hashes === undefined) this.hashes = this.keys.map((key) => (key === undefined ? 0 : hashBits(key)));
    else this.dropDeleted();
    let capacity = 8;
    while (capacity < this.keys.length * 3) capacity *= 2;
    const table = new Int32Array(capacity).fill(FREE);
    for (let index = 0; index < this.keys.length; index++) place(table, this.hashes[index], index);
    this.table = table;
    this.filled = this.keys.length;
    this.positions = undefined;
    return table;
  }

  private dropDeleted(): void {
    if (this.size === this.keys.length) return;
    const keys = this.keys;
    this.hashes = this.hashes?.filter((_, index) => keys[index] !== undefined);
    this.values = this.values.filter((value) => value !== undefined);
    this.keys = keys.filter((key) => key !== undefined);
  }

  private updateCell(key: Value, value: Value | undefined): void {
    const name = typeof key === "object" && "text" in key ? key.text : key;
    const cell = this.cells?.get(name as string);
    if (cell !== undefined) cell.value = value;
  }
}

/** Mixes the high bits in, so that multiples of a power of two do not collide. */
function spread(hash: number): number {
  return hash ^ (hash >>> 8) ^ (hash >>> 16);
}

function place(table: Int32Array, hash: number, index: number): void {
  const mask = table.length - 1;
  let slot = spread(hash) & mask;
  for (let step = 1; table[slot] !== FREE; step++) slot = (slot + step) & mask;
  table[slot] = index;
}

function hashKey(key: Value): number {
  if (typeof key !== "object") return hashBits(key);
  const depth = thread.depth;
  try {
    return hashBits(key);
  } catch (thrown) {
    const error = caught(thrown, depth, PyTypeError);
    if (error.type !== PyTypeError) throw error;
    throw typeError(`cannot use '${typeName(key)}' as a dict key (${textOf(strOf(error))})`);
  }
}

export function dictFromRecord(entries: Readonly<Record<string, Value>>): PyDict {
  const dict = new PyDict();
  for (const name of Object.keys(entries)) dict.setName(name, entries[name]);
  return dict;
}
