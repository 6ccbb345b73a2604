/** `slice`, and how a slice or a pair of bounds applies to a sequence of some length. */
import {
  arg,
  compare,
  comparisons,
  hashOf,
  hasIndex,
  type Int,
  implementType,
  joinStrs,
  None,
  NotImplemented,
  normalizeInt,
  PySlice,
  PyTuple,
  repr,
  sliceType,
  toIndex,
  typeError,
  type Value,
  valueError,
} from "../core/index.ts";

/** The positions `start + i * step` for `i < count`, all within the sequence. */
export interface ResolvedSlice {
  readonly start: number;
  readonly stop: number;
  readonly step: number;
  readonly count: number;
}

/** A slice's parts as numbers, not yet fitted to a length. */
export type SliceBounds = Omit<ResolvedSlice, "count">;

const FAR = Number.MAX_SAFE_INTEGER;
const NOT_AN_INDEX = "slice indices must be integers or None or have an __index__ method";

function clampToSafe(int: Int): number {
  if (typeof int === "number") return int;
  return int < 0 ? -FAR : FAR;
}

/** A bound of a slice, clamped to the safe integers. `None` gives `fallback`, and is refused without one. */
export function toSliceIndex(value: Value, fallback?: number): number {
  if (typeof value === "number") return value;
  if (value === None && fallback !== undefined) return fallback;
  if (hasIndex(value)) return clampToSafe(toIndex(value));
  throw typeError(fallback === undefined ? "slice indices must be integers or have an __index__ method" : NOT_AN_INDEX);
}

/** Runs any `__index__` methods. A mutable sequence reads its length only after this, since they may change it. */
export function unpackSlice(slice: PySlice): SliceBounds {
  const step = toSliceIndex(slice.step, 1);
  if (step === 0) throw valueError("slice step cannot be zero");
  const start = toSliceIndex(slice.start, step < 0 ? FAR : 0);
  const stop = toSliceIndex(slice.stop, step < 0 ? -FAR : FAR);
  return { start, stop, step };
}

export function fitSlice(bounds: SliceBounds, length: number): ResolvedSlice {
  const { step } = bounds;
  const lowest = step < 0 ? -1 : 0;
  const start = fitBound(bounds.start, length, lowest);
  const stop = fitBound(bounds.stop, length, lowest);
  const span = step < 0 ? start - stop : stop - start;
  if (span <= 0) return { start, stop, step, count: 0 };
  return { start, stop, step, count: step === 1 || step === -1 ? span : Math.ceil(span / Math.abs(step)) };
}

/** Counts a negative bound from the end, and keeps the result within `lowest..length + lowest`. */
export function fitBound(bound: number, length: number, lowest = 0): number {
  if (bound < 0) return bound + length < 0 ? lowest : bound + length;
  return bound >= length ? length + lowest : bound;
}

export function resolveSlice(slice: PySlice, length: number): ResolvedSlice {
  return arePlainBounds(slice.start, slice.stop, slice.step)
    ? fitPlainSlice(slice, length)
    : fitSlice(unpackSlice(slice), length);
}

/** Whether the step is 1 or -1 and the bounds are ints or `None`, so that resolving it runs no Python code. */
export function arePlainBounds(start: Value, stop: Value, step: Value): boolean {
  if (typeof step === "number" ? step !== -1 && step !== 1 : step !== None) return false;
  return (typeof start === "number" || start === None) && (typeof stop === "number" || stop === None);
}

/** A plain bound of a slice that goes forwards, fitted to `0..length`. */
export function forwardBound(bound: Value, length: number, fallback: number): number {
  return typeof bound === "number" ? fitBound(bound, length, 0) | 0 : fallback;
}

/** The same going backwards, fitted to `-1..length - 1`. */
export function backwardBound(bound: Value, length: number, fallback: number): number {
  return typeof bound === "number" ? fitBound(bound, length, -1) | 0 : fallback;
}

/** Keeps to small ints throughout, which `fitSlice` with its far-off defaults cannot. */
export function fitPlainSlice(slice: PySlice, length: number): ResolvedSlice {
  const step = typeof slice.step === "number" ? slice.step : 1;
  const lowest = step < 0 ? -1 : 0;
  const first = step < 0 ? length - 1 : 0;
  const end = step < 0 ? -1 : length;
  const start = typeof slice.start === "number" ? fitBound(slice.start, length, lowest) : first;
  const stop = typeof slice.stop === "number" ? fitBound(slice.stop, length, lowest) : end;
  return { start, stop, step, count: Math.max(0, step < 0 ? start - stop : stop - start) };
}

/** `slice.indices`, exact for ints of any size. */
export function sliceIndices(slice: PySlice, length: bigint): [start: bigint, stop: bigint, step: bigint] {
  const step = exactIndex(slice.step) ?? 1n;
  if (step === 0n) throw valueError("slice step cannot be zero");
  const lowest = step < 0n ? -1n : 0n;
  const highest = length + lowest;
  const fit = (bound: bigint | undefined): bigint | undefined => {
    if (bound === undefined) return undefined;
    if (bound < 0n) return bound + length < lowest ? lowest : bound + length;
    return bound > highest ? highest : bound;
  };
  const start = fit(exactIndex(slice.start)) ?? (step < 0n ? highest : lowest);
  const stop = fit(exactIndex(slice.stop)) ?? (step < 0n ? lowest : highest);
  return [start, stop, step];
}

function exactIndex(value: Value): bigint | undefined {
  if (value === None) return undefined;
  if (!hasIndex(value)) throw typeError(NOT_AN_INDEX);
  return BigInt(toIndex(value));
}

function partsOf(slice: PySlice): PyTuple {
  return new PyTuple([slice.start, slice.stop, slice.step]);
}

implementType<PySlice>(sliceType, {
  doc: "slice(stop)\nslice(start, stop[, step])\n\nThe bounds that a subscript such as a[0:10:2] selects.",
  slots: {
    repr: (self) => joinStrs(["slice(", repr(self.start), ", ", repr(self.stop), ", ", repr(self.step), ")"]),
    hash: (self) => hashOf(partsOf(self)),
    ...comparisons<PySlice>((self, other, operator) =>
      other instanceof PySlice ? compare(partsOf(self), partsOf(other), operator) : NotImplemented,
    ),
  },
  members(type) {
    type.new("(first, stop=?, step=None, /)", [arg.any, arg.maybe, arg.any], (_, first, stop, step) =>
      stop === undefined ? new PySlice(None, first, None) : new PySlice(first, stop, step),
    );
    sliceType.textSignature = undefined;
    type.member("start", (self) => self.start);
    type.member("stop", (self) => self.stop);
    type.member("step", (self) => self.step);
    type.method(
      "indices(length, /) -- Return the start, stop and step that this slice selects in a sequence of that length.",
      [arg.int],
      (self, length) => {
        if (length < 0) throw valueError("length should not be negative");
        return new PyTuple(sliceIndices(self, BigInt(length)).map(normalizeInt));
      },
    );
    type.method("__reduce__() -- Support pickling.", [], (self) => new PyTuple([sliceType, partsOf(self)]));
  },
});
