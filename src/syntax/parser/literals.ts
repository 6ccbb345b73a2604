/** The values that number and string tokens denote. */

import { isAscii, SIMPLE_ESCAPES } from "../../codecs/index.ts";
import { lookupCharacterName } from "../../unicode/index.ts";
import type { ConstantValue, Position, StrValue } from "../ast.ts";
import { invalidEscapeMessages } from "../errors.ts";
import { codePoints, utf8Length } from "../tokenizer/characters.ts";
import type { Token } from "../tokenizer/token.ts";
import type { Parser } from "./parser.ts";

const DEFAULT_MAX_INT_DIGITS = 4300;

const HEX_ESCAPE_LENGTHS: Partial<Record<string, number>> = { x: 2, u: 4, U: 8 };

export function numberValue(p: Parser, token: Token): ConstantValue {
  let { text } = token;
  if (text.includes("_")) {
    p.requireVersion(6, "Underscores in numeric literals are");
    text = text.replaceAll("_", "");
  }
  const isDecimal = !/^0[xob]/i.test(text);
  if (isDecimal && /\D/.test(text)) {
    const value = Number.parseFloat(text);
    return /j$/i.test(text) ? { type: "complex", real: 0, imag: value } : { type: "float", value };
  }
  const value = Number(text);
  if (Number.isSafeInteger(value)) return { type: "int", value };
  if (isDecimal) checkDigitLimit(p, token, text.length);
  return { type: "int", value: BigInt(text) };
}

function checkDigitLimit(p: Parser, token: Token, digits: number): void {
  const limit = p.options.maxIntDigits ?? DEFAULT_MAX_INT_DIGITS;
  if (limit === 0 || digits <= limit) return;
  const message =
    `Exceeds the limit (${limit} digits) for integer string conversion: value has ${digits} digits; ` +
    "use sys.set_int_max_str_digits() to increase the limit - " +
    "Consider hexadecimal for huge integer literals to avoid decimal conversion limits.";
  p.rejectAt({ ...token, col_offset: -1, end_col_offset: -1 }, message);
}

export function strValue(value: string): StrValue {
  return { type: "str", value };
}

/** Concatenates, without letting two lone surrogates that meet become one character. */
export function joinStrValues(left: StrValue, right: StrValue): StrValue {
  const value = left.value + right.value;
  const wouldPair = /^[\udc00-\udfff]/.test(right.value) && /[\ud800-\udbff]$/.test(left.value);
  if (!wouldPair && left.points === undefined && right.points === undefined) return strValue(value);
  return { type: "str", value, points: pointsOf(left).concat(pointsOf(right)) };
}

function pointsOf({ value, points }: StrValue): number[] {
  return points ?? codePoints(value);
}

/** The value of a STRING token. */
export function stringTokenValue(p: Parser, token: Token): ConstantValue {
  const { text } = token;
  const quote = text[text.length - 1];
  const prefixLength = text.indexOf(quote);
  const quoteLength = text.length - prefixLength >= 6 && text[prefixLength + 1] === quote ? 3 : 1;
  const bodyStart = prefixLength + quoteLength;
  const body = text.slice(bodyStart, -quoteLength);
  const prefix = prefixLength === 0 ? "" : text.slice(0, prefixLength).toLowerCase();
  const isBytes = prefix.includes("b");
  if (isBytes && !isAscii(body)) p.rejectAt(token, "bytes can only contain ASCII literal characters");
  const hasEscapes = !prefix.includes("r") && body.includes("\\");
  const decoded = hasEscapes ? new EscapeDecoder(p, token, body, bodyStart, isBytes).decode() : strValue(body);
  return isBytes ? { type: "bytes", value: latin1Bytes(decoded.value) } : decoded;
}

