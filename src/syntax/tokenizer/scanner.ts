import { isAscii } from "../../codecs/index.ts";
import { type SyntaxErrorClass, SyntaxFailure, type WarningHandler } from "../errors.ts";
import { charactersWithin, codePointCount, utf8Length } from "./characters.ts";
import type { Token, TokenType } from "./token.ts";

export interface ScanOptions {
  onWarning?: WarningHandler;
  typeComments?: boolean;
  /** For the `tokenize` module: comments and blank lines are tokens, and some malformed text is let through. */
  extraTokens?: boolean;
  /** Supplies the source a line at a time, each ending in a line feed; "" at the end. */
  readLine?: () => string;
}

/**
 * Why tokenizing stopped. A malformed token outranks any error that the parser found before it; bad layout does not;
 * the end of the source does only inside a bracket opened on an earlier line.
 */
export type StopReason = "token" | "layout" | "end";

/** An f-string or t-string whose closing quote has not been reached. */
export interface OpenString {
  letter: "f" | "t";
  quote: string;
  raw: boolean;
  opening: Token;
  /** The bracket depth at the opening quote. */
  baseDepth: number;
  /** Replacement fields open in this string: more than one when a format specifier holds a field. */
  openFields: number;
  /** Whether literal text comes next, rather than the tokens of an expression. */
  inText: boolean;
  inFormatSpec: boolean;
}

/** A position in the source, the state that all kinds of token share, and the making of tokens and errors. */
export class Scanner {
  pos = 0;
  line = 0;
  lineStart = 0;
  /** Whether any scan has looked beyond the last character, so that more input could change the outcome. */
  reachedEnd = false;
  stopReason: StopReason | null = null;
  readonly brackets: Token[] = [];
  readonly openStrings: OpenString[] = [];
  /** The innermost of `openStrings`. */
  openString: OpenString | null = null;
  readonly ascii: boolean;
  readonly extraTokens: boolean;
  /** The last index whose byte column was computed, which keeps long lines linear. */
  private measuredIndex = 0;
  private measuredColumn = 0;
  private isExhausted = false;

  constructor(
    public source: string,
    readonly options: ScanOptions,
  ) {
    this.ascii = options.readLine === undefined && isAscii(source);
    this.extraTokens = options.extraTokens === true;
  }

  /**
   * Begins the line at `pos`. At the end of the source it returns false, and the last line stays current.
   * Inside a triple-quoted string, `quote` is what ends it.
   */
  startLine(quote = ""): boolean {
    if (this.pos >= this.source.length && !this.readMore(quote)) {
      this.reachedEnd = true;
      return false;
    }
    this.line++;
    this.lineStart = this.pos;
    return true;
  }

  /** Reads on to a line that holds `quote`: appending a long string's lines one by one would take quadratic time. */
  private readMore(quote: string): boolean {
    let text = "";
    while (!this.isExhausted) {
      const line = this.options.readLine?.() ?? "";
      this.isExhausted = line === "";
      text += line;
      if (line.includes(quote)) break;
    }
    this.source += text;
    return text !== "";
  }

  /** Forgets text already tokenized, when reading a line at a time. */
  protected discardConsumedText(): void {
    if (this.options.readLine === undefined || this.openString !== null || this.pos < this.source.length) return;
    // The last line stays, since errors at the end of the source quote it.
    this.source = this.source.slice(this.lineStart);
    this.pos = this.source.length;
    this.lineStart = this.measuredIndex = this.measuredColumn = 0;
  }

  /** The column of an index in the current line: in bytes, or in characters when reading a line at a time. */
  column(index: number): number {
    if (this.ascii) return index - this.lineStart;
    if (this.measuredIndex <= this.lineStart || this.measuredIndex > index) {
      this.measuredIndex = this.lineStart;
      this.measuredColumn = 0;
    }
    this.measuredColumn += this.options.readLine
      ? codePointCount(this.source.slice(this.measuredIndex, index))
      : utf8Length(this.source, this.measuredIndex, index);
    this.measuredIndex = index;
    return this.measuredColumn;
  }

