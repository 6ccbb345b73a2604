import {
  arg,
  attributeError,
  call,
  callMethod,
  defineModule,
  findAttribute,
  frameAt,
  getItem,
  importAttribute,
  interpreter,
  isInstanceOf,
  isStr,
  issueWarning,
  None,
  PyDict,
  type PyFrame,
  PyTuple,
  PyType,
  runtimeError,
  strType,
  textOf,
  tupleType,
  typeError,
  typeName,
  typeOf,
  UserWarning,
  type Value,
  Warning,
  type WarningSite,
  warningState,
} from "../runtime/index.ts";

function isImportMachinery(frame: PyFrame): boolean {
  const filename = textOf(frame.code.filename);
  return filename.includes("importlib") && filename.includes("_bootstrap");
}

/** Counts callers, passing over importlib's and those in skipped files, unless importlib itself is warning. */
function frameToBlame(stackLevel: number, skippedPrefixes: readonly string[]): PyFrame | undefined {
  let frame = frameAt(0);
  const countsAll = frame === undefined || isImportMachinery(frame);
  const isSkipped = (caller: PyFrame): boolean =>
    isImportMachinery(caller) || skippedPrefixes.some((prefix) => textOf(caller.code.filename).startsWith(prefix));
  for (let level = 1; level < stackLevel && frame !== undefined; level++) {
    do frame = frame.back;
    while (frame !== undefined && !countsAll && isSkipped(frame));
  }
  return frame;
}

function siteOf(frame: PyFrame | undefined, source: Value): WarningSite {
  const globals = frame?.callee.linked.globals ?? interpreter().sys;
  if (!globals.has("__warningregistry__")) globals.set("__warningregistry__", new PyDict());
  const name = globals.getName("__name__");
  return {
    filename: frame?.code.filename ?? "<sys>",
    line: frame?.line ?? 0,
    module: name === None || isStr(name) ? name : "<string>",
    registry: globals.getName("__warningregistry__"),
    source,
  };
}

function categoryOf(message: Value, given: Value): Value {
  if (isInstanceOf(message, Warning)) return typeOf(message);
  if (given === None) return UserWarning;
  if (given instanceof PyType && given.isSubtypeOf(Warning)) return given;
  throw typeError(`category must be a Warning subclass, not '${typeName(given)}'`);
}

function prefixText(prefix: Value): string {
  if (!isStr(prefix)) throw typeError(`Found non-str '${typeName(prefix)}' in skip_file_prefixes.`);
  return textOf(prefix);
}

/** The line as the module's loader gives it, for a module that is not in a file of its own. */
function lineFromLoader(globals: PyDict, line: number): Value | undefined {
  const loader = call(importAttribute("_frozen_importlib_external", "_bless_my_loader"), globals);
  const [name, getSource] = [globals.getName("__name__"), findAttribute(loader, "get_source")];
  const source = name === undefined || getSource === undefined ? None : call(getSource, name);
  return source === None ? undefined : getItem(callMethod(strType, "splitlines", source), line - 1);
}

export default defineModule("_warnings", "The filtering and display of warnings.", (module) => {
  const state = warningState();
  const { filters, onceregistry, defaultaction } = state.settings;
  module.values({ filters, _onceregistry: onceregistry, _defaultaction: defaultaction });

  module.function(
    "warn(message, category=None, stacklevel=1, source=None, *, skip_file_prefixes=()) -- Issue a warning.",
    [arg.any, arg.any, arg.size, arg.any, arg.instance(tupleType, PyTuple)],
    (message, category, stackLevel, source, skipped) => {
      const checkedCategory = categoryOf(message, category);
      const prefixes = skipped.items.map(prefixText);
      const frame = frameToBlame(prefixes.length > 0 ? Math.max(2, stackLevel) : stackLevel, prefixes);
      issueWarning(checkedCategory, message, siteOf(frame, source));
    },
  );
  module.function(
    "warn_explicit(message, category, filename, lineno, module=?, registry=None, module_globals=None, source=None)" +
      " -- Issue a warning about a given line.",
    [arg.any, arg.any, arg.str, arg.int32, arg.maybe, arg.any, arg.any, arg.any],
    (message, category, filename, line, moduleName, registry, globals, source) => {
      if (globals !== None && !(globals instanceof PyDict)) {
        throw typeError(`module_globals must be a dict, not '${typeName(globals)}'`);
      }
      const sourceLine = globals instanceof PyDict ? lineFromLoader(globals, line) : undefined;
      issueWarning(category, message, { filename, line, module: moduleName, registry, sourceLine, source });
    },
  );

  let holds = 0;
  module.function("_acquire_lock()", [], () => {
    holds++;
  });
  module.function("_release_lock()", [], () => {
    if (holds === 0) throw runtimeError("cannot release un-acquired lock");
    holds--;
  });
  module.function("_filters_mutated_lock_held()", [], () => {
    if (holds === 0) throw runtimeError("warnings lock is not held");
    state.version++;
  });

  // Made on demand, so that start-up need not load `_contextvars`.
  module.function("__getattr__(name, /)", [arg.text], (name) => {
    if (name !== "_warnings_context") throw attributeError(`module '_warnings' has no attribute '${name}'`);
    state.context ??= call(importAttribute("_contextvars", "ContextVar"), name);
    return state.context;
  });
});
