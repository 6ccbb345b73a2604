/** `execute`: a run whose output and failure are its result. */
import { None, reprText, type Value } from "../runtime/index.ts";
import { LimitError, PythonError } from "./errors.ts";
import { fromPython } from "./from-python.ts";
import { checkDurations, type OutputListener } from "./limits.ts";
import { ignore } from "./protocols.ts";
import { compileRun, runAsynchronously, setGlobals } from "./runs.ts";
import type { Session } from "./session.ts";
import type { ExecuteOptions, Turn, TurnError } from "./types.ts";

export type Outcome = Omit<Turn, "stdout" | "stderr">;

/** Collects what a turn prints. */
export class Transcript {
  private readonly texts = { 1: "", 2: "" };

  readonly add: OutputListener = (fd, text) => {
    this.texts[fd] += text;
  };

  toTurn(outcome: Outcome): Turn {
    return { stdout: this.texts[1], stderr: this.texts[2], ...outcome };
  }
}

export function failure(thrown: PythonError): Outcome {
  const { type, message, traceback } = thrown;
  const error: TurnError = { type, message, traceback, ...(thrown instanceof LimitError && { limit: thrown.limit }) };
  return { repr: undefined, value: null, error };
}

/** Rejects as soon as the signal is aborted. */
export function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (signal === undefined) return promise;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    promise.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

/** The turns of one interpreter come one after another, since they share its variables and its streams. */
export class TurnQueue {
  private last: Promise<void> = Promise.resolve();

  async add<T>(options: ExecuteOptions, run: () => Promise<T>): Promise<T> {
    checkDurations(options);
    const earlier = this.last;
    const turn = unlessAborted(earlier, options.signal).then(run);
    this.last = turn.then(ignore, () => earlier);
    return turn;
  }
}

/** `convert` gives the turn's `value`, under its limits. */
export async function executeTurn(
  session: Session,
  source: string,
  options: ExecuteOptions,
  listener: OutputListener,
  convert: (value: Value) => unknown = (value) => fromPython(value),
): Promise<Outcome> {
  const limits = session.newLimits(options, { computeMs: options.computeMs, listener });
  const describe = (result: Value): Outcome => {
    const repr = result === None ? undefined : reprText(result);
    return { repr, value: convert(result), error: undefined };
  };
  let isGuestsTurn = false;
  try {
    const codes = session.enter(() => {
      limits.timing(false, () => setGlobals(session, options));
      isGuestsTurn = true;
      return compileRun(source, options, true);
    }, limits);
    const finish = (result: Value): Outcome => session.enter(() => describe(result), limits);
    return await runAsynchronously(session, source, codes, limits, finish);
  } catch (thrown) {
    options.signal?.throwIfAborted();
    if (thrown instanceof LimitError || (thrown instanceof PythonError && isGuestsTurn)) return failure(thrown);
    throw thrown;
  }
}
