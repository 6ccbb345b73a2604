/** `sys.settrace`, `sys.setprofile` and `sys.monitoring`. No events are produced yet, so asking for any is an error. */
import {
  arg,
  callVector,
  isStr,
  ModuleBuilder,
  makeNamespace,
  None,
  newModule,
  notImplementedError,
  objectType,
  PyTuple,
  toSize,
  tupleType,
  type Value,
  valueError,
} from "../../runtime/index.ts";

// biome-ignore format: a table, in the order of the events' bits
const EVENTS = [
  "PY_START", "PY_RESUME", "PY_RETURN", "PY_YIELD", "CALL", "LINE", "INSTRUCTION", "JUMP", "BRANCH_LEFT",
  "BRANCH_RIGHT", "STOP_ITERATION", "RAISE", "EXCEPTION_HANDLED", "PY_UNWIND", "PY_THROW", "RERAISE", "C_RETURN",
  "C_RAISE", "BRANCH",
];

const TOOL_COUNT = 6;

function toolId(value: Value): number {
  const id = toSize(value);
  if (id < 0 || id >= TOOL_COUNT) throw valueError(`invalid tool ${id} (must be between 0 and ${TOOL_COUNT - 1})`);
  return id;
}

function addToolRegistry(monitoring: ModuleBuilder): void {
  const names = new Map<number, Value>();
  const callbacks = Array.from({ length: TOOL_COUNT }, () => new Map<number, Value>());
  function setEvents(tool: number, events: number): void {
    if (!names.has(tool)) throw valueError(`tool ${tool} is not in use`);
    if (events !== 0) throw notImplementedError("sys.monitoring events are not implemented in Taipan");
  }
  monitoring.function("use_tool_id(tool_id, name, /)", [toolId, arg.any], (tool, name) => {
    if (!isStr(name)) throw valueError("tool name must be a str");
    if (names.has(tool)) throw valueError(`tool ${tool} is already in use`);
    names.set(tool, name);
  });
  monitoring.function("get_tool(tool_id, /)", [toolId], (tool) => names.get(tool) ?? None);
  monitoring.function("clear_tool_id(tool_id, /)", [toolId], (tool) => callbacks[tool].clear());
  monitoring.function("free_tool_id(tool_id, /)", [toolId], (tool) => {
    callbacks[tool].clear();
    names.delete(tool);
  });
  monitoring.function(
    "register_callback(tool_id, event, func, /)",
    [toolId, arg.int32, arg.any],
    (tool, event, func) => {
      if (event === 0 || (event & (event - 1)) !== 0)
        throw valueError("The callback can only be set for one event at a time");
      const previous = callbacks[tool].get(event) ?? None;
      callbacks[tool].set(event, func);
      return previous;
    },
  );
  monitoring.function("get_events(tool_id, /)", [toolId], () => 0);
  monitoring.function("get_local_events(tool_id, code, /)", [toolId, arg.any], () => 0);
  monitoring.function("set_events(tool_id, event_set, /)", [toolId, arg.int32], setEvents);
  monitoring.function(
    "set_local_events(tool_id, code, event_set, /)",
    [toolId, arg.any, arg.int32],
    (tool, _, events) => setEvents(tool, events),
  );
  monitoring.function("restart_events()", [], () => {});
}

function makeMonitoringModule(): Value {
  const monitoring = new ModuleBuilder("sys.monitoring", newModule("sys.monitoring"));
  monitoring.values({ DEBUGGER_ID: 0, COVERAGE_ID: 1, PROFILER_ID: 2, OPTIMIZER_ID: 5 });
  monitoring.values({ DISABLE: objectType.call(), MISSING: objectType.call() });
  const bits = Object.fromEntries(EVENTS.map((name, index) => [name, 1 << index]));
  monitoring.value("events", makeNamespace({ ...bits, NO_EVENTS: 0 }));
  addToolRegistry(monitoring);
  return monitoring.module;
}

export function addTracing(module: ModuleBuilder): void {
  for (const kind of ["trace", "profile"]) {
    const install = (callback: Value): void => {
      if (callback !== None) throw notImplementedError(`sys.set${kind}() is not implemented in Taipan`);
    };
    module.function(`get${kind}() -- Return the ${kind} function, or None.`, [], () => None);
    module.function(`set${kind}(function, /) -- Set this thread's ${kind} function.`, [arg.any], install);
    module.function(`_set${kind}allthreads(function, /) -- Set every thread's ${kind} function.`, [arg.any], install);
  }
  module.function(
    "call_tracing(func, args, /) -- Call func(*args) from inside a trace function, with tracing on.",
    [arg.any, arg.instance(tupleType, PyTuple)],
    (callee, args) => callVector(callee, args.items.slice()),
  );
  module.value("monitoring", makeMonitoringModule());
}
