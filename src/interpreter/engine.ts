/** The interpreter, as the runtime sees it. */

import { Op } from "../bytecode/opcodes.ts";
import { allThreadFrames, type Engine, NO_KEYWORDS, type PyFrame, thread, type Value } from "../runtime/index.ts";
import { bindArguments } from "./binding.ts";
import { takeOver } from "./frames.ts";
import { settleHiddenClasses } from "./hidden-classes.ts";
import { ALL_LIVE, type Frame, takeError } from "./instruction.ts";
import { jumpToLine } from "./jumps.ts";
import { Link } from "./link.ts";
import { callFromNative, callPausably, resumeFromNative, resumePausably } from "./loop.ts";
import { traceRunningFrame } from "./tracing.ts";

function delegateOf({ at, slots }: Frame): Value | undefined {
  return at.opcode === Op.YIELD_VALUE && at.arg !== 0 ? slots[at.out - 1] : undefined;
}

function dropTemporaries({ at, slots, linked: { routine } }: Frame): void {
  if (at.live === ALL_LIVE) return;
  const inputs = [at.a, at.b, at.c, ...at.operands];
  for (let register = routine.stackStart; register <= routine.scratch && register < slots.length; register++) {
    const isLive = register < routine.scratch && (at.live & (1 << (register - routine.stackStart))) !== 0;
    if (!isLive && !inputs.includes(register)) slots[register] = undefined;
  }
}

/** Compiled code looks only at its innermost frame, so those of the functions inlined into this one go too. */
function interrupt(frame: PyFrame): void {
  if (!frame.isCompiled) return;
  const frames = allThreadFrames();
  for (let index = frames.indexOf(frame); index >= 0 && frames[index].isCompiled; index--)
    takeOver(frames[index] as Frame);
  takeOver(frame as Frame);
}

settleHiddenClasses();

export const engine: Engine = {
  link: (code, globals, builtins) => new Link(code, globals, builtins),
  run(callee, namespace) {
    const result = callFromNative(callee, bindArguments(callee, undefined, [], NO_KEYWORDS), namespace);
    if (result === undefined) throw takeError();
    return result;
  },
  resume: resumeFromNative,
  callPausably: (callee, args, names, namespace) =>
    callPausably(callee, () => bindArguments(callee, undefined, args, names), namespace),
  resumePausably,
  delegateOf: (frame: PyFrame) => delegateOf(frame as Frame),
  hasHandlers: (frame) => (frame as Frame).linked.routine.hasOwnHandlers,
  interrupt,
  interruptAll() {
    thread.interruptions++;
    for (const frame of allThreadFrames()) if (frame.isCompiled) takeOver(frame as Frame);
  },
  trace: (frame) => traceRunningFrame(frame as Frame),
  jump: (frame, line) => jumpToLine(frame as Frame, line),
  dropTemporaries() {
    for (const frame of allThreadFrames()) dropTemporaries(frame as Frame);
  },
};
