/**
 * The storage of `set` and `frozenset`: an open-addressed table. It probes and grows exactly as 64-bit CPython's does,
 * because programs show the resulting order whenever they print or iterate a set of numbers.
 */
import {
  emptyArray,
  equals,
  hashBits,
  type Int,
  type Ints,
  keyHashBits,
  lastHash,
  PyObject,
  PyType,
  type Value,
  zeroedInts,
} from "../core/index.ts";

const MIN_CAPACITY = 8;
/** After a slot, so many neighbours are tried before the next jump. */
const NEIGHBOURS = 9;
/** A larger set would have nearly every bit of its signature set. */
const MAX_SIGNED = 256;

/** `undefined` where the slot was never used, `null` where its key was removed. */
type Slot = Value | undefined | null;

function lowOfInt(int: number): number {
  return int === -1 ? -2 : int | 0;
}

function highOfInt(int: number): number {
  return (int | 0) === int ? int >> 31 : Math.floor(int / 2 ** 32) | 0;
}

function capacityAbove(count: number): number {
  let capacity = MIN_CAPACITY;
  while (capacity <= count) capacity *= 2;
  return capacity;
}

function capacityToGrowTo(size: number): number {
  return capacityAbove(size * (size > 50000 ? 2 : 4));
}

/** That of a new set once so many keys have been added one by one. */
function capacityAfterAdding(count: number): number {
  let capacity = MIN_CAPACITY;
  while (count * 5 >= (capacity - 1) * 3) capacity = capacityToGrowTo(Math.ceil(((capacity - 1) * 3) / 5));
  return capacity;
}

function ascendWithin(ints: readonly number[], limit: number): boolean {
  let previous = -1;
  for (let i = 0; i < ints.length; i++) {
    if (ints[i] <= previous) return false;
    previous = ints[i];
  }
  return previous < limit;
}

/** The layout of `set`, and the base of that of `frozenset`. */
export class PySet extends PyObject {
  size = 0;
  private slots: Slot[] = emptyArray(MIN_CAPACITY);
  /** The low and the high half of each slot's hash. Absent while all keys are `number` ints, their own hashes. */
  private hashes: Ints | undefined = undefined;
  /** Slots that hold a key or once did. */
  private filled = 0;
  /** Where `pop` looks first. */
  private finger = 0;

  get capacity(): number {
    return this.slots.length;
  }

  has(key: Value): boolean {
    if (key instanceof PyType && key.fixedHash !== 0) return this.find(key, key.fixedHash, 0) >= 0;
    if (typeof key === "number") return this.hasInt(key);
    if (typeof key === "string") return this.find(key, hashBits(key), lastHash.high) >= 0;
    return this.find(key, keyHashBits(key, "set element"), lastHash.high) >= 0;
  }

  /** Most searches end at their first slot. */
  hasInt(key: number): boolean {
    const first = this.slots[lowOfInt(key) & (this.slots.length - 1)];
    if (first === undefined) return false;
    return (typeof first === "number" && first === key) || this.find(key, lowOfInt(key), highOfInt(key)) >= 0;
  }

  addInt(key: number): void {
    const slot = lowOfInt(key) & (this.slots.length - 1);
    if (this.slots[slot] !== undefined || this.hashes !== undefined) {
      this.addHashed(key, lowOfInt(key), highOfInt(key));
      return;
    }
    this.slots[slot] = key;
    this.size++;
    if (++this.filled * 5 >= (this.slots.length - 1) * 3) this.resizeToFit();
  }

  add(key: Value): void {
    if (typeof key === "number") this.addInt(key);
    else if (typeof key === "string") this.addHashed(key, hashBits(key), lastHash.high);
    else this.addHashed(key, keyHashBits(key, "set element"), lastHash.high);
  }

  /** Adds distinct ints to a new set, and takes the array over. Returns whether it lists them in the set's order. */
  fillWithInts(ints: readonly number[]): boolean {
    const capacity = capacityAfterAdding(ints.length);
    // Ints that are their own slots never collide, so the smaller tables on the way leave no trace.
    if (!ascendWithin(ints, capacity)) {
      for (let i = 0; i < ints.length; i++) this.addInt(ints[i]);
      return false;
    }
    if (capacity > MIN_CAPACITY) this.slots = emptyArray(capacity);
    for (let i = 0; i < ints.length; i++) this.slots[ints[i]] = ints[i];
    this.size = ints.length;
    this.filled = ints.length;
    return true;
  }

