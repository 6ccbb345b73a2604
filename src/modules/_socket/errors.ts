import { interpreterState, makeError, newExceptionClass, OSError, type PyException } from "../../runtime/index.ts";
import { posixCalls } from "../shared/os.ts";

export const socketState = interpreterState(() => ({
  addressError: newExceptionClass("socket.gaierror", [OSError]),
  hostError: newExceptionClass("socket.herror", [OSError]),
  /** For new sockets, in seconds; undefined to block without limit. */
  defaultTimeout: undefined as number | undefined,
}));

export function osError(message: string): PyException {
  return makeError(OSError, message);
}

/** The exception for a result of `getaddrinfo` or `getnameinfo`. */
export function addressError(code: number): PyException {
  const posix = posixCalls();
  return makeError(
    socketState().addressError,
    code,
    posix.readString(posix.callForAddress("void *gai_strerror(int)", code)),
  );
}
