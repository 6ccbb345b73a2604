import { isAscii } from "../../codecs/index.ts";
import { normalize } from "../../unicode/index.ts";
import type { Expr, Position, Stmt } from "../ast.ts";
import { plainFailure, type SyntaxErrorClass } from "../errors.ts";
import { FUTURE_BARRY_AS_FLUFL, type ParseMode, type ParseOptions } from "../options.ts";
import { codePoints } from "../tokenizer/characters.ts";
import type { Token, TokenType } from "../tokenizer/token.ts";
import { Tokenizer } from "../tokenizer/tokenizer.ts";

/** Thrown when the tokens do not fit the rule being tried. */
export const NO_MATCH = Symbol("no match");

export type Rule<T> = (parser: Parser) => T;

/** A node that does not have its position yet. */
export type Unplaced<T> = T extends Position ? Omit<T, keyof Position> : never;

interface Remembered {
  node: Expr | null;
  end: number;
}

/**
 * The cursor over the tokens, shared by the rules, which are plain functions.
 *
 * Source is parsed at most twice. The first pass is predictive and gives up at the first token that does not fit.
 * Only then does a second pass run the same rules to explain the failure: it settles for the longest prefix of an
 * expression that parses, and tests for the common mistakes that have a message of their own (see `hints/`).
 */
export class Parser {
  readonly tokenizer: Tokenizer;
  /** Every token read so far. The last is the furthest that any rule has looked. */
  readonly tokens: Token[] = [];
  index = 0;
  /** Always `tokens[index]`, once `reset` has been called. */
  token!: Token;
  /** True throughout the second pass. */
  recovering = false;
  /** True in the second pass, except while a hint looks ahead. */
  diagnosing = false;
  barryAsFlufl: boolean;
  /** The latest compound statement that the second pass got through. */
  lastCompound: Stmt | null = null;
  /** Hints parse the same text repeatedly, which would take exponential time without this. */
  private memo: Map<Rule<Expr>, Map<number, Remembered>> | null = null;
  private warnedUpTo = -1;
  private owesFinalNewline = false;

  constructor(
    source: string,
    readonly mode: ParseMode,
    readonly options: ParseOptions,
  ) {
    this.tokenizer = new Tokenizer(source, options);
    this.barryAsFlufl = ((options.futureFlags ?? 0) & FUTURE_BARRY_AS_FLUFL) !== 0;
  }

  private fetch(): Token {
    const token = this.tokenizer.next();
    if (this.mode === "single") this.endInteractiveLine(token);
    this.tokens.push(token);
    return token;
  }

  /** The end of interactive input also ends its line, and usually its blocks. */
  private endInteractiveLine(token: Token): void {
    const convert = token.type === "ENDMARKER" && this.owesFinalNewline;
    this.owesFinalNewline = !convert;
    if (!convert) return;
    token.type = "NEWLINE";
    if (!this.options.dontImplyDedent) this.tokenizer.dedentFully();
  }

  reset(index: number): void {
    this.index = index;
    this.token = index < this.tokens.length ? this.tokens[index] : this.fetch();
  }

  /** Consumes the current token and returns it. */
  advance(): Token {
    const { token } = this;
    this.token = ++this.index < this.tokens.length ? this.tokens[this.index] : this.fetch();
    return token;
  }

  /** The token after the current one. */
  peek(): Token {
    return this.index + 1 < this.tokens.length ? this.tokens[this.index + 1] : this.fetch();
  }

  get previous(): Token {
    return this.tokens[this.index - 1];
  }

  get furthest(): Token {
    return this.tokens[this.tokens.length - 1];
  }

  at(type: TokenType): boolean {
    return this.token.type === type;
  }

  atAny(...types: TokenType[]): boolean {
    return types.includes(this.token.type);
  }

  atSoftKeyword(word: string): boolean {
    return this.token.type === "NAME" && this.token.text === word;
  }

  accept(type: TokenType): boolean {
    if (this.token.type !== type) return false;
    this.advance();
    return true;
  }

  expect(type: TokenType): Token {
    if (this.token.type !== type) throw NO_MATCH;
    return this.advance();
  }

  /** Like `expect`, where nothing else could have been meant. */
  demand(type: TokenType): void {
    if (!this.accept(type)) this.rejectAt(this.token, `expected '${type}'`);
  }

  fail(): never {
    throw NO_MATCH;
  }

  /** Consumes a name and returns it in normal form. */
  identifier(): string {
    const { text } = this.expect("NAME");
    if (this.tokenizer.ascii || isAscii(text)) return text;
    const name = normalize("NFKC", codePoints(text))
      .map((point) => String.fromCodePoint(point))
      .join("");
    if (name === "None" || name === "True" || name === "False") {
      throw plainFailure("ValueError", `identifier field can't represent '${name}' constant`);
    }
    return name;
  }

