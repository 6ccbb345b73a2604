/** Setting `f_lineno`. `compiler/forms/seeking.ts` says how the traced form gets to the new line. */
import type { HeldState, Landing } from "../../compiler/index.ts";
import { None, type PyFrame, RuntimeWarning, sites, Termination, type Value, valueError, warn } from "../core/index.ts";

const LEAVING = -1;

const INTO_LOOP = "can't jump into the body of a for loop";
const INTO_WITH = "incompatible stacks";
const INTO_HANDLER = "can't jump into an 'except' block as there's no exception";

const REFUSALS: Readonly<Record<HeldState, string>> = {
  for: INTO_LOOP,
  asyncFor: INTO_LOOP,
  with: INTO_WITH,
  asyncWith: INTO_WITH,
  except: INTO_HANDLER,
  exceptStar: INTO_HANDLER,
};

/** Thrown to leave the blocks around a jump. As a `Termination`, it runs no handler, `finally` or `__exit__`. */
export class Jumps extends Termination {
  seek = 0;
  /** The one that the frame passed last. They count from 1. */
  landing = 0;
  /** The landing that a debugger has asked for, until the frame goes on. */
  target = 0;
  /** What each of the enclosing blocks holds, outermost first. */
  readonly held: unknown[][] = [];

  constructor(readonly landingsAsJson: string) {
    super(undefined);
  }

  leave(): never {
    this.seek = LEAVING;
    throw this;
  }

  /** Catches this jump, if it ends between two landings. */
  turn(thrown: unknown, first: number, last: number): void {
    if (thrown !== this || this.target < first || this.target > last) throw thrown;
    this.seek = this.target;
    this.target = 0;
  }
}

export function jumpsOf(frame: PyFrame): Jumps | undefined {
  return frame.jumps as Jumps | undefined;
}

/** Makes `line` the frame's line, without an event. */
export function moveToLine(frame: PyFrame, line: number): void {
  const { code } = frame;
  const siteCount = code.template.positions.length / 4;
  let site = siteCount - 1;
  while (site > 0 && code.lineAt(site) !== line) site--;
  sites[frame.depth] = site;
  frame.tracedLine = line;
}

export function jumpToLine(frame: PyFrame, line: Value): void {
  if (typeof line !== "number") {
    throw valueError(typeof line === "bigint" ? "lineno out of range" : "lineno must be an integer");
  }
  const jumps = jumpsIfAllowed(frame);
  const { firstLine, template } = frame.code;
  if (line < firstLine) throw valueError(`line ${line} comes before the current code block`);
  const shift = firstLine - template.firstLine;
  const landings: Landing[] = JSON.parse(jumps.landingsAsJson);
  const target = landings.find(({ lastLine }) => lastLine + shift >= line);
  if (target === undefined) throw valueError(`line ${line} comes after the current code block`);
  // In the middle of a statement, its first part would have left values behind.
  if (target.firstLine + shift < line) throw valueError(INTO_WITH);
  const held = landings[jumps.landing - 1]?.held ?? [];
  const missing = target.held.findLast((state, index) => state !== held[index]);
  if (missing !== undefined) throw valueError(REFUSALS[missing]);
  bindUnboundLocals(frame);
  jumps.target = landings.indexOf(target) + 1;
  moveToLine(frame, target.firstLine + shift);
}

function jumpsIfAllowed(frame: PyFrame): Jumps {
  const { tracedEvent } = frame;
  if (tracedEvent === undefined) throw valueError("f_lineno can only be set in a trace function");
  if (tracedEvent === "PY_START") throw valueError("can't jump from the 'call' trace event of a new frame");
  if (!["LINE", "PY_YIELD", "PY_RESUME"].includes(tracedEvent)) {
    throw valueError("can only jump from a 'line' trace event");
  }
  const jumps = jumpsOf(frame);
  if (jumps === undefined) throw valueError("can't jump in a frame that was already running when tracing began");
  return jumps;
}

/** The compiler leaves out the check of a variable that must have been assigned on the way. */
function bindUnboundLocals({ locals = [] }: PyFrame): void {
  const unbound = [...locals.keys()].filter((slot) => locals[slot] === undefined);
  if (unbound.length === 0) return;
  warn(RuntimeWarning, `assigning None to ${unbound.length} unbound local${unbound.length === 1 ? "" : "s"}`);
  for (const slot of unbound) locals[slot] = None;
}
