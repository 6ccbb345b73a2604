/** A stable sort without comparisons, for many keys that are numbers or plain strings, or tuples that start with one. */
import { isExactFloat, isExactTuple, type PyTuple, type Value } from "../core/index.ts";

/** Below this length, merging is quicker. */
const MIN_LENGTH = 300;
const SIGN = 1 << 31;

/** Later items of a tuple are left to comparisons, which seldom get so far. */
const MAX_COLUMNS = 3;

/** Numbers that stand for the keys, the most significant column first. */
interface Columns {
  readonly columns: Float64Array[];
  /** Whether keys with the same numbers are equal. */
  readonly isComplete: boolean;
}

/**
 * Sorts `items` by `keys` in place, unless the keys do not suit or are nearly in order. Where it cannot tell keys
 * apart, it leaves them in their order, and gives the stretch to `sortTies`.
 */
export function sortByRadix(items: Value[], keys: Value[], sortTies: (start: number, end: number) => void): boolean {
  if (keys.length < MIN_LENGTH) return false;
  if (keys === items && sortByCounting(items)) return true;
  const found = isExactTuple(keys[0]) ? tupleColumns(keys) : scalarColumns(keys);
  if (found === undefined || isMostlyRuns(found.columns)) return false;
  const order = new Order(keys.length);
  for (const numbers of found.columns.toReversed()) order.refine(numbers);
  permute(items, order.indices);
  if (found.isComplete) return true;
  if (keys !== items) permute(keys, order.indices);
  forEachTie(found.columns, order.indices, sortTies);
  return true;
}

function permute(items: Value[], indices: Int32Array): void {
  const original = items.slice();
  for (let i = 0; i < items.length; i++) items[i] = original[indices[i]];
}

function compareRows(columns: Float64Array[], first: number, second: number): number {
  for (let column = 0; column < columns.length; column++) {
    const numbers = columns[column];
    if (numbers[first] !== numbers[second]) return numbers[first] < numbers[second] ? -1 : 1;
  }
  return 0;
}

function forEachTie(columns: Float64Array[], indices: Int32Array, visit: (start: number, end: number) => void): void {
  for (let start = 0, end = 1; start < indices.length; start = end++) {
    while (end < indices.length && compareRows(columns, indices[start], indices[end]) === 0) end++;
    if (end - start > 1) visit(start, end);
  }
}

/** For ints whose range is no wider than their count. Equal ints cannot be told apart, so none need be moved. */
function sortByCounting(items: Value[]): boolean {
  let least = items[0] as number;
  let greatest = least;
  for (let i = 0; i < items.length; i++) {
    const item = items[i];
    if (typeof item !== "number") return false;
    if (item < least) least = item;
    else if (item > greatest) greatest = item;
    if (greatest - least > items.length) return false;
  }
  const counts = new Int32Array(greatest - least + 1);
  for (let i = 0; i < items.length; i++) counts[(items[i] as number) - least]++;
  for (let offset = 0, at = 0; offset < counts.length; offset++) {
    for (const end = at + counts[offset]; at < end; at++) items[at] = least + offset;
  }
  return true;
}

function numberOf(key: Value): number {
  if (typeof key === "number") return key;
  return isExactFloat(key) ? key.value : Number.NaN;
}

function scalarColumns(keys: readonly Value[]): Columns | undefined {
  if (typeof keys[0] === "string") return textColumns(keys);
  const numbers = unbox(keys);
  return numbers && { columns: [numbers], isComplete: true };
}

/** The first eight characters after those that all keys share, four to a column. */
function textColumns(keys: readonly Value[]): Columns | undefined {
  const first = keys[0] as string;
  let shared = first.length;
  for (const key of keys) {
    if (typeof key !== "string") return undefined;
    let index = 0;
    while (index < shared && index < key.length && key.charCodeAt(index) === first.charCodeAt(index)) index++;
    shared = index;
  }
  const columns = [new Float64Array(keys.length), new Float64Array(keys.length)];
  for (let row = 0; row < keys.length; row++) storePrefix(keys[row] as string, shared, columns, row);
  return { columns, isComplete: false };
}

/** A character beyond a byte counts as the greatest, and ends the prefix. */
function storePrefix(text: string, start: number, columns: Float64Array[], row: number): void {
  let end = text.length;
  for (let column = 0, index = start; column < columns.length; column++) {
    let word = 0;
    for (const stop = index + 4; index < stop; index++) {
      const code = index < end ? Math.min(text.charCodeAt(index), 0xff) : 0;
      if (code === 0xff) end = index;
      word = (word << 8) | code;
    }
    columns[column][row] = word ^ SIGN;
  }
}

