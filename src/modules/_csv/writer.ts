import {
  arg,
  call,
  codePointAt,
  codePointsOf,
  concatStrs,
  defineType,
  forEach,
  isStr,
  iterate,
  None,
  PyComplex,
  PyObject,
  PyTypeError,
  type Str,
  strFromCodePoint,
  strLength,
  strOf,
  substring,
  suppress,
  typeName,
  typeOf,
  type Value,
} from "../../runtime/index.ts";
import { type Dialect, NO_CHARACTER, Quoting, SPACE } from "./dialect.ts";
import { csvError } from "./state.ts";

function isNumber(value: Value): boolean {
  const { slots } = typeOf(value);
  return value instanceof PyComplex || (slots.index ?? slots.int ?? slots.float) !== undefined;
}

export class Writer extends PyObject {
  /** The characters that a field cannot simply hold, and the highest of them. */
  private readonly specials: number[];
  private readonly highestSpecial: number;
  private readonly delimiter: Str;

  constructor(
    private readonly write: Value,
    readonly dialect: Dialect,
  ) {
    super();
    this.specials = [
      dialect.delimiter,
      dialect.escape,
      dialect.quote,
      0x0a,
      0x0d,
      ...codePointsOf(dialect.lineTerminator),
    ];
    this.highestSpecial = this.specials.reduce((highest, code) => Math.max(highest, code));
    this.delimiter = strFromCodePoint(dialect.delimiter);
  }

  writeRow(row: Value): Value {
    const fields = suppress(PyTypeError, () => iterate(row));
    if (fields === undefined) throw csvError(`iterable expected, not ${typeName(row)}`);
    let record: Str = "";
    let last: Value | undefined;
    for (let field = fields.next(); field !== undefined; field = fields.next()) {
      if (last !== undefined) record = concatStrs(record, this.delimiter);
      record = concatStrs(record, this.spellField(field));
      last = field;
    }
    if (last !== undefined && record === "") record = this.quoteEmpty(last, "single empty field record must be quoted");
    return call(this.write, concatStrs(record, this.dialect.lineTerminator));
  }

  private isAlwaysQuoted(field: Value): boolean {
    switch (this.dialect.quoting) {
      case Quoting.ALL:
        return true;
      case Quoting.NONNUMERIC:
        return !isNumber(field);
      case Quoting.STRINGS:
        return isStr(field);
      case Quoting.NOTNULL:
        return field !== None;
      default:
        return false;
    }
  }

  private enclose(text: Str): Str {
    const quote = strFromCodePoint(this.dialect.quote);
    return concatStrs(concatStrs(quote, text), quote);
  }

  /** An empty field that would vanish without quotes. */
  private quoteEmpty(field: Value, complaint: string): Str {
    const { quoting, distinguishesNull } = this.dialect;
    if (quoting === Quoting.NONE || (field === None && distinguishesNull)) throw csvError(complaint);
    return this.enclose("");
  }

  private spellField(field: Value): Str {
    const { delimiter, skipsInitialSpace } = this.dialect;
    if (field !== None) {
      const text = isStr(field) ? field : strOf(field);
      if (strLength(text) > 0) return this.spellText(text, this.isAlwaysQuoted(field));
    }
    if (delimiter === SPACE && skipsInitialSpace) {
      return this.quoteEmpty(field, "empty field must be quoted if delimiter is a space and skipinitialspace is true");
    }
    return this.isAlwaysQuoted(field) ? this.enclose("") : "";
  }

  private spellText(text: Str, isAlwaysQuoted: boolean): Str {
    const { quoting, quote, escape: escapeCode, doubleQuote } = this.dialect;
    const length = strLength(text);
    let needsQuotes = isAlwaysQuoted;
    let result: Str = "";
    let start = 0;
    for (let index = 0; index < length; index++) {
      const code = codePointAt(text, index);
      if (code > this.highestSpecial || !this.specials.includes(code)) continue;
      const needsEscape = quoting === Quoting.NONE || code === escapeCode || (code === quote && !doubleQuote);
      if (needsEscape && escapeCode === NO_CHARACTER) throw csvError("need to escape, but no escapechar set");
      needsQuotes ||= !needsEscape;
      if (!needsEscape && code !== quote) continue;
      const prefix = strFromCodePoint(needsEscape ? escapeCode : quote);
      result = concatStrs(concatStrs(result, substring(text, start, index)), prefix);
      start = index;
    }
    result = concatStrs(result, substring(text, start, length));
    return needsQuotes ? this.enclose(result) : result;
  }
}

export const writerType = defineType({
  name: "_csv.writer",
  layout: Writer,
  doc: "Writes rows as CSV text.",
  members(type) {
    type.member("dialect", (self) => self.dialect);
    type.method("writerow(row, /) -- Write one record; return what the file's write() did.", [arg.any], (self, row) =>
      self.writeRow(row),
    );
    type.method("writerows(rows, /) -- Write a record for each row.", [arg.any], (self, rows) =>
      forEach(rows, (row) => self.writeRow(row)),
    );
  },
});
