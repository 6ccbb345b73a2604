import {
  call,
  codePointAt,
  concatStrs,
  defineType,
  floatType,
  isStr,
  None,
  PyIterator,
  PyList,
  type PyObject,
  type Str,
  strFromCodePoint,
  strLength,
  substring,
  textOf,
  typeName,
  type Value,
} from "../../runtime/index.ts";
import { type Dialect, isNewline, NO_CHARACTER, Quoting, SPACE } from "./dialect.ts";
import { csvError, csvState } from "./state.ts";

/** In place of a character: the end of a line, and the end of the input. */
const END_OF_LINE = -2;
const END_OF_INPUT = -3;

/** Reads records. A quote or an escape can carry a record over several lines, which are fetched as needed. */
export class Reader extends PyIterator {
  lineCount = 0;
  private line: Str = "";
  private lineLength = 0;
  private position = 0;
  private field: Str = "";
  private fieldLength = 0;
  private fieldLimit = 0;
  private isQuoted = false;
  private readonly quote: number;

  constructor(
    private readonly lines: PyObject,
    readonly dialect: Dialect,
  ) {
    super();
    this.quote = dialect.quoting === Quoting.NONE ? NO_CHARACTER : dialect.quote;
  }

  override next(): Value | undefined {
    if (!this.fetchLine()) return undefined;
    const fields: Value[] = [];
    let stop = this.peek();
    if (stop !== END_OF_LINE && !isNewline(stop)) {
      do {
        stop = this.readField();
        if (stop === END_OF_INPUT && this.dialect.strict) throw csvError("unexpected end of data");
        fields.push(this.fieldValue());
      } while (stop === this.dialect.delimiter);
    }
    if (stop !== END_OF_INPUT) this.checkRestOfLine();
    return new PyList(fields);
  }

  private fetchLine(): boolean {
    const { lineCount } = this;
    const line = this.lines.next();
    if (line === undefined) return false;
    if (this.lineCount !== lineCount) throw csvError("iterator has already advanced the reader");
    if (!isStr(line)) {
      throw csvError(`iterator should return strings, not ${typeName(line)} (the file should be opened in text mode)`);
    }
    this.lineCount++;
    this.line = line;
    this.lineLength = strLength(line);
    this.position = 0;
    this.fieldLimit = Number(csvState().fieldLimit);
    return true;
  }

  private peek(): number {
    return this.position < this.lineLength ? codePointAt(this.line, this.position) : END_OF_LINE;
  }

  private take(): number {
    const code = this.peek();
    this.position++;
    return code;
  }

  private append(text: Str, length: number): void {
    if (length === 0) return;
    this.field = this.fieldLength === 0 ? text : concatStrs(this.field, text);
    this.fieldLength += length;
    if (this.fieldLength > this.fieldLimit) throw csvError(`field larger than field limit (${this.fieldLimit})`);
  }

  /** Copies ordinary characters to the field, and takes the special one that follows them. */
  private copyUntil(closer: number, stopsAtNewline: boolean): number {
    const { line, lineLength, position: start } = this;
    const escapeCode = this.dialect.escape;
    let end = start;
    for (; end < lineLength; end++) {
      const code = codePointAt(line, end);
      if (code === closer || code === escapeCode || (stopsAtNewline && isNewline(code))) break;
    }
    this.append(substring(line, start, end), end - start);
    this.position = end;
    return this.take();
  }

  /** Copies and returns the character after an escape. The end of a line counts as a line feed. */
  private copyEscaped(): number {
    const code = this.take();
    this.append(code === END_OF_LINE ? "\n" : strFromCodePoint(code), 1);
    return code;
  }

  /** Reads a field, and returns what ended it. */
  private readField(): number {
    this.field = "";
    this.fieldLength = 0;
    while (this.dialect.skipsInitialSpace && this.peek() === SPACE) this.position++;
    this.isQuoted = this.peek() === this.quote;
    if (!this.isQuoted) return this.readBare();
    this.position++;
    return this.readQuoted();
  }

  private readBare(): number {
    let carriesOver = false;
    for (;;) {
      const stop = this.copyUntil(this.dialect.delimiter, true);
      if (stop === this.dialect.escape) {
        const escaped = this.copyEscaped();
        carriesOver = isNewline(escaped);
        if (escaped !== END_OF_LINE) continue;
      } else if (stop !== END_OF_LINE || !carriesOver) {
        return stop;
      }
      if (!this.fetchLine()) return END_OF_INPUT;
    }
  }

  private readQuoted(): number {
    const { escape: escapeCode, doubleQuote } = this.dialect;
    for (;;) {
      let stop = this.copyUntil(this.quote, false);
      if (stop === escapeCode) {
        stop = this.copyEscaped();
      } else if (stop === this.quote) {
        if (!doubleQuote) return this.readBare();
        if (this.peek() !== this.quote) return this.readAfterQuote();
        this.copyEscaped();
      }
      if (stop === END_OF_LINE && !this.fetchLine()) return END_OF_INPUT;
    }
  }

  private readAfterQuote(): number {
    const { delimiter, strict } = this.dialect;
    const code = this.peek();
    if (code === delimiter || code === END_OF_LINE || isNewline(code)) return this.take();
    if (strict) {
      throw csvError(
        `'${textOf(strFromCodePoint(delimiter))}' expected after '${textOf(strFromCodePoint(this.quote))}'`,
      );
    }
    this.copyEscaped();
    return this.readBare();
  }

  private fieldValue(): Value {
    const { quoting, distinguishesNull } = this.dialect;
    if (this.isQuoted) return this.field;
    if (this.fieldLength === 0) return distinguishesNull ? None : "";
    return quoting === Quoting.NONNUMERIC || quoting === Quoting.STRINGS ? call(floatType, this.field) : this.field;
  }

  private checkRestOfLine(): void {
    while (isNewline(this.peek())) this.position++;
    if (this.peek() === END_OF_LINE) return;
    throw csvError("new-line character seen in unquoted field - do you need to open the file with newline=''?");
  }
}

export const readerType = defineType({
  name: "_csv.reader",
  layout: Reader,
  doc: "An iterator over the rows of CSV text.",
  members(type) {
    type.member("dialect", (self) => self.dialect);
    type.member("line_num", (self) => self.lineCount);
  },
});
