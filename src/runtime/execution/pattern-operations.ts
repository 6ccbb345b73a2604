/** What generated code calls for `match`. A result of `undefined` means that the subject does not match. */
import { updateDict } from "../containers/dict.ts";
import { newSet } from "../containers/set-algebra.ts";
import {
  callMethod,
  findAttribute,
  isInstanceOf,
  isStr,
  PyDict,
  PyObject,
  PyTuple,
  PyType,
  reprText,
  textOf,
  tupleType,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
} from "../core/index.ts";

export function isOfKind(subject: Value, kind: "sequence" | "mapping"): boolean {
  return typeOf(subject).collectionKind === kind;
}

export function matchKeys(subject: Value, keys: Value[]): Value[] | undefined {
  const seen = newSet();
  const missing = new PyObject();
  const values: Value[] = [];
  for (const key of keys) {
    if (seen.has(key)) throw valueError(`mapping pattern checks duplicate key (${reprText(key)})`);
    seen.add(key);
    // `get`, unlike a subscript, does not make a defaultdict grow.
    const value = callMethod(subject, "get", key, missing);
    if (value === missing) return undefined;
    values.push(value);
  }
  return values;
}

export function withoutKeys(subject: Value, keys: Value[]): PyDict {
  const rest = new PyDict();
  updateDict(rest, subject);
  for (const key of keys) rest.delete(key);
  return rest;
}

export function matchClass(subject: Value, type: Value, positional: number, keywords: string[]): Value[] | undefined {
  if (!(type instanceof PyType)) throw typeError("called match pattern must be a class");
  if (!isInstanceOf(subject, type)) return undefined;
  const names = positional === 0 ? [] : positionalNames(type, positional);
  const values: Value[] = names === undefined ? [subject] : [];
  const seen = new Set<string>();
  for (const name of [...(names ?? []), ...keywords]) {
    if (!isStr(name)) throw typeError(`__match_args__ elements must be strings (got ${typeName(name)})`);
    if (seen.has(textOf(name))) {
      throw typeError(`${type.displayName}() got multiple sub-patterns for attribute ${reprText(name)}`);
    }
    seen.add(textOf(name));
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
  return names?.slice(0, count);
}
