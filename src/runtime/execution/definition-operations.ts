/** What generated code calls to make functions and strings, and for a few statements with no better home. */

import {
  call,
  compare,
  FunctionDetails,
  formatValue,
  isExactFloat,
  isStr,
  isTrue,
  joinStrs,
  makeError,
  NativeFunction,
  NotImplementedError,
  type PyCell,
  type PyFrame,
  type PyFunction,
  type PyObject,
  PyTuple,
  repr,
  runtimeError,
  type Str,
  strOf,
  type Value,
} from "../core/index.ts";
import { formatFloat, formatInt } from "../numbers/format.ts";
import { parseFormatSpec } from "../numbers/format-spec.ts";
import { sysValue } from "../system/state.ts";
import { asciiOf } from "../text/index.ts";
import { formatStr } from "../text/layout.ts";
import { makeTemplate } from "../typing/template.ts";
import { buildDict } from "./collection-operations.ts";
import { type Link, newFunction } from "./link.ts";

export function makeFunction(link: Link, index: number, closure: readonly PyCell[]): PyFunction {
  return newFunction(link.child(index), closure);
}

export function setDefaults(positional: Value[] | undefined, keywords: Value[] | undefined, made: PyFunction): Value {
  made.defaults = positional && new PyTuple(positional);
  made.keywordDefaults = keywords && buildDict(keywords);
  return made;
}

export function detailsOf(made: PyFunction): FunctionDetails {
  made.details ??= new FunctionDetails();
  return made.details;
}

export function setAnnotate(made: PyFunction, annotate: Value): Value {
  detailsOf(made).annotate = annotate;
  return made;
}

export function setTypeParameters(made: PyFunction, parameters: PyTuple): Value {
  detailsOf(made).typeParameters = parameters;
  return made;
}

/** Compiled annotations serve the formats up to `VALUE_WITH_FAKE_GLOBALS`; `annotationlib` derives the rest. */
export function checkAnnotationFormat(format: Value): void {
  if (isTrue(compare(format, 2, "gt"))) throw makeError(NotImplementedError);
}

/** The engine copies a shorter concatenation at once. */
const SHORTEST_TREE = 13;

/** Concatenation would leave a tree of the pieces, which takes several times the memory of the text. */
export function joinFields(parts: Str[]): Str {
  if (parts.length < 3) return joinStrs(parts);
  let length = 0;
  for (let i = 0; i < parts.length; i++) {
    const part = parts[i];
    if (typeof part !== "string") return joinStrs(parts);
    length += part.length;
  }
  return length < SHORTEST_TREE ? joinStrs(parts) : parts.join("");
}

/** `format(value, spec)`, going straight to the built-in types' own ways. */
export function formatField(value: Value, spec: Str): Str {
  if (spec === "" || typeof spec !== "string") return formatValue(value, spec);
  if (typeof value === "string") return formatStr(value, spec);
  if (typeof value === "number") return formatInt(value, parseFormatSpec(spec, value, "d", ">"));
  if (isExactFloat(value)) return formatFloat(value.value, parseFormatSpec(spec, value, "", ">"), value);
  return formatValue(value, spec);
}

export function convertField(value: Value, conversion: string): Str {
  if (conversion === "s") return strOf(value);
  return conversion === "r" ? repr(value) : asciiOf(value);
}

/** From text and interpolations in any order; a template has text before, between and after. */
export function buildTemplate(parts: Value[]): Value {
  const strings: Value[] = [""];
  const interpolations: Value[] = [];
  for (const part of parts) {
    if (isStr(part)) {
      strings[strings.length - 1] = part;
    } else {
      interpolations.push(part);
      strings.push("");
    }
  }
  return makeTemplate(strings, interpolations);
}

export function display(value: Value): void {
  const hook = sysValue("displayhook");
  if (hook === undefined) throw runtimeError("lost sys.displayhook");
  call(hook, value);
}

export function releaseTemporary(maker: Value, object: Value, methodName: string, result: Value): void {
  if (maker instanceof NativeFunction && maker.freshResult) (object as PyObject).releaseTemporary?.(methodName, result);
}

export function hotLoop(frame: PyFrame, index: number): unknown {
  return (frame.linked as Link).hotLoop(frame, index);
}

/** Called only so that its arguments overwrite whatever the caller's registers held. */
export function ignore(): void {}
