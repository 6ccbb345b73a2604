/** The Python call stack: a chain of frames, from the running one outwards. */
import type { PyCode, PyFunction } from "./code.ts";
import type { PyDict } from "./dict.ts";
import { engine, type LinkedCode } from "./engine.ts";
import { None, type PyException, PyObject, type Value } from "./values.ts";

/** The events of `sys.monitoring`, as their bits. */
// biome-ignore format: a table
export const TraceEvent = {
  PY_START: 1 << 0, PY_RESUME: 1 << 1, PY_RETURN: 1 << 2, PY_YIELD: 1 << 3, CALL: 1 << 4, LINE: 1 << 5,
  INSTRUCTION: 1 << 6, JUMP: 1 << 7, BRANCH_LEFT: 1 << 8, BRANCH_RIGHT: 1 << 9, STOP_ITERATION: 1 << 10, RAISE: 1 << 11,
  EXCEPTION_HANDLED: 1 << 12, PY_UNWIND: 1 << 13, PY_THROW: 1 << 14, RERAISE: 1 << 15, C_RETURN: 1 << 16,
  C_RAISE: 1 << 17, BRANCH: 1 << 18,
} as const;

/** Told what running code does, for debuggers and profilers. */
export interface Tracer {
  /** The events that anybody wants in this code. */
  eventsIn(code: PyCode): number;
  /** May throw. `offset` counts units, and the details are those that `sys.monitoring` gives after it. */
  report(event: number, frame: PyFrame, offset: number, first?: Value, second?: Value): void;
}

/** Compiled code nests on JavaScript's stack, so calls any deeper than this are interpreted. */
const MAX_COMPILED_DEPTH = 1000;

class ThreadState {
  frame: PyFrame | undefined = undefined;
  /** The number of frames, counting those of the threads and interpreters under this one on JavaScript's stack. */
  depth = 0;
  /** The depth at which this thread's own frames begin. */
  base = 0;
  /** The greatest depth that the recursion limit allows. */
  limit = 0;
  /** Compiled code may be entered only below this depth, which is -1 while there is a tracer. */
  gate = 0;
  /** Counts down to the next `poll`. */
  fuel = 0;
  /** Set when the running green thread should let others have a turn. */
  mustYield = false;
  /** Whether nothing but Python frames lies between the running code and the scheduler. */
  canPause = false;
  /** While it cannot, the depth above which native code has had a part in the stack. */
  pinnedAbove = 0;
  tracer: Tracer | undefined = undefined;
  /** Counts the calls of `Engine.interruptAll`, which cannot reach the frames under another interpreter's. */
  interruptions = 0;
}

export const thread = new ThreadState();

/** Call when the tracer or the limit changes. */
export function watchThread(tracer: Tracer | undefined): void {
  thread.tracer = tracer;
  thread.gate = tracer === undefined ? Math.min(thread.limit, MAX_COMPILED_DEPTH) : -1;
}

/** The engine's instruction, of which the runtime knows only the offset in units. */
export interface Place {
  readonly offset: number;
}

/** What only a frame that Python code has seen needs. */
export class FrameDetails {
  /** Names that are no variables, added through `f_locals`. */
  extraLocals: PyDict | undefined = undefined;
  traceFunction: Value = None;
  tracesLines = true;
  tracesOpcodes = false;
  /** The `TraceEvent` that is being reported for this frame, or 0. */
  event = 0;
  /** The offset of the last instruction that was traced, and its line. */
  tracedOffset = -1;
  tracedLine = -1;
}

/** What a caller does with the result of a call, when that is more than to take it. */
export interface Continuation {
  (result: Value): Value;
  /** Is given an exception that ends the call, and may give a result instead. */
  recover?: (error: PyException) => Value | undefined;
}

export class PyFrame extends PyObject {
  /** The exception whose `except` or `finally` block is running. */
  handling: PyException | undefined = undefined;
  /** The mapping behind the names of a module, a class body or `exec`. */
  namespace: Value | undefined = undefined;
  /** The generator or coroutine that owns the frame. */
  generator: PyObject | undefined = undefined;
  continuation: Continuation | undefined = undefined;
  details: FrameDetails | undefined = undefined;

  /**
   * @param slots The variables, in the order of `CodeBody.variables`, and then the engine's own values.
   * @param isCompiled Whether compiled code is running the frame, and has copies of its slots.
   */
  constructor(
    readonly callee: PyFunction,
    readonly linked: LinkedCode,
    readonly slots: (Value | undefined)[],
    public at: Place,
    public back: PyFrame | undefined,
    public isCompiled: boolean,
  ) {
    super();
  }

  get code(): PyCode {
    return this.linked.code;
  }

  /** -1 for an instruction that has no line. */
  get line(): number {
    return this.linked.code.lineAt(this.at.offset);
  }
}

export function detailsOfFrame(frame: PyFrame): FrameDetails {
  frame.details ??= new FrameDetails();
  return frame.details;
}

/** Call on giving a frame to Python code, which may look at it or its callers after they have returned. */
export function exposeFrame(frame: PyFrame): PyFrame {
  for (let outer: PyFrame | undefined = frame; outer !== undefined && outer.details === undefined; outer = outer.back) {
    outer.details = new FrameDetails();
    if (outer.isCompiled) engine().interrupt(outer);
  }
  return frame;
}

export class PyTraceback extends PyObject {
  /** @param givenLine Absent unless the program made the entry. */
  constructor(
    public inner: PyTraceback | undefined,
    readonly frame: PyFrame,
    /** Python's `tb_lasti`, in bytes. */
    readonly instruction: number,
    private readonly givenLine?: number,
  ) {
    super();
  }

  get line(): number {
    return this.givenLine ?? this.frame.code.lineAt(this.instruction >> 1);
  }
}

/** The running Python frame, or the one so many calls out from it. */
export function frameAt(levelsOut: number): PyFrame | undefined {
  let { frame } = thread;
  for (let level = 0; level < levelsOut && frame !== undefined; level++) frame = frame.back;
  return frame;
}

/** A stack's frames, innermost first. */
export function framesFrom(innermost: PyFrame | undefined): PyFrame[] {
  const frames: PyFrame[] = [];
  for (let frame = innermost; frame !== undefined; frame = frame.back) frames.push(frame);
  return frames;
}

/** `sys.exception()`. */
export function handledException(innermost = thread.frame): PyException | undefined {
  for (let frame = innermost; frame !== undefined; frame = frame.back) {
    if (frame.handling !== undefined) return frame.handling;
  }
  return undefined;
}
