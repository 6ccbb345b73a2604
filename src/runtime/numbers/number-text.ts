/** What `int()`, `float()` and `complex()` do to text before they read it. */
import { isAscii } from "../../codecs/index.ts";
import { decimalValue, isSpace } from "../../unicode/index.ts";
import { contiguousBytes } from "../binary/shared.ts";
import { isStr, textOf, type Value } from "../core/index.ts";

const NON_ASCII = /[^\0-\x7f]/gu;

/** Digits and spaces of any script become ASCII; other characters beyond ASCII become "?". */
export function toAsciiDigits(text: string): string {
  if (isAscii(text)) return text;
  return text.replace(NON_ASCII, (character) => {
    const code = character.codePointAt(0)!;
    if (isSpace(code)) return " ";
    const digit = decimalValue(code);
    return digit < 0 ? "?" : String(digit);
  });
}

function isAsciiSpace(code: number): boolean {
  return code === 32 || (code >= 9 && code <= 13);
}

export function trimAsciiSpace(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isAsciiSpace(text.charCodeAt(start))) start++;
  while (end > start && isAsciiSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

/** The trimmed ASCII form of a `str` or a bytes-like object; `undefined` for anything else. */
export function numberTextOf(value: Value): string | undefined {
  if (isStr(value)) return trimAsciiSpace(toAsciiDigits(textOf(value)));
  const bytes = contiguousBytes(value);
  if (bytes === undefined) return undefined;
  let text = "";
  for (const byte of bytes) text += byte < 128 ? String.fromCharCode(byte) : "?";
  return trimAsciiSpace(text);
}

/** Drops underscores, or gives `undefined` if one does not stand between two decimal digits. */
export function withoutUnderscores(text: string): string | undefined {
  if (!text.includes("_")) return text;
  return /(?<!\d)_|_(?!\d)/.test(text) ? undefined : text.replaceAll("_", "");
}
