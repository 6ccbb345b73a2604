/** Padding, tab stops, and `format()` for a `str`. */
import { exactStr, joinStrs, type Str, strOf, valueError } from "../core/index.ts";
import { fillRun, padToWidth, parseFormatSpec, unknownFormatCode } from "../numbers/format-spec.ts";
import { skeletonOf, strLength, substring } from "./indexing.ts";
import { cachingParser } from "./template-cache.ts";

export function justify(text: Str, width: number, fill: Str, align: "<" | ">"): Str {
  return padToWidth(exactStr(text), strLength(text), { fill, align, width });
}

/** Unlike `^` in a format, an odd width puts the odd fill character on the left. */
export function center(text: Str, width: number, fill: Str): Str {
  const missing = width - strLength(text);
  if (missing <= 0) return exactStr(text);
  const before = width % 2 === 1 ? Math.ceil(missing / 2) : Math.floor(missing / 2);
  return joinStrs([fillRun(fill, before), text, fillRun(fill, missing - before)]);
}

export function zeroFill(text: Str, width: number): Str {
  const units = skeletonOf(text);
  const signLength = units.startsWith("+") || units.startsWith("-") ? 1 : 0;
  const digits = substring(text, signLength, units.length);
  return joinStrs([units.slice(0, signLength), fillRun("0", width - units.length), digits]);
}

export function expandTabs(text: Str, tabSize: number): Str {
  const units = skeletonOf(text);
  if (!units.includes("\t")) return exactStr(text);
  const parts: Str[] = [];
  let start = 0;
  let column = 0;
  for (let index = 0; index < units.length; index++) {
    const unit = units[index];
    if (unit !== "\t") {
      column = unit === "\n" || unit === "\r" ? 0 : column + 1;
      continue;
    }
    const spaces = tabSize > 0 ? tabSize - (column % tabSize) : 0;
    parts.push(substring(text, start, index), fillRun(" ", spaces));
    column += spaces;
    start = index + 1;
  }
  parts.push(substring(text, start, units.length));
  return joinStrs(parts);
}

const specOfPlainStr = cachingParser((specText) => parseFormatSpec(specText, "", "s", "<"));

export function formatStr(text: Str, specText: Str): Str {
  if (strLength(specText) === 0) return strOf(text);
  const spec = typeof text === "string" ? specOfPlainStr(specText) : parseFormatSpec(specText, text, "s", "<");
  if (spec.type !== "s") throw unknownFormatCode(spec, text);
  const refuse = (feature: string) => valueError(`${feature} not allowed in string format specifier`);
  if (spec.sign !== "") throw refuse(spec.sign === " " ? "Space" : "Sign");
  if (spec.dropsNegativeZero) throw refuse("Negative zero coercion (z)");
  if (spec.alternate) throw refuse("Alternate form (#)");
  if (spec.align === "=") throw refuse("'=' alignment");
  const shown = spec.precision < 0 ? exactStr(text) : substring(text, 0, spec.precision);
  return padToWidth(shown, strLength(shown), spec);
}
