/**
 * What the interpreter runs: a private translation of the bytecode, in which operands are *registers*, the numbered
 * slots of a frame. Loads of variables and constants, stores to variables and plain jumps leave no instruction.
 *
 * Each instruction carries its own handler, a small function. V8 optimises each handler by itself and early, and one
 * that meets a new case does not slow the others down.
 */
import type { Op } from "../bytecode/opcodes.ts";
import type { AttributeRule, PyException, PyFrame, Steps, Value } from "../runtime/index.ts";
import type { Link } from "./link.ts";
import { Form, type Own, Signal } from "./signals.ts";

export type Slots = (Value | undefined)[];

export interface Frame extends PyFrame {
  readonly linked: Link;
  at: Instruction;
  back: Frame | undefined;
}

/** The instruction to run next in this frame, or else a signal to the loop. */
export type Step = Instruction | Signal;
/** The verifier has proved that the registers which a handler takes as values hold some. */
export type Handler = (this: Instruction, slots: Value[], frame: Frame) => Step;

export const NO_OPERANDS: readonly number[] = [];
export const ALL_LIVE = -1;

export class Instruction {
  /** Whoever replaces the handler, to watch the instruction, makes this `GENERAL`. */
  form = Form.GENERAL;
  opcode: Op | Own;
  arg = 0;
  /** The register for the result. Further results go to those after it. */
  out = 0;
  /** The registers of the first three inputs, and of those that there may be any number of. */
  a = 0;
  b = 0;
  c = 0;
  operands: readonly number[] = NO_OPERANDS;
  /** A test goes to `next` if it holds and to `target` if not. A loop goes to `target` at its end. */
  next: Instruction = this;
  target: Instruction | undefined = undefined;
  name = "";
  /** What the handler remembers from one run to the next. */
  cache: unknown = undefined;
  /** For an attribute of objects of several shapes: rules by `Shape.number`. */
  rules: AttributeRule[] | undefined = undefined;
  /** The offset at which the bytecode goes on, if every value on its stack is then in its own register; else -1. */
  end = -1;
  /** A bit for each register of the stack that is needed after the instruction, its results apart. */
  live = ALL_LIVE;

  constructor(
    public run: Handler,
    opcode: Op | Own,
    /** Of the bytecode instruction that it stands for, in units. */
    public offset: number,
  ) {
    this.opcode = opcode;
  }

  /** Has every run go through `handler`. */
  divertTo(handler: Handler): void {
    this.run = handler;
    this.form = Form.GENERAL;
  }

  /** Tells the collector's searches that an instruction owns nothing. */
  get [Symbol.toStringTag](): string {
    return "Instruction";
  }
}

/** What goes with a signal. A function that gives `undefined` in place of a value leaves its signal here too. */
class Pending {
  signal: Signal = Signal.CONTINUE;
  error: PyException | undefined = undefined;
  /** For an exception that is being passed on, the offset at which it reached the frame. Otherwise -1. */
  reraisedAt = -1;
  result: Value | undefined = undefined;
  /** Absent if the thread only gives others a turn. */
  request: Steps | undefined = undefined;
}

export const pending = new Pending();

/** Raises an exception without the cost of a JavaScript `throw`. */
export function raise(error: PyException, reraisedAt = -1): Signal {
  pending.error = error;
  pending.reraisedAt = reraisedAt;
  pending.signal = Signal.RAISE;
  return Signal.RAISE;
}

export function takeError(): PyException {
  const error = pending.error as PyException;
  pending.error = undefined;
  return error;
}

export function pause(request: Steps | undefined): Signal {
  pending.request = request;
  pending.signal = Signal.PAUSE;
  return Signal.PAUSE;
}

/** Ends an instruction with its result. */
export function give(site: Instruction, slots: Slots, value: Value): Instruction {
  slots[site.out] = value;
  return site.next;
}

/** Ends a test, which may have been joined to the branch after it. */
export function decide(site: Instruction, slots: Slots, holds: boolean): Instruction {
  const { target } = site;
  if (target === undefined) return give(site, slots, holds);
  return holds ? site.next : target;
}

/** Ends an instruction whose result has come from a call, or passes the call's signal on. */
export function proceed(site: Instruction, slots: Slots, result: Value | undefined): Step {
  return result === undefined ? pending.signal : give(site, slots, result);
}
