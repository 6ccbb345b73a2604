/** Numbers that the interpreter and the JIT share. Each chunk has its own copy, so that the names become numbers. */

/** What a handler gives in place of the next instruction when the stack of frames has changed, or must. */
export enum Signal {
  /** Go on with the frame that is now on top, at its `at`. */
  CONTINUE,
  /** `pending.error` is to be raised in the frame on top. */
  RAISE,
  /** The thread is to be put aside for `pending.request`. */
  PAUSE,
  /** The frame is to return the instruction's operand. */
  RETURN,
  /** The frame has been taken off the stack, with `pending.result`. */
  LEFT,
}

/** The interpreter's own instructions, numbered clear of CPython's. */
export enum Own {
  /** A basic block that has not been translated yet. */
  BLOCK = 200,
  MOVE,
  /** Raises unless the variable `a` is bound. */
  CHECK_BOUND,
  /** `LOAD_ATTR` for a call: gives the callable and its receiver. */
  LOAD_METHOD,
  /** Goes to `next` if `a` is true, and otherwise to `target`. */
  BRANCH,
  /** Reports the events of the instruction that follows. */
  TRACE,
  /** Where a frame that was already running can start being traced. */
  CHECKPOINT,
}

/** The instructions whose usual case the loop does itself, which spares it the call of their handler. */
export enum Form {
  GENERAL,
  MOVE,
  LOAD_GLOBAL,
  LOAD_DEREF,
  LOAD_ATTR,
  LOAD_METHOD,
  STORE_ATTR,
  BRANCH,
  BRANCH_ON_NONE,
  CALL,
  RETURN,
  /** `RESUME` and a jump back. */
  COUNT_STEP,
}
