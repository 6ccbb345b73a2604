/** Waiting for what has no descriptor, such as a semaphore or a Windows handle. */
import { HostError } from "../../host/index.ts";
import { callProgress, hasThreads, monotonicMs, prepareToWait, waitUntil } from "../../runtime/index.ts";

/** A signal is noticed within this long. */
const LONGEST_NAP_MS = 20;

/** Waits at most so long. Gives a whole number that is not negative, or `undefined` if nothing has happened. */
export type Look = (timeoutMs: number) => number | undefined;

/** A look may take what it finds, so its outcome is kept where a restart of the call will find it. */
function lookAmongThreads(look: Look, timeoutMs: number): number | undefined {
  const call = callProgress();
  const isReady = (): boolean => {
    try {
      call.progress ||= (look(0) ?? -1) + 1;
      return call.progress > 0;
    } catch (thrown) {
      // The scheduler is asking. The error comes again below, in the thread that it belongs to.
      if (thrown instanceof HostError) return true;
      throw thrown;
    }
  };
  waitUntil({ isReady, isExternal: true }, timeoutMs);
  return call.progress > 0 ? call.progress - 1 : look(0);
}

/** Looks until there is an outcome or the time is up, while signal handlers and other threads run. */
export function keepLooking(look: Look, timeoutMs: number): number | undefined {
  if (timeoutMs <= 0) return look(0);
  if (hasThreads()) return lookAmongThreads(look, timeoutMs);
  const deadline = monotonicMs() + timeoutMs;
  for (;;) {
    prepareToWait();
    const remaining = Math.max(0, deadline - monotonicMs());
    const outcome = look(Math.ceil(Math.min(remaining, LONGEST_NAP_MS)));
    if (outcome !== undefined || remaining === 0) return outcome;
  }
}
