/**
 * Reporting to a tracer. A frame that is being watched runs a second translation of its code, in which each bytecode
 * instruction stands alone behind one that reports its events. Every value is then in its own register, so a frame can
 * pass from one translation to the other wherever the first has its stack settled.
 */
import { branchDestinations, FLOWS, InstructionReader, stackEffect } from "../bytecode/index.ts";
import { Flow, Op, Resume } from "../bytecode/opcodes.ts";
import {
  AsyncItem,
  caught,
  detailsOfFrame,
  exposeFrame,
  type FrameDetails,
  None,
  PyFunction,
  PyMethod,
  PyTuple,
  Resumable,
  type Steps,
  stopIterationWith,
  TraceEvent,
  type Tracer,
  thread,
  type Value,
} from "../runtime/index.ts";
import { takeOver } from "./frames.ts";
import { skip } from "./handlers.ts";
import { type Frame, type Handler, Instruction, pending, type Step } from "./instruction.ts";
import type { Routine } from "./routine.ts";
import { Own, Signal } from "./signals.ts";
import { translateSingle } from "./translate.ts";

class TracedForm {
  /** By the offset at which each bytecode instruction starts. */
  readonly depths = new Map<number, number>();
  readonly sites = new Map<number, Instruction>();
  readonly reader: InstructionReader;

  constructor({ body, facts }: Routine) {
    const reader = new InstructionReader(body.bytes);
    this.reader = reader;
    for (const [first, { depth: initial }] of facts) {
      let depth = initial;
      for (let start = first; start === first || !facts.has(start); start = reader.end) {
        reader.read(start);
        this.depths.set(start, depth);
        depth += stackEffect(reader.opcode, reader.arg);
        if (FLOWS[reader.opcode] > Flow.BRANCH) break;
      }
    }
  }
}

function tracedForm(routine: Routine): TracedForm {
  routine.traced ??= new TracedForm(routine);
  return routine.traced as TracedForm;
}

export function isWatched(frame: Frame): boolean {
  return thread.tracer !== undefined && thread.tracer.eventsIn(frame.linked.code) !== 0;
}

/** The reporting instruction for the bytecode instruction that starts at an offset, which it keeps in `end`. */
export function tracedAt(routine: Routine, start: number): Instruction {
  const { sites, reader } = tracedForm(routine);
  let site = sites.get(start);
  if (site === undefined) {
    reader.read(start);
    site = new Instruction(report, Own.TRACE, reader.offset);
    site.end = start;
    sites.set(start, site);
  }
  return site;
}

/** Where a frame goes on at the start of a block. */
export function continuationAt(frame: Frame, offset: number): Instruction {
  const { routine } = frame.linked;
  return isWatched(frame) ? tracedAt(routine, offset) : routine.blockAt(offset);
}

/** What the reporting instruction stands in front of. */
function translationOf(site: Instruction, routine: Routine): Instruction {
  if (site.next !== site) return site.next;
  const first = translateSingle(routine, site.end, tracedForm(routine).depths.get(site.end) as number, (start) =>
    tracedAt(routine, start),
  );
  for (let step = first; step.opcode !== Own.TRACE; step = step.next) {
    step.end = TRACED;
    if (step.opcode === Op.RESUME) step.divertTo(skip);
    if (step.opcode === Op.CALL || step.opcode === Op.CALL_KW || step.opcode === Op.CALL_FUNCTION_EX)
      step.divertTo(reportingCall(step.run));
    if (step.next === step) break;
  }
  site.next = first;
  return first;
}

/** In place of `Instruction.end`, for an instruction of the traced translation. */
export const TRACED = -2;

function report(this: Instruction, slots: Value[], frame: Frame): Step {
  const { routine } = frame.linked;
  const { tracer } = thread;
  if (tracer === undefined || !isWatched(frame)) {
    return routine.facts.has(this.end) ? routine.blockAt(this.end) : translationOf(this, routine);
  }
  const details = detailsOfFrame(exposeFrame(frame));
  reportArrival(tracer, frame, details, this.end);
  if (frame.at === this) reportLine(tracer, frame, details, this);
  if (frame.at !== this) return frame.at;
  details.tracedOffset = this.end;
  thread.tracer?.report(TraceEvent.INSTRUCTION, frame, this.offset);
  const top = routine.stackStart + (tracedForm(routine).depths.get(this.end) as number) - 1;
  reportInstruction(frame, this, slots[top], top > 0 ? slots[top - 1] : None);
  return translationOf(this, routine);
}

/** Reports the jump or branch that has led here. */
function reportArrival(tracer: Tracer, frame: Frame, details: FrameDetails, start: number): void {
  const { reader } = tracedForm(frame.linked.routine);
  if (details.tracedOffset < 0) return;
  reader.read(details.tracedOffset);
  details.tracedOffset = -1;
  const { opcode, offset, target, end } = reader;
  if ((opcode === Op.JUMP_FORWARD || opcode === Op.JUMP_BACKWARD) && start === target) {
    tracer.report(TraceEvent.JUMP, frame, offset, 2 * target);
  } else if (FLOWS[opcode] === Flow.BRANCH && opcode !== Op.SEND && (start === target || start === end)) {
    const [left, right] = branchDestinations(reader);
    tracer.report(
      start === end ? TraceEvent.BRANCH_LEFT : TraceEvent.BRANCH_RIGHT,
      frame,
      offset,
      2 * (start === end ? left : right),
    );
  }
}

