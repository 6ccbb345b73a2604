/** The natural JSON of the Python objects that leave as proxies. */
import {
  callMethod,
  findAttribute,
  genericGetAttribute,
  getAttribute,
  importModule,
  interpreter,
  isCallable,
  isInstance,
  None,
  PyDict,
  PyFloat,
  PyInt,
  PyList,
  type PyObject,
  PySet,
  PyStr,
  PyTuple,
  PyType,
  type Str,
  strOf,
  textOf,
  tick,
  toArray,
  typeName,
  type Value,
} from "../runtime/index.ts";
import { Foreign } from "./foreign/base.ts";
import { fromPython } from "./from-python.ts";

/** What `toJSON` gives, or why there is nothing. */
export type JsonOutcome = { readonly json: unknown } | { readonly refusal: string };

const FORMS: readonly [module: string, name: string, form: (object: PyObject) => Value][] = [
  ["enum", "Enum", (member) => getAttribute(member, "value")],
  ["datetime", "date", (date) => callMethod(date, "isoformat")],
  ["datetime", "time", (time) => callMethod(time, "isoformat")],
  ["decimal", "Decimal", strOf],
  ["uuid", "UUID", strOf],
  ["pathlib", "PurePath", strOf],
];

class Refusal {
  constructor(readonly message: string) {}
}

/** A module that has not been imported can have no instances. */
function isInstanceOf(object: PyObject, moduleName: string, name: string): boolean {
  const type = findAttribute(interpreter().modules.get(moduleName) ?? None, name);
  return type instanceof PyType && isInstance(object, type);
}

/** Leaves out `__getattr__`, by which an object may answer to any name. */
export function definesToJson(object: PyObject): boolean {
  if (object instanceof PyType) return object.lookup("toJSON") !== undefined;
  return (object.type.lookup("toJSON") ?? genericGetAttribute(object, "toJSON")) !== undefined;
}

function fieldsOf(instance: PyObject): PyDict {
  const fields = new PyDict();
  for (const field of toArray(callMethod(importModule("dataclasses"), "fields", instance))) {
    const name = getAttribute(field, "name") as Str;
    fields.set(name, getAttribute(instance, textOf(name)));
  }
  return fields;
}

function dictJson(dict: PyDict, enclosing: Set<Value>): object {
  const entries: [string, unknown][] = [];
  dict.copy().forEach((key, item) => {
    const name = jsonOf(key, enclosing);
    if (typeof name === "object" && name !== null) throw new Refusal(`a '${typeName(key)}' cannot be a key in JSON`);
    entries.push([String(name), jsonOf(item, enclosing)]);
  });
  return Object.fromEntries(entries);
}

function objectJson(object: PyObject, enclosing: Set<Value>): unknown {
  if (object instanceof PyDict) return dictJson(object, enclosing);
  if (object instanceof PyList || object instanceof PyTuple || object instanceof PySet) {
    return toArray(object).map((item) => jsonOf(item, enclosing));
  }
  if (definesToJson(object)) return jsonOf(callMethod(object, "toJSON", ""), enclosing);
  const known = FORMS.find(([module, name]) => isInstanceOf(object, module, name));
  if (known !== undefined) return jsonOf(known[2](object), enclosing);
  if (object.type.lookup("__dataclass_fields__") !== undefined) return dictJson(fieldsOf(object), enclosing);
  // As JavaScript leaves out its own functions.
  if (isCallable(object)) return undefined;
  throw new Refusal(`a Python '${typeName(object)}' object has no JSON form`);
}

function jsonOf(value: Value, enclosing: Set<Value>): unknown {
  if (typeof value !== "object" || value === None) return fromPython(value);
  if ([PyInt, PyFloat, PyStr, Foreign].some((layout) => value instanceof layout)) return fromPython(value);
  tick();
  if (enclosing.has(value)) throw new Refusal(`a Python '${typeName(value)}' that holds itself has no JSON form`);
  enclosing.add(value);
  const json = objectJson(value, enclosing);
  enclosing.delete(value);
  return json;
}

export function naturalJson(object: PyObject): JsonOutcome {
  try {
    return { json: jsonOf(object, new Set()) };
  } catch (thrown) {
    if (thrown instanceof Refusal) return { refusal: thrown.message };
    throw thrown;
  }
}

export function jsonOrThrow(outcome: JsonOutcome): unknown {
  if ("refusal" in outcome) throw new TypeError(outcome.refusal);
  return outcome.json;
}
