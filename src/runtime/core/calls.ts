/** Calling Python values from native code. */
import { getAttribute } from "./attributes.ts";
import { typeName, typeOf } from "./builtin-types.ts";
import { PyFunction } from "./code.ts";
import { PyDict } from "./dict.ts";
import { typeError } from "./errors.ts";
import { NativeMethod } from "./native-function.ts";
import { isStr, textOf } from "./strings.ts";
import type { ClassAttribute, PyType } from "./type.ts";
import { type KeywordNames, NO_KEYWORDS, PyMethod, type PyObject, type Value } from "./values.ts";

export function isCallable(value: Value): boolean {
  return typeof value === "object" && value.type.slots.call !== undefined;
}

/** Any object can be asked to `call`, and refuses by itself. This refuses for the other values. */
export function asCallee(value: Value): PyObject {
  if (typeof value !== "object") throw typeError(`'${typeName(value)}' object is not callable`);
  return value;
}

/** For a few arguments. A list whose length the program chose goes through `callVector`. */
export function call(callee: Value, ...args: Value[]): Value {
  return asCallee(callee).call(...args);
}

export function callVector(callee: Value, args: Value[], names: KeywordNames = NO_KEYWORDS): Value {
  const target = asCallee(callee);
  if (names.length > 0 || args.length > 3) return target.callVector(args, names);
  // The positional entry of a hot function needs no binding.
  if (args.length <= 1) return args.length === 0 ? target.call() : target.call(args[0]);
  return args.length === 2 ? target.call(args[0], args[1]) : target.call(args[0], args[1], args[2]);
}

/** `callee(*args, **keywords)`. */
export function callWithKeywords(callee: Value, args: readonly Value[], keywords: PyDict | undefined): Value {
  const all = args.slice();
  const names: string[] = [];
  keywords?.forEach((key, value) => {
    if (!isStr(key)) throw typeError("keywords must be strings");
    names.push(textOf(key));
    all.push(value);
  });
  return callVector(callee, all, names);
}

/** The positional part of a vector call. */
export function positionalsOf(args: Value[], names: KeywordNames): Value[] {
  return names.length === 0 ? args : args.slice(0, args.length - names.length);
}

/** The keyword part of a vector call. */
export function keywordsOf(args: Value[], names: KeywordNames): PyDict {
  const keywords = new PyDict();
  const start = args.length - names.length;
  for (let i = 0; i < names.length; i++) keywords.setName(names[i], args[start + i]);
  return keywords;
}

/** `object.name(...args)`. */
export function callMethod(object: Value, name: string, ...args: Value[]): Value {
  return asCallee(getAttribute(object, name)).call(...args);
}

/** Whether binding the value to an instance only puts the instance before the arguments. */
export function isPlainMethod(value: Value | undefined): value is PyFunction | NativeMethod {
  return value instanceof PyFunction || value instanceof NativeMethod;
}

/** `method` is one for which `isPlainMethod` holds. */
export function bindPlainMethod(method: PyObject, self: Value): Value {
  if (method instanceof PyFunction) return new PyMethod(method, self);
  return method.type.slots.descriptorGet?.(method, self, typeOf(self)) ?? method;
}

/** Applies the descriptor protocol to a class attribute that exists. */
export function bindAttribute({ value, get }: ClassAttribute, instance: Value | undefined, owner: PyType): Value {
  return get === undefined ? (value as Value) : get(value as Value, instance, owner);
}

/** Calls a class attribute that exists as a method of `self`. */
export function callMethodOf(attribute: ClassAttribute, self: Value, args: Value[], names: KeywordNames): Value {
  if (isPlainMethod(attribute.value)) return attribute.value.callVector([self, ...args], names);
  return callVector(bindAttribute(attribute, self, typeOf(self)), args, names);
}

/** A special method, bound. As the language requires, it is looked up on the type alone. */
export function findSpecial(object: Value, name: string): Value | undefined {
  const type = typeOf(object);
  const attribute = type.attribute(name);
  return attribute.value === undefined ? undefined : bindAttribute(attribute, object, type);
}

/** Calls a special method, or gives `undefined` if the type has none. */
export function callSpecial(object: Value, name: string, ...args: Value[]): Value | undefined {
  const type = typeOf(object);
  const attribute = type.attribute(name);
  if (isPlainMethod(attribute.value)) return attribute.value.call(object, ...args);
  return attribute.value === undefined ? undefined : call(bindAttribute(attribute, object, type), ...args);
}
