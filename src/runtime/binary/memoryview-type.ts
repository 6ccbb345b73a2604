import { stringFromUnits } from "../../codecs/index.ts";
import { fitBound, toSliceIndex } from "../containers/slice.ts";
import { countInIterable } from "../containers/support.ts";
import {
  addressText,
  arg,
  defineType,
  EMPTY_TUPLE,
  Exception,
  equals,
  hashBytes,
  hashOf,
  type Int,
  isBytesLike,
  NotImplemented,
  notImplementedError,
  PyBytes,
  PyIterator,
  PyTuple,
  type PyType,
  suppress,
  type TypeBuilder,
  typeError,
  type Value,
  valueError,
} from "../core/index.ts";
import { addReleaseMethod } from "./class-buffers.ts";
import { hexWithSeparator } from "./hex.ts";
import { isByteFormat } from "./item-formats.ts";
import { PyMemoryView } from "./memory-view.ts";
import { castView, getViewItem, setViewItem, viewsEqual, viewToList } from "./memoryview-items.ts";
import { isContiguous } from "./strides.ts";

class MemoryIterator extends PyIterator {
  private index = 0;

  constructor(private readonly view: PyMemoryView) {
    super();
  }

  override next(): Value | undefined {
    const { shape, strides, offset } = this.view.geometry;
    return this.index < shape[0] ? this.view.readItem(offset + this.index++ * strides[0]) : undefined;
  }
}

defineType({ name: "memory_iterator", layout: MemoryIterator });

function iterateView(self: PyMemoryView): Value {
  const dimensions = self.checked().geometry.shape.length;
  if (dimensions === 0) throw typeError("invalid indexing of 0-dim memory");
  if (dimensions > 1) throw notImplementedError("multi-dimensional sub-views are not implemented");
  return new MemoryIterator(self);
}

function isEqual(self: PyMemoryView, other: Value): boolean | undefined {
  if (self.isReleased || (other instanceof PyMemoryView && other.isReleased)) return self === other;
  if (other instanceof PyMemoryView) return viewsEqual(self, other);
  const view = isBytesLike(other) ? suppress(Exception, () => PyMemoryView.of(other)) : undefined;
  try {
    return view && viewsEqual(self, view);
  } finally {
    view?.release();
  }
}

/** Runs Python code that must not release the view. */
function whileHeld<T>(self: PyMemoryView, action: () => T): T {
  const release = self.checked().pin();
  try {
    return action();
  } finally {
    release();
  }
}

function hash(self: PyMemoryView): Int {
  if (self.hash !== undefined) return self.hash;
  if (!self.checked().readonly) throw valueError("cannot hash writable memoryview object");
  if (!isByteFormat(self.format)) throw valueError("memoryview: hashing is restricted to formats 'B', 'b' or 'c'");
  whileHeld(self, () => hashOf(self.exporter));
  self.hash = hashBytes(self.toBytes());
  return self.hash;
}

function toBytes(self: PyMemoryView, order = "C"): PyBytes {
  self.checked();
  if (order === "A") return new PyBytes(self.toBytes(isContiguous(self.geometry, "F") ? "F" : "C"));
  if (order !== "C" && order !== "F") throw valueError("order must be 'C', 'F' or 'A'");
  return new PyBytes(self.toBytes(order));
}

function indexOf(self: PyMemoryView, value: Value, start: number, stop: number): number {
  const { shape } = self.checked().geometry;
  if (shape.length === 0) throw typeError("invalid lookup on 0-dim memory");
  if (shape.length > 1) throw notImplementedError("multi-dimensional lookup is not implemented");
  for (let i = fitBound(start, shape[0]); i < fitBound(stop, shape[0]); i++) {
    if (equals(getViewItem(self, i), value)) return i;
  }
  throw valueError("memoryview.index(x): x not found");
}

