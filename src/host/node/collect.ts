import type { Collector } from "../host.ts";
import { lazyRequire } from "./lazy-require.ts";

/** A process that has stayed this small has no heap worth measuring, and is spared the loading of node:v8. */
const SMALL_PROCESS_KB = 100 * 1024;

let v8: typeof import("node:v8") | undefined;
let collectNow: (() => void) | undefined;

/**
 * The engine keeps the target of a `WeakRef` alive until the current job ends, and a Python program is one long job.
 * Running a script in a context with its own microtask queue ends a job as far as that rule goes.
 */
function prepareCollection(): () => void {
  const { setFlagsFromString } = lazyRequire<typeof import("node:v8")>("node:v8");
  const { createContext, Script } = lazyRequire<typeof import("node:vm")>("node:vm");
  // Code caches are checked against the flags, so this one is set only while the context is made.
  const isExposed = globalThis.gc !== undefined;
  if (!isExposed) setFlagsFromString("--expose-gc");
  const context = createContext({}, { microtaskMode: "afterEvaluate" });
  if (!isExposed) setFlagsFromString("--no-expose-gc");
  const fetchCollector = new Script("gc");
  return () => {
    const gc: () => void = fetchCollector.runInContext(context);
    gc();
  };
}

export const nodeCollector: Collector = {
  collect() {
    collectNow ??= prepareCollection();
    collectNow();
  },
  heapSize() {
    // process.memoryUsage() opens a file: it fails when descriptors run out, and aborts if it is given a standard one.
    if (collectNow === undefined && process.resourceUsage().maxRSS < SMALL_PROCESS_KB) return 0;
    v8 ??= lazyRequire<typeof import("node:v8")>("node:v8");
    const statistics = v8.getHeapStatistics();
    return statistics.used_heap_size + statistics.external_memory;
  },
};
