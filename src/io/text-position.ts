// A position in a text stream is a place in the bytes where the decoder held nothing back, and how to get from there
// to the character in question. In the usual case that is no distance, and the position is the plain byte offset.

import type { Decoder } from "../codecs/index.ts";
import { EMPTY_BYTES } from "./bytes.ts";
import { badState, StreamError } from "./errors.ts";
import { cleanState } from "./newlines.ts";

/** What `tell` returns: opaque, and a `bigint` only when it carries decoder state. */
export type TextPosition = number | bigint;

export interface Route {
  readonly offset: number;
  readonly decoderFlags: number;
  readonly bytesToFeed: number;
  /** In UTF-16 code units. */
  readonly unitsToSkip: number;
  readonly needsEnd: boolean;
}

export function packPosition(route: Route): TextPosition {
  const { offset, decoderFlags, bytesToFeed, unitsToSkip, needsEnd } = route;
  if (decoderFlags === 0 && unitsToSkip === 0) return offset;
  const fields = [Number(needsEnd), unitsToSkip, bytesToFeed, decoderFlags];
  return (fields.reduce((packed, field) => (packed << 32n) | BigInt(field >>> 0), 0n) << 64n) | BigInt(offset);
}

export function unpackPosition(position: TextPosition): Route {
  const packed = BigInt(position);
  if (packed >> 168n !== 0n) throw new StreamError("ERR_TOO_LARGE", "int too big to convert");
  const field = (index: number) => Number(BigInt.asUintN(32, packed >> BigInt(64 + 32 * index)));
  return {
    offset: Number(BigInt.asIntN(64, packed)),
    decoderFlags: field(0),
    bytesToFeed: field(1),
    unitsToSkip: field(2),
    needsEnd: field(3) !== 0,
  };
}

/** The bytes that the current piece of decoded text came from, kept so that positions inside it can be worked out. */
export class Snapshot {
  private readonly input: Uint8Array;
  /** The latest clean place found. Reading only goes forward, so each search starts from the one before. */
  private anchor: { bytes: number; units: number; flags: number };

  constructor(decoderFlags: number, input: Uint8Array) {
    this.input = input;
    this.anchor = { bytes: 0, units: 0, flags: decoderFlags };
  }

  /** The way to the place `target` units into the text, given the offset just after the input. */
  routeTo(target: number, endOffset: number, decoder: Decoder): Route {
    let reach = { bytes: this.anchor.bytes, needsEnd: false };
    if (target > this.anchor.units) {
      const saved = decoder.getState();
      try {
        reach = this.replay(target, decoder);
      } finally {
        decoder.setState(saved);
      }
    }
    return {
      offset: endOffset - this.input.length + this.anchor.bytes,
      decoderFlags: this.anchor.flags,
      bytesToFeed: reach.bytes - this.anchor.bytes,
      unitsToSkip: target - this.anchor.units,
      needsEnd: reach.needsEnd,
    };
  }

  /** Decodes from the anchor until `target` is reached, in strides that shorten to single bytes as it nears. */
  private replay(target: number, decoder: Decoder): { bytes: number; needsEnd: boolean } {
    let { bytes, units } = this.anchor;
    let state = cleanState(this.anchor.flags);
    let maxStride = this.input.length;
    decoder.setState(state);
    while (units < target && bytes < this.input.length) {
      const stride = Math.max(Math.min(target - units - 2, maxStride, this.input.length - bytes), 1);
      const count = decoder.decode(this.input.subarray(bytes, bytes + stride), false).length;
      if (stride > 1 && units + count >= target) {
        // An error handler made more characters than it was given bytes.
        decoder.setState(state);
        maxStride = stride >> 1;
        continue;
      }
      bytes += stride;
      units += count;
      state = decoder.getState();
      if (state.pending.length === 0 && units <= target) this.anchor = { bytes, units, flags: state.flags };
    }
    if (units >= target) return { bytes, needsEnd: false };
    if (units + decoder.decode(EMPTY_BYTES, true).length < target)
      throw badState("can't reconstruct logical file position");
    return { bytes, needsEnd: true };
  }
}
