/** What the scheduler does while no thread can run. */
import { isHostError } from "../../host/index.ts";
import { interpreter, runtimeError } from "../core/index.ts";
import { collectGarbage } from "../lifetimes/collection.ts";
import { catchInterrupts, signalState } from "../system/signals.ts";
import { hasThreads, monotonicMs, type Threads, type Wait } from "./state.ts";

/** A signal or an embedder's time limit is noticed within this long. */
const LONGEST_NAP_MS = 50;
/** Conditions that depend on another process are asked about soon at first, then ever less often. */
const FIRST_EXTERNAL_NAP_MS = 0.1;
const LONGEST_EXTERNAL_NAP_MS = 10;
/** After this many naps in a row, the wait is long enough to be worth making ready for Ctrl-C. */
const NAPS_BEFORE_CATCHING = 1;
/** A wait this long starts a collection, and so does each doubling of it. */
const LONG_WAIT_MS = 250;
/** How many times as long as such a collection took the next is put off. */
const COLLECTION_SPACING = 50;

function waitsOf(state: Threads): Wait[] {
  return [state.main, ...state.others].flatMap(({ wait }) => wait ?? []);
}

/** Waits on the descriptors of every thread, and marks the waits that are met. Tells whether there were any. */
export function pollDescriptors(state: Threads, timeoutMs: number): boolean {
  state.lastDescriptorPoll = monotonicMs();
  const waits = waitsOf(state).filter((wait) => wait.condition.descriptors?.length && !wait.hasReadyDescriptor);
  if (waits.length === 0) return false;
  const requests = waits.flatMap((wait) => wait.condition.descriptors ?? []);
  const owners = waits.flatMap((wait) => wait.condition.descriptors?.map(() => wait) ?? []);
  try {
    for (const [index, events] of interpreter().host.poll(requests, timeoutMs).entries()) {
      if (events !== 0) owners[index].hasReadyDescriptor = true;
    }
  } catch (thrown) {
    if (!isHostError(thrown, "EINTR")) throw thrown;
  }
  return true;
}

/** Sleeps until something may have changed. `naps` counts the calls since a thread last ran. */
export function idle(state: Threads, naps: number): void {
  const now = monotonicMs();
  const servable = [state.current, ...[...state.others].filter((other) => !other.isPinned)];
  const waits = servable.flatMap(({ wait }) => wait ?? []);
  if (waits.length < servable.length || waits.some((wait) => wait.isOverAt(now))) return;
  if (!waits.some((wait) => wait.canEndAlone) && resolveStandstill(naps)) return;
  if (hasThreads() && collectDuringLongWait(state, now)) return;
  let nap = waits.reduce((shortest, wait) => Math.min(shortest, wait.deadline - now), LONGEST_NAP_MS);
  if (waits.some((wait) => wait.condition.isExternal)) {
    nap = Math.min(nap, FIRST_EXTERNAL_NAP_MS * 1.5 ** naps, LONGEST_EXTERNAL_NAP_MS);
  }
  if (naps >= NAPS_BEFORE_CATCHING && nap === LONGEST_NAP_MS) catchInterrupts();
  if (pollDescriptors(state, nap)) return;
  const { catcher } = signalState();
  if (catcher === undefined || nap < LONGEST_NAP_MS) interpreter().host.sleep(nap);
  else catcher.sleepUntilSignal(nap);
}

/** A thread may be waiting for the end of a pipe or socket that reference counting would have closed by now. */
function collectDuringLongWait(state: Threads, now: number): boolean {
  const wait = state.current.wait as Wait;
  wait.idleSince ??= now;
  if (now < Math.max(wait.idleSince + LONG_WAIT_MS, wait.collectAt, state.earliestCollection)) return false;
  // It would make a wait that is nearly over end late.
  if (wait.deadline - now < 4 * LONG_WAIT_MS) return false;
  collectGarbage();
  wait.collectAt = now + (now - wait.idleSince);
  state.earliestCollection = now + (monotonicMs() - now) * COLLECTION_SPACING;
  return true;
}

/**
 * Every thread waits for another. A finalizer that reference counting would have run by now may free one, and after
 * that only a signal can. Tells whether to look again at once.
 */
function resolveStandstill(naps: number): boolean {
  if (naps === 0) {
    collectGarbage();
    return true;
  }
  if (interpreter().host.posix === undefined) throw runtimeError("deadlock: every thread is waiting for another");
  return false;
}