function tupleColumns(keys: readonly Value[]): Columns | undefined {
  const width = (keys[0] as PyTuple).items.length;
  for (const key of keys) if (!isExactTuple(key) || key.items.length !== width) return undefined;
  const columns: Float64Array[] = [];
  for (let position = 0; position < width; position++) {
    const found =
      position < MAX_COLUMNS ? scalarColumns(keys.map((key) => (key as PyTuple).items[position])) : undefined;
    if (found !== undefined) columns.push(...found.columns);
    if (!found?.isComplete) return columns.length === 0 ? undefined : { columns, isComplete: false };
  }
  return width === 0 ? undefined : { columns, isComplete: true };
}

function unbox(keys: readonly Value[]): Float64Array | undefined {
  if (Number.isNaN(numberOf(keys[0]))) return undefined;
  const numbers = new Float64Array(keys.length);
  for (let i = 0; i < keys.length; i++) {
    numbers[i] = numberOf(keys[i]);
    if (Number.isNaN(numbers[i])) return undefined;
  }
  return numbers;
}

function isMostlyRuns(columns: Float64Array[]): boolean {
  const { length } = columns[0];
  let descents = 0;
  for (let i = 1; i < length; i++) descents += Number(compareRows(columns, i, i - 1) < 0);
  return Math.min(descents, length - descents) < length / 32;
}

function areAllInt32(numbers: Float64Array): boolean {
  for (let i = 0; i < numbers.length; i++) if ((numbers[i] | 0) !== numbers[i]) return false;
  return true;
}

const bits = new DataView(new ArrayBuffer(8));

/** A permutation that is sorted by ever more significant words. */
class Order {
  indices: Int32Array;
  private words: Int32Array;
  private spareIndices: Int32Array;
  private spareWords: Int32Array;
  private readonly starts = new Int32Array(257);

  constructor(length: number) {
    const memory = new Int32Array(4 * length);
    [this.indices, this.words, this.spareIndices, this.spareWords] = [0, 1, 2, 3].map((part) =>
      memory.subarray(part * length, (part + 1) * length),
    );
    for (let i = 0; i < length; i++) this.indices[i] = i;
  }

  refine(numbers: Float64Array): void {
    if (areAllInt32(numbers)) {
      this.refineByInts(numbers);
    } else {
      this.refineByHalves(numbers, 4);
      this.refineByHalves(numbers, 0);
    }
  }

  private refineByInts(numbers: Float64Array): void {
    const { indices, words } = this;
    let least = numbers[0] | 0;
    for (let i = 0; i < numbers.length; i++) if (numbers[i] < least) least = numbers[i] | 0;
    for (let i = 0; i < indices.length; i++) words[i] = (numbers[indices[i]] | 0) - least;
    this.sortByWords();
  }

  /** With the sign flipped, and all bits of a negative one, doubles are ordered as their bits are. */
  private refineByHalves(numbers: Float64Array, offset: 0 | 4): void {
    const { indices, words } = this;
    const flipped = offset === 0 ? SIGN : 0;
    for (let i = 0; i < indices.length; i++) {
      const number = numbers[indices[i]] + 0;
      bits.setFloat64(0, number);
      words[i] = bits.getInt32(offset) ^ (number < 0 ? -1 : flipped);
    }
    this.sortByWords();
  }

  /** Sorts by the words as unsigned numbers, a byte at a time, passing over the bytes in which all agree. */
  private sortByWords(): void {
    const { words } = this;
    let varying = 0;
    for (let i = 0; i < words.length; i++) varying |= words[i] ^ words[0];
    for (let shift = 0; shift < 32; shift += 8) if ((varying >>> shift) & 0xff) this.distribute(shift);
  }

  private distribute(shift: number): void {
    const { indices, words, spareIndices, spareWords, starts } = this;
    starts.fill(0);
    for (let i = 0; i < words.length; i++) starts[((words[i] >>> shift) & 0xff) + 1]++;
    for (let digit = 1; digit < 256; digit++) starts[digit] += starts[digit - 1];
    for (let i = 0; i < words.length; i++) {
      const target = starts[(words[i] >>> shift) & 0xff]++;
      spareWords[target] = words[i];
      spareIndices[target] = indices[i];
    }
    [this.indices, this.spareIndices] = [spareIndices, indices];
    [this.words, this.spareWords] = [spareWords, words];
  }
}
