/** Which classes can share instances: the rules for bases, and for assigning `__class__` and `__bases__`. */
import { PyType, typeError, type Value } from "../core/index.ts";

/** The nearest ancestor that adds fields. */
function solidBase(type: PyType): PyType {
  return type.addsFields || type.base === undefined ? type : solidBase(type.base);
}

/** The base whose instances have all the fields that those of the other bases have. */
export function bestBase(bases: readonly Value[]): PyType {
  let best: PyType | undefined;
  for (const base of bases) {
    if (!(base instanceof PyType)) throw typeError("bases must be types");
    if (!base.isSubclassable) throw typeError(`type '${base.displayName}' is not an acceptable base type`);
    if (best !== undefined && extendsFieldsOf(best, base)) continue;
    if (best !== undefined && !extendsFieldsOf(base, best))
      throw typeError("multiple bases have instance lay-out conflict");
    best = base;
  }
  return best as PyType;
}

export function extendsFieldsOf(type: PyType, other: PyType): boolean {
  const needed = solidBase(other);
  for (let ancestor: PyType | undefined = type; ancestor !== undefined; ancestor = ancestor.base) {
    if (ancestor === needed) return true;
  }
  return false;
}

function nativeSolidBase(type: PyType): PyType {
  const solid = solidBase(type);
  return solid.isHeapType ? nativeSolidBase(solid.base as PyType) : solid;
}

export function checkSameLayout(old: PyType, replacement: PyType, attribute: string): void {
  const [oldSolid, newSolid] = [solidBase(old), solidBase(replacement)];
  const isSame =
    oldSolid.base === newSolid.base &&
    nativeSolidBase(old) === nativeSolidBase(replacement) &&
    old.hasInstanceDict === replacement.hasInstanceDict &&
    old.isWeakReferenceable === replacement.isWeakReferenceable &&
    old.slotNames.join() === replacement.slotNames.join();
  if (isSame) return;
  throw typeError(
    `${attribute} assignment: '${replacement.displayName}' object layout differs from '${old.displayName}'`,
  );
}
