/** Loops, generators, returning and raising. */
import { PADDING } from "../bytecode/index.ts";
import { Op } from "../bytecode/opcodes.ts";
import {
  asException,
  delegateFor,
  handledException,
  instantiateException,
  isExceptionType,
  isIterator,
  iterate,
  ListIterator,
  listType,
  None,
  newResumable,
  PyException,
  PyFrame,
  PyFunction,
  PyGenerator,
  PyInstance,
  PyList,
  poll,
  RangeIterator,
  Resumable,
  runtimeError,
  StopAsyncIteration,
  StopIteration,
  SUSPENDED,
  stepsOfNext,
  TupleIterator,
  thread,
  typeError,
  typeName,
  type Value,
} from "../runtime/index.ts";
import { bindFew } from "./calls.ts";
import { expect } from "./checks.ts";
import { exhaust, popFrame, pushFrame, sendInto, startCallThen, suspendFrame, thenApply } from "./frames.ts";
import {
  type Frame,
  give,
  type Instruction,
  pause,
  pending,
  proceed,
  raise,
  type Slots,
  type Step,
} from "./instruction.ts";
import type { Link } from "./link.ts";
import { resumption } from "./loop.ts";
import { Signal } from "./signals.ts";
import { endRound, noteSample } from "./tiering.ts";
import { isWatched, tracedAt } from "./tracing.ts";
import { nextItemOfLoop } from "./unwinding.ts";

/** Serves signals, time limits and other threads. Tells whether this one is to be put aside. */
export function pollAndPause(): boolean {
  noteSample((thread.frame as Frame).linked);
  poll();
  return thread.mustYield && thread.canPause;
}

function countStep(site: Instruction, frame: Frame): Step {
  if (--thread.fuel < 0 && pollAndPause()) {
    frame.at = site.next;
    return pause(undefined);
  }
  return --frame.linked.countdown < 0 ? endRound(site, frame) : site.next;
}

export function resume(this: Instruction, _: Value[], frame: Frame): Step {
  return thread.tracer !== undefined && isWatched(frame)
    ? tracedAt(frame.linked.routine, this.offset)
    : countStep(this, frame);
}

export function jumpBack(this: Instruction, _: Value[], frame: Frame): Step {
  return countStep(this, frame);
}

export function returnValue(): Step {
  return Signal.RETURN;
}

/** A suspended frame must not keep alive what has passed through it. */
export function yieldValue(this: Instruction, slots: Slots, frame: Frame): Step {
  pending.result = slots[this.a];
  const { scratch } = frame.linked.routine;
  for (let register = this.out; register <= scratch; register++) slots[register] = undefined;
  suspendFrame(frame);
  return Signal.LEFT;
}

/** Whether the frame's result goes straight to a loop, and so to nothing else. */
function feedsLoop({ back, continuation }: Frame): boolean {
  if (back === undefined || (continuation !== undefined && continuation !== checkIterator)) return false;
  const { opcode, offset } = back.at;
  const isCall = opcode === Op.CALL || opcode === Op.CALL_KW || opcode === Op.CALL_FUNCTION_EX;
  const following = 2 * (offset + 1 + PADDING[opcode]);
  return opcode === Op.GET_ITER || (isCall && back.linked.routine.body.bytes[following] === Op.GET_ITER);
}

/** Calls a function whose routine has a `resumableStart`. */
export function startResumable(callee: PyFunction, slots: Slots): Value {
  const { entry, resumableStart } = (callee.linked as Link).routine;
  const frame = new PyFrame(callee, callee.linked, slots, resumableStart as Instruction, undefined, false) as Frame;
  for (let site = entry; site !== resumableStart; site = site.next) site.run(slots as Value[], frame);
  frame.continuation = resumption;
  return newResumable(frame);
}

export function makeGenerator(this: Instruction, _: Value[], frame: Frame): Step {
  const { callee, linked, slots } = frame;
  // The generator has a frame of its own, so that the caller is given the result as from any other call.
  const own = new PyFrame(callee, linked, slots, this, undefined, false);
  own.namespace = frame.namespace;
  own.continuation = resumption;
  popFrame(frame);
  const generator = newResumable(own);
  if (generator instanceof PyGenerator) generator.belongsToLoop = linked.routine.hasOwnHandlers && feedsLoop(frame);
  pending.result = generator;
  return Signal.LEFT;
}

function checkIterator(iterator: Value): Value {
  if (!isIterator(iterator)) throw typeError(`iter() returned non-iterator of type '${typeName(iterator)}'`);
  return iterator;
}

