import {
  arg,
  call,
  decodeBytes,
  defineModule,
  defineType,
  errorFromSyntaxFailure,
  instantiate,
  isStr,
  None,
  PyBytes,
  type PyException,
  PyIterator,
  PyTuple,
  StopIteration,
  type Str,
  strFromText,
  suppress,
  syntaxWarningHandler,
  textOf,
  typeError,
  type Value,
} from "../runtime/index.ts";
import type { SyntaxFailure, Token, Tokenizer } from "../syntax/index.ts";
import { syntax } from "./shared/syntax.ts";

const FILENAME = "<string>";

/** Token types in the order of their numbers in the `token` module. */
const TOKEN_TYPES = (
  "ENDMARKER NAME NUMBER STRING NEWLINE INDENT DEDENT ( ) [ ] : , ; + - * / | & < > = . % { } == != <= >= ~ ^ << >> ** " +
  "+= -= *= /= %= &= |= ^= <<= >>= **= // //= @ @= -> ... := ! OP TYPE_IGNORE TYPE_COMMENT SOFT_KEYWORD " +
  "FSTRING_START FSTRING_MIDDLE FSTRING_END TSTRING_START TSTRING_MIDDLE TSTRING_END COMMENT NL"
).split(" ");
const TYPE_NUMBERS = new Map(TOKEN_TYPES.map((type, number) => [type, number]));
const NAME = 1;
const FIRST_OPERATOR = 7;
const OP = 55;

class TokenIterator extends PyIterator {
  private readonly tokenizer: Tokenizer;
  private isDone = false;
  private lastLines: { lineno: number; end_lineno: number; text: Str } | undefined;
  /** Whether the last line read came without a line end, so that one was added. */
  private addedNewline = false;

  constructor(
    private readonly readline: Value,
    private readonly extraTokens: boolean,
    private readonly encoding: string | undefined,
  ) {
    super();
    // With extra tokens the source is only being looked at, not compiled.
    const onWarning = extraTokens ? undefined : syntaxWarningHandler(FILENAME);
    this.tokenizer = new (syntax().Tokenizer)("", { extraTokens, onWarning, readLine: () => this.readLine() });
  }

  private readLine(): string {
    const line = suppress(StopIteration, () => call(this.readline));
    const text = line === undefined ? "" : this.decode(line);
    if (text === "") return text;
    this.addedNewline = !text.endsWith("\n");
    return this.addedNewline ? `${text}\n` : text;
  }

  private decode(line: Value): string {
    if (this.encoding === undefined) {
      if (!isStr(line)) throw typeError("readline() returned a non-string object");
      return textOf(line);
    }
    if (!(line instanceof PyBytes)) throw typeError("readline() returned a non-bytes object");
    return textOf(decodeBytes(line.bytes, this.encoding, "replace"));
  }

  override next(): Value | undefined {
    if (this.isDone) return undefined;
    try {
      const token = this.tokenizer.next();
      this.isDone = token.type === "ENDMARKER";
      return this.describe(token);
    } catch (error) {
      this.isDone = true;
      throw error instanceof syntax().SyntaxFailure ? this.translate(error) : error;
    }
  }

  private describe(token: Token): Value {
    const { source, reachedEnd } = this.tokenizer;
    const isMarker = token.col_offset < 0;
    if (isMarker && reachedEnd && this.extraTokens)
      return this.tuple(token, "", [token.lineno + 1, 0], [token.lineno + 1, 0], "");
    const lineStart =
      token.lineno === token.end_lineno ? this.tokenizer.lineStart : source.lastIndexOf("\n", token.start - 1) + 1;
    const lines = this.linesOf(token, lineStart);
    if (isMarker && !this.extraTokens) return this.tuple(token, "", [token.lineno, -1], [token.lineno, -1], lines);

    const start = token.type === "INDENT" ? lineStart : token.start;
    let text = token.type === "INDENT" ? source.slice(start, token.start) : token.text;
    if (token.type === "NEWLINE" && !this.extraTokens) text = text.slice(0, -1);
    const column = isMarker ? syntax().codePointCount(source.slice(lineStart, start)) : token.col_offset;
    const lastLine = token.lineno === token.end_lineno ? null : text.slice(text.lastIndexOf("\n") + 1);
    const endColumn = lastLine === null ? column + syntax().codePointCount(text) : syntax().codePointCount(lastLine);
    if (this.addedNewline && this.extraTokens && (token.type === "NEWLINE" || token.type === "NL")) text = "";
    return this.tuple(token, text, [token.lineno, column], [token.end_lineno, endColumn], lines);
  }

  /** The source lines that a token touches. The tokens of one line share the result. */
  private linesOf({ lineno, end_lineno }: Token, start: number): Str {
    if (this.lastLines?.lineno !== lineno || this.lastLines.end_lineno !== end_lineno) {
      const { source, lineStart } = this.tokenizer;
      const end = lineStart + this.tokenizer.currentLine().length;
      const text = source.slice(start, this.addedNewline && end === source.length ? -1 : end);
      this.lastLines = { lineno, end_lineno, text: strFromText(text) };
    }
    return this.lastLines.text;
  }

  private tuple(token: Token, text: string, start: number[], end: number[], lines: Str): Value {
    const exact = TYPE_NUMBERS.get(token.type) ?? NAME;
    const type = this.extraTokens && exact >= FIRST_OPERATOR && exact < OP ? OP : exact;
    return new PyTuple([type, strFromText(text), new PyTuple(start), new PyTuple(end), lines]);
  }

  /** Errors of layout are worded and placed differently here than by the parser. */
  private translate(failure: SyntaxFailure): PyException {
    const { stopReason, line, lineStart } = this.tokenizer;
    if (stopReason === "token") return errorFromSyntaxFailure(failure, FILENAME);
    const text = this.tokenizer.lineAt(lineStart);
    const [message, offset] =
      stopReason === "end"
        ? ["unexpected EOF in multi-line statement", 0]
        : [failure.msg, syntax().codePointCount(text) + 1];
    const error = errorFromSyntaxFailure(
      new (syntax().SyntaxFailure)(failure.className, message, line, offset, line, offset, text),
      FILENAME,
    );
    return error.setField("end_lineno", None).setField("end_offset", None);
  }
}

const tokenIteratorType = defineType<TokenIterator>({
  name: "_tokenize.TokenizerIter",
  layout: TokenIterator,
  members(type) {
    type.new(
      "(readline, /, *, extra_tokens, encoding=?)",
      [arg.any, arg.bool, arg.optional(arg.name)],
      (cls, readline, extraTokens, encoding) => instantiate(cls, TokenIterator, readline, extraTokens, encoding),
    );
  },
});

export default defineModule("_tokenize", "The compiler's tokenizer, for the tokenize module.", (module) => {
  module.type(tokenIteratorType);
});