  typeComment(): string | null {
    return this.token.type === "TYPE_COMMENT" ? this.advance().text : null;
  }

  /** Gives a node the span from `start` to the last token consumed, or to `end`. */
  finish<T extends Position>(start: Position, fields: Unplaced<T>, end: Position = this.tokens[this.index - 1]): T {
    const node = fields as unknown as T;
    node.lineno = start.lineno;
    node.col_offset = start.col_offset;
    node.end_lineno = end.end_lineno;
    node.end_col_offset = end.end_col_offset;
    return node;
  }

  /** Like `finish`, for a node that ends with a block: the line ends and dedents after it are left out. */
  finishBlock<T extends Position>(start: Position, fields: Unplaced<T>): T {
    let index = this.index - 1;
    while (this.tokens[index].type === "NEWLINE" || this.tokens[index].type === "DEDENT") index--;
    return this.finish(start, fields, this.tokens[index]);
  }

  /** Tries a rule. If it does not match, or returns null, nothing is consumed. */
  attempt<T>(rule: Rule<T | null>): T | null {
    const { index } = this;
    try {
      const result = rule(this);
      if (result !== null) return result;
    } catch (error) {
      if (error !== NO_MATCH) throw error;
    }
    this.reset(index);
    return null;
  }

  /** Tries a rule and consumes nothing, whether it matches or not. */
  lookAhead<T>(rule: Rule<T | null>): T | null {
    const { index } = this;
    const result = this.attempt(rule);
    this.reset(index);
    return result;
  }

  /** Parses a part that the text before it could do without. Only the second pass does without it, and gets null. */
  optionalPart<T>(rule: Rule<T>): T | null {
    return this.recovering ? this.attempt(rule) : rule(this);
  }

  /** Like `optionalPart`, for a rule that builds on the expression `left`, which began at `start`. */
  extend(rule: (parser: Parser, left: Expr, start: Token) => Expr, left: Expr, start: Token): Expr | null {
    return this.recovering ? this.attemptExtension(rule, left, start) : rule(this, left, start);
  }

  // Apart from `extend`, so that the first pass allocates no closure.
  private attemptExtension(
    rule: (parser: Parser, left: Expr, start: Token) => Expr,
    left: Expr,
    start: Token,
  ): Expr | null {
    return this.attempt(() => rule(this, left, start));
  }

  /** Runs a rule at most once at each position. */
  remember(rule: Rule<Expr>): Expr {
    this.memo ??= new Map();
    const results = this.memo.get(rule) ?? new Map<number, Remembered>();
    this.memo.set(rule, results);
    const start = this.index;
    const result = results.get(start) ?? { node: this.attempt(rule), end: this.index };
    results.set(start, result);
    this.reset(result.end);
    return result.node ?? this.fail();
  }

  withoutHints<T>(rule: Rule<T>): T {
    const { diagnosing } = this;
    this.diagnosing = false;
    try {
      return rule(this);
    } finally {
      this.diagnosing = diagnosing;
    }
  }

  requireVersion(minor: number, feature: string): void {
    if ((this.options.featureVersion ?? minor) < minor) {
      this.rejectHere(`${feature} only supported in Python 3.${minor} and greater`);
    }
  }

  /** Whether a warning about a token is due: backtracking may bring the parser to it more than once. */
  claimWarning(token: Token): boolean {
    if (this.recovering || token.start <= this.warnedUpTo) return false;
    this.warnedUpTo = token.start;
    return true;
  }

  rejectRange(first: Position, last: Position, message: string): never {
    const { tokenizer } = this;
    throw tokenizer.failure(
      "SyntaxError",
      message,
      first.lineno,
      first.col_offset + 1,
      last.end_lineno,
      last.end_col_offset + 1,
    );
  }

  rejectAt(where: Position, message: string): never {
    this.rejectRange(where, where, message);
  }

  /** Marks the text from `first` to as far as the tokenizer has read. */
  rejectFrom(first: Position, message: string): never {
    const { tokenizer } = this;
    const endOffset = tokenizer.column(tokenizer.pos);
    throw tokenizer.failure("SyntaxError", message, first.lineno, first.col_offset + 1, tokenizer.line, endOffset);
  }

  /** Marks the furthest token read. */
  rejectHere(message: string, className: SyntaxErrorClass = "SyntaxError"): never {
    const { tokenizer } = this;
    const { lineno, col_offset, end_lineno, end_col_offset } = this.furthest;
    if (col_offset < 0)
      throw tokenizer.failure(className, message, lineno, tokenizer.column(tokenizer.pos), lineno, -1);
    throw tokenizer.failure(className, message, lineno, col_offset + 1, end_lineno, end_col_offset + 1);
  }
}
