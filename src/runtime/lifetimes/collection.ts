/**
 * Collections: the only moments at which weak references die and finalizers run.
 *
 * Between two of them, whatever is watched is held strongly, which costs a running program nothing. To keep memory in
 * bounds, making one more watched object starts a collection if the heap has doubled since the last, or
 * many such objects have been made.
 */
import {
  BaseException,
  call,
  caught,
  clearDeadActivations,
  dictFromRecord,
  interpreter,
  interpreterState,
  PyList,
  reprText,
  suppress,
  thread,
  type Value,
} from "../core/index.ts";
import { unpinHandles } from "./weak-handle.ts";

/**
 * Runs just before a collection, and its result just after. That in turn may give a clean-up for each object that
 * died. Clean-ups can run Python code, so they wait until every watcher has put its books in order.
 */
export type CollectionWatcher = () => () => (() => void)[] | void;

const MIN_GROWTH = 64 * 2 ** 20;
const CHECK_INTERVAL_MS = 20;
/** Watched objects are dealt with in batches, big enough to pay for a collection of the heap around them. */
const MIN_BATCH = 20_000;
const HEAP_BYTES_PER_WATCHED_OBJECT = 500;
/** Clean-ups release more objects, so a full collection goes on while there are any, up to this many times. */
const MAX_ROUNDS = 6;
const OLDEST_GENERATION = 2;

export class CollectorState {
  /** Whether collections start by themselves. */
  isEnabled = true;
  isCollecting = false;
  /** Whether the program did not ask for the collection that is running. */
  isAutomatic = false;
  collections = 0;
  cleanUps = 0;
  /** `gc.callbacks`. */
  readonly callbacks = new PyList([]);
  readonly watchers: CollectionWatcher[] = [];
  heapLimit = 2 * MIN_GROWTH;
  /** How many more objects may be taken under watch before a collection is due. */
  allowance = 4 * MIN_BATCH;
  lastCheck = Date.now();
}

export const collectorState: () => CollectorState = interpreterState(() => new CollectorState());

/** The clean-ups of watchers that were added `early` come before the others. */
export function onCollection(watcher: CollectionWatcher, early = false): void {
  collectorState().watchers[early ? "unshift" : "push"](watcher);
}

/** Returns how many watched objects were cleaned up. A younger generation only means a single round. */
export function collectGarbage(generation = OLDEST_GENERATION, isAutomatic = false): number {
  const state = collectorState();
  if (state.isCollecting) return 0;
  state.isCollecting = true;
  state.isAutomatic = isAutomatic;
  try {
    notify("start", generation, 0);
    let total = 0;
    for (let round = 0; round < (generation === OLDEST_GENERATION ? MAX_ROUNDS : 1); round++) {
      const count = collectOnce(state);
      if (count === 0) break;
      total += count;
    }
    state.collections++;
    state.cleanUps += total;
    notify("stop", generation, total);
    return total;
  } finally {
    state.isCollecting = false;
  }
}

function collectOnce(state: CollectorState): number {
  const { collector } = interpreter().host;
  const afterwards = state.watchers.map((watcher) => watcher());
  clearDeadActivations();
  unpinHandles();
  collector?.collect();
  const heapSize = collector?.heapSize() ?? 0;
  state.heapLimit = heapSize + Math.max(heapSize, MIN_GROWTH);
  state.allowance = Math.max(MIN_BATCH, Math.floor(heapSize / HEAP_BYTES_PER_WATCHED_OBJECT));
  const cleanUps = afterwards.flatMap((after) => after() ?? []);
  for (const cleanUp of cleanUps) cleanUp();
  return cleanUps.length;
}

/** Call it where Python code may run, on making an object that stays held until a collection. */
export function collectIfDue(): void {
  const state = collectorState();
  state.allowance--;
  const now = Date.now();
  if (Math.abs(now - state.lastCheck) < CHECK_INTERVAL_MS || !state.isEnabled) return;
  state.lastCheck = now;
  const { collector } = interpreter().host;
  // Without a collector, the engine can at least take the targets of weak handles once the present job ends.
  if (collector === undefined) unpinHandles();
  else if (state.allowance < 0 || collector.heapSize() > state.heapLimit) collectGarbage(1, true);
}

function notify(phase: string, generation: number, collected: number): void {
  for (const callback of [...collectorState().callbacks.items]) {
    const info = dictFromRecord({ generation, collected, uncollectable: 0 });
    runReporting("calling GC callback", callback, () => call(callback, phase, info));
  }
}

/** Runs Python code that has no caller to raise to. `activity` and `culprit` go into the report. */
export function runReporting(activity: string, culprit: Value, action: () => void): void {
  const depth = thread.depth;
  try {
    action();
  } catch (thrown) {
    const error = caught(thrown, depth);
    const name = suppress(BaseException, () => reprText(culprit)) ?? "<object repr() failed>";
    interpreter().reportUnraisable(error, `Exception ignored while ${activity} ${name}`);
  }
}
