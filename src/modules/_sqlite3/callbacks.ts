/** What becomes of an exception in one of the program's callbacks. */
import {
  caught,
  interpreter,
  interpreterState,
  type PyException,
  reprText,
  thread,
  type Value,
} from "../../runtime/index.ts";
import type { Engine } from "./engine/engine.ts";

export const callbackSettings = interpreterState(() => ({ showsTracebacks: false }));

export function reportCallbackError(error: PyException, callback: Value): void {
  if (!callbackSettings().showsTracebacks) return;
  interpreter().reportUnraisable(error, `Exception ignored on sqlite3 callback ${reprText(callback)}`);
}

/** Runs `action` for SQLite, or `recover` if it raises. Once a statement is being stopped, no more Python code runs. */
export function callBack<T>(engine: Engine, callback: Value, action: () => T, recover: (error?: PyException) => T): T {
  if (engine.pending !== undefined) return recover();
  const depth = thread.depth;
  try {
    return action();
  } catch (thrown) {
    const error = caught(thrown, depth);
    reportCallbackError(error, callback);
    return recover(error);
  }
}
