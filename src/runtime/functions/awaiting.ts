/** Starting generators and coroutines, and what `yield from`, `await` and `async for` accept. */

import { CodeFlags } from "../../bytecode/opcodes.ts";
import {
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
import { AsyncGenerator } from "./async-generator.ts";
import { Coroutine } from "./coroutine.ts";
import { PyGenerator } from "./generator.ts";
import type { Resumable } from "./resumable.ts";
import { addSuspendableMethods, delegateFor, Suspendable } from "./suspendable.ts";

export function newResumable(frame: PyFrame): Resumable {
  const { flags } = frame.linked.code;
  if (flags & CodeFlags.GENERATOR) return new PyGenerator(frame);
  return flags & CodeFlags.ASYNC_GENERATOR ? new AsyncGenerator(frame) : new Coroutine(frame);
}

function isCoroutineLike(value: Value): value is Resumable {
  if (value instanceof Coroutine) return true;
  return value instanceof PyGenerator && (value.code.flags & CodeFlags.ITERABLE_COROUTINE) !== 0;
}

/** What `yield from` drives, in code with these flags. */
export function delegationIterator(iterable: Value, flags: number): Value {
  if (!(iterable instanceof Coroutine)) return iterable instanceof PyGenerator ? iterable : iterate(iterable);
  if (flags & (CodeFlags.COROUTINE | CodeFlags.ITERABLE_COROUTINE)) return iterable;
  throw typeError("cannot 'yield from' a coroutine object in a non-coroutine generator");
}

/** What `await` drives. `role` is "await", or the method that gave the value. */
export function awaitedIterator(value: Value, role: string): Value {
  const iterator = awaitable(value, role);
  if (iterator instanceof Coroutine && iterator.delegate !== undefined) {
    throw runtimeError("coroutine is being awaited already");
  }
  return iterator;
}

function awaitable(value: Value, role: string): Value {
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
  return iterator;
}

function awaitableStep(value: Value): Value {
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

/** What a turn of `async for` drives. */
export function asyncStep(iterator: Value): Value {
  const slot = typeOf(iterator).slots.anext;
  if (slot !== undefined) return awaitableStep(slot(iterator));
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
    this.delegate ??= delegateFor(awaitable(this.step, "await"));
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
    (this.delegate ?? delegateFor(awaitable(this.step, "await"))).close();
    return None;
  }
}

defineType({
  name: "anext_awaitable",
  layout: StepWithDefault,
  slots: { await: (self) => self, iter: (self) => self, next: (self) => self.next() },
  members: addSuspendableMethods,
});
