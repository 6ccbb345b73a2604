/** Tcl's text is UTF-8, but for a null character, which takes two bytes, and astral ones, which may come as pairs. */
import {
  decodeBytes,
  encodeText,
  isStr,
  type PyBytes,
  type Str,
  textOf,
  type Value,
  valueError,
  wrongArgument,
} from "../../runtime/index.ts";
import { type Address, Slot, tcl } from "./library.ts";

const NULL_CHARACTER = [0xc0, 0x80];
const SURROGATE_LEAD = 0xed;

const length = new Slot();

export function encodeTcl(text: Str): Uint8Array {
  if (typeof text === "string" && !text.includes("\0")) return encodeText(text);
  const bytes = encodeText(text, "utf-8", "surrogateescape");
  return bytes.includes(0) ? Uint8Array.from([...bytes].flatMap((byte) => byte || NULL_CHARACTER)) : bytes;
}

/** The surrogate whose three bytes start here, or 0. */
function surrogateAt(bytes: Uint8Array, at: number): number {
  const isSurrogate = bytes[at] === SURROGATE_LEAD && bytes[at + 1] >> 5 === 0b101 && bytes[at + 2] >> 6 === 0b10;
  return isSurrogate ? 0xd000 | ((bytes[at + 1] & 0x3f) << 6) | (bytes[at + 2] & 0x3f) : 0;
}

function toStandardUtf8(bytes: Uint8Array): Uint8Array {
  const result: number[] = [];
  for (let at = 0; at < bytes.length; ) {
    const [high, low] = [surrogateAt(bytes, at), surrogateAt(bytes, at + 3)];
    if (high !== 0 && high < 0xdc00 && low >= 0xdc00) {
      result.push(...new TextEncoder().encode(String.fromCharCode(high, low)));
      at += 6;
    } else if (bytes[at] === NULL_CHARACTER[0] && bytes[at + 1] === NULL_CHARACTER[1]) {
      result.push(0);
      at += 2;
    } else {
      result.push(bytes[at++]);
    }
  }
  return Uint8Array.from(result);
}

export function stringOf(object: Address): Str {
  const bytes = tcl().library.read(tcl().GetStringFromObj(object, length.bytes), length.int);
  const isPlain = !bytes.includes(NULL_CHARACTER[0]) && !bytes.includes(SURROGATE_LEAD);
  return decodeBytes(isPlain ? bytes : toStandardUtf8(bytes), "utf-8", "surrogateescape");
}

/** The bytes with a null after them, in memory that does not move. */
export function terminated(bytes: Uint8Array): Uint8Array {
  const result = new Uint8Array(new ArrayBuffer(bytes.length + 1));
  result.set(bytes);
  return result;
}

/** A `str`, as a C string. */
export function cString(value: Value, label = ""): Uint8Array {
  if (!isStr(value)) throw wrongArgument(label, "str", value);
  const bytes = encodeText(value);
  if (textOf(value).includes("\0")) throw valueError("embedded null character");
  return terminated(bytes);
}

export function bytesAsCString(value: PyBytes): Uint8Array {
  if (value.bytes.includes(0)) throw valueError("embedded null byte");
  return terminated(value.bytes);
}
