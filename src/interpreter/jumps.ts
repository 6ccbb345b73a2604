/** Setting `f_lineno`: a debugger's jump to another line, which must find on the stack what it needs there. */
import { FLOWS, handlerAt, InstructionReader, inputCount, outputCount } from "../bytecode/index.ts";
import { Flow, Op } from "../bytecode/opcodes.ts";
import { counted, None, PyException, RuntimeWarning, TraceEvent, valueError, warn } from "../runtime/index.ts";
import type { Frame } from "./instruction.ts";
import type { Routine } from "./routine.ts";
import { tracedAt } from "./tracing.ts";

/** A stack is a string with a letter for each value, the lowest first. */
const [OBJECT, NULL, ITERATOR, EXCEPTION, OFFSET] = "oniel";

function stackAfter(stack: string, opcode: Op, arg: number): string {
  const under = stack.slice(0, stack.length - inputCount(opcode, arg));
  const top = stack.length - 1;
  switch (opcode) {
    case Op.GET_ITER:
    case Op.GET_AITER:
      return under + ITERATOR;
    case Op.PUSH_EXC_INFO:
      return under + EXCEPTION + EXCEPTION;
    case Op.PUSH_NULL:
    case Op.LOAD_FAST_AND_CLEAR:
      return under + NULL;
    case Op.LOAD_SPECIAL:
      return under + OBJECT + NULL;
    case Op.LOAD_GLOBAL:
    case Op.LOAD_ATTR:
    case Op.LOAD_SUPER_ATTR:
      return under + OBJECT + (arg & 1 ? NULL : "");
    case Op.COPY:
      return stack + stack[top + 1 - arg];
    case Op.SWAP:
      return arg === 1 ? stack : under + stack[top] + stack.slice(under.length + 1, top) + stack[under.length];
    default: {
      const depth = under.length + outputCount(opcode, arg);
      const keepsInputs = depth > under.length + 1 || FLOWS[opcode] === Flow.BRANCH || opcode === Op.LIST_APPEND;
      return (keepsInputs && opcode !== Op.UNPACK_SEQUENCE ? stack.slice(0, depth) : under).padEnd(depth, OBJECT);
    }
  }
}

/** By the offset at which each reachable instruction starts. */
function stacksOf({ body, handlers }: Routine): Map<number, string> {
  const stacks = new Map([[0, ""]]);
  const reader = new InstructionReader(body.bytes);
  const reach = (start: number, stack: string): unknown => stacks.has(start) || stacks.set(start, stack);
  for (const [start, stack] of stacks) {
    reader.read(start);
    const { opcode, arg } = reader;
    const handler = handlerAt(handlers, reader.offset);
    if (handler) reach(handler.target, stack.slice(0, handler.depth) + (handler.keepsOffset ? OFFSET : "") + EXCEPTION);
    if (FLOWS[opcode] <= Flow.BRANCH) reach(reader.end, stackAfter(stack, opcode, arg));
    if (FLOWS[opcode] !== Flow.NEXT && FLOWS[opcode] !== Flow.EXIT)
      reach(reader.target, stackAfter(stack, opcode, arg));
  }
  return stacks;
}

function fits(present: string, needed: string): boolean {
  const suits = (kind: string, index: number): boolean =>
    index < present.length &&
    (kind === present[index] || kind === NULL || (kind === OBJECT && present[index] !== NULL));
  return [...needed].every(suits);
}

function whyNot(needed: string | undefined): string {
  if (needed === undefined) return "code may be unreachable.";
  if (needed.endsWith(EXCEPTION)) return "can't jump into an 'except' block as there's no exception";
  if (needed.endsWith(OFFSET)) return "can't jump into a re-raising block as there's no location";
  return needed.endsWith(ITERATOR) ? "can't jump into the body of a for loop" : "incompatible stacks";
}

function checkEvent(event: number): void {
  if (event === 0) throw valueError("f_lineno can only be set in a trace function");
  if (event === TraceEvent.PY_START) throw valueError("can't jump from the 'call' trace event of a new frame");
  if (event !== TraceEvent.LINE && event !== TraceEvent.JUMP && event !== TraceEvent.PY_RESUME) {
    throw valueError("can only jump from a 'line' trace event");
  }
}

/** The offsets at which the first line with code, from `wanted` on, begins. */
function startsOfLine({ code, body }: Routine, wanted: number): number[] {
  if (wanted < code.firstLine) throw valueError(`line ${wanted} comes before the current code block`);
  const lines = Array.from({ length: body.bytes.length / 2 }, (_, offset) => code.lineAt(offset));
  const line = lines.reduce((best, other) => (other >= wanted ? Math.min(best, other) : best), Infinity);
  if (line === Infinity) throw valueError(`line ${wanted} comes after the current code block`);
  const lineBefore = (offset: number): number | undefined => lines.slice(0, offset).findLast((other) => other >= 0);
  return [...lines.keys()].filter(
    (offset) => lines[offset] === line && lines[offset - 1] !== line && lineBefore(offset) !== line,
  );
}

/** The code at the target may have been proved to find its variables bound. */
function bindAllVariables({ slots, linked }: Frame): void {
  const unbound = [...linked.routine.body.variables.keys()].filter((slot) => slots[slot] === undefined);
  if (unbound.length > 0) warn(RuntimeWarning, `assigning None to ${counted(unbound.length, "unbound local")}`);
  for (const slot of unbound) slots[slot] ??= None;
}

export function jumpToLine(frame: Frame, line: number): void {
  const { routine } = frame.linked;
  checkEvent(frame.details?.event ?? 0);
  const stacks = stacksOf(routine);
  const present = stacks.get(frame.at.end) as string;
  const starts = startsOfLine(routine, line);
  // Code before the first `RESUME` makes the frame's cells and its generator, and must not run twice.
  const first = routine.body.bytes.findIndex((byte, index) => index % 2 === 0 && byte === Op.RESUME) / 2;
  const usable = starts
    .map((start) => Math.max(start, first))
    .filter((start) => stacks.has(start) && fits(present, stacks.get(start) as string));
  if (usable.length === 0) throw valueError(whyNot(stacks.get(starts[starts.length - 1])));
  const target = usable.reduce((best, start) =>
    (stacks.get(start) as string).length > (stacks.get(best) as string).length ? start : best,
  );
  bindAllVariables(frame);
  for (let place = present.length - 1; place >= (stacks.get(target) as string).length; place--) {
    const value = frame.slots[routine.stackStart + place];
    if (present[place] === EXCEPTION) frame.handling = value instanceof PyException ? value : undefined;
  }
  frame.at = tracedAt(routine, target);
  Object.assign(frame.details as object, { tracedOffset: -1, tracedLine: frame.line });
}
