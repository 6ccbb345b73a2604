/** Typed arrays, which Python indexes as it does a `memoryview` of their memory. */
import {
  type BufferView,
  callMethod,
  defineType,
  getItem,
  iterate,
  memoryViewOfExport,
  PySlice,
  setItem,
  type Value,
} from "../../runtime/index.ts";
import { bytesOfView, itemFormatOf, type TypedArray } from "../kinds.ts";
import { Foreign, foreignType } from "./base.ts";

export class ForeignTypedArray extends Foreign {
  get array(): TypedArray {
    return this.target as TypedArray;
  }
}

function exportBuffer(self: ForeignTypedArray): BufferView {
  const { array } = self;
  const [format, itemSize] = [itemFormatOf(array), array.BYTES_PER_ELEMENT];
  return { exporter: self, bytes: bytesOfView(array), readonly: false, format, itemSize };
}

function viewOf(self: ForeignTypedArray): Value {
  return memoryViewOfExport(exportBuffer(self));
}

function getItems(self: ForeignTypedArray, key: Value): Value {
  const found = getItem(viewOf(self), key);
  return key instanceof PySlice ? callMethod(found, "tolist") : found;
}

defineType({
  name: "taipan.JavaScriptTypedArray",
  layout: ForeignTypedArray,
  base: foreignType,
  doc: "A typed array of the embedding program.",
  slots: {
    length: ({ array }) => array.length,
    getItem: getItems,
    setItem: (self, key, value) => setItem(viewOf(self), key, value),
    iter: (self) => iterate(viewOf(self)),
    buffer: exportBuffer,
  },
  members: (type) => type.method("tolist() -- Return the items.", [], (self) => callMethod(viewOf(self), "tolist")),
});
