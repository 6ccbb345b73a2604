/** Putting frames on the stack and taking them off. */

import { Op } from "../bytecode/opcodes.ts";
import {
  type Continuation,
  None,
  PyFrame,
  type PyFunction,
  type Resumable,
  RUNNING,
  recursionError,
  SUSPENDED,
  thread,
  type Value,
} from "../runtime/index.ts";
import { type Frame, type Instruction, pending, type Slots } from "./instruction.ts";
import type { Link } from "./link.ts";
import { Signal } from "./signals.ts";
import type { CachedEntry } from "./tiering.ts";

/** The frame starts when the loop next looks at the stack. Like an `Entry`, this gives `undefined` to say so. */
export function pushFrame(callee: PyFunction, slots: Slots): undefined {
  if (thread.depth >= thread.limit) throw recursionError();
  const link = callee.linked as Link;
  thread.frame = new PyFrame(callee, link, slots, link.routine.entry, thread.frame, false);
  thread.depth++;
  pending.signal = Signal.CONTINUE;
  return undefined;
}

/** As an `Entry`, for a function whose parameters are in the slots of a new frame. */
export function startCall(callee: PyFunction, slots: Slots): Value | undefined {
  const { start } = callee.linked as Link;
  return start === undefined ? pushFrame(callee, slots) : start(callee, slots);
}

/** The `Entry` of code that has not been compiled. */
export function interpretCall(callee: PyFunction, ...parameters: Value[]): Value | undefined {
  const { template, routine } = callee.linked as Link;
  const slots = template.slice();
  for (let i = 0; i < parameters.length; i++) slots[i] = parameters[i];
  return routine.resumableStart === undefined ? pushFrame(callee, slots) : startCall(callee, slots);
}

/** As `startCall`, but the result goes through `continuation`, now or when it comes. */
export function startCallThen(callee: PyFunction, slots: Slots, continuation: Continuation): Value | undefined {
  const { depth } = thread;
  let result: Value | undefined;
  try {
    result = startCall(callee, slots);
  } catch (thrown) {
    // Compiled code has left its frames on the stack, and one of them may yet handle the exception.
    thenApply(undefined, depth, continuation);
    throw thrown;
  }
  return thenApply(result, depth, continuation);
}

/** Gives `continuation` the result of a call that was started at `depth`, or leaves it with the call's frame. */
export function thenApply(result: Value | undefined, depth: number, continuation: Continuation): Value | undefined {
  if (result !== undefined) return continuation(result);
  let frame = thread.frame as PyFrame;
  for (let level = thread.depth; level > depth + 1; level--) frame = frame.back as PyFrame;
  if (thread.depth > depth) frame.continuation = continuation;
  return undefined;
}

/** Makes an interpreted frame of a compiled one, which has only the slots that it needed. */
export function takeOver(frame: Frame): void {
  const { slots } = frame;
  const { template } = frame.linked;
  for (let register = slots.length; register < template.length; register++) slots.push(template[register]);
  frame.isCompiled = false;
}

export function popFrame(frame: Frame): void {
  thread.frame = frame.back;
  thread.depth--;
}

/** Puts a generator's frame on the stack, still at the instruction where it stopped. */
export function pushResumed(generator: Resumable): Frame {
  if (thread.depth >= thread.limit) throw recursionError();
  const frame = generator.frame as Frame;
  frame.back = thread.frame as Frame | undefined;
  thread.frame = frame;
  thread.depth++;
  generator.state = RUNNING;
  return frame;
}

/** Sends a value to a generator that can take one. It runs when the loop next looks at the stack. */
export function sendInto(generator: Resumable, value: Value): Frame {
  const frame = pushResumed(generator);
  const { out, next } = frame.at;
  frame.slots[out] = value;
  frame.at = next;
  return frame;
}

/** The same, but compiled code runs at once, as an `Entry` does. */
export function resumeCompiled(generator: Resumable, value: Value): Value | undefined {
  const frame = sendInto(generator, value);
  const cached = frame.at.opcode === Op.RESUME ? (frame.at.cache as CachedEntry | undefined) : undefined;
  const result = cached?.link === frame.linked ? cached.entry(frame) : null;
  if (result === null) pending.signal = Signal.CONTINUE;
  return result ?? undefined;
}

/** Takes a generator's frame off the stack at a yield. */
export function suspendFrame(frame: Frame): void {
  popFrame(frame);
  frame.back = undefined;
  (frame.generator as Resumable).state = SUSPENDED;
}

export function finishFrame(frame: Frame): void {
  popFrame(frame);
  if (frame.generator === undefined) return;
  frame.back = undefined;
  (frame.generator as Resumable).finish();
}

/** Ends the `FOR_ITER` or `SEND` whose iterator has returned. */
export function exhaust(site: Instruction, slots: Slots, result: Value = None): Instruction {
  slots[site.c] = result;
  return site.target as Instruction;
}

/** Completes the instruction that a frame was waiting in. `undefined` is the end of an iterator. */
export function deliver(frame: Frame, value: Value | undefined): void {
  if (frame.isCompiled) takeOver(frame);
  const { at: site, slots } = frame;
  const { target, opcode } = site;
  if (value === undefined) {
    frame.at = exhaust(site, slots);
  } else if (target === undefined || opcode === Op.FOR_ITER || opcode === Op.SEND) {
    slots[site.out] = value;
    frame.at = site.next;
  } else {
    frame.at = value === true ? site.next : target;
  }
}
