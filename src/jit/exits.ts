/** The way from compiled code back to the interpreter. */
import { Op } from "../bytecode/opcodes.ts";
import { deliver, type Frame, type Instruction, type Link, pending, takeOver } from "../interpreter/index.ts";
import { Signal } from "../interpreter/signals.ts";
import { None, PyFrame, type PyFunction, thread, type Validity, type Value } from "../runtime/index.ts";

export enum ExitKind {
  /** The interpreter does something that compiled code never does, such as raising. */
  PLANNED,
  /** The code has come to something that had never run. */
  UNEXPLORED,
  /** An instruction has met something that the code was not made for. */
  GUARD,
}

/** Whoever decides what becomes of the code when it has to leave. */
export interface Owner {
  readonly validity: Validity;
  noteExit(exit: Exit): void;
}

export interface ExitFrame {
  readonly link: Link;
  readonly at: Instruction;
  readonly exists: boolean;
  readonly registers: readonly number[];
}

export interface Exit {
  readonly owner: Owner;
  readonly kind: ExitKind;
  /** The compiled function's, and then those of the functions inlined into it. */
  readonly frames: readonly ExitFrame[];
}

/** Among the values of an exit, stands for one that the code passes, since it is no constant. */
export const PASSED = Symbol("passed");

/** A call with few arguments is the shortest code that can leave, and much of the code is exits. */
export function exitFunction(exit: Exit, fixed: readonly unknown[]): (...passed: unknown[]) => undefined {
  return (...passed) => {
    let count = 0;
    return leave(
      exit,
      fixed.map((value) => (value === PASSED ? passed[count++] : value)),
    );
  };
}

/** For each frame, `values` has the frame, or else its function and its continuation; and then its registers. */
function leave(exit: Exit, values: unknown[]): undefined {
  let index = 0;
  for (const { link, at, exists, registers } of exit.frames) {
    if (!exists) {
      thread.frame = new PyFrame(values[index++] as PyFunction, link, link.template.slice(), at, thread.frame, false);
      thread.frame.continuation = values[index] as PyFrame["continuation"];
      thread.depth++;
    }
    const frame = (exists ? values[index] : thread.frame) as Frame;
    index++;
    takeOver(frame);
    frame.at = at;
    for (const register of registers) frame.slots[register] = values[index++] as Value | undefined;
  }
  if (exit.kind !== ExitKind.PLANNED) exit.owner.noteExit(exit);
  pending.signal = Signal.CONTINUE;
  return undefined;
}

/** The frame was wanted during an effect. The interpreter goes on with the effect's result; `null` ends a loop. */
export function leaveAfter(frame: Frame, result: Value | null | Value[] | undefined): undefined {
  const { at, slots } = frame;
  if (Array.isArray(result)) {
    for (const [index, value] of result.entries())
      slots[at.opcode === Op.UNPACK_SEQUENCE ? at.operands[index] : at.out + index] = value;
    frame.at = at.next;
  } else {
    deliver(frame, result === null ? undefined : (result ?? None));
  }
  pending.signal = Signal.CONTINUE;
  return undefined;
}
