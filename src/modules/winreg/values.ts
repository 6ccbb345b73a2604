/** Between Python's values and the registry's. */
import { bytesOf, wideBytes, wideText } from "../../host/index.ts";
import {
  intValue,
  isStr,
  None,
  normalizeInt,
  overflowError,
  PyBytes,
  PyList,
  readableBytes,
  strFromText,
  textOf,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import type { Data } from "./registry.ts";

// biome-ignore format: a table
export const TYPES = {
  REG_NONE: 0, REG_SZ: 1, REG_EXPAND_SZ: 2, REG_BINARY: 3, REG_DWORD: 4, REG_DWORD_LITTLE_ENDIAN: 4,
  REG_DWORD_BIG_ENDIAN: 5, REG_LINK: 6, REG_MULTI_SZ: 7, REG_RESOURCE_LIST: 8, REG_FULL_RESOURCE_DESCRIPTOR: 9,
  REG_RESOURCE_REQUIREMENTS_LIST: 10, REG_QWORD: 11, REG_QWORD_LITTLE_ENDIAN: 11,
};

const { REG_SZ, REG_EXPAND_SZ, REG_DWORD, REG_QWORD, REG_MULTI_SZ } = TYPES;

export function fromRegistry({ type, bytes }: Data): Value {
  if (type === REG_SZ || type === REG_EXPAND_SZ) return strFromText(wideText(bytes));
  if (type === REG_DWORD || type === REG_QWORD) {
    const number = new BigUint64Array(1);
    bytesOf(number).set(bytes.subarray(0, type === REG_DWORD ? 4 : 8));
    return normalizeInt(number[0]);
  }
  if (type !== REG_MULTI_SZ) return bytes.length === 0 ? None : new PyBytes(bytes);
  // Each string ends in a null, and so does the list.
  const text = wideText(bytes, bytes.length >> 1).replace(/\0$/, "");
  return new PyList(text === "" ? [] : text.replace(/\0$/, "").split("\0").map(strFromText));
}

function unconvertible(): never {
  throw valueError("Could not convert the data to the specified type.");
}

function textFrom(value: Value): string {
  return isStr(value) ? textOf(value) : unconvertible();
}

function numberBytes(value: Value, size: number): Uint8Array {
  const number = BigInt(value === None ? 0 : (intValue(value) ?? unconvertible()));
  if (number < 0n) throw overflowError("can't convert negative value to unsigned int");
  if (number >= 2n ** BigInt(size * 8)) throw overflowError("Python int too large to convert to C unsigned long");
  return bytesOf(BigUint64Array.of(number)).subarray(0, size);
}

export function toRegistry(type: number, value: Value): Uint8Array {
  if (type === REG_DWORD || type === REG_QWORD) return numberBytes(value, type === REG_DWORD ? 4 : 8);
  if (type === REG_SZ || type === REG_EXPAND_SZ) return wideBytes(value === None ? "" : textFrom(value));
  if (type !== REG_MULTI_SZ) return value === None ? new Uint8Array(0) : readableBytes(value);
  const items = value === None ? [] : value instanceof PyList ? value.items : unconvertible();
  return wideBytes(items.map((item) => `${textFrom(item)}\0`).join(""));
}
