/** The errors that reach TypeScript. */
import type { PythonValue } from "./types.ts";

/** A Python exception. Thrown from a callback, it raises the built-in exception that `type` names. */
export class PythonError extends Error {
  /** What Python would print. */
  readonly traceback: string;
  /** A proxy of the exception, for its attributes. Absent if Python did not raise it. */
  declare readonly exception?: PythonValue;

  /**
   * @param type The name of the exception's class.
   * @param message `str()` of the exception.
   */
  constructor(
    readonly type: string,
    message: string,
    options?: ErrorOptions & { readonly traceback?: string },
  ) {
    super(message, options);
    this.name = "PythonError";
    this.traceback = options?.traceback ?? `${type}: ${message}\n`;
    if (options?.traceback !== undefined) showInStack(this, options.traceback);
  }
}

/** A run was stopped from outside. No Python code saw it, or had a say. */
export class LimitError extends PythonError {
  constructor(
    readonly limit: "time" | "output" | "memory",
    message: string,
    options?: { readonly traceback?: string },
  ) {
    super({ time: "TimeoutError", output: "OutputLimitError", memory: "MemoryError" }[limit], message, options);
    this.name = "LimitError";
  }
}

/** Puts the traceback between the message and JavaScript's frames. Some engines' stacks have no message. */
function showInStack(error: PythonError, traceback: string): void {
  const { stack = "", message, name } = error;
  const frames = stack.replace(/^\w*Error(?=:|\n)/, "").replace(`: ${message}`, "");
  error.stack = `${name}: ${message}\n${traceback}${frames.replace(/^\n/, "")}`;
}

/** @internal Not enumerable, so that logging an error runs no Python. */
export function withException<T extends Error>(error: T, exception: unknown): T {
  return Object.defineProperty(error, "exception", { value: exception });
}
