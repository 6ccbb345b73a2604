/** Taking an exception to its handler. */

import { type HandlerRange, handlerAt } from "../bytecode/index.ts";
import { Op } from "../bytecode/opcodes.ts";
import {
  asException,
  type PyException,
  PyFrame,
  PyGenerator,
  PyTraceback,
  StopIteration,
  TraceEvent,
  thread,
  type Value,
} from "../runtime/index.ts";
import { returnValue } from "./control.ts";
import { deliver, finishFrame, takeOver } from "./frames.ts";
import { type Frame, Instruction, pending, raise, takeError } from "./instruction.ts";
import { continuationAt } from "./tracing.ts";

/** The continuation of a `__next__` that a loop has called: its `StopIteration` ends the loop. */
export function nextItemOfLoop(item: Value): Value {
  return item;
}

/** Raises `pending.error`. Tells whether a frame above `floor` takes it; if none does, it is still pending. */
export function unwind(floor: number): boolean {
  let { reraisedAt } = pending;
  let error = takeError();
  while (thread.depth > floor) {
    const frame = thread.frame as Frame;
    if (frame.isCompiled) takeOver(frame);
    const { offset } = frame.at;
    if (reraisedAt < 0) error.traceback = new PyTraceback(error.traceback, frame, 2 * offset);
    error = report(reraisedAt < 0 ? TraceEvent.RAISE : TraceEvent.RERAISE, frame, offset, error);
    const handler = handlerAt(frame.linked.routine.handlers, offset);
    dropStack(frame, handler?.depth ?? 0);
    if (handler !== undefined) return enterHandler(frame, handler, error, reraisedAt < 0 ? offset : reraisedAt);
    if (reraisedAt >= 0) frame.at = new Instruction(frame.at.run, frame.at.opcode, reraisedAt);
    error = report(TraceEvent.PY_UNWIND, frame, frame.at.offset, error);
    finishFrame(frame);
    // The traceback keeps the frame, and the collector cannot see what a continuation holds.
    const { continuation } = frame;
    frame.continuation = undefined;
    if (continuation === nextItemOfLoop && thread.depth > floor && endLoop(error)) return true;
    reraisedAt = -1;
    const recover = continuation?.recover;
    if (recover === undefined) continue;
    try {
      const result = recover(error);
      if (result !== undefined) return returnInstead(frame, result);
    } catch (thrown) {
      error = asException(thrown);
    }
  }
  raise(error);
  return false;
}

/** Puts a stand-in for a frame that has failed on the stack, to return this. */
function returnInstead({ callee, linked }: Frame, result: Value): true {
  const site = new Instruction(returnValue, Op.RETURN_VALUE, 0);
  thread.frame = new PyFrame(callee, linked, [result], site, thread.frame, false);
  thread.depth++;
  return true;
}

/** An exception that the tracer raises takes the place of the first. */
function report(event: number, frame: Frame, offset: number, error: PyException): PyException {
  if (thread.tracer === undefined) return error;
  try {
    thread.tracer.report(event, frame, offset, error);
    return error;
  } catch (thrown) {
    return asException(thrown);
  }
}

function endLoop(error: PyException): boolean {
  if (!error.type.isSubtypeOf(StopIteration)) return false;
  const caller = thread.frame as Frame;
  report(TraceEvent.RAISE, caller, caller.at.offset, error);
  deliver(caller, undefined);
  return true;
}

function dropStack({ slots, linked: { routine } }: Frame, depth: number): void {
  for (let register = routine.scratch - 1; register >= routine.stackStart + depth; register--) {
    const value = slots[register];
    slots[register] = undefined;
    releaseIterator(value);
  }
}

/** A loop that is left early closes a generator that nothing else can have, as reference counting would. */
export function releaseIterator(iterator: Value | undefined): void {
  if (iterator instanceof PyGenerator && iterator.belongsToLoop) iterator.finalize();
}

function enterHandler(frame: Frame, handler: HandlerRange, raised: PyException, offset: number): true {
  const { slots } = frame;
  let register = frame.linked.routine.stackStart + handler.depth;
  if (handler.keepsOffset) slots[register++] = offset;
  slots[register] = report(TraceEvent.EXCEPTION_HANDLED, frame, handler.target, raised);
  frame.at = continuationAt(frame, handler.target);
  return true;
}

/** Pops frames without running their handlers. */
export function abandonFrames(floor: number): void {
  thread.canPause = false;
  while (thread.depth > floor) finishFrame(thread.frame as Frame);
}
