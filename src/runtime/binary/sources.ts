/** Turning Python values into bytes, as the constructors do. */
import { ByteWriter } from "../../codecs/index.ts";
import {
  bytesType,
  callSpecial,
  directItems,
  getBuffer,
  hasIndex,
  isBytesLike,
  isStr,
  iterate,
  PyBytes,
  PyTypeError,
  suppress,
  toIndex,
  toSize,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../core/index.ts";
import { encodeText } from "../text/transcoding.ts";
import { PyByteArray } from "./byte-array.ts";
import { allocate, checkSizeFits, NO_BYTES } from "./raw.ts";
import { copyOfBuffer } from "./strides.ts";

export type BinaryTypeName = "bytes" | "bytearray";

export function toByte(value: Value, subject = "byte"): number {
  const int = toIndex(value);
  if (int < 0 || int > 255) throw valueError(`${subject} must be in range(0, 256)`);
  return int as number;
}

/** A copy of a bytes-like object's content, contiguous or not. */
export function copyOfBytesLike(source: Value): Uint8Array {
  const view = getBuffer(source);
  try {
    return copyOfBuffer(view);
  } finally {
    view.release?.();
  }
}

/** The bytes of an iterable of ints, or `undefined` if it is not iterable. */
export function collectBytes(source: Value, subject = "byte"): Uint8Array | undefined {
  const items = directItems(source);
  if (items?.every((item) => typeof item === "number")) {
    const bytes = new Uint8Array(items.length);
    for (let i = 0; i < items.length; i++) bytes[i] = toByte(items[i], subject);
    return bytes;
  }
  const iterator = suppress(PyTypeError, () => iterate(source));
  if (iterator === undefined) return undefined;
  const output = new ByteWriter(64);
  for (let item = iterator.next(); item !== undefined; item = iterator.next()) output.write(toByte(item, subject));
  return output.finish();
}

/** A copy of a buffer or of an iterable of ints. */
export function copyOfSource(source: Value, target: BinaryTypeName): Uint8Array {
  if (isBytesLike(source)) return copyOfBytesLike(source);
  const bytes = isStr(source) ? undefined : collectBytes(source, target === "bytes" ? "bytes" : "byte");
  if (bytes === undefined) throw typeError(`cannot convert '${typeName(source)}' object to ${target}`);
  return bytes;
}

export function callBytesMethod(source: Value): PyBytes | undefined {
  if (source instanceof PyBytes && source.type === bytesType) return source;
  const result = callSpecial(source, "__bytes__");
  if (result === undefined || result instanceof PyBytes) return result;
  throw typeError(`__bytes__ returned non-bytes (type ${typeName(result)})`);
}

/** As `bytes(value)`, except that an int is no size: through `__bytes__`, a buffer or an iterable of ints. */
export function bytesFromObject(value: Value): PyBytes {
  return callBytesMethod(value) ?? new PyBytes(copyOfSource(value, "bytes"));
}

/** A new array from the arguments of `bytes(...)` or `bytearray(...)`. */
export function constructBytes(
  target: BinaryTypeName,
  source: Value | undefined,
  encoding: string | undefined,
  errors: string | undefined,
): Uint8Array {
  if (isStr(source)) {
    if (encoding === undefined) throw typeError("string argument without an encoding");
    return encodeText(source, encoding, errors).slice();
  }
  if (encoding !== undefined) throw typeError("encoding without a string argument");
  if (errors !== undefined) throw typeError("errors without a string argument");
  if (source === undefined) return NO_BYTES;
  if (source instanceof PyByteArray && !source.type.isHeapType) return source.copyOfBytes();
  const size = hasIndex(source) ? suppress(PyTypeError, () => toSize(source)) : undefined;
  if (size === undefined) return copyOfSource(source, target);
  if (size < 0) throw valueError("negative count");
  if (target === "bytes") checkSizeFits(size, "byte string is too large");
  return allocate(size);
}
