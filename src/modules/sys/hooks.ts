/** The hooks in `sys`, and their defaults. */
import {
  arg,
  audit,
  callMethod,
  callVector,
  collectGarbage,
  collectorState,
  config,
  defineStructSequence,
  displayException,
  displayUnraisable,
  Exception,
  findAttribute,
  getAttribute,
  hooks,
  ImportError,
  interpreter,
  isCallable,
  type KeywordNames,
  type ModuleBuilder,
  None,
  RuntimeWarning,
  repr,
  runtimeError,
  type StructSequence,
  suppress,
  sysValue,
  typeError,
  typeName,
  typeOf,
  UnicodeEncodeError,
  unraisableHookArguments,
  type Value,
  valueError,
  warn,
} from "../../runtime/index.ts";

const asyncGeneratorHooks = defineStructSequence({
  name: "asyncgen_hooks",
  doc: "The callbacks for an asynchronous generator's first step and for its end.",
  fields: ["firstiter", "finalizer"],
});

function writeEscaped(stdout: Value, text: Value): void {
  const encoding = getAttribute(stdout, "encoding");
  const encoded = callMethod(text, "encode", encoding, "backslashreplace");
  const buffer = findAttribute(stdout, "buffer");
  if (buffer !== undefined) callMethod(buffer, "write", encoded);
  else callMethod(stdout, "write", callMethod(encoded, "decode", encoding));
}

function displayValue(value: Value): void {
  if (value === None) return;
  const { builtins } = interpreter();
  builtins.set("_", None);
  const stdout = sysValue("stdout");
  if (stdout === undefined) throw runtimeError("lost sys.stdout");
  const text = repr(value);
  if (suppress(UnicodeEncodeError, () => callMethod(stdout, "write", text)) === undefined) writeEscaped(stdout, text);
  callMethod(stdout, "write", "\n");
  builtins.set("_", value);
}

function findDebugger(setting: string): Value | undefined {
  const dot = setting.lastIndexOf(".");
  if (dot === 0) return undefined;
  const moduleName = dot < 0 ? "builtins" : setting.slice(0, dot);
  const module = suppress(ImportError, () => interpreter().importModule(moduleName));
  return module === undefined ? undefined : findAttribute(module, setting.slice(dot + 1));
}

function enterDebugger(args: Value[], names: KeywordNames): Value {
  const variable = config().flags.ignore_environment ? undefined : interpreter().host.getEnv("PYTHONBREAKPOINT");
  if (variable === "0") return None;
  const entry = findDebugger(variable || "pdb.set_trace");
  if (entry !== undefined) return callVector(entry, args, names);
  warn(RuntimeWarning, `Ignoring unimportable $PYTHONBREAKPOINT: "${variable}"`);
  return None;
}

export function addReplaceableHooks(module: ModuleBuilder): void {
  const defaults = [
    module.function(
      "displayhook(object, /) -- Print a value at the prompt, and keep it as _.",
      [arg.any],
      displayValue,
    ),
    module.function(
      "excepthook(exctype, value, traceback, /) -- Print an uncaught exception to sys.stderr.",
      [arg.any, arg.any, arg.any],
      (_type, error, traceback) => displayException(error, traceback),
    ),
    module.function(
      "unraisablehook(unraisable, /) -- Print an exception that could not be raised to sys.stderr.",
      [arg.any],
      (report) => {
        if (typeOf(report) !== unraisableHookArguments.type) {
          throw typeError("sys.unraisablehook argument type must be UnraisableHookArgs");
        }
        displayUnraisable((report as StructSequence).fields);
      },
    ),
    module.function("breakpointhook(*args, **kwargs) -- Do what breakpoint() does.", arg.vector, enterDebugger),
  ];
  for (const hook of defaults) module.value(`__${hook.name}__`, hook);
}

export function addAuditFunctions(module: ModuleBuilder): void {
  module.function("addaudithook(hook) -- Call hook(event, args) for every later audit event.", [arg.any], (hook) => {
    // An earlier hook refuses the new one by raising.
    suppress(Exception, () => {
      audit("sys.addaudithook");
      hooks().audit.push(hook);
    });
  });
  module.function("audit(event, /, *args) -- Tell the audit hooks of an event.", [arg.name, arg.rest], (event, args) =>
    audit(event, ...args),
  );
}

/**
 * An event loop that gives up its hooks goes on to close each generator in its weak set, with a task apiece. Beyond this
 * number, a collection that empties the set of dead ones is cheaper.
 */
const MANY_GENERATORS = 500;

function checkAsyncHook(name: string, hook: Value | undefined): void {
  if (hook === undefined || hook === None || isCallable(hook)) return;
  throw typeError(`callable ${name} expected, got ${typeName(hook)}`);
}

export function addAsyncHooks(module: ModuleBuilder): void {
  const state = hooks();
  module.function("get_asyncgen_hooks() -- Return the hooks for asynchronous generators.", [], () =>
    asyncGeneratorHooks.create([state.asyncGeneratorFirstIteration, state.asyncGeneratorFinalizer]),
  );
  module.function(
    "set_asyncgen_hooks(firstiter=?, finalizer=?) -- Set the hooks for asynchronous generators.",
    [arg.maybe, arg.maybe],
    (firstIteration, finalizer) => {
      checkAsyncHook("finalizer", finalizer);
      checkAsyncHook("firstiter", firstIteration);
      if (state.hookedGenerators > MANY_GENERATORS && collectorState().isEnabled) collectGarbage(1, true);
      state.hookedGenerators = 0;
      state.asyncGeneratorFirstIteration = firstIteration ?? state.asyncGeneratorFirstIteration;
      state.asyncGeneratorFinalizer = finalizer ?? state.asyncGeneratorFinalizer;
    },
  );
  module.function(
    "get_coroutine_origin_tracking_depth() -- Return how many frames a coroutine's cr_origin records.",
    [],
    () => state.coroutineOriginDepth,
  );
  module.function(
    "set_coroutine_origin_tracking_depth(depth) -- Set how many frames a coroutine's cr_origin records.",
    [arg.int32],
    (depth) => {
      if (depth < 0) throw valueError("depth must be >= 0");
      state.coroutineOriginDepth = depth;
    },
  );
}
