/** Reading the arguments of the opcodes that push a number or a string. */
import { decodeLatin1, tryDecodeAscii } from "../../codecs/index.ts";
import {
  call,
  callMethod,
  getItem,
  type Int,
  importAttribute,
  intFromBytes,
  intType,
  overflowError,
  PyBytes,
  PyFloat,
  parseFloatText,
  readableBytes,
  reprText,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import type { Input } from "./input.ts";
import { unpicklingError } from "./state.ts";

export function decoded(bytes: Uint8Array, encoding: string, errors = "strict"): Value {
  return callMethod(new PyBytes(bytes), "decode", encoding, errors);
}

/** A line that must not be empty. */
export function readWord(input: Input): Uint8Array {
  const line = input.line();
  if (line.length === 0) throw unpicklingError("pickle data was truncated");
  return line;
}

function readText(input: Input): string {
  return decodeLatin1(readWord(input)).text;
}

function parseDecimal(text: string): Int {
  return intType.call(text) as Int;
}

export function readDecimal(input: Input): Int {
  return parseDecimal(readText(input));
}

export function readTextInt(input: Input): Value {
  const text = readText(input);
  return text === "00" || text === "01" ? text === "01" : parseDecimal(text);
}

export function readTextLong(input: Input): Int {
  return parseDecimal(readText(input).replace(/L$/, ""));
}

export function readLong(input: Input, width: 1 | 4): Int {
  const size = input.unsigned(width) | 0;
  if (size < 0) throw unpicklingError("LONG pickle has negative byte count");
  return size === 0 ? 0 : intFromBytes(input.take(size), true, true);
}

export function readTextFloat(input: Input): PyFloat {
  const text = readText(input);
  const value = parseFloatText(text);
  if (value === undefined) throw valueError(`could not convert string to float: ${reprText(text)}`);
  if (!Number.isFinite(value) && /\d/.test(text))
    throw overflowError(`value too large to convert to float: ${reprText(text)}`);
  return new PyFloat(value);
}

export function readStr(input: Input, width: 1 | 4 | 8): Value {
  const size = input.size(width, "BINUNICODE");
  const short = input.shortAscii(size);
  if (short !== undefined) return short;
  const bytes = input.take(size);
  return tryDecodeAscii(bytes) ?? decoded(bytes, "utf-8", "surrogatepass");
}

/** A Python 2 `str`, written as its repr. */
export function readQuotedBytes(input: Input): Uint8Array {
  const line = input.line();
  const quote = line[0];
  if (line.length < 2 || line[line.length - 1] !== quote || (quote !== 0x27 && quote !== 0x22)) {
    throw unpicklingError("the STRING opcode argument must be quoted");
  }
  return readableBytes(getItem(call(importAttribute("_codecs", "escape_decode"), new PyBytes(line.slice(1, -1))), 0));
}

/** A Python 2 `str`, written with its length. */
export function readCountedBytes(input: Input, width: 1 | 4): Uint8Array {
  const size = input.unsigned(width) | 0;
  if (size < 0) throw unpicklingError("BINSTRING pickle has negative byte count");
  return input.take(size);
}
