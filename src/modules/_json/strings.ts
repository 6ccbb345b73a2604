/** JSON string literals, as they are read. */
import { isHighSurrogate, isLowSurrogate, joinSurrogates, TextWriter } from "../../codecs/index.ts";
import {
  call,
  codePointAt,
  finishStr,
  importAttribute,
  type Str,
  skeletonOf,
  substring,
  type Value,
} from "../../runtime/index.ts";

export const QUOTE = 0x22;
export const BACKSLASH = 0x5c;
export const OPEN_ARRAY = 0x5b;
export const CLOSE_ARRAY = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;

export const ESCAPE_LETTERS = '"\\/bfnrt';
export const ESCAPED_CHARACTERS = '"\\/\b\f\n\r\t';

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
    const { units, position: start } = this;
    for (let position = start; position < units.length; position++) {
      const code = units.charCodeAt(position);
      if (code === BACKSLASH || code < 0x20) break;
      if (code !== QUOTE) continue;
      this.position = position + 1;
      return substring(this.document, start, position);
    }
    return this.readStringWithEscapes();
  }

  private readStringWithEscapes(): Str {
    const { document, units } = this;
    const opening = this.position - 1;
    const output = new TextWriter();
    while (this.position < units.length) {
      const position = this.position++;
      const code = codePointAt(document, position);
      if (code === QUOTE) return finishStr(output);
      if (code < 0x20 && this.strict) throw this.error("Invalid control character at", position);
      output.write(code === BACKSLASH && this.position < units.length ? this.readEscape(position) : code);
    }
    throw this.error("Unterminated string starting at", opening);
  }

  private readEscape(backslash: number): number {
    const letter = this.units[backslash + 1];
    if (letter !== "u") {
      const short = ESCAPE_LETTERS.indexOf(letter);
      if (short < 0) throw this.error("Invalid \\escape", backslash);
      this.position = backslash + 2;
      return ESCAPED_CHARACTERS.charCodeAt(short);
    }
    const first = this.readCodeUnit(backslash);
    this.position = backslash + 6;
    const mayPair =
      isHighSurrogate(first) && backslash + 12 < this.units.length && this.units.startsWith("\\u", backslash + 6);
    const second = mayPair ? this.readCodeUnit(backslash + 6) : 0;
    if (!isLowSurrogate(second)) return first;
    this.position = backslash + 12;
    return joinSurrogates(first, second);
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
