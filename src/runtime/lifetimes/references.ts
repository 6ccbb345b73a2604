/** The graph of what holds what, read off the JavaScript objects. Closures and JavaScript generators are opaque. */
import { Interpreter, PyCode, PyFrame, PyFunction, PyModule, PyObject, PyType } from "../core/index.ts";
import { WeakHandle } from "./weak-handle.ts";

type Fields = Record<string, unknown>;

function isTransparent(value: unknown): value is object {
  if (typeof value !== "object" || value === null) return false;
  if (value instanceof PyObject || Array.isArray(value) || value instanceof Map || value instanceof Set) return true;
  return !(Symbol.toStringTag in value || value instanceof WeakHandle || value instanceof Interpreter);
}

/** The objects that `holder` points to: Python objects, and the arrays, maps and records that they are made of. */
export function referencesOf(holder: object): object[] {
  // A native type is shared by all interpreters, and holds nothing of any one.
  if (holder instanceof PyType && !holder.isHeapType) return [];
  if (Array.isArray(holder)) return holder.filter(isTransparent);
  if (holder instanceof Map) return [...holder.keys(), ...holder.values()].filter(isTransparent);
  return (holder instanceof Set ? [...holder] : Object.values(holder)).filter(isTransparent);
}

/** As `referencesOf`, but stopping short of classes, modules and globals, from which everything can be reached. */
export function ownedBy(holder: object): object[] {
  const linked = holder instanceof PyFunction || holder instanceof PyFrame ? holder.linked : undefined;
  return referencesOf(holder).filter(
    (held) => !(held === linked || held instanceof PyType || held instanceof PyModule || held instanceof PyCode),
  );
}

export function shallowCopy(original: object): object {
  if (Array.isArray(original)) return original.slice();
  if (original instanceof Map) return new Map(original);
  if (original instanceof Set) return new Set(original);
  return Object.assign(Object.create(Object.getPrototypeOf(original)), original);
}

/** Points `holder` at the replacement of each object that has one. */
export function redirect(holder: object, replacements: ReadonlyMap<unknown, object>): void {
  const replaced = (value: unknown): unknown => replacements.get(value) ?? value;
  if (holder instanceof Map) {
    const entries = [...holder];
    holder.clear();
    for (const [key, value] of entries) holder.set(replaced(key), replaced(value));
  } else if (holder instanceof Set) {
    const members = [...holder];
    holder.clear();
    for (const member of members) holder.add(replaced(member));
  } else if (Array.isArray(holder)) {
    for (let i = 0; i < holder.length; i++) holder[i] = replaced(holder[i]);
  } else {
    for (const [key, value] of Object.entries(holder)) {
      if (replacements.has(value)) (holder as Fields)[key] = replacements.get(value);
    }
  }
}
