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
  dictFromRecord,
  engine,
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

const MIN_GROWTH = 48 * 2 ** 20;
const CHECK_INTERVAL_MS = 5;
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
  /** Takes the finalizers' objects once the watchers have let go of them, and gives them back before those look. */
  finalizers: CollectionWatcher | undefined = undefined;
  /** Gives a clean-up for each weak reference whose callback is due. */
  sweepWeakReferences: (() => (() => void)[]) | undefined = undefined;
  /** The least that the heap has measured since the last collection, whose garbage is freed only gradually. */
  liveSize = MIN_GROWTH / 2;
  /** How many more objects may be taken under watch before a collection is due. */
  allowance = 4 * MIN_BATCH;
  lastCheck = Date.now();
}

export const collectorState: () => CollectorState = interpreterState(() => new CollectorState());

export function onCollection(watcher: CollectionWatcher): void {
  collectorState().watchers.push(watcher);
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

/** Starts a stopwatch, in milliseconds, that leaves out the time for which a busy machine keeps the process waiting. */
export function startCostMeter(): () => number {
  const cpuMs = (): number => interpreter().host.cpuTime().user * 1000;
  const [start, cpuAtStart] = [Date.now(), cpuMs()];
  return () => Math.min(Date.now() - start, cpuMs() - cpuAtStart);
}

function collectOnce(state: CollectorState): number {
  const { collector } = interpreter().host;
  const afterwards = state.watchers.map((watcher) => watcher());
  const afterFinalizers = state.finalizers?.();
  engine().dropTemporaries();
  unpinHandles();
  collector?.collect();
  const heapSize = collector?.heapSize() ?? 0;
  state.liveSize = heapSize;
  state.allowance = Math.max(MIN_BATCH, Math.floor(heapSize / HEAP_BYTES_PER_WATCHED_OBJECT));
  const finalizations = afterFinalizers?.() ?? [];
  const others = afterwards.flatMap((after) => after() ?? []);
  const count = runAll([...(state.sweepWeakReferences?.() ?? []), ...others, ...finalizations]);
  // Weak references to an object with a finalizer die only after that has run.
  return finalizations.length === 0 ? count : count + runAll(state.sweepWeakReferences?.() ?? []);
}

function runAll(cleanUps: readonly (() => void)[]): number {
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
  else if (state.allowance < 0) collectGarbage(1, true);
  else collectIfHeapHasGrown();
}

export function collectIfHeapHasGrown(): void {
  const state = collectorState();
  const { collector } = interpreter().host;
  if (collector === undefined || state.isCollecting) return;
  const size = collector.heapSize();
  const before = Math.min(state.liveSize, size || Infinity);
  state.liveSize = before;
  if (size <= before + Math.max(before, MIN_GROWTH)) return;
  const cleanUps = collectGarbage(1, true);
  // What the finalized objects held was measured as alive, and would double the next limit.
  if (cleanUps > 0 && state.liveSize > (before + size) / 2) {
    collector.collect();
    state.liveSize = collector.heapSize();
  }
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
