import {
  errorWithMessage,
  type Int,
  interpreterState,
  newExceptionClass,
  PyDict,
  type PyException,
} from "../../runtime/index.ts";

export const csvState = interpreterState(() => ({
  errorType: newExceptionClass("_csv.Error"),
  dialects: new PyDict(),
  fieldLimit: (128 * 1024) as Int,
}));

export function csvError(message: string): PyException {
  return errorWithMessage(csvState().errorType, message);
}
