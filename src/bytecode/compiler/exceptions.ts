/**
 * `try` and `with`. While an exception is being handled, the one that was handled before lies under it on the stack,
 * and every way out of the handler puts that one back.
 */
import type { ast } from "../../syntax/index.ts";
import { Intrinsic2, Op, Special } from "../opcodes.ts";
import type { CodeBuilder } from "./builder.ts";
import { branch } from "./conditions.ts";
import { NONE } from "./constants.ts";
import { assign, expression } from "./expressions.ts";
import { Block, type Handler, type Location } from "./flow-graph.ts";
import { useName } from "./names.ts";
import { enclosed, statements } from "./statements.ts";
import { awaitTop } from "./suspension.ts";

type Try = ast.Try | ast.TryStar;

/** Places a handler and makes its exception the one being handled. Gives the handler for failures from then on. */
function beginHandling(code: CodeBuilder, handler: Handler, location: Location): Handler {
  code.place(handler.block);
  const cleanUp = code.protect(undefined, true);
  code.emitAll(location, Op.PUSH_EXC_INFO);
  return cleanUp;
}

function placeCleanUp(code: CodeBuilder, cleanUp: Handler, outer: Handler | undefined): void {
  code.handler = outer;
  code.place(cleanUp.block);
  code.emit(Op.COPY, 3, undefined);
  code.emitAll(undefined, Op.POP_EXCEPT);
  code.emit(Op.RERAISE, 1, undefined);
}

/** Emits an instruction that takes the value under the top if that is being kept, and otherwise the top. */
function takeUnder(code: CodeBuilder, opcode: Op, keepsTop: boolean, location: Location): void {
  if (keepsTop) code.emit(Op.SWAP, 2, location);
  code.emitAll(location, opcode);
}

export function tryStatement(code: CodeBuilder, node: Try): void {
  if (node.finalbody.length === 0) return tryExcept(code, node);
  const outerHandler = code.handler;
  const end = new Block();
  const failure = code.protect(node);
  const leave = (_: Location, keepsTop: boolean): Location => {
    const dropResult = (location: Location, keepsOther: boolean): Location => {
      takeUnder(code, Op.POP_TOP, keepsOther, location);
      return location;
    };
    if (keepsTop) enclosed(code, { outerHandler, leave: dropResult }, () => statements(code, node.finalbody));
    else statements(code, node.finalbody);
    return undefined;
  };
  enclosed(code, { outerHandler, leave }, () => {
    if (node.handlers.length > 0) tryExcept(code, node);
    else statements(code, node.body);
  });
  code.handler = outerHandler;
  statements(code, node.finalbody);
  code.jump(end, undefined);

  const cleanUp = beginHandling(code, failure, undefined);
  const dropException = (location: Location, keepsTop: boolean): Location => {
    code.handler = cleanUp;
    takeUnder(code, Op.POP_TOP, keepsTop, location);
    code.handler = outerHandler;
    takeUnder(code, Op.POP_EXCEPT, keepsTop, location);
    return location;
  };
  enclosed(code, { outerHandler, leave: dropException }, () => statements(code, node.finalbody));
  code.emit(Op.RERAISE, 0, undefined);
  placeCleanUp(code, cleanUp, outerHandler);
  code.place(end);
}

function tryExcept(code: CodeBuilder, node: Try): void {
  const outerHandler = code.handler;
  const [succeeded, end] = [new Block(), new Block()];
  const failure = code.protect(node);
  enclosed(code, { outerHandler, leave: (location) => location }, () => statements(code, node.body));
  code.handler = outerHandler;
  code.place(succeeded);
  statements(code, node.orelse);
  code.jump(end, undefined);
  const cleanUp = beginHandling(code, failure, undefined);
  if (node.kind === "Try") {
    for (const clause of node.handlers) exceptClause(code, clause, outerHandler, end);
  } else {
    starClauses(code, node.handlers, outerHandler, end);
  }
  code.emit(Op.RERAISE, 0, undefined);
  placeCleanUp(code, cleanUp, outerHandler);
  code.place(end);
}

function unbind(code: CodeBuilder, name: string | null, location: Location): void {
  if (name === null) return;
  code.loadConstant(NONE, location);
  useName(code, name, "Store", location);
  useName(code, name, "Del", location);
}

function bind(code: CodeBuilder, clause: ast.ExceptHandler): void {
  if (clause.name === null) code.emitAll(clause, Op.POP_TOP);
  else useName(code, clause.name, "Store", clause);
}

function exceptClause(
  code: CodeBuilder,
  clause: ast.ExceptHandler,
  outerHandler: Handler | undefined,
  end: Block,
): void {
  const cleanUp = code.handler;
  const unmatched = new Block();
  if (clause.type !== null) {
    expression(code, clause.type);
    code.emitAll(clause, Op.CHECK_EXC_MATCH);
    branch(code, unmatched, false, clause);
  }
  bind(code, clause);
  const failure = clause.name === null ? undefined : code.protect(clause, true);
  const leave = (location: Location, keepsTop: boolean): Location => {
    takeUnder(code, Op.POP_EXCEPT, keepsTop, location);
    unbind(code, clause.name, location);
    return location;
  };
  enclosed(code, { outerHandler, leave }, () => statements(code, clause.body));
  code.handler = outerHandler;
  leave(undefined, false);
  code.jump(end, undefined);
  code.handler = cleanUp;
  if (failure !== undefined) {
    code.place(failure.block);
    unbind(code, clause.name, undefined);
    code.emit(Op.RERAISE, 1, undefined);
  }
  code.place(unmatched);
}

