/** A stable sort without comparisons, for many keys that are all plain numbers. */
import { isExactFloat, type Value } from "../core/index.ts";

/** Below this length, merging is quicker. */
const MIN_LENGTH = 300;
const SIGN = 1 << 31;

/** Sorts `items` by `keys` in place. Declines unless the keys are numbers that are far from being in order. */
export function sortByNumbers(items: Value[], keys: readonly Value[]): boolean {
  const numbers = keys.length < MIN_LENGTH ? undefined : unbox(keys);
  if (numbers === undefined || isMostlyRuns(numbers)) return false;
  const order = new Order(numbers.length);
  if (numbers.every((number) => (number | 0) === number)) {
    order.refine((index) => numbers[index] ^ SIGN);
  } else {
    // With the sign flipped, and all bits of a negative one, doubles are ordered as their bits are.
    const bits = new DataView(new ArrayBuffer(8));
    for (const offset of [4, 0]) {
      order.refine((index) => {
        bits.setFloat64(0, numbers[index] + 0);
        return bits.getInt32(offset) ^ (numbers[index] < 0 ? -1 : offset === 0 ? SIGN : 0);
      });
    }
  }
  const original = items.slice();
  for (let i = 0; i < items.length; i++) items[i] = original[order.indices[i]];
  return true;
}

function numberOf(key: Value): number {
  if (typeof key === "number") return key;
  return isExactFloat(key) ? key.value : Number.NaN;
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

  /** Sorts by an unsigned word of each key, a byte at a time. */
  refine(wordOf: (index: number) => number): void {
    const { indices, words } = this;
    for (let i = 0; i < indices.length; i++) words[i] = wordOf(indices[i]);
    for (let shift = 0; shift < 32; shift += 8) this.distribute(shift);
  }

  private distribute(shift: number): void {
    const { indices, words, spareIndices, spareWords, starts } = this;
    starts.fill(0);
    for (let i = 0; i < words.length; i++) starts[((words[i] >>> shift) & 0xff) + 1]++;
    if (starts.includes(words.length)) return;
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