  /** Returns whether the key was there. */
  delete(key: Value): boolean {
    return this.deleteHashed(key, keyHashBits(key, "set element"), lastHash.high);
  }

  /** The first slot from `from` on that holds a key, or -1. */
  nextSlot(from: number): number {
    const slots = this.slots;
    for (let slot = from; slot < slots.length; slot++) {
      const key = slots[slot];
      if (key !== undefined && key !== null) return slot;
    }
    return -1;
  }

  keyAt(slot: number): Value {
    return this.slots[slot] as Value;
  }

  lowAt(slot: number): number {
    return this.hashes === undefined ? lowOfInt(this.slots[slot] as number) : this.hashes[2 * slot];
  }

  highAt(slot: number): number {
    return this.hashes === undefined ? highOfInt(this.slots[slot] as number) : this.hashes[2 * slot + 1];
  }

  /** The keys, in a new array. */
  toArray(): Value[] {
    const keys = emptyArray<Value>(this.size);
    const { slots } = this;
    for (let i = 0, slot = 0; slot < slots.length; slot++) {
      const key = slots[slot];
      if (key !== undefined && key !== null) keys[i++] = key;
    }
    return keys;
  }

  /** The keys in order, if all are `number` ints. */
  intKeys(): readonly number[] | undefined {
    return this.hashes === undefined ? (this.toArray() as number[]) : undefined;
  }

  /** The slot that holds the key, or else the complement of the slot that it would take. */
  find(key: Value, hashLow: number, hashHigh: number): number {
    const slots = this.slots;
    const mask = slots.length - 1;
    let vacated = -1;
    let low = hashLow;
    let high = hashHigh;
    for (let home = low & mask; ; home = (Math.imul(home, 5) + 1 + low) & mask) {
      const last = home + NEIGHBOURS <= mask ? home + NEIGHBOURS : home;
      for (let slot = home; slot <= last; slot++) {
        const candidate = slots[slot];
        if (candidate === undefined) return ~(vacated >= 0 && slots[vacated] === null ? vacated : slot);
        if (typeof candidate === "number" && typeof key === "number") {
          if (candidate === key) return slot;
        } else if (candidate === null) {
          vacated = slot;
        } else if (this.lowAt(slot) === hashLow && this.highAt(slot) === hashHigh) {
          if (typeof candidate === "string" && candidate === key) return slot;
          const isEqual = equals(candidate, key);
          // `__eq__` may have changed the set.
          if (this.slots !== slots || slots[slot] !== candidate) return this.find(key, hashLow, hashHigh);
          if (isEqual) return slot;
        }
      }
      low = (low >>> 5) | (high << 27);
      high >>>= 5;
    }
  }

  addHashed(key: Value, low: number, high: number): void {
    const slot = ~this.find(key, low, high);
    if (slot < 0) return;
    const wasUnused = this.slots[slot] === undefined;
    this.store(slot, key, low, high);
    this.size++;
    if (wasUnused && ++this.filled * 5 >= (this.slots.length - 1) * 3) this.resizeToFit();
  }

  deleteHashed(key: Value, low: number, high: number): boolean {
    const slot = this.find(key, low, high);
    if (slot < 0) return false;
    this.slots[slot] = null;
    this.size--;
    return true;
  }

  pop(): Value | undefined {
    if (this.size === 0) return undefined;
    const after = this.nextSlot(this.finger & (this.slots.length - 1));
    const slot = after >= 0 ? after : this.nextSlot(0);
    const key = this.keyAt(slot);
    this.slots[slot] = null;
    this.size--;
    this.finger = slot + 1;
    return key;
  }

  clear(): void {
    this.slots = emptyArray(MIN_CAPACITY);
    this.hashes = undefined;
    this.size = 0;
    this.filled = 0;
  }

  /** Takes over the contents of a set that nobody uses afterwards. */
  takeOver(other: PySet): void {
    this.slots = other.slots;
    this.hashes = other.hashes;
    this.size = other.size;
    this.filled = other.filled;
  }

  /** Grows once, ahead of adding up to `count` keys. */
  reserve(count: number): void {
    if ((this.filled + count) * 5 >= (this.slots.length - 1) * 3) this.resize(capacityAbove((this.size + count) * 2));
  }