/** The stack holds the original exception, a list of those to raise afterwards, and the part not yet matched. */
function starClauses(
  code: CodeBuilder,
  clauses: readonly ast.ExceptHandler[],
  outer: Handler | undefined,
  end: Block,
): void {
  const cleanUp = code.handler;
  const raisesAgain = new Block();
  code.emit(Op.BUILD_LIST, 0, clauses[0]);
  code.emit(Op.COPY, 2, clauses[0]);
  for (const clause of clauses) starClause(code, clause);
  code.emit(Op.LIST_APPEND, 1, undefined);
  code.emit(Op.CALL_INTRINSIC_2, Intrinsic2.PREP_RERAISE_STAR, undefined);
  code.emit(Op.COPY, 1, undefined);
  code.jump(raisesAgain, undefined, Op.POP_JUMP_IF_NOT_NONE);
  code.emitAll(undefined, Op.POP_TOP);
  code.handler = outer;
  code.emitAll(undefined, Op.POP_EXCEPT);
  code.jump(end, undefined);
  code.place(raisesAgain);
  takeUnder(code, Op.POP_EXCEPT, true, undefined);
  code.emit(Op.RERAISE, 0, undefined);
  code.handler = cleanUp;
}

function starClause(code: CodeBuilder, clause: ast.ExceptHandler): void {
  const cleanUp = code.handler;
  const [unmatched, done] = [new Block(), new Block()];
  expression(code, clause.type as ast.Expr);
  code.emitAll(clause, Op.CHECK_EG_MATCH);
  code.emit(Op.COPY, 1, clause);
  code.jump(unmatched, clause, Op.POP_JUMP_IF_NONE);
  bind(code, clause);
  const failure = code.protect(clause, true);
  statements(code, clause.body);
  code.handler = cleanUp;
  unbind(code, clause.name, undefined);
  code.jump(done, undefined);
  code.place(failure.block);
  unbind(code, clause.name, undefined);
  code.emit(Op.LIST_APPEND, 3, undefined);
  code.emitAll(undefined, Op.POP_TOP);
  code.jump(done, undefined);
  code.place(unmatched);
  code.emitAll(clause, Op.POP_TOP);
  code.place(done);
}

/** Inside the statement, the stack holds `__exit__` and its receiver. */
export function withStatement(code: CodeBuilder, node: ast.With | ast.AsyncWith, index: number): void {
  const { context_expr: manager, optional_vars: target } = node.items[index];
  const isAsync = node.kind === "AsyncWith";
  const outerHandler = code.handler;
  const end = new Block();
  expression(code, manager);
  code.emit(Op.COPY, 1, manager);
  code.emit(Op.LOAD_SPECIAL, isAsync ? Special.AEXIT : Special.EXIT, manager);
  code.emit(Op.SWAP, 2, manager);
  code.emit(Op.SWAP, 3, manager);
  code.emit(Op.LOAD_SPECIAL, isAsync ? Special.AENTER : Special.ENTER, manager);
  code.emit(Op.CALL, 0, manager);
  if (isAsync) awaitTop(code, manager, 1);
  const failure = code.protect(manager, true, 1);
  const leave = (_: Location, keepsTop: boolean): Location => {
    for (const depth of keepsTop ? [3, 2] : []) code.emit(Op.SWAP, depth, manager);
    for (let count = 0; count < 3; count++) code.loadConstant(NONE, manager);
    code.emit(Op.CALL, 3, manager);
    if (isAsync) awaitTop(code, manager, 2);
    code.emitAll(manager, Op.POP_TOP);
    return undefined;
  };
  enclosed(code, { outerHandler, leave }, () => {
    if (target === null) code.emitAll(manager, Op.POP_TOP);
    else assign(code, target);
    if (index + 1 < node.items.length) withStatement(code, node, index + 1);
    else statements(code, node.body);
  });
  code.handler = outerHandler;
  leave(undefined, false);
  code.jump(end, manager);
  exitWithException(code, failure, manager, isAsync, end);
  code.place(end);
}

function exitWithException(code: CodeBuilder, failure: Handler, manager: Location, isAsync: boolean, end: Block): void {
  const outerHandler = code.handler;
  const suppressed = new Block();
  const cleanUp = beginHandling(code, failure, manager);
  code.emitAll(manager, Op.WITH_EXCEPT_START);
  if (isAsync) awaitTop(code, manager, 2);
  code.emitAll(undefined, Op.TO_BOOL);
  branch(code, suppressed, true, undefined);
  code.emit(Op.RERAISE, 2, undefined);
  code.place(suppressed);
  code.emitAll(undefined, Op.POP_TOP);
  code.handler = outerHandler;
  code.emitAll(undefined, Op.POP_EXCEPT, Op.POP_TOP, Op.POP_TOP, Op.POP_TOP);
  code.jump(end, undefined);
  placeCleanUp(code, cleanUp, outerHandler);
}
