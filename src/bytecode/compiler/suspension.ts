/** `yield`, `yield from` and `await`. */
import { Intrinsic1, Op, Resume } from "../opcodes.ts";
import type { CodeBuilder } from "./builder.ts";
import { NONE } from "./constants.ts";
import { Block, type Location } from "./flow-graph.ts";

export function yieldTop(code: CodeBuilder, location: Location): void {
  if (code.ownScope.isCoroutine) code.emit(Op.CALL_INTRINSIC_1, Intrinsic1.ASYNC_GEN_WRAP, location);
  code.emit(Op.YIELD_VALUE, 0, location);
  code.emit(Op.RESUME, Resume.AFTER_YIELD, location);
}

/** Passes on what the iterator on the stack yields, and leaves its result. Gives the block in which that arrives. */
export function delegate(code: CodeBuilder, location: Location, isAwait: boolean): Block {
  const outer = code.handler;
  const done = new Block();
  code.loadConstant(NONE, location);
  const send = code.place(new Block());
  code.jump(done, location, Op.SEND);
  const thrownIn = code.protect(location);
  code.emit(Op.YIELD_VALUE, 1, location);
  code.handler = outer;
  code.emit(Op.RESUME, isAwait ? Resume.AFTER_AWAIT : Resume.AFTER_YIELD_FROM, location);
  code.jump(send, location, Op.JUMP_BACKWARD_NO_INTERRUPT);
  code.place(thrownIn.block);
  code.emitAll(location, Op.CLEANUP_THROW);
  code.place(done);
  code.emitAll(location, Op.END_SEND);
  return done;
}

/** `origin` is 1 or 2 for the result of `__aenter__` or `__aexit__`, and otherwise 0. */
export function awaitTop(code: CodeBuilder, location: Location, origin: number): void {
  code.emit(Op.GET_AWAITABLE, origin, location);
  delegate(code, location, true);
}
