/** JavaScript values entering Python. Data is copied, cycles included; anything else is wrapped. */
import {
  None,
  newSet,
  normalizeInt,
  PyBytes,
  PyDict,
  PyFloat,
  PyList,
  PyTuple,
  strFromText,
  typeError,
  type Value,
} from "../runtime/index.ts";
import { dateToPython } from "./foreign/dates.ts";
import { ForeignDict, wrapForeign } from "./foreign/wrap.ts";
import { Handle } from "./handles.ts";
import { isArrayBuffer, isBytes, isDate, isMap, isPlainObject, isSet } from "./kinds.ts";
import { Float, Keywords } from "./markers.ts";
import { hasProtocol } from "./protocols.ts";
import { proxiedValue } from "./proxies.ts";

type Copies = Map<object, Value>;

export function toPython(value: unknown, copies?: Copies): Value {
  switch (typeof value) {
    case "undefined":
      return None;
    case "boolean":
      return value;
    case "number":
      return Number.isSafeInteger(value) && !Object.is(value, -0) ? value : new PyFloat(value);
    case "bigint":
      return normalizeInt(value);
    case "string":
      return strFromText(value);
    case "symbol":
      throw typeError("a JavaScript symbol cannot enter Python");
    default:
      if (value === null) return None;
      return (
        proxiedValue(value as object) ??
        copies?.get(value as object) ??
        convertObject(value as object, copies ?? new Map())
      );
  }
}

function convertObject(value: object, copies: Copies): Value {
  if (value instanceof Float) return new PyFloat(value.value);
  if (value instanceof Handle) return value.pythonObject();
  if (value instanceof Keywords) throw typeError("kwargs() must be the last argument of a call");
  if (isBytes(value)) return new PyBytes(new Uint8Array(value));
  if (Array.isArray(value)) {
    const list = new PyList([]);
    copies.set(value, list);
    for (const item of value) list.items.push(toPython(item, copies));
    return list;
  }
  if (isPlainObject(value) && value !== globalThis) {
    return toDict(hasProtocol(value) ? new ForeignDict(value) : new PyDict(), value, Object.entries(value), copies);
  }
  if (isArrayBuffer(value)) return new PyBytes(new Uint8Array(value.slice(0)));
  if (isSet(value)) return newSet([...value].map((item) => toKey(item, copies)));
  if (isMap(value)) return toDict(new PyDict(), value, value, copies);
  return isDate(value) ? dateToPython(value) : wrapForeign(value);
}

/** Where a list could not be, an array is a tuple. */
function toKey(value: unknown, copies: Copies): Value {
  return Array.isArray(value) ? new PyTuple(value.map((item) => toKey(item, copies))) : toPython(value, copies);
}

function toDict(dict: PyDict, source: object, entries: Iterable<[unknown, unknown]>, copies: Copies): PyDict {
  copies.set(source, dict);
  for (const [key, item] of entries) dict.set(toKey(key, copies), toPython(item, copies));
  return dict;
}

/** The arguments of a call from JavaScript, as a vector. */
export function argumentsToPython(args: readonly unknown[]): [Value[], string[]] {
  const last = args.at(-1);
  const keywords = last instanceof Keywords ? last.values : undefined;
  const copies: Copies = new Map();
  const values = keywords ? [...args.slice(0, -1), ...Object.values(keywords)] : args;
  return [values.map((value) => toPython(value, copies)), Object.keys(keywords ?? {})];
}
