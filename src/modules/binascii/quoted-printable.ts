import { ByteWriter } from "../../codecs/index.ts";
import { hexDigitValue } from "../../runtime/index.ts";

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const DOT = 0x2e;
const EQUALS = 0x3d;
const UNDERSCORE = 0x5f;
const MAX_LINE = 76;

export interface QuotingOptions {
  readonly quotesTabs: boolean;
  /** Whether line ends are line ends, rather than data. */
  readonly isText: boolean;
  /** Whether a space is written as an underscore. */
  readonly isHeader: boolean;
}

export function decodeQuotedPrintable(text: Uint8Array, isHeader: boolean): Uint8Array {
  const output = new ByteWriter(text.length);
  for (let at = 0; at < text.length; ) {
    const code = text[at++];
    if (code !== EQUALS) {
      output.write(isHeader && code === UNDERSCORE ? SPACE : code);
    } else if (at === text.length || text[at] === LF || text[at] === CR) {
      at = text.indexOf(LF, at) + 1 || text.length;
    } else if (hexDigitValue(text[at]) >= 0 && hexDigitValue(text[at + 1] ?? 0) >= 0) {
      output.write(hexDigitValue(text[at]) * 16 + hexDigitValue(text[at + 1]));
      at += 2;
    } else {
      output.write(EQUALS);
      if (text[at] === EQUALS) at++;
    }
  }
  return output.finish();
}

function needsQuoting(data: Uint8Array, at: number, column: number, options: QuotingOptions): boolean {
  const code = data[at];
  if (code === LF || code === CR) return !options.isText;
  if (code === SPACE || code === TAB) return options.quotesTabs || at + 1 === data.length;
  if (code === UNDERSCORE) return options.isHeader;
  // A dot alone on a line would end a message in SMTP.
  if (code === DOT) return column === 0 && [LF, CR, 0, undefined].includes(data[at + 1]);
  return code < SPACE || code > 0x7e || code === EQUALS;
}

function quoted(code: number): string {
  return `=${code.toString(16).toUpperCase().padStart(2, "0")}`;
}

/** Every line ends as the first line of the data does. */
export function encodeQuotedPrintable(data: Uint8Array, options: QuotingOptions): Uint8Array {
  const lineEnd = data[data.indexOf(LF) - 1] === CR ? "\r\n" : "\n";
  const lineEndLength = (at: number): number => (data[at] === LF ? 1 : data[at] === CR && data[at + 1] === LF ? 2 : 0);
  const output = new ByteWriter(data.length);
  let column = 0;
  for (let at = 0; at < data.length; at++) {
    if (options.isText && lineEndLength(at) > 0) {
      output.writeLatin1(lineEnd);
      at += lineEndLength(at) - 1;
      column = 0;
      continue;
    }
    const isQuoted = needsQuoting(data, at, column, options);
    const width = isQuoted ? 3 : 1;
    if (column + width >= MAX_LINE && (isQuoted || (at + 1 < data.length && data[at + 1] !== LF))) {
      output.writeLatin1(`=${lineEnd}`);
      column = 0;
    }
    column += width;
    const code = !isQuoted && options.isHeader && data[at] === SPACE ? UNDERSCORE : data[at];
    const isTrailingBlank = (code === SPACE || code === TAB) && options.isText && lineEndLength(at + 1) > 0;
    if (isQuoted || isTrailingBlank) output.writeLatin1(quoted(code));
    else output.write(code);
  }
  return output.finish();
}
