/** Getting, setting and deleting attributes. Names are JavaScript text. */
import { AttributeError, typeName, typeOf } from "./builtin-types.ts";
import { attributeError, caught, typeError } from "./errors.ts";
import { thread } from "./frames.ts";
import { deleteOwnAttribute, ownAttribute, setOwnAttribute } from "./instance-attributes.ts";
import type { SlotTable } from "./slots.ts";
import { isStr, strFromText, textOf } from "./strings.ts";
import type { PyException, PyObject, Value } from "./values.ts";

export function attributeName(name: Value): string {
  if (!isStr(name)) throw typeError(`attribute name must be string, not '${typeName(name)}'`);
  return textOf(name);
}

export function getAttribute(object: Value, name: string): Value {
  const { slots } = typeOf(object);
  const value =
    slots.getMissingAttribute === undefined ? slots.getAttribute(object, name) : getWithFallback(slots, object, name);
  if (value === undefined) throw slots.attributeError(object, name);
  return value;
}

function getWithFallback(slots: SlotTable, object: Value, name: string): Value | undefined {
  const depth = thread.depth;
  try {
    return quietly(slots.getAttribute, object, name) ?? slots.getMissingAttribute?.(object, name);
  } catch (thrown) {
    const error = caught(thrown, depth, AttributeError);
    const isBare = error.field("name") === undefined && error.field("obj") === undefined;
    throw isBare ? error.setField("name", strFromText(name)).setField("obj", object) : error;
  }
}

/** As `getAttribute`, with `undefined` in place of an `AttributeError`. */
export function findAttribute(object: Value, name: string): Value | undefined {
  const { getAttribute, getMissingAttribute } = typeOf(object).slots;
  return quietly(getAttribute, object, name) ?? (getMissingAttribute && quietly(getMissingAttribute, object, name));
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
  const type = typeOf(object);
  const { value, get, isData, key } = type.attribute(name);
  if (type.hasInstanceDict && !(isData && get !== undefined)) {
    const own = ownAttribute(object as PyObject, name, key);
    if (own !== undefined) return own;
  }
  return get === undefined ? value : get(value as Value, object, type);
}

export function genericAttributeError(object: Value, name: string): PyException {
  return attributeError(`'${typeName(object)}' object has no attribute '${name}'`, object, name);
}

/** `object.__setattr__`. */
export function genericSetAttribute(object: Value, name: string, value: Value): void {
  const type = typeOf(object);
  const attribute = type.attribute(name);
  if (attribute.isData) {
    const set = typeOf(attribute.value as Value).slots.descriptorSet;
    if (set === undefined) throw attributeError("__set__");
    set(attribute.value as Value, object, value);
  } else if (type.hasInstanceDict) {
    setOwnAttribute(object as PyObject, name, attribute, value);
  } else {
    throw unwritableAttribute(object, name);
  }
}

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
  } else if (!deleteOwnAttribute(object as PyObject, name, attribute.key)) {
    throw genericAttributeError(object, name);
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
