/** The parts of the `asyncio` package that this module calls. It is imported while that package still loads. */
import {
  call,
  callMethod,
  callVector,
  errorWithMessage,
  findAttribute,
  getAttribute,
  importAttribute,
  interpreterState,
  None,
  type PyException,
  type PyType,
  threadState,
  type Value,
} from "../../runtime/index.ts";

export const running = threadState((): { loop: Value } => ({ loop: None }));

export const cancelledError = interpreterState(() => importAttribute("asyncio.exceptions", "CancelledError") as PyType);

export function invalidState(message: string): PyException {
  return errorWithMessage(importAttribute("asyncio.exceptions", "InvalidStateError") as PyType, message);
}

export function callLibrary(module: string, name: string, ...args: Value[]): Value {
  return call(importAttribute(module, name), ...args);
}

export function eventLoop(): Value {
  const { loop } = running();
  return loop === None ? callMethod(callLibrary("asyncio.events", "_get_event_loop_policy"), "get_event_loop") : loop;
}

/** The loop of any object that acts as a future. */
export function loopOf(future: Value): Value {
  const getter = findAttribute(future, "get_loop");
  return getter === undefined ? getAttribute(future, "_loop") : call(getter);
}

const CONTEXT_KEYWORD = ["context"];

/** Calls a method whose last argument is the keyword `context`. */
export function callWithContext(object: Value, name: string, ...args: Value[]): void {
  callVector(getAttribute(object, name), args, CONTEXT_KEYWORD);
}
