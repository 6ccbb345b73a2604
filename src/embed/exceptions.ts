/** Exceptions on their way across. */
import {
  callMethod,
  errorFrom,
  errorWithMessage,
  formatExceptionPlainly,
  importModule,
  interpreter,
  interpreterState,
  isExceptionType,
  newExceptionClass,
  type PyCode,
  type PyException,
  type PyType,
  type Str,
  strOf,
  Termination,
  textOf,
  thread,
} from "../runtime/index.ts";
import { PythonError, withException } from "./errors.ts";
import { isError } from "./kinds.ts";
import { proxyOf } from "./proxies.ts";
import { showToLinecache } from "./sources.ts";

class Crossings {
  readonly javaScriptError = newExceptionClass("JavaScriptError");
  /** What JavaScript threw, by the exception that stands for it. Python never gets to see the value. */
  readonly thrown = new WeakMap<PyException, unknown>();
  /** The exception behind each error that has left, in case it comes back. */
  readonly raised = new WeakMap<PythonError, PyException>();
}

const crossings = interpreterState(() => new Crossings());

export function javaScriptErrorType(): PyType {
  return crossings().javaScriptError;
}

export function exceptionFromThrown(thrown: unknown): PyException {
  const { javaScriptError, raised } = crossings();
  const original = thrown instanceof PythonError ? raised.get(thrown) : undefined;
  if (original !== undefined) return original;
  const named = thrown instanceof PythonError ? interpreter().builtins.getName(thrown.type) : undefined;
  const type = named !== undefined && isExceptionType(named) ? named : javaScriptError;
  const error = errorWithMessage(type, isError(thrown) ? thrown.message : String(thrown));
  crossings().thrown.set(error, thrown);
  return error;
}

/** The exception and those that led to it. */
function chainOf(error: PyException): Set<PyException> {
  const chain = new Set([error]);
  for (const { cause, context } of chain) {
    if (cause) chain.add(cause);
    if (context) chain.add(context);
  }
  return chain;
}

function formatWithSources(error: PyException): string {
  const codes = new Set<PyCode>();
  for (const link of chainOf(error)) {
    for (let entry = link.traceback; entry !== undefined; entry = entry.inner) codes.add(entry.frame.code);
  }
  codes.forEach(showToLinecache);
  return textOf(callMethod("", "join", callMethod(importModule("traceback"), "format_exception", error)) as Str);
}

/** The `traceback` module gives carets and hints. It is the guest's to change, and may not finish in the time left. */
function formatException(error: PyException): string {
  const depth = thread.depth;
  let text: string | undefined;
  try {
    errorFrom(() => {
      text = formatWithSources(error);
    });
  } catch (thrown) {
    if (!(thrown instanceof Termination)) throw thrown;
    thread.depth = depth;
  }
  return text ?? formatExceptionPlainly(error);
}

export function pythonErrorFrom(error: PyException): PythonError {
  let message = "<exception str() failed>";
  errorFrom(() => {
    message = textOf(strOf(error));
  });
  const { thrown, raised } = crossings();
  const origin = [...chainOf(error)].find((link) => thrown.has(link));
  const options = { traceback: formatException(error), ...(origin && { cause: thrown.get(origin) }) };
  const result = withException(new PythonError(error.type.name, message, options), proxyOf(error));
  raised.set(result, error);
  return result;
}
