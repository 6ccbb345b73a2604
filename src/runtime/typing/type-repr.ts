import { Ellipsis, findAttribute, None, noneType, reprText, strOf, textOf, type Value } from "../core/index.ts";

/** How a type argument is shown: a class by its dotted name, and most other things by their repr. */
export function typeRepr(value: Value): string {
  if (value === Ellipsis) return "...";
  if (value === noneType) return "None";
  const isAlias = findAttribute(value, "__origin__") !== undefined && findAttribute(value, "__args__") !== undefined;
  const name = isAlias ? undefined : findAttribute(value, "__qualname__");
  const module = name === undefined ? None : (findAttribute(value, "__module__") ?? None);
  if (name === undefined || module === None) return reprText(value);
  return module === "builtins" ? textOf(strOf(name)) : `${textOf(strOf(module))}.${textOf(strOf(name))}`;
}