function addProperties(type: TypeBuilder<PyMemoryView>): void {
  const property = (name: string, doc: string, get: (self: PyMemoryView) => Value): void =>
    type.property(name, { get: (self) => get(self.checked()), doc });
  property("obj", "The object whose memory this is.", (self) => self.exporter);
  property("nbytes", "The size of the items together, in bytes.", (self) => self.byteLength);
  property("readonly", "Whether writing is forbidden.", (self) => self.readonly);
  property("format", "The struct format of an item.", (self) => self.format);
  property("itemsize", "The size of an item, in bytes.", (self) => self.geometry.itemSize);
  property("ndim", "The number of dimensions.", (self) => self.geometry.shape.length);
  property("shape", "The extent of each dimension.", (self) => new PyTuple(self.geometry.shape));
  property("strides", "The bytes from item to item in each dimension.", (self) => new PyTuple(self.geometry.strides));
  property("suboffsets", "Always empty: no buffer is indirect.", () => EMPTY_TUPLE);
  property("c_contiguous", "Whether the items lie in row-major order.", (self) => isContiguous(self.geometry, "C"));
  property("f_contiguous", "Whether the items lie in column-major order.", (self) => isContiguous(self.geometry, "F"));
  property("contiguous", "Whether the items lie without gaps.", ({ geometry }) => {
    return isContiguous(geometry, "C") || isContiguous(geometry, "F");
  });
}

function addMethods(type: TypeBuilder<PyMemoryView>): void {
  const bound = (value: Value): number => toSliceIndex(value);
  type.new("(object)", [arg.any], (_, source) => PyMemoryView.of(source));
  type.classMethod(
    "_from_flags(object, flags) -- A view made with the given request.",
    [arg.any, arg.int32],
    (_, source, flags) => PyMemoryView.of(source, flags),
  );
  type.method("release() -- Give the memory back to its owner.", [], (self) => self.release());
  type.method("__enter__()", [], (self) => self.checked());
  type.method("__exit__(*exc_info) -- Give the memory back to its owner.", [arg.rest], (self) => self.release());
  type.method("tobytes(order='C') -- A copy of the data as bytes.", [arg.orNone(arg.name)], (self, order) =>
    toBytes(self, order),
  );
  type.method("tolist() -- The items, as nested lists.", [], (self) => viewToList(self.checked()));
  type.method("toreadonly() -- A view that forbids writing.", [], (self) =>
    self.derive(self.geometry, self.format, true),
  );
  type.method("cast(format, shape=?) -- A view with another format or shape.", [arg.text, arg.maybe], castView);
  type.method(
    "hex(sep=?, bytes_per_sep=1) -- Two hexadecimal digits for each byte, with sep between groups.",
    [arg.maybe, arg.int32],
    (self, sep, groupSize) => whileHeld(self, () => stringFromUnits(hexWithSeparator(self.toBytes(), sep, groupSize))),
  );
  type.method(
    "index(value, start=0, stop=sys.maxsize, /) -- The first index of value.",
    [arg.any, bound, bound],
    indexOf,
  );
  type.method("count(value, /) -- The number of items equal to value.", [arg.any], countInIterable);
}

export const memoryviewType: PyType = defineType<PyMemoryView>({
  name: "memoryview",
  layout: PyMemoryView,
  doc: "A view of another object's memory, made without copying it.",
  weakReferenceable: true,
  collectionKind: "sequence",
  slots: {
    repr: (self) => `<${self.isReleased ? "released " : ""}memory at ${addressText(self)}>`,
    hash,
    eq: (self, other) => isEqual(self, other) ?? NotImplemented,
    ne: (self, other) => {
      const equal = isEqual(self, other);
      return equal === undefined ? NotImplemented : !equal;
    },
    length: (self) => {
      const { shape } = self.checked().geometry;
      if (shape.length === 0) throw typeError("0-dim memory has no length");
      return shape[0];
    },
    getItem: getViewItem,
    setItem: setViewItem,
    deleteItem: (self) => {
      throw typeError(self.checked().readonly ? "cannot modify read-only memory" : "cannot delete memory");
    },
    iter: iterateView,
    buffer: (self, flags) => self.export(flags),
  },
  members(type) {
    addMethods(type);
    addProperties(type);
    addReleaseMethod(type);
    type.generic();
  },
});
