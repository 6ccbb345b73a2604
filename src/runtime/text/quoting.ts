/** `repr()` of a `str`, and `ascii()`. */
import { backslashEscape, escapeToAscii, isAscii } from "../../codecs/index.ts";
import { isPrintable } from "../../unicode/index.ts";
import { repr, type Str, strFromText, textOf, type Value } from "../core/index.ts";
import { codePointAt, skeletonOf, substring } from "./indexing.ts";

/** Anything but printable ASCII, and the single quote and the backslash. */
const NEEDS_CARE = /[^ -&(-[\]-~]/;

/** Puts `spell(code)` in place of each character for which it is defined, as it must be for surrogates. */
function respell(text: Str, spell: (code: number) => string | undefined): string {
  const { length } = skeletonOf(text);
  let result = "";
  let start = 0;
  for (let index = 0; index < length; index++) {
    const spelling = spell(codePointAt(text, index));
    if (spelling === undefined) continue;
    result += textOf(substring(text, start, index)) + spelling;
    start = index + 1;
  }
  return result + textOf(substring(text, start, length));
}

export function strRepr(text: Str): Str {
  const units = skeletonOf(text);
  if (!NEEDS_CARE.test(units)) return `'${units}'`;
  const quote = units.includes("'") && !units.includes('"') ? '"' : "'";
  const quoteCode = quote.charCodeAt(0);
  const body = respell(text, (code) => {
    if (code === quoteCode) return `\\${quote}`;
    return code !== 0x5c && isPrintable(code) ? undefined : escapeToAscii(code);
  });
  return typeof text === "string" ? quote + body + quote : strFromText(quote + body + quote);
}

/** `ascii(value)`. */
export function asciiOf(value: Value): Str {
  const shown = repr(value);
  if (isAscii(textOf(shown))) return shown;
  return respell(shown, (code) => (code < 0x80 ? undefined : backslashEscape(code)));
}
