/** `repr()` of a `str`, and `ascii()`. */
import { backslashEscape, escapeToAscii, isAscii, TextWriter } from "../../codecs/index.ts";
import { isPrintable } from "../../unicode/index.ts";
import { repr, type Str, textOf, type Value } from "../core/index.ts";
import { codePointAt, skeletonOf, strLength } from "./indexing.ts";
import { finishStr } from "./str-builder.ts";

/** Anything but printable ASCII, and the single quote and the backslash. */
const NEEDS_CARE = /[^ -&(-[\]-~]/;

/** Puts `spell(code)` in place of each character for which it is defined, and `quote` at both ends. */
function respell(text: Str, quote: string, spell: (code: number) => string | undefined): Str {
  const length = strLength(text);
  const output = new TextWriter();
  output.writePlain(quote);
  for (let index = 0; index < length; index++) {
    const code = codePointAt(text, index);
    const spelling = spell(code);
    if (spelling === undefined) output.write(code);
    else output.writePlain(spelling);
  }
  output.writePlain(quote);
  return finishStr(output);
}

export function strRepr(text: Str): Str {
  const units = skeletonOf(text);
  if (!NEEDS_CARE.test(units)) return `'${units}'`;
  const quote = units.includes("'") && !units.includes('"') ? '"' : "'";
  const quoteCode = quote.charCodeAt(0);
  return respell(text, quote, (code) => {
    if (code === quoteCode) return `\\${quote}`;
    return code !== 0x5c && isPrintable(code) ? undefined : escapeToAscii(code);
  });
}

/** `ascii(value)`. */
export function asciiOf(value: Value): Str {
  const shown = repr(value);
  if (isAscii(textOf(shown))) return shown;
  return respell(shown, "", (code) => (code < 0x80 ? undefined : backslashEscape(code)));
}
