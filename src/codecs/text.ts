import { decodeWellFormedUtf16, latin1Copier } from "./engine.ts";
import type { Text } from "./types.ts";

const SURROGATE = /[\ud800-\udfff]/;

/** Small enough to pass as the arguments of one call, even near the end of the stack. */
const UNITS_PER_CALL = 4096;
/** From this many code units on, the engine's decoder is the quickest way to a string. */
const MANY_UNITS = 64;

export const MAX_CODE_POINT = 0x10ffff;

export function isSurrogate(code: number): boolean {
  return code >= 0xd800 && code <= 0xdfff;
}

export function isHighSurrogate(code: number): boolean {
  return code >= 0xd800 && code <= 0xdbff;
}

export function isLowSurrogate(code: number): boolean {
  return code >= 0xdc00 && code <= 0xdfff;
}

export function joinSurrogates(high: number, low: number): number {
  return 0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00);
}

export function highSurrogateOf(code: number): number {
  return 0xd800 + ((code - 0x10000) >> 10);
}

export function lowSurrogateOf(code: number): number {
  return 0xdc00 + (code & 0x3ff);
}

/** Takes constant time on a string that the engine stores as Latin-1. */
export function holdsSurrogate(text: string): boolean {
  return SURROGATE.test(text);
}

const ANYTHING = /^/;

/** Makes the engine join the pieces of a concatenation. A search is the one read that it does not optimise away. */
export function flattened(text: string): string {
  ANYTHING.test(text);
  return text;
}

/** `seams` lists, in order, the offsets at which a surrogate pair is to be read as two code points. */
export function toCodePoints(text: Text, seams: readonly number[] | null = null): Uint32Array {
  if (typeof text !== "string") return text;
  const codePoints = new Uint32Array(text.length);
  let count = 0;
  let nextSeam = 0;
  for (let index = 0; index < text.length; index++) {
    let code = text.charCodeAt(index);
    if (isHighSurrogate(code) && index + 1 < text.length && isLowSurrogate(text.charCodeAt(index + 1))) {
      if (seams !== null && seams[nextSeam] === index + 1) nextSeam++;
      else code = joinSurrogates(code, text.charCodeAt(++index));
    }
    codePoints[count++] = code;
  }
  return count === text.length ? codePoints : codePoints.subarray(0, count);
}

function stringFromFewUnits(units: Uint8Array | Uint16Array, start: number, end: number): string {
  const codes = new Array<number>(end - start);
  for (let index = start; index < end; index++) codes[index - start] = units[index];
  return String.fromCharCode.apply(null, codes);
}

/** The string with one code unit for each of `units[start:end]`. */
export function stringFromUnits(units: Uint8Array | Uint16Array, start = 0, end = units.length): string {
  if (end - start < MANY_UNITS) return stringFromFewUnits(units, start, end);
  const copier = units instanceof Uint8Array ? latin1Copier() : undefined;
  if (copier !== undefined) return copier.read(units as Uint8Array, start, end);
  let text = units instanceof Uint16Array ? decodeWellFormedUtf16(units.subarray(start, end)) : null;
  if (text !== null) return text;
  text = "";
  for (let index = start; index < end; index += UNITS_PER_CALL) {
    text += stringFromFewUnits(units, index, Math.min(index + UNITS_PER_CALL, end));
  }
  return text;
}

export function hexDigits(code: number, width: number): string {
  return code.toString(16).padStart(width, "0");
}

/** The shortest of Python's `\x`, `\u` and `\U` escapes. */
export function backslashEscape(code: number): string {
  if (code < 0x100) return `\\x${hexDigits(code, 2)}`;
  return code < 0x10000 ? `\\u${hexDigits(code, 4)}` : `\\U${hexDigits(code, 8)}`;
}
