/** `print` and `input`. */
import {
  arg,
  audit,
  call,
  callMethod,
  EOFError,
  Exception,
  errorWithMessage,
  getAttribute,
  getItem,
  isStr,
  type ModuleBuilder,
  None,
  PyBytes,
  PySlice,
  performMethod,
  readEditedLine,
  runtimeError,
  type Steps,
  type Str,
  type Suspensible,
  strOf,
  suppress,
  sysValue,
  textOf,
  typeError,
  typeName,
  type Value,
} from "../../runtime/index.ts";

function optionalText(name: string, value: Value, fallback: string): Str {
  if (value === None) return fallback;
  if (!isStr(value)) throw typeError(`${name} must be None or a string, not ${typeName(value)}`);
  return value;
}

function print(items: Value[], sep: Value, end: Value, given: Value, flush: boolean): void {
  const file = given === None ? sysValue("stdout") : given;
  if (file === undefined) throw runtimeError("lost sys.stdout");
  if (file === None) return;
  const separator = optionalText("sep", sep, " ");
  const ending = optionalText("end", end, "\n");
  const write = getAttribute(file, "write");
  for (let i = 0; i < items.length; i++) {
    if (i > 0) call(write, separator);
    call(write, strOf(items[i]));
  }
  call(write, ending);
  if (flush) callMethod(file, "flush");
}

function stream(name: string): Value {
  const file = sysValue(name) ?? None;
  if (file === None) throw runtimeError(`lost sys.${name}`);
  return file;
}

/** Shows the prompt. Gives the line if an editor has read it, and otherwise the stream to read it from. */
function beginInput(prompt: Value | undefined): { edited: Value } | { stdin: Value } {
  const [stdin, stdout, stderr] = [stream("stdin"), stream("stdout"), stream("stderr")];
  audit("builtins.input", prompt ?? None);
  suppress(Exception, () => callMethod(stderr, "flush"));
  const text = prompt === undefined ? undefined : strOf(prompt);
  const edited = readEditedLine(text ?? "");
  if (edited !== undefined) return { edited };
  if (text !== undefined) callMethod(stdout, "write", text);
  suppress(Exception, () => callMethod(stdout, "flush"));
  return { stdin };
}

function input(prompt: Value | undefined): Value {
  const begun = beginInput(prompt);
  return "edited" in begun ? begun.edited : withoutLineEnd(callMethod(begun.stdin, "readline"));
}

function* inputSteps(prompt: Value | undefined): Steps {
  const begun = beginInput(prompt);
  return "edited" in begun ? begun.edited : withoutLineEnd(yield* performMethod(begun.stdin, "readline"));
}

function withoutLineEnd(line: Value): Value {
  if (!isStr(line) && !(line instanceof PyBytes)) throw typeError("object.readline() returned non-string");
  const last = isStr(line) ? textOf(line).at(-1)?.charCodeAt(0) : line.bytes.at(-1);
  if (last === undefined) throw errorWithMessage(EOFError, "EOF when reading a line");
  return last === 0x0a ? getItem(line, new PySlice(None, -1, None)) : line;
}

export function addConsoleBuiltins(module: ModuleBuilder): void {
  module.function(
    "print(*args, sep=' ', end='\\n', file=None, flush=False) -- Write values to a stream, sys.stdout by default.",
    [arg.rest, arg.any, arg.any, arg.any, arg.bool],
    print,
  );
  const declared = module.function(
    "input(prompt=?, /) -- Read a line from standard input, without its line end.",
    [arg.maybe],
    input,
  );
  (declared as Suspensible).callSteps = (args, names) =>
    args.length <= 1 && names.length === 0 ? inputSteps(args[0]) : undefined;
}
