/** Python values leaving for JavaScript. Data is copied, cycles included; anything else becomes a proxy. */
import {
  Coroutine,
  isStr,
  None,
  PyByteArray,
  PyBytes,
  PyDict,
  PyFloat,
  PyInt,
  PyList,
  PySet,
  PyStr,
  PyTuple,
  readableBytes,
  textOf,
  tick,
  type Value,
} from "../runtime/index.ts";
import { promiseOf } from "./awaiting.ts";
import { Foreign } from "./foreign/base.ts";
import { dateBehind } from "./foreign/dates.ts";
import { HandleObject } from "./handles.ts";
import { proxyOf } from "./proxies.ts";
import type { PythonValue } from "./types.ts";

type Copies = Map<object, unknown>;

export function fromPython(value: Value, copies?: Copies): PythonValue {
  if (typeof value !== "object") return value;
  if (value === None) return null;
  if (value instanceof PyFloat || value instanceof PyInt) return value.value;
  if (value instanceof PyStr) return value.text;
  if (value instanceof Foreign) return value.target;
  if (value instanceof HandleObject) return value.handle;
  if (value instanceof PyBytes || value instanceof PyByteArray) return readableBytes(value).slice();
  tick();
  if (copies?.has(value)) return copies.get(value);
  if (value instanceof PyList || value instanceof PyTuple) return copyItems(value, copies ?? new Map());
  if (value instanceof PyDict) return copyDict(value, copies ?? new Map());
  if (value instanceof PySet) return new Set(value.toArray().map((item) => fromPython(item, copies)));
  return value instanceof Coroutine ? promiseOf(value) : (dateBehind(value) ?? proxyOf(value));
}

function copyItems(sequence: PyList | PyTuple, copies: Copies): unknown[] {
  const array: unknown[] = [];
  copies.set(sequence, array);
  for (const item of sequence.items) array.push(fromPython(item, copies));
  return array;
}

function copyDict(dict: PyDict, copies: Copies): object {
  if (!dict.keys.every((key) => key === undefined || isStr(key))) {
    const map = new Map<unknown, unknown>();
    copies.set(dict, map);
    dict.forEach((key, item) => {
      map.set(fromPython(key, copies), fromPython(item, copies));
    });
    return map;
  }
  const object = {};
  copies.set(dict, object);
  // Defining, unlike assigning, treats `__proto__` as any other key.
  dict.forEach((key, item) => {
    const value = fromPython(item, copies);
    Object.defineProperty(object, textOf(key as PyStr), {
      value,
      writable: true,
      enumerable: true,
      configurable: true,
    });
  });
  return object;
}
