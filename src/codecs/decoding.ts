/** What the decoders share: output, recovery from faults, and holding back a character that a chunk cuts short. */

import { borrowUnits, returnUnits, SCRATCH_UNITS } from "./memory.ts";
import {
  highSurrogateOf,
  isHighSurrogate,
  isLowSurrogate,
  isSurrogate,
  lowSurrogateOf,
  stringFromUnits,
  toCodePoints,
} from "./text.ts";
import type { Decoded, Decoder, DecoderState, ErrorHandler, Text } from "./types.ts";

export const NO_BYTES = new Uint8Array(0);

/** Collects code points into a string. */
export class TextWriter {
  private flushed = "";
  private readonly units = borrowUnits(SCRATCH_UNITS);
  private count = 0;
  private mayHoldSurrogates = false;
  private seams: number[] | null = null;
  /** The offset just after the latest lone high surrogate. */
  private afterLoneHigh = -1;

  write(code: number): void {
    if (this.count + 2 > this.units.length) this.flush();
    if (code >= 0xd800) this.writeHigh(code);
    else this.units[this.count++] = code;
  }

  /** `text` must hold no surrogate. */
  writePlain(text: string): void {
    if (this.count + text.length > this.units.length) {
      this.flush();
      this.flushed += text;
      return;
    }
    const { units, count } = this;
    for (let index = 0; index < text.length; index++) units[count + index] = text.charCodeAt(index);
    this.count = count + text.length;
  }

  writeText(text: Text): void {
    if (typeof text === "string" && text.length === 1) this.write(text.charCodeAt(0));
    else for (const code of toCodePoints(text)) this.write(code);
  }

  /** Ends the writer's life. */
  finish(consumed: number): Decoded {
    this.flush();
    returnUnits(this.units);
    return { text: this.flushed, consumed, mayHoldSurrogates: this.mayHoldSurrogates, seams: this.seams };
  }

  private writeHigh(code: number): void {
    if (code > 0xffff) {
      this.mayHoldSurrogates = true;
      this.units[this.count++] = highSurrogateOf(code);
      this.units[this.count++] = lowSurrogateOf(code);
      return;
    }
    if (isSurrogate(code)) this.noteLoneSurrogate(code);
    this.units[this.count++] = code;
  }

  private noteLoneSurrogate(code: number): void {
    const offset = this.flushed.length + this.count;
    this.mayHoldSurrogates = true;
    if (isHighSurrogate(code)) {
      this.afterLoneHigh = offset + 1;
    } else if (isLowSurrogate(code) && offset === this.afterLoneHigh) {
      this.seams ??= [];
      this.seams.push(offset);
    }
  }

  private flush(): void {
    this.flushed += stringFromUnits(this.units, 0, this.count);
    this.count = 0;
  }
}

/** One pass of a decoder over its input. */
export class DecodeRun extends TextWriter {
  /** An error handler may swap the input, so decoders read this afresh after `recover`. */
  bytes: Uint8Array;
  private readonly encoding: string;
  private readonly errors: ErrorHandler;

  constructor(encoding: string, bytes: Uint8Array, errors: ErrorHandler) {
    super();
    this.encoding = encoding;
    this.bytes = bytes;
    this.errors = errors;
  }

  /** Hands `bytes[start:end]` to the error handler, and returns the position to go on from. */
  recover(start: number, end: number, reason: string): number {
    const fault = { encoding: this.encoding, bytes: this.bytes, start, end, reason };
    const remedy = this.errors.onDecode(fault) ?? this.errors.reject(fault);
    this.writeText(remedy.replacement);
    this.bytes = remedy.bytes ?? this.bytes;
    return remedy.resume;
  }
}

/** The result for text that is known to hold no surrogate. */
export function decodedPlain(text: string, consumed: number): Decoded {
  return { text, consumed, mayHoldSurrogates: false, seams: null };
}

export function concatBytes(first: Uint8Array, second: Uint8Array): Uint8Array {
  const joined = new Uint8Array(first.length + second.length);
  joined.set(first);
  joined.set(second, first.length);
  return joined;
}

/** A decoder that keeps the bytes that `decodeAvailable` leaves, and offers them again before the next chunk. */
export abstract class BufferedDecoder implements Decoder {
  mayHoldSurrogates = false;
  seams: readonly number[] | null = null;
  /** The codec's own state, apart from pending bytes. */
  protected flags: number;
  private readonly initialFlags: number;
  private pending: Uint8Array = NO_BYTES;

  constructor(initialFlags = 0) {
    this.flags = initialFlags;
    this.initialFlags = initialFlags;
  }

  protected abstract decodeAvailable(bytes: Uint8Array, final: boolean): Decoded;

  decode(chunk: Uint8Array, final: boolean): string {
    const bytes = this.pending.length === 0 ? chunk : concatBytes(this.pending, chunk);
    const decoded = this.decodeAvailable(bytes, final);
    this.pending = decoded.consumed >= bytes.length ? NO_BYTES : new Uint8Array(bytes.subarray(decoded.consumed));
    this.mayHoldSurrogates = decoded.mayHoldSurrogates;
    this.seams = decoded.seams;
    return decoded.text;
  }

  getState(): DecoderState {
    return { pending: this.pending, flags: this.flags };
  }

  setState(state: DecoderState): void {
    this.pending = state.pending.length === 0 ? NO_BYTES : new Uint8Array(state.pending);
    this.flags = state.flags;
  }

  reset(): void {
    this.pending = NO_BYTES;
    this.flags = this.initialFlags;
  }
}

export type DecodeFunction = (bytes: Uint8Array, errors: ErrorHandler, final: boolean) => Decoded;

/** The decoder of a codec whose only state is its pending bytes. */
export class StatelessDecoder extends BufferedDecoder {
  private readonly decodeBytes: DecodeFunction;
  private readonly errors: ErrorHandler;

  constructor(decodeBytes: DecodeFunction, errors: ErrorHandler) {
    super();
    this.decodeBytes = decodeBytes;
    this.errors = errors;
  }

  protected decodeAvailable(bytes: Uint8Array, final: boolean): Decoded {
    return this.decodeBytes(bytes, this.errors, final);
  }
}
