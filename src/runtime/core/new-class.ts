/** Classes that native code makes at run time. Unlike native types, they belong to one interpreter. */
import { Exception, typeType } from "./builtin-types.ts";
import { dictFromRecord } from "./dict.ts";
import type { PyType } from "./type.ts";
import { PyTuple, type Value } from "./values.ts";

/** As `type(name, bases, attributes)`. `dottedName` reads `"module.Name"`. */
export function newClass(
  dottedName: string,
  bases: readonly PyType[],
  attributes: Readonly<Record<string, Value>> = {},
): PyType {
  const dot = dottedName.lastIndexOf(".");
  const namespace = dictFromRecord({ __module__: dot < 0 ? "builtins" : dottedName.slice(0, dot), ...attributes });
  return typeType.call(dottedName.slice(dot + 1), new PyTuple(bases), namespace) as PyType;
}

/** A module's own exception, such as `"struct.error"`. Keep it in the module's set-up or in `interpreterState`. */
export function newExceptionClass(dottedName: string, bases: readonly PyType[] = [Exception]): PyType {
  return newClass(dottedName, bases);
}
