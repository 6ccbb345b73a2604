/** The state of one operation, from its start to its result. */
import { HostError, type PollRequest } from "../../host/index.ts";
import { interpreterState, PyObject, type Value, valueError } from "../../runtime/index.ts";
import { CONSTANTS, type Transfer } from "../_winapi/index.ts";
import { keepLooking } from "../shared/polling.ts";
import { windowsCalls } from "../shared/windows.ts";
import type { Completion, Operation, Port } from "./port.ts";

const { ERROR_BROKEN_PIPE, ERROR_IO_PENDING, ERROR_MORE_DATA, ERROR_OPERATION_ABORTED } = CONSTANTS;
const ERROR_INVALID_HANDLE = 6;
const ERROR_IO_INCOMPLETE = 996;
const WSAENOTSOCK = 10038;

export const overlappedState = interpreterState(() => ({
  /** By the port's own handle, and by each handle or socket that has been tied to it. */
  ports: new Map<number, Port>(),
  /** Ports, waits and operations are known by numbers that no real handle has. */
  lastNumber: -1000,
}));

export function freshNumber(): number {
  return --overlappedState().lastNumber;
}

export function portOf(handle: number): Port {
  const port = overlappedState().ports.get(handle);
  if (port === undefined) throw windowsCalls().error(ERROR_INVALID_HANDLE);
  return port;
}

/** Gives the operation's result, or `undefined` if it must be tried again later. */
export type Attempt = () => Value | undefined;

export class PyOverlapped extends PyObject {
  readonly address = -freshNumber();
  private outcome: { value: Value } | { error: HostError } | undefined = undefined;
  private running: { port: Port; operation: Operation; transfer?: Transfer } | undefined = undefined;

  constructor(readonly event: number) {
    super();
  }

  get isPending(): boolean {
    return this.running !== undefined && this.outcome === undefined;
  }

  get error(): number {
    if (this.isPending) return ERROR_IO_PENDING;
    return this.outcome && "error" in this.outcome ? (this.outcome.error.windows?.code ?? this.outcome.error.errno) : 0;
  }

  /** For a socket. The attempt is made now, and then whenever the socket is ready. */
  startOnSocket(request: PollRequest, attempt: Attempt): void {
    const { port, operation } = this.begin(request.fd, attempt, request);
    port.advance(operation);
  }

  /** For a pipe. `finish` makes the result from the bytes that were moved. */
  startTransfer(handle: number, start: () => Transfer, finish: (moved: Uint8Array) => Value): void {
    this.checkUnused();
    const transfer = start();
    const running = this.begin(handle, () => {
      const outcome = transfer.outcome();
      if (outcome === undefined) return undefined;
      const isEnd = outcome.error === ERROR_BROKEN_PIPE && transfer.isRead;
      if (outcome.error !== 0 && outcome.error !== ERROR_MORE_DATA && !isEnd) throw windowsCalls().error(outcome.error);
      return finish(transfer.buffer.subarray(0, outcome.count));
    });
    running.transfer = transfer;
    running.port.advance(running.operation);
  }

  cancel(): void {
    if (!this.isPending || this.running === undefined) return;
    const { port, operation, transfer } = this.running;
    if (transfer !== undefined) transfer.cancel();
    else if (port.withdraw(operation))
      port.post(this.address, this.fail(windowsCalls().error(ERROR_OPERATION_ABORTED)));
  }

  result(waits: boolean): Value {
    if (this.running === undefined) throw valueError("operation not yet attempted");
    const { port, operation } = this.running;
    const look = (nap: number): number | undefined => {
      if (this.isPending) port.advance(operation);
      if (this.isPending && nap > 0) windowsCalls().invoke("void Sleep(uint32_t)", 1);
      return this.isPending ? undefined : 0;
    };
    keepLooking(look, waits ? Infinity : 0);
    if (this.outcome === undefined) throw windowsCalls().error(ERROR_IO_INCOMPLETE);
    if ("error" in this.outcome) throw this.outcome.error;
    return this.outcome.value;
  }

  private checkUnused(): void {
    if (this.running !== undefined) throw valueError("operation already attempted");
  }

  private begin(handle: number, attempt: Attempt, request?: PollRequest): NonNullable<PyOverlapped["running"]> {
    this.checkUnused();
    const operation = { address: this.address, request, advance: () => this.tryOnce(attempt) };
    this.running = { port: portOf(handle), operation };
    this.running.port.add(operation);
    return this.running;
  }

  private tryOnce(attempt: Attempt): Completion | undefined {
    try {
      const value = attempt();
      if (value === undefined) return undefined;
      this.outcome = { value };
      return { error: 0, count: typeof value === "number" ? value : 0 };
    } catch (thrown) {
      if (!(thrown instanceof HostError)) throw thrown;
      if (thrown.code === "EAGAIN") return undefined;
      // Closing a socket aborts what was under way on it.
      return this.fail(thrown.windows?.code === WSAENOTSOCK ? windowsCalls().error(ERROR_OPERATION_ABORTED) : thrown);
    }
  }

  private fail(error: HostError): Completion {
    this.outcome = { error };
    return { error: this.error, count: 0 };
  }
}
