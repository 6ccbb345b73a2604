/** The functions of `sys` that look at or adjust the interpreter. */
import {
  arg,
  audit,
  callSpecial,
  config,
  countReferences,
  DeprecationWarning,
  exposeFrame,
  frameAt,
  handledException,
  innermostFrameOf,
  interpreter,
  intValue,
  isInstance,
  type ModuleBuilder,
  makeError,
  None,
  PyDict,
  PyFloat,
  type PyFrame,
  PyStr,
  PyTuple,
  PyType,
  PyTypeError,
  RecursionError,
  type Str,
  SystemExit,
  strType,
  suppress,
  systemState,
  thread,
  threads,
  typeError,
  typeName,
  typeOf,
  typeType,
  type Value,
  valueError,
  warn,
} from "../../runtime/index.ts";
import { makeFlags, SMALLEST_MAX_STR_DIGITS } from "./attributes.ts";

/** Maps each thread's id to what `pick` finds from its innermost frame. */
function byThread(pick: (frame: PyFrame) => Value): PyDict {
  const dict = new PyDict();
  const { main, others } = threads();
  for (const owner of [main, ...others]) {
    const frame = innermostFrameOf(owner);
    if (frame !== undefined) dict.set(owner.id, pick(frame));
  }
  return dict;
}

export function addFrameFunctions(module: ModuleBuilder): void {
  module.function("exception() -- Return the exception being handled, or None.", [], () => handledException() ?? None);
  module.function("exc_info() -- Return the type, value and traceback of the exception being handled.", [], () => {
    const error = handledException();
    return new PyTuple(error ? [error.type, error, error.traceback ?? None] : [None, None, None]);
  });
  module.function("exit(status=None, /) -- Leave the program by raising SystemExit.", [arg.any], (status) => {
    if (isInstance(status, SystemExit)) throw status;
    if (status instanceof PyTuple) throw makeError(SystemExit, ...status.items);
    throw status === None ? makeError(SystemExit) : makeError(SystemExit, status);
  });
  module.function(
    "_getframe(depth=0, /) -- Return the frame so many calls out from this one.",
    [arg.int32],
    (depth) => {
      const frame = frameAt(Math.max(0, depth));
      if (frame === undefined) throw valueError("call stack is not deep enough");
      exposeFrame(frame);
      audit("sys._getframe", frame);
      return frame;
    },
  );
  module.function("_getframemodulename(depth=0) -- Return the name of a caller's module.", [arg.int32], (depth) => {
    audit("sys._getframemodulename", depth);
    return frameAt(Math.max(0, depth))?.callee.moduleName ?? None;
  });
  module.function("_current_frames() -- Map each thread's id to its frame.", [], () => byThread(exposeFrame));
  module.function("_current_exceptions() -- Map each thread's id to the exception it handles.", [], () =>
    byThread((frame) => handledException(frame) ?? None),
  );
  module.function("is_finalizing() -- Tell whether the interpreter is ending.", [], () => systemState().isFinalizing);
}

function setRecursionLimit(limit: number): void {
  if (limit < 1) throw valueError("recursion limit must be greater or equal than 1");
  const depth = thread.depth - thread.base;
  if (depth >= limit) {
    const message = `cannot set the recursion limit to ${limit} at the recursion depth ${depth}: the limit is too low`;
    throw makeError(RecursionError, message);
  }
  interpreter().setRecursionLimit(limit);
}

function setMaxIntDigits(limit: number): void {
  if (limit !== 0 && limit < SMALLEST_MAX_STR_DIGITS) {
    throw valueError(`maxdigits must be >= ${SMALLEST_MAX_STR_DIGITS} or 0`);
  }
  interpreter().maxIntDigits = limit;
  config().flags.int_max_str_digits = limit;
  interpreter().sys.set("flags", makeFlags(config().flags));
}

