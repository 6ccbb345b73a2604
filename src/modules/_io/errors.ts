import { BlockingError, StreamError } from "../../io/index.ts";
import {
  BlockingIOError,
  caught,
  errorWithMessage,
  interpreterState,
  makeError,
  memoryError,
  newExceptionClass,
  OSError,
  overflowError,
  type PyException,
  type PyType,
  runtimeError,
  thread,
  ValueError,
  valueError,
  whileHandling,
} from "../../runtime/index.ts";

export const unsupportedOperation: () => PyType = interpreterState(() =>
  newExceptionClass("io.UnsupportedOperation", [OSError, ValueError]),
);

export function unsupported(message: string): PyException {
  return errorWithMessage(unsupportedOperation(), message);
}

export function osError(message: string): PyException {
  return errorWithMessage(OSError, message);
}

/** The exception that stands for an error from `src/io/`. */
export function translateStreamError(thrown: unknown): PyException | undefined {
  if (thrown instanceof BlockingError) {
    if (thrown.charactersWritten === undefined) return errorWithMessage(BlockingIOError, thrown.reason);
    return makeError(BlockingIOError, thrown.errno, thrown.reason, thrown.charactersWritten);
  }
  if (!(thrown instanceof StreamError)) return undefined;
  switch (thrown.code) {
    case "ERR_UNSUPPORTED_OPERATION":
      return unsupported(thrown.message);
    case "ERR_STREAM_STATE":
      return osError(thrown.message);
    case "ERR_REENTRANT_CALL":
      return runtimeError(thrown.message);
    case "ERR_TOO_LARGE":
      return overflowError(thrown.message);
    case "ERR_OUT_OF_MEMORY":
      return memoryError();
    default:
      return valueError(thrown.message);
  }
}

/** As Python's `try: first() finally: second()`, where an error from the second has the first's as its context. */
export function finallyDo<Result>(first: () => unknown, second: () => Result): Result {
  const depth = thread.depth;
  try {
    first();
  } catch (thrown) {
    const error = caught(thrown, depth);
    try {
      second();
    } catch (thrownAgain) {
      throw whileHandling(caught(thrownAgain, depth), error);
    }
    throw error;
  }
  return second();
}

/** Runs `action`, and if it raises, cleans up before raising on. */
export function cleaningUpOnError<Result>(action: () => Result, cleanUp: () => unknown): Result {
  const depth = thread.depth;
  try {
    return action();
  } catch (thrown) {
    const error = caught(thrown, depth);
    return finallyDo(() => {
      throw error;
    }, cleanUp) as never;
  }
}
