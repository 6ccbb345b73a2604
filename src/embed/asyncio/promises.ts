/** What the two ways of running `asyncio` on the JavaScript event loop share: naps, and promises as futures. */
import {
  callMethod,
  caught,
  framesFrom,
  importModule,
  interpreter,
  None,
  runtimeError,
  thread,
  type Value,
} from "../../runtime/index.ts";
import { exceptionFromThrown } from "../exceptions.ts";
import { toPython } from "../to-python.ts";

/** Descriptors, limits and other runs are looked at soon at first, then ever less often. */
const FIRST_NAP_MS = 1;
const LONGEST_NAP_MS = 20;

const BLOCKING_LOOP =
  "this asyncio loop is blocking JavaScript, so it cannot wait for a promise; " +
  "start it from runAsync(), outside any import or coroutine";

interface Settled {
  readonly future: Value;
  readonly outcome: PromiseSettledResult<unknown>;
}

interface Watch {
  outcome?: PromiseSettledResult<unknown>;
}

export function loopHelpers(): Value {
  return importModule("_embedded_loop");
}

/** The running thread's loop, or `None`. */
export function runningLoop(): Value {
  const events = interpreter().modules.get("asyncio.events");
  return events === undefined ? None : callMethod(events, "_get_running_loop");
}

export function setRunningLoop(loop: Value): void {
  const events = interpreter().modules.get("asyncio.events");
  if (events !== undefined) callMethod(events, "_set_running_loop", loop);
}

/** Whether the running loop was started where its thread cannot be suspended. */
function isLoopPinned(): boolean {
  const pinned = thread.canPause ? [] : framesFrom(thread.frame).slice(0, thread.depth - thread.pinnedAbove);
  return pinned.some(({ linked }) => linked.code.name === "run_forever");
}

export class PromiseBridge {
  /** Whether Python was entered by a driver, which goes back to JavaScript whenever Python waits. */
  isDriven = false;
  /** The loop that never waits by itself, if there is one. */
  steppedLoop: Value | undefined = undefined;
  private readonly settled: Settled[] = [];
  private readonly watches = new WeakMap<Promise<unknown>, Watch>();
  private readonly sleepers = new Set<() => void>();

  /** Waits for at most `milliseconds`, or until a promise settles. `naps` counts those since Python last did anything. */
  nap(milliseconds: number, naps: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.sleepers.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, Math.ceil(Math.min(milliseconds, FIRST_NAP_MS * 1.5 ** naps, LONGEST_NAP_MS)));
      this.sleepers.add(wake);
    });
  }

  wake(): void {
    for (const wake of this.sleepers) wake();
  }

  /** Gives a record that will hold the promise's outcome. */
  watch(promise: Promise<unknown>): Watch {
    const known = this.watches.get(promise);
    if (known !== undefined) return known;
    const watch: Watch = {};
    this.watches.set(promise, watch);
    void Promise.allSettled([promise]).then(([outcome]) => {
      watch.outcome = outcome;
      this.wake();
    });
    return watch;
  }

  futureOf(promise: Promise<unknown>, loop: Value): Value {
    if (loop !== this.steppedLoop && (!this.isDriven || isLoopPinned())) throw runtimeError(BLOCKING_LOOP);
    const future = callMethod(loop, "create_future");
    void Promise.allSettled([promise]).then(([outcome]) => {
      this.settled.push({ future, outcome });
      this.wake();
    });
    return future;
  }

  /** Call on entering Python from a driver. */
  deliver(): void {
    for (const { future, outcome } of this.settled.splice(0)) {
      callMethod(loopHelpers(), "settle", future, ...converted(outcome));
    }
  }
}

function converted(outcome: PromiseSettledResult<unknown>): [isError: boolean, value: Value] {
  const depth = thread.depth;
  try {
    return outcome.status === "fulfilled"
      ? [false, toPython(outcome.value)]
      : [true, exceptionFromThrown(outcome.reason)];
  } catch (thrown) {
    return [true, caught(thrown, depth)];
  }
}
