/** Converters check one argument of a built-in and give it the JavaScript type that the body wants. */
import { readableBytes, writableBytes } from "./buffer.ts";
import { isInstance, strType, typeName } from "./builtin-types.ts";
import { toFloat, toIndex, toSize } from "./convert.ts";
import type { PyDict } from "./dict.ts";
import { overflowError, typeError, valueError } from "./errors.ts";
import { isTrue } from "./protocols.ts";
import { isStr, textOf } from "./strings.ts";
import type { Layout, PyType } from "./type.ts";
import { type Int, type KeywordNames, None, type PyException, type PyObject, type Str, type Value } from "./values.ts";

/** `label` names the argument for messages, as in "split() argument 'sep'". */
export type Converter<T> = (value: Value, label: string) => T;

export type Converted<Converters extends readonly Converter<unknown>[]> = {
  -readonly [Index in keyof Converters]: ReturnType<Converters[Index]>;
};

export function wrongArgument(label: string, expected: string, value: Value): PyException {
  return typeError(`${label} must be ${expected}, not ${value === None ? "None" : typeName(value)}`);
}

function unchanged(value: Value): Value {
  return value;
}

/** Marks a position in a converter list for the type checker; the binder supplies the value itself. */
function placeholder<T>(): Converter<T> {
  return unchanged as unknown as Converter<T>;
}

function str(value: Value, label: string): Str {
  if (!isStr(value)) throw wrongArgument(label, "str", value);
  return value;
}

export const arg = {
  any: unchanged,
  /** Any value, or `undefined` for an omitted `name=?`. */
  maybe: unchanged as Converter<Value | undefined>,
  str,
  /** A `str` as JavaScript text. Pass it through `strFromText` before handing it back to Python. */
  text: (value: Value, label: string): string => textOf(str(value, label)),
  /** Text that CPython would pass on as a C string. */
  name: (value: Value, label: string): string => {
    const text = textOf(str(value, label));
    // Encoding refuses lone surrogates.
    if (typeof value !== "string") (strType.lookup("encode") as PyObject).call(value);
    if (text.includes("\0")) throw valueError("embedded null character");
    return text;
  },
  /** An int of any size, through `__index__`. */
  int: (value: Value): Int => toIndex(value),
  /** A C `Py_ssize_t`: rounded beyond 2**53, an `OverflowError` beyond 64 bits. */
  size: (value: Value): number => toSize(value, "Python int too large to convert to C ssize_t"),
  int32: (value: Value): number => {
    const int = toIndex(value);
    if (typeof int === "number" && (int | 0) === int) return int;
    throw overflowError("Python int too large to convert to C int");
  },
  float: (value: Value): number => toFloat(value),
  bool: (value: Value): boolean => isTrue(value),
  /** The memory of a bytes-like object, not a copy: valid until Python code next runs. */
  bytes: (value: Value): Uint8Array => readableBytes(value),
  writableBytes: (value: Value, label: string): Uint8Array => writableBytes(value, label),

  instance<T extends PyObject>(type: PyType, _layout: Layout<T>): Converter<T> {
    return (value, label) => {
      if (!isInstance(value, type)) throw wrongArgument(label, type.displayName, value);
      return value as T;
    };
  },
  /** For `name=?`: an omitted argument arrives as `undefined`. */
  optional<T>(convert: Converter<T>): Converter<T | undefined> {
    return convert;
  },
  /** For `name=None`: `None` arrives as `undefined`. */
  orNone<T>(convert: Converter<T>): Converter<T | undefined> {
    return (value, label) => (value === None ? undefined : convert(value, label));
  },

  /** For `*args`, in its place among the parameters. */
  rest: placeholder<Value[]>(),
  /** For `**kwargs`. */
  restKeywords: placeholder<PyDict>(),
  /** In place of the whole list: the body takes the call as it came, to pass it on or to read it itself. */
  vector: [placeholder<Value[]>(), placeholder<KeywordNames>()] as const,
};
