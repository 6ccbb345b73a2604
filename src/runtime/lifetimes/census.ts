/** Questions that take a walk through everything that the modules and the running frames can reach. */
import { engine, framesFrom, interpreter, PyCode, thread, type Value } from "../core/index.ts";
import { referencesOf } from "./references.ts";

/** The running frames, outermost first. */
export function runningFrames(): object[] {
  engine().dropTemporaries();
  return framesFrom(thread.frame).reverse();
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
