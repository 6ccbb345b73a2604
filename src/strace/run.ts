import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseTrace } from "./parse.ts";
import { SECTION_MARKER, Trace } from "./trace.ts";

export interface TraceOptions {
  /** Follow threads and child processes too (`-f`). */
  readonly follow?: boolean;
  /** Further flags for strace, such as `["-e", "trace=%file"]`. */
  readonly straceFlags?: readonly string[];
  readonly input?: string | Uint8Array;
  readonly cwd?: string;
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly timeoutMs?: number;
}

export interface PythonTraceOptions extends TraceOptions {
  /** The command that starts Python; Taipan by default. */
  readonly python?: readonly string[];
  /** What the code finds in `sys.argv[1:]`. */
  readonly args?: readonly string[];
}

/** Runs a command, given as a program and its arguments, under strace. No shell is involved. */
export function traceCommand(command: readonly string[], options: TraceOptions = {}): Trace {
  if (command.length === 0) throw new TypeError("the command to trace is empty");
  const folder = mkdtempSync(join(tmpdir(), "taipan-strace-"));
  const log = join(folder, "log");
  try {
    const flags = ["-o", log, "-s", "256", ...(options.follow ? ["-f"] : []), ...(options.straceFlags ?? [])];
    const { input, cwd, env, timeoutMs: timeout } = options;
    const child = spawnSync("strace", [...flags, "--", ...command], { input, cwd, env, timeout, maxBuffer: Infinity });
    if (child.error) throw new Error(`strace could not run: ${child.error.message}`, { cause: child.error });
    const output = existsSync(log) ? readFileSync(log, "latin1") : undefined;
    const events = parseTrace(output ?? "");
    if (events.length === 0 && child.status !== 0) throw new Error(`strace failed: ${child.stderr.toString().trim()}`);
    if (output === undefined || (events.length === 0 && output !== "")) {
      throw new Error("strace listed no calls: flags such as -c, -ff and -o cannot be used");
    }
    return new Trace(events, child);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

// The marker goes to a descriptor that is not open, so strace sees it and the program's output stays its own.
const PYTHON_RUNNER = `
import os, sys
def mark(name):
    try:
        os.write(1 << 28, ("${SECTION_MARKER}" + name).encode())
    except OSError:
        pass
code = compile(sys.argv.pop(1), "<string>", "exec")
mark("code")
try:
    exec(code, {"__name__": "__main__", "mark": mark})
finally:
    mark("exit")
`;

function taipanCommand(): string[] {
  for (let folder = dirname(fileURLToPath(import.meta.url)); folder !== dirname(folder); folder = dirname(folder)) {
    const script = join(folder, "bin", "taipan.js");
    if (existsSync(script)) return [process.execPath, script];
  }
  throw new Error("cannot find the taipan command; name an interpreter with the `python` option");
}

/**
 * Runs Python source under strace. It begins in the section `code`, starts another by calling `mark("name")`, and
 * leaves the interpreter's shutdown to the section `exit`.
 */
export function tracePython(code: string, options: PythonTraceOptions = {}): Trace {
  const python = options.python ?? taipanCommand();
  return traceCommand([...python, "-c", PYTHON_RUNNER, code, ...(options.args ?? [])], options);
}

let unavailability: string | false | undefined;

/** Why strace cannot be used here, or false if it can: the form that `node:test` takes for `skip`. Checked once. */
export function straceUnavailable(): string | false {
  if (unavailability === undefined) {
    try {
      const { status } = traceCommand([process.execPath, "--version"], { timeoutMs: 30_000 });
      unavailability = status === 0 ? false : `a trial run under strace ended with status ${status}`;
    } catch (error) {
      unavailability = (error as Error).message;
    }
  }
  return unavailability;
}
