import { None, PyDict, type Value } from "../../runtime/index.ts";

const MAX_SHAPES = 200;
const MAX_KEYS = 100;
const MISSES_BEFORE_REPLACING = 8;

/** Short keys that stand in a document just as they read. */
const VERBATIM_KEY = /^[ !#-[\]-~]{0,40}$/;

export interface Shape {
  readonly keys: readonly string[];
  readonly template: PyDict;
  misses: number;
}

/** The engine's one copy of the text, as for a property name. A slice would keep the whole document alive. */
function interned(key: string): string {
  return Object.keys({ [key]: true })[0];
}

/**
 * The key sequences of recent objects, by their first key. Objects mostly come in runs with the same keys; those
 * that follow a known shape share its strings and its index, and need no lookup for each key.
 */
export class Shapes {
  private readonly byFirstKey = new Map<Value | undefined, Shape>();

  find(firstKey: Value): Shape | undefined {
    return this.byFirstKey.get(firstKey);
  }

  /** Takes note of an object that did not follow `expected`. */
  learn(object: PyDict, expected: Shape | undefined): void {
    if (expected !== undefined && ++expected.misses < MISSES_BEFORE_REPLACING) return;
    if (object.size < 2 || object.size > MAX_KEYS) return;
    const template = new PyDict();
    for (const key of object.keys) {
      if (typeof key !== "string" || !VERBATIM_KEY.test(key)) return;
      template.set(interned(key), None);
    }
    if (this.byFirstKey.size >= MAX_SHAPES) this.byFirstKey.clear();
    this.byFirstKey.set(template.keys[0], { keys: template.keys as string[], template, misses: 0 });
  }
}
