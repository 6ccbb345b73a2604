import { defineIterator, type IteratorProtocol } from "../containers/support.ts";
import { EMPTY_TUPLE, type PyBytes, PyIterator, type Value } from "../core/index.ts";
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

const protocol: IteratorProtocol<BinaryIterator<Binary>> = {
  remaining: ({ source, index }) => Math.max((source?.bytes.length ?? 0) - index, 0),
  recipe: ({ source, index }) => (source === undefined ? [[EMPTY_TUPLE]] : [[source], index]),
  restore: (self, index) => {
    if (self.source) self.index = Math.min(Math.max(index, 0), self.source.bytes.length);
  },
};

defineIterator<BinaryIterator<Binary>>("bytes_iterator", BytesIterator, protocol);
defineIterator<BinaryIterator<Binary>>("bytearray_iterator", ByteArrayIterator, protocol);
