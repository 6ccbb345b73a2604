/** Keeping what is derived from a class true when the class, or one of its bases, changes. */
import {
  copySlotTable,
  interpreter,
  NativeMethod,
  objectType,
  PyTuple,
  PyType,
  type TypeReference,
  typeError,
  typeName,
  typeType,
  type Value,
} from "../core/index.ts";
import { collectIfDue } from "../lifetimes/collection.ts";
import { type Finalizable, registerFinalizer } from "../lifetimes/finalizers.ts";
import { WeakHandle } from "../lifetimes/weak-handle.ts";
import { refreshSlots, slotNamesByMethod } from "./class-slots.ts";
import { bestBase, checkSameLayout } from "./layout.ts";
import { computeMro, hasCustomMro, isAwaitingMro } from "./mro.ts";

function subclassList(type: PyType): TypeReference[] {
  if (type.isHeapType) return type.heapSubclasses;
  const { heapSubclasses } = interpreter();
  if (!heapSubclasses.has(type)) heapSubclasses.set(type, []);
  return heapSubclasses.get(type) as TypeReference[];
}

export function registerWithBases(type: PyType): void {
  collectIfDue();
  const reference = new WeakHandle(type);
  for (const base of type.bases) subclassList(base).push(reference);
}

function unregisterFromBases(type: PyType): void {
  for (const base of type.bases) {
    const list = subclassList(base);
    const index = list.findIndex((reference) => reference.get() === type);
    if (index >= 0) list.splice(index, 1);
  }
}

export function subclassesOf(type: PyType): PyType[] {
  const subclasses = [...type.nativeSubclasses];
  const list = subclassList(type);
  let kept = 0;
  for (const reference of list) {
    const subclass = reference.get();
    if (subclass === undefined) continue;
    subclasses.push(subclass);
    list[kept++] = reference;
  }
  list.length = kept;
  return subclasses;
}

/** The type and everything derived from it, each once. */
export function familyOf(type: PyType): Set<PyType> {
  const family = new Set([type]);
  for (const member of family) {
    for (const subclass of subclassesOf(member)) family.add(subclass);
  }
  return family;
}

/** For the rare change whose reach cannot be traced, such as a class of attribute values becoming a descriptor. */
export function forgetAllClasses(): void {
  for (const type of familyOf(objectType)) if (type.isHeapType) type.forgetAttributes();
}

const DESCRIPTOR_METHODS = ["__get__", "__set__", "__delete__"];

/** Called after `name` was set in or removed from the dict of `type`. */
export function classAttributeChanged(type: PyType, name: string): void {
  const isSlot = slotNamesByMethod().has(name);
  const affectsAll = isSlot || name === "__new__" || name === "__init__" || name === "__del__";
  const family = type.heapSubclasses.length === 0 ? [type] : familyOf(type);
  for (const member of family) {
    if (affectsAll) member.forgetAttributes();
    else member.forgetAttribute(name);
    if (isSlot) refreshSlots(member, name);
    if (name === "__del__") refreshFinalizer(member);
  }
  if (DESCRIPTOR_METHODS.includes(name) || type.isSubtypeOf(typeType)) forgetAllClasses();
}

function refreshFinalizer(type: PyType): void {
  const method = type.lookup("__del__");
  const isSelfServed = method instanceof NativeMethod && (type.layout.prototype as Finalizable).issuesOwnTickets;
  type.onAllocation = method === undefined || isSelfServed ? undefined : registerFinalizer;
}

/** Starts from the slots of the base, so only the names that the rest of the MRO defines need a look. */
export function computeSlots(type: PyType): void {
  const base = type.base as PyType;
  const special = slotNamesByMethod();
  type.slots = copySlotTable(base.slots);
  refreshFinalizer(type);
  if (hasCustomMro(type)) {
    for (const name of special.keys()) refreshSlots(type, name);
    return;
  }
  for (const ancestor of type.mro) {
    if (base.mro.includes(ancestor)) continue;
    for (const key of ancestor.dict.keys) {
      if (typeof key === "string" && special.has(key)) refreshSlots(type, key);
    }
  }
}

/** While a change of bases is under way, this can hold before the MRO shows it. */
function isBuiltOn(type: PyType, ancestor: PyType): boolean {
  return type.bases.some((base) => base === ancestor || isBuiltOn(base, ancestor));
}

function checkNewBases(type: PyType, bases: Value): PyType[] {
  const subject = `${type.displayName}.__bases__`;
  if (!(bases instanceof PyTuple)) throw typeError(`can only assign tuple to ${subject}, not ${typeName(bases)}`);
  if (bases.items.length === 0) throw typeError(`can only assign non-empty tuple to ${subject}, not ()`);
  return bases.items.map((base) => {
    if (!(base instanceof PyType)) throw typeError(`${subject} must be tuple of classes, not '${typeName(base)}'`);
    if (base.isSubtypeOf(type) || isBuiltOn(base, type))
      throw typeError("a __bases__ item causes an inheritance cycle");
    return base;
  });
}

export function changeBases(type: PyType, value: Value): void {
  const bases = checkNewBases(type, value);
  const base = bestBase(bases);
  checkSameLayout(type.base as PyType, base, "__bases__");
  // A subclass has a longer MRO than any of its bases, so this order puts bases first.
  const family = [...familyOf(type)].sort((a, b) => a.mro.length - b.mro.length);
  const before = { bases: type.bases, base: type.base, basesTuple: type.basesTuple };
  const orders = family.map((member) => member.mro);
  // A metaclass's `mro()` may assign the bases again, and the last assignment wins.
  const isSuperseded = (): boolean => type.bases !== bases;
  unregisterFromBases(type);
  Object.assign(type, { bases, base, basesTuple: value });
  try {
    for (const member of family) {
      const order = computeMro(member);
      if (isSuperseded()) break;
      member.mro = order;
    }
  } catch (thrown) {
    if (!isSuperseded()) {
      Object.assign(type, before);
      for (const [index, member] of family.entries()) member.mro = orders[index];
    }
    throw thrown;
  } finally {
    unregisterFromBases(type);
    if (!isAwaitingMro(type)) registerWithBases(type);
    for (const member of family) {
      member.mroTuple = undefined;
      member.forgetAttributes();
      computeSlots(member);
    }
    forgetAllClasses();
  }
}
