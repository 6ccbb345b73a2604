/**
 * Where an instance keeps its own attributes.
 *
 * They start as prefixed JavaScript properties, which the engine's hidden classes make as quick as fields. The first
 * request for `__dict__` moves them into a real dict for good. Values of `__slots__` always stay properties.
 *
 * Specialised code stores a float that is not whole as a bare number, which cannot be mistaken for an int and lets the
 * engine update it in place. So every read outside that code goes through `getProperty`.
 */
import { typeName } from "./builtin-types.ts";
import { PyDict } from "./dict.ts";
import { typeError } from "./errors.ts";
import type { Accessors } from "./native-function.ts";
import { hasSurrogates, internedText } from "./strings.ts";
import { attributeKey, type ClassAttribute, type PyType } from "./type.ts";
import { PyFloat, type PyObject, type Value } from "./values.ts";

/** An object seen as its prefixed properties. */
export type AttributeStore = Record<string, Value | undefined>;

export function storeOf(object: PyObject): AttributeStore {
  return object as unknown as AttributeStore;
}

export function ownAttribute(object: PyObject, name: string, key: string): Value | undefined {
  if (object.instanceDict !== undefined) return object.instanceDict.getName(name);
  const value = getProperty(object, key);
  return value !== undefined && isSlotName(object, name) ? undefined : value;
}

export function setOwnAttribute(object: PyObject, name: string, attribute: ClassAttribute, value: Value): void {
  if (object.instanceDict !== undefined || isSlotName(object, name)) instanceDictOf(object).setName(name, value);
  else if (attribute.hasBeenSet) storeOf(object)[attribute.key] = value;
  else setFirstProperty(object, name, attribute, value);
}

function setFirstProperty(object: PyObject, name: string, attribute: ClassAttribute, value: Value): void {
  object.type.noteOwnProperty(name);
  setProperty(object, attribute.key, value);
  attribute.hasBeenSet = true;
}

export function getProperty(object: PyObject, key: string): Value | undefined {
  const value = storeOf(object)[key];
  return typeof value === "number" && !Number.isInteger(value) ? new PyFloat(value) : value;
}

/** Ahead of a change to a class whose code does not expect bare floats. */
export function boxBareFloats(object: PyObject): void {
  for (const name of object.type.bareFloatNames ?? []) {
    const value = getProperty(object, attributeKey(name));
    if (value !== undefined) storeOf(object)[attributeKey(name)] = value;
  }
}

export function setProperty(object: PyObject, key: string, value: Value): void {
  // V8 gives up an object's hidden class after a dozen additions by `object[key] = value`, but not by this route,
  // nor along a path of hidden classes that an earlier object has laid.
  if (storeOf(object)[key] !== undefined) storeOf(object)[key] = value;
  else Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Returns whether there was such an attribute. */
export function deleteOwnAttribute(object: PyObject, name: string, key: string): boolean {
  if (object.instanceDict !== undefined) return object.instanceDict.deleteName(name) !== undefined;
  return ownAttribute(object, name, key) !== undefined && delete storeOf(object)[key];
}

/** A subclass can hide a slot behind a class attribute. The property is the slot's even then. */
function isSlotName(object: PyObject, name: string): boolean {
  const { slotNames } = object.type;
  return slotNames.length > 0 && slotNames.includes(name);
}

/** Which of an object's JavaScript properties are its attributes, and their names. */
interface AttributeLayout {
  readonly properties: readonly string[];
  readonly keys: readonly string[];
  readonly names: readonly string[];
  readonly arePlain: boolean;
  uses: number;
  /** Reads and clears the attributes, once the layout has proved common. */
  take: ((object: PyObject) => (Value | undefined)[]) | undefined;
}

const USES_BEFORE_TAILORING = 200;
const MAX_TAILORED_KEYS = 100;

/** The instances of a class mostly have the same attributes in the same order, so their dicts can share keys. */
const recentLayouts = new WeakMap<PyType, AttributeLayout>();

function layoutOf(object: PyObject): AttributeLayout {
  const properties = Object.keys(object);
  const recent = recentLayouts.get(object.type);
  if (recent?.properties.length === properties.length && recent.properties.every((key, i) => key === properties[i])) {
    return recent;
  }
  const keys = properties.filter((key) => key.startsWith("$") && !isSlotName(object, key.slice(1)));
  const names = keys.map((key) => internedText(key.slice(1)));
  const layout = { properties, keys, names, arePlain: !names.some(hasSurrogates), uses: 0, take: undefined };
  recentLayouts.set(object.type, layout);
  return layout;
}

/** The `__dict__` of an object whose type has one. */
export function instanceDictOf(object: PyObject): PyDict {
  object.instanceDict ??= takeAttributes(object);
  return object.instanceDict;
}

function takeEach(object: PyObject, keys: readonly string[]): (Value | undefined)[] {
  const values = keys.map((key) => storeOf(object)[key]);
  for (const key of keys) storeOf(object)[key] = undefined;
  return values;
}

/** `takeEach` with constant keys, which the engine reaches as fields. */
function tailorTaking(keys: readonly string[]): AttributeLayout["take"] {
  const fields = keys.map((key) => `object[${JSON.stringify(key)}]`);
  const clearing = fields.map((field) => `${field}=void 0;`).join("");
  return new Function(
    "object",
    `"use strict";const values=[${fields}];${clearing}return values`,
  ) as AttributeLayout["take"];
}

function takeAttributes(object: PyObject): PyDict {
  object.type.noteInstanceDict();
  const layout = layoutOf(object);
  const { keys, names } = layout;
  if (++layout.uses === USES_BEFORE_TAILORING && keys.length <= MAX_TAILORED_KEYS) layout.take = tailorTaking(keys);
  const values = layout.take?.(object) ?? takeEach(object, keys);
  let isWhole = layout.arePlain && keys.length > 0;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value === undefined) isWhole = false;
    else if (typeof value === "number" && !Number.isInteger(value)) values[index] = new PyFloat(value);
  }
  if (isWhole) return PyDict.withKeys(names, values as Value[]);
  const dict = new PyDict();
  for (const [index, value] of values.entries()) if (value !== undefined) dict.setName(names[index], value);
  return dict;
}

function replaceInstanceDict(object: PyObject, dict: Value): void {
  if (!(dict instanceof PyDict)) throw typeError(`__dict__ must be set to a dictionary, not a '${typeName(dict)}'`);
  instanceDictOf(object);
  object.instanceDict = dict;
}

export const instanceDictAccessors: Accessors<PyObject> = {
  get: instanceDictOf,
  set: replaceInstanceDict,
  delete: (object) => replaceInstanceDict(object, new PyDict()),
  doc: "dictionary for instance variables",
};
