import { HostError } from "../host/index.ts";

/** What went wrong, where the system is not the one to say so. Each stands for one of Python's exceptions. */
export type StreamErrorCode =
  | "ERR_STREAM_CLOSED"
  | "ERR_INVALID_ARG_VALUE"
  | "ERR_UNSUPPORTED_OPERATION"
  | "ERR_STREAM_STATE"
  | "ERR_REENTRANT_CALL"
  | "ERR_TOO_LARGE"
  | "ERR_OUT_OF_MEMORY"
  | "ERR_DECODE"
  | "ERR_ENCODE";

export class StreamError extends Error {
  override readonly name: string = "StreamError";
  readonly code: StreamErrorCode;
  path: string | undefined;

  constructor(code: StreamErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** A non-blocking stream could not take or give everything. */
export class BlockingError extends HostError {
  /** How many of the caller's bytes were accepted; undefined for a read. */
  readonly charactersWritten: number | undefined;

  constructor(reason: string, charactersWritten?: number) {
    super("EAGAIN", undefined, reason);
    this.charactersWritten = charactersWritten;
  }
}

export function closedError(message = "I/O operation on closed file."): StreamError {
  return new StreamError("ERR_STREAM_CLOSED", message);
}

export function invalidValue(message: string): StreamError {
  return new StreamError("ERR_INVALID_ARG_VALUE", message);
}

export function unsupported(message: string): StreamError {
  return new StreamError("ERR_UNSUPPORTED_OPERATION", message);
}

export function badState(message: string): StreamError {
  return new StreamError("ERR_STREAM_STATE", message);
}

/** Throws the error as it is, unless it is the engine refusing a string's length. */
export function rethrowIfNotTooLong(error: unknown): never {
  const { code, message } = error as { code?: unknown; message?: unknown };
  if (code !== "ERR_STRING_TOO_LONG" && !(error instanceof RangeError && message === "Invalid string length"))
    throw error;
  throw new StreamError("ERR_TOO_LARGE", "the text is too long for one string; read it in pieces or line by line");
}
