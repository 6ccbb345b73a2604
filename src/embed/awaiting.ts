/** Coroutines on the JavaScript event loop. Awaiting a promise yields it up to the driver, which resumes with its result. */
import {
  addSuspendableMethods,
  type Coroutine,
  callMethod,
  caught,
  defineType,
  interpreterState,
  None,
  type PyException,
  performMethod,
  runtimeError,
  type Steps,
  StopIteration,
  Suspendable,
  thread,
  type Value,
} from "../runtime/index.ts";
import { runningLoop } from "./asyncio/promises.ts";
import { runSuspending } from "./asyncio/suspended-run.ts";
import { exceptionFromThrown } from "./exceptions.ts";
import { fromPython } from "./from-python.ts";
import { isPromise } from "./kinds.ts";
import type { Limits } from "./limits.ts";
import { awaitingPositions } from "./positions.ts";
import { currentSession, type Session } from "./session.ts";
import { toPython } from "./to-python.ts";

/** `setTimeout` takes a signed 32-bit delay. */
export const MAX_DELAY_MS = 2 ** 31 - 1;

class PromiseWait extends Suspendable {
  private isWaiting = false;

  constructor(readonly promise: Promise<unknown>) {
    super();
  }

  override resume(value: Value, error: PyException | undefined): Value | undefined {
    if (error !== undefined) throw error;
    this.isWaiting = !this.isWaiting;
    if (this.isWaiting) return this;
    this.returnValue = value;
    return undefined;
  }

  override close(): Value {
    return None;
  }
}

defineType({
  name: "taipan.promise_wait",
  layout: PromiseWait,
  slots: { iter: (self) => self, next: (self) => self.next() },
  members: addSuspendableMethods,
});

/** What `await` on a promise delegates to. An `asyncio` task can only wait for a future. */
export function awaitPromise(promise: Promise<unknown>): Value {
  const loop = runningLoop();
  if (loop === None) return new PromiseWait(promise);
  return callMethod(currentSession().promises.futureOf(promise, loop), "__await__");
}

type Outcome = { readonly value: unknown } | { readonly thrown: unknown } | { readonly stray: true };

/** Waits for the promise, or until a limit is passed, which the next entry then reports. */
function settle(promise: Promise<unknown>, limits: Limits): Promise<Outcome> {
  return new Promise((resolve) => {
    const finish = (outcome: Outcome): void => {
      clearTimeout(timer);
      limits.signal?.removeEventListener("abort", interrupt);
      resolve(outcome);
    };
    const interrupt = (): void => finish({ value: undefined });
    const delay = Math.ceil(limits.remainingMs) + 2;
    const timer = delay < MAX_DELAY_MS ? setTimeout(interrupt, delay) : undefined;
    limits.signal?.addEventListener("abort", interrupt);
    if (limits.signal?.aborted) interrupt();
    promise.then(
      (value) => finish({ value }),
      (thrown) => finish({ thrown }),
    );
  });
}

function resumption(outcome: Outcome): [method: string, argument: Value] {
  if ("stray" in outcome) return ["throw", runtimeError("only coroutines and JavaScript promises can be awaited here")];
  return "thrown" in outcome ? ["throw", exceptionFromThrown(outcome.thrown)] : ["send", toPython(outcome.value)];
}

/** A result is boxed, so that `await` does not look into it. */
export interface Finished {
  readonly result: Value;
}

/** Runs a coroutine to its end, with no `asyncio` loop. */
export async function drive(session: Session, coroutine: Coroutine, limits: Limits): Promise<Finished> {
  let hasReturned = false;
  function* resume(outcome: Outcome): Steps {
    try {
      return yield* performMethod(coroutine, ...resumption(outcome));
    } catch (thrown) {
      const end = caught(thrown, thread.base, StopIteration);
      hasReturned = true;
      return end.field("value") ?? None;
    }
  }
  let outcome: Outcome = { value: undefined };
  for (;;) {
    limits.waitingAt = () => awaitingPositions(coroutine);
    const step = runSuspending(session, () => resume(outcome), limits);
    const { result }: Finished = step instanceof Promise ? await step : step;
    if (hasReturned) return { result };
    if (result instanceof PromiseWait) outcome = await settle(result.promise, limits);
    else if (result === None) outcome = await settle(new Promise((resolve) => setTimeout(resolve)), limits);
    else outcome = { stray: true };
  }
}

/** A promise would call a dict's `then` entry and wait for it, beyond every limit. */
export function asPromiseResult<T>(value: T): T {
  if (typeof (value as PromiseLike<unknown> | null)?.then !== "function" || isPromise(value)) return value;
  throw new TypeError("a dict with a function under 'then' cannot be the result of a promise");
}

const promises = interpreterState(() => new WeakMap<Coroutine, Promise<unknown>>());

/** A coroutine that leaves Python starts once the present entry has ended, and keeps that entry's limits. */
export function promiseOf(coroutine: Coroutine): Promise<unknown> {
  const session = currentSession();
  const limits = session.limits as Limits;
  const run = async (): Promise<unknown> => {
    await undefined;
    const { result } = await (session.hasAsyncio
      ? session.sharedLoop.runCoroutine(coroutine, limits)
      : drive(session, coroutine, limits));
    return asPromiseResult(session.enter(() => fromPython(result), limits));
  };
  if (!promises().has(coroutine)) {
    const promise = run().finally(() => session.iterators.afterCall());
    // The guest chooses what it hands out, so a failure that nobody waits for must not end the process.
    promise.catch(() => {});
    promises().set(coroutine, promise);
  }
  return promises().get(coroutine) as Promise<unknown>;
}
