/**
 * The Python call stack: a depth counter, the running functions, and the site that each has reached.
 *
 * Specialised code pushes only its function, and gets a `PyFrame` if somebody asks. Nothing pops a frame when an
 * exception passes; the catcher reads the traceback off the stack and then lowers the depth.
 */
import type { LinkedCode, PyCode, PyFunction } from "./code.ts";
import type { PyDict } from "./dict.ts";
import { type PyException, PyObject, type Value } from "./values.ts";

/** Deeper than any native stack allows. Untouched pages of the array cost nothing. */
export const MAX_DEPTH = 1 << 21;

/** Told what running code does, for debuggers and profilers. Any of its methods may throw. */
export interface Tracer {
  /** A frame starts, or a generator is resumed or has an exception thrown in. */
  enter(frame: PyFrame, how: "start" | "resume" | PyException): void;
  line(frame: PyFrame): void;
  instruction(frame: PyFrame): void;
  /** The frame calls something, or that call ends if the callee is native. */
  call(frame: PyFrame, stage: "begin" | "return" | "raise", callee: Value, first: Value | undefined): void;
  raised(frame: PyFrame, error: PyException): void;
  /** What the frame's `yield from` or `await` was waiting on has returned. */
  delegated(frame: PyFrame, delegate: PyObject, value: Value): void;
  leave(frame: PyFrame, how: "return" | "yield" | "unwind", value: Value): void;
}

export const thread = {
  depth: 0,
  /** Entries at or below this depth belong to another interpreter. */
  base: 0,
  /** The greatest depth that the recursion limit allows. */
  limit: 0,
  /** Counts down to the next `poll`. */
  fuel: 0,
  /** Set when the running green thread should let others have a turn. */
  mustYield: false,
  /** See `LinkedCode.relaying`. */
  relayed: undefined as PyException | undefined,
  tracer: undefined as Tracer | undefined,
  /** `limit`, or -1 while there is a tracer: the one test by which specialised code knows to go the slow way. */
  gate: 0,
};

export function takeRelayed(): PyException {
  const error = thread.relayed as PyException;
  thread.relayed = undefined;
  return error;
}

/** Call when the tracer or the limit changes. */
export function watchThread(tracer: Tracer | undefined): void {
  thread.tracer = tracer;
  thread.gate = tracer === undefined ? thread.limit : -1;
}

export const activations: (PyFunction | PyFrame | undefined)[] = Array.from({ length: 1024 });
export const sites = new Int32Array(MAX_DEPTH);

export class PyFrame extends PyObject {
  readonly linked: LinkedCode;
  /** Where the frame is, or last was, on the stack. */
  depth = 0;
  /** The last known site, for when the frame is off the stack. */
  site = 0;
  /** The exception whose `except` or `finally` block is running. */
  handling: PyException | undefined = undefined;
  /** The mapping behind the names of a module, a class body or `exec`. */
  namespace: Value | undefined = undefined;
  /** The caller, remembered when it was last seen. */
  back: PyFrame | undefined = undefined;
  /** The generator or coroutine that owns the frame. */
  generator: PyObject | undefined = undefined;
  /** Absent until a name that is no variable is added through `f_locals`. */
  declare extraLocals: PyDict | undefined;
  /** Absent until set: `f_trace` and its switches. */
  declare tracing: Map<string, Value> | undefined;
  /** Absent until traced: the line last reported. */
  declare tracedLine: number | undefined;
  /** The `sys.monitoring` name of the event that is being reported for this frame. */
  declare tracedEvent: string | undefined;
  /** Present in the traced form; see `execution/jumps.ts`. */
  declare jumps: object | undefined;

  /** @param locals The variables by slot; `undefined` where the form keeps them out of reach. */
  constructor(
    readonly callee: PyFunction,
    public locals: (Value | undefined)[] | undefined,
  ) {
    super();
    this.linked = callee.linked;
  }

  get code(): PyCode {
    return this.linked.code;
  }

  get isRunning(): boolean {
    return this.depth <= thread.depth && activations[this.depth] === this;
  }

  get currentSite(): number {
    if (this.isRunning) this.site = sites[this.depth];
    return this.site;
  }

  get line(): number {
    return this.code.lineAt(this.currentSite);
  }

  get caller(): PyFrame | undefined {
    if (this.isRunning) this.back = frameAtDepth(this.depth - 1);
    return this.back;
  }
}

export class PyTraceback extends PyObject {
  constructor(
    public inner: PyTraceback | undefined,
    readonly frame: PyFrame,
    /** Python's `tb_lasti`: twice the site. */
    readonly instruction: number,
    readonly line: number,
  ) {
    super();
  }
}

export function frameAtDepth(depth: number): PyFrame | undefined {
  if (depth <= thread.base) return undefined;
  const activation = activations[depth] as PyFunction | PyFrame;
  if (activation instanceof PyFrame) return activation;
  const frame = new PyFrame(activation, undefined);
  frame.depth = depth;
  frame.site = sites[depth];
  activations[depth] = frame;
  return frame;
}

/** The running Python frame, or the one so many calls out from it. */
export function frameAt(levelsOut: number): PyFrame | undefined {
  return frameAtDepth(thread.depth - levelsOut);
}

/** `sys.exception()`. */
export function handledException(): PyException | undefined {
  for (let depth = thread.depth; depth > thread.base; depth--) {
    const activation = activations[depth];
    if (activation instanceof PyFrame && activation.handling !== undefined) return activation.handling;
  }
  return undefined;
}

/** Adds the frames above `depth` to the traceback of `error`, and pops them. The lowest is not left if it `catches`. */
export function unwindTo(depth: number, error: PyException, catches: boolean): void {
  let callee: PyFrame | undefined;
  for (let level = thread.depth; level > depth; level--) {
    const frame = frameAtDepth(level) as PyFrame;
    if (callee) callee.back = frame;
    callee = frame;
    frame.site = sites[level];
    const isNew = frame !== error.recordedFrame;
    if (isNew) error.traceback = new PyTraceback(error.traceback, frame, frame.site * 2, frame.code.lineAt(frame.site));
    frame.linked.noteRaise(frame.callee, frame.site);
    if (thread.tracer === undefined) continue;
    // No Python code has run since the raise, so reporting it now is as good as having reported it then.
    thread.depth = level;
    if (isNew) thread.tracer.raised(frame, error);
    if (!catches || level > depth + 1) thread.tracer?.leave(frame, "unwind", error);
  }
  if (callee) {
    callee.back = frameAtDepth(depth);
    error.recordedFrame = undefined;
  }
  thread.depth = depth;
}

/** Lets go of what finished calls left above the top of the stack, ahead of a garbage collection. */
export function clearDeadActivations(): void {
  activations.fill(undefined, thread.depth + 1);
}
