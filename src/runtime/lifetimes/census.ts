/** Questions that take a walk through everything that the modules and the running frames can reach. */
import { activations, interpreter, PyCode, type PyObject, thread, type Value } from "../core/index.ts";
import { referencesOf } from "./references.ts";

/** What stands for each running call, outermost first. */
export function runningFrames(): object[] {
  return activations.slice(thread.base + 1, thread.depth + 1) as PyObject[];
}

/** Visits each reachable object once, the arrays and records that Python objects are made of included. */
export function walkHeap(visit: (holder: object, held: readonly object[]) => void): void {
  const found = new Set<object>([interpreter().modules, ...runningFrames()]);
  for (const holder of found) {
    const held = holder instanceof PyCode ? [] : referencesOf(holder);
    visit(holder, held);
    for (const object of held) found.add(object);
  }
}

/** CPython's count for an object that is never freed. */
const IMMORTAL = 3 * 2 ** 30;

/** `sys.getrefcount`, which counts its own argument. A value with no identity is never freed. */
export function countReferences(value: Value): number {
  if (typeof value !== "object") return IMMORTAL;
  let count = 1;
  walkHeap((_, held) => {
    for (const object of held) if (object === value) count++;
  });
  return count;
}
