/** ASCII and Latin-1, whose bytes are their code points. */

import { DecodeRun, decodedPlain } from "./decoding.ts";
import { type CharacterEncoding, encodeCharacters } from "./encoding.ts";
import { decodeWellFormedUtf8, engineEncoder, SHORT_INPUT } from "./engine.ts";
import { allocateBytes, borrowUnits, returnUnits } from "./memory.ts";
import { stringFromUnits } from "./text.ts";
import type { Decoded, ErrorHandler, Text } from "./types.ts";

const NON_ASCII = /[^\0-\x7f]/;

export function isAscii(text: string): boolean {
  return !NON_ASCII.test(text);
}

/** Returns null if a byte is not ASCII. */
export function tryDecodeAscii(bytes: Uint8Array): string | null {
  // A look at the start settles short input, and spares most other text a failed call into the engine.
  const sampled = Math.min(bytes.length, 512);
  for (let index = 0; index < sampled; index++) {
    if (bytes[index] >= 0x80) return null;
  }
  if (bytes.length <= SHORT_INPUT) return stringFromUnits(bytes);
  const text = decodeWellFormedUtf8(bytes);
  return text !== null && text.length === bytes.length ? text : null;
}

function tryEncodeBelow(limit: number, text: string): Uint8Array | null {
  if (text.length > SHORT_INPUT) {
    if (isAscii(text)) {
      const ascii = allocateBytes(text.length);
      engineEncoder().encodeInto(text, ascii);
      return ascii;
    }
    if (limit === 0x80) return null;
  }
  const bytes = allocateBytes(text.length);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code >= limit) return null;
    bytes[index] = code;
  }
  return bytes;
}

/** Returns null if a character is not ASCII. */
export function tryEncodeAscii(text: string): Uint8Array | null {
  return tryEncodeBelow(0x80, text);
}

function encodeBelow(limit: number, name: string, text: Text, errors: ErrorHandler): Uint8Array {
  const bytes = typeof text === "string" ? tryEncodeBelow(limit, text) : null;
  if (bytes !== null) return bytes;
  const encoding: CharacterEncoding = {
    name,
    reason: `ordinal not in range(${limit})`,
    unitSize: 1,
    replacementLimit: limit,
    canEncode: (code) => code < limit,
    write: (code, output) => output.write(code),
  };
  return encodeCharacters(encoding, text, errors);
}

export function encodeAscii(text: Text, errors: ErrorHandler): Uint8Array {
  return encodeBelow(0x80, "ascii", text, errors);
}

export function encodeLatin1(text: Text, errors: ErrorHandler): Uint8Array {
  return encodeBelow(0x100, "latin-1", text, errors);
}

export function decodeLatin1(bytes: Uint8Array): Decoded {
  const ascii = tryDecodeAscii(bytes);
  if (ascii !== null) return decodedPlain(ascii, bytes.length);
  const units = borrowUnits(bytes.length);
  units.set(bytes);
  const text = stringFromUnits(units, 0, bytes.length);
  returnUnits(units);
  return decodedPlain(text, bytes.length);
}

export function decodeAscii(bytes: Uint8Array, errors: ErrorHandler): Decoded {
  const text = tryDecodeAscii(bytes);
  if (text !== null) return decodedPlain(text, bytes.length);
  const run = new DecodeRun("ascii", bytes, errors);
  let position = 0;
  while (position < run.bytes.length) {
    if (run.bytes[position] < 0x80) run.write(run.bytes[position++]);
    else position = run.recover(position, position + 1, "ordinal not in range(128)");
  }
  return run.finish(bytes.length);
}
