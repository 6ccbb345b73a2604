/** Where the items of a buffer lie. */
import type { BufferView } from "../core/index.ts";
import { copyRange } from "./raw.ts";

export interface Geometry {
  readonly itemSize: number;
  readonly shape: readonly number[];
  readonly strides: readonly number[];
  /** Where the first item lies. */
  readonly offset: number;
}

export type Order = "C" | "F";

export function itemCount(shape: readonly number[]): number {
  let count = 1;
  for (const extent of shape) count *= extent;
  return count;
}

export function contiguousStrides(shape: readonly number[], itemSize: number): number[] {
  const strides = shape.map(() => itemSize);
  for (let axis = shape.length - 2; axis >= 0; axis--) strides[axis] = strides[axis + 1] * shape[axis + 1];
  return strides;
}

export function geometryOf(view: BufferView): Geometry {
  const { itemSize } = view;
  const shape = view.shape ?? [view.bytes.length / itemSize];
  return { itemSize, shape, strides: view.strides ?? contiguousStrides(shape, itemSize), offset: view.offset ?? 0 };
}

function transposed(geometry: Geometry): Geometry {
  return { ...geometry, shape: geometry.shape.toReversed(), strides: geometry.strides.toReversed() };
}

export function isContiguous(geometry: Geometry, order: Order): boolean {
  const { shape, strides, itemSize } = geometry;
  if (shape.length === 1) return shape[0] === 1 || strides[0] === itemSize;
  if (order === "F") return isContiguous(transposed(geometry), "C");
  const expected = contiguousStrides(shape, itemSize);
  return shape.includes(0) || shape.every((extent, axis) => extent === 1 || strides[axis] === expected[axis]);
}

/** Visits the items' offsets with the last index varying fastest. */
export function forEachOffset(
  geometry: Geometry,
  visit: (offset: number) => void,
  axis = 0,
  base = geometry.offset,
): void {
  if (axis === geometry.shape.length) {
    visit(base);
    return;
  }
  for (let i = 0; i < geometry.shape[axis]; i++)
    forEachOffset(geometry, visit, axis + 1, base + i * geometry.strides[axis]);
}

/** A contiguous copy of the items. */
export function gather(memory: Uint8Array, geometry: Geometry, order: Order = "C"): Uint8Array {
  const { itemSize, offset } = geometry;
  const size = itemCount(geometry.shape) * itemSize;
  if (isContiguous(geometry, order)) return copyRange(memory, offset, offset + size);
  const copy = new Uint8Array(size);
  let at = 0;
  forEachOffset(order === "C" ? geometry : transposed(geometry), (item) => {
    for (let i = 0; i < itemSize; i++) copy[at++] = memory[item + i];
  });
  return copy;
}

/** The reverse of `gather`. `source` may overlap `memory` only if the geometry is contiguous. */
export function scatter(memory: Uint8Array, geometry: Geometry, source: Uint8Array): void {
  if (source.length === 0) return;
  if (isContiguous(geometry, "C")) {
    memory.set(source, geometry.offset);
    return;
  }
  let at = 0;
  forEachOffset(geometry, (item) => {
    for (let i = 0; i < geometry.itemSize; i++) memory[item + i] = source[at++];
  });
}

export function copyOfBuffer(view: BufferView): Uint8Array {
  return view.strides ? gather(view.bytes, geometryOf(view)) : copyRange(view.bytes, 0, view.bytes.length);
}
