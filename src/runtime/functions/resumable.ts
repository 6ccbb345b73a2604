/** What generators and coroutines share: a frame, and a body that can be resumed. */
import {
  activations,
  caught,
  causedBy,
  GeneratorExit,
  makeError,
  None,
  type PyException,
  PyFrame,
  type PyType,
  recursionError,
  runtimeError,
  StopIteration,
  type Str,
  sites,
  thread,
  typeError,
  type Value,
  valueError,
  whileHandling,
} from "../core/index.ts";
import { tracedBody } from "../execution/tracing.ts";
import { runReporting } from "../lifetimes/collection.ts";
import { type FinalizerTicket, issueTicket } from "../lifetimes/finalizers.ts";
import { Suspendable } from "./suspendable.ts";

/** Either shape yields `undefined` when it has a delegate. A state machine gives `null` once it has set `returnValue`. */
export type Body =
  | Generator<Value | undefined, Value, Value>
  | ((sent: Value, thrown: PyException | undefined) => Value | undefined | null);

/** Where an `await` that has run in place and must wait leaves its delegate, and the item that it passes up. */
export const parked = { delegate: undefined as Suspendable | undefined, item: undefined as Value | undefined };

export const CREATED = 0;
export const SUSPENDED = 1;
export const RUNNING = 2;
export const FINISHED = 3;

export abstract class Resumable extends Suspendable {
  state = CREATED;
  /** What `yield from` or `await` is waiting on. The body is not resumed until that ends. */
  delegate: Suspendable | undefined = undefined;
  /** The same, if it is one of these. */
  private inner: Resumable | undefined = undefined;
  /** Absent until assigned. */
  declare name: Str | undefined;
  declare qualifiedName: Str | undefined;
  /** Present while dropping the object would have to run code or give a warning. */
  private ticket: FinalizerTicket | undefined = undefined;
  /** The frame's variables during a collection. */
  declare private exposedLocals: (Value | undefined)[] | undefined;

  constructor(
    public frame: PyFrame,
    private body: Body | undefined,
  ) {
    super();
    frame.generator = this;
  }

  abstract get noun(): string;

  override resume(value: Value, error: PyException | undefined): Value | undefined {
    if (this.state !== SUSPENDED && !this.canStart(value, error)) return undefined;
    const depth = thread.depth + 1;
    if (depth > thread.limit) throw recursionError();
    const isStarting = this.state === CREATED;
    this.enter(depth);
    thread.depth = depth;
    let item: Value | undefined;
    try {
      if (thread.tracer !== undefined) item = this.runTraced(value, error, isStarting);
      else item = this.delegate === undefined || error !== undefined ? this.run(value, error) : this.runChain(value);
    } catch (thrown) {
      throw this.fail(thrown, depth);
    }
    this.leave(item, depth);
    return item;
  }

  private enter(depth: number): void {
    const { frame } = this;
    frame.depth = depth;
    if (activations[depth] !== frame) activations[depth] = frame;
    sites[depth] = frame.site;
    this.state = RUNNING;
  }

  private leave(item: Value | undefined, depth: number): void {
    this.frame.site = sites[depth];
    thread.depth = depth - 1;
    if (item === undefined) this.finish();
    else this.state = SUSPENDED;
  }

  private runTraced(value: Value, error: PyException | undefined, isStarting: boolean): Value | undefined {
    const { frame } = this;
    thread.tracer?.enter(frame, error ?? (isStarting ? "start" : "resume"));
    const item = this.run(value, error);
    thread.tracer?.leave(frame, item === undefined ? "return" : "yield", this.shown(item));
    return item;
  }

  /** Goes straight to the last of a chain of delegating generators: those between only need their frames pushed. */
  private runChain(value: Value): Value | undefined {
    const base = thread.depth;
    let depth = base;
    let last: Resumable = this;
    for (let inner = last.inner; inner?.state === SUSPENDED && depth < thread.limit; inner = last.inner) {
      inner.enter(++depth);
      last = inner;
    }
    thread.depth = depth;
    let item: Value | undefined;
    let error: PyException | undefined;
    for (; depth > base; depth--) {
      const outer = (activations[depth - 1] as PyFrame).generator as Resumable;
      if (item !== undefined) {
        last.state = SUSPENDED;
      } else {
        try {
          item = last.run(value, error, false);
          last.leave(item, depth);
          error = undefined;
        } catch (thrown) {
          error = last.fail(thrown, depth);
        }
        if (item === undefined) outer.delegateTo(undefined);
        value = item === undefined ? last.takeReturnValue() : None;
      }
      last = outer;
    }
    thread.depth = base;
    return item ?? this.run(value, error, false);
  }

  delegateTo(delegate: Suspendable | undefined): void {
    this.delegate = delegate;
    this.inner = delegate instanceof Resumable ? delegate : undefined;
  }

