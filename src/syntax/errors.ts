export type SyntaxErrorClass = "SyntaxError" | "IndentationError" | "TabError" | "_IncompleteInputError";

/** Source nested too deeply to compile is a `RecursionError` or `MemoryError`, which carry only a message. */
export type FailureClass = SyntaxErrorClass | "RecursionError" | "MemoryError";

/**
 * Why a source text was rejected, with the attributes of the Python exception to raise.
 * It is not an `Error`: the parser throws it while trying alternatives, and capturing a stack is slow.
 */
export class SyntaxFailure {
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
