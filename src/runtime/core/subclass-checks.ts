/** `isinstance` and `issubclass`, with the hooks and the duck-typed classes that they honour. */
import { findAttribute, genericGetAttribute } from "./attributes.ts";
import { isInstance, objectType, typeOf, typeType } from "./builtin-types.ts";
import { callSpecial } from "./calls.ts";
import { recursionError, typeError } from "./errors.ts";
import { isTrue } from "./protocols.ts";
import { PyType } from "./type.ts";
import { PyObject, PyTuple, type Value } from "./values.ts";

/** `int | str`. It is here because both checks look inside it; `typing/` declares its type. */
export class PyUnion extends PyObject {
  constructor(readonly args: PyTuple) {
    super();
  }
}

/** How deep tuples of classes, or claimed bases, may nest. */
const MAX_NESTING = 5000;

function deeper(nesting: number, check: string): number {
  if (nesting >= MAX_NESTING) throw recursionError(` in ${check}`);
  return nesting + 1;
}

function alternativesOf(classInfo: Value): readonly Value[] | undefined {
  if (classInfo instanceof PyUnion) return classInfo.args.items;
  return classInfo instanceof PyTuple ? classInfo.items : undefined;
}

export function isInstanceOf(value: Value, classInfo: Value, nesting = 0): boolean {
  if (typeOf(value) === classInfo) return true;
  if (typeOf(classInfo) === typeType) return defaultInstanceCheck(classInfo, value);
  const alternatives = alternativesOf(classInfo);
  if (alternatives)
    return alternatives.some((alternative) => isInstanceOf(value, alternative, deeper(nesting, "__instancecheck__")));
  const verdict = callSpecial(classInfo, "__instancecheck__", value);
  return verdict === undefined ? defaultInstanceCheck(classInfo, value) : isTrue(verdict);
}

export function isSubclassOf(derived: Value, classInfo: Value, nesting = 0): boolean {
  if (typeOf(classInfo) === typeType) return derived === classInfo || defaultSubclassCheck(classInfo, derived);
  const alternatives = alternativesOf(classInfo);
  if (alternatives)
    return alternatives.some((alternative) => isSubclassOf(derived, alternative, deeper(nesting, "__subclasscheck__")));
  const verdict = callSpecial(classInfo, "__subclasscheck__", derived);
  return verdict === undefined ? defaultSubclassCheck(classInfo, derived) : isTrue(verdict);
}

/** `isinstance` for an object of `type`, or `undefined` if only running Python code could tell. */
export function plainInstanceCheck(type: PyType, classInfo: Value): boolean | undefined {
  if (type === classInfo) return true;
  if (classInfo instanceof PyType) return checkAgainstClass(type, classInfo);
  if (!(classInfo instanceof PyTuple)) return undefined;
  const { items } = classInfo;
  for (let i = 0; i < items.length; i++) {
    const item = items[i];
    const verdict = type === item || (item instanceof PyType ? checkAgainstClass(type, item) : undefined);
    if (verdict !== false) return verdict;
  }
  return false;
}

function checkAgainstClass(type: PyType, other: PyType): boolean | undefined {
  const metaclass = other.type;
  metaclass.hasPlainInstanceCheck ??= metaclass.lookup("__instancecheck__") === typeType.lookup("__instancecheck__");
  if (!metaclass.hasPlainInstanceCheck) return undefined;
  const { mro } = type;
  for (let i = 1; i < mro.length; i++) if (mro[i] === other) return true;
  return mayClaimAnotherClass(type) ? undefined : false;
}

function mayClaimAnotherClass(type: PyType): boolean {
  type.claimsOwnClass ??=
    type.slots.getAttribute === genericGetAttribute &&
    (!type.isHeapType || type.lookup("__class__") === objectType.lookup("__class__"));
  return !type.claimsOwnClass;
}

/** `type.__instancecheck__`. */
export function defaultInstanceCheck(classInfo: Value, value: Value): boolean {
  if (classInfo instanceof PyType) {
    if (isInstance(value, classInfo)) return true;
    const claimed = mayClaimAnotherClass(typeOf(value)) ? findAttribute(value, "__class__") : undefined;
    return claimed instanceof PyType && claimed !== typeOf(value) && claimed.isSubtypeOf(classInfo);
  }
  if (!claimedBases(classInfo)) throw typeError("isinstance() arg 2 must be a type, a tuple of types, or a union");
  const claimed = findAttribute(value, "__class__");
  return claimed !== undefined && claimsToDerive(claimed, classInfo);
}

/** `type.__subclasscheck__`. */
export function defaultSubclassCheck(classInfo: Value, derived: Value): boolean {
  if (classInfo instanceof PyType && derived instanceof PyType) return derived.isSubtypeOf(classInfo);
  if (!claimedBases(derived)) throw typeError("issubclass() arg 1 must be a class");
  if (!(classInfo instanceof PyUnion) && !claimedBases(classInfo)) {
    throw typeError("issubclass() arg 2 must be a class, a tuple of classes, or a union");
  }
  return claimsToDerive(derived, classInfo);
}

function claimedBases(value: Value): readonly Value[] | undefined {
  const bases = findAttribute(value, "__bases__");
  return bases instanceof PyTuple ? bases.items : undefined;
}

function claimsToDerive(derived: Value, base: Value, nesting = 0): boolean {
  if (derived === base) return true;
  const parents = claimedBases(derived) ?? [];
  return parents.some((parent) => claimsToDerive(parent, base, deeper(nesting, "__issubclass__")));
}
