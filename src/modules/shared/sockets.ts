import type { PyObject } from "../../runtime/index.ts";

/** What other modules may use of a `_socket.socket`. */
export interface SocketEndpoint extends PyObject {
  /** Negative once it is closed. */
  readonly fd: number;
  /** In seconds; undefined to block without limit, and 0 never to block. */
  readonly timeout: number | undefined;
  /** When an operation that starts now must end, in monotonic milliseconds; undefined if it is not timed. */
  deadline(): number | undefined;
  /** Whether a call that would block in the system must wait in the scheduler instead. */
  waitsForThreads(flags: number): boolean;
}
