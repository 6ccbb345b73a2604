/** The codecs that spell characters as Python's backslash escapes. */

import { lookupCharacterName } from "../unicode/index.ts";
import { DecodeRun } from "./decoding.ts";
import { ByteWriter } from "./encoding.ts";
import { backslashEscape, MAX_CODE_POINT, stringFromUnits, toCodePoints } from "./text.ts";
import type { Decoded, ErrorHandler, Text } from "./types.ts";

const BACKSLASH = 0x5c;

/** Returned in place of a position when the input ends inside an escape and more may come. */
const CUT_SHORT = -1;

export const SIMPLE_ESCAPES: Readonly<Record<string, string | undefined>> = {
  "\n": "",
  "\\": "\\",
  "'": "'",
  '"': '"',
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

const HEX_WIDTHS: Readonly<Record<string, number | undefined>> = { x: 2, u: 4, U: 8 };

/** Told of each escape that is kept but deprecated: the byte after the backslash, or an octal value above 0o377. */
export type InvalidEscapeListener = (value: number) => void;

/** What the escape made of a backslash and `byte` alone stands for. */
export function simpleEscape(byte: number): string | undefined {
  return SIMPLE_ESCAPES[String.fromCharCode(byte)];
}

/** Reads up to `width` digits; `end` is `start` if there is none. */
export function readDigits(
  bytes: Uint8Array,
  start: number,
  width: number,
  radix: number,
): { value: number; end: number } {
  let value = 0;
  let end = start;
  for (; end < start + width && end < bytes.length; end++) {
    const digit = Number.parseInt(String.fromCharCode(bytes[end]), radix);
    if (Number.isNaN(digit)) break;
    value = value * radix + digit;
  }
  return { value, end };
}

function decodeHex(run: DecodeRun, start: number, width: number, final: boolean, tooLarge: string): number {
  const { value, end } = readDigits(run.bytes, start + 2, width, 16);
  if (end < start + 2 + width) {
    if (end === run.bytes.length && !final) return CUT_SHORT;
    const letter = String.fromCharCode(run.bytes[start + 1]);
    return run.recover(start, end, `truncated \\${letter}${"X".repeat(width)} escape`);
  }
  if (value > MAX_CODE_POINT) return run.recover(start, end, tooLarge);
  run.write(value);
  return end;
}

function decodeName(run: DecodeRun, start: number, final: boolean): number {
  const { bytes } = run;
  const malformed = "malformed \\N character escape";
  const open = start + 2;
  if (open < bytes.length && bytes[open] !== 0x7b) return run.recover(start, open, malformed);
  const close = bytes.indexOf(0x7d, open);
  if (close < 0) return final ? run.recover(start, bytes.length, malformed) : CUT_SHORT;
  if (close === open + 1) return run.recover(start, close, malformed);
  const code = lookupCharacterName(stringFromUnits(bytes, open + 1, close));
  if (code === undefined) return run.recover(start, close + 1, "unknown Unicode character name");
  run.write(code);
  return close + 1;
}

function decodeEscape(run: DecodeRun, start: number, final: boolean, onInvalid?: InvalidEscapeListener): number {
  const { bytes } = run;
  if (start + 1 === bytes.length) return final ? run.recover(start, start + 1, "\\ at end of string") : CUT_SHORT;
  const letter = String.fromCharCode(bytes[start + 1]);
  const hexWidth = HEX_WIDTHS[letter];
  if (hexWidth !== undefined) return decodeHex(run, start, hexWidth, final, "illegal Unicode character");
  if (letter === "N") return decodeName(run, start, final);
  const octal = readDigits(bytes, start + 1, 3, 8);
  if (octal.end > start + 1) {
    if (octal.value > 0o377) onInvalid?.(octal.value);
    run.write(octal.value);
    return octal.end;
  }
  const meaning = simpleEscape(bytes[start + 1]);
  if (meaning === undefined) onInvalid?.(bytes[start + 1]);
  run.writeText(meaning ?? `\\${letter}`);
  return start + 2;
}

function decodeRawEscape(run: DecodeRun, start: number, final: boolean): number {
  if (start + 1 === run.bytes.length && !final) return CUT_SHORT;
  const literal = stringFromUnits(run.bytes, start, Math.min(start + 2, run.bytes.length));
  if (literal === "\\u" || literal === "\\U") {
    return decodeHex(run, start, literal === "\\u" ? 4 : 8, final, "\\Uxxxxxxxx out of range");
  }
  run.writeText(literal);
  return start + literal.length;
}

function decodeWithEscapes(run: DecodeRun, decodeOne: (start: number) => number): Decoded {
  const inputLength = run.bytes.length;
  let position = 0;
  while (position < run.bytes.length) {
    if (run.bytes[position] !== BACKSLASH) {
      run.write(run.bytes[position++]);
      continue;
    }
    const next = decodeOne(position);
    if (next === CUT_SHORT) return run.finish(position);
    position = next;
  }
  return run.finish(inputLength);
}

export function decodeUnicodeEscape(
  bytes: Uint8Array,
  errors: ErrorHandler,
  final = true,
  onInvalid?: InvalidEscapeListener,
): Decoded {
  const run = new DecodeRun("unicodeescape", bytes, errors);
  return decodeWithEscapes(run, (start) => decodeEscape(run, start, final, onInvalid));
}

export function decodeRawUnicodeEscape(bytes: Uint8Array, errors: ErrorHandler, final = true): Decoded {
  const run = new DecodeRun("rawunicodeescape", bytes, errors);
  return decodeWithEscapes(run, (start) => decodeRawEscape(run, start, final));
}

/** A character as printable ASCII, the way `ascii()` writes it. Quotes are left alone. */
export function escapeToAscii(code: number): string {
  if (code === BACKSLASH) return "\\\\";
  if (code >= 0x20 && code < 0x7f) return String.fromCharCode(code);
  if (code === 0x09) return "\\t";
  if (code === 0x0a) return "\\n";
  return code === 0x0d ? "\\r" : backslashEscape(code);
}

export function encodeUnicodeEscape(text: Text): Uint8Array {
  const output = new ByteWriter(text.length);
  for (const code of toCodePoints(text)) output.writeLatin1(escapeToAscii(code));
  return output.finish();
}

export function encodeRawUnicodeEscape(text: Text): Uint8Array {
  const output = new ByteWriter(text.length);
  for (const code of toCodePoints(text)) {
    if (code < 0x100) output.write(code);
    else output.writeLatin1(backslashEscape(code));
  }
  return output.finish();
}
