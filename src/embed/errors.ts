/** The errors that reach TypeScript. */

/** A Python exception. Thrown from a callback, it raises the built-in exception that `type` names. */
export class PythonError extends Error {
  /** What Python would print. */
  readonly traceback: string;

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
  }
}

/** A run was stopped from outside. No Python code saw it, or had a say. */
export class LimitError extends PythonError {
  constructor(
    readonly limit: "time" | "output" | "memory",
    message: string,
  ) {
    super({ time: "TimeoutError", output: "OutputLimitError", memory: "MemoryError" }[limit], message);
    this.name = "LimitError";
  }
}
