/** The state of a future. */
import {
  callMethod,
  causedBy,
  dictFromRecord,
  equals,
  type FinalizerTicket,
  isInstance,
  issueTicket,
  isTrue,
  makeError,
  None,
  PyException,
  PyObject,
  type PyTraceback,
  PyType,
  runtimeError,
  StopIteration,
  Suspendable,
  strFromText,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { copyContext } from "../_contextvars.ts";
import { callLibrary, callWithContext, cancelledError, eventLoop, invalidState } from "./library.ts";

export interface DoneCallback {
  readonly callback: Value;
  readonly context: Value;
}

/** Readies an exception to be raised again. */
function rethrown(error: PyException): PyException {
  error.needsContext = true;
  return error;
}

export class Future extends PyObject {
  /** Absent until `__init__` has run. */
  loop: Value | undefined = undefined;
  state: "PENDING" | "CANCELLED" | "FINISHED" = "PENDING";
  value: Value = None;
  error: PyException | undefined = undefined;
  /** The error's traceback as it came, so that each `result()` starts from there. */
  private errorTraceback: PyTraceback | undefined = undefined;
  cancelMessage: Value = None;
  /** The exception that ended a task, kept for the first to ask. */
  cancellation: PyException | undefined = undefined;
  callbacks: DoneCallback[] = [];
  awaiters: Future[] | undefined = undefined;
  sourceTraceback: Value = None;
  /** Tells a task that the future was yielded by an `await`. */
  isBlocking = false;
  hasUnseenError = false;
  private ticket: FinalizerTicket | undefined = undefined;

  initialize(loop: Value): void {
    this.state = "PENDING";
    this.value = None;
    this.error = undefined;
    this.callbacks = [];
    this.hasUnseenError = false;
    this.loop = loop === None ? eventLoop() : loop;
    if (isTrue(callMethod(this.loop, "get_debug"))) this.sourceTraceback = callLibrary("traceback", "extract_stack");
  }

  get isDone(): boolean {
    return this.state !== "PENDING";
  }

  requireLoop(): Value {
    if (this.loop === undefined) throw runtimeError("Future object is not initialized.");
    return this.loop;
  }

  /** Whether dropping the future now would be reported. */
  protected get needsFinalizer(): boolean {
    return this.hasUnseenError;
  }

  /** Keeps the future off the list of finalizers, which is costly, whenever it has nothing to report. */
  protected updateTicket(): void {
    if (!this.needsFinalizer) {
      if (this.ticket !== undefined) this.ticket.object = undefined;
      this.ticket = undefined;
    } else if (this.type.onAllocation === undefined) {
      this.ticket ??= issueTicket(this);
    }
  }

  get hasReport(): boolean {
    return this.hasUnseenError;
  }

  get issuesOwnTickets(): boolean {
    return true;
  }

  markErrorSeen(): void {
    this.hasUnseenError = false;
    this.updateTicket();
  }

  finalize(): void {
    if (!this.hasUnseenError) return;
    this.hasUnseenError = false;
    this.report(`${this.type.name} exception was never retrieved`, { exception: this.error ?? None, future: this });
  }

  protected report(message: string, details: Record<string, Value>): void {
    const context = dictFromRecord({ message: strFromText(message), ...details });
    if (this.sourceTraceback !== None) context.set("source_traceback", this.sourceTraceback);
    callMethod(this.requireLoop(), "call_exception_handler", context);
  }

  makeCancelledError(): PyException {
    const { cancellation, cancelMessage } = this;
    this.cancellation = undefined;
    if (cancellation !== undefined) return rethrown(cancellation);
    return cancelMessage === None ? makeError(cancelledError()) : makeError(cancelledError(), cancelMessage);
  }

  /** The error, if any, of a future that has finished. `part` names what was asked for. */
  takeError(part: "Result" | "Exception"): PyException | undefined {
    if (this.loop === undefined) throw invalidState("Future object is not initialized.");
    if (this.state === "CANCELLED") throw this.makeCancelledError();
    if (this.state === "PENDING") throw invalidState(`${part} is not set.`);
    if (this.hasUnseenError) this.markErrorSeen();
    return this.error;
  }

  /** What `result()` would raise. */
  failure(): PyException | undefined {
    if (this.state === "CANCELLED") return this.makeCancelledError();
    const error = this.takeError("Result");
    if (error === undefined) return undefined;
    error.traceback = this.errorTraceback;
    return rethrown(error);
  }

  result(): Value {
    const error = this.failure();
    if (error !== undefined) throw error;
    return this.value;
  }

  succeed(value: Value): void {
    this.checkPending();
    this.value = value;
    this.settle("FINISHED");
  }

  fail(given: Value): void {
    this.checkPending();
    let error = given instanceof PyType ? given.call() : given;
    this.checkPending();
    if (!(error instanceof PyException)) throw typeError("invalid exception object");
    if (isInstance(error, StopIteration)) {
      error = causedBy(
        runtimeError("StopIteration interacts badly with generators and cannot be raised into a Future"),
        error,
      );
    }
    this.error = error as PyException;
    this.errorTraceback = this.error.traceback;
    this.hasUnseenError = true;
    this.settle("FINISHED");
  }

  cancel(message: Value): boolean {
    this.requireLoop();
    this.markErrorSeen();
    if (this.isDone) return false;
    this.cancelMessage = message;
    this.settle("CANCELLED");
    return true;
  }

  private checkPending(): void {
    this.requireLoop();
    if (this.isDone) throw invalidState("invalid state");
  }

  protected settle(state: "CANCELLED" | "FINISHED"): void {
    this.state = state;
    this.updateTicket();
    for (const entry of this.callbacks.splice(0)) this.schedule(entry);
  }

  private schedule({ callback, context }: DoneCallback): void {
    callWithContext(this.requireLoop(), "call_soon", callback, this, context);
  }

  addCallback(callback: Value, context: Value = copyContext()): void {
    if (this.loop === undefined) throw runtimeError("uninitialized Future object");
    if (this.isDone) this.schedule({ callback, context });
    else this.callbacks.push({ callback, context });
  }

  removeCallback(unwanted: Value): number {
    this.requireLoop();
    // A comparison can run code that changes the list.
    const matches = new Set(
      [...this.callbacks].filter(({ callback }) => callback === unwanted || equals(callback, unwanted)),
    );
    this.callbacks = this.callbacks.filter((entry) => !matches.has(entry));
    return matches.size;
  }
}

/** Notes for `asyncio.graph` that one future waits for another. Any other kind of object is passed over. */
export function addAwaiter(future: Value, awaiter: Value): void {
  if (!(future instanceof Future && awaiter instanceof Future)) return;
  future.awaiters ??= [];
  future.awaiters.push(awaiter);
}

export function discardAwaiter(future: Value, awaiter: Value): void {
  if (!(future instanceof Future) || future.awaiters === undefined) return;
  // Once the future is done its awaiters all wake, and striking them off one by one would take quadratic time.
  future.awaiters = future.isDone ? undefined : future.awaiters.filter((other) => other !== awaiter);
}

/** What `await future` delegates to: it yields the future to the task, and then gives its result. */
export class FutureIterator extends Suspendable {
  constructor(private future: Future | undefined) {
    super();
  }

  override resume(_value: Value, error: PyException | undefined): Value | undefined {
    const { future } = this;
    if (error !== undefined) {
      this.close();
      throw error;
    }
    if (future === undefined) return undefined;
    if (future.isDone) {
      this.returnValue = future.result();
      return undefined;
    }
    if (future.isBlocking) throw runtimeError("await wasn't used with future");
    future.isBlocking = true;
    return future;
  }

  override close(): Value {
    this.future = undefined;
    return None;
  }
}
