/** Turns the bytes of a source file into text, by its byte order mark and its coding line. */
import { DecodeError, decodeUtf8, strictErrors, stringFromUnits } from "../../codecs/index.ts";
import {
  callMethod,
  caught,
  LookupError,
  makeError,
  None,
  PyBytes,
  type PyException,
  PySyntaxError,
  PyTuple,
  type Str,
  strFromText,
  strOf,
  textOf,
  thread,
  ValueError,
} from "../core/index.ts";

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const CODING_LINE = /^[ \t\f]*#.*?coding[:=][ \t]*([-\w.]+)/s;
const BLANK_OR_COMMENT = /^[ \t\f]*(#|$)/;

interface CodingLine {
  readonly encoding: string;
  readonly text: string;
  readonly line: number;
}

function normalizeEncoding(name: string): string {
  const spelling = name.toLowerCase().replaceAll("_", "-");
  if (/^utf-8(-|$)/.test(spelling)) return "utf-8";
  return /^(latin-1|iso-8859-1|iso-latin-1)(-|$)/.test(spelling) ? "iso-8859-1" : name;
}

function endOfLine(bytes: Uint8Array, start: number): number {
  let end = start;
  while (end < bytes.length && bytes[end] !== LINE_FEED && bytes[end] !== CARRIAGE_RETURN) end++;
  return end;
}

function findCodingLine(bytes: Uint8Array): CodingLine | undefined {
  let start = 0;
  for (const line of [1, 2]) {
    const end = endOfLine(bytes, start);
    const text = stringFromUnits(bytes, start, end);
    const name = CODING_LINE.exec(text)?.[1];
    if (name !== undefined) return { encoding: normalizeEncoding(name), text, line };
    if (!BLANK_OR_COMMENT.test(text)) break;
    start = Math.min(bytes.length, end + (bytes[end] === CARRIAGE_RETURN && bytes[end + 1] === LINE_FEED ? 2 : 1));
  }
  return undefined;
}

function errorAt(message: string, filename: Str, line: number, text: string, start: number, end: number): PyException {
  const location = new PyTuple([filename, line, start, strFromText(text), line, end]);
  return makeError(PySyntaxError, strFromText(message), location);
}

function invalidUtf8Error(bytes: Uint8Array, position: number, filename: Str, isScript: boolean): PyException {
  const lenient = new TextDecoder();
  const linesBefore = lenient.decode(bytes.subarray(0, position)).split(/\r\n?|\n/);
  const [line, before] = [linesBefore.length, linesBefore.at(-1)!];
  const text = before + lenient.decode(bytes.subarray(position, endOfLine(bytes, position)));
  const column = [...before].length + 1;
  const message =
    `Non-UTF-8 code starting with '\\x${bytes[position].toString(16)}'${isScript ? ` in file ${textOf(filename)}` : ""} ` +
    `on line ${line}, but no encoding declared; ` +
    "see https://peps.python.org/pep-0263/ for details";
  return errorAt(message, filename, line, text, column, column);
}

function decodeAsUtf8(bytes: Uint8Array, filename: Str, isScript: boolean): string {
  try {
    return decodeUtf8(bytes, strictErrors).text;
  } catch (error) {
    throw error instanceof DecodeError ? invalidUtf8Error(bytes, error.fault.start, filename, isScript) : error;
  }
}

function decodeWithCodec(bytes: Uint8Array, encoding: string, filename: Str): string {
  const depth = thread.depth;
  try {
    return textOf(callMethod(new PyBytes(bytes), "decode", encoding) as Str);
  } catch (thrown) {
    const error = caught(thrown, depth);
    if (!error.type.isSubtypeOf(LookupError) && !error.type.isSubtypeOf(ValueError)) throw error;
    throw makeError(PySyntaxError, strOf(error), new PyTuple([filename, 0, -1, None]));
  }
}

/** Line ends are left as they are. Throws `SyntaxError`, whose message names the file only for the main script. */
export function decodeSource(source: Uint8Array, filename: Str, isScript = false): string {
  const hasMark = source[0] === 0xef && source[1] === 0xbb && source[2] === 0xbf;
  const bytes = hasMark ? source.subarray(3) : source;
  const name = typeof filename === "string" ? strFromText(filename) : filename;
  const coding = findCodingLine(bytes);
  if (coding === undefined || coding.encoding === "utf-8") return decodeAsUtf8(bytes, name, isScript);
  if (!hasMark) return decodeWithCodec(bytes, coding.encoding, name);
  throw errorAt(`encoding problem: ${coding.encoding} with BOM`, name, coding.line, coding.text, 0, coding.text.length);
}

/** As `decodeSource`, for the program that the command runs. CPython names the line of a null byte there. */
export function decodeScript(source: Uint8Array, filename: Str): string {
  const text = decodeSource(source, filename, true);
  const position = text.indexOf("\0");
  if (position < 0) return text;
  const lines = text.slice(0, position).split(/\r\n?|\n/);
  throw errorAt("source code cannot contain null bytes", filename, lines.length, lines.at(-1)!, 0, 0);
}
