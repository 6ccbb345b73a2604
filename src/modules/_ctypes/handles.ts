/** Python objects have no address, so a `py_object` holds a handle, which this table leads back from. */
import { addressOf, type Int, interpreterState, type Value, valueError, WeakHandle } from "../../runtime/index.ts";

const FIRST_SWEEP = 1024;

const table = interpreterState(() => ({
  objects: new Map<Int, WeakHandle<Value & object>>(),
  /** Numbers and strings have no lifetime to follow. */
  primitives: new Map<Int, Value>(),
  handleOfPrimitive: new Map<Value, Int>(),
  nextSweep: FIRST_SWEEP,
}));

function sweep(): void {
  const state = table();
  for (const [handle, reference] of state.objects) if (reference.isDead) state.objects.delete(handle);
  state.nextSweep = 2 * state.objects.size + FIRST_SWEEP;
}

export function handleOf(value: Value): Int {
  const { objects, primitives, handleOfPrimitive, nextSweep } = table();
  if (typeof value === "object") {
    if (objects.size >= nextSweep) sweep();
    const handle = addressOf(value);
    if (!objects.has(handle)) objects.set(handle, new WeakHandle(value));
    return handle;
  }
  // The id of a large int does not fit in a pointer. Those of objects are even.
  const handle = handleOfPrimitive.get(value) ?? 2 * primitives.size + 1;
  handleOfPrimitive.set(value, handle);
  primitives.set(handle, value);
  return handle;
}

export function objectOf(handle: Int): Value {
  if (handle === 0) throw valueError("PyObject is NULL");
  const value = table().objects.get(handle)?.get() ?? table().primitives.get(handle);
  if (value === undefined) throw valueError("not the address of a live object that was stored in a py_object");
  return value;
}
