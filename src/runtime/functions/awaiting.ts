/** Starting generators and coroutines, and what `yield from`, `await` and `async for` accept. */
import {
  CodeFlags,
  caught,
  causedBy,
  defineType,
  isIterator,
  iterate,
  None,
  type PyException,
  type PyFrame,
  runtimeError,
  StopAsyncIteration,
  thread,
  typeError,
  typeName,
  typeOf,
  type Value,
} from "../core/index.ts";
import { AsyncGenerator, SendStep } from "./async-generator.ts";
import { Coroutine } from "./coroutine.ts";
import { PyGenerator } from "./generator.ts";
import { type Body, parked, type Resumable, SUSPENDED } from "./resumable.ts";
import { addSuspendableMethods, delegateFor, Suspendable } from "./suspendable.ts";

export function newResumable(frame: PyFrame, body: Body): Resumable {
  const { kind } = frame.code.template;
  if (kind === "generator") return new PyGenerator(frame, body);
  return kind === "coroutine" ? new Coroutine(frame, body) : new AsyncGenerator(frame, body);
}

function isCoroutineLike(value: Value): value is Resumable {
  if (value instanceof Coroutine) return true;
  return value instanceof PyGenerator && (value.frame.code.flags & CodeFlags.ITERABLE_COROUTINE) !== 0;
}

/** For `yield from`. The body then yields `undefined`, which tells its generator to drive the delegate. */
export function delegateTo(frame: PyFrame, iterable: Value): undefined {
  const generator = frame.generator as Resumable;
  if (iterable instanceof Coroutine && !isCoroutineLike(generator)) {
    throw typeError("cannot 'yield from' a coroutine object in a non-coroutine generator");
  }
  generator.delegateTo(delegateFor(iterable instanceof Coroutine ? iterable : iterate(iterable)));
}

/** The same for `await`. `role` is "await", or the method that gave the value. */
export function awaitOn(frame: PyFrame, value: Value, role: string): undefined {
  (frame.generator as Resumable).delegateTo(awaitedDelegate(value, role));
}

/** An `await` that takes its first step in place. It gives the result, or else `undefined`; see `parked`. */
export function awaitNow(value: Value, role: string): Value | undefined {
  const delegate = awaitedDelegate(value, role);
  return finishOrPark(delegate, delegate.resume(None, undefined));
}

/** A turn of `async for`, in the same way. It may give `null` in place of raising `StopAsyncIteration`. */
export function awaitNextItem(iterator: Value): Value | undefined | null {
  if (!(iterator instanceof AsyncGenerator)) return awaitNow(asyncStep(iterator), "__anext__");
  const step = new SendStep(iterator.runHooks(), None);
  const item = step.takeFirst();
  return item === null ? null : finishOrPark(step, item);
}

function finishOrPark(delegate: Suspendable, item: Value | undefined): Value | undefined {
  if (item === undefined) return delegate.takeReturnValue();
  parked.delegate = delegate;
  parked.item = item;
  return undefined;
}

/** Makes a coroutine of a call that was awaited at once, and has to wait. */
export function park(frame: PyFrame, body: Body): undefined {
  // Making one can start a collection, whose finalizers may await too.
  const { delegate, item } = parked;
  parked.item = undefined;
  const coroutine = new Coroutine(frame, body);
  coroutine.suspendOn(delegate, item);
  parked.delegate = coroutine;
  parked.item = item;
}

function awaitedDelegate(value: Value, role: string): Suspendable {
  const delegate = role === "__anext__" ? awaitableStep(value) : awaitable(value, role);
  if (delegate instanceof Coroutine && delegate.state === SUSPENDED) {
    throw runtimeError("coroutine is being awaited already");
  }
  return delegate;
}

function awaitable(value: Value, role: string): Suspendable {
  if (isCoroutineLike(value)) return value;
  const slot = typeOf(value).slots.await;
  if (slot === undefined) {
    const name = typeName(value);
    if (role === "await") throw typeError(`'${name}' object can't be awaited`);
    throw typeError(`'async with' received an object from ${role} that does not implement __await__: ${name}`);
  }
  const iterator = slot(value);
  if (isCoroutineLike(iterator)) throw typeError("__await__() returned a coroutine");
  if (!isIterator(iterator)) throw typeError(`__await__() returned non-iterator of type '${typeName(iterator)}'`);
  return delegateFor(iterator);
}

function awaitableStep(value: Value): Suspendable {
  const depth = thread.depth;
  try {
    return awaitable(value, "await");
  } catch (thrown) {
    const message = `'async for' received an invalid object from __anext__: ${typeName(value)}`;
    throw causedBy(typeError(message), caught(thrown, depth));
  }
}

export function asyncIterator(iterable: Value): Value {
  const slot = typeOf(iterable).slots.aiter;
  if (slot === undefined) {
    throw typeError(`'async for' requires an object with __aiter__ method, got ${typeName(iterable)}`);
  }
  const iterator = slot(iterable);
  if (typeOf(iterator).slots.anext !== undefined) return iterator;
  const name = typeName(iterator);
  throw typeError(`'async for' received an object from __aiter__ that does not implement __anext__: ${name}`);
}

export function asyncStep(iterator: Value): Value {
  const slot = typeOf(iterator).slots.anext;
  if (slot !== undefined) return slot(iterator);
  throw typeError(`'async for' requires an iterator with __anext__ method, got ${typeName(iterator)}`);
}

/** What `anext(iterator, default)` returns. */
export class StepWithDefault extends Suspendable {
  private delegate: Suspendable | undefined = undefined;

  constructor(
    private readonly step: Value,
    private readonly fallback: Value,
  ) {
    super();
  }

  override resume(value: Value, error: PyException | undefined): Value | undefined {
    this.delegate ??= awaitable(this.step, "await");
    const depth = thread.depth;
    try {
      const item = this.delegate.resume(value, error);
      if (item === undefined) this.returnValue = this.delegate.takeReturnValue();
      return item;
    } catch (thrown) {
      caught(thrown, depth, StopAsyncIteration);
      this.returnValue = this.fallback;
      return undefined;
    }
  }

  override close(): Value {
    (this.delegate ?? awaitable(this.step, "await")).close();
    return None;
  }
}

defineType({
  name: "anext_awaitable",
  layout: StepWithDefault,
  slots: { await: (self) => self, iter: (self) => self, next: (self) => self.next() },
  members: addSuspendableMethods,
});
