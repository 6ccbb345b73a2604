/** Tasks, which drive a coroutine from one future to the next, and the record of those that are under way. */
import {
  Coroutine,
  callMethod,
  callVector,
  caught,
  findAttribute,
  getAttribute,
  interpreterState,
  isInstance,
  isTrue,
  KeyboardInterrupt,
  None,
  onCollection,
  type PyException,
  PyGenerator,
  PyObject,
  reprText,
  runtimeError,
  StopIteration,
  type Str,
  SystemExit,
  setAttribute,
  strOf,
  thread,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { copyContext } from "../_contextvars.ts";
import { addAwaiter, discardAwaiter, Future } from "./future.ts";
import { callLibrary, callWithContext, cancelledError, invalidState, loopOf } from "./library.ts";

class Registry {
  /** The unfinished tasks, ours and those that other libraries register. A collection may take any of them. */
  readonly tasks = new Set<PyObject>();
  readonly currentByLoop = new Map<Value, Value>();
  lastNumber = 0;

  weaken(): () => void {
    const references = Array.from(this.tasks, (task) => new WeakRef(task));
    this.tasks.clear();
    return () => {
      for (const reference of references) {
        const task = reference.deref();
        if (task !== undefined) this.tasks.add(task);
      }
    };
  }
}

export const registry = interpreterState(() => {
  const made = new Registry();
  onCollection(() => made.weaken());
  return made;
});

/** Returns the task that was current before. */
export function swapCurrentTask(loop: Value, task: Value): Value {
  const { currentByLoop } = registry();
  const previous = currentByLoop.get(loop) ?? None;
  if (task === None) currentByLoop.delete(loop);
  else currentByLoop.set(loop, task);
  return previous;
}

export function enterTask(loop: Value, task: Value): void {
  const current = registry().currentByLoop.get(loop);
  if (current !== undefined) {
    throw runtimeError(
      `Cannot enter into task ${reprText(task)} while another task ${reprText(current)} is being executed.`,
    );
  }
  swapCurrentTask(loop, task);
}

export function leaveTask(loop: Value, task: Value): void {
  const current = registry().currentByLoop.get(loop) ?? None;
  if (current !== task) {
    throw runtimeError(`Invalid attempt to leave task ${reprText(task)} while task ${reprText(current)} is entered.`);
  }
  swapCurrentTask(loop, None);
}

/** A callback of a task's, for the loop or for a future. */
export abstract class TaskCallback extends PyObject {
  constructor(
    readonly task: Task,
    /** To be thrown into the coroutine. */
    protected readonly error: PyException | undefined = undefined,
  ) {
    super();
  }

  abstract run(args: Value[]): void;
}

export class NextStep extends TaskCallback {
  override run(): void {
    this.task.step(this.error);
  }
}

export class EagerStep extends TaskCallback {
  override run(): void {
    this.task.advance(undefined);
  }
}

export class Wakeup extends TaskCallback {
  override run([future = None]: Value[]): void {
    discardAwaiter(future, this.task);
    this.task.step(isPlain(future) ? future.failure() : failureOf(future));
  }
}

/** Whether no class can have changed the methods of this future. */
function isPlain(future: Value): future is Future {
  return future instanceof Future && !future.type.isHeapType;
}

function failureOf(future: Value): PyException | undefined {
  const depth = thread.depth;
  try {
    callMethod(future, "result");
    return undefined;
  } catch (thrown) {
    return caught(thrown, depth);
  }
}

export class Task extends Future {
  coroutine: Value = None;
  context: Value = None;
  /** A number stands for the default name. */
  private label: Str | number = 0;
  /** The future that the coroutine is waiting for. */
  waiter: Value = None;
  /** Whether a cancellation could not be passed to a future, and so must be thrown in at the next step. */
  mustCancel = false;
  cancelRequests = 0;
  reportsIfPending = false;

  start(coroutine: Value, name: Value, context: Value, isEager: boolean): void {
    if (!(coroutine instanceof Coroutine || isTrue(callLibrary("asyncio.coroutines", "iscoroutine", coroutine)))) {
      throw typeError(`a coroutine was expected, got ${reprText(coroutine)}`);
    }
    this.coroutine = coroutine;
    this.context = context === None ? copyContext() : context;
    this.label = name === None ? ++registry().lastNumber : strOf(name);
    this.reportsIfPending = true;
    this.updateTicket();
    if (isEager && isTrue(callMethod(this.requireLoop(), "is_running"))) {
      this.startEagerly();
    } else {
      this.stepSoon(undefined);
      registry().tasks.add(this);
    }
  }

  private startEagerly(): void {
    const loop = this.requireLoop();
    const outer = swapCurrentTask(loop, this);
    registry().tasks.add(this);
    try {
      callMethod(this.context, "run", new EagerStep(this));
    } finally {
      swapCurrentTask(loop, outer);
      if (this.isDone) this.coroutine = None;
    }
  }

  get name(): Str {
    return typeof this.label === "number" ? `Task-${this.label}` : this.label;
  }

  set name(name: Str) {
    this.label = name;
  }

  protected override get needsFinalizer(): boolean {
    return !this.isDone || super.needsFinalizer;
  }

  override finalize(): void {
    if (!this.isDone && this.reportsIfPending) this.report("Task was destroyed but it is pending!", { task: this });
    super.finalize();
  }

  protected override settle(state: "CANCELLED" | "FINISHED"): void {
    registry().tasks.delete(this);
    super.settle(state);
  }

  requestCancel(message: Value): boolean {
    this.markErrorSeen();
    if (this.isDone) return false;
    this.cancelRequests++;
    if (this.waiter !== None && this.cancelWaiter(message)) return true;
    this.mustCancel = true;
    this.cancelMessage = message;
    return true;
  }

  private cancelWaiter(message: Value): boolean {
    return isTrue(callVector(getAttribute(this.waiter, "cancel"), [message], ["msg"]));
  }

  withdrawCancel(): number {
    if (this.cancelRequests > 0 && --this.cancelRequests === 0) this.mustCancel = false;
    return this.cancelRequests;
  }

  private stepSoon(error: PyException | undefined): void {
    callWithContext(this.requireLoop(), "call_soon", new NextStep(this, error), this.context);
  }

  step(error: PyException | undefined): void {
    if (this.isDone) throw invalidState(`__step(): already done: ${reprText(this)} ${reprText(error ?? None)}`);
    const loop = this.requireLoop();
    enterTask(loop, this);
    try {
      if (this.mustCancel && !(error && isInstance(error, cancelledError()))) error = this.makeCancelledError();
      this.mustCancel = false;
      this.waiter = None;
      this.advance(error);
    } finally {
      leaveTask(loop, this);
    }
  }

  /** Runs the coroutine until it waits or ends. */
  advance(error: PyException | undefined): void {
    const { coroutine } = this;
    const depth = thread.depth;
    let yielded: Value | undefined;
    try {
      if (error !== undefined) yielded = callMethod(coroutine, "throw", error);
      else
        yielded =
          coroutine instanceof Coroutine ? coroutine.resume(None, undefined) : callMethod(coroutine, "send", None);
    } catch (thrown) {
      this.endWith(caught(thrown, depth));
      return;
    }
    if (yielded === undefined) this.complete((coroutine as Coroutine).takeReturnValue());
    else this.waitFor(yielded);
  }

  private complete(value: Value): void {
    if (this.mustCancel) this.cancel(this.cancelMessage);
    else this.succeed(value);
    this.mustCancel = false;
  }

  private endWith(error: PyException): void {
    if (isInstance(error, StopIteration)) {
      this.complete(error.field("value") ?? None);
    } else if (isInstance(error, cancelledError())) {
      this.cancellation = error;
      this.cancel(None);
    } else {
      this.fail(error);
      if (isInstance(error, KeyboardInterrupt) || isInstance(error, SystemExit)) throw error;
    }
  }

  private waitFor(future: Value): void {
    const complaint = future === None ? undefined : this.complaintAbout(future);
    if (future === None || complaint !== undefined) {
      this.stepSoon(complaint === undefined ? undefined : runtimeError(complaint));
      return;
    }
    addAwaiter(future, this);
    if (isPlain(future)) {
      future.isBlocking = false;
      future.addCallback(new Wakeup(this), this.context);
    } else {
      setAttribute(future, "_asyncio_future_blocking", false);
      callWithContext(future, "add_done_callback", new Wakeup(this), this.context);
    }
    this.waiter = future;
    if (this.mustCancel && this.cancelWaiter(this.cancelMessage)) this.mustCancel = false;
  }

  /** Why the task cannot wait for what its coroutine yielded, if it cannot. */
  private complaintAbout(future: Value): string | undefined {
    const isBlocking = isPlain(future)
      ? future.isBlocking
      : (findAttribute(future, "_asyncio_future_blocking") ?? None);
    const place = (): string => `in task ${reprText(this)} with ${reprText(future)}`;
    if (future instanceof PyGenerator) return `yield was used instead of yield from for generator ${place()}`;
    if (isBlocking === None) return `Task got bad yield: ${reprText(future)}`;
    if ((isPlain(future) ? future.loop : loopOf(future)) !== this.loop) {
      return `Task ${reprText(this)} got Future ${reprText(future)} attached to a different loop`;
    }
    if (!isTrue(isBlocking)) return `yield was used instead of yield from ${place()}`;
    return future === this ? `Task cannot await on itself: ${reprText(this)}` : undefined;
  }
}
