/** What the encoders share: output, and recovery from faults. */

import { toCodePoints } from "./text.ts";
import type { Encoder, ErrorHandler, Text } from "./types.ts";

/** Collects bytes in a buffer that grows. */
export class ByteWriter {
  private buffer: Uint8Array;
  private length = 0;

  constructor(expectedLength: number) {
    this.buffer = new Uint8Array(expectedLength);
  }

  write(byte: number): void {
    if (this.length === this.buffer.length) this.grow(1);
    this.buffer[this.length++] = byte;
  }

  writeBytes(bytes: Uint8Array): void {
    if (this.length + bytes.length > this.buffer.length) this.grow(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Writes one byte for each character, all of which must be under U+0100. */
  writeLatin1(text: string): void {
    for (let index = 0; index < text.length; index++) this.write(text.charCodeAt(index));
  }

  finish(): Uint8Array {
    return this.length === this.buffer.length ? this.buffer : this.buffer.slice(0, this.length);
  }

  private grow(extra: number): void {
    const larger = new Uint8Array(2 * this.length + extra + 8);
    larger.set(this.buffer);
    this.buffer = larger;
  }
}

/** An encoding that writes each character by itself. */
export interface CharacterEncoding {
  /** The name and the reason that its faults carry. */
  readonly name: string;
  readonly reason: string;
  /** The size of its code unit. Above 1, each character that it cannot encode is a fault of its own. */
  readonly unitSize: number;
  /** The characters in an error handler's replacement must be below this. */
  readonly replacementLimit: number;
  canEncode(code: number): boolean;
  /** Always directly follows the `canEncode` that allowed it. */
  write(code: number, output: ByteWriter): void;
}

export function encodeCharacters(encoding: CharacterEncoding, text: Text, errors: ErrorHandler): Uint8Array {
  const codePoints = toCodePoints(text);
  const output = new ByteWriter(codePoints.length * encoding.unitSize);
  let position = 0;
  while (position < codePoints.length) {
    if (encoding.canEncode(codePoints[position])) encoding.write(codePoints[position++], output);
    else position = recover(encoding, codePoints, position, errors, output);
  }
  return output.finish();
}

function recover(
  encoding: CharacterEncoding,
  codePoints: Uint32Array,
  start: number,
  errors: ErrorHandler,
  output: ByteWriter,
): number {
  let end = start + 1;
  while (encoding.unitSize === 1 && end < codePoints.length && !encoding.canEncode(codePoints[end])) end++;
  const fault = { encoding: encoding.name, codePoints, start, end, reason: encoding.reason };
  const { replacement, resume } = errors.onEncode(fault) ?? errors.reject(fault);
  if (replacement instanceof Uint8Array) {
    if (replacement.length % encoding.unitSize !== 0) errors.reject(fault);
    output.writeBytes(replacement);
    return resume;
  }
  for (const code of toCodePoints(replacement)) {
    if (code >= encoding.replacementLimit || !encoding.canEncode(code)) errors.reject(fault);
    encoding.write(code, output);
  }
  return resume;
}

export type EncodeFunction = (text: Text, errors: ErrorHandler) => Uint8Array;

export class StatelessEncoder implements Encoder {
  private readonly encodeText: EncodeFunction;
  private readonly errors: ErrorHandler;

  constructor(encodeText: EncodeFunction, errors: ErrorHandler) {
    this.encodeText = encodeText;
    this.errors = errors;
  }

  encode(text: Text): Uint8Array {
    return this.encodeText(text, this.errors);
  }

  getState(): number {
    return 0;
  }

  setState(): void {}

  reset(): void {}
}
