/**
 * A stable, adaptive merge sort that only ever asks `a < b`. Natural runs are lengthened by binary insertion and merged
 * in the order of Munro and Wild's powersort; a merge gallops when one run keeps winning.
 */
import { asCallee, emptyArray, lessThan, type Value } from "../core/index.ts";
import { reverseItems } from "./arrays.ts";
import { sortByRadix } from "./radix-sort.ts";

const MIN_MERGE = 64;
const GALLOP_AFTER = 7;

/** Sorts in place and returns the array. If a comparison raises, the array may have lost items. */
export function sortItems(items: Value[], key?: Value, reverse = false): Value[] {
  const keys = key === undefined ? items : keysOf(items, key);
  if (items.length < 2) return items;
  const sorter = new Sorter(keys, keys === items ? undefined : items);
  // Reversing before and after keeps equal items in their original order.
  if (reverse) sorter.reverse(0, items.length);
  if (!sortByRadix(items, keys, (start, end) => sorter.sort(start, end))) sorter.sort(0, items.length);
  return reverse ? reverseItems(items) : items;
}

function keysOf(items: Value[], key: Value): Value[] {
  const keys = emptyArray<Value>(items.length);
  for (let i = 0; i < items.length; i++) keys[i] = asCallee(key).call(items[i]);
  return keys;
}

class Sorter {
  /** `passengers` are rearranged along with the keys. */
  constructor(
    private readonly keys: Value[],
    private readonly passengers: Value[] | undefined,
  ) {}

  /** Where the stretch being sorted ends. */
  private limit = 0;

  sort(first: number, limit: number): void {
    this.limit = limit;
    const minRun = minRunLength(limit - first);
    let start = first;
    let end = this.makeRun(first, minRun);
    if (end === limit) return;
    // The runs that wait on the left of the current one: where each starts, and the power of its right boundary.
    const starts: number[] = [];
    const powers: number[] = [];
    while (end < limit || starts.length > 0) {
      const nextEnd = end < limit ? this.makeRun(end, minRun) : end;
      const power = end < limit ? boundaryPower(start - first, end - first, nextEnd - first, limit - first) : 0;
      while (powers.length > 0 && powers[powers.length - 1] > power) {
        const left = starts.pop() as number;
        powers.pop();
        this.merge(left, start, end);
        start = left;
      }
      if (end === limit) return;
      starts.push(start);
      powers.push(power);
      start = end;
      end = nextEnd;
    }
  }

  reverse(start: number, end: number): void {
    reverseItems(this.keys, start, end);
    if (this.passengers !== undefined) reverseItems(this.passengers, start, end);
  }

  /** Sorts at least `minRun` keys from `start` on, and returns where the sorted stretch ends. */
  private makeRun(start: number, minRun: number): number {
    const { keys, passengers } = this;
    const wanted = Math.min(start + minRun, this.limit);
    let end = this.naturalRun(start);
    for (; end < wanted; end++) {
      const position = firstAbove(keys, start, end, keys[end]);
      rotateRight(keys, position, end);
      if (passengers !== undefined) rotateRight(passengers, position, end);
    }
    return end;
  }

  private naturalRun(start: number): number {
    const { keys } = this;
    let end = this.ascend(start + 1);
    if (end === this.limit || (end - start > 1 && lessThan(keys[start], keys[end - 1]))) return end;
    // The run descends. Each group of equal keys is reversed twice, and so keeps its order.
    this.reverse(start, end);
    let group = end++;
    for (; end < this.limit; end++) {
      if (lessThan(keys[end], keys[end - 1])) {
        this.reverse(group, end);
        group = end;
      } else if (lessThan(keys[end - 1], keys[end])) {
        break;
      }
    }
    this.reverse(group, end);
    this.reverse(start, end);
    return this.ascend(end);
  }

  private ascend(from: number): number {
    const { keys } = this;
    let end = from;
    while (end < this.limit && !lessThan(keys[end], keys[end - 1])) end++;
    return end;
  }

  private merge(leftStart: number, middle: number, end: number): void {
    const { keys, passengers } = this;
    let target = gallop(keys, leftStart, middle, keys[middle], true);
    const leftKeys = keys.slice(target, middle);
    const leftPassengers = passengers?.slice(target, middle) as Value[];
    let left = 0;
    let right = middle;
    // How many times in a row one run has won: positive for the right one, negative for the left.
    let streak = 0;
    while (left < leftKeys.length && right < end) {
      if (lessThan(keys[right], leftKeys[left])) {
        streak = streak > 0 ? streak + 1 : 1;
        const stop = streak < GALLOP_AFTER ? right + 1 : gallop(keys, right + 1, end, leftKeys[left], false);
        for (; right < stop; right++, target++) {
          keys[target] = keys[right];
          if (passengers !== undefined) passengers[target] = passengers[right];
        }
      } else {
        streak = streak < 0 ? streak - 1 : -1;
        const stop = -streak < GALLOP_AFTER ? left + 1 : gallop(leftKeys, left + 1, leftKeys.length, keys[right], true);
        for (; left < stop; left++, target++) {
          keys[target] = leftKeys[left];
          if (passengers !== undefined) passengers[target] = leftPassengers[left];
        }
      }
    }
    for (; left < leftKeys.length; left++, target++) {
      keys[target] = leftKeys[left];
      if (passengers !== undefined) passengers[target] = leftPassengers[left];
    }
  }
}

/** A length that splits the whole into nearly a power of two of runs. */
function minRunLength(length: number): number {
  let runs = 1;
  while (length >= MIN_MERGE * runs) runs *= 2;
  return Math.ceil(length / runs);
}

/** How many halvings of the whole it takes to part the midpoints of two adjacent runs. */
function boundaryPower(start: number, boundary: number, end: number, length: number): number {
  const scale = 2 ** 30 / length;
  return Math.clz32(((start + boundary) * scale) ^ ((boundary + end) * scale));
}

function rotateRight(items: Value[], first: number, last: number): void {
  const item = items[last];
  for (let i = last; i > first; i--) items[i] = items[i - 1];
  items[first] = item;
}

function firstAbove(keys: Value[], start: number, end: number, key: Value): number {
  let low = start;
  let high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (lessThan(key, keys[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Where `key` belongs in a sorted stretch, found by doubling steps from its start and then by halving. */
function gallop(keys: Value[], start: number, end: number, key: Value, afterEquals: boolean): number {
  let low = start;
  let high = end;
  for (let step = 1; low < high; step *= 2) {
    const probe = high === end ? Math.min(low + step, high) - 1 : (low + high) >>> 1;
    const comesAfter = afterEquals ? !lessThan(key, keys[probe]) : lessThan(keys[probe], key);
    if (comesAfter) low = probe + 1;
    else high = probe;
  }
  return low;
}
