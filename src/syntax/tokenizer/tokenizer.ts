import { isAscii } from "../../codecs/index.ts";
import { isIdentifierPart, isIdentifierStart, isPrintable } from "../../unicode/index.ts";
import type { TypeIgnore } from "../ast.ts";
import {
  BACKSLASH,
  CARRIAGE_RETURN,
  DOT,
  DOUBLE_QUOTE,
  FORM_FEED,
  HASH,
  isDigit,
  LINE_FEED,
  mayStartName,
  SINGLE_QUOTE,
  SPACE,
  TAB,
} from "./characters.ts";
import { scanNumber } from "./numbers.ts";
import { Scanner } from "./scanner.ts";
import { isStringPrefix, scanString, scanStringText } from "./strings.ts";
import { KEYWORDS, OPERATORS, type Token } from "./token.ts";

const MAX_INDENTS = 100;
const MAX_BRACKETS = 200;
const TAB_SIZE = 8;

// Sticky expressions run as native code from the start, long before a loop over characters would be optimised.
const NAME = /[\w\u0080-\uffff]+/y;
const SPACES = / */y;
const COMMENT = /[^\r\n]*/y;
const OPERATOR = /\.\.\.|->|<>|(?:\*\*|\/\/|<<|>>|[-+*/%&|^@<>=!:])=?|./sy;
const TYPE_COMMENT = /^#[ \t]*type:[ \t]*/;
const TYPE_IGNORE = /^ignore(?![a-zA-Z0-9\u0080-\uffff])/;

/** Indentation is measured with tabs both eight wide and one wide; the two must order the blocks alike. */
interface Indentation {
  width: number;
  narrowWidth: number;
}

/** Splits source into tokens on demand. Unless `extraTokens` is set, lines must end in a bare line feed. */
export class Tokenizer extends Scanner {
  readonly typeIgnores: TypeIgnore[] = [];
  private readonly indents: Indentation[] = [{ width: 0, narrowWidth: 0 }];
  /** Indents (positive) or dedents (negative) still to be returned. */
  private pendingIndents = 0;
  private atLineStart = true;
  /** The current line holds nothing but a comment, if that. */
  private lineIsBlank = false;

  next(): Token {
    if (this.openString?.inText) {
      const text = scanStringText(this, this.openString);
      if (text !== null) return text;
    }
    for (;;) {
      if (this.atLineStart) this.readIndentation();
      if (this.pendingIndents !== 0) return this.indentationToken();
      const { source } = this;
      let code = source.charCodeAt(this.pos);
      while (code === SPACE || code === TAB || code === FORM_FEED) code = source.charCodeAt(++this.pos);
      const token = mayStartName(code) ? this.scanName() : this.scanOther(code);
      if (token !== null) return token;
    }
  }

  /** Closes every open block, as if an unindented line came next. */
  dedentFully(): void {
    this.pendingIndents = 1 - this.indents.length;
    this.indents.length = 1;
  }

  /** Returns null after skipping text that makes no token. */
  private scanOther(code: number): Token | null {
    switch (code) {
      case 40:
        return this.openBracket("(");
      case 41:
        return this.closeBracket(")", "(");
      case 44:
        return this.take(",", ",");
      case LINE_FEED:
        return this.scanLineEnd(this.pos, 1);
      case DOUBLE_QUOTE:
      case SINGLE_QUOTE:
        return scanString(this, "");
      case 91:
        return this.openBracket("[");
      case 93:
        return this.closeBracket("]", "[");
      case 123:
        return this.openBracket("{");
      case 125:
        return this.closeBracket("}", "{");
      case HASH:
        return this.scanComment();
      case BACKSLASH:
        this.joinLines();
        return null;
    }
    if (this.pos >= this.source.length) {
      this.reachedEnd = true;
      return this.brackets.length > 0 ? this.rejectEnd() : this.marker("ENDMARKER");
    }
    const following = this.source.charCodeAt(this.pos + 1);
    if (isDigit(code) || (code === DOT && isDigit(following))) return scanNumber(this);
    if (code === CARRIAGE_RETURN && following === LINE_FEED) return this.scanLineEnd(this.pos, 2);
    return this.scanOperator(code);
  }

