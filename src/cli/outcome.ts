/** From the exception that ended a program to what is printed, and the exit status. */
import { PLATFORM } from "../host/index.ts";
import {
  audit,
  call,
  config,
  displayException,
  errorFrom,
  flushQuietly,
  getAttribute,
  interpreter,
  intValue,
  KeyboardInterrupt,
  None,
  type PyException,
  SystemExit,
  strOf,
  textOf,
  type Value,
  writeError,
} from "../runtime/index.ts";

/** The status of a program that `KeyboardInterrupt` ended. No real status is negative. */
export const INTERRUPTED = -1;

export function isExitRequest(error: PyException): boolean {
  return error.type.isSubtypeOf(SystemExit);
}

/** The status that a `SystemExit` asks for. Anything but a number or `None` is a message, which is printed. */
export function requestedStatus(request: PyException): number {
  let code: Value = request;
  errorFrom(() => {
    code = getAttribute(request, "code");
  });
  if (code === None) return 0;
  const number = intValue(code);
  if (number === undefined) {
    flushQuietly();
    errorFrom(() => writeError(`${textOf(strOf(code))}\n`));
    return 1;
  }
  const exact = BigInt(number);
  return Number(BigInt.asUintN(PLATFORM === "win32" ? 32 : 8, BigInt.asIntN(64, exact) === exact ? exact : -1n));
}

/** Hands an exception to `sys.excepthook`. Returns the `SystemExit` with which the hook answered, if it did. */
export function reportUncaught(error: PyException): PyException | undefined {
  const { sys } = interpreter();
  const traceback = error.traceback ?? None;
  sys.set("last_exc", error);
  sys.set("last_type", error.type);
  sys.set("last_value", error);
  sys.set("last_traceback", traceback);
  flushQuietly();
  const hook = sys.getName("excepthook");
  if (hook === undefined) {
    writeError("sys.excepthook is missing\n");
    displayException(error);
    return undefined;
  }
  const failure = errorFrom(() => {
    audit("sys.excepthook", hook, error.type, error, traceback);
    call(hook, error.type, error, traceback);
  });
  if (failure === undefined || isExitRequest(failure)) return failure;
  writeError("Error in sys.excepthook:\n");
  displayException(failure);
  writeError("\nOriginal exception was:\n");
  displayException(error);
  return undefined;
}

/** Runs `action` as a whole program, and returns the exit status. */
export function statusOf(action: () => number): number {
  let status = 0;
  const error = errorFrom(() => {
    status = action();
  });
  if (error === undefined) return status;
  // With -i, an exit is shown like any other exception, and the prompt follows.
  const request = isExitRequest(error) && !config().flags.inspect ? error : reportUncaught(error);
  if (request !== undefined) return requestedStatus(request);
  return error.type === KeyboardInterrupt ? INTERRUPTED : 1;
}
