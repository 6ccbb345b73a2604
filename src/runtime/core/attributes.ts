/** Getting, setting and deleting attributes. Names are JavaScript text. */

import { Access } from "./access.ts";
import { type AttributeRule, instanceLoadRule, instanceShapeOf, ruleFollowers, storeRule } from "./attribute-rules.ts";
import { AttributeError, typeName, typeOf } from "./builtin-types.ts";
import { bindPlainMethod } from "./calls.ts";
import { PyFunction } from "./code.ts";
import { attributeError, caught, typeError } from "./errors.ts";
import { thread } from "./frames.ts";
import { instanceDictOf, ownAttribute } from "./instance-attributes.ts";
import { BoundNativeMethod, type GetSetDescriptor, NativeClassMethod } from "./native-function.ts";
import { type PyInstance, readField, writeField } from "./shape.ts";
import type { SlotTable } from "./slots.ts";
import { isStr, strFromText, textOf } from "./strings.ts";
import type { PyType } from "./type.ts";
import { type PyException, PyMethod, type PyObject, type Value } from "./values.ts";

export function attributeName(name: Value): string {
  if (!isStr(name)) throw typeError(`attribute name must be string, not '${typeName(name)}'`);
  return textOf(name);
}

export function getAttribute(object: Value, name: string): Value {
  const { slots } = typeOf(object);
  if (slots.getMissingAttribute !== undefined) {
    return quietly(slots.getAttribute, object, name) ?? getMissingAttribute(object, name);
  }
  const value = slots.getAttribute(object, name);
  if (value === undefined) throw slots.attributeError(object, name);
  return value;
}

/** The part of `getAttribute` that `__getattr__` does. */
export function getMissingAttribute(object: Value, name: string): Value {
  const { slots } = typeOf(object);
  const depth = thread.depth;
  let value: Value | undefined;
  try {
    value = slots.getMissingAttribute?.(object, name);
  } catch (thrown) {
    throw labelAttributeError(caught(thrown, depth, AttributeError), object, name);
  }
  if (value === undefined) throw slots.attributeError(object, name);
  return value;
}

export function labelAttributeError(error: PyException, object: Value, name: string): PyException {
  const isBare = error.field("name") === undefined && error.field("obj") === undefined;
  return isBare ? error.setField("name", strFromText(name)).setField("obj", object) : error;
}

/** As `getAttribute`, with `undefined` in place of an `AttributeError`. */
export function findAttribute(object: Value, name: string): Value | undefined {
  const type = typeOf(object);
  const { getAttribute, getMissingAttribute } = type.slots;
  const value = quietly(getAttribute, object, name);
  if (value !== undefined || getMissingAttribute === undefined) return value;
  const hook = type.lookup("__getattr__");
  // Such a method mostly raises when it is asked in this way.
  if (hook instanceof PyFunction) return hook.linked.callRecovering(hook, [object, strFromText(name)], asAbsence);
  return quietly(getMissingAttribute, object, name);
}

function asAbsence(error: PyException): undefined {
  if (!error.type.isSubtypeOf(AttributeError)) throw error;
}

function quietly(get: SlotTable["getAttribute"], object: Value, name: string): Value | undefined {
  const depth = thread.depth;
  try {
    return get(object, name);
  } catch (thrown) {
    caught(thrown, depth, AttributeError);
    return undefined;
  }
}

export function setAttribute(object: Value, name: string, value: Value): void {
  typeOf(object).slots.setAttribute(object, name, value);
}

export function deleteAttribute(object: Value, name: string): void {
  typeOf(object).slots.deleteAttribute(object, name);
}

/** `object.__getattribute__`. */
export function genericGetAttribute(object: Value, name: string): Value | undefined {
  return followRule(instanceLoadRule(typeOf(object), instanceShapeOf(object), name), object, name);
}

