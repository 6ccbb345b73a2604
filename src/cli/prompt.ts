/** The interactive prompt: plain lines from standard input, with no editing beyond the terminal's own. */
import {
  call,
  callMethod,
  compileSource,
  config,
  errorFrom,
  flushQuietly,
  fullVersion,
  importAttribute,
  importModule,
  interpreter,
  None,
  type PyCode,
  type PyDict,
  prepareToWait,
  readFile,
  runCode,
  type Str,
  strFromText,
  strOf,
  sysValue,
  textOf,
  type Value,
  writeError,
} from "../runtime/index.ts";
import { isExitRequest, reportUncaught, requestedStatus } from "./outcome.ts";

function printBanner(): void {
  const { quiet, no_site } = config().flags;
  if (quiet) return;
  writeError(`Python ${fullVersion()} on ${interpreter().host.platform}\n`);
  if (!no_site) writeError('Type "help", "copyright", "credits" or "license" for more information.\n');
}

/** The line with its end, or "" at the end of the input. */
function readLine(promptName: string): string {
  flushQuietly();
  writeError(textOf(strOf(sysValue(promptName) ?? "")));
  flushQuietly();
  prepareToWait();
  const stdin = sysValue("stdin");
  return stdin === undefined ? "" : textOf(callMethod(stdin, "readline") as Str);
}

class Prompt {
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
  const path = config().flags.ignore_environment ? undefined : interpreter().host.getEnv("PYTHONSTARTUP");
  if (path) runCode(compileSource(readFile(path), strFromText(path), "exec"), namespace);
}

/** Runs one step, and returns the exit status if it asks to leave. */
function runStep(step: () => void): number | undefined {
  const error = errorFrom(step);
  if (error === undefined) return undefined;
  const request = isExitRequest(error) ? error : reportUncaught(error);
  return request && requestedStatus(request);
}

/** Returns the exit status. `isWholeSession` is false when a program ran first. */
export function runPrompt(namespace: PyDict, isWholeSession: boolean): number {
  const { sys } = interpreter();
  if (!sys.has("ps1")) sys.set("ps1", ">>> ");
  if (!sys.has("ps2")) sys.set("ps2", "... ");
  if (isWholeSession) printBanner();
  let status = isWholeSession ? runStep(() => runStartUpFile(namespace)) : undefined;
  const prompt = new Prompt(namespace);
  while (status === undefined && !prompt.isAtEnd) status = runStep(() => prompt.runStatement());
  return status ?? 0;
}