  override close(): Value {
    const { locals } = this.frame;
    if (this.state === CREATED) {
      this.finish();
      locals?.fill(undefined);
    }
    if (this.state === FINISHED) return None;
    const depth = thread.depth;
    try {
      if (this.resume(None, generatorExit()) === undefined) return this.takeReturnValue();
    } catch (thrown) {
      caught(thrown, depth, GeneratorExit);
      locals?.fill(undefined);
      return None;
    }
    throw runtimeError(`${this.noun} ignored GeneratorExit`);
  }

  finish(): void {
    this.state = FINISHED;
    this.body = undefined;
    this.delegateTo(undefined);
    this.frame.generator = undefined;
    this.frame.handling = undefined;
    // The variables now live only as long as a traceback or the program holds the frame.
    if (this.frame.locals !== undefined) this.frame = new PyFrame(this.frame.callee, undefined);
    this.setNeedsFinalizer(false);
  }

  /** `__del__`. */
  finalize(): void {
    if (this.state === SUSPENDED) runReporting("closing generator", this, () => this.close());
  }

  /** The body holds the frame and its variables, out of the collector's sight, so those must hold nothing. */
  exposeReferences(): void {
    if (this.state === RUNNING) return;
    this.frame.generator = undefined;
    this.exposedLocals = this.frame.locals?.slice();
    this.frame.locals?.fill(undefined);
  }

  restoreReferences(): void {
    this.frame.generator = this;
    const { locals } = this.frame;
    if (locals) Object.assign(locals, this.exposedLocals);
    this.exposedLocals = undefined;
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
  protected canStart(value: Value, error: PyException | undefined): boolean {
    if (this.state === RUNNING) throw valueError(`${this.noun} already executing`);
    if (this.state === CREATED) {
      if (value !== None) throw typeError(`can't send non-None value to a just-started ${this.noun}`);
      this.setNeedsFinalizer(this.frame.code.template.hasHandlers);
      if (thread.tracer !== undefined) this.body = tracedBody(this.frame, this.body as Body);
      return true;
    }
    if (error !== undefined) throw error;
    this.returnValue = None;
    return false;
  }

  /** `isThrownIn` is false for an exception that a delegate raised by itself, and so has its context already. */
  private run(value: Value, error: PyException | undefined, isThrownIn = error !== undefined): Value | undefined {
    for (;;) {
      const { delegate } = this;
      if (delegate !== undefined) {
        try {
          const item = error === undefined ? delegate.resume(value, undefined) : this.throwInto(delegate, error);
          if (item !== undefined) return item;
          value = delegate.takeReturnValue();
          error = undefined;
          thread.tracer?.delegated(this.frame, delegate, value);
        } catch (thrown) {
          error = caught(thrown, this.frame.depth);
        }
        this.delegateTo(undefined);
      }
      if (isThrownIn && error !== undefined) whileHandling(error, this.frame.handling);
      const item = this.step(value, error);
      if (item !== undefined) return item ?? undefined;
      if (parked.item !== undefined) return this.takeParked();
      value = None;
      error = undefined;
      isThrownIn = false;
    }
  }

  private takeParked(): Value | undefined {
    const { delegate, item } = parked;
    this.delegateTo(delegate);
    parked.delegate = undefined;
    parked.item = undefined;
    return item;
  }

  /** For a body that began without this object, and now waits on a delegate that has given `item`. */
  suspendOn(delegate: Suspendable | undefined, item: Value | undefined): void {
    this.setNeedsFinalizer(this.frame.code.template.hasHandlers);
    this.delegateTo(delegate);
    this.leave(item, this.frame.depth);
  }

  /** What a tracer is told was yielded or returned. */
  protected shown(item: Value | undefined): Value {
    return item ?? this.returnValue;
  }

  /** Runs the body to its next yield; the result is as a state machine's. */
  private step(value: Value, error: PyException | undefined): Value | undefined | null {
    const body = this.body as Body;
    if (typeof body === "function") {
      return body(value, error);
    }
    const step = error === undefined ? body.next(value) : body.throw(error);
    if (!step.done) return step.value;
    this.returnValue = step.value;
    return null;
  }

  protected throwInto(delegate: Suspendable, error: PyException): Value | undefined {
    if (!error.type.isSubtypeOf(GeneratorExit)) return delegate.resume(None, error);
    delegate.close();
    throw error;
  }

  private fail(thrown: unknown, depth: number): PyException {
    this.state = FINISHED;
    const error = caught(thrown, depth - 1);
    this.finish();
    const leaked = this.stopSignals().find((type) => error.type.isSubtypeOf(type));
    return leaked ? causedBy(runtimeError(`${this.noun} raised ${leaked.name}`), error) : error;
  }

  /** The exceptions that a caller would take for a normal end, so must not escape from the body. */
  protected stopSignals(): PyType[] {
    return [StopIteration];
  }
}

export function generatorExit(): PyException {
  const error = makeError(GeneratorExit);
  error.needsContext = false;
  return error;
}
