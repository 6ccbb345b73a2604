/** The part of a CJK codec that is the same for all: running a scheme over its input, and recovering from faults. */

import { BufferedDecoder, DecodeRun, type TextWriter } from "../decoding.ts";
import { ByteWriter } from "../encoding.ts";
import { toCodePoints } from "../text.ts";
import type { Codec, Decoded, Decoder, Encoder, ErrorHandler, Text } from "../types.ts";

/** The state of a stream between characters: a whole number below 2 ** 40, which each scheme reads in its own way. */
export interface Shift {
  state: number;
}

/** A step's result when the input stops too soon to tell. */
export const NEEDS_MORE = 0;

const ILLEGAL = "illegal multibyte sequence";

/**
 * A step converts what is at `position` and returns the length that it used, `NEEDS_MORE`, or minus the length of
 * what is illegal there.
 */
export abstract class Scheme implements Codec {
  readonly name: string;
  readonly extendsAscii = false;
  readonly initialEncoderState: number = 0;
  readonly initialDecoderState: number = 0;

  constructor(name: string) {
    this.name = name;
  }

  protected abstract decodeStep(bytes: Uint8Array, position: number, output: TextWriter, shift: Shift): number;

  protected abstract encodeStep(
    codePoints: Uint32Array,
    position: number,
    final: boolean,
    output: ByteWriter,
    shift: Shift,
  ): number;

  /** Writes whatever returns the stream to ASCII. */
  endShift(_output: ByteWriter, _shift: Shift): void {}

  resetDecoder(shift: Shift): void {
    shift.state = this.initialDecoderState;
  }

  decode(bytes: Uint8Array, errors: ErrorHandler, final: boolean, shift: Shift): Decoded {
    const run = new DecodeRun(this.name, bytes, errors);
    let position = 0;
    while (position < run.bytes.length) {
      const used = this.decodeStep(run.bytes, position, run, shift);
      if (used > 0) position += used;
      else if (used < 0) position = run.recover(position, position - used, ILLEGAL);
      else if (final) position = run.recover(position, run.bytes.length, "incomplete multibyte sequence");
      else break;
    }
    return run.finish(position);
  }

  /** Returns how many code points were used. Unless `final`, one that may start a pair is left. */
  encode(codePoints: Uint32Array, errors: ErrorHandler, final: boolean, output: ByteWriter, shift: Shift): number {
    let position = 0;
    while (position < codePoints.length) {
      const used = this.encodeStep(codePoints, position, final, output, shift);
      if (used === NEEDS_MORE) break;
      if (used > 0) {
        position += used;
        continue;
      }
      const fault = { encoding: this.name, codePoints, start: position, end: position - used, reason: ILLEGAL };
      const { replacement, resume } = errors.onEncode(fault) ?? errors.reject(fault);
      if (replacement instanceof Uint8Array) output.writeBytes(replacement);
      else this.encode(toCodePoints(replacement), { ...errors, onEncode: () => null }, true, output, shift);
      position = resume;
    }
    return position;
  }

  createDecoder(errors: ErrorHandler): Decoder {
    return new MultibyteDecoder(this, errors);
  }

  createEncoder(errors: ErrorHandler): Encoder {
    return new MultibyteEncoder(this, errors);
  }
}

class MultibyteDecoder extends BufferedDecoder {
  private readonly scheme: Scheme;
  private readonly errors: ErrorHandler;

  constructor(scheme: Scheme, errors: ErrorHandler) {
    super();
    this.scheme = scheme;
    this.errors = errors;
  }

  /** The flags are the distance from the initial state, modulo the range of states, so that they start at 0. */
  protected decodeAvailable(bytes: Uint8Array, final: boolean): Decoded {
    const { scheme } = this;
    const shift = { state: (this.flags + scheme.initialDecoderState) % STATE_RANGE };
    const decoded = scheme.decode(bytes, this.errors, final, shift);
    this.flags = (shift.state - scheme.initialDecoderState + STATE_RANGE) % STATE_RANGE;
    return decoded;
  }
}

const STATE_RANGE = 2 ** 40;

export class MultibyteEncoder implements Encoder {
  errors: ErrorHandler;
  /** A character held back, since the next one may share a byte sequence with it. */
  pending: Uint32Array = new Uint32Array(0);
  readonly shift: Shift;
  private readonly scheme: Scheme;

  constructor(scheme: Scheme, errors: ErrorHandler) {
    this.scheme = scheme;
    this.errors = errors;
    this.shift = { state: scheme.initialEncoderState };
  }

  encode(text: Text, final = false): Uint8Array {
    let codePoints = toCodePoints(text);
    if (this.pending.length > 0) codePoints = Uint32Array.from([...this.pending, ...codePoints]);
    const output = new ByteWriter(2 * codePoints.length);
    this.pending = codePoints.slice(this.scheme.encode(codePoints, this.errors, final, output, this.shift));
    if (final) this.scheme.endShift(output, this.shift);
    return output.finish();
  }

  /** Leaves out a pending character: end with `final` first. */
  getState(): number {
    return this.shift.state === this.scheme.initialEncoderState ? 0 : this.shift.state;
  }

  setState(state: number): void {
    this.pending = new Uint32Array(0);
    this.shift.state = state === 0 ? this.scheme.initialEncoderState : state;
  }

  reset(): void {
    this.setState(0);
  }
}
