/** The exceptions of the DB-API, and which of SQLite's results raises which. */
import {
  errorWithMessage,
  interpreterState,
  makeError,
  memoryError,
  newExceptionClass,
  type PyException,
  type PyType,
  type Str,
  setAttribute,
} from "../../runtime/index.ts";
import { Code, primaryOf, RESULT_CODES } from "./constants.ts";

/** Each class and its base. */
const HIERARCHY = {
  Warning: undefined,
  Error: undefined,
  InterfaceError: "Error",
  DatabaseError: "Error",
  DataError: "DatabaseError",
  OperationalError: "DatabaseError",
  IntegrityError: "DatabaseError",
  InternalError: "DatabaseError",
  ProgrammingError: "DatabaseError",
  NotSupportedError: "DatabaseError",
} as const;

export type ErrorName = keyof typeof HIERARCHY;

export const ERROR_NAMES = Object.keys(HIERARCHY) as ErrorName[];

export const errorTypes: () => Readonly<Record<ErrorName, PyType>> = interpreterState(() => {
  const types = {} as Record<ErrorName, PyType>;
  for (const name of ERROR_NAMES) {
    const base = HIERARCHY[name];
    types[name] = newExceptionClass(`sqlite3.${name}`, base && [types[base]]);
  }
  return types;
});

export function moduleError(name: ErrorName, message: string): PyException {
  return errorWithMessage(errorTypes()[name], message);
}

export const programmingError = (message: string): PyException => moduleError("ProgrammingError", message);
export const operationalError = (message: string): PyException => moduleError("OperationalError", message);

/** Any other is a plain `DatabaseError`. */
// biome-ignore format: a table
const CODES_OF: Readonly<Partial<Record<ErrorName, readonly number[]>>> = {
  InternalError: [Code.INTERNAL, Code.NOTFOUND],
  OperationalError: [
    Code.ERROR, Code.PERM, Code.ABORT, Code.BUSY, Code.LOCKED, Code.READONLY, Code.INTERRUPT, Code.IOERR, Code.FULL,
    Code.CANTOPEN, Code.PROTOCOL, Code.EMPTY, Code.SCHEMA,
  ],
  DataError: [Code.TOOBIG],
  IntegrityError: [Code.CONSTRAINT, Code.MISMATCH],
  InterfaceError: [Code.MISUSE, Code.RANGE],
};

/** @param code An extended result code. */
export function errorForCode(code: number, message: Str): PyException {
  if (primaryOf(code) === Code.NOMEM) return memoryError();
  const className = ERROR_NAMES.find((name) => CODES_OF[name]?.includes(primaryOf(code))) ?? "DatabaseError";
  const codeName = Object.keys(RESULT_CODES).find((name) => RESULT_CODES[name] === code);
  const error = makeError(errorTypes()[className], message);
  setAttribute(error, "sqlite_errorcode", code);
  setAttribute(error, "sqlite_errorname", codeName === undefined ? "unknown" : `SQLITE_${codeName}`);
  return error;
}