  merge(other: PySet): void {
    if (other === this || other.size === 0) return;
    this.reserve(other.size);
    if (this.filled > 0) {
      for (let slot = other.nextSlot(0); slot >= 0; slot = other.nextSlot(slot + 1)) {
        this.addHashed(other.keyAt(slot), other.lowAt(slot), other.highAt(slot));
      }
      return;
    }
    if (this.slots.length === other.slots.length && other.filled === other.size) {
      this.slots = other.slots.slice();
      this.hashes = other.hashes?.slice();
    } else {
      this.placeAll(other.slots, other.hashes);
    }
    this.size = other.size;
    this.filled = other.size;
  }

  /** Rebuilds the table if removals have left much of it unusable. */
  tidy(): void {
    if (this.filled - this.size > (this.slots.length - 1) >> 2) this.resizeToFit();
  }

  private resizeToFit(): void {
    this.resize(capacityToGrowTo(this.size));
  }

  private resize(capacity: number): void {
    const { slots, hashes } = this;
    this.slots = emptyArray(capacity);
    this.filled = this.size;
    this.placeAll(slots, hashes);
  }

  /** Fills an unused table with the keys of another, which need no comparing. */
  private placeAll(source: Slot[], hashes: Ints | undefined): void {
    this.hashes = hashes && zeroedInts(2 * this.slots.length);
    for (let slot = 0; slot < source.length; slot++) {
      const key = source[slot];
      if (key === undefined || key === null) continue;
      if (hashes === undefined) {
        this.slots[this.unusedSlot(lowOfInt(key as number), highOfInt(key as number))] = key;
      } else {
        const low = hashes[2 * slot];
        const high = hashes[2 * slot + 1];
        this.store(this.unusedSlot(low, high), key, low, high);
      }
    }
  }

  private unusedSlot(hashLow: number, hashHigh: number): number {
    const slots = this.slots;
    const mask = slots.length - 1;
    let low = hashLow;
    let high = hashHigh;
    for (let home = low & mask; ; home = (Math.imul(home, 5) + 1 + low) & mask) {
      const last = home + NEIGHBOURS <= mask ? home + NEIGHBOURS : home;
      for (let slot = home; slot <= last; slot++) {
        if (slots[slot] === undefined) return slot;
      }
      low = (low >>> 5) | (high << 27);
      high >>>= 5;
    }
  }

  private store(slot: number, key: Value, low: number, high: number): void {
    if (this.hashes === undefined && typeof key !== "number") this.hashes = this.hashesOfInts();
    this.slots[slot] = key;
    if (this.hashes === undefined) return;
    this.hashes[2 * slot] = low;
    this.hashes[2 * slot + 1] = high;
  }

  private hashesOfInts(): Ints {
    const hashes = zeroedInts(2 * this.slots.length);
    for (let slot = this.nextSlot(0); slot >= 0; slot = this.nextSlot(slot + 1)) {
      hashes[2 * slot] = this.lowAt(slot);
      hashes[2 * slot + 1] = this.highAt(slot);
    }
    return hashes;
  }
}

export class PyFrozenSet extends PySet {
  cachedHash: Int | undefined = undefined;
  private ints: readonly number[] | undefined = undefined;
  /** Of a set of `number` ints: a bit for the low six bits of each. Both are zero until first needed. */
  private lowSignature = 0;
  private highSignature = 0;

  /** True only if the other set lacks one of these keys. It settles most failing tests for a subset at once. */
  hasIntMissingFrom(other: PyFrozenSet): boolean {
    if ((this.lowSignature | this.highSignature) === 0) this.sign();
    if ((other.lowSignature | other.highSignature) === 0) other.sign();
    if (this.ints === undefined || this.size > MAX_SIGNED) return false;
    return ((this.lowSignature & ~other.lowSignature) | (this.highSignature & ~other.highSignature)) !== 0;
  }

  private sign(): void {
    const ints = this.size <= MAX_SIGNED ? this.intKeys() : undefined;
    let low = ints === undefined ? -1 : 0;
    let high = low;
    for (let i = 0; ints !== undefined && i < ints.length; i++) {
      if (ints[i] & 32) high |= 1 << ints[i];
      else low |= 1 << ints[i];
    }
    this.lowSignature = low;
    this.highSignature = high;
  }

  override fillWithInts(ints: readonly number[]): boolean {
    const isInOrder = super.fillWithInts(ints);
    if (isInOrder) this.ints = ints;
    return isInOrder;
  }

  /** Kept, since walking them is much quicker than walking the sparse table. */
  override intKeys(): readonly number[] | undefined {
    this.ints ??= super.intKeys();
    return this.ints;
  }
}