  private readIndentation(): void {
    this.atLineStart = false;
    this.discardConsumedText();
    this.startLine();
    SPACES.lastIndex = this.pos;
    SPACES.test(this.source);
    let width = SPACES.lastIndex - this.pos;
    let narrowWidth = width;
    // Indentation cannot be split across lines: what precedes the first backslash is what counts.
    let widthBeforeBackslash = 0;
    this.pos += width;
    for (;;) {
      const code = this.source.charCodeAt(this.pos);
      if (code === BACKSLASH) {
        widthBeforeBackslash ||= width;
        this.joinLines();
        continue;
      }
      if (code === FORM_FEED) {
        width = narrowWidth = 0;
      } else if (code === SPACE || code === TAB) {
        width += code === SPACE ? 1 : TAB_SIZE - (width % TAB_SIZE);
        narrowWidth++;
      } else {
        this.lineIsBlank = code === HASH || code === LINE_FEED || code === CARRIAGE_RETURN;
        break;
      }
      this.pos++;
    }
    if (this.lineIsBlank || this.brackets.length > 0) return;
    this.changeIndentation(widthBeforeBackslash || width, widthBeforeBackslash || narrowWidth);
  }

  private changeIndentation(width: number, narrowWidth: number): void {
    const { indents } = this;
    let current = indents[indents.length - 1];
    if (width > current.width) {
      if (indents.length >= MAX_INDENTS) this.rejectLayout("IndentationError", "too many levels of indentation", 1, 0);
      if (narrowWidth <= current.narrowWidth) this.rejectTabs();
      indents.push({ width, narrowWidth });
      this.pendingIndents++;
      return;
    }
    while (width < current.width) {
      indents.pop();
      current = indents[indents.length - 1];
      this.pendingIndents--;
    }
    if (width !== current.width) {
      const lineLength = this.column(this.lineStart + this.currentLine().length);
      this.rejectLayout("IndentationError", "unindent does not match any outer indentation level", lineLength, -1);
    }
    if (narrowWidth !== current.narrowWidth) this.rejectTabs();
  }

  private rejectTabs(): never {
    this.rejectLayout("TabError", "inconsistent use of tabs and spaces in indentation", 1, 0);
  }

  private indentationToken(): Token {
    const isIndent = this.pendingIndents > 0;
    this.pendingIndents += isIndent ? -1 : 1;
    return this.marker(isIndent ? "INDENT" : "DEDENT");
  }

  private joinLines(): void {
    this.pos += this.source[this.pos + 1] === "\r" ? 2 : 1;
    if (this.source[this.pos] !== "\n") {
      const offset = this.column(Math.min(this.pos + 1, this.source.length));
      this.rejectLayout("SyntaxError", "unexpected character after line continuation character", offset, 0);
    }
    this.pos++;
    if (!this.startLine()) this.rejectEnd();
  }

  /** The token starts at `start`, which is before `pos` when it takes in a comment. */
  private scanLineEnd(start: number, length: number): Token | null {
    const end = this.pos + length;
    const endsStatement = !this.lineIsBlank && this.brackets.length === 0;
    this.atLineStart = true;
    if (endsStatement || this.extraTokens) {
      this.pos = start;
      return this.take(endsStatement ? "NEWLINE" : "NL", this.source.slice(start, end));
    }
    this.pos = end;
    return null;
  }

  private scanComment(): Token | null {
    const start = this.pos;
    COMMENT.lastIndex = start;
    COMMENT.test(this.source);
    const end = COMMENT.lastIndex;
    if (this.extraTokens) return this.take("COMMENT", this.source.slice(start, end));
    const typeComment = this.options.typeComments ? this.scanTypeComment(this.source.slice(start, end)) : null;
    if (typeComment !== null) return typeComment;
    this.pos = end;
    return this.source[end] === "\n" ? this.scanLineEnd(start, 1) : null;
  }

