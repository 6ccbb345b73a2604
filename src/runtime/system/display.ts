/** Printing exceptions that no handler took. */
import {
  call,
  callMethod,
  caught,
  debugging,
  findAttribute,
  frameAt,
  importAttribute,
  interpreter,
  isStr,
  None,
  PyException,
  PyTraceback,
  reprText,
  strFromText,
  strOf,
  textOf,
  thread,
  typeOf,
  type Value,
} from "../core/index.ts";
import { audit } from "./hooks.ts";
import { readFile, unlessHostFails, writeRawError } from "./raw-files.ts";
import { decodeSource } from "./source.ts";
import { sysValue, writeText } from "./state.ts";
import { defineStructSequence, type StructSequenceType } from "./struct-sequence.ts";

const DEFAULT_TRACEBACK_LIMIT = 1000;

export const unraisableHookArguments: StructSequenceType = defineStructSequence({
  name: "UnraisableHookArgs",
  doc: "What sys.unraisablehook is told.",
  fields: ["exc_type", "exc_value", "exc_traceback", "err_msg", "object"],
});

/** Runs `action` and returns what it raised, if anything. */
export function errorFrom(action: () => unknown): PyException | undefined {
  const depth = thread.depth;
  try {
    action();
    return undefined;
  } catch (thrown) {
    return caught(thrown, depth);
  }
}

function textOr(fallback: string, produce: () => string): string {
  let text = fallback;
  errorFrom(() => {
    text = produce();
  });
  return text;
}

/** Writes to `sys.stderr`, or to the descriptor if that is missing or broken. */
export function writeError(text: string): void {
  const stderr = sysValue("stderr");
  if (stderr === undefined || errorFrom(() => writeText(stderr, text))) writeRawError(text);
}

/** A line of a source file without its indentation, or "" if it cannot be read. */
export function sourceLine(filename: string, line: number): string {
  const content = filename.startsWith("<") ? undefined : unlessHostFails(() => readFile(filename));
  if (content === undefined) return "";
  return textOr(
    "",
    () =>
      decodeSource(content, filename)
        .split(/\r\n?|\n/)
        [line - 1]?.trim() ?? "",
  );
}

function formatTraceback(traceback: Value | undefined): string {
  const entries: PyTraceback[] = [];
  for (let entry = traceback; entry instanceof PyTraceback; entry = entry.inner) entries.push(entry);
  const setting = sysValue("tracebacklimit");
  const limit = typeof setting === "number" ? setting : DEFAULT_TRACEBACK_LIMIT;
  if (entries.length === 0 || limit <= 0) return "";
  const lines = entries.slice(-limit).map(({ frame: { code }, line }) => {
    const source = sourceLine(textOf(code.filename), line);
    return `  File "${textOf(code.filename)}", line ${line}, in ${textOf(code.name)}\n${source && `    ${source}\n`}`;
  });
  return `Traceback (most recent call last):\n${lines.join("")}`;
}

function qualifiedTypeName(type: Value): string {
  const [module, name] = [findAttribute(type, "__module__"), findAttribute(type, "__qualname__")];
  const prefix =
    module === "builtins" || module === "__main__" ? "" : `${isStr(module) ? textOf(module) : "<unknown>"}.`;
  return prefix + (isStr(name) ? textOf(name) : "<unknown>");
}

function messageOf(error: Value): string {
  return textOr("<exception str() failed>", () => textOf(strOf(error)));
}

/** Uses no Python module, so it works at start-up and when the `traceback` module does not. */
export function formatExceptionPlainly(error: PyException, seen = new Set<PyException>()): string {
  seen.add(error);
  const earlier = error.cause ?? (error.suppressContext ? undefined : error.context);
  const link = error.cause
    ? "The above exception was the direct cause of the following exception:"
    : "During handling of the above exception, another exception occurred:";
  const chain = earlier && !seen.has(earlier) ? `${formatExceptionPlainly(earlier, seen)}\n${link}\n\n` : "";
  const name = textOr(error.type.name, () => qualifiedTypeName(error.type));
  const message = messageOf(error);
  return `${chain}${formatTraceback(error.traceback)}${name}${message && `: ${message}`}\n`;
}

/** The default `sys.excepthook`. */
export function displayException(error: Value, traceback: Value = None): void {
  if (!(error instanceof PyException)) {
    writeError(`TypeError: print_exception(): Exception expected for value, ${typeOf(error).displayName} found\n`);
    return;
  }
  if (traceback instanceof PyTraceback) error.traceback ??= traceback;
  const stderr = interpreter().sys.getName("stderr");
  if (stderr === None) return;
  if (stderr === undefined) {
    writeRawError(`${formatExceptionPlainly(error)}lost sys.stderr\n`);
    return;
  }
  const failure = errorFrom(() => call(importAttribute("traceback", "_print_exception_bltin"), error));
  if (failure !== undefined) {
    if (debugging.showInternalErrors) writeError(`The traceback module failed:\n${formatExceptionPlainly(failure)}\n`);
    writeError(formatExceptionPlainly(error));
  }
  errorFrom(() => callMethod(stderr, "flush"));
}

/** The default `sys.unraisablehook`, given the fields of its argument. */
export function displayUnraisable([type, error, traceback, message, object]: readonly Value[]): void {
  const stderr = sysValue("stderr");
  if (stderr === undefined) return;
  let text = "";
  if (object !== None) {
    const described = textOr("<object repr() failed>", () => reprText(object));
    text = `${message === None ? "Exception ignored in" : textOf(strOf(message))}: ${described}\n`;
  } else if (message !== None) {
    text = `${textOf(strOf(message))}:\n`;
  }
  text += formatTraceback(traceback);
  if (type !== None) text += `${qualifiedTypeName(type)}${error === None ? "" : `: ${messageOf(error)}`}\n`;
  writeText(stderr, text);
  callMethod(stderr, "flush");
}

function unraisableFields(error: PyException, message: string, object: Value): Value[] {
  const frame = frameAt(0);
  if (error.traceback === undefined && frame !== undefined) {
    error.traceback = new PyTraceback(undefined, frame, frame.at.offset * 2);
  }
  return [error.type, error, error.traceback ?? None, message === "" ? None : strFromText(message), object];
}

export function reportUnraisable(error: PyException, message: string, object: Value = None): void {
  let fields = unraisableFields(error, message, object);
  const hook = sysValue("unraisablehook");
  if (hook !== undefined) {
    const failure = errorFrom(() => {
      const hookArguments = unraisableHookArguments.create(fields);
      audit("sys.unraisablehook", hook, hookArguments);
      call(hook, hookArguments);
    });
    if (failure === undefined) return;
    fields = unraisableFields(failure, "Exception ignored in sys.unraisablehook", hook);
  }
  errorFrom(() => displayUnraisable(fields));
}

/** Runs `action`, reporting what it raises as unraisable. Returns whether it succeeded. */
export function runUnraisable(message: string, action: () => unknown): boolean {
  const error = errorFrom(action);
  if (error !== undefined) reportUnraisable(error, message);
  return error === undefined;
}
