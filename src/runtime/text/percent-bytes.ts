/** `%` for `bytes` and `bytearray`. */
import { decodeLatin1 } from "../../codecs/index.ts";
import { PyByteArray } from "../binary/byte-array.ts";
import { bytesFromLatin1 } from "../binary/raw.ts";
import { callBytesMethod, copyOfBytesLike } from "../binary/sources.ts";
import {
  Exception,
  hasIndex,
  isBytesLike,
  isStr,
  overflowError,
  PyBytes,
  PyTypeError,
  suppress,
  textOf,
  toFloat,
  toIndex,
  typeError,
  typeName,
  type Value,
} from "../core/index.ts";
import { formatPercent, type PercentDialect, qualifiedTypeName } from "./percent-format.ts";
import { asciiOf } from "./quoting.ts";

function isByteString(value: Value): value is PyBytes | PyByteArray {
  return value instanceof PyBytes || value instanceof PyByteArray;
}

function byteOf(value: Value): number {
  const complaint = "%c requires an integer in range(256) or a single byte, not";
  if (isByteString(value)) {
    if (value.bytes.length === 1) return value.bytes[0];
    const kind = value instanceof PyBytes ? "bytes" : "bytearray";
    throw typeError(`${complaint} a ${kind} object of length ${value.bytes.length}`);
  }
  const byte = hasIndex(value) ? suppress(PyTypeError, () => toIndex(value)) : undefined;
  if (byte === undefined) throw typeError(`${complaint} ${qualifiedTypeName(value)}`);
  if (byte < 0 || byte > 0xff) throw overflowError("%c arg not in range(256)");
  return Number(byte);
}

function bytesOf(value: Value): Uint8Array {
  const bytes = isByteString(value) ? value.bytes : callBytesMethod(value)?.bytes;
  if (bytes !== undefined) return bytes;
  if (isBytesLike(value)) return copyOfBytesLike(value);
  throw typeError(`%b requires a bytes-like object, or an object that implements __bytes__, not '${typeName(value)}'`);
}

const BYTES_DIALECT: PercentDialect = {
  name: "bytes",
  text(conversion, value) {
    if (conversion === "s" || conversion === "b") return decodeLatin1(bytesOf(value)).text;
    if (conversion === "r" || conversion === "a") return asciiOf(value);
    return conversion === "c" ? String.fromCharCode(byteOf(value)) : undefined;
  },
  float(value) {
    const float = suppress(Exception, () => toFloat(value));
    if (float === undefined) throw typeError(`float argument required, not ${typeName(value)}`);
    return float;
  },
  key: (name) => new PyBytes(bytesFromLatin1(textOf(name))),
  isText: (value) => isStr(value) || isByteString(value),
};

export function formatBytesPercent(template: Uint8Array, operand: Value): Uint8Array {
  return bytesFromLatin1(textOf(formatPercent(decodeLatin1(template).text, operand, BYTES_DIALECT)));
}