  /** Consumes `text`, which lies at `pos` and within one line. */
  take(type: TokenType, text: string): Token {
    const start = this.pos;
    const end = start + text.length;
    this.pos = end;
    return {
      type,
      text,
      start,
      depth: this.brackets.length,
      lineno: this.line,
      col_offset: this.ascii ? start - this.lineStart : this.column(start),
      end_lineno: this.line,
      end_col_offset: this.ascii ? end - this.lineStart : this.column(end),
    };
  }

  /** Extends a token begun with `take` up to `pos`, which may be on a later line. */
  extendToHere(token: Token): Token {
    token.text = this.source.slice(token.start, this.pos);
    token.end_lineno = this.line;
    token.end_col_offset = this.column(this.pos);
    return token;
  }

  marker(type: TokenType): Token {
    const token = this.take(type, "");
    token.col_offset = token.end_col_offset = -1;
    return token;
  }

  /** The line that begins at `start`, without its line feed. */
  lineAt(start: number): string {
    const end = this.source.indexOf("\n", start);
    return this.source.slice(start, end < 0 ? undefined : end);
  }

  /** The current line, with its line feed. */
  currentLine(): string {
    return this.source.slice(this.lineStart, this.lineStart + this.lineAt(this.lineStart).length + 1);
  }

  /** An error whose caret is under the character before `index`, or that spans from there to `endIndex`. */
  private failureBefore(message: string, index: number, endIndex: number): SyntaxFailure {
    const offset = codePointCount(this.source.slice(this.lineStart, index));
    const text = this.lineAt(this.lineStart);
    return new SyntaxFailure("SyntaxError", message, this.line, offset, this.line, offset + endIndex - index, text);
  }

  rejectToken(message: string, index: number, endIndex = index): never {
    this.stopReason = "token";
    throw this.failureBefore(message, index, endIndex);
  }

  /** Reports an error at the first character of a token that may have begun on an earlier line. */
  rejectFrom(token: Token, message: string): never {
    this.line = token.lineno;
    this.lineStart = this.source.lastIndexOf("\n", token.start) + 1;
    this.pos = token.start + 1;
    this.rejectToken(message, this.pos);
  }

  rejectLayout(className: SyntaxErrorClass, message: string, offset: number, endOffset: number): never {
    this.stopReason = "layout";
    throw this.failure(className, message, this.line, offset, this.line, endOffset);
  }

  rejectEnd(): never {
    this.stopReason = "end";
    this.reachedEnd = true;
    throw this.endFailure();
  }

  endFailure(): SyntaxFailure {
    const bracket = this.brackets.at(-1);
    if (bracket === undefined) {
      return this.failure(
        "SyntaxError",
        "unexpected EOF while parsing",
        this.line,
        this.column(this.pos),
        this.line,
        -1,
      );
    }
    const { lineno, col_offset, text } = bracket;
    return this.failure("SyntaxError", `'${text}' was never closed`, lineno, col_offset + 1, lineno, 0);
  }

  warn(message: string, errorMessage: string, index: number): void {
    this.options.onWarning?.({ message, lineno: this.line, asError: this.failureBefore(errorMessage, index, index) });
  }

  /** An error anywhere in the source. The offsets count bytes from 1, and become counts of characters. */
  failure(
    className: SyntaxErrorClass,
    message: string,
    line: number,
    offset: number,
    endLine: number,
    endOffset: number,
  ): SyntaxFailure {
    const text = line >= this.line ? this.currentLine() : (this.source.split("\n", line)[line - 1] ?? "");
    const start = charactersWithin(text, offset);
    return new SyntaxFailure(className, message, line, start, endLine, charactersWithin(text, endOffset), text);
  }
}
