/** JSON string literals, read and written. */
import { isHighSurrogate, isLowSurrogate, joinSurrogates } from "../../codecs/index.ts";
import {
  call,
  concatStrs,
  importAttribute,
  type Str,
  skeletonOf,
  strFromCodePoint,
  substring,
  textOf,
  type Value,
} from "../../runtime/index.ts";

export const QUOTE = 0x22;
const BACKSLASH = 0x5c;

const SHORT_ESCAPES: Readonly<Record<string, string | undefined>> = {
  '"': '"',
  "\\": "\\",
  "/": "/",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
};

/** -1 for anything but a hexadecimal digit. */
function hexValue(code: number): number {
  if (code >= 0x30 && code <= 0x39) return code - 0x30;
  return (code | 0x20) >= 0x61 && (code | 0x20) <= 0x66 ? (code | 0x20) - 0x57 : -1;
}

/** A position in a document. */
export class Cursor {
  readonly units: string;

  constructor(
    readonly document: Str,
    public position: number,
    private readonly strict: boolean,
  ) {
    this.units = skeletonOf(document);
  }

  error(message: string, position: number): Value {
    return call(importAttribute("json.decoder", "JSONDecodeError"), message, this.document, position);
  }

  /** Reads a string whose opening quote is just behind the cursor. */
  readString(): Str {
    const { units } = this;
    const opening = this.position - 1;
    let result: Str = "";
    let start = this.position;
    for (let position = start; position < units.length; position++) {
      const code = units.charCodeAt(position);
      if (code === QUOTE) {
        this.position = position + 1;
        const rest = substring(this.document, start, position);
        return start === opening + 1 ? rest : concatStrs(result, rest);
      }
      if (code === BACKSLASH && position + 1 < units.length) {
        result = concatStrs(concatStrs(result, substring(this.document, start, position)), this.readEscape(position));
        start = this.position;
        position = start - 1;
      } else if (code < 0x20 && this.strict) {
        throw this.error("Invalid control character at", position);
      }
    }
    throw this.error("Unterminated string starting at", opening);
  }

  private readEscape(backslash: number): Str {
    const letter = this.units[backslash + 1];
    if (letter !== "u") {
      const meaning = SHORT_ESCAPES[letter];
      if (meaning === undefined) throw this.error("Invalid \\escape", backslash);
      this.position = backslash + 2;
      return meaning;
    }
    const first = this.readCodeUnit(backslash);
    this.position = backslash + 6;
    const mayPair =
      isHighSurrogate(first) && backslash + 12 < this.units.length && this.units.startsWith("\\u", backslash + 6);
    const second = mayPair ? this.readCodeUnit(backslash + 6) : 0;
    if (!isLowSurrogate(second)) return strFromCodePoint(first);
    this.position = backslash + 12;
    return strFromCodePoint(joinSurrogates(first, second));
  }

  private readCodeUnit(backslash: number): number {
    let unit = backslash + 6 < this.units.length ? 0 : -1;
    for (let offset = 2; offset < 6 && unit >= 0; offset++) {
      const digit = hexValue(this.units.charCodeAt(backslash + offset));
      unit = digit < 0 ? -1 : unit * 16 + digit;
    }
    if (unit < 0) throw this.error("Invalid \\uXXXX escape", backslash + 1);
    return unit;
  }
}

const NEEDS_ESCAPE = /[^ !#-[\]-~]/;
const BEYOND_PRINTABLE_ASCII = /[^\0-~]/g;

// The engine spells the escapes of ASCII characters just as Python does.

export function quoteAsAscii(value: Str): string {
  const text = textOf(value);
  if (!NEEDS_ESCAPE.test(text)) return `"${text}"`;
  const spell = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(BEYOND_PRINTABLE_ASCII, spell);
}

export function quote(value: Str): Str {
  if (typeof value === "string") return NEEDS_ESCAPE.test(value) ? JSON.stringify(value) : `"${value}"`;
  const units = skeletonOf(value);
  let result: Str = '"';
  let start = 0;
  for (const { 0: special, index } of units.matchAll(/[^ !#-[\]-\uffff]/g)) {
    result = concatStrs(concatStrs(result, substring(value, start, index)), JSON.stringify(special).slice(1, -1));
    start = index + 1;
  }
  return concatStrs(concatStrs(result, substring(value, start, units.length)), '"');
}
