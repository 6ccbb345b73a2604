/** What any value can be asked: its truth, its text, its length and its items. */
import { findAttribute } from "./attributes.ts";
import { dictType, genericAliasType, KeyError, typeName, typeOf, typeType } from "./builtin-types.ts";
import { call, callSpecial } from "./calls.ts";
import { equals } from "./compare.ts";
import { PyDict } from "./dict.ts";
import { suppress, typeError } from "./errors.ts";
import { isIterable, iterate } from "./iteration.ts";
import { isStr, strFromText, textOf } from "./strings.ts";
import { PyType } from "./type.ts";
import { None, type PyObject, type Str, type Value } from "./values.ts";

export function isTrue(value: Value): boolean {
  if (typeof value === "boolean") return value;
  if (typeof value !== "object") return Boolean(value);
  if (value === None) return false;
  const { truth, length } = value.type.slots;
  if (truth !== undefined) return truth(value);
  return length === undefined || length(value) > 0;
}

export function repr(value: Value): Str {
  return typeOf(value).slots.repr(value);
}

/** `repr(value)` as JavaScript text, for messages and for building other reprs. */
export function reprText(value: Value): string {
  return textOf(repr(value));
}

/** `str(value)`. */
export function strOf(value: Value): Str {
  return typeof value === "string" ? value : typeOf(value).slots.str(value);
}

/** `format(value, spec)`. */
export function formatValue(value: Value, spec: Str = ""): Str {
  if (spec === "" && typeof value === "string") return value;
  if (spec === "" && typeof value === "number") return String(value);
  const result = callSpecial(value, "__format__", spec);
  if (result === undefined) throw typeError(`Type ${typeName(value)} doesn't define __format__`);
  if (!isStr(result)) throw typeError(`__format__ must return a str, not ${typeName(result)}`);
  return result;
}

const beingShown = new Set<PyObject>();

/** Builds a container's repr, or gives `placeholder` if the container turns out to hold itself. */
export function guardRepr(container: PyObject, placeholder: Str, build: () => Str): Str {
  if (beingShown.has(container)) return placeholder;
  beingShown.add(container);
  try {
    return build();
  } finally {
    beingShown.delete(container);
  }
}

export function lengthOf(value: Value): number {
  if (typeof value === "string") return value.length;
  const slot = typeOf(value).slots.length;
  if (slot === undefined) throw typeError(`object of type '${typeName(value)}' has no len()`);
  return slot(value);
}

export function getItem(container: Value, key: Value): Value {
  const slot = typeOf(container).slots.getItem;
  if (slot !== undefined) return slot(container, key);
  if (container instanceof PyType) return subscriptType(container, key);
  throw typeError(`'${typeName(container)}' object is not subscriptable`);
}

function subscriptType(type: PyType, key: Value): Value {
  if (type === typeType) return genericAliasType.call(type, key);
  const method = findAttribute(type, "__class_getitem__");
  if (method === undefined || method === None) throw typeError(`type '${type.displayName}' is not subscriptable`);
  return call(method, key);
}

export function setItem(container: Value, key: Value, value: Value): void {
  const slot = typeOf(container).slots.setItem;
  if (slot === undefined) throw typeError(`'${typeName(container)}' object does not support item assignment`);
  slot(container, key, value);
}

export function deleteItem(container: Value, key: Value): void {
  const { deleteItem: slot, length } = typeOf(container).slots;
  if (slot === undefined) {
    const refusal = length !== undefined && typeof key === "number" ? "doesn't" : "does not";
    throw typeError(`'${typeName(container)}' object ${refusal} support item deletion`);
  }
  slot(container, key);
}

/** `item in container`. */
export function contains(container: Value, item: Value): boolean {
  const slot = typeOf(container).slots.contains;
  if (slot !== undefined) return slot(container, item);
  if (!isIterable(container))
    throw typeError(`argument of type '${typeName(container)}' is not a container or iterable`);
  const iterator = iterate(container);
  for (let candidate = iterator.next(); candidate !== undefined; candidate = iterator.next()) {
    if (equals(candidate, item)) return true;
  }
  return false;
}

/** Looks up a variable in a namespace, which may be any mapping. */
export function findName(mapping: Value, name: string): Value | undefined {
  if (mapping instanceof PyDict && mapping.type === dictType) return mapping.getName(name);
  return suppress(KeyError, () => getItem(mapping, strFromText(name)));
}
