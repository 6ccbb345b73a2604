/** `range` and its iterators. */
import {
  arg,
  emptyArray,
  equals,
  hashOf,
  hasIndex,
  type Int,
  implementType,
  indexError,
  None,
  NotImplemented,
  normalizeInt,
  PyIterator,
  type PyObject,
  PyRange,
  PySlice,
  PyTuple,
  rangeType,
  toIndex,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../core/index.ts";
import { intAdd } from "../numbers/int-arithmetic.ts";
import { reprItems } from "./arrays.ts";
import { arePlainBounds, fitPlainSlice, sliceIndices } from "./slice.ts";
import {
  countInIterable,
  defineIterator,
  indexInIterable,
  reduction,
  searchIterable,
  shortcutCalls,
} from "./support.ts";

/** Within this bound, sums and differences of a range's parts are exact as doubles. */
const MODEST = 2 ** 51;

function isModest(int: Int): int is number {
  return typeof int === "number" && int < MODEST && int > -MODEST;
}

export function newRange(start: Int, stop: Int, step: Int): PyRange {
  if (step === 0) throw valueError("range() arg 3 must not be zero");
  if (isModest(start) && isModest(stop) && isModest(step)) {
    const length = step === 1 ? stop - start : Math.ceil((stop - start) / step);
    return new PyRange(start, stop, step, Math.max(length, 0));
  }
  const stride = BigInt(step);
  const length = (BigInt(stop) - BigInt(start) + stride - (stride > 0n ? 1n : -1n)) / stride;
  return new PyRange(start, stop, step, length > 0n ? normalizeInt(length) : 0);
}

/** `start + index * step`, for an index within about one of the range's own. */
function itemAt({ start, stop, step }: PyRange, index: Int): Int {
  if (isModest(start) && isModest(stop) && isModest(step) && typeof index === "number") return start + index * step;
  return normalizeInt(BigInt(start) + BigInt(index) * BigInt(step));
}

export class RangeIterator extends PyIterator {
  constructor(
    public current: number,
    readonly step: number,
    public remaining: number,
  ) {
    super();
  }

  override next(): Value | undefined {
    if (this.remaining <= 0) return undefined;
    const item = this.current;
    this.current = item + this.step;
    this.remaining--;
    return item;
  }
}

defineIterator("range_iterator", RangeIterator, {
  remaining: (self) => self.remaining,
  recipe: ({ current, step, remaining }) => [[newRange(current, current + step * remaining, step)], None],
  restore(self, position) {
    const skipped = Math.max(0, Math.min(position, self.remaining));
    self.current += skipped * self.step;
    self.remaining -= skipped;
  },
});

class LongRangeIterator extends PyIterator {
  constructor(
    public current: bigint,
    readonly step: bigint,
    public remaining: bigint,
  ) {
    super();
  }

  override next(): Value | undefined {
    if (this.remaining <= 0n) return undefined;
    const item = this.current;
    this.skip(1n);
    return normalizeInt(item);
  }

  skip(count: bigint): void {
    const skipped = count > this.remaining ? this.remaining : count;
    this.current += skipped * this.step;
    this.remaining -= skipped;
  }
}

defineIterator("longrange_iterator", LongRangeIterator, {
  remaining: (self) => normalizeInt(self.remaining),
  recipe({ current, step, remaining }) {
    return [[newRange(normalizeInt(current), normalizeInt(current + step * remaining), normalizeInt(step))], None];
  },
  restore: (self, _, position) => self.skip(position > 0 ? BigInt(position) : 0n),
});

function iterateRange({ start, stop, step, length }: PyRange): PyObject {
  if (isModest(start) && isModest(stop) && isModest(step)) return new RangeIterator(start, step, length as number);
  return new LongRangeIterator(BigInt(start), BigInt(step), BigInt(length));
}

export function reverseRange(range: PyRange): PyObject {
  const { start, stop, step, length } = range;
  if (isModest(start) && isModest(stop) && isModest(step)) {
    return new RangeIterator(start + (Number(length) - 1) * step, -step, length as number);
  }
  return new LongRangeIterator(BigInt(itemAt(range, BigInt(length) - 1n)), -BigInt(step), BigInt(length));
}

function rangeLength(range: PyRange): number {
  return arg.size(range.length);
}

export function rangeItems(range: PyRange): Value[] {
  const length = rangeLength(range);
  const items = emptyArray<Value>(length);
  for (let index = 0; index < length; index++) items[index] = itemAt(range, index);
  return items;
}

function getRangeItem(range: PyRange, key: Value): Value {
  if (key instanceof PySlice) {
    if (arePlainBounds(key.start, key.stop, key.step) && typeof range.length === "number") {
      const { start, stop, step } = fitPlainSlice(key, range.length);
      return newRange(itemAt(range, start), itemAt(range, stop), step < 0 ? -range.step : range.step);
    }
    const [first, last, stride] = sliceIndices(key, BigInt(range.length));
    return newRange(itemAt(range, first), itemAt(range, last), normalizeInt(stride * BigInt(range.step)));
  }
  if (!hasIndex(key)) throw typeError(`range indices must be integers or slices, not ${typeName(key)}`);
  const index = toIndex(key);
  const position = index < 0 ? intAdd(index, range.length) : index;
  if (position < 0 || position >= range.length) throw indexError("range object index out of range");
  return itemAt(range, position);
}

/** The position of an exact int or a bool, or `undefined` if the range lacks it. */
function positionOfInt({ start, stop, step }: PyRange, item: Int | boolean): Int | undefined {
  const int = typeof item === "boolean" ? Number(item) : item;
  if (step > 0 ? int < start || int >= stop : int > start || int <= stop) return undefined;
  if (isModest(start) && isModest(int) && isModest(step)) {
    return (int - start) % step === 0 ? Math.abs((int - start) / step) : undefined;
  }
  const offset = BigInt(int) - BigInt(start);
  return offset % BigInt(step) === 0n ? normalizeInt(offset / BigInt(step)) : undefined;
}

function isPlainInt(value: Value): value is Int | boolean {
  return typeof value !== "object" && typeof value !== "string";
}

function rangeContains(range: PyRange, item: Value): boolean {
  return isPlainInt(item) ? positionOfInt(range, item) !== undefined : searchIterable(range, item) >= 0;
}

/** What decides equality: ranges that yield the same items are equal. */
function essenceOf({ start, step, length }: PyRange): PyTuple {
  return new PyTuple([length, length > 0 ? start : None, length > 1 ? step : None]);
}

function rangeFromArguments(first: Value, stop?: Value, step?: Value): PyRange {
  if (stop === undefined) return newRange(0, toIndex(first), 1);
  return newRange(toIndex(first), toIndex(stop), step === undefined ? 1 : toIndex(step));
}

implementType<PyRange>(rangeType, {
  doc: "range(stop)\nrange(start, stop[, step])\n\nThe integers from start up to, but not including, stop, by step.",
  collectionKind: "sequence",
  slots: {
    repr: ({ start, stop, step }) =>
      reprItems("range(", { items: step === 1 ? [start, stop] : [start, stop, step] }, ")"),
    hash: (self) => hashOf(essenceOf(self)),
    eq: (self, other) => (other instanceof PyRange ? equals(essenceOf(self), essenceOf(other)) : NotImplemented),
    ne: (self, other) => (other instanceof PyRange ? !equals(essenceOf(self), essenceOf(other)) : NotImplemented),
    truth: (self) => self.length !== 0,
    iter: iterateRange,
    length: rangeLength,
    contains: rangeContains,
    getItem: getRangeItem,
  },
  members(type) {
    type.new("(first, stop=?, step=?, /)", [arg.any, arg.maybe, arg.maybe], (_, first, stop, step) =>
      rangeFromArguments(first, stop, step),
    );
    rangeType.textSignature = undefined;
    type.member("start", (self) => self.start);
    type.member("stop", (self) => self.stop);
    type.member("step", (self) => self.step);
    type.method("count(value, /) -- Return how many items equal value.", [arg.any], (self, item) =>
      isPlainInt(item) ? Number(rangeContains(self, item)) : countInIterable(self, item),
    );
    type.method("index(value, /) -- Return the position of the item that equals value.", [arg.any], (self, item) => {
      if (!isPlainInt(item)) return indexInIterable(self, item);
      const position = positionOfInt(self, item);
      if (position === undefined) throw valueError("range.index(x): x not in range");
      return position;
    });
    type.method("__len__() -- Return the number of items.", [], (self) => {
      rangeLength(self);
      return self.length;
    });
    type.method("__reversed__() -- Iterate from the last item to the first.", [], reverseRange);
    type.method("__reduce__() -- Support pickling.", [], (self) =>
      reduction(rangeType, [self.start, self.stop, self.step]),
    );
  },
});

shortcutCalls(rangeType, (first, stop, step) =>
  first === undefined ? undefined : rangeFromArguments(first, stop, step),
);