/** The entry of the object's dict, for a rule that `checksDict`. */
export function dictAttribute(rule: AttributeRule, object: PyObject, name: string): Value | undefined {
  const dict = object.instanceDict;
  if (dict === undefined) return undefined;
  const { keys } = dict;
  if (rule.index < keys.length && keys[rule.index] === name) return dict.values[rule.index];
  const index = dict.indexOfName(name);
  if (index < 0) return undefined;
  rule.index = index;
  return dict.values[index];
}

/** Reads an attribute as a load rule says. */
export function followRule(rule: AttributeRule, object: Value, name: string): Value | undefined {
  // Looking in a dict can run Python code, and that can revoke the rule.
  const { access, owner } = rule;
  const value = rule.value as PyObject;
  const own = rule.checksDict ? dictAttribute(rule, object as PyObject, name) : undefined;
  if (own !== undefined) return own;
  switch (access) {
    case Access.MISSING:
    case Access.VALUE:
      return value;
    case Access.FIELD:
      return readField(object as PyInstance, rule.index) ?? getDescriptor(value, object, typeOf(object));
    case Access.METHOD:
      return bindPlainMethod(value, object);
    case Access.CLASS_METHOD:
      return value instanceof NativeClassMethod
        ? new BoundNativeMethod(value, owner as PyType)
        : new PyMethod(value, owner as PyType);
    case Access.PROPERTY:
      return value.call(object);
    case Access.ACCESSOR:
      return (value as GetSetDescriptor).accessors.get(object) ?? getDescriptor(value, object, owner as PyType);
    default:
      return getDescriptor(value, access === Access.DESCRIPTOR ? object : undefined, owner as PyType);
  }
}

function getDescriptor(descriptor: Value, instance: Value | undefined, owner: PyType): Value {
  const get = typeOf(descriptor).slots.descriptorGet;
  return get === undefined ? descriptor : get(descriptor, instance, owner);
}

export function genericAttributeError(object: Value, name: string): PyException {
  return attributeError(`'${typeName(object)}' object has no attribute '${name}'`, object, name);
}

/** `object.__setattr__`. */
export function genericSetAttribute(object: Value, name: string, value: Value): void {
  followStoreRule(storeRule(typeOf(object), instanceShapeOf(object), name), object, name, value);
}

export function followStoreRule(rule: AttributeRule, object: Value, name: string, value: Value): void {
  if (rule.access === Access.FIELD) {
    (object as PyInstance).objectShape = rule.nextShape;
    writeField(object as PyInstance, rule.index, value);
  } else if (rule.access === Access.VALUE) {
    instanceDictOf(object as PyObject).setName(name, value);
  } else if (rule.access === Access.DESCRIPTOR) {
    const set = typeOf(rule.value as Value).slots.descriptorSet;
    if (set === undefined) throw attributeError("__set__");
    set(rule.value as Value, object, value);
  } else {
    throw unwritableAttribute(object, name);
  }
}

ruleFollowers.add(genericGetAttribute).add(genericSetAttribute);

/** `object.__delattr__`. */
export function genericDeleteAttribute(object: Value, name: string): void {
  const type = typeOf(object);
  const attribute = type.attribute(name);
  if (attribute.isData) {
    const remove = typeOf(attribute.value as Value).slots.descriptorDelete;
    if (remove === undefined) throw attributeError("__delete__");
    remove(attribute.value as Value, object);
  } else if (!type.hasInstanceDict) {
    throw unwritableAttribute(object, name);
  } else if (ownAttribute(object as PyObject, name) === undefined) {
    throw genericAttributeError(object, name);
  } else {
    instanceDictOf(object as PyObject).deleteName(name);
  }
}

function unwritableAttribute(object: Value, name: string): PyException {
  const type = typeOf(object);
  const subject = `'${type.displayName}' object`;
  if (type.lookup(name) !== undefined) return attributeError(`${subject} attribute '${name}' is read-only`);
  if (type.slots.setAttribute !== genericSetAttribute) return genericAttributeError(object, name);
  const message = `${subject} has no attribute '${name}' and no __dict__ for setting new attributes`;
  return attributeError(message, object, name);
}