  private scanTypeComment(comment: string): Token | null {
    const prefix = TYPE_COMMENT.exec(comment)?.[0];
    if (prefix === undefined) return null;
    const text = comment.slice(prefix.length);
    if (TYPE_IGNORE.test(text)) {
      this.typeIgnores.push({ kind: "TypeIgnore", lineno: this.line, tag: text.slice("ignore".length) });
      return null;
    }
    this.pos += prefix.length;
    this.lineIsBlank = false;
    return this.take("TYPE_COMMENT", text);
  }

  private scanName(): Token {
    const { source, pos } = this;
    NAME.lastIndex = pos;
    NAME.test(source);
    const end = NAME.lastIndex;
    const name = source.slice(pos, end);
    const following = source.charCodeAt(end);
    if ((following === DOUBLE_QUOTE || following === SINGLE_QUOTE) && isStringPrefix(name)) {
      return scanString(this, name);
    }
    if (!this.ascii && !this.extraTokens && !isAscii(name)) this.checkIdentifier(name);
    return this.take(KEYWORDS.get(name) ?? "NAME", name);
  }

  private checkIdentifier(name: string): void {
    let index = this.pos;
    for (const character of name) {
      const point = character.codePointAt(0) as number;
      const isValid = index === this.pos ? character === "_" || isIdentifierStart(point) : isIdentifierPart(point);
      index += character.length;
      if (!isValid) this.rejectCharacter(point, index);
    }
  }

  private rejectCharacter(point: number, end: number): never {
    const label = `U+${point.toString(16).toUpperCase().padStart(4, "0")}`;
    if (!isPrintable(point)) this.rejectToken(`invalid non-printable character ${label}`, end);
    this.rejectToken(`invalid character '${String.fromCodePoint(point)}' (${label})`, end);
  }

  private scanOperator(code: number): Token {
    const { source, pos, openString } = this;
    if (
      openString !== null &&
      source[pos] === ":" &&
      this.brackets.length - openString.baseDepth === openString.openFields
    ) {
      openString.inText = openString.inFormatSpec = true;
      return this.take(":", ":");
    }
    if (code === 0) this.rejectToken("source code cannot contain null bytes", pos);
    if (code < SPACE || code === 127) this.rejectCharacter(code, pos + 1);
    OPERATOR.lastIndex = pos;
    OPERATOR.test(source);
    const text = source.slice(pos, OPERATOR.lastIndex);
    return this.take(OPERATORS.get(text) ?? (text === "<>" ? "!=" : "OP"), text);
  }

  private openBracket(bracket: "(" | "[" | "{"): Token {
    const token = this.take(bracket, bracket);
    if (this.brackets.length >= MAX_BRACKETS) this.rejectToken("too many nested parentheses", this.pos);
    token.depth = this.brackets.push(token);
    return token;
  }

  private closeBracket(bracket: ")" | "]" | "}", expected: "(" | "[" | "{"): Token {
    if (this.openString !== null) this.closeBracketInField(bracket);
    const opening = this.brackets.pop();
    const token = this.take(bracket, bracket);
    if (opening?.type === expected || this.extraTokens) return token;
    if (opening === undefined) this.rejectToken(`unmatched '${bracket}'`, this.pos);
    const where = opening.lineno === this.line ? "" : ` on line ${opening.lineno}`;
    const message = `closing parenthesis '${bracket}' does not match opening parenthesis '${opening.text}'${where}`;
    this.rejectToken(message, this.pos);
  }

  private closeBracketInField(bracket: string): void {
    const open = this.openString;
    if (open === null) return;
    const depth = this.brackets.length - open.baseDepth;
    if (depth > open.openFields) return;
    if (bracket !== "}") {
      if (depth > 0 && this.extraTokens) return;
      this.rejectToken(`${open.letter}-string: unmatched '${bracket}'`, this.pos + 1);
    }
    if (depth === 0) this.rejectToken(`${open.letter}-string: single '}' is not allowed`, this.pos + 1);
    open.openFields--;
    open.inText = true;
    open.inFormatSpec = false;
  }
}
