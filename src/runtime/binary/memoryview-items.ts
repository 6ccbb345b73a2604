/** Subscripting, comparing and casting memoryviews. */
import { resolveSlice } from "../containers/slice.ts";
import {
  Ellipsis,
  equals,
  getBuffer,
  hasIndex,
  indexError,
  intValue,
  None,
  notImplementedError,
  PyFloat,
  PyList,
  PySlice,
  PyTuple,
  toPosition,
  toSize,
  typeError,
  type Value,
  valueError,
} from "../core/index.ts";
import { bareFormat, findItemFormat, isByteFormat } from "./item-formats.ts";
import type { PyMemoryView } from "./memory-view.ts";
import { sameBytes } from "./raw.ts";
import {
  contiguousStrides,
  copyOfBuffer,
  forEachOffset,
  type Geometry,
  geometryOf,
  isContiguous,
  itemCount,
  scatter,
} from "./strides.ts";

const MAX_DIMENSIONS = 64;
const NO_SUBVIEWS = "multi-dimensional sub-views are not implemented";

function stepAlong({ shape, strides }: Geometry, axis: number, key: Value): number {
  const position = typeof key === "number" ? key : toPosition(key);
  const index = position < 0 ? position + shape[axis] : position;
  if (index < 0 || index >= shape[axis]) throw indexError(`index out of bounds on dimension ${axis + 1}`);
  return index * strides[axis];
}

/** The offset of the item that an index or a tuple of indices names; `undefined` for any other key. */
function itemOffset(geometry: Geometry, key: Value, subviewComplaint: string): number | undefined {
  const dimensions = geometry.shape.length;
  if (dimensions === 0) {
    if (key instanceof PyTuple && key.items.length === 0) return geometry.offset;
    throw typeError("invalid indexing of 0-dim memory");
  }
  if (hasIndex(key)) {
    if (dimensions > 1) throw notImplementedError(subviewComplaint);
    return geometry.offset + stepAlong(geometry, 0, key);
  }
  if (!(key instanceof PyTuple) || !key.items.every(hasIndex)) return undefined;
  const { length } = key.items;
  if (length < dimensions) throw notImplementedError("sub-views are not implemented");
  if (length > dimensions) throw typeError(`cannot index ${dimensions}-dimension view with ${length}-element tuple`);
  return key.items.reduce<number>((offset, index, axis) => offset + stepAlong(geometry, axis, index), geometry.offset);
}

function sliceGeometry(geometry: Geometry, slice: PySlice): Geometry {
  const { start, step, count } = resolveSlice(slice, geometry.shape[0]);
  const [stride] = geometry.strides;
  return {
    itemSize: geometry.itemSize,
    shape: geometry.shape.length === 1 ? [count] : geometry.shape.with(0, count),
    strides: step === 1 ? geometry.strides : geometry.strides.with(0, stride * step),
    offset: geometry.offset + (count === 0 ? 0 : start * stride),
  };
}

function isPlainBound(bound: Value): boolean {
  return typeof bound === "number" || bound === None;
}

function isMultiSlice(key: Value): boolean {
  return key instanceof PyTuple && key.items.every((item) => item instanceof PySlice);
}

export function getViewItem(self: PyMemoryView, key: Value): Value {
  const { geometry } = self.checked();
  if (key === Ellipsis && geometry.shape.length === 0) return self;
  const offset = itemOffset(geometry, key, NO_SUBVIEWS);
  if (offset !== undefined) return self.readItem(offset);
  if (isMultiSlice(key)) throw notImplementedError("multi-dimensional slicing is not implemented");
  if (!(key instanceof PySlice)) throw typeError("memoryview: invalid slice key");
  if (isPlainBound(key.start) && isPlainBound(key.stop) && isPlainBound(key.step))
    return self.derive(sliceGeometry(geometry, key));
  // A bound's `__index__` may release `self`, and the result is to outlive that.
  const keeper = self.derive(geometry);
  try {
    return keeper.derive(sliceGeometry(geometry, key));
  } finally {
    keeper.release();
  }
}

export function setViewItem(self: PyMemoryView, key: Value, value: Value): void {
  const { geometry } = self.checked();
  if (self.readonly) throw typeError("cannot modify read-only memory");
  const isWhole = key === Ellipsis && geometry.shape.length === 0;
  const offset = isWhole ? geometry.offset : itemOffset(geometry, key, "sub-views are not implemented");
  if (offset !== undefined) {
    self.writeItem(offset, value);
  } else if (key instanceof PySlice && geometry.shape.length === 1) {
    assignSlice(self, key, value);
  } else if (key instanceof PySlice || isMultiSlice(key)) {
    throw notImplementedError("memoryview slice assignments are currently restricted to ndim = 1");
  } else {
    throw typeError("memoryview: invalid slice key");
  }
}

