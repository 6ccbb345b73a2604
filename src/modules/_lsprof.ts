/** The profiler behind `cProfile`. As in CPython, it is a tool of `sys.monitoring`. */
import {
  arg,
  BoundNativeMethod,
  call,
  callMethod,
  defineFunction,
  defineModule,
  defineStructSequence,
  defineType,
  getAttribute,
  importAttribute,
  instantiate,
  interpreter,
  NativeFunction,
  NativeMethod,
  None,
  nativeMethodType,
  PyFloat,
  PyList,
  PyObject,
  reprText,
  runReporting,
  strFromText,
  toFloat,
  toIndex,
  type Value,
  valueError,
} from "../runtime/index.ts";

const PROFILER_ID = 2;
const NANOSECOND = 1e-9;
const TALLY_FIELDS = ["code", "callcount", "reccallcount", "totaltime", "inlinetime"];

const entryType = defineStructSequence({
  name: "_lsprof.profiler_entry",
  doc: "The calls of one function.",
  fields: [...TALLY_FIELDS, "calls"],
});

const subentryType = defineStructSequence({
  name: "_lsprof.profiler_subentry",
  doc: "The calls of one function from one other.",
  fields: TALLY_FIELDS,
});

/** Times are in the timer's units. */
class Tally {
  calls = 0;
  recursiveCalls = 0;
  total = 0;
  own = 0;
  /** How many of the calls are under way. */
  depth = 0;
  readonly callees = new Map<Value, Tally>();

  finish(elapsed: number, inCallees: number): void {
    this.calls++;
    this.own += elapsed - inCallees;
    if (--this.depth === 0) this.total += elapsed;
    else this.recursiveCalls++;
  }
}

function startTally(tallies: Map<Value, Tally>, key: Value): Tally {
  const tally = tallies.get(key) ?? new Tally();
  tallies.set(key, tally);
  tally.depth++;
  return tally;
}

interface Activation {
  readonly tally: Tally;
  readonly callerTally: Tally | undefined;
  readonly start: number;
  inCallees: number;
}

/** How a built-in is listed. Other callables report themselves, or are not profiled. */
function builtinLabel(callee: Value): string | undefined {
  const method = callee instanceof BoundNativeMethod ? callee.method : callee;
  if (method instanceof NativeMethod) return method.type === nativeMethodType ? reprText(method) : undefined;
  if (!(callee instanceof NativeFunction)) return undefined;
  return `<built-in method ${callee.moduleName ? `${callee.moduleName}.` : ""}${callee.name}>`;
}

class Profiler extends PyObject {
  timer: Value | undefined = undefined;
  unit = 0;
  wantsSubcalls = true;
  wantsBuiltins = true;
  isEnabled = false;
  /** By code object, or by a built-in's label. */
  readonly tallies = new Map<Value, Tally>();
  readonly stack: Activation[] = [];
  private readonly origin = interpreter().host.monotonicNs();

  get secondsPerUnit(): number {
    return this.timer === undefined ? NANOSECOND : this.unit || 1;
  }

  enter(key: Value): void {
    const caller = this.wantsSubcalls ? this.stack.at(-1) : undefined;
    const callerTally = caller && startTally(caller.tally.callees, key);
    this.stack.push({ tally: startTally(this.tallies, key), callerTally, start: this.now(), inCallees: 0 });
  }

  /** Calls that were under way when profiling began have nothing to end. */
  leave(): void {
    const activation = this.stack.pop();
    if (activation === undefined) return;
    const elapsed = this.now() - activation.start;
    activation.tally.finish(elapsed, activation.inCallees);
    activation.callerTally?.finish(elapsed, activation.inCallees);
    const caller = this.stack.at(-1);
    if (caller) caller.inCallees += elapsed;
  }

  private now(): number {
    const { timer } = this;
    if (timer === undefined) return Number(interpreter().host.monotonicNs() - this.origin);
    let time = 0;
    runReporting("calling _lsprof timer", timer, () => {
      time = this.unit > 0 ? Number(toIndex(call(timer))) : toFloat(call(timer));
    });
    return time;
  }
}

