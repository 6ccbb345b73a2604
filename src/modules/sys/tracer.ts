/** Passes the runtime's events on to `sys.settrace`, `sys.setprofile` and the tools of `sys.monitoring`. */
import { Op } from "../../bytecode/opcodes.ts";
import {
  BoundNativeMethod,
  call,
  detailsOfFrame,
  exposeFrame,
  interpreter,
  interpreterState,
  NativeMethod,
  None,
  nativeFunctionType,
  nativeMethodType,
  objectType,
  type PyCode,
  PyException,
  type PyFrame,
  PyTuple,
  TraceEvent,
  type Tracer,
  threadState,
  threads,
  typeOf,
  type Value,
  valueError,
  watchThread,
} from "../../runtime/index.ts";

export const TOOL_COUNT = 6;

/** The events that belong to one instruction, and so can be set for one code object or disabled at one place. */
export const LOCAL_EVENTS = TraceEvent.RAISE - 1;
/** These are switched on and off with `CALL`. */
export const CALL_ENDS = TraceEvent.C_RETURN | TraceEvent.C_RAISE;
export const BRANCH_SIDES = TraceEvent.BRANCH_LEFT | TraceEvent.BRANCH_RIGHT;
const ALL_EVENTS = TraceEvent.BRANCH - 1;

/** The name under which a trace function, and then a profile function, is told of each event. */
const LEGACY_NAMES = new Map<number, readonly [string | undefined, string | undefined]>([
  [TraceEvent.PY_START, ["call", "call"]],
  [TraceEvent.PY_RESUME, ["call", "call"]],
  [TraceEvent.PY_THROW, ["call", "call"]],
  [TraceEvent.PY_RETURN, ["return", "return"]],
  [TraceEvent.PY_YIELD, ["return", "return"]],
  [TraceEvent.PY_UNWIND, ["return", "return"]],
  [TraceEvent.LINE, ["line", undefined]],
  [TraceEvent.JUMP, ["line", undefined]],
  [TraceEvent.INSTRUCTION, ["opcode", undefined]],
  [TraceEvent.RAISE, ["exception", undefined]],
  [TraceEvent.STOP_ITERATION, ["exception", undefined]],
  [TraceEvent.CALL, [undefined, "c_call"]],
  [TraceEvent.C_RETURN, [undefined, "c_return"]],
  [TraceEvent.C_RAISE, [undefined, "c_exception"]],
]);

/** What a profile function is told of: built-in functions and methods, but not types or slot wrappers. */
function asBuiltinFunction(callee: Value, first: Value | undefined): Value | undefined {
  if (typeOf(callee) === nativeFunctionType) return callee;
  const isMethod = callee instanceof NativeMethod && callee.type === nativeMethodType;
  return isMethod && first !== undefined ? new BoundNativeMethod(callee, first) : undefined;
}

/** A jump back to the line that it is on counts as a new line. */
function wantsEvent(event: number, frame: PyFrame, offset: number, target: Value | undefined): boolean {
  const { tracesLines, tracesOpcodes } = detailsOfFrame(frame);
  if (event === TraceEvent.INSTRUCTION) return tracesOpcodes && frame.code.body.bytes[2 * offset] !== Op.RESUME;
  if (event !== TraceEvent.JUMP) return event !== TraceEvent.LINE || tracesLines;
  const destination = (target as number) / 2;
  return tracesLines && destination <= offset && frame.code.lineAt(destination) === frame.code.lineAt(offset);
}

export class Tool {
  name: Value = None;
  events = 0;
  readonly localEvents = new Map<PyCode, number>();
  readonly callbacks = new Map<number, Value>();
  /** The events that a callback has switched off, by offset. */
  disabled = new WeakMap<PyCode, number[]>();

  eventsIn(code: PyCode): number {
    const events = this.events | (this.localEvents.get(code) ?? 0);
    return events & TraceEvent.CALL ? events | CALL_ENDS : events;
  }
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
  /** Whether the running thread has a trace or profile function. */
  private hasFunctions = false;

