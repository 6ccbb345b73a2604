/** Plain Python code that waits for a promise: its thread is put aside, and JavaScript goes on. */
import {
  arg,
  interpreter,
  ModuleBuilder,
  newModule,
  runtimeError,
  typeError,
  typeName,
  typeOf,
  type Value,
  waitUntil,
} from "../runtime/index.ts";
import { exceptionFromThrown, javaScriptErrorType } from "./exceptions.ts";
import { ForeignPromise } from "./foreign/promises.ts";
import { currentSession } from "./session.ts";
import { toPython } from "./to-python.ts";

const CANNOT_WAIT =
  "Python cannot wait for a promise here, since it is blocking JavaScript; " +
  "use runAsync() or execute(), and in a coroutine use await";

/** A thread that can be put aside leaves the native call before its condition has been looked at so often. */
const LOOKS_BEFORE_SUSPENDING = 3;

/** In a worker: how to get a promise's result by blocking, since it is the program that settles it. */
export const blockingWaits = new WeakMap<Promise<unknown>, () => unknown>();

/**
 * Leaves a restartable native call, which is made again once `isReady`. It returns only if the thread cannot leave the
 * JavaScript stack, where no promise can settle.
 */
function suspendUntil(isReady: () => boolean): void {
  let isOnStack = true;
  let looks = 0;
  try {
    waitUntil({ isReady: () => isReady() || (isOnStack && ++looks > LOOKS_BEFORE_SUSPENDING), isExternal: true });
  } finally {
    isOnStack = false;
  }
}

/** For a native call that can be restarted, and that passes the same promise then. */
export function waitFor(promise: Promise<unknown>): PromiseSettledResult<unknown> {
  const session = currentSession();
  const watch = session.promises.watch(promise);
  if (session.promises.isDriven) suspendUntil(() => watch.outcome !== undefined);
  if (watch.outcome !== undefined) return watch.outcome;
  const block = blockingWaits.get(promise);
  if (block === undefined) throw runtimeError(CANNOT_WAIT);
  return session.callOut(() => {
    try {
      return { status: "fulfilled", value: block() };
    } catch (reason) {
      return { status: "rejected", reason };
    }
  });
}

export function resultOf(outcome: PromiseSettledResult<unknown>): unknown {
  if (outcome.status === "rejected") throw exceptionFromThrown(outcome.reason);
  return outcome.value;
}

function wait(value: Value): Value {
  if (value instanceof ForeignPromise) return toPython(resultOf(waitFor(value.promise)));
  if (typeOf(value).slots.await === undefined) return value;
  throw typeError(`wait() takes a JavaScript promise, not a '${typeName(value)}'; use await or asyncio.run()`);
}

/** What lib/taipan.py offers. */
export function installTaipanModule(): void {
  const module = new ModuleBuilder("_taipan", newModule("_taipan"));
  module.function("wait(promise, /) -- Wait for a JavaScript promise, and return its result.", [arg.any], wait);
  module.type(javaScriptErrorType());
  interpreter().modules.set(module.name, module.module);
}
