/** Python code cannot crash the engine, so enabling the handler has nothing to install; dumping a traceback works. */
import { encodeOsText } from "../../host/index.ts";
import {
  arg,
  callMethod,
  currentThread,
  defineModule,
  errorFrom,
  hasIndex,
  interpreter,
  intValue,
  None,
  overflowError,
  PyFloat,
  requireSysValue,
  runtimeError,
  typeError,
  typeName,
  type Value,
  valueError,
  writeDescriptor,
} from "../../runtime/index.ts";
import { formatStack, formatThreads } from "./stacks.ts";
import { Watchdog } from "./watchdog.ts";

function descriptorOf(given: Value): number {
  const file = given === None ? requireSysValue("stderr") : given;
  if (file === None) throw runtimeError("sys.stderr is None");
  if (intValue(file) !== undefined) {
    if (arg.int32(file) < 0) throw valueError("file is not a valid file descriptor");
    return arg.int32(file);
  }
  const fd = callMethod(file, "fileno");
  if (typeof fd !== "number" || fd < 0) throw runtimeError("file.fileno() is not a valid file descriptor");
  errorFrom(() => callMethod(file, "flush"));
  return fd;
}

function microsecondsOf(timeout: Value): number {
  if (!(timeout instanceof PyFloat) && !hasIndex(timeout)) {
    throw typeError(`'${typeName(timeout)}' object cannot be interpreted as an integer or float`);
  }
  const nanoseconds = Math.ceil(arg.float(timeout) * 1e9);
  if (Number.isNaN(nanoseconds)) throw valueError("Invalid value NaN (not a number)");
  if (Math.abs(nanoseconds) >= 2 ** 63) throw overflowError("timestamp out of range for C PyTime_t");
  if (nanoseconds <= 0) throw valueError("timeout must be greater than 0");
  return Math.ceil(nanoseconds / 1000);
}

export default defineModule("faulthandler", "Dumps Python tracebacks straight to a descriptor.", (module) => {
  const watchdog = new Watchdog();
  let isEnabled = false;
  module.function(
    "enable(file=None, all_threads=True, c_stack=True) -- Turn the fault handler on.",
    [arg.any, arg.bool, arg.bool],
    (file) => {
      descriptorOf(file);
      isEnabled = true;
    },
  );
  module.function("disable() -- Turn the fault handler off, and tell whether it was on.", [], () => {
    const wasEnabled = isEnabled;
    isEnabled = false;
    return wasEnabled;
  });
  module.function("is_enabled() -- Tell whether the fault handler is on.", [], () => isEnabled);
  module.function(
    "dump_traceback(file=None, all_threads=True) -- Write the call stack to a file, or to sys.stderr.",
    [arg.any, arg.bool],
    (file, allThreads) => {
      const fd = descriptorOf(file);
      const text = allThreads ? formatThreads(watchdog.thread) : formatStack("Stack", currentThread());
      writeDescriptor(fd, encodeOsText(text));
    },
  );
  module.function(
    "dump_traceback_later(timeout, repeat=False, file=None, exit=False) -- Dump every thread's stack after so many seconds.",
    [microsecondsOf, arg.bool, arg.any, arg.bool],
    (microseconds, repeats, file, exits) => {
      if (exits && interpreter().host.posix === undefined)
        throw runtimeError("this interpreter cannot end the process");
      watchdog.set({ microseconds, repeats, exits, fd: descriptorOf(file), file });
    },
  );
  module.function("cancel_dump_traceback_later() -- Cancel the timer, if it is set.", [], () => watchdog.cancel());
});
