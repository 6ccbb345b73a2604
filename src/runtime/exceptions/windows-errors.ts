/** `OSError.winerror`, which exists only on Windows. */
import { errnoOfWindowsError, HostError, PLATFORM } from "../../host/index.ts";
import {
  errorTranslators,
  interpreter,
  intValue,
  makeError,
  None,
  OSError,
  type PyException,
  strFromText,
  type TypeBuilder,
  type Value,
} from "../core/index.ts";
import { addFields } from "./fields.ts";

function isOnWindows(): boolean {
  return interpreter().host.platform === "win32";
}

/** Interpreters share the type, so on Windows a confined one has the attribute too, always `None`. */
export function addWindowsError(type: TypeBuilder<PyException>): void {
  if (PLATFORM === "win32") addFields(type, "winerror");
}

/** Whether the arguments of `OSError` have a `winerror` that counts. */
export function hasWindowsError(args: readonly Value[]): boolean {
  return (args.length === 4 || args.length === 5) && args[3] !== None && isOnWindows();
}

/** The arguments, with the `errno` that follows from their `winerror`. */
export function withWindowsErrno(args: Value[]): Value[] {
  const code = hasWindowsError(args) ? intValue(args[3]) : undefined;
  return code === undefined ? args : [errnoOfWindowsError(Number(code)), ...args.slice(1)];
}

/** The exception for an error that Windows numbered itself, if the interpreter is to see that number. */
export function windowsErrorFrom(
  thrown: unknown,
  filename: Value = None,
  filename2: Value = None,
): PyException | undefined {
  if (!(thrown instanceof HostError) || thrown.windows === undefined || !isOnWindows()) return undefined;
  return makeError(OSError, thrown.errno, strFromText(thrown.windows.reason), filename, thrown.windows.code, filename2);
}

errorTranslators.push(windowsErrorFrom);
