/** The graph of what holds what, read off the JavaScript objects. Closures and JavaScript generators are opaque. */
import { Interpreter, None, PyCode, PyFrame, PyFunction, PyModule, PyObject, PyType } from "../core/index.ts";
import { WeakHandle } from "./weak-handle.ts";

type Fields = Record<string, unknown>;

function isTransparent(value: unknown): value is object {
  if (typeof value !== "object" || value === null) return false;
  if (value instanceof PyObject || Array.isArray(value) || value instanceof Map || value instanceof Set) return true;
  return !(Symbol.toStringTag in value || value instanceof WeakHandle || value instanceof Interpreter);
}

function partsOf(holder: object): readonly unknown[] {
  if (Array.isArray(holder)) return holder;
  if (holder instanceof Map) return [...holder.keys(), ...holder.values()];
  if (holder instanceof Set) return [...holder];
  // A native type is shared by all interpreters, and holds nothing of any one.
  return holder instanceof PyType && !holder.isHeapType ? [] : Object.values(holder);
}

/** The objects that `holder` points to: Python objects, and the arrays, maps and records that they are made of. */
export function referencesOf(holder: object): object[] {
  return partsOf(holder).filter(isTransparent);
}

/** As `referencesOf`, but stopping short of classes, modules and globals, from which everything can be reached. */
export function ownedBy(holder: object): object[] {
  const linked = holder instanceof PyFunction || holder instanceof PyFrame ? holder.linked : undefined;
  const owned: object[] = [];
  for (const part of partsOf(holder)) {
    if (typeof part !== "object" || part === None || part === linked || !isTransparent(part)) continue;
    if (!(part instanceof PyType || part instanceof PyModule || part instanceof PyCode)) owned.push(part);
  }
  return owned;
}

export function shallowCopy(original: object): object {
  if (Array.isArray(original)) return original.slice();
  if (original instanceof Map) return new Map(original);
  if (original instanceof Set) return new Set(original);
  return Object.assign(Object.create(Object.getPrototypeOf(original)), original);
}

function replaced(replacements: ReadonlyMap<unknown, object>, value: unknown): unknown {
  return (typeof value === "object" && replacements.get(value)) || value;
}

/** Points `holder` at the replacement of each object that has one. */
export function redirect(holder: object, replacements: ReadonlyMap<unknown, object>): void {
  if (holder instanceof Map) {
    const entries = [...holder];
    holder.clear();
    for (const [key, value] of entries) holder.set(replaced(replacements, key), replaced(replacements, value));
  } else if (holder instanceof Set) {
    const members = [...holder];
    holder.clear();
    for (const member of members) holder.add(replaced(replacements, member));
  } else if (Array.isArray(holder)) {
    for (let i = 0; i < holder.length; i++) holder[i] = replaced(replacements, holder[i]);
  } else {
    const values = Object.values(holder);
    let keys: string[] | undefined;
    for (let i = 0; i < values.length; i++) {
      const replacement = replaced(replacements, values[i]);
      if (typeof replacement !== "object" || replacement === values[i]) continue;
      keys ??= Object.keys(holder);
      (holder as Fields)[keys[i]] = replacement;
    }
  }
}
