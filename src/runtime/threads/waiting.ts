/** The one way in which native code waits, so that other threads run meanwhile. */
import { type ErrorCode, isHostError } from "../../host/index.ts";
import { Termination, thread } from "../core/index.ts";
import { preempt, serveUntil } from "./scheduler.ts";
import {
  type Attempt,
  currentThread,
  hasThreads,
  isMainThread,
  monotonicMs,
  Wait,
  type WaitCondition,
} from "./state.ts";

const RETRY_MS = 2;

/** Thrown out of a restartable call that has to wait. No Python handler sees it. */
export class Parked extends Termination {
  constructor(readonly wait: Wait) {
    super(undefined);
  }
}

function currentAttempt(): Attempt | undefined {
  const { attempt } = currentThread();
  return attempt?.depth === thread.depth ? attempt : undefined;
}

/**
 * Waits until the condition is met, and gives false if the time runs out first. Other threads get a turn even then.
 *
 * In a call that `restartable.ts` lists, this may throw instead, and the call is made again from its start. All the
 * waits of such a call share the deadline of the first.
 */
export function waitUntil(condition: WaitCondition, timeoutMs = Infinity): boolean {
  if (condition.isReady?.()) return true;
  const attempt = currentAttempt();
  const now = monotonicMs();
  if (attempt !== undefined) {
    if (attempt.deadline !== undefined && now >= attempt.deadline) return false;
    attempt.deadline ??= now + timeoutMs;
    throw new Parked(new Wait(condition, attempt.deadline));
  }
  const wait = new Wait(condition, now + timeoutMs);
  serveUntil(wait);
  return wait.isMet;
}

/** A count, at first 0, that the present native call keeps if it is restarted. */
export function callProgress(): { progress: number } {
  return currentAttempt() ?? { progress: 0 };
}

/**
 * For a system call that can only block or fail: makes it again and again, while other threads run, until it neither
 * gives `undefined` nor fails with one of the errors that mean "not yet".
 */
export function retryAmongThreads<Result>(attempt: () => Result | undefined, ...notYet: ErrorCode[]): Result {
  for (;;) {
    try {
      const result = attempt();
      if (result !== undefined) return result;
    } catch (thrown) {
      if (!notYet.some((code) => isHostError(thrown, code))) throw thrown;
    }
    const retryAt = monotonicMs() + RETRY_MS;
    waitUntil({ isReady: () => monotonicMs() >= retryAt, isExternal: true });
  }
}

/** Ends the running thread's turn at the next chance, because it has just freed something that another waits for. */
export function endTurnSoon(): void {
  thread.mustYield = hasThreads();
}

/** Call before taking a lock. A thread that cannot be suspended here still lets the waiting ones go first. */
export function giveWayIfDue(): void {
  if (thread.mustYield && isMainThread() && currentThread().heldLocks === 0) preempt(true);
}
