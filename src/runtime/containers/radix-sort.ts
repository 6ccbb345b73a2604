/** A stable sort without comparisons, for many keys that are all plain numbers or tuples of them. */
import { isExactFloat, isExactTuple, type Value } from "../core/index.ts";

/** Below this length, merging is quicker. */
const MIN_LENGTH = 300;
const SIGN = 1 << 31;

/** Tuples with more items are left to comparisons, which mostly stop at the first. */
const MAX_COLUMNS = 3;

/**
 * Sorts `items` by `keys` in place. Declines unless the keys are numbers, or short tuples of numbers, and are far from
 * being in order.
 */
export function sortByNumbers(items: Value[], keys: readonly Value[]): boolean {
  if (keys.length < MIN_LENGTH) return false;
  if (keys === items && sortByCounting(items)) return true;
  const columns = columnsOf(keys);
  if (columns === undefined || isMostlyRuns(columns[0])) return false;
  const order = new Order(keys.length);
  for (const numbers of columns.reverse()) order.refine(numbers);
  const original = items.slice();
  const { indices } = order;
  for (let i = 0; i < items.length; i++) items[i] = original[indices[i]];
  return true;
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

function columnsOf(keys: readonly Value[]): Float64Array[] | undefined {
  const [first] = keys;
  if (!isExactTuple(first)) {
    const numbers = unbox(keys);
    return numbers && [numbers];
  }
  const width = first.items.length;
  if (width === 0 || width > MAX_COLUMNS || first.items.map(numberOf).includes(Number.NaN)) return undefined;
  const columns = first.items.map(() => new Float64Array(keys.length));
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i];
    if (!isExactTuple(key) || key.items.length !== width) return undefined;
    for (let column = 0; column < width; column++) {
      const number = numberOf(key.items[column]);
      if (Number.isNaN(number)) return undefined;
      columns[column][i] = number;
    }
  }
  return columns;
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

function isMostlyRuns(numbers: Float64Array): boolean {
  let descents = 0;
  for (let i = 1; i < numbers.length; i++) descents += Number(numbers[i] < numbers[i - 1]);
  return Math.min(descents, numbers.length - descents) < numbers.length / 32;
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
