/** `__del__`. Objects that have one are held until a collection finds them unreachable, or the interpreter ends. */
import { callSpecial, interpreter, interpreterState, type PyObject } from "../core/index.ts";
import { onShutdown } from "../system/hooks.ts";
import { collectIfDue, onCollection, runReporting } from "./collection.ts";
import { ownersFirst, Twins } from "./twins.ts";

/** Finalizers may make more objects with finalizers, without end. */
const MAX_ROUNDS_AT_EXIT = 4;
/** Where collections cannot be run, only the end of the interpreter lets go of an object, so not all are taken on. */
const MAX_HELD_WITHOUT_COLLECTOR = 10_000;

const finalized = new WeakSet<PyObject>();

const awaiting = interpreterState(() => {
  onCollection(watchCollection);
  onShutdown("finalize", finalizeAll);
  return new Set<PyObject>();
});

/** Arranges for the object's `__del__` to be called, once. */
export function registerFinalizer(object: PyObject): void {
  collectIfDue();
  if (interpreter().host.collector !== undefined || awaiting().size < MAX_HELD_WITHOUT_COLLECTOR)
    awaiting().add(object);
}

/** For an object that has nothing left to clean up. */
export function cancelFinalizer(object: PyObject): void {
  awaiting().delete(object);
}

export function isFinalized(object: PyObject): boolean {
  return finalized.has(object);
}

function takeAwaiting(): PyObject[] {
  const objects = [...awaiting()];
  awaiting().clear();
  return objects;
}

function watchCollection(): () => (() => void)[] {
  const twins = new Twins(takeAwaiting());
  return () => {
    const { survivors, dead } = twins.settle();
    for (const survivor of survivors) awaiting().add(survivor);
    return ownersFirst(dead).map((object) => () => finalize(object));
  };
}

function finalizeAll(): void {
  for (let round = 0; round < MAX_ROUNDS_AT_EXIT; round++) {
    for (const object of ownersFirst(takeAwaiting())) finalize(object);
  }
}

function finalize(object: PyObject): void {
  finalized.add(object);
  const method = object.type.lookup("__del__");
  if (method !== undefined) runReporting("calling deallocator", method, () => callSpecial(object, "__del__"));
}
