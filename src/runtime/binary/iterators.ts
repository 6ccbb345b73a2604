import {
  arg,
  defineType,
  EMPTY_TUPLE,
  importAttribute,
  type PyBytes,
  PyIterator,
  PyTuple,
  type TypeBuilder,
  type Value,
} from "../core/index.ts";
import type { PyByteArray } from "./byte-array.ts";
import type { Binary } from "./flavour.ts";

abstract class BinaryIterator<Source extends Binary> extends PyIterator {
  index = 0;

  constructor(public source: Source | undefined) {
    super();
  }
}

export class BytesIterator extends BinaryIterator<PyBytes> {
  override next(): Value | undefined {
    const { source } = this;
    if (source !== undefined && this.index < source.bytes.length) return source.bytes[this.index++];
    this.source = undefined;
    return undefined;
  }
}

export class ByteArrayIterator extends BinaryIterator<PyByteArray> {
  override next(): Value | undefined {
    const { source } = this;
    if (source !== undefined && this.index < source.length) return source.storage[source.start + this.index++];
    this.source = undefined;
    return undefined;
  }
}

function members(type: TypeBuilder<BinaryIterator<Binary>>): void {
  type.method("__length_hint__() -- The number of items left.", [], (self) =>
    Math.max((self.source?.bytes.length ?? 0) - self.index, 0),
  );
  type.method("__reduce__() -- Support for pickling.", [], (self) => {
    const iter = importAttribute("builtins", "iter");
    if (self.source === undefined) return new PyTuple([iter, new PyTuple([EMPTY_TUPLE])]);
    return new PyTuple([iter, new PyTuple([self.source]), self.index]);
  });
  type.method("__setstate__(index, /) -- Support for unpickling.", [arg.size], (self, index) => {
    if (self.source) self.index = Math.min(Math.max(index, 0), self.source.bytes.length);
  });
}

defineType<BinaryIterator<Binary>>({ name: "bytes_iterator", layout: BytesIterator, members });
defineType<BinaryIterator<Binary>>({ name: "bytearray_iterator", layout: ByteArrayIterator, members });
