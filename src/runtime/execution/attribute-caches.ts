/**
 * Lets specialised code reach the attributes of a class's instances with plain property reads.
 *
 * What a name means for a class is noted on the JavaScript prototype of its instances, under the name with a prefix.
 * The engine treats those properties as constants of the hidden class, so a guard on one costs nothing. A note is
 * made when warm code first meets the name, and `PyType.forgetAttribute` takes it back when a class changes.
 *
 * | key   | when present                                                       |
 * | ----- | ------------------------------------------------------------------ |
 * | `r$x` | the instance's own property `$x`, if set, is the attribute         |
 * | `f$x` | the same, but it may hold a bare float                             |
 * | `d$x` | the entry of the instance's `__dict__`, if any, is the attribute   |
 * | `w$x` | a store may go straight to `$x`                                    |
 * | `b$x` | and may put a bare float there                                     |
 * | `e$x` | a store may go straight to the instance's `__dict__`               |
 * | `c$x` | the class's plain value, unless the instance has its own           |
 * | `m$x` | the class's function, unless the instance has its own value        |
 * | `C$x` | as `c$x`, while no instance has been able to hide it               |
 * | `M$x` | the same for `m$x`                                                 |
 * | `p$x` | the getter of a property                                           |
 * | `g$x` | any other data descriptor, as its `ClassAttribute`                 |
 * | `s7$x`| the function that `super` finds from the class numbered 7          |
 *
 * Reads through the class itself are noted in its `valueCache`.
 */
import type { AttributeKind, StoreKind } from "../../compiler/index.ts";
import {
  bindAttribute,
  type ClassAttribute,
  floatType,
  GetSetDescriptor,
  genericGetAttribute,
  genericSetAttribute,
  isPlainMethod,
  MemberDescriptor,
  moduleType,
  NativeClassMethod,
  NativeMethod,
  ownAttribute,
  PyFunction,
  type PyModule,
  PyObject,
  PyType,
  SLOT_METHOD_NAMES,
  type SlotName,
  setProperty,
  typeOf,
  typeType,
  type Value,
} from "../core/index.ts";
import { ClassMethod, classMethodType, StaticMethod, staticMethodType } from "../functions/method-wrappers.ts";
import { Property, propertyType } from "../functions/property.ts";
import { inheritedAttribute, type Super, superType } from "../objects/super.ts";
import { inheritedPrefixOf, type Profile } from "./profile.ts";

function cachedKeysOf(type: PyType, name: string): string[] {
  type.cachedKeys ??= new Map();
  const keys = type.cachedKeys.get(name) ?? [];
  type.cachedKeys.set(name, keys);
  return keys;
}

function note(type: PyType, name: string, prefix: string, value: Value | ClassAttribute): void {
  const keys = type.cachedKeys?.get(name) ?? cachedKeysOf(type, name);
  if (keys.includes(prefix)) return;
  keys.push(prefix);
  setProperty(type.instanceClass.prototype, `${prefix}$${name}`, value as Value);
}

function isOwnSlot(type: PyType, name: string, { value }: ClassAttribute): boolean {
  return value instanceof MemberDescriptor && value.isSlot && value.name === name && type.isSubtypeOf(value.owner);
}

export function learnLoad(profile: Profile, site: number, object: Value, name: string): void {
  const type = typeOf(object);
  const attribute = type.attribute(name);
  if (type === superType) {
    learnInherited(profile, site, object as Super, name);
  } else if (object instanceof PyType) {
    profile.noteAttribute(site, learnClassLoad(object, name, attribute) ? "type" : "other");
  } else if (type === moduleType && attribute.value === undefined) {
    const isDefined = (object as PyModule).instanceDict.getName(name) !== undefined;
    profile.noteAttribute(site, isDefined ? "module" : "other", object as PyModule);
  } else if (type.slots.getAttribute !== genericGetAttribute) {
    profile.noteAttribute(site, "other");
  } else if (type.isHeapType) {
    const kind = learnInstanceLoad(object as PyObject, name, attribute);
    profile.noteAttribute(site, kind);
    if (kind === "property") profile.noteFunction(site, (attribute.value as Property).getter);
    const isFromClass = kind === "method" || kind === "classValue";
    if (isFromClass && !isNeverHidden(type, name)) profile.noteAttribute(site, "pastOwn");
    if (isFromClass && (object as PyObject).instanceDict) profile.noteAttribute(site, "pastDict");
  } else if (attribute.value instanceof NativeMethod && !(object as PyObject).instanceDict) {
    profile.noteAttribute(site, "native", type);
  } else if (attribute.value instanceof GetSetDescriptor && typeof object === "object") {
    profile.noteAttribute(site, "nativeMember", type);
  } else {
    profile.noteAttribute(site, "other");
  }
}

