/** Writing the values that hold no others, each in the shortest form that the protocol has. */
import { isAscii } from "../../codecs/index.ts";
import {
  callMethod,
  codePointsOf,
  floatRepr,
  type Int,
  intBitLength,
  intInvert,
  intRepr,
  intToBytes,
  overflowError,
  readableBytes,
  type Str,
  type Value,
} from "../../runtime/index.ts";
import { Op } from "./format.ts";
import { FRAME_TARGET, type Output } from "./output.ts";

export function saveBool(output: Output, protocol: number, value: boolean): void {
  if (protocol >= 2) output.byte(value ? Op.NEWTRUE : Op.NEWFALSE);
  else output.line(Op.INT, value ? "01" : "00");
}

export function saveInt(output: Output, protocol: number, value: Int): void {
  if (typeof value !== "number" || (value | 0) !== value) saveLong(output, protocol, value);
  else if (protocol === 0) output.line(Op.INT, String(value));
  else if (value < 0 || value > 0xffff) output.operation(Op.BININT, value, 4);
  else if (value > 0xff) output.operation(Op.BININT2, value, 2);
  else output.operation(Op.BININT1, value, 1);
}

function saveLong(output: Output, protocol: number, value: Int): void {
  if (protocol < 2) {
    output.line(Op.LONG, `${intRepr(value)}L`);
    return;
  }
  const size = (intBitLength(value < 0 ? intInvert(value) : value) >> 3) + 1;
  if (size < 256) output.operation(Op.LONG1, size, 1);
  else output.operation(Op.LONG4, size, 4);
  output.raw(intToBytes(value, size, true));
}

export function saveFloat(output: Output, protocol: number, value: number): void {
  if (protocol === 0) output.line(Op.FLOAT, floatRepr(value));
  else output.float(value);
}

export function encoded(text: Value, encoding: string, errors = "strict"): Uint8Array {
  return readableBytes(callMethod(text, "encode", encoding, errors));
}

export function saveStr(output: Output, protocol: number, value: Str): void {
  if (protocol === 0) {
    saveStrAsLine(output, value);
  } else if (typeof value === "string" && value.length < FRAME_TARGET && isAscii(value)) {
    if (protocol >= 4 && value.length < 256) output.operation(Op.SHORT_BINUNICODE, value.length, 1);
    else output.operation(Op.BINUNICODE, value.length, 4);
    output.ascii(value);
  } else {
    const bytes = encoded(value, "utf-8", "surrogatepass");
    if (protocol >= 4 && bytes.length < 256) output.payload(Op.SHORT_BINUNICODE, 1, bytes);
    else output.payload(Op.BINUNICODE, 4, bytes);
  }
}

/** NUL, the line ends, DOS's end of file, and the backslash. */
const ESCAPED = [0x00, 0x0a, 0x0d, 0x1a, 0x5c];

function saveStrAsLine(output: Output, value: Str): void {
  output.byte(Op.UNICODE);
  for (const point of codePointsOf(value)) {
    if (point > 0xffff) output.ascii(`\\U${point.toString(16).padStart(8, "0")}`);
    else if (point > 0xff || ESCAPED.includes(point)) output.ascii(`\\u${point.toString(16).padStart(4, "0")}`);
    else output.byte(point);
  }
  output.byte(0x0a);
}

/** For protocol 3 and later. */
export function saveBytes(output: Output, protocol: number, bytes: Uint8Array, owner: Value): void {
  if (bytes.length < 256) output.payload(Op.SHORT_BINBYTES, 1, bytes);
  else if (bytes.length < 2 ** 32) output.payload(Op.BINBYTES, 4, bytes, owner);
  else if (protocol >= 4) output.payload(Op.BINBYTES8, 8, bytes, owner);
  else throw overflowError("serializing a bytes object larger than 4 GiB requires pickle protocol 4 or higher");
}