function reportLine(tracer: Tracer, frame: Frame, details: FrameDetails, { offset }: Instruction): void {
  const { bytes } = frame.linked.routine.body;
  const opcode = bytes[2 * offset];
  const line = frame.linked.code.lineAt(offset);
  const previous = details.tracedLine;
  details.tracedLine = line;
  if (opcode === Op.RESUME) {
    const isStart = bytes[2 * offset + 1] === Resume.START;
    if (isStart) details.tracedLine = -1;
    tracer.report(isStart ? TraceEvent.PY_START : TraceEvent.PY_RESUME, frame, offset);
    return;
  }
  const endsLoop = opcode === Op.END_FOR || (opcode === Op.POP_ITER && bytes[2 * offset - 2] === Op.END_FOR);
  const onlyTidies = endsLoop || opcode === Op.END_SEND || opcode === Op.END_ASYNC_FOR;
  if (line >= 0 && line !== previous && !onlyTidies) tracer.report(TraceEvent.LINE, frame, offset);
}

function reportInstruction(frame: Frame, { offset }: Instruction, top: Value, under: Value): void {
  const opcode = frame.linked.routine.body.bytes[2 * offset];
  const { tracer } = thread;
  if (opcode === Op.RETURN_VALUE) {
    tracer?.report(TraceEvent.PY_RETURN, frame, offset, top);
  } else if (opcode === Op.YIELD_VALUE) {
    tracer?.report(TraceEvent.PY_YIELD, frame, offset, top instanceof AsyncItem ? top.value : top);
  } else if ((opcode === Op.END_FOR || opcode === Op.END_SEND) && under instanceof Resumable) {
    tracer?.report(TraceEvent.STOP_ITERATION, frame, offset, stopIterationWith(top));
  } else if (opcode === Op.END_SEND && (top !== None || (typeof under === "object" && under.type.isHeapType))) {
    tracer?.report(TraceEvent.RAISE, frame, offset, stopIterationWith(top));
  }
}

function firstArgument(site: Instruction, slots: Value[]): Value | undefined {
  if (site.opcode !== Op.CALL_FUNCTION_EX)
    return slots[site.b] ?? (site.operands.length > 0 ? slots[site.operands[0]] : undefined);
  const args = slots[site.c];
  return args instanceof PyTuple ? args.items[0] : undefined;
}

/** A Python function reports its own end. */
function reportingCall(run: Handler): Handler {
  return function (slots, frame) {
    const callee = slots[this.a];
    const first = firstArgument(this, slots);
    const { depth } = thread;
    const report = (event: number): void => thread.tracer?.report(event, frame, this.offset, callee, first);
    report(TraceEvent.CALL);
    if ((callee instanceof PyMethod ? callee.callable : callee) instanceof PyFunction)
      return run.call(this, slots, frame);
    let step: Step;
    try {
      step = run.call(this, slots, frame);
    } catch (thrown) {
      const error = caught(thrown, depth);
      report(TraceEvent.C_RAISE);
      throw error;
    }
    if (step === Signal.PAUSE) pending.request = reportingSteps(pending.request as Steps, report);
    else if (step === Signal.CONTINUE) afterReturn(thread.frame as Frame, () => report(TraceEvent.C_RETURN));
    else report(TraceEvent.C_RETURN);
    return step;
  };
}

function afterReturn(frame: Frame, action: () => void): void {
  const { continuation } = frame;
  frame.continuation = (result) => {
    const final = continuation === undefined ? result : continuation(result);
    action();
    return final;
  };
}

function* reportingSteps(steps: Steps, report: (event: number) => void): Steps {
  let event: number = TraceEvent.C_RAISE;
  try {
    const result = yield* steps;
    event = TraceEvent.C_RETURN;
    return result;
  } finally {
    report(event);
  }
}

function checkpoint(this: Instruction, _: Value[], frame: Frame): Step {
  return isWatched(frame) ? tracedAt(frame.linked.routine, this.end) : this.next;
}

function withCheckpoint(next: Instruction, start: number): Instruction {
  if (next.opcode === Own.CHECKPOINT || start < 0) return next;
  return Object.assign(new Instruction(checkpoint, Own.CHECKPOINT, start), { next, end: start });
}

/** Puts a checkpoint at the first place ahead of a running frame where its stack is settled. */
export function traceRunningFrame(frame: Frame): void {
  const { routine } = frame.linked;
  if (frame.isCompiled) takeOver(frame);
  const details = detailsOfFrame(frame);
  let site = frame.at;
  if (details.event !== 0) return;
  details.tracedLine = frame.line;
  if (site.opcode === Own.TRACE || site.end === TRACED) return;
  const startOf = (block: Instruction): number => [...routine.blocks].find(([, first]) => first === block)?.[0] ?? -1;
  if (site.opcode === Own.BLOCK) {
    frame.at = withCheckpoint(site, site.offset);
    return;
  }
  while (site.end < 0 && site.next !== site && site.next.opcode !== Own.CHECKPOINT && startOf(site.next) < 0)
    site = site.next;
  if (site.next !== site) site.next = withCheckpoint(site.next, site.end < 0 ? startOf(site.next) : site.end);
  if (site.target !== undefined) site.target = withCheckpoint(site.target, startOf(site.target));
}
