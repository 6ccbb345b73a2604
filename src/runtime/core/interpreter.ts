/** One isolated Python: its modules, its classes and its view of the outside. Native types are all that is shared. */

import { assets } from "../../host/assets.ts";
import type { Host } from "../../host/index.ts";
import { getAttribute } from "./attributes.ts";
import { PyDict } from "./dict.ts";
import { engine } from "./engine.ts";
import { systemError } from "./errors.ts";
import { type Tracer, thread, watchThread } from "./frames.ts";
import { strFromText } from "./strings.ts";
import type { PyType, TypeReference } from "./type.ts";
import type { PyException, PyObject, Value } from "./values.ts";

const DEFAULT_RECURSION_LIMIT = 1000;

export class Interpreter {
  readonly modules = new PyDict();
  /** The dicts of `builtins` and `sys`, which start-up fills. */
  builtins = new PyDict();
  sys = new PyDict();
  /** `builtins` as start-up left it. */
  originalBuiltins = new PyDict();
  recursionLimit = DEFAULT_RECURSION_LIMIT;
  /** The `-O` level. */
  optimize = 0;
  /** The limit of `sys.set_int_max_str_digits`. */
  maxIntDigits = 4300;
  /** The classes derived from each shared native type. */
  readonly heapSubclasses = new Map<PyType, TypeReference[]>();
  readonly states: unknown[] = [];
  /** Whether the innermost import is of a standard module. What that runs is much the same every time. */
  isImportingLibrary = false;

  /** Imports by absolute name and returns the innermost module. Installed at start-up, as are the next two. */
  importModule: (name: string) => Value = (name) => {
    throw systemError(`cannot import ${name} before start-up`);
  };
  /** Reports an exception that has nowhere to go; `message` reads "Exception ignored in ...". */
  reportUnraisable: (error: PyException, message: string, object?: Value) => void = () => {};
  /** Asks the host for enough native stack to nest this many Python calls. */
  reserveStack: (frames: number) => void = () => {};
  /** Told of each large value, since a few of those can fill the heap before the next `poll`. */
  reserveHeap: () => void = () => {};

  /** Called now and then while Python code runs, and may throw to stop it. */
  poll: (() => void) | undefined = undefined;

  /** Lets other threads run. Unlike `poll`, it is never called in the middle of native work. */
  preempt: (() => void) | undefined = undefined;

  tracer: Tracer | undefined = undefined;

  constructor(readonly host: Host) {}

  /** Runs `action` as this interpreter. Calls nest, since a callback of one interpreter may use another. */
  run<T>(action: () => T): T {
    const outer = current;
    const { frame, depth, base, limit, canPause, interruptions } = thread;
    current = this;
    if (outer !== this) Object.assign(thread, { base: depth, frame: undefined });
    thread.canPause = false;
    thread.limit = thread.base + this.recursionLimit;
    watchThread(this.tracer);
    try {
      return action();
    } finally {
      current = outer;
      thread.frame = frame;
      thread.depth = depth;
      thread.base = base;
      thread.canPause = canPause;
      if (outer !== this) thread.limit = limit;
      watchThread(outer?.tracer);
      if (outer !== this && frame !== undefined && thread.interruptions !== interruptions) engine().interruptAll();
    }
  }

  setRecursionLimit(limit: number): void {
    this.recursionLimit = limit;
    this.reserveStack(limit);
    thread.limit = thread.base + limit;
    watchThread(this.tracer);
  }
}

let current: Interpreter | undefined;
let stateCount = 0;

export function interpreter(): Interpreter {
  return current as Interpreter;
}

/** Declares state that each interpreter has for itself, made on first use: `const cache = interpreterState(...)`. */
export function interpreterState<T>(create: () => T): () => T {
  const index = stateCount++;
  return () => {
    const { states } = interpreter();
    states[index] ??= create();
    return states[index] as T;
  };
}

export function importAttribute(moduleName: string, name: string): Value {
  return getAttribute(interpreter().importModule(moduleName), name);
}

/** Issues a warning, which the filters may turn into an exception. Level 1 blames the running Python frame. */
export function warn(category: PyType, message: string, stackLevel = 1): void {
  (importAttribute("_warnings", "warn") as PyObject).call(strFromText(message), category, stackLevel);
}

const LARGE_LENGTH = 2 ** 21;

/** Call on making an array or a string whose length the program chose. */
export function noteLength(length: number): void {
  if (length > LARGE_LENGTH) current?.reserveHeap();
}

const STEPS_BETWEEN_POLLS = 4096;

/** Counts a step of native work that could go on without end, so that a timeout or a signal can stop it. */
export function tick(): void {
  if (--thread.fuel < 0) refuel();
}

export function poll(): void {
  refuel();
  interpreter().preempt?.();
}

function refuel(): void {
  thread.fuel = STEPS_BETWEEN_POLLS;
  interpreter().poll?.();
}

/** Where this interpreter sees Taipan's installation: `sys.prefix`. */
export function installationPrefix(): string {
  return interpreter().host.sandbox?.prefix ?? assets().prefix;
}
