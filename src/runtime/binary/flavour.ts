import { type PyBytes, type PyType, toSize, type Value } from "../core/index.ts";
import type { PyByteArray } from "./byte-array.ts";
import { bytesOfRange, copyRange } from "./raw.ts";

export type Binary = PyBytes | PyByteArray;

/** What tells the methods of `bytes` from those of `bytearray`. */
export interface Flavour {
  readonly type: PyType;
  readonly isMutable: boolean;
  /** Makes a result that takes the array over. */
  readonly wrap: (bytes: Uint8Array) => Binary;
}

/** A range of `self` as a result. An exact `bytes` stands for the whole of itself. */
export function partOf(flavour: Flavour, self: Binary, start: number, end: number): Binary {
  const { bytes } = self;
  if (flavour.isMutable) return flavour.wrap(copyRange(bytes, start, end));
  return end - start === bytes.length && self.type === flavour.type ? self : bytesOfRange(bytes, start, end);
}

export function wholeOf(flavour: Flavour, self: Binary): Binary {
  return partOf(flavour, self, 0, self.bytes.length);
}

/** Converts a `maxsplit` or `count`, where a negative number means no limit. */
export function limitArgument(value: Value): number {
  const limit = toSize(value, "Python int too large to convert to C ssize_t");
  return limit < 0 ? Number.POSITIVE_INFINITY : limit;
}