function assignSlice(self: PyMemoryView, slice: PySlice, value: Value): void {
  const source = getBuffer(value);
  try {
    const target = sliceGeometry(self.geometry, slice);
    const { memory } = self;
    if (bareFormat(source.format) !== bareFormat(self.format) || !sameShape(target, geometryOf(source))) {
      throw valueError("memoryview assignment: lvalue and rvalue have different structures");
    }
    scatter(memory, target, source.strides || !isContiguous(target, "C") ? copyOfBuffer(source) : source.bytes);
  } finally {
    source.release?.();
  }
}

/** Extents after an empty one make no difference. */
function sameShape({ shape }: Geometry, other: Geometry): boolean {
  if (shape.length !== other.shape.length) return false;
  for (let axis = 0; axis < shape.length; axis++) {
    if (shape[axis] !== other.shape[axis]) return false;
    if (shape[axis] === 0) break;
  }
  return true;
}

export function viewToList(self: PyMemoryView, axis = 0, offset = self.geometry.offset): Value {
  const { shape, strides } = self.geometry;
  if (axis === shape.length) return self.readItem(offset);
  const items: Value[] = [];
  for (let i = 0; i < shape[axis]; i++) items.push(viewToList(self, axis + 1, offset + i * strides[axis]));
  return new PyList(items);
}

function flatItems(view: PyMemoryView): Value[] {
  const items: Value[] = [];
  forEachOffset(view.geometry, (offset) => items.push(view.readItem(offset)));
  return items;
}

/** Compares by value. Items of an unknown format equal nothing. */
export function viewsEqual(a: PyMemoryView, b: PyMemoryView): boolean {
  if (!sameShape(a.geometry, b.geometry) || !findItemFormat(a.format) || !findItemFormat(b.format)) return false;
  if (a.format === b.format && isByteFormat(a.format)) return sameBytes(a.toBytes(), b.toBytes());
  const others = flatItems(b);
  return flatItems(a).every((item, i) => {
    const other = others[i];
    return item instanceof PyFloat && other instanceof PyFloat ? item.value === other.value : equals(item, other);
  });
}

function castShape(shape: Value, sourceDimensions: number): readonly Value[] {
  if (!(shape instanceof PyList || shape instanceof PyTuple)) throw typeError("shape must be a list or a tuple");
  if (shape.items.length > MAX_DIMENSIONS) {
    throw valueError(`memoryview: number of dimensions must not exceed ${MAX_DIMENSIONS}`);
  }
  if (sourceDimensions !== 1 && shape.items.length !== 1)
    throw typeError("memoryview: cast must be 1D -> ND or ND -> 1D");
  return shape.items;
}

function castExtent(extent: Value): number {
  if (intValue(extent) === undefined) throw typeError("memoryview.cast(): elements of shape must be integers");
  const size = toSize(extent, "Python int too large to convert to C ssize_t");
  if (size <= 0) throw valueError("memoryview.cast(): elements of shape must be integers > 0");
  return size;
}

export function castView(self: PyMemoryView, format: string, shapeValue: Value | undefined): PyMemoryView {
  const { geometry, byteLength } = self.checked();
  if (!isContiguous(geometry, "C")) throw typeError("memoryview: casts are restricted to C-contiguous views");
  if ((shapeValue !== undefined || geometry.shape.length !== 1) && geometry.shape.includes(0)) {
    throw typeError("memoryview: cannot cast view with zeros in shape or strides");
  }
  const extents = shapeValue === undefined ? undefined : castShape(shapeValue, geometry.shape.length);
  const itemSize = findItemFormat(format)?.size;
  if (itemSize === undefined) {
    throw valueError(
      "memoryview: destination format must be a native single character format prefixed with an optional '@'",
    );
  }
  if (!isByteFormat(format) && !isByteFormat(self.format)) {
    throw typeError("memoryview: cannot cast between two non-byte formats");
  }
  if (byteLength % itemSize !== 0) throw typeError("memoryview: length is not a multiple of itemsize");
  const shape = extents?.map(castExtent) ?? [byteLength / itemSize];
  const size = itemCount(shape) * itemSize;
  if (size >= 2 ** 63) throw valueError("memoryview.cast(): product(shape) > SSIZE_MAX");
  if (size !== byteLength) throw typeError("memoryview: product(shape) * itemsize != buffer size");
  return self.derive({ itemSize, shape, strides: contiguousStrides(shape, itemSize), offset: geometry.offset }, format);
}
