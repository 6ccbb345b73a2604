import type { Collector } from "../host.ts";
import { lazyRequire } from "./lazy-require.ts";
import { canListWeakSets, memberOf, weaklyHeld } from "./young-objects.ts";

/** A process that has stayed this small has no heap worth measuring, and is spared the loading of node:v8. */
const SMALL_PROCESS_KB = 100 * 1024;

type Collect = (options?: { type: "minor" }) => void;

let v8: typeof import("node:v8") | undefined;
let collectNow: Collect | undefined;

/**
 * The engine keeps the target of a `WeakRef` alive until the current job ends, and a Python program is one long job.
 * Running a script in a context with its own microtask queue ends a job as far as that rule goes.
 */
function prepareCollection(): Collect {
  const { setFlagsFromString } = lazyRequire<typeof import("node:v8")>("node:v8");
  const { createContext, Script } = lazyRequire<typeof import("node:vm")>("node:vm");
  // Code caches are checked against the flags, so this one is set only while the context is made.
  const isExposed = globalThis.gc !== undefined;
  if (!isExposed) setFlagsFromString("--expose-gc");
  const context = createContext({}, { microtaskMode: "afterEvaluate" });
  if (!isExposed) setFlagsFromString("--no-expose-gc");
  const fetchCollector = new Script("gc");
  const gc: Collect = fetchCollector.runInContext(context);
  return (options) => {
    if (options !== undefined) return gc(options);
    fetchCollector.runInContext(context);
    gc();
  };
}

function collect(options?: { type: "minor" }): void {
  collectNow ??= prepareCollection();
  collectNow(options);
}

// Each step that touches the token is a function of its own, so that no register holds it during a collection.

function holdInSet(giveUp: () => object): WeakSet<object> {
  return weaklyHeld(giveUp());
}

function holdInReference(giveUp: () => object | undefined): WeakRef<object> | undefined {
  const token = giveUp();
  return token && new WeakRef(token);
}

function keepIfReachable<Token extends object>(giveUp: () => Token): Token | undefined {
  const set = canListWeakSets() ? holdInSet(giveUp) : undefined;
  if (set !== undefined) collect({ type: "minor" });
  const reference = holdInReference(set === undefined ? giveUp : () => memberOf(set));
  if (reference !== undefined) collect();
  return reference?.deref() as Token | undefined;
}

export const nodeCollector: Collector = {
  collect: () => collect(),
  keepIfReachable,
  heapSize() {
    // process.memoryUsage() opens a file: it fails when descriptors run out, and aborts if it is given a standard one.
    if (collectNow === undefined && process.resourceUsage().maxRSS < SMALL_PROCESS_KB) return 0;
    v8 ??= lazyRequire<typeof import("node:v8")>("node:v8");
    const statistics = v8.getHeapStatistics();
    return statistics.used_heap_size + statistics.external_memory;
  },
};
