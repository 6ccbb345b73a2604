/** What an interpreter keeps from start-up, and native code's way into `sys`. */
import {
  callMethod,
  interpreter,
  interpreterState,
  None,
  type PyModule,
  runtimeError,
  type Str,
  strFromText,
  type Value,
} from "../core/index.ts";
import { type Config, defaultConfig } from "./config.ts";

/** What `threading.get_ident()` gives in the main thread. */
export const MAIN_THREAD_ID = 1;

export class SystemState {
  config = defaultConfig();
  /** `importlib._bootstrap`, once it is set up. */
  importlib: PyModule | undefined = undefined;
  /** The part of start-up that has been put off until something needs it. */
  deferredStartUp: (() => void) | undefined = undefined;
  /** The original `builtins.__import__`. */
  importFunction: Value | undefined = undefined;
  /** The folder that the command put first in `sys.path`, whose modules can hide the library's. */
  scriptFolder: string | undefined = undefined;
  isFinalizing = false;
  /** `sys.getswitchinterval()`, in seconds. */
  switchInterval = 0.005;
}

export const systemState: () => SystemState = interpreterState(() => new SystemState());

export function finishStartUp(): void {
  const state = systemState();
  const finish = state.deferredStartUp;
  state.deferredStartUp = undefined;
  if (finish !== undefined) importing(true, finish);
}

export function importing<T>(isLibrary: boolean, action: () => T): T {
  const current = interpreter();
  const before = current.isImportingLibrary;
  current.isImportingLibrary = isLibrary;
  try {
    return action();
  } finally {
    current.isImportingLibrary = before;
  }
}

export function config(): Config {
  return systemState().config;
}

/** An attribute of `sys`, or `undefined` if the program has deleted it or set it to `None`. */
export function sysValue(name: string): Value | undefined {
  const value = interpreter().sys.getName(name);
  return value === None ? undefined : value;
}

/** An attribute of `sys` that must be there, though it may be `None`. */
export function requireSysValue(name: string): Value {
  const value = interpreter().sys.getName(name);
  if (value === undefined) throw runtimeError(`lost sys.${name}`);
  return value;
}

export function writeText(file: Value, text: Str): void {
  callMethod(file, "write", typeof text === "string" ? strFromText(text) : text);
}
