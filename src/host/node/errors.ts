import { errorCodeOf, HostError, isErrorCode } from "../errno.ts";
import { encodeOsText, hasEscapedBytes } from "../os-text.ts";

/** Turns what `node:fs` threw into a `HostError`. Anything else, such as a stack overflow, is returned as it is. */
export function hostErrorFrom(error: unknown, path?: string | number): unknown {
  const { code, errno } = error as NodeJS.ErrnoException;
  if (typeof code !== "string") return error;
  const name = typeof path === "string" ? path : undefined;
  if (isErrorCode(code)) return new HostError(code, name);
  // On Windows this is what a pipe gives once its other end is closed.
  if (code === "EOF") return new HostError("EPIPE", name);
  if (typeof errno === "number") return new HostError(errorCodeOf(-errno) ?? "EIO", name);
  // Node checks some arguments itself, where the system would have answered with an error number.
  const isAboutDescriptor = (error as Error).message.includes('"fd"');
  return new HostError(isAboutDescriptor ? "EBADF" : "EINVAL", name);
}

export function attempt<Result>(path: string | number | undefined, call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    throw hostErrorFrom(error, path);
  }
}

/** A path in the form that reaches the system byte for byte. */
export function nodePath(path: string): string | Buffer {
  return hasEscapedBytes(path) ? Buffer.from(encodeOsText(path)) : path;
}
