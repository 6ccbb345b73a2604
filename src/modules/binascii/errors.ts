import {
  errorWithMessage,
  interpreterState,
  newExceptionClass,
  type PyException,
  ValueError,
} from "../../runtime/index.ts";

export const errorType = interpreterState(() => newExceptionClass("binascii.Error", [ValueError]));

export function binasciiError(message: string): PyException {
  return errorWithMessage(errorType(), message);
}
