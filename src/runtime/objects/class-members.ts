/** `__slots__`, and the `__dict__` and `__weakref__` that a class gives its instances. */
import {
  type Accessors,
  attributeError,
  bytesType,
  call,
  callMethod,
  GetSetDescriptor,
  importAttribute,
  instanceDictAccessors,
  instanceDictOf,
  intType,
  isStr,
  MemberDescriptor,
  None,
  type PyList,
  PyObject,
  type PyType,
  readSlot,
  reprText,
  strFromText,
  textOf,
  toArray,
  tupleType,
  typeError,
  typeName,
  typeOf,
  typeType,
  type Value,
  valueError,
  writeSlot,
} from "../core/index.ts";

export interface InstanceShape {
  readonly slots: readonly string[];
  readonly addsDict: boolean;
  readonly addsWeakReferences: boolean;
}

/** Instances of these vary in size in CPython, which leaves no place for slots or a weak-reference list. */
function variesInSize(base: PyType): boolean {
  return [intType, bytesType, tupleType, typeType].some((type) => base.isSubtypeOf(type));
}

function slotName(item: Value): string {
  if (!isStr(item)) throw typeError(`__slots__ items must be strings, not '${typeName(item)}'`);
  if (callMethod(strFromText(textOf(item)), "isidentifier") !== true) throw typeError("__slots__ must be identifiers");
  return textOf(item);
}

function mangle(className: string, name: string): string {
  const prefix = className.replace(/^_+/, "");
  return name.startsWith("__") && !name.endsWith("__") && prefix !== "" ? `_${prefix}${name}` : name;
}

export function shapeOf(
  className: string,
  declared: Value | undefined,
  base: PyType,
  bases: readonly PyType[],
): InstanceShape {
  const mayAddDict = !base.hasInstanceDict;
  const mayAddWeak = !base.isWeakReferenceable && !variesInSize(base);
  if (declared === undefined) return { slots: [], addsDict: mayAddDict, addsWeakReferences: mayAddWeak };
  const items = isStr(declared) ? [declared] : toArray(declared);
  if (items.length > 0 && variesInSize(base)) {
    throw typeError(`nonempty __slots__ not supported for subtype of '${base.displayName}'`);
  }
  const names = items.map(slotName);
  const asks = (name: string, isAllowed: boolean): boolean => {
    const count = names.filter((other) => other === name).length;
    if (count > (isAllowed ? 1 : 0)) throw typeError(`${name} slot disallowed: we already got one`);
    return count === 1;
  };
  const slots = names.filter((name) => name !== "__dict__" && name !== "__weakref__");
  return {
    slots: slots.map((name) => mangle(className, name)).sort(),
    addsDict: asks("__dict__", mayAddDict) || (mayAddDict && bases.some((other) => other.hasInstanceDict)),
    addsWeakReferences:
      asks("__weakref__", mayAddWeak) || (mayAddWeak && bases.some((other) => other.isWeakReferenceable)),
  };
}

function slotDescriptor(owner: PyType, name: string): MemberDescriptor {
  const index = owner.slotNames.lastIndexOf(name);
  const descriptor = new MemberDescriptor(name, owner, {
    get: (self) => readSlot(self as PyObject, index),
    set: (self, value) => writeSlot(self as PyObject, index, value),
    delete(self) {
      if (readSlot(self as PyObject, index) === undefined) throw attributeError(name);
      writeSlot(self as PyObject, index, undefined);
    },
  });
  descriptor.slotIndex = index;
  return descriptor;
}

/** The `__dict__` of a built-in base that has its own, such as `type`, whose rules a mixin must not get round. */
function nativeDictAccessors(self: Value): Accessors<Value> {
  const descriptor = typeOf(self)
    .mro.find((base) => !base.isHeapType && base.hasInstanceDict)
    ?.lookup("__dict__");
  return descriptor instanceof GetSetDescriptor ? descriptor.accessors : (instanceDictAccessors as Accessors<Value>);
}

function refuseDictChange(self: Value): never {
  throw attributeError(`attribute '__dict__' of '${typeName(self)}' objects is not writable`);
}

const dictAccessors: Accessors<Value> = {
  get: (self) =>
    typeOf(self).layout === PyObject ? instanceDictOf(self as PyObject) : nativeDictAccessors(self).get(self),
  set: (self, dict) => (nativeDictAccessors(self).set ?? refuseDictChange)(self, dict),
  delete: (self) => (nativeDictAccessors(self).delete ?? refuseDictChange)(self),
  doc: "dictionary for instance variables",
};

const weakReferenceAccessors: Accessors<Value> = {
  get: (self) => (call(importAttribute("_weakref", "getweakrefs"), self) as PyList).items[0] ?? None,
  doc: "list of weak references to the object",
};

/** Names that the class statement itself puts in the namespace, and that are gone again by now. */
const PASSING_NAMES = ["__qualname__", "__classcell__", "__classdictcell__"];

export function applyShape(type: PyType, { slots, addsDict, addsWeakReferences }: InstanceShape): void {
  const { dict } = type;
  type.slotNames = [...(type.base as PyType).slotNames, ...slots];
  type.fieldCount = type.slotNames.length;
  type.addsFields = slots.length > 0;
  type.hasInstanceDict ||= addsDict;
  type.isWeakReferenceable ||= addsWeakReferences;
  const clash = slots.find((name) => dict.getName(name) !== undefined && !PASSING_NAMES.includes(name));
  if (clash !== undefined)
    throw valueError(`${reprText(strFromText(clash))} in __slots__ conflicts with class variable`);
  for (const name of slots) dict.setName(name, slotDescriptor(type, name));
  if (addsDict) dict.setDefault("__dict__", new GetSetDescriptor("__dict__", type, dictAccessors));
  if (addsWeakReferences)
    dict.setDefault("__weakref__", new GetSetDescriptor("__weakref__", type, weakReferenceAccessors));
}
