/** The `str` type: its operators and its constructor. */
import { shortcutCalls } from "../containers/support.ts";
import {
  arg,
  type CompareOperator,
  comparePrimitives,
  comparisons,
  exactStr,
  hashText,
  implementType,
  instantiate,
  isBytesLike,
  isStr,
  NotImplemented,
  PyStr,
  type PyType,
  readableBytes,
  type Str,
  strOf,
  strType,
  textOf,
  typeError,
  typeName,
  type Value,
} from "../core/index.ts";
import { concatStrs, orderStrs, repeatStr, strGetItem, strLength, strsEqual } from "./indexing.ts";
import { formatPercent } from "./percent-format.ts";
import { strRepr } from "./quoting.ts";
import { strContains } from "./searching.ts";
import { iterateStr } from "./str-iterator.ts";
import { declareStrMethods } from "./str-methods.ts";
import { decodeBytes } from "./transcoding.ts";

function compareStr(self: Str, other: Value, operator: CompareOperator): Value {
  if (!isStr(other)) return NotImplemented;
  if (operator === "eq" || operator === "ne") return strsEqual(self, other) === (operator === "eq");
  return comparePrimitives(orderStrs(self, other), 0, operator);
}

function convertToStr(object: Value | undefined, encoding: string | undefined, errors: string | undefined): Str {
  if (object === undefined) return "";
  if (encoding === undefined && errors === undefined)
    return typeof object === "number" ? String(object) : strOf(object);
  if (isStr(object)) throw typeError("decoding str is not supported");
  if (!isBytesLike(object)) throw typeError(`decoding to str: need a bytes-like object, ${typeName(object)} found`);
  return decodeBytes(readableBytes(object), encoding, errors);
}

function asInstanceOf(type: PyType, value: Str): Str {
  if (type === strType) return value;
  return instantiate(type, PyStr, textOf(value), typeof value === "string" ? undefined : value.points);
}

implementType<Str>(strType, {
  doc:
    "str(object='') -> str\nstr(bytes_or_buffer[, encoding[, errors]]) -> str\n\n" +
    "An immutable sequence of Unicode code points. With an encoding or an error\n" +
    "handler, decodes a bytes-like object; otherwise gives the text of any object.",
  subclassable: true,
  matchesSelf: true,
  slots: {
    repr: (self) => strRepr(self),
    str: (self) => exactStr(self),
    hash: (self) => hashText(textOf(self)),
    ...comparisons(compareStr),
    iter: (self) => iterateStr(self),
    length: (self) => strLength(self),
    contains: (self, item) => strContains(self, item),
    getItem: (self, key) => strGetItem(self, key),
    repeat: (self, count) => repeatStr(self, count),
    concat(self, other) {
      if (!isStr(other)) throw typeError(`can only concatenate str (not "${typeName(other)}") to str`);
      return concatStrs(self, other);
    },
    mod: (self, operand) => formatPercent(self, operand),
    rmod: (self, template) => (isStr(template) ? formatPercent(template, self) : NotImplemented),
  },
  members(type) {
    const name = arg.optional(arg.name);
    type.new("(object=?, encoding=?, errors=?)", [arg.maybe, name, name], (subtype, object, encoding, errors) =>
      asInstanceOf(subtype, convertToStr(object, encoding, errors)),
    );
    strType.textSignature = undefined;
    declareStrMethods(type);
  },
});

shortcutCalls(strType, (object, encoding) =>
  encoding === undefined ? convertToStr(object, undefined, undefined) : undefined,
);