export function addLimitFunctions(module: ModuleBuilder): void {
  module.function("getrecursionlimit() -- Return how deep calls may nest.", [], () => interpreter().recursionLimit);
  module.function("setrecursionlimit(limit, /) -- Set how deep calls may nest.", [arg.int32], setRecursionLimit);
  module.function(
    "get_int_max_str_digits() -- Return the most digits that a conversion between int and str may have.",
    [],
    () => interpreter().maxIntDigits,
  );
  module.function(
    "set_int_max_str_digits(maxdigits) -- Set the most digits that a conversion between int and str may have.",
    [arg.int32],
    setMaxIntDigits,
  );
  module.function(
    "getswitchinterval() -- Return the seconds that a thread runs before another may.",
    [],
    () => new PyFloat(systemState().switchInterval),
  );
  module.function(
    "setswitchinterval(interval, /) -- Set the seconds that a thread runs before another may.",
    [arg.float],
    (seconds) => {
      if (!(seconds > 0)) throw valueError("switch interval must be strictly positive");
      systemState().switchInterval = seconds;
    },
  );
  module.function("getdefaultencoding() -- Return the default encoding of str.encode().", [], () => "utf-8");
  module.function("getfilesystemencoding() -- Return the encoding of file names.", [], () => "utf-8");
  module.function(
    "getfilesystemencodeerrors() -- Return the error handler for file names.",
    [],
    () => "surrogateescape",
  );
  module.function("_get_cpu_count_config()", [], () => config().cpuCount);
  module.function("_is_gil_enabled() -- Tell whether only one thread runs at a time.", [], () => true);
  module.function("is_remote_debug_enabled() -- Tell whether another process can attach.", [], () => false);
}

function sizeOf(object: Value): Value {
  const result = callSpecial(object, "__sizeof__");
  if (result === undefined) throw typeError(`Type ${typeName(object)} doesn't define __sizeof__`);
  const size = intValue(result);
  if (size === undefined) throw typeError("an integer is required");
  if (arg.size(size) < 0) throw valueError("__sizeof__() should return >= 0");
  return size;
}

/** `dataclasses` calls this on a class that it is about to make again with slots. */
function clearTypeDescriptors(type: PyType): void {
  if (!type.isHeapType) throw typeError("argument is immutable");
  type.dict.delete("__dict__");
  type.dict.delete("__weakref__");
  type.forgetAttributes();
}

export function addObjectFunctions(module: ModuleBuilder): void {
  // Equal plain strings are already one object; only the boxed ones need a table.
  const interned = new PyDict();
  module.function("intern(string, /) -- Return the one shared copy of a string.", [arg.str], (string): Value => {
    if (typeOf(string) !== strType) throw typeError(`can't intern subclass of string`);
    if (!(string instanceof PyStr)) return string;
    if (!interned.has(string)) interned.set(string, string);
    return interned.get(string)!;
  });
  module.function("_is_interned(string, /)", [arg.str], (string: Str) => {
    return typeof string === "string" || interned.get(string) === string;
  });
  module.function(
    "getsizeof(object, default=?) -- Return an object's size in bytes, as its __sizeof__ tells it.",
    [arg.any, arg.maybe],
    (object, fallback) =>
      fallback === undefined ? sizeOf(object) : (suppress(PyTypeError, () => sizeOf(object)) ?? fallback),
  );
  module.function(
    "getrefcount(object, /) -- Count the references to an object, the argument included, by searching the heap.",
    [arg.any],
    countReferences,
  );
  module.function("_clear_type_descriptors(type, /)", [arg.instance<PyType>(typeType, PyType)], clearTypeDescriptors);
  // Attribute caches follow their classes, so there is never anything stale to drop.
  module.function("_clear_internal_caches()", [], () => {});
  module.function("_clear_type_cache()", [], () => {
    const advice = "Use sys._clear_internal_caches() instead.";
    warn(
      DeprecationWarning,
      `sys._clear_type_cache() is deprecated and scheduled for removal in a future version. ${advice}`,
    );
  });
}
