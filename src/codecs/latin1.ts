/** ASCII and Latin-1, whose bytes are their code points. */

import { DecodeRun, decodedPlain } from "./decoding.ts";
import { type CharacterEncoding, encodeCharacters } from "./encoding.ts";
import { decodeWellFormedUtf8, engineEncoder, latin1Copier } from "./engine.ts";
import { allocateBytes, borrowUnits, QUICK_SIZE, returnUnits } from "./memory.ts";
import { stringFromUnits } from "./text.ts";
import type { Decoded, ErrorHandler, Text } from "./types.ts";

const NON_ASCII = /[\x80-\uffff]/;
const NON_LATIN_1 = /[\u0100-\uffff]/;
/** Up to this length a loop beats starting a search. */
const FEW_CHARACTERS = 12;

export function isAscii(text: string): boolean {
  if (text.length > FEW_CHARACTERS) return !NON_ASCII.test(text);
  let bits = 0;
  for (let index = 0; index < text.length; index++) bits |= text.charCodeAt(index);
  return bits < 0x80;
}

/** Returns null if a byte is not ASCII. */
export function tryDecodeAscii(bytes: Uint8Array): string | null {
  // A look at the start settles short input, and spares most other text a failed call into the engine.
  const sampled = Math.min(bytes.length, 512);
  for (let index = 0; index < sampled; index++) {
    if (bytes[index] >= 0x80) return null;
  }
  if (bytes.length <= QUICK_SIZE || (bytes.length === sampled && latin1Copier() !== undefined))
    return stringFromUnits(bytes);
  const text = decodeWellFormedUtf8(bytes);
  return text !== null && text.length === bytes.length ? text : null;
}

/** Takes constant time on a string that the engine stores as Latin-1. */
export function isLatin1(text: string): boolean {
  return !NON_LATIN_1.test(text);
}

/** Writes the characters, each as at most 255, at the start of `target`. */
export function writeClamped(text: string, target: Uint8Array): void {
  const copier = text.length > QUICK_SIZE && isLatin1(text) ? latin1Copier() : undefined;
  if (copier !== undefined) copier.write(text, target);
  else for (let index = 0; index < text.length; index++) target[index] = Math.min(text.charCodeAt(index), 0xff);
}

function tryEncodeBelow(limit: number, text: string): Uint8Array | null {
  if (text.length > QUICK_SIZE) {
    if (!(limit === 0x80 ? isAscii(text) : isLatin1(text))) return null;
    const bytes = allocateBytes(text.length);
    if (limit === 0x80 && latin1Copier() === undefined) engineEncoder().encodeInto(text, bytes);
    else writeClamped(text, bytes);
    return bytes;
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
  if (latin1Copier() !== undefined) return decodedPlain(stringFromUnits(bytes), bytes.length);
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
