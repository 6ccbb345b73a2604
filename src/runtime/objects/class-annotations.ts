/** `__annotate__` and `__annotations__` of classes. A name that the class body itself binds wins over the computed one. */
import {
  attributeError,
  call,
  getAttribute,
  isCallable,
  None,
  PyDict,
  type PyType,
  type TypeBuilder,
  typeError,
  typeName,
  typeOf,
  type Value,
} from "../core/index.ts";
import { checkMutable, storeInClass } from "./type-type.ts";

const FUNCTION_KEY = "__annotate_func__";
const CACHE_KEY = "__annotations_cache__";

function stored(type: PyType, name: string, fallbackName: string): Value | undefined {
  const value = type.dict.getName(name) ?? type.dict.getName(fallbackName);
  return value === undefined ? undefined : (typeOf(value).slots.descriptorGet?.(value, undefined, type) ?? value);
}

function annotationsOf(type: PyType): Value | undefined {
  if (!type.isHeapType) return undefined;
  const known = stored(type, "__annotations__", CACHE_KEY);
  if (known !== undefined) return known;
  const annotate = getAttribute(type, "__annotate__");
  const computed = isCallable(annotate) ? call(annotate, 1) : new PyDict();
  if (!(computed instanceof PyDict)) throw typeError(`__annotate__ returned non-dict of type '${typeName(computed)}'`);
  storeInClass(type, CACHE_KEY, computed);
  return computed;
}

function setAnnotations(type: PyType, value?: Value): void {
  const isInBody = checkMutable(type, "__annotations__").dict.has("__annotations__");
  if (!storeInClass(type, isInBody ? "__annotations__" : CACHE_KEY, value)) throw attributeError("__annotations__");
  for (const name of [FUNCTION_KEY, "__annotate__", ...(isInBody ? [CACHE_KEY] : [])])
    storeInClass(type, name, undefined);
}

function setAnnotate(type: PyType, value?: Value): void {
  if (value === undefined) throw typeError("cannot delete __annotate__ attribute");
  checkMutable(type, "__annotate__");
  if (value !== None && !isCallable(value)) throw typeError("__annotate__ must be callable or None");
  storeInClass(type, FUNCTION_KEY, value);
  if (value !== None) storeInClass(type, CACHE_KEY, undefined);
}

export function addClassAnnotations(builder: TypeBuilder<PyType>): void {
  builder.property("__annotations__", { get: annotationsOf, set: setAnnotations, delete: setAnnotations });
  builder.property("__annotate__", {
    get: (type) => (type.isHeapType ? (stored(type, "__annotate__", FUNCTION_KEY) ?? None) : undefined),
    set: setAnnotate,
    delete: setAnnotate,
  });
}