function latin1Bytes(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** The value of a run of literal text in an f-string or t-string. */
export function textTokenValue(p: Parser, token: Token, raw: boolean): StrValue {
  const { text } = token;
  return raw || !text.includes("\\") ? strValue(text) : new EscapeDecoder(p, token, text, 0, false).decode();
}

class EscapeDecoder {
  /** Just past the part of the current escape that has been read. */
  private index = 0;
  private backslash = 0;
  private firstInvalid: { index: number; escaped: string } | null = null;

  constructor(
    private readonly p: Parser,
    private readonly token: Token,
    private readonly body: string,
    /** Where `body` begins in the token's text. */
    private readonly bodyStart: number,
    private readonly isBytes: boolean,
  ) {}

  decode(): StrValue {
    const { body } = this;
    let result = strValue("");
    let run = "";
    for (this.backslash = body.indexOf("\\"); this.backslash >= 0; this.backslash = body.indexOf("\\", this.index)) {
      run += body.slice(this.index, this.backslash);
      const character = this.escape();
      const code = character.charCodeAt(0);
      if (code >= 0xdc00 && code <= 0xdfff) {
        result = joinStrValues(result, strValue(run));
        run = "";
      }
      run += character;
    }
    if (this.firstInvalid !== null) this.warn(this.firstInvalid.index, this.firstInvalid.escaped);
    return joinStrValues(result, strValue(run + body.slice(this.index)));
  }

  private escape(): string {
    const letter = this.body.charAt(this.backslash + 1);
    this.index = this.backslash + 1 + letter.length;
    const simple = SIMPLE_ESCAPES[letter];
    if (simple !== undefined) return simple;
    if (letter >= "0" && letter <= "7") return this.octalEscape();
    const hexLength = HEX_ESCAPE_LENGTHS[letter];
    if (hexLength !== undefined && (letter === "x" || !this.isBytes)) return this.hexEscape(letter, hexLength);
    if (letter === "N" && !this.isBytes) return this.namedEscape();
    // The tokenizer has already warned of a backslash before a brace in an f-string.
    const isBrace = this.token.type !== "STRING" && (letter === "{" || letter === "}");
    if (letter !== "" && isAscii(letter) && !isBrace) this.firstInvalid ??= { index: this.backslash, escaped: letter };
    return `\\${letter}`;
  }

  private octalEscape(): string {
    const start = this.backslash + 1;
    const digits = /^[0-7]*/.exec(this.body.slice(start, start + 3))?.[0] ?? "";
    const code = Number.parseInt(digits, 8);
    this.index = start + digits.length;
    if (code > 0xff) this.firstInvalid ??= { index: this.backslash, escaped: digits };
    return String.fromCharCode(this.isBytes ? code & 0xff : code);
  }

  private hexEscape(letter: string, length: number): string {
    const digits = /^[0-9a-fA-F]*/.exec(this.body.slice(this.index, this.index + length))?.[0] ?? "";
    this.index += digits.length;
    if (digits.length < length) {
      if (this.isBytes) this.p.rejectHere(`(value error) invalid \\x escape at position ${this.backslash}`);
      this.reject(`truncated \\${letter}${"X".repeat(length)} escape`);
    }
    const point = Number.parseInt(digits, 16);
    return point > 0x10ffff ? this.reject("illegal Unicode character") : String.fromCodePoint(point);
  }

  private namedEscape(): string {
    const { body } = this;
    if (body[this.index] !== "{") this.reject("malformed \\N character escape");
    const start = this.index + 1;
    const end = body.indexOf("}", start);
    this.index = end < 0 ? body.length : end;
    if (end <= start) this.reject("malformed \\N character escape");
    this.index++;
    const point = lookupCharacterName(body.slice(start, end));
    return point === undefined ? this.reject("unknown Unicode character name") : String.fromCodePoint(point);
  }

  private reject(reason: string): never {
    // CPython reports positions in a copy of the text where each non-ASCII character is a ten-character escape.
    const position = (index: number): number => this.body.slice(0, index).replace(/[^\0-\x7f]/gu, "\\U00000000").length;
    const range = `${position(this.backslash)}-${position(this.index) - 1}`;
    this.p.rejectHere(`(unicode error) 'unicodeescape' codec can't decode bytes in position ${range}: ${reason}`);
  }

  private warn(index: number, escaped: string): void {
    const { p, token } = this;
    if (p.options.onWarning === undefined || !p.claimWarning(token)) return;
    const [message, errorMessage] = invalidEscapeMessages(escaped);
    const { lineno, col_offset } = positionWithin(token, this.bodyStart + index);
    const asError = p.tokenizer.failure("SyntaxError", errorMessage, lineno, col_offset + 1, lineno, col_offset + 3);
    p.options.onWarning({ message, lineno, asError });
  }
}

function positionWithin(token: Token, index: number): Pick<Position, "lineno" | "col_offset"> {
  const lines = token.text.slice(0, index).split("\n");
  const last = lines[lines.length - 1];
  const lineStart = lines.length === 1 ? token.col_offset : 0;
  return { lineno: token.lineno + lines.length - 1, col_offset: lineStart + utf8Length(last, 0, last.length) };
}
