/** What a worker does with the objects that it has lent to the program. */
import { jsonSnapshot } from "../proxies.ts";
import type { PythonValue } from "../types.ts";
import type { Traits } from "./remote-proxies.ts";

export function follow(object: PythonValue, path: string[]): PythonValue {
  return path.reduce((holder, name) => holder[name], object);
}

export function invoke(object: object, path: string[], args: unknown[]): unknown {
  const callee = follow(object, path);
  if (typeof callee !== "function") throw new TypeError(`${path.join(".") || "this Python object"} is not a function`);
  return callee(...args);
}

function iterationOf(object: PythonValue): (() => AsyncIterator<unknown> | Iterator<unknown>) | undefined {
  return object?.[Symbol.asyncIterator] ?? object?.[Symbol.iterator];
}

function disposalOf(object: PythonValue): (() => unknown) | undefined {
  return object?.[Symbol.asyncDispose] ?? object?.[Symbol.dispose];
}

export function openIterator(object: unknown): object {
  const iterator = iterationOf(object)?.call(object);
  if (iterator === undefined) throw new TypeError("this Python object is not iterable");
  return { next: () => iterator.next(), return: () => iterator.return?.() };
}

export function dispose(object: unknown): unknown {
  const disposal = disposalOf(object);
  if (disposal === undefined) throw new TypeError("this Python object is not disposable");
  return disposal.call(object);
}

function jsonTrait(object: object): Traits["json"] {
  const outcome = jsonSnapshot(object);
  if (outcome === undefined || "refusal" in outcome) return outcome;
  try {
    return { text: JSON.stringify(outcome.json) };
  } catch (thrown) {
    return { refusal: (thrown as Error).message };
  }
}

export function traitsOf(object: object): Traits {
  return { json: jsonTrait(object), isIterable: !!iterationOf(object), isDisposable: !!disposalOf(object) };
}
