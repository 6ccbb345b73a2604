/** The interactive prompt: the library's `_pyrepl` on a terminal that can have it, and otherwise a line at a time. */
import {
  audit,
  call,
  callMethod,
  compileSource,
  config,
  EOFError,
  errorFrom,
  findAttribute,
  flushQuietly,
  fullVersion,
  getAttribute,
  importAttribute,
  importModule,
  interpreter,
  isTrue,
  None,
  OSError,
  type PyCode,
  type PyDict,
  PyList,
  prepareToWait,
  readEditedLine,
  readFile,
  runCode,
  type Str,
  strFromText,
  strOf,
  suppress,
  sysValue,
  textOf,
  type Value,
  writeError,
} from "../runtime/index.ts";
import { isExitRequest, reportUncaught, requestedStatus } from "./outcome.ts";

const STDIN = 0;

function pythonVariable(name: string): string | undefined {
  return config().flags.ignore_environment ? undefined : interpreter().host.getEnv(name);
}

function printBanner(): void {
  const { quiet, no_site } = config().flags;
  if (quiet) return;
  writeError(`Python ${fullVersion()} on ${interpreter().host.platform}\n`);
  if (!no_site) writeError('Type "help", "copyright", "credits" or "license" for more information.\n');
}

/** The line with its end, or "" at the end of the input. */
function readLine(promptName: string): string {
  const prompt = strOf(sysValue(promptName) ?? "");
  return suppress(EOFError, () => editLine(prompt) ?? readPlainLine(prompt)) ?? "";
}

function editLine(prompt: Str): string | undefined {
  const line = readEditedLine(prompt);
  return line === undefined ? undefined : `${textOf(line as Str)}\n`;
}

function readPlainLine(prompt: Str): string {
  flushQuietly();
  writeError(textOf(prompt));
  flushQuietly();
  prepareToWait();
  const stdin = sysValue("stdin");
  if (stdin === undefined || stdin === None || isTrue(findAttribute(stdin, "closed") ?? false)) return "";
  // A stream that cannot be read would fail again at every prompt.
  return suppress(OSError, () => textOf(callMethod(stdin, "readline") as Str)) ?? "";
}

class BasicPrompt {
  isAtEnd = false;
  private count = 0;
  /** Remembers `from __future__` imports from one statement to the next. */
  private readonly compiler = call(importAttribute("codeop", "CommandCompiler"));

  constructor(private readonly namespace: PyDict) {}

  runStatement(): void {
    const filename = `<stdin-${this.count++}>`;
    let source = "";
    let code: Value = None;
    while (code === None && !this.isAtEnd) {
      const line = readLine(source === "" ? "ps1" : "ps2");
      this.isAtEnd = line === "";
      if (this.isAtEnd) writeError("\n");
      source += line;
      code = this.compile(this.isAtEnd ? source : source.replace(/\n$/, ""), filename);
    }
    if (code === None) code = compileSource(source, filename, "single");
    callMethod(importModule("linecache"), "_register_code", code, strFromText(source), "<stdin>");
    runCode(code as PyCode, this.namespace);
  }

  /** `None` while the statement is incomplete. */
  private compile(source: string, filename: string): Value {
    let code: Value = None;
    const error = errorFrom(() => {
      code = call(this.compiler, strFromText(source), filename, "single");
    });
    if (error === undefined) return code;
    error.traceback = undefined;
    error.context = undefined;
    throw error.setField("filename", "<stdin>");
  }
}

function runStartUpFile(namespace: PyDict): void {
  const path = pythonVariable("PYTHONSTARTUP");
  if (path) runCode(compileSource(readFile(path), strFromText(path), "exec"), namespace);
}

/** Runs one step, and returns the exit status if it asks to leave. */
function runStep(step: () => void): number | undefined {
  const error = errorFrom(step);
  if (error === undefined) return undefined;
  const request = isExitRequest(error) ? error : reportUncaught(error);
  return request && requestedStatus(request);
}

/** The hook that `site` installs loads the history, and saves it at exit. */
function runInteractiveHook(isTerminal: boolean): void {
  // Start-up may have put `site` off until something looks inside it.
  if (isTerminal && !config().flags.no_site) getAttribute(importModule("site"), "register_readline");
  const hook = sysValue("__interactivehook__");
  if (hook === undefined) return;
  audit("cpython.run_interactivehook", hook);
  const error = errorFrom(() => call(hook));
  if (error === undefined) return;
  writeError("Failed calling sys.__interactivehook__\n");
  throw error;
}

/** The function that runs the full prompt, if the terminal is up to it. */
function findFullPrompt(): Value | undefined {
  const { host, sys } = interpreter();
  if (pythonVariable("PYTHON_BASIC_REPL") || host.windows || !host.posix?.foreign.isAvailable()) return undefined;
  // The user's files must not stand in for the modules that the prompt itself imports.
  const path = sys.getName("path");
  if (path instanceof PyList) sys.set("path", new PyList(path.items.filter((folder) => folder !== "")));
  try {
    const main = importModule("_pyrepl.main");
    if (isTrue(getAttribute(main, "CAN_USE_PYREPL"))) return getAttribute(main, "interactive_console");
    writeError(`${textOf(strOf(getAttribute(main, "FAIL_REASON")))}\n`);
    return undefined;
  } finally {
    if (path instanceof PyList) sys.set("path", path);
  }
}

/** Returns `undefined` if the basic prompt has to take over. */
function runFullPrompt(): number | undefined {
  let hasEnded = false;
  const status = runStep(() => {
    const run = findFullPrompt();
    if (run === undefined) return;
    call(run, importModule("__main__"));
    hasEnded = true;
  });
  return hasEnded ? 0 : status;
}

function runBasicPrompt(namespace: PyDict): number {
  const prompt = new BasicPrompt(namespace);
  let status: number | undefined;
  while (status === undefined && !prompt.isAtEnd) status = runStep(() => prompt.runStatement());
  return status ?? 0;
}

/** Returns the exit status. `isWholeSession` is false when a program ran first. */
export function runPrompt(namespace: PyDict, isWholeSession: boolean): number {
  const { sys, host } = interpreter();
  const isTerminal = host.isTerminal(STDIN);
  if (!sys.has("ps1")) sys.set("ps1", ">>> ");
  if (!sys.has("ps2")) sys.set("ps2", "... ");
  if (isWholeSession) printBanner();
  return (
    (isWholeSession ? runStep(() => runStartUpFile(namespace)) : undefined) ??
    runStep(() => runInteractiveHook(isTerminal)) ??
    (isTerminal ? runFullPrompt() : undefined) ??
    runBasicPrompt(namespace)
  );
}