/** The callback for each event. */
function callbacksOf(self: Profiler): Record<string, (args: Value[]) => void> {
  const enter = ([code]: Value[]): void => self.enter(code);
  const leave = (): void => self.leave();
  const leaveBuiltin = ([, , callee]: Value[]): void => {
    if (self.wantsBuiltins && builtinLabel(callee) !== undefined) self.leave();
  };
  return {
    PY_START: enter,
    PY_RESUME: enter,
    PY_THROW: enter,
    PY_RETURN: leave,
    PY_YIELD: leave,
    PY_UNWIND: leave,
    CALL([, , callee]) {
      const label = self.wantsBuiltins ? builtinLabel(callee) : undefined;
      if (label !== undefined) self.enter(strFromText(label));
    },
    C_RETURN: leaveBuiltin,
    C_RAISE: leaveBuiltin,
  };
}

function enable(self: Profiler, wantsSubcalls: boolean | undefined, wantsBuiltins: boolean | undefined): void {
  const monitoring = importAttribute("sys", "monitoring");
  if (callMethod(monitoring, "get_tool", PROFILER_ID) !== None)
    throw valueError("Another profiling tool is already active");
  callMethod(monitoring, "use_tool_id", PROFILER_ID, "cProfile");
  self.wantsSubcalls = wantsSubcalls ?? self.wantsSubcalls;
  self.wantsBuiltins = wantsBuiltins ?? self.wantsBuiltins;
  let events = 0;
  for (const [name, callback] of Object.entries(callbacksOf(self))) {
    const event = getAttribute(getAttribute(monitoring, "events"), name) as number;
    callMethod(
      monitoring,
      "register_callback",
      PROFILER_ID,
      event,
      defineFunction("on_event(*args)", [arg.rest], callback),
    );
    events |= event;
  }
  callMethod(monitoring, "set_events", PROFILER_ID, events);
  self.isEnabled = true;
}

function disable(self: Profiler): void {
  if (!self.isEnabled) return;
  self.isEnabled = false;
  callMethod(importAttribute("sys", "monitoring"), "free_tool_id", PROFILER_ID);
  while (self.stack.length > 0) self.leave();
}

function statistics(self: Profiler): Value {
  const seconds = (units: number): Value => new PyFloat(units * self.secondsPerUnit);
  const finished = (tallies: Map<Value, Tally>): [Value, Tally][] => [...tallies].filter(([, { calls }]) => calls > 0);
  const fieldsOf = ([key, { calls, recursiveCalls, total, own }]: [Value, Tally]): Value[] => [
    key,
    calls,
    recursiveCalls,
    seconds(total),
    seconds(own),
  ];
  const entries = finished(self.tallies).map((entry) => {
    const callees = finished(entry[1].callees).map((callee) => subentryType.create(fieldsOf(callee)));
    return entryType.create([...fieldsOf(entry), callees.length === 0 ? None : new PyList(callees)]);
  });
  return new PyList(entries);
}

const profilerType = defineType({
  name: "_lsprof.Profiler",
  layout: Profiler,
  doc: "Counts and times calls. A timer that gives integers needs a timeunit, in seconds.",
  subclassable: true,
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subclass) => instantiate(subclass, Profiler));
    type.init(
      "(timer=None, timeunit=0.0, subcalls=True, builtins=True)",
      [arg.orNone(arg.any), arg.float, arg.bool, arg.bool],
      (self, timer, unit, wantsSubcalls, wantsBuiltins) => {
        Object.assign(self, { timer, unit, wantsSubcalls, wantsBuiltins });
      },
    );
    const flag = arg.optional(arg.bool);
    type.method("enable(subcalls=?, builtins=?) -- Start profiling.", [flag, flag], enable);
    type.method("disable() -- Stop profiling.", [], disable);
    type.method("clear() -- Forget all that was measured.", [], (self) => {
      self.tallies.clear();
      self.stack.length = 0;
    });
    type.method("getstats() -- A profiler_entry for each function that was called.", [], statistics);
  },
});

export default defineModule("_lsprof", "A deterministic profiler.", (module) => {
  for (const type of [profilerType, entryType.type, subentryType.type]) module.type(type);
});
