/** Collects JSON text. Nearly all of it is ASCII, which gathers as bytes and becomes a string in one copy. */
import { highSurrogateOf, lowSurrogateOf, stringFromUnits } from "../../codecs/index.ts";
import { codePointAt, concatStrs, type Str, strLength, substring } from "../../runtime/index.ts";
import { BACKSLASH, ESCAPE_LETTERS, ESCAPED_CHARACTERS, QUOTE } from "./strings.ts";

const CAPACITY = 2 ** 14;
/** The most that is written without a look at the room left: the digits of an int. */
const LONGEST_STEP = 10;
const FULL = CAPACITY - LONGEST_STEP;
const HEX_DIGITS = "0123456789abcdef";
const LAST_PRINTABLE = 0x7e;

class Space {
  readonly bytes = new Uint8Array(CAPACITY);
  readonly words = new DataView(this.bytes.buffer);
}

/** Lent to one output at a time, since `default` may start another. */
let spare: Space | undefined;

function needsEscape(code: number): boolean {
  return code < 0x20 || code === QUOTE || code === BACKSLASH;
}

/** Up to three Latin-1 characters as the low bytes of a word, with their count above; -1 for any other text. */
export function packSeparator(text: Str): number {
  if (typeof text !== "string" || text.length > 3) return -1;
  let word = text.length << 24;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0xff) return -1;
    word |= code << (8 * index);
  }
  return word;
}

export class Output {
  private readonly space: Space = spare ?? new Space();
  private readonly bytes: Uint8Array = this.space.bytes;
  /** At most `FULL` between steps. */
  private count = 0;
  private flushed: Str = "";

  constructor() {
    spare = undefined;
  }

  writeByte(code: number): void {
    this.bytes[this.count++] = code;
    if (this.count > FULL) this.flush();
  }

  write(text: Str): void {
    if (typeof text !== "string" || !this.tryCopy(text)) {
      this.flush();
      this.flushed = concatStrs(this.flushed, text);
    }
  }

  /** `packed` is the text's `packSeparator`. */
  writeSeparator(text: Str, packed: number): void {
    if (packed < 0) {
      this.write(text);
      return;
    }
    this.space.words.setInt32(this.count, packed, true);
    this.count += packed >> 24;
    if (this.count > FULL) this.flush();
  }

  /** `int` must be a 32-bit one that is not negative. */
  writeDigits(int: number): void {
    const { bytes, count } = this;
    let end = count + 1;
    for (let rest = int; rest >= 10; rest = (rest / 10) | 0) end++;
    for (let at = end - 1, rest = int; at >= count; at--, rest = (rest / 10) | 0) bytes[at] = 0x30 + (rest % 10);
    this.count = end;
    if (end > FULL) this.flush();
  }

  writeQuoted(text: Str, asAscii: boolean): void {
    if (typeof text !== "string" || !this.tryQuote(text)) this.writeEscaped(text, asAscii);
  }

  /** Ends the output's life. */
  finish(): Str {
    this.flush();
    spare = this.space;
    return this.flushed;
  }

  private tryCopy(text: string): boolean {
    const { bytes, count } = this;
    const { length } = text;
    if (count + length > FULL) return false;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      if (code > 0xff) return false;
      bytes[count + index] = code;
    }
    this.count = count + length;
    return true;
  }

  private tryQuote(text: string): boolean {
    const { bytes } = this;
    const { length } = text;
    let at = this.count;
    if (at + length + 2 > FULL) return false;
    bytes[at++] = QUOTE;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      if (code > LAST_PRINTABLE || needsEscape(code)) return false;
      bytes[at++] = code;
    }
    bytes[at] = QUOTE;
    this.count = at + 1;
    return true;
  }

  private writeEscaped(text: Str, asAscii: boolean): void {
    const length = strLength(text);
    this.writeByte(QUOTE);
    for (let index = 0; index < length; index++) {
      const code = codePointAt(text, index);
      if (needsEscape(code) || (asAscii && code > LAST_PRINTABLE)) {
        this.writeEscape(code);
      } else if (code <= 0xff) {
        this.writeByte(code);
      } else {
        const start = index;
        while (index + 1 < length && !needsEscape(codePointAt(text, index + 1))) index++;
        this.write(substring(text, start, index + 1));
      }
    }
    this.writeByte(QUOTE);
  }

  private writeEscape(code: number): void {
    const short = code < 0x7f ? ESCAPED_CHARACTERS.indexOf(String.fromCharCode(code)) : -1;
    if (short >= 0) {
      this.writeByte(BACKSLASH);
      this.writeByte(ESCAPE_LETTERS.charCodeAt(short));
    } else if (code > 0xffff) {
      this.writeUnitEscape(highSurrogateOf(code));
      this.writeUnitEscape(lowSurrogateOf(code));
    } else {
      this.writeUnitEscape(code);
    }
  }

  private writeUnitEscape(unit: number): void {
    this.writeByte(BACKSLASH);
    this.writeByte(0x75);
    for (let shift = 12; shift >= 0; shift -= 4) this.writeByte(HEX_DIGITS.charCodeAt((unit >> shift) & 15));
  }

  private flush(): void {
    this.flushed = concatStrs(this.flushed, stringFromUnits(this.bytes, 0, this.count));
    this.count = 0;
  }
}

function quoted(text: Str, asAscii: boolean): Str {
  const output = new Output();
  output.writeQuoted(text, asAscii);
  return output.finish();
}

export function quoteAsAscii(text: Str): Str {
  return quoted(text, true);
}

export function quote(text: Str): Str {
  return quoted(text, false);
}
