/** The default `threading.excepthook`. Without it, importing `threading` would import `traceback` and all it needs. */
import {
  arg,
  callMethod,
  callVector,
  currentThread,
  defineStructSequence,
  findAttribute,
  getAttribute,
  importAttribute,
  isInstance,
  type ModuleBuilder,
  None,
  type PyTuple,
  SystemExit,
  strFromText,
  strOf,
  sysValue,
  textOf,
  typeError,
  type Value,
} from "../../runtime/index.ts";

const hookArguments = defineStructSequence({
  name: "_thread._ExceptHookArgs",
  doc: "What threading.excepthook is given.",
  fields: ["exc_type", "exc_value", "exc_traceback", "thread"],
});

function reportThreadException(args: Value): void {
  if (!isInstance(args, hookArguments.type)) throw typeError("_thread.excepthook argument type must be ExceptHookArgs");
  const [type, error, traceback, thread] = (args as PyTuple).items;
  if (type === SystemExit) return;
  // A thread remembers the stream that it began with.
  const file = sysValue("stderr") ?? (thread === None ? None : getAttribute(thread, "_stderr"));
  if (file === None) return;
  const name = (thread === None ? undefined : findAttribute(thread, "name")) ?? currentThread().id;
  callMethod(file, "write", strFromText(`Exception in thread ${textOf(strOf(name))}:\n`));
  callMethod(file, "flush");
  callVector(importAttribute("traceback", "print_exception"), [type, error, traceback, file], ["file"]);
  callMethod(file, "flush");
}

export function addExceptHook(module: ModuleBuilder): void {
  module.type(hookArguments.type);
  module.function("_excepthook(args, /) -- Print an exception that ended a thread.", [arg.any], reportThreadException);
}
