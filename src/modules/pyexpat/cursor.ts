import { pieceOf } from "../../codecs/index.ts";
import type { Entity } from "./doctype.ts";
import { XmlFault } from "./errors.ts";

/** Thrown when the text ends in the middle of a construct, which is then read again once there is more. */
export const INCOMPLETE = Symbol("incomplete");

const NAME_START =
  "A-Za-z_\\xc0-\\xd6\\xd8-\\xf6\\xf8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u2126-\\u218f\\u2c00-\\u2fef\\u3001-\\ud7ff\\uf900-\\ufdcf";
const NAME_PART = `${NAME_START}\\-.0-9\\xb7\\u0300-\\u036f`;
const LOCAL_NAME = `[${NAME_START}][${NAME_PART}]*`;

export const PLAIN_NAME = new RegExp(`[:${NAME_START}][:${NAME_PART}]*`, "y");
/** With namespace processing, a name has at most one colon, between two parts. */
export const QUALIFIED_NAME = new RegExp(`${LOCAL_NAME}(?::${LOCAL_NAME}|:$)?`, "y");
export const NAME_TOKEN = new RegExp(`[:${NAME_PART}]+`, "y");
export const SPACE = /[ \t\r\n]+/y;

/** The characters that XML forbids, as the inside of a character class. The decoder maps bad bytes to U+FFFF. */
export const FORBIDDEN = "\\0-\\x08\\x0b\\x0c\\x0e-\\x1f\\ufffe\\uffff";
const FORBIDDEN_CHARACTER = new RegExp(`[${FORBIDDEN}]`);
const DECIMAL_DIGITS = /[0-9]+/y;
const HEX_DIGITS = /[0-9a-fA-F]+/y;

/** A place in the document, in the replacement text of an entity, or in a quoted value. */
export class Cursor {
  pos = 0;
  /** How many elements were open when the entity began. */
  elementDepth = 0;

  constructor(
    public text: string,
    /** Whether no more text will follow. */
    public isFinal: boolean,
    readonly entity: Entity | null = null,
  ) {}

  get atEnd(): boolean {
    return this.pos >= this.text.length;
  }

  peek(offset = 0): string {
    if (this.pos + offset >= this.text.length) throw INCOMPLETE;
    return this.text[this.pos + offset];
  }

  reject(): never {
    this.peek();
    throw new XmlFault("INVALID_TOKEN", this.pos);
  }

  /** Consumes a match of a sticky expression; "" if there is none. */
  match(pattern: RegExp): string {
    const start = this.pos;
    pattern.lastIndex = start;
    if (!pattern.test(this.text)) return "";
    this.pos = pattern.lastIndex;
    return pieceOf(this.text, start, this.pos);
  }

  /** Consumes a match that must be there, and that must be seen to end. */
  word(pattern: RegExp): string {
    const word = this.match(pattern);
    if (word === "" || this.atEnd) this.reject();
    return word;
  }

  accept(character: string): boolean {
    if (this.peek() !== character) return false;
    this.pos++;
    return true;
  }

  expect(characters: string): void {
    for (const character of characters) {
      if (!this.accept(character)) this.reject();
    }
  }

  /** Consumes text and its terminator, and returns the text. */
  until(terminator: string): string {
    const end = this.text.indexOf(terminator, this.pos);
    const content = pieceOf(this.text, this.pos, end < 0 ? this.text.length : end);
    const forbidden = content.search(FORBIDDEN_CHARACTER);
    if (forbidden >= 0) throw new XmlFault("INVALID_TOKEN", this.pos + forbidden);
    if (end < 0) throw INCOMPLETE;
    this.pos = end + terminator.length;
    return content;
  }

  /** Consumes `&name;` or `%name;` and gives the name, or `&#digits;` and gives the number. */
  reference(): string | number {
    this.pos++;
    let target: string | number;
    if (!this.accept("#")) target = this.word(PLAIN_NAME);
    else target = this.accept("x") ? Number.parseInt(this.word(HEX_DIGITS), 16) : Number(this.word(DECIMAL_DIGITS));
    this.expect(";");
    return target;
  }
}

export function referencedCharacter(code: number, index?: number): string {
  const isCharacter = code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
  if (!isCharacter || FORBIDDEN_CHARACTER.test(String.fromCodePoint(code))) throw new XmlFault("BAD_CHAR_REF", index);
  return String.fromCodePoint(code);
}

export function normalizeLines(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}
