/** What generated code calls to make functions and strings, and for a few statements with no better home. */
import {
  call,
  compare,
  FunctionDetails,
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
import { sysValue } from "../system/state.ts";
import { asciiOf } from "../text/index.ts";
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

/** Concatenation would leave a tree of the pieces, which takes several times the memory of the text. */
export function joinFields(parts: Str[]): Str {
  if (parts.length < 3) return joinStrs(parts);
  for (let i = 0; i < parts.length; i++) if (typeof parts[i] !== "string") return joinStrs(parts);
  return parts.join("");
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
