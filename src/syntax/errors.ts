import type { Position } from "./ast.ts";

export type SyntaxErrorClass = "SyntaxError" | "IndentationError" | "TabError" | "_IncompleteInputError";

/** The classes beyond syntax errors carry only a message. The first two are for source nested too deeply. */
export type FailureClass = SyntaxErrorClass | "RecursionError" | "MemoryError" | "ValueError";

/**
 * Why a source text was rejected, with the attributes of the Python exception to raise.
 * It is not an `Error`: the parser throws it while trying alternatives, and capturing a stack is slow.
 */
export class SyntaxFailure {
  /** `SyntaxError._metadata`, where `traceback` looks for a misspelt keyword: a statement's line and column, and the source. */
  metadata: [number, number, string] | null = null;

  constructor(
    readonly className: FailureClass,
    readonly msg: string,
    readonly lineno: number,
    /** Counts from 1. */
    readonly offset: number,
    readonly end_lineno: number,
    readonly end_offset: number,
    /** The offending line. Errors found after parsing have none: CPython then reads it from the named file. */
    readonly text: string | null,
  ) {}
}

/** A `SyntaxWarning`. When the warning filters make it an error, CPython raises `asError` in its place. */
export interface SyntaxWarning {
  message: string;
  lineno: number;
  asError: SyntaxFailure;
}

/** May throw to abandon the compilation; what it throws passes through untouched. */
export type WarningHandler = (warning: SyntaxWarning) => void;

/** An error about a node, found after parsing. As in CPython, its offsets count bytes. */
export function failureAt(node: Position, message: string): SyntaxFailure {
  const { lineno, col_offset, end_lineno, end_col_offset } = node;
  return new SyntaxFailure("SyntaxError", message, lineno, col_offset + 1, end_lineno, end_col_offset + 1, null);
}

export function plainFailure(className: FailureClass, message: string): SyntaxFailure {
  return new SyntaxFailure(className, message, 0, 0, 0, 0, null);
}

/** Runs a recursive walk, and turns the engine's stack overflow into a Python error. */
export function guardDepth<T>(walk: () => T, className: FailureClass, message: string): T {
  try {
    return walk();
  } catch (error) {
    // Firefox has a class of its own for this.
    const overflowed = error instanceof RangeError || (error instanceof Error && error.name === "InternalError");
    throw overflowed ? plainFailure(className, message) : error;
  }
}

/** The warning for a backslash followed by `escaped`, and the shorter message used when it is made an error. */
export function invalidEscapeMessages(escaped: string): [warning: string, error: string] {
  const fault = `"\\${escaped}" is an invalid ${escaped.length === 3 ? "octal " : ""}escape sequence.`;
  const advice = `Did you mean "\\\\${escaped}"? A raw string is also an option.`;
  return [`${fault} Such sequences will not work in the future. ${advice}`, `${fault} ${advice}`];
}