/** `iter(iterable)`, as an `Entry` gives its result. */
export function beginIteration(iterable: Value): Value | undefined {
  if (iterable instanceof PyList && iterable.type === listType) return new ListIterator(iterable);
  const method = iterable instanceof PyInstance ? iterable.type.lookup("__iter__") : undefined;
  if (!(method instanceof PyFunction)) return iterate(iterable);
  return startCallThen(method, bindFew(method, iterable), checkIterator);
}

export function getIterator(this: Instruction, slots: Value[]): Step {
  return proceed(this, slots, beginIteration(slots[this.a]));
}

export function nextItem(this: Instruction, slots: Value[]): Step {
  const iterator = slots[this.a];
  let item: Value | undefined;
  if (iterator instanceof ListIterator) item = iterator.next();
  else if (iterator instanceof TupleIterator) item = iterator.next();
  else if (iterator instanceof RangeIterator) item = iterator.next();
  else return nextOfOther(this, slots, iterator);
  return item === undefined ? exhaust(this, slots) : give(this, slots, item);
}

function nextOfOther(site: Instruction, slots: Slots, iterator: Value): Step {
  if (iterator instanceof PyGenerator) return resumeInPlace(site, slots, iterator, None);
  if (typeof iterator !== "object") throw typeError(`'${typeName(iterator)}' object is not an iterator`);
  const method = iterator instanceof PyInstance ? iterator.type.lookup("__next__") : undefined;
  if (method instanceof PyFunction) {
    const { depth } = thread;
    return proceed(site, slots, thenApply(startUncompiled(method, iterator), depth, nextItemOfLoop));
  }
  const steps = thread.canPause ? stepsOfNext(iterator) : undefined;
  if (steps !== undefined) return pause(steps);
  const item = iterator.next();
  return item === undefined ? exhaust(site, slots) : give(site, slots, item);
}

/** The frame must be marked as a loop's before it can raise. */
function startUncompiled(method: PyFunction, self: Value): undefined {
  return pushFrame(method, bindFew(method, self));
}

function resumeInPlace(site: Instruction, slots: Slots, generator: Resumable, value: Value): Step {
  if (generator.state !== SUSPENDED && !generator.canStart(value, undefined)) return exhaust(site, slots);
  sendInto(generator, value);
  return Signal.CONTINUE;
}

export function send(this: Instruction, slots: Value[]): Step {
  const receiver = slots[this.a];
  if (receiver instanceof Resumable) return resumeInPlace(this, slots, receiver, slots[this.b]);
  const delegate = delegateFor(receiver);
  const item = delegate.resume(slots[this.b], undefined);
  return item === undefined ? exhaust(this, slots, delegate.takeReturnValue()) : give(this, slots, item);
}

function exceptionFrom(value: Value, complaint: string): PyException {
  if (value instanceof PyException) return value;
  if (!isExceptionType(value)) throw typeError(complaint);
  return instantiateException(value, []);
}

export function raiseException(this: Instruction, slots: Value[]): Step {
  if (this.arg === 0) {
    const handled = handledException();
    return handled === undefined
      ? raise(asException(runtimeError("No active exception to reraise")))
      : raise(handled, this.offset);
  }
  const error = exceptionFrom(slots[this.a], "exceptions must derive from BaseException");
  if (this.arg === 2) {
    const cause = slots[this.b];
    error.cause = cause === None ? undefined : exceptionFrom(cause, "exception causes must derive from BaseException");
    error.suppressContext = true;
  }
  error.needsContext = true;
  return raise(asException(error));
}

export function reraise(this: Instruction, slots: Value[]): Step {
  if (this.arg === 0) return raise(expect(slots[this.a], PyException), this.offset);
  const offset = slots[this.a];
  return raise(
    expect(slots[this.b], PyException),
    typeof offset === "number" && offset >= 0 ? offset | 0 : this.offset,
  );
}

/** What was thrown into a delegate has come back out. Only a `StopIteration` lets the frame go on. */
export function finishThrow(this: Instruction, slots: Value[]): Step {
  const error = expect(slots[this.c], PyException);
  if (!error.type.isSubtypeOf(StopIteration)) return raise(error, this.offset);
  slots[this.out + 1] = error.field("value") ?? None;
  return give(this, slots, None);
}

export function endAsyncFor(this: Instruction, slots: Value[]): Step {
  const error = expect(slots[this.b], PyException);
  return error.type.isSubtypeOf(StopAsyncIteration) ? this.next : raise(error, this.offset);
}
