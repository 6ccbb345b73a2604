/** What generators and coroutines share: a frame that can be put back on the stack. */
import {
  caught,
  engine,
  GeneratorExit,
  makeError,
  None,
  type PyCode,
  type PyException,
  PyFrame,
  type PyFunction,
  recursionError,
  runtimeError,
  type Str,
  stopIterationWith,
  thread,
  typeError,
  type Value,
  valueError,
} from "../core/index.ts";
import { runReporting } from "../lifetimes/collection.ts";
import { type FinalizerTicket, issueTicket } from "../lifetimes/finalizers.ts";
import { delegateFor, Suspendable } from "./suspendable.ts";

export const CREATED = 0;
export const SUSPENDED = 1;
export const RUNNING = 2;
export const FINISHED = 3;

export abstract class Resumable extends Suspendable {
  /** The engine moves it from `SUSPENDED` to `RUNNING` and back, and calls `finish`. */
  state = CREATED;
  /** Absent until assigned. */
  declare name: Str | undefined;
  declare qualifiedName: Str | undefined;
  /** Present while dropping the object would have to run code or give a warning. */
  private ticket: FinalizerTicket | undefined = undefined;

  /** These two outlast the frame. */
  readonly callee: PyFunction;
  readonly code: PyCode;

  /** @param frame Not to be used once the state is `FINISHED`. */
  constructor(public frame: PyFrame) {
    super();
    this.callee = frame.callee;
    this.code = frame.linked.code;
    frame.generator = this;
  }

  abstract get noun(): string;

  /** What `yield from` or `await` is waiting on. */
  get delegate(): Value | undefined {
    return this.state === SUSPENDED ? engine().delegateOf(this.frame) : undefined;
  }

  override resume(value: Value, error: PyException | undefined): Value | undefined {
    if (this.state !== SUSPENDED && !this.canStart(value, error)) return undefined;
    const delegate = error === undefined ? undefined : this.delegate;
    if (delegate !== undefined) return this.throwThrough(delegateFor(delegate), error as PyException);
    return this.outcome(engine().resume(this.frame, value, error));
  }

  /** What `resume` gives, now that the frame has yielded or returned this. */
  outcome(result: Value): Value | undefined {
    if (this.state !== FINISHED) return result;
    this.returnValue = result;
    return undefined;
  }

  /** The delegate has the first chance at the exception. If that ends it, its end is raised in the frame. */
  private throwThrough(delegate: Suspendable, error: PyException): Value | undefined {
    const { frame } = this;
    const { frame: caller, depth } = thread;
    if (depth >= thread.limit) throw recursionError();
    let ending = error;
    frame.back = caller;
    thread.frame = frame;
    thread.depth = depth + 1;
    this.state = RUNNING;
    try {
      if (this.closesDelegate(error)) {
        delegate.close();
      } else {
        const item = delegate.resume(None, error);
        if (item !== undefined) return item;
        ending = stopIterationWith(delegate.takeReturnValue());
      }
    } catch (thrown) {
      ending = caught(thrown, depth + 1);
    } finally {
      this.state = SUSPENDED;
      frame.back = undefined;
      thread.frame = caller;
      thread.depth = depth;
    }
    return this.outcome(engine().resume(frame, None, ending));
  }

  protected closesDelegate(error: PyException): boolean {
    return error.type.isSubtypeOf(GeneratorExit);
  }

  override close(): Value {
    const { frame } = this;
    const hasNothingToRun = this.state === SUSPENDED && this.delegate === undefined && !engine().hasHandlers(frame);
    if (this.state === CREATED || hasNothingToRun) {
      this.finish();
      frame.slots.fill(undefined);
    }
    if (this.state === FINISHED) return None;
    const depth = thread.depth;
    try {
      if (this.resume(None, generatorExit()) === undefined) return this.takeReturnValue();
    } catch (thrown) {
      caught(thrown, depth, GeneratorExit);
      frame.slots.fill(undefined);
      return None;
    }
    throw runtimeError(`${this.noun} ignored GeneratorExit`);
  }

  finish(): void {
    const { frame } = this;
    this.state = FINISHED;
    frame.generator = undefined;
    frame.handling = undefined;
    // The variables now live only as long as a traceback or the program holds the frame.
    this.frame = NO_FRAME;
    this.setNeedsFinalizer(false);
  }

  /** `__del__`. */
  finalize(): void {
    if (this.state === SUSPENDED) runReporting("closing generator", this, () => this.close());
  }

  protected setNeedsFinalizer(isNeeded: boolean): void {
    if (isNeeded) {
      this.ticket ??= issueTicket(this);
    } else if (this.ticket !== undefined) {
      this.ticket.object = undefined;
      this.ticket = undefined;
    }
  }

  /** Checks the resumption of one that is not suspended. */
  canStart(value: Value, error: PyException | undefined): boolean {
    if (this.state === RUNNING) throw valueError(`${this.noun} already executing`);
    if (this.state === CREATED) {
      if (value !== None) throw typeError(`can't send non-None value to a just-started ${this.noun}`);
      this.setNeedsFinalizer(engine().hasHandlers(this.frame));
      return true;
    }
    if (error !== undefined) throw error;
    this.returnValue = None;
    return false;
  }
}

const NO_FRAME = new PyFrame(undefined as never, undefined as never, [], undefined as never, undefined, false);

export function generatorExit(): PyException {
  const error = makeError(GeneratorExit);
  error.needsContext = false;
  return error;
}
