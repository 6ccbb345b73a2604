import type { WarningHandler } from "./errors.ts";

export type ParseMode = "exec" | "eval" | "single" | "func_type";

/** The bits of `co_flags` and of `compile()`'s flags that a `__future__` import sets. */
export const FUTURE_BARRY_AS_FLUFL = 0x400000;
export const FUTURE_ANNOTATIONS = 0x1000000;

export interface ParseOptions {
  onWarning?: WarningHandler;
  /** Future flags inherited from the caller. */
  futureFlags?: number;
  /** `PyCF_TYPE_COMMENTS`. */
  typeComments?: boolean;
  /** `PyCF_ALLOW_INCOMPLETE_INPUT`: source that ends too early fails with `_IncompleteInputError`. */
  allowIncompleteInput?: boolean;
  /** `PyCF_DONT_IMPLY_DEDENT`: in "single" mode, the end of the source does not close open blocks. */
  dontImplyDedent?: boolean;
  /** Rejects syntax newer than this minor version of Python 3. */
  featureVersion?: number;
  /** The most digits a decimal literal may have; 0 for no limit. Defaults to 4300. */
  maxIntDigits?: number;
}

export interface AnalyzeOptions {
  onWarning?: WarningHandler;
  /** Future flags inherited from the caller. */
  futureFlags?: number;
  /** `PyCF_ALLOW_TOP_LEVEL_AWAIT`. */
  allowTopLevelAwait?: boolean;
  /** For the `symtable` module: only errors about scopes are raised, and every def has an annotation scope. */
  symbolsOnly?: boolean;
}
