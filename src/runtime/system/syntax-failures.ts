/** Turns what the parser reports into Python exceptions and warnings. */
import type { FailureClass, SyntaxFailure, WarningHandler } from "../../syntax/index.ts";
import {
  errorWithMessage,
  IncompleteInputError,
  IndentationError,
  MemoryError,
  makeError,
  None,
  type PyException,
  PySyntaxError,
  PyTuple,
  type PyType,
  RecursionError,
  type Str,
  SyntaxWarning,
  strFromText,
  suppress,
  TabError,
  textOf,
  type Value,
  ValueError,
} from "../core/index.ts";
import { readFile, unlessHostFails } from "./raw-files.ts";
import { decodeSource } from "./source.ts";
import { warnExplicit } from "./warnings.ts";

function typeFor(className: FailureClass): PyType {
  const types = {
    SyntaxError: PySyntaxError,
    _IncompleteInputError: IncompleteInputError,
    IndentationError,
    TabError,
    RecursionError,
    MemoryError,
    ValueError,
  };
  return types[className];
}

export function errorFromSyntaxFailure(failure: SyntaxFailure, filename: Str): PyException {
  const type = typeFor(failure.className);
  if (!type.isSubtypeOf(PySyntaxError)) return errorWithMessage(type, failure.msg);
  const { msg, lineno, offset, end_lineno, end_offset, metadata } = failure;
  const text = failure.text === null ? lineOfFile(filename, lineno) : strFromText(failure.text);
  const error = makeError(
    type,
    strFromText(msg),
    new PyTuple([filename, lineno, offset, text, end_lineno, end_offset]),
  );
  if (metadata !== null) error.setField("_metadata", new PyTuple([metadata[0], metadata[1], strFromText(metadata[2])]));
  return error;
}

function lineOfFile(filename: Str, lineno: number): Value {
  const path = textOf(filename);
  const bytes = path.startsWith("<") ? undefined : unlessHostFails(() => readFile(path));
  const source = bytes && suppress(PySyntaxError, () => decodeSource(bytes, filename));
  const line = source?.replace(/\r\n?/g, "\n").split(/(?<=\n)/)[lineno - 1];
  return line === undefined ? None : strFromText(line);
}

/** Issues each warning as a `SyntaxWarning`; one that the filters make an error becomes a `SyntaxError`. */
export function syntaxWarningHandler(filename: Str): WarningHandler {
  return ({ message, lineno, asError }) => {
    const wasIssued = suppress(SyntaxWarning, () => {
      warnExplicit(SyntaxWarning, message, filename, lineno);
      return true;
    });
    if (!wasIssued) throw errorFromSyntaxFailure(asError, filename);
  };
}
