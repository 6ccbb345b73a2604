/** JSON string literals, read and written. */
import {
  highSurrogateOf,
  isHighSurrogate,
  isLowSurrogate,
  joinSurrogates,
  lowSurrogateOf,
  MAX_CODE_POINT,
  TextWriter,
} from "../../codecs/index.ts";
import {
  call,
  codePointAt,
  finishStr,
  importAttribute,
  type Str,
  skeletonOf,
  strLength,
  substring,
  type Value,
} from "../../runtime/index.ts";

export const QUOTE = 0x22;
const BACKSLASH = 0x5c;

const ESCAPE_LETTERS = '"\\/bfnrt';
const ESCAPED_CHARACTERS = '"\\/\b\f\n\r\t';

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

const HEX_DIGITS = "0123456789abcdef";

function writeUnitEscape(unit: number, output: TextWriter): void {
  output.write(BACKSLASH);
  output.write(0x75);
  for (let shift = 12; shift >= 0; shift -= 4) output.write(HEX_DIGITS.charCodeAt((unit >> shift) & 15));
}

function writeEscape(code: number, output: TextWriter): void {
  const short = code < 0x7f ? ESCAPED_CHARACTERS.indexOf(String.fromCharCode(code)) : -1;
  if (short >= 0) {
    output.write(BACKSLASH);
    output.write(ESCAPE_LETTERS.charCodeAt(short));
  } else if (code > 0xffff) {
    writeUnitEscape(highSurrogateOf(code), output);
    writeUnitEscape(lowSurrogateOf(code), output);
  } else {
    writeUnitEscape(code, output);
  }
}

/** The highest character that is written as it is. */
export const QuotingLimit = { ASCII: 0x7e, UNICODE: MAX_CODE_POINT } as const;

export function writeQuoted(text: Str, limit: number, output: TextWriter): void {
  const length = strLength(text);
  output.write(QUOTE);
  for (let index = 0; index < length; index++) {
    const code = typeof text === "string" ? text.charCodeAt(index) : codePointAt(text, index);
    if (code < 0x20 || code > limit || code === QUOTE || code === BACKSLASH) writeEscape(code, output);
    else output.write(code);
  }
  output.write(QUOTE);
}

function quoteUpTo(limit: number, text: Str): Str {
  const output = new TextWriter();
  writeQuoted(text, limit, output);
  return finishStr(output);
}

export function quoteAsAscii(text: Str): Str {
  return quoteUpTo(QuotingLimit.ASCII, text);
}

export function quote(text: Str): Str {
  return quoteUpTo(QuotingLimit.UNICODE, text);
}
