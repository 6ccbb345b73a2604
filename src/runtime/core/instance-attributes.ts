/** An object's own attributes, wherever `shape.ts` says that they are. */
import { Access } from "./access.ts";
import { instanceShapeOf, storeRule } from "./attribute-rules.ts";
import { typeName } from "./builtin-types.ts";
import { PyDict } from "./dict.ts";
import { typeError } from "./errors.ts";
import type { Accessors } from "./native-function.ts";
import { PyInstance, readField, writeField } from "./shape.ts";
import { hasSurrogates } from "./strings.ts";
import type { PyType } from "./type.ts";
import type { PyObject, Value } from "./values.ts";

export function ownAttribute(object: PyObject, name: string): Value | undefined {
  if (object.instanceDict !== undefined) return object.instanceDict.getName(name);
  const position = instanceShapeOf(object).names?.indexOf(name) ?? -1;
  return position < 0 ? undefined : readField(object as PyInstance, object.type.slotNames.length + position);
}

/** As a store to `__dict__`, which no descriptor or hook of the class has a say in. */
export function setOwnAttribute(object: PyObject, name: string, value: Value): void {
  const rule = object instanceof PyInstance ? storeRule(object.type, object.objectShape, name) : undefined;
  if (rule?.access !== Access.FIELD || rule.value !== undefined) {
    instanceDictOf(object).setName(name, value);
    return;
  }
  (object as PyInstance).objectShape = rule.nextShape;
  writeField(object as PyInstance, rule.index, value);
}

/** The `__dict__` of an object whose type has one. */
export function instanceDictOf(object: PyObject): PyDict {
  object.instanceDict ??= object instanceof PyInstance ? takeFields(object) : new PyDict();
  return object.instanceDict;
}

function takeFields(instance: PyInstance): PyDict {
  const names = instance.objectShape.names ?? [];
  const first = instance.type.slotNames.length;
  const values: Value[] = [];
  for (let position = 0; position < names.length; position++) {
    values.push(readField(instance, first + position) as Value);
    writeField(instance, first + position, undefined);
  }
  instance.objectShape = instance.type.dictShape;
  if (names.length > 0 && arePlain(names)) return PyDict.withKeys(names, values);
  const dict = new PyDict();
  for (const [position, name] of names.entries()) dict.setName(name, values[position]);
  return dict;
}

const plainNames = new WeakSet<readonly string[]>();

function arePlain(names: readonly string[]): boolean {
  if (!plainNames.has(names) && !names.some(hasSurrogates)) plainNames.add(names);
  return plainNames.has(names);
}

/** Gives an object another class of the same layout. */
export function changeType(object: PyObject, type: PyType): void {
  const hasDict = object.instanceDict !== undefined || (instanceShapeOf(object).names?.length ?? 0) > 0;
  if (hasDict) instanceDictOf(object);
  type.adoptInstance(object);
  if (hasDict && object instanceof PyInstance) object.objectShape = type.dictShape;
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

interface SlotHolder {
  /** The values of `__slots__`, for an object with a native base. */
  slotValues?: (Value | undefined)[];
}

export function readSlot(object: PyObject, index: number): Value | undefined {
  return object instanceof PyInstance ? readField(object, index) : (object as SlotHolder).slotValues?.[index];
}

export function writeSlot(object: PyObject, index: number, value: Value | undefined): void {
  if (object instanceof PyInstance) return writeField(object, index, value);
  const holder = object as SlotHolder;
  holder.slotValues ??= new Array(object.type.slotNames.length).fill(undefined);
  holder.slotValues[index] = value;
}
