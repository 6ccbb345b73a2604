/** Python code cannot crash the engine, so enabling the handler has nothing to install; dumping a traceback works. */
import { encodeOsText } from "../host/index.ts";
import {
  arg,
  callMethod,
  currentThread,
  defineModule,
  errorFrom,
  frameAt,
  intValue,
  None,
  notImplementedError,
  requireSysValue,
  runtimeError,
  textOf,
  type Value,
  valueError,
  writeDescriptor,
} from "../runtime/index.ts";

const MAX_FRAMES = 100;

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

function formatStack(allThreads: boolean): string {
  const title = allThreads ? `Current thread 0x${currentThread().id.toString(16).padStart(16, "0")}` : "Stack";
  let text = `${title} (most recent call first):\n`;
  for (let level = 0; level < MAX_FRAMES; level++) {
    const frame = frameAt(level);
    if (frame === undefined) return level === 0 ? `${text}  <no Python frame>\n` : text;
    text += `  File "${textOf(frame.code.filename)}", line ${frame.line} in ${textOf(frame.code.name)}\n`;
  }
  return frameAt(MAX_FRAMES) === undefined ? text : `${text}  ...\n`;
}

export default defineModule("faulthandler", "Dumps Python tracebacks straight to a descriptor.", (module) => {
  let isEnabled = false;
  module.function(
    "enable(file=None, all_threads=True, c_stack=True) -- Turn the fault handler on.",
    [descriptorOf, arg.bool, arg.bool],
    () => {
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
    (file, allThreads) => writeDescriptor(descriptorOf(file), encodeOsText(formatStack(allThreads))),
  );
  module.function("dump_traceback_later(*args, **kwargs)", arg.vector, () => {
    throw notImplementedError("faulthandler.dump_traceback_later() is not implemented in Taipan");
  });
  module.function("cancel_dump_traceback_later()", [], () => {});
});
