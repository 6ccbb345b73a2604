/** `sys.settrace`, `sys.setprofile` and `sys.monitoring`. */
import {
  arg,
  audit,
  callVector,
  codeType,
  frameAt,
  isStr,
  ModuleBuilder,
  makeNamespace,
  None,
  newModule,
  PyCode,
  PyTuple,
  threads,
  toSize,
  tupleType,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { BITS, TOOL_COUNT, Tool, threadWatchers, watchers } from "./tracer.ts";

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

/** The frames that are already running count as having reported their lines, but for one that is just starting. */
function applyChange(): void {
  for (let frame = frameAt(0); frame !== undefined; frame = frame.caller) {
    if (frame.tracedEvent !== "PY_START") frame.tracedLine = frame.line;
  }
  watchers().reviewTools();
  watchers().refresh();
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
    const { callbacks } = watchers().tools[id];
    const previous = callbacks.get(event) ?? None;
    callbacks.set(event, func);
    return previous;
  });
}

function addEventSwitches(monitoring: ModuleBuilder): void {
  const code = arg.instance(codeType, PyCode);
  monitoring.function("get_events(tool_id, /)", [toolId], (id) => watchers().tools[id].events);
  monitoring.function("set_events(tool_id, event_set, /)", [toolId, arg.int32], (id, events) => {
    toolInUse(id).events = events;
    applyChange();
  });
  monitoring.function(
    "get_local_events(tool_id, code, /)",
    [toolId, code],
    (id, key) => watchers().tools[id].localEvents.get(key) ?? 0,
  );
  monitoring.function("set_local_events(tool_id, code, event_set, /)", [toolId, code, arg.int32], (id, key, events) => {
    if (events === 0) toolInUse(id).localEvents.delete(key);
    else toolInUse(id).localEvents.set(key, events);
    applyChange();
  });
  monitoring.function("restart_events()", [], () => {
    for (const tool of watchers().tools) tool.disabled = new WeakMap();
  });
}

function makeMonitoringModule(): Value {
  const monitoring = new ModuleBuilder("sys.monitoring", newModule("sys.monitoring"));
  monitoring.values({ DEBUGGER_ID: 0, COVERAGE_ID: 1, PROFILER_ID: 2, OPTIMIZER_ID: 5 });
  monitoring.values({ DISABLE: watchers().disable, MISSING: watchers().missing });
  monitoring.value("events", makeNamespace({ ...BITS, NO_EVENTS: 0 }));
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
