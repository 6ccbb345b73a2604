/** `sys.settrace`, `sys.setprofile` and `sys.monitoring`. */
import {
  allThreadFrames,
  arg,
  audit,
  callVector,
  codeType,
  dictFromRecord,
  engine,
  isStr,
  ModuleBuilder,
  makeNamespace,
  None,
  newModule,
  PyCode,
  PyTuple,
  TraceEvent,
  threads,
  toSize,
  tupleType,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { BRANCH_SIDES, CALL_ENDS, LOCAL_EVENTS, TOOL_COUNT, Tool, threadWatchers, watchers } from "./tracer.ts";

function toolId(value: Value): number {
  const id = toSize(value);
  if (id < 0 || id >= TOOL_COUNT) throw valueError(`invalid tool ${id} (must be between 0 and ${TOOL_COUNT - 1})`);
  return id;
}

function toolInUse(id: number): Tool {
  const tool = watchers().tools[id];
  if (tool.name === None) throw valueError(`tool ${id} is not in use`);
  return tool;
}

function applyChange(): void {
  for (const frame of allThreadFrames()) engine().trace(frame);
  watchers().reviewTools();
  watchers().refresh();
}

/** The events as they are kept. `allowed` are those that may be set where these are to be. */
function checkedEvents(events: number, allowed: number, description: string): number {
  const withEnds = CALL_ENDS | TraceEvent.CALL;
  if (events >= 0 && events & CALL_ENDS && (events & withEnds) !== withEnds) {
    throw valueError("cannot set C_RETURN or C_RAISE events independently");
  }
  const kept = (events & ~(CALL_ENDS | TraceEvent.BRANCH)) | (events & TraceEvent.BRANCH ? BRANCH_SIDES : 0);
  if (kept & ~allowed) throw valueError(`invalid ${description} 0x${(events >>> 0).toString(16)}`);
  return kept;
}

function resetTool(id: number, name: Value): void {
  watchers().tools[id] = Object.assign(new Tool(), { name });
  applyChange();
}

function addToolRegistry(monitoring: ModuleBuilder): void {
  monitoring.function("use_tool_id(tool_id, name, /)", [toolId, arg.any], (id, name) => {
    if (!isStr(name)) throw valueError("tool name must be a str");
    if (watchers().tools[id].name !== None) throw valueError(`tool ${id} is already in use`);
    watchers().tools[id].name = name;
  });
  monitoring.function("get_tool(tool_id, /)", [toolId], (id) => watchers().tools[id].name);
  monitoring.function("clear_tool_id(tool_id, /)", [toolId], (id) => resetTool(id, watchers().tools[id].name));
  monitoring.function("free_tool_id(tool_id, /)", [toolId], (id) => resetTool(id, None));
  monitoring.function("register_callback(tool_id, event, func, /)", [toolId, arg.int32, arg.any], (id, event, func) => {
    if (event === 0 || (event & (event - 1)) !== 0)
      throw valueError("The callback can only be set for one event at a time");
    if (event < 0 || event > TraceEvent.BRANCH) throw valueError(`invalid event ${event}`);
    audit("sys.monitoring.register_callback", func);
    const { callbacks } = watchers().tools[id];
    const previous = callbacks.get(event) ?? None;
    callbacks.set(event, func);
    if (event === TraceEvent.BRANCH) callbacks.set(TraceEvent.BRANCH_LEFT, func).set(TraceEvent.BRANCH_RIGHT, func);
    return previous;
  });
}

function addEventSwitches(monitoring: ModuleBuilder): void {
  const code = arg.instance(codeType, PyCode);
  monitoring.function("get_events(tool_id, /)", [toolId], (id) => watchers().tools[id].events);
  monitoring.function("set_events(tool_id, event_set, /)", [toolId, arg.int32], (id, events) => {
    toolInUse(id).events = checkedEvents(events, TraceEvent.BRANCH - 1, "event set");
    applyChange();
  });
  monitoring.function(
    "get_local_events(tool_id, code, /)",
    [toolId, code],
    (id, key) => watchers().tools[id].localEvents.get(key) ?? 0,
  );
  monitoring.function("set_local_events(tool_id, code, event_set, /)", [toolId, code, arg.int32], (id, key, given) => {
    const events = checkedEvents(given, LOCAL_EVENTS, "local event set");
    if (events === 0) toolInUse(id).localEvents.delete(key);
    else toolInUse(id).localEvents.set(key, events);
    applyChange();
  });
  monitoring.function("_all_events()", [], () => {
    const tools = (bit: number): number =>
      watchers().tools.reduce((set, { events }, id) => (events & bit ? set | (1 << id) : set), 0);
    const wanted = Object.entries(TraceEvent).map(([name, bit]) => [name, tools(bit)]);
    return dictFromRecord(Object.fromEntries(wanted.filter(([, set]) => set !== 0)));
  });
  monitoring.function("restart_events()", [], () => {
    for (const tool of watchers().tools) tool.disabled = new WeakMap();
  });
}

function makeMonitoringModule(): Value {
  const monitoring = new ModuleBuilder("sys.monitoring", newModule("sys.monitoring"));
  monitoring.values({ DEBUGGER_ID: 0, COVERAGE_ID: 1, PROFILER_ID: 2, OPTIMIZER_ID: 5 });
  monitoring.values({ DISABLE: watchers().disable, MISSING: watchers().missing });
  monitoring.value("events", makeNamespace({ ...TraceEvent, NO_EVENTS: 0 }));
  addToolRegistry(monitoring);
  addEventSwitches(monitoring);
  return monitoring.module;
}

export function addTracing(module: ModuleBuilder): void {
  for (const kind of ["trace", "profile"] as const) {
    const install = (callback: Value): void => {
      audit(`sys.set${kind}`);
      threadWatchers()[kind] = callback;
      applyChange();
    };
    module.function(`get${kind}() -- Return the ${kind} function, or None.`, [], () => threadWatchers()[kind]);
    module.function(
      `_set${kind}allthreads(function, /) -- Set the ${kind} function of every thread.`,
      [arg.any],
      (callback) => {
        const { main, others } = threads();
        for (const owner of [main, ...others]) threadWatchers(owner)[kind] = callback;
        install(callback);
      },
    );
    module.function(`set${kind}(function, /) -- Set this thread's ${kind} function.`, [arg.any], install);
  }
  module.function(
    "call_tracing(func, args, /) -- Call func(*args) from inside a trace function, with tracing on.",
    [arg.any, arg.instance(tupleType, PyTuple)],
    (callee, args) => watchers().withCallbackState(false, () => callVector(callee, args.items.slice())),
  );
  module.value("monitoring", makeMonitoringModule());
}
