/** `hex()` and `fromhex()`. */
import { stringFromUnits } from "../../codecs/index.ts";
import {
  codePointsOf,
  isBytesLike,
  isStr,
  lengthOf,
  PyBytes,
  readableBytes,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../core/index.ts";
import { allocateToFill, copyRange, isSpaceByte } from "./raw.ts";

const DIGITS = "0123456789abcdef";

/** Gives -1 for a character that is no hexadecimal digit. */
export function hexDigitValue(code: number): number {
  if (code >= 0x30 && code <= 0x39) return code - 0x30;
  const letter = code | 0x20;
  return letter >= 0x61 && letter <= 0x66 ? letter - 0x57 : -1;
}

export function hexOf(bytes: Uint8Array): string {
  return stringFromUnits(hexWithSeparator(bytes, undefined, 0));
}

/** The digits, as ASCII. A positive `groupSize` counts groups from the right, a negative one from the left. */
export function hexWithSeparator(
  bytes: Uint8Array,
  sep: Value | undefined,
  groupSize: number,
  asText = true,
): Uint8Array {
  const separator = sep === undefined ? 0 : separatorCode(sep, asText);
  const size = sep === undefined || groupSize === 0 ? bytes.length + 1 : Math.abs(groupSize);
  const digits = allocateToFill(bytes.length * 2 + Math.max(Math.ceil(bytes.length / size) - 1, 0));
  let leftInGroup = (groupSize > 0 && bytes.length % size) || size;
  let at = 0;
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index];
    if (leftInGroup-- === 0) {
      digits[at++] = separator;
      leftInGroup = size - 1;
    }
    digits[at++] = DIGITS.charCodeAt(byte >> 4);
    digits[at++] = DIGITS.charCodeAt(byte & 15);
  }
  return digits;
}

function separatorCode(sep: Value, asText: boolean): number {
  if (lengthOf(sep) !== 1) throw valueError("sep must be length 1.");
  if (!isStr(sep) && !(sep instanceof PyBytes)) throw typeError("sep must be str or bytes.");
  const code = isStr(sep) ? codePointsOf(sep)[0] : sep.bytes[0];
  if (code > (asText ? 0x7f : 0xff)) throw valueError("sep must be ASCII.");
  return code;
}

export function parseHex(source: Value): Uint8Array {
  if (!isStr(source) && !isBytesLike(source)) {
    throw typeError(`fromhex() argument must be str or bytes-like, not ${typeName(source)}`);
  }
  const codes = isStr(source) ? codePointsOf(source) : readableBytes(source);
  const firstWide = isStr(source) ? codes.findIndex((code) => code > 0x7f) : -1;
  if (firstWide >= 0) notHexadecimal(firstWide);
  const bytes = new Uint8Array(codes.length >>> 1);
  let count = 0;
  for (let at = 0; at < codes.length; at++) {
    if (isSpaceByte(codes[at])) continue;
    const high = hexDigitValue(codes[at]);
    if (high < 0) notHexadecimal(at);
    if (++at === codes.length) throw valueError("fromhex() arg must contain an even number of hexadecimal digits");
    const low = hexDigitValue(codes[at]);
    if (low < 0) notHexadecimal(at);
    bytes[count++] = (high << 4) | low;
  }
  return count === bytes.length ? bytes : copyRange(bytes, 0, count);
}

function notHexadecimal(position: number): never {
  throw valueError(`non-hexadecimal number found in fromhex() arg at position ${position}`);
}
