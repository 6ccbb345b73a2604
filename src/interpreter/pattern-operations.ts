/** The instructions of `match`. A result of `undefined` means that the subject does not match. */
import {
  callMethod,
  dictType,
  equals,
  findAttribute,
  isInstanceOf,
  isStr,
  objectType,
  PyDict,
  PyTuple,
  PyType,
  plainInstanceCheck,
  reprText,
  type Str,
  textOf,
  tupleType,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
} from "../runtime/index.ts";

export function matchKeys(subject: Value, keys: readonly Value[]): Value[] | undefined {
  const isPlain = subject instanceof PyDict && subject.type === dictType;
  const values: Value[] = [];
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index];
    for (let earlier = 0; earlier < index; earlier++) {
      if (equals(keys[earlier], key)) throw valueError(`mapping pattern checks duplicate key (${reprText(key)})`);
    }
    const value = isPlain ? subject.get(key) : getOrAbsent(subject, key);
    if (value === undefined) return undefined;
    values.push(value);
  }
  return values;
}

/** `get`, unlike a subscript, does not make a defaultdict grow. */
function getOrAbsent(mapping: Value, key: Value): Value | undefined {
  const missing = objectType.call();
  const value = callMethod(mapping, "get", key, missing);
  return value === missing ? undefined : value;
}

export function matchClass(
  subject: Value,
  type: Value,
  positional: number,
  keywords: readonly Value[],
): Value[] | undefined {
  if (!(type instanceof PyType)) throw typeError("called match pattern must be a class");
  if (!(plainInstanceCheck(typeOf(subject), type) ?? isInstanceOf(subject, type))) return undefined;
  const leading = positional === 0 ? [] : positionalNames(type, positional);
  const values: Value[] = leading === undefined ? [subject] : [];
  const names: readonly Value[] =
    leading === undefined || positional === 0 ? keywords : keywords.length === 0 ? leading : [...leading, ...keywords];
  for (let index = 0; index < names.length; index++) {
    const name = names[index];
    if (!isStr(name)) throw typeError(`__match_args__ elements must be strings (got ${typeName(name)})`);
    for (let earlier = 0; earlier < index; earlier++) {
      if (textOf(names[earlier] as Str) !== textOf(name)) continue;
      throw typeError(`${type.displayName}() got multiple sub-patterns for attribute ${reprText(name)}`);
    }
    const value = findAttribute(subject, textOf(name));
    if (value === undefined) return undefined;
    values.push(value);
  }
  return values;
}

/** The attributes that positional patterns stand for, or `undefined` when the one pattern is for the subject. */
function positionalNames(type: PyType, count: number): readonly Value[] | undefined {
  const declared = findAttribute(type, "__match_args__");
  if (declared !== undefined && typeOf(declared) !== tupleType) {
    throw typeError(`${type.displayName}.__match_args__ must be a tuple (got ${typeName(declared)})`);
  }
  const names = declared instanceof PyTuple ? declared.items : undefined;
  const allowed = names?.length ?? (type.matchesSelf ? 1 : 0);
  if (count > allowed) {
    const accepted = `${allowed} positional sub-pattern${allowed === 1 ? "" : "s"}`;
    throw typeError(`${type.displayName}() accepts ${accepted} (${count} given)`);
  }
  return names?.length === count ? names : names?.slice(0, count);
}
