/** All that the runtime knows of how code runs. `interpreter/` implements it. */
import { loadChunk } from "../../host/assets.ts";
import { NO_CELLS, type PyCode, PyFunction } from "./code.ts";
import type { PyDict } from "./dict.ts";
import { type PyFrame, thread } from "./frames.ts";
import { interpreter } from "./interpreter.ts";
import { PyModule } from "./module.ts";
import { type KeywordNames, None, type PyCell, type PyException, type Value } from "./values.ts";

/** A code object joined to its globals. All the closures made from one `def` share one. */
export interface LinkedCode {
  readonly code: PyCode;
  readonly globals: PyDict;
  /** `__builtins__`, which need not be a dict. */
  readonly builtins: Value;
  call(callee: PyFunction, args: Value[]): Value;
  callVector(callee: PyFunction, args: Value[], names: KeywordNames): Value;
  /** As `call`, but an exception is handed to `recover`, which costs far less than catching it. */
  callRecovering<T>(callee: PyFunction, args: Value[], recover: (error: PyException) => T): Value | T;
}

/** A run of Python code that its thread can be put aside in; `threads/` says what it yields. */
export type PausableRun = Generator<unknown, Value, Value>;

export interface Engine {
  link(code: PyCode, globals: PyDict, builtins: Value): LinkedCode;
  /** Calls a function of no arguments whose names live in `namespace`: a module, a class body or the text of `exec`. */
  run(callee: PyFunction, namespace: Value): Value;
  /** Sends a value into a generator's frame, or raises `error` there. Gives what it yields or returns. */
  resume(frame: PyFrame, value: Value, error: PyException | undefined): Value;
  callPausably(callee: PyFunction, args: Value[], names: KeywordNames, namespace?: Value): PausableRun;
  resumePausably(frame: PyFrame, value: Value, error: PyException | undefined): PausableRun;
  /** What a suspended frame's `yield from` or `await` is waiting on. */
  delegateOf(frame: PyFrame): Value | undefined;
  /** Whether the frame's own code would run if an exception were raised in it. */
  hasHandlers(frame: PyFrame): boolean;
  /** Makes the frame's slots the only home of its variables, so that they can be changed. */
  interrupt(frame: PyFrame): void;
  /** The same for every frame that compiled code is running. */
  interruptAll(): void;
  /** Has a running frame report to the tracer from its next instruction on. */
  trace(frame: PyFrame): void;
  /** Sets `f_lineno`, from a tracer's line event. */
  jump(frame: PyFrame, line: number): void;
  /** Lets go of the values that the running frames have finished with. Call it before asking what is reachable. */
  dropTemporaries(): void;
}

let loaded: Engine | undefined;

export function engine(): Engine {
  loaded ??= loadChunk<{ engine: Engine }>("interpreter").engine;
  return loaded;
}

export function currentBuiltins(): Value {
  return thread.frame === undefined ? interpreter().builtins : thread.frame.linked.builtins;
}

export function newFunction(code: PyCode, globals: PyDict, closure: readonly PyCell[] = NO_CELLS): PyFunction {
  const given = globals.getName("__builtins__") ?? currentBuiltins();
  const linked = engine().link(code, globals, given instanceof PyModule ? given.instanceDict : given);
  return new PyFunction(linked, closure, globals.getName("__name__") ?? None);
}

/** Runs a module's code, or that of `exec` or `eval`. */
export function runCode(code: PyCode, globals: PyDict, locals: Value = globals, closure = NO_CELLS): Value {
  return engine().run(newFunction(code, globals, closure), locals);
}
