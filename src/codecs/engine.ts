/** The engine's own routines, used only on input for which they provably agree with Python. */

import { type Latin1Copier, quickLatin1Copier } from "../host/index.ts";

/** Below this length a loop beats the cost of calling into the engine. */
export const SHORT_INPUT = 24;

const LONE_SURROGATE = /\p{Surrogate}/u;

let textDecoder: TextDecoder | undefined;
let utf16Decoder: TextDecoder | undefined;
let textEncoder: TextEncoder | undefined;

let copier: Latin1Copier | undefined;

export function latin1Copier(): Latin1Copier | undefined {
  copier ??= quickLatin1Copier();
  return copier;
}

function decodeOrNull(decoder: TextDecoder, input: Uint8Array | Uint16Array): string | null {
  try {
    return decoder.decode(input);
  } catch (error) {
    if (error instanceof TypeError) return null;
    throw error;
  }
}

/** Returns null unless `bytes` is well-formed UTF-8 throughout. */
export function decodeWellFormedUtf8(bytes: Uint8Array): string | null {
  textDecoder ??= new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  return decodeOrNull(textDecoder, bytes);
}

/** Returns null unless `input` is well-formed little-endian UTF-16 throughout. */
export function decodeWellFormedUtf16(input: Uint8Array | Uint16Array): string | null {
  utf16Decoder ??= new TextDecoder("utf-16le", { fatal: true, ignoreBOM: true });
  return decodeOrNull(utf16Decoder, input);
}

/** The engine turns a lone surrogate into U+FFFD, so callers rule those out first. */
export function engineEncoder(): TextEncoder {
  textEncoder ??= new TextEncoder();
  return textEncoder;
}

export function holdsLoneSurrogate(text: string): boolean {
  const native = text as { isWellFormed?(): boolean };
  return native.isWellFormed === undefined ? LONE_SURROGATE.test(text) : !native.isWellFormed();
}
