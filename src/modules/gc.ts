/** The engine owns the heap. This module runs collections, and keeps the tuning that programs expect to read back. */
import {
  arg,
  audit,
  collectGarbage,
  collectorState,
  defineModule,
  dictFromRecord,
  isFinalized,
  type ModuleBuilder,
  None,
  PyCode,
  PyDict,
  PyFrame,
  PyFunction,
  PyList,
  PyObject,
  PySet,
  PyTuple,
  PyType,
  referencesOf,
  type Value,
  valueError,
  walkHeap,
} from "../runtime/index.ts";

const GENERATIONS = 3;

function checkGeneration(generation: number): number {
  if (generation < 0 || generation >= GENERATIONS) throw valueError("invalid generation");
  return generation;
}

/** Whether the value is of a kind that can be part of a cycle. */
function isTracked(value: Value): boolean {
  if (typeof value !== "object") return false;
  if (value instanceof PyType) return value.isHeapType;
  if (value.type.isHeapType || value instanceof PyList || value instanceof PyDict || value instanceof PySet)
    return true;
  return value instanceof PyTuple ? value.items.some(isTracked) : referencesOf(value).length > 0;
}

/** The values that an object holds, looking through the arrays and records that it is made of. */
function referentsOf(value: Value): Value[] {
  if (typeof value !== "object" || value instanceof PyCode) return [];
  const found: Value[] = value.type.isHeapType ? [value.type] : [];
  if (value instanceof PyList || value instanceof PyTuple) return found.concat(value.items);
  if (value instanceof PyDict)
    return found.concat([...value.keys, ...value.values].filter((item) => item !== undefined));
  const linked = value instanceof PyFunction || value instanceof PyFrame ? value.linked : undefined;
  const parts = new Set(referencesOf(value));
  if (value instanceof PyFunction || value instanceof PyFrame) {
    parts.delete(value.linked);
    found.push(value.linked.code, value.linked.globals, value.linked.builtins);
  }
  for (const part of parts) {
    if (part === value.type) continue;
    if (part instanceof PyObject) found.push(part);
    else if (linked !== undefined && part === linked) found.push(linked.code, linked.globals, linked.builtins);
    else for (const inner of referencesOf(part)) parts.add(inner);
  }
  return found;
}

/** Every tracked object that can be reached from the modules and the running frames. */
function reachableObjects(): Value[] {
  const objects: Value[] = [];
  walkHeap((holder) => {
    if (holder instanceof PyObject && isTracked(holder)) objects.push(holder);
  });
  return objects;
}

export default defineModule("gc", "An interface to the garbage collector.", (module) => {
  const state = collectorState();
  module.values({ garbage: new PyList([]), callbacks: state.callbacks });
  module.function(
    "collect(generation=2) -- Clear dead weak references and run finalizers; return how many.",
    [arg.int32],
    (generation) => collectGarbage(checkGeneration(generation)),
  );
  module.function("enable() -- Let collections start by themselves.", [], () => {
    state.isEnabled = true;
  });
  module.function("disable() -- Run finalizers and weak reference callbacks only in collect().", [], () => {
    state.isEnabled = false;
  });
  module.function("isenabled() -- Return whether collections start by themselves.", [], () => state.isEnabled);
  module.function("get_stats() -- Return the statistics of each generation.", [], () => {
    const stats = (collections: number, collected: number): Value =>
      dictFromRecord({ collections, collected, uncollectable: 0 });
    return new PyList([stats(0, 0), stats(0, 0), stats(state.collections, state.cleanUps)]);
  });
  addInspection(module);
  addTuning(module);
});

function addInspection(module: ModuleBuilder): void {
  module.function("is_tracked(obj, /) -- Return whether the object can be part of a cycle.", [arg.any], isTracked);
  module.function(
    "is_finalized(obj, /) -- Return whether the object's __del__ has been called.",
    [arg.any],
    (value) => typeof value === "object" && isFinalized(value),
  );
  module.function("get_referents(*objs) -- Return the objects that the given ones refer to.", [arg.rest], (objects) => {
    audit("gc.get_referents", new PyTuple(objects));
    return new PyList(objects.flatMap(referentsOf));
  });
  module.function(
    "get_referrers(*objs) -- Return the objects that refer to any of the given ones.",
    [arg.rest],
    (objects) => {
      audit("gc.get_referrers", new PyTuple(objects));
      return new PyList(
        reachableObjects().filter((holder) => referentsOf(holder).some((held) => objects.includes(held))),
      );
    },
  );
  module.function(
    "get_objects(generation=None) -- Return the tracked objects. All are in the oldest generation.",
    [arg.orNone(arg.size)],
    (generation = GENERATIONS - 1) => {
      audit("gc.get_objects", generation);
      if (generation < 0) throw valueError("generation parameter cannot be negative");
      if (generation >= GENERATIONS) {
        throw valueError(`generation parameter must be less than the number of available generations (${GENERATIONS})`);
      }
      return new PyList(generation === GENERATIONS - 1 ? reachableObjects() : []);
    },
  );
}

/** Settings that have no counterpart in the engine. */
function addTuning(module: ModuleBuilder): void {
  const thresholds = [2000, 10, 0];
  let debugFlags = 0;
  module.values({ DEBUG_STATS: 1, DEBUG_COLLECTABLE: 2, DEBUG_UNCOLLECTABLE: 4, DEBUG_SAVEALL: 32, DEBUG_LEAK: 38 });
  module.function("get_debug() -- Return the debugging flags.", [], () => debugFlags);
  module.function("set_debug(flags, /) -- Set the debugging flags, which have no effect.", [arg.int32], (flags) => {
    debugFlags = flags;
  });
  module.function("get_threshold() -- Return the collection thresholds.", [], () => new PyTuple([...thresholds]));
  module.function(
    "set_threshold(threshold0, threshold1=?, threshold2=?, /) -- Set the thresholds, which have no effect.",
    [arg.int32, arg.optional(arg.int32), arg.optional(arg.int32)],
    (...given) => {
      for (const [index, threshold] of given.entries()) thresholds[index] = threshold ?? thresholds[index];
    },
  );
  module.function("get_count() -- Return zeros, since allocations are not counted.", [], () => new PyTuple([0, 0, 0]));
  module.function("freeze() -- Do nothing, since there is no permanent generation.", [], () => None);
  module.function("unfreeze() -- Do nothing, since there is no permanent generation.", [], () => None);
  module.function("get_freeze_count() -- Return 0, since there is no permanent generation.", [], () => 0);
}
