/** Passes the runtime's events on to `sys.settrace`, `sys.setprofile` and the tools of `sys.monitoring`. */
import {
  call,
  interpreter,
  interpreterState,
  isTrue,
  None,
  objectType,
  type PyCode,
  type PyException,
  type PyFrame,
  PyTuple,
  type Tracer,
  threadState,
  threads,
  type Value,
  watchThread,
} from "../../runtime/index.ts";

// biome-ignore format: a table, in the order of the events' bits
export const EVENTS = [
  "PY_START", "PY_RESUME", "PY_RETURN", "PY_YIELD", "CALL", "LINE", "INSTRUCTION", "JUMP", "BRANCH_LEFT",
  "BRANCH_RIGHT", "STOP_ITERATION", "RAISE", "EXCEPTION_HANDLED", "PY_UNWIND", "PY_THROW", "RERAISE", "C_RETURN",
  "C_RAISE", "BRANCH",
] as const;

export const TOOL_COUNT = 6;

export function eventBit(event: (typeof EVENTS)[number]): number {
  return 1 << EVENTS.indexOf(event);
}

export class Tool {
  name: Value = None;
  events = 0;
  readonly localEvents = new Map<PyCode, number>();
  readonly callbacks = new Map<number, Value>();
  /** The events that a callback has switched off, each as its bit and its place. */
  disabled = new WeakMap<PyCode, Set<string>>();
}

export const threadWatchers = threadState(() => ({
  trace: None as Value,
  profile: None as Value,
  /** Code that a callback runs is not watched. */
  isInCallback: false,
}));

class Watchers implements Tracer {
  readonly tools = Array.from({ length: TOOL_COUNT }, () => new Tool());
  readonly disable = objectType.call();

  /** Call after any change, so that code pays for events only while somebody wants them. */
  refresh(): void {
    const hasTool = this.tools.some(({ events, localEvents }) => events !== 0 || localEvents.size > 0);
    const isWanted = threadWatchers().trace !== None || threadWatchers().profile !== None || hasTool;
    if (isWanted) threads().onSwitch ??= () => this.refresh();
    interpreter().tracer = isWanted && !threadWatchers().isInCallback ? this : undefined;
    watchThread(interpreter().tracer);
  }

  withCallbackState<T>(isInCallback: boolean, action: () => T): T {
    const before = threadWatchers().isInCallback;
    threadWatchers().isInCallback = isInCallback;
    this.refresh();
    try {
      return action();
    } finally {
      threadWatchers().isInCallback = before;
      this.refresh();
    }
  }

  enter(frame: PyFrame, how: "start" | "resume" | PyException): void {
    if (typeof how === "object") this.monitor("PY_THROW", frame, how);
    else this.monitor(how === "start" ? "PY_START" : "PY_RESUME", frame);
    this.notifyProfiler(frame, "call", None);
    if (threadWatchers().trace !== None) this.notifyTraceFunction(threadWatchers().trace, frame, "call", None);
  }

  line(frame: PyFrame, line: number): void {
    this.monitor("LINE", frame, undefined, line);
    if (isTrue(frame.tracing?.get("f_trace_lines") ?? true)) this.notifyFrame(frame, "line", None);
  }

  instruction(frame: PyFrame): void {
    this.monitor("INSTRUCTION", frame);
    if (isTrue(frame.tracing?.get("f_trace_opcodes") ?? false)) this.notifyFrame(frame, "opcode", None);
  }

  raised(frame: PyFrame, error: PyException): void {
    this.monitor("RAISE", frame, error);
    this.notifyFrame(frame, "exception", new PyTuple([error.type, error, error.traceback ?? None]));
  }

  leave(frame: PyFrame, how: "return" | "yield" | "unwind", value: Value): void {
    this.monitor(({ return: "PY_RETURN", yield: "PY_YIELD", unwind: "PY_UNWIND" } as const)[how], frame, value);
    this.notifyFrame(frame, "return", how === "unwind" ? None : value);
    this.notifyProfiler(frame, "return", how === "unwind" ? None : value);
  }

  private monitor(event: (typeof EVENTS)[number], frame: PyFrame, value?: Value, place = frame.currentSite * 2): void {
    const { code } = frame;
    const bit = eventBit(event);
    for (const tool of this.tools) {
      const callback = (tool.events | (tool.localEvents.get(code) ?? 0)) & bit ? tool.callbacks.get(bit) : undefined;
      if (callback === undefined || callback === None || tool.disabled.get(code)?.has(`${bit} ${place}`)) continue;
      const args = value === undefined ? [code, place] : [code, place, value];
      if (this.withCallbackState(true, () => call(callback, ...args)) !== this.disable) continue;
      tool.disabled.set(code, (tool.disabled.get(code) ?? new Set<string>()).add(`${bit} ${place}`));
    }
  }

  private notifyFrame(frame: PyFrame, event: string, argument: Value): void {
    const local = frame.tracing?.get("f_trace") ?? None;
    if (threadWatchers().trace !== None && local !== None) this.notifyTraceFunction(local, frame, event, argument);
  }

  /** A function that fails is removed. Otherwise its result, unless `None`, traces the frame from here on. */
  private notifyTraceFunction(callback: Value, frame: PyFrame, event: string, argument: Value): void {
    let result: Value | undefined;
    try {
      result = this.withCallbackState(true, () => call(callback, frame, event, argument));
    } finally {
      if (result !== None) frame.tracing = (frame.tracing ?? new Map<string, Value>()).set("f_trace", result ?? None);
      if (result === undefined) threadWatchers().trace = None;
      this.refresh();
    }
  }

  private notifyProfiler(frame: PyFrame, event: string, argument: Value): void {
    const { profile } = threadWatchers();
    if (profile === None) return;
    try {
      this.withCallbackState(true, () => call(profile, frame, event, argument));
    } catch (thrown) {
      threadWatchers().profile = None;
      this.refresh();
      throw thrown;
    }
  }
}

export const watchers: () => Watchers = interpreterState(() => new Watchers());