function learnInherited(profile: Profile, site: number, { thisClass, self, startType }: Super, name: string): void {
  const isUsual = self !== undefined && typeOf(self) === startType && startType.isHeapType && !(self instanceof PyType);
  const method = isUsual && thisClass ? inheritedAttribute(thisClass, startType, name) : undefined;
  if (thisClass === undefined || startType === undefined || !isPlainMethod(method)) {
    profile.noteAttribute(site, "other");
  } else {
    note(startType, name, inheritedPrefixOf(thisClass), method);
    profile.noteAttribute(site, "inherited", thisClass);
  }
}

/** Notes the Python function behind an operator. It goes by the class alone, so the method's note serves. */
export function learnSpecialMethod(profile: Profile, site: number, { type }: PyObject, slot: SlotName): void {
  if (!type.isHeapType) return;
  const name = SLOT_METHOD_NAMES[slot] as string;
  const method = type.lookup(name);
  const isOrdinary = type.slots.getAttribute === genericGetAttribute;
  if (isOrdinary && profile.noteFunction(site, method)) note(type, name, "m", method as Value);
}

function learnInstanceLoad(object: PyObject, name: string, attribute: ClassAttribute): AttributeKind {
  const { type } = object;
  const { value } = attribute;
  if (value instanceof Property && value.type === propertyType && value.getter instanceof PyFunction) {
    note(type, name, "p", value.getter);
    return "property";
  }
  if (isOwnSlot(type, name, attribute)) return learnOwnProperty(type, name);
  if (attribute.isData) {
    if (attribute.get === undefined) return "other";
    note(type, name, "g", attribute);
    return "descriptor";
  }
  if (type.slotNames.includes(name)) return "other";
  if (ownAttribute(object, name, attribute.key) !== undefined) {
    if (object.instanceDict === undefined) return learnOwnProperty(type, name);
    note(type, name, "d", true);
    return "entry";
  }
  if (isFixedWrapper(value)) {
    noteFromClass(type, name, "c", bindAttribute(attribute, object, type));
    return "classValue";
  }
  if (value === undefined || (attribute.get !== undefined && !isPlainMethod(value))) return "other";
  if (value instanceof NativeMethod && !type.isSubtypeOf(value.owner)) return "other";
  noteFromClass(type, name, attribute.get === undefined ? "c" : "m", value);
  return attribute.get === undefined ? "classValue" : "method";
}

/** Native code can give the instances of its own layouts attributes without telling their class. */
function isNeverHidden(type: PyType, name: string): boolean {
  return type.isNeverHidden(name) && (type.layout === PyObject || !type.layout.prototype.type.hasInstanceDict);
}

function noteFromClass(type: PyType, name: string, prefix: "c" | "m", value: Value): void {
  note(type, name, prefix, value);
  if (isNeverHidden(type, name)) note(type, name, prefix.toUpperCase(), value);
}

/** Whether the descriptor gives the same through every instance of a class. */
function isFixedWrapper(value: Value | undefined): boolean {
  if (value instanceof StaticMethod) return value.type === staticMethodType;
  return value instanceof ClassMethod && value.type === classMethodType;
}

function learnOwnProperty(type: PyType, name: string): AttributeKind {
  const mayBeBare = type.bareFloatNames?.has(name);
  note(type, name, mayBeBare ? "f" : "r", true);
  return mayBeBare ? "float" : "own";
}

function learnClassLoad(type: PyType, name: string, onMetaclass: ClassAttribute): boolean {
  if (onMetaclass.isData || type.type.slots.getAttribute !== typeType.slots.getAttribute) return false;
  const { value, get, key } = type.attribute(name);
  if (type.valueCache[key] !== undefined) return true;
  const isFixed =
    get === undefined || isPlainMethod(value) || isFixedWrapper(value) || value instanceof NativeClassMethod;
  if (value === undefined || !isFixed) return false;
  cachedKeysOf(type, name);
  setProperty(type.valueCache as unknown as PyObject, key, get === undefined ? value : get(value, undefined, type));
  return true;
}

export function learnStore(profile: Profile, site: number, object: Value, name: string, value: Value): void {
  profile.noteStore(site, storeKind(object, name, value));
}

function storeKind(object: Value, name: string, value: Value): StoreKind {
  const type = typeOf(object);
  if (!type.isHeapType || type.slots.setAttribute !== genericSetAttribute) return "other";
  const attribute = type.attribute(name);
  const isInDict = type.hasInstanceDict && !attribute.isData && !type.slotNames.includes(name);
  if (!isInDict && !isOwnSlot(type, name, attribute)) return "other";
  if ((object as PyObject).instanceDict !== undefined) {
    if (isInDict) note(type, name, "e", true);
    return isInDict ? "entry" : "other";
  }
  const isFloat = typeOf(value) === floatType;
  if (isFloat && !type.bareFloatNames?.has(name)) {
    // Reads that expect no bare float must stop first. The name stays listed for as long as instances may hold one.
    type.forgetAttribute(name);
    type.bareFloatNames = (type.bareFloatNames ?? new Set<string>()).add(name);
  }
  type.noteOwnProperty(name);
  note(type, name, "w", true);
  if (isFloat) note(type, name, "b", true);
  return isFloat ? "float" : "own";
}
