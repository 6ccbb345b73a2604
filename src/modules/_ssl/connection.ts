/** One TLS connection, over a socket or a pair of memory BIOs, and the loop that sees its operations through. */
import { POLLIN, POLLOUT } from "../../host/index.ts";
import {
  catchInterrupts,
  checkSignals,
  interpreter,
  makeError,
  monotonicMs,
  None,
  PyObject,
  prepareToActOutward,
  runtimeError,
  TimeoutError,
  type Value,
} from "../../runtime/index.ts";
import { waitFor } from "../shared/os.ts";
import type { SocketEndpoint } from "../shared/sockets.ts";
import { withCallbacks } from "./callbacks.ts";
import { ERRORS } from "./constants.ts";
import type { Context } from "./context.ts";
import { connectionError, type Failure, plainSslError, takeErrorCode } from "./errors.ts";
import { c, library, unavailable } from "./library.ts";
import type { Owned } from "./ownership.ts";

export const Shutdown = { SENT: 1, RECEIVED: 2 } as const;

export interface Operation {
  /** Completes "The ... operation timed out". */
  readonly name: string;
  /** Gives a positive number on success. */
  readonly attempt: (ssl: number) => number;
  /** Whether the peer's orderly end of the stream is a result of 0 rather than an error. */
  readonly acceptsEnd?: boolean;
}

const EVENTS_WANTED: Readonly<Record<number, number>> = {
  [ERRORS.SSL_ERROR_WANT_READ]: POLLIN,
  [ERRORS.SSL_ERROR_WANT_WRITE]: POLLOUT,
};

export class Connection extends PyObject {
  /** The `SSL`, if there is OpenSSL. */
  handle: Owned | undefined = undefined;
  /** The `SSLSocket` or `SSLObject` that wraps it. */
  owner: Value = None;
  thrownInCallback: unknown = undefined;
  private isBusy = false;

  constructor(
    public context: Context,
    readonly socket: SocketEndpoint | undefined,
    readonly isServer: boolean,
    readonly hostname: string | undefined,
  ) {
    super();
  }

  get ssl(): number {
    if (this.handle === undefined) throw unavailable();
    return this.handle.address;
  }

  /** What callbacks are given. */
  get representative(): Value {
    return this.owner === None ? (this.socket ?? this) : this.owner;
  }

  /** Attempts the operation until it ends, waiting as the socket's timeout allows. A restart of it loses nothing. */
  perform(operation: Operation): number {
    const { socket, ssl } = this;
    const deadline = socket?.deadline();
    if (socket !== undefined) {
      catchInterrupts();
      prepareToActOutward();
    }
    for (;;) {
      const outcome = this.attemptWithoutHoldingUpThreads(operation);
      if (typeof outcome === "number") return outcome;
      const hasEnded = outcome.kind === ERRORS.SSL_ERROR_ZERO_RETURN;
      if (hasEnded && operation.acceptsEnd && c.SSL_get_shutdown(ssl) === Shutdown.RECEIVED) return 0;
      const events = EVENTS_WANTED[outcome.kind];
      if (events === undefined || socket === undefined || socket.timeout === 0) {
        throw connectionError(outcome, ssl, this.hostname);
      }
      // A blocking socket comes here when a signal interrupts it.
      checkSignals();
      const timeoutMs = deadline === undefined ? -1 : Math.max(deadline - monotonicMs(), 0);
      if (socket.fd >= 0 && waitFor([{ fd: socket.fd, events }], timeoutMs)[0] === 0) {
        throw makeError(TimeoutError, `The ${operation.name} operation timed out`);
      }
    }
  }

  private attemptWithoutHoldingUpThreads(operation: Operation): number | Failure {
    const { socket } = this;
    // OpenSSL still has the number of the descriptor, which may by now be another file's.
    if (socket !== undefined && socket.fd < 0) throw plainSslError("Underlying socket has been closed.");
    if (!socket?.waitsForThreads(0)) return this.attempt(operation);
    const { host } = interpreter();
    host.setBlocking(socket.fd, false);
    try {
      return this.attempt(operation);
    } finally {
      // A callback may have closed the socket, or given it a timeout.
      if (socket.fd >= 0 && socket.timeout === undefined) host.setBlocking(socket.fd, true);
    }
  }

  private attempt(operation: Operation): number | Failure {
    if (this.isBusy) throw runtimeError("a TLS connection cannot be used while one of its callbacks runs");
    this.isBusy = true;
    try {
      c.ERR_clear_error();
      library().takeErrno();
      const result = withCallbacks(this, operation.attempt);
      const outcome = result > 0 ? result : this.describeFailure(result);
      if (this.thrownInCallback !== undefined) throw this.thrownInCallback;
      return outcome;
    } finally {
      this.isBusy = false;
      this.thrownInCallback = undefined;
    }
  }

  private describeFailure(result: number): Failure {
    const errno = interpreter().host.windows?.lastError() ?? library().takeErrno();
    const kind = c.SSL_get_error(this.ssl, result);
    return { kind, errno, code: takeErrorCode() };
  }
}