  /** Call after any change to a tool's events. */
  reviewTools(): void {
    const sets = this.tools.flatMap(({ events, localEvents }) => [events, ...localEvents.values()]);
    this.wantedEvents = sets.reduce((union, events) => union | events);
  }

  /** Call after any change, so that code pays for events only while somebody wants them. */
  refresh(): void {
    const { trace, profile, isInCallback } = threadWatchers();
    this.hasFunctions = trace !== None || profile !== None;
    const isWanted = this.hasFunctions || this.wantedEvents !== 0;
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

  eventsIn(code: PyCode): number {
    return this.hasFunctions ? ALL_EVENTS : this.tools.reduce((events, tool) => events | tool.eventsIn(code), 0);
  }

  /** Tells the trace and profile functions, and then the tools, the last first. */
  report(event: number, frame: PyFrame, offset: number, first?: Value, second?: Value): void {
    const details = detailsOfFrame(exposeFrame(frame));
    const outerEvent = details.event;
    details.event = event;
    try {
      if (this.hasFunctions) this.notifyFunctions(event, frame, offset, first, second);
      if ((this.wantedEvents & (event & CALL_ENDS ? TraceEvent.CALL : event)) === 0) return;
      const isCall = (event & (TraceEvent.CALL | CALL_ENDS)) !== 0;
      const extras = first === undefined ? [] : isCall ? [first, second ?? this.missing] : [first];
      for (let id = TOOL_COUNT - 1; id >= 0; id--) this.monitor(this.tools[id], event, frame.code, offset, extras);
    } finally {
      details.event = outerEvent;
    }
  }

  private monitor(tool: Tool, event: number, code: PyCode, offset: number, extras: readonly Value[]): void {
    const callback = tool.callbacks.get(event) ?? None;
    const disabled = tool.disabled.get(code) ?? [];
    const isOff = (disabled[offset] ?? 0) & (event & CALL_ENDS ? TraceEvent.CALL : event);
    if (callback === None || isOff || (tool.eventsIn(code) & event) === 0) return;
    const place = event === TraceEvent.LINE ? code.lineAt(offset) : 2 * offset;
    if (this.withCallbackState(true, () => call(callback, code, place, ...extras)) !== this.disable) return;
    if (event > LOCAL_EVENTS) {
      tool.callbacks.delete(event);
      const name = Object.entries(TraceEvent).find(([, bit]) => bit === event)?.[0];
      throw valueError(`Cannot disable ${name} events. Callback removed.`);
    }
    const isOldBranch = tool.callbacks.get(TraceEvent.BRANCH) === callback && (event & BRANCH_SIDES) !== 0;
    disabled[offset] |= isOldBranch ? BRANCH_SIDES : event;
    tool.disabled.set(code, disabled);
  }

  private notifyFunctions(event: number, frame: PyFrame, offset: number, first?: Value, second?: Value): void {
    const [traceName, profileName] = LEGACY_NAMES.get(event) ?? [];
    const isResult = event === TraceEvent.PY_RETURN || event === TraceEvent.PY_YIELD;
    const argument = isResult ? (first as Value) : None;
    const { trace } = threadWatchers();
    if (trace !== None && traceName !== undefined && wantsEvent(event, frame, offset, first)) {
      const callback = traceName === "call" ? trace : detailsOfFrame(frame).traceFunction;
      const error = traceName === "exception" && first instanceof PyException ? first : undefined;
      const given = error === undefined ? argument : new PyTuple([error.type, error, error.traceback ?? None]);
      if (callback !== None) this.notifyTraceFunction(callback, frame, traceName, given);
    }
    if (profileName === undefined) return;
    const shown = traceName === undefined ? asBuiltinFunction(first as Value, second) : argument;
    if (shown !== undefined) this.notifyProfiler(frame, profileName, shown);
  }

  /** A function that fails is removed. Otherwise its result, unless `None`, traces the frame from here on. */
  private notifyTraceFunction(callback: Value, frame: PyFrame, event: string, argument: Value): void {
    let result: Value | undefined;
    try {
      result = this.withCallbackState(true, () => call(callback, frame, event, argument));
    } finally {
      if (result !== None) detailsOfFrame(frame).traceFunction = result ?? None;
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
