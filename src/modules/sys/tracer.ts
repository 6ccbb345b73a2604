/** Passes the runtime's events on to `sys.settrace`, `sys.setprofile` and the tools of `sys.monitoring`. */
import {
  BoundNativeMethod,
  call,
  IteratorDelegate,
  interpreter,
  interpreterState,
  isTrue,
  NativeMethod,
  None,
  nativeFunctionType,
  nativeMethodType,
  objectType,
  type PyCode,
  type PyException,
  type PyFrame,
  type PyObject,
  PyTuple,
  Resumable,
  stopIterationWith,
  type Tracer,
  threadState,
  threads,
  typeOf,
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

type EventName = (typeof EVENTS)[number];

export const BITS = Object.fromEntries(EVENTS.map((name, index) => [name, 1 << index])) as Record<EventName, number>;

const LEAVING_EVENTS = { return: "PY_RETURN", yield: "PY_YIELD", unwind: "PY_UNWIND" } as const;

const CALL_EVENTS = {
  begin: ["CALL", "c_call"],
  return: ["C_RETURN", "c_return"],
  raise: ["C_RAISE", "c_exception"],
} as const;

/** What a profile function is told of: built-in functions and methods, but not types or slot wrappers. */
function asBuiltinFunction(callee: Value, first: Value | undefined): Value | undefined {
  if (typeOf(callee) === nativeFunctionType) return callee;
  const isMethod = callee instanceof NativeMethod && callee.type === nativeMethodType;
  return isMethod && first !== undefined ? new BoundNativeMethod(callee, first) : undefined;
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
  readonly missing = objectType.call();
  /** Those that some tool wants somewhere. */
  private wantedEvents = 0;

  /** Call after any change to a tool's events. */
  reviewTools(): void {
    const sets = this.tools.flatMap(({ events, localEvents }) => [events, ...localEvents.values()]);
    this.wantedEvents = sets.reduce((union, events) => union | events);
  }

  /** Call after any change, so that code pays for events only while somebody wants them. */
  refresh(): void {
    const { trace, profile, isInCallback } = threadWatchers();
    const isWanted = trace !== None || profile !== None || this.wantedEvents !== 0;
    if (isWanted) threads().onSwitch ??= () => this.refresh();
    interpreter().tracer = isWanted && !isInCallback ? this : undefined;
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
    const event = typeof how === "object" ? "PY_THROW" : how === "start" ? "PY_START" : "PY_RESUME";
    this.report(event, frame, typeof how === "object" ? [how] : [], () => {
      const { trace } = threadWatchers();
      if (trace !== None) this.notifyTraceFunction(trace, frame, "call", None);
      this.notifyProfiler(frame, "call", None);
    });
  }

  line(frame: PyFrame): void {
    this.report("LINE", frame, [], () => {
      if (isTrue(frame.tracing?.get("f_trace_lines") ?? true)) this.notifyFrame(frame, "line", None);
    });
  }

  instruction(frame: PyFrame): void {
    const wantsOpcodes = isTrue(frame.tracing?.get("f_trace_opcodes") ?? false);
    if (wantsOpcodes) this.report("INSTRUCTION", frame, [], () => this.notifyFrame(frame, "opcode", None));
    else if (this.wantedEvents & BITS.INSTRUCTION) this.report("INSTRUCTION", frame, []);
  }

  call(frame: PyFrame, stage: keyof typeof CALL_EVENTS, callee: Value, first: Value | undefined): void {
    if (threadWatchers().profile === None && (this.wantedEvents & BITS.CALL) === 0) return;
    const [event, profileEvent] = CALL_EVENTS[stage];
    this.report(event, frame, [callee, first ?? this.missing], () => {
      const builtin = asBuiltinFunction(callee, first);
      if (builtin !== undefined) this.notifyProfiler(frame, profileEvent, builtin);
    });
  }

  raised(frame: PyFrame, error: PyException): void {
    this.reportException("RAISE", frame, error);
  }

  delegated(frame: PyFrame, delegate: PyObject, value: Value): void {
    const iterator = delegate instanceof IteratorDelegate ? delegate.iterator : undefined;
    if (iterator !== undefined && value === None && !typeOf(iterator).isHeapType) return;
    this.reportException(delegate instanceof Resumable ? "STOP_ITERATION" : "RAISE", frame, stopIterationWith(value));
  }

  leave(frame: PyFrame, how: keyof typeof LEAVING_EVENTS, value: Value): void {
    this.report(LEAVING_EVENTS[how], frame, [value], () => {
      this.notifyFrame(frame, "return", how === "unwind" ? None : value);
      this.notifyProfiler(frame, "return", how === "unwind" ? None : value);
    });
  }

  private reportException(event: EventName, frame: PyFrame, error: PyException): void {
    this.report(event, frame, [error], () =>
      this.notifyFrame(frame, "exception", new PyTuple([error.type, error, error.traceback ?? None])),
    );
  }

  /** Tells the trace and profile functions by `notify`, and then the tools. */
  private report(event: EventName, frame: PyFrame, details: readonly Value[], notify?: () => void): void {
    const place = event === "LINE" ? frame.line : frame.currentSite * 2;
    frame.tracedEvent = event;
    try {
      notify?.();
      if (this.wantedEvents !== 0) this.monitor(event, frame.code, place, details);
    } finally {
      frame.tracedEvent = undefined;
    }
  }

  private monitor(event: EventName, code: PyCode, place: number, details: readonly Value[]): void {
    // The end of a native call is switched on and off with its beginning.
    const bit = event === "C_RETURN" || event === "C_RAISE" ? BITS.CALL : BITS[event];
    for (const tool of this.tools) {
      if (((tool.events | (tool.localEvents.get(code) ?? 0)) & bit) === 0) continue;
      const callback = tool.callbacks.get(BITS[event]) ?? None;
      if (callback === None || tool.disabled.get(code)?.has(`${bit} ${place}`)) continue;
      if (this.withCallbackState(true, () => call(callback, code, place, ...details)) !== this.disable) continue;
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
