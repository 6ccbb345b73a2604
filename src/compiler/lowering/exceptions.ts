/**
 * `try`, `with`, `raise` and `assert`.
 *
 * A frame knows the exception that it is handling. The catch sets that, and since handlers nest lexically, every
 * way out of one can name the value to go back to: `Emitter.handled`.
 */
import type { ast } from "../../syntax/index.ts";
import type { Emitter } from "../emitter.ts";
import { ABSENT, effect, fixed, type Operand } from "../operand.ts";
import { assign } from "./assignment.ts";
import { condition } from "./conditions.ts";
import { expression } from "./expressions.ts";
import { deleteName, storeName } from "./names.ts";
import { operands } from "./operands.ts";
import { statements } from "./statements.ts";
import { awaitValue } from "./suspension.ts";

export function restoreHandled(e: Emitter, handled: string): void {
  e.out.emit(`${e.helper("setHandled", e.depth, handled)};`);
}

function whileHandling(e: Emitter, error: string, write: () => void): void {
  const outer = e.handled;
  e.handled = error;
  e.conditionally(write);
  e.handled = outer;
}

function tryBlock(e: Emitter, write: () => void, catcher?: Emitter["catcher"]): void {
  e.code.hasHandlers = true;
  const { catcher: outer, isProtected } = e;
  e.catcher = catcher;
  e.isProtected = true;
  e.out.block("try", () => e.conditionally(write));
  e.catcher = outer;
  e.isProtected = isProtected;
}

function catchInto(e: Emitter, variable: string): string {
  return `${variable}=${e.helper("handle", "x", e.depth)};`;
}

function reraise(e: Emitter, error: string): string {
  return `throw ${e.helper("reraise", error, e.depth)};`;
}

export function tryStatement(e: Emitter, node: ast.Try | ast.TryStar): void {
  const guarded = (): void => {
    if (node.handlers.length === 0) statements(e, node.body);
    else tryExcept(e, node);
  };
  if (node.finalbody.length === 0) guarded();
  else tryFinally(e, guarded, node.finalbody);
}

/** The handlers follow the JavaScript `catch` rather than sit in it, so that a `raise` can reach them by a jump. */
function tryExcept(e: Emitter, node: ast.Try | ast.TryStar): void {
  const done = e.out.label();
  const catcher = { label: e.out.label(), error: e.out.temporary() };
  const { label, error } = catcher;
  e.out.block(`${done}:`, () => {
    e.out.block(`${label}:`, () => {
      tryBlock(e, () => statements(e, node.body), catcher);
      e.out.emit(`catch(x){${catchInto(e, error)}x=void 0;break ${label}}`);
      e.conditionally(() => statements(e, node.orelse));
      e.out.emit(`break ${done};`);
    });
    if (node.kind === "TryStar") starHandlers(e, node.handlers, error);
    else e.holding("except", [error], () => plainHandlers(e, node.handlers, error));
    restoreHandled(e, e.handled);
    e.out.emit(`${error}=void 0;`);
  });
}

function plainHandlers(e: Emitter, handlers: readonly ast.ExceptHandler[], error: string): void {
  const matched = e.out.label();
  e.out.block(`${matched}:`, () =>
    whileHandling(e, error, () => {
      for (const handler of handlers) {
        const { type } = handler;
        e.landing(handler.lineno, handler.lineno);
        e.reached(handler);
        const test = type === null ? "true" : e.helperAt(type, "matchesHandler", error, expression(e, type).code);
        e.out.block(`if(${test})`, () => {
          handlerBody(e, handler, fixed(error));
          e.out.emit(`break ${matched};`);
        });
      }
      e.out.emit(reraise(e, error));
    }),
  );
}

function handlerBody(e: Emitter, handler: ast.ExceptHandler, error: Operand): void {
  const { name } = handler;
  e.conditionally(() => {
    if (name === null) return statements(e, handler.body);
    storeName(e, name, error, handler);
    tryBlock(e, () => statements(e, handler.body));
    e.out.block("finally", () => {
      storeName(e, name, e.none, handler);
      e.unreported(() => deleteName(e, name, handler));
    });
  });
}

function starHandlers(e: Emitter, handlers: readonly ast.ExceptHandler[], error: string): void {
  const split = e.hold(e.construct("GroupSplit", error)).code;
  const part = e.out.temporary();
  for (const handler of handlers) {
    const type = handler.type as ast.Expr;
    whileHandling(e, error, () => e.out.emit(`${part}=${split}.take(${expression(e, type).code},${e.mark(handler)});`));
    e.out.block(`if(${part}!==void 0)`, () => {
      restoreHandled(e, part);
      const write = (): void => whileHandling(e, part, () => handlerBody(e, handler, fixed(part)));
      tryBlock(e, () => e.holding("exceptStar", [error, split, part], write));
      e.out.emit(`catch(x){${split}.raised.push(${e.helper("handle", "x", e.depth)})}`);
      restoreHandled(e, error);
    });
  }
  e.out.emit(`if((${part}=${split}.remainder())!==void 0){${reraise(e, part)}}`);
}

/** `error` is `null` only if the catch itself threw, as it does to let a termination past Python's clean-up. */
function tryFinally(e: Emitter, guarded: () => void, finalbody: readonly ast.Stmt[]): void {
  const error = e.setUp("void 0");
  tryBlock(e, guarded);
  e.out.emit(`catch(x){${error}=null;${catchInto(e, error)}}`);
  e.out.block("finally", () =>
    e.out.block(`if(${error}!==null)`, () => {
      const handled = e.setUp(`${error}??${e.handled}`);
      restoreHandled(e, handled);
      whileHandling(e, handled, () => e.jumpsWithin(() => statements(e, finalbody)));
      e.out.emit(`if(${error}!==void 0){${reraise(e, error)}}`);
    }),
  );
}

export function withStatement(e: Emitter, node: ast.With | ast.AsyncWith, index = 0): void {
  if (index === node.items.length) {
    statements(e, node.body);
    return;
  }
  const { context_expr: place, optional_vars: target } = node.items[index];
  const isAsync = node.kind === "AsyncWith";
  const settle = (call: string, role: "__aenter__" | "__aexit__"): Operand =>
    isAsync ? awaitValue(e, effect(call), place, role) : e.save(e.outcomeOf(call));
  const manager = e.save(e.helperAt(place, "contextOf", expression(e, place).code, String(isAsync))).code;
  const entered = settle(`${manager}.enter()`, "__aenter__");
  const error = e.setUp("void 0");
  tryBlock(e, () => {
    if (target !== null) assign(e, target, entered);
    e.out.emit(`${entered.code}=void 0;`);
    e.holding(isAsync ? "asyncWith" : "with", [manager], () => withStatement(e, node, index + 1));
  });
  e.out.block("catch(x)", () => {
    e.out.emit(`${error}=null;${catchInto(e, error)}`);
    const verdict = settle(`${manager}.exit(${error},${e.mark(place)})`, "__aexit__");
    e.out.emit(`if(!${e.helper("isTrue", verdict.code)})throw ${e.helper("reraiseFromOrigin", error, e.depth)};`);
    restoreHandled(e, e.handled);
  });
  e.out.block("finally", () =>
    e.out.block(`if(${error}===void 0)`, () => {
      restoreHandled(e, e.handled);
      settle(`${manager}.exit(void 0,${e.mark(place)})`, "__aexit__");
    }),
  );
  e.out.emit(`${manager}=${error}=void 0;`);
}

export function raiseStatement(e: Emitter, node: ast.Raise): void {
  if (node.exc === null) {
    e.out.emit(`throw ${e.helperAt(node, "raiseAgain")};`);
    return;
  }
  const [error, cause = ABSENT] = operands(e, node.cause === null ? [node.exc] : [node.exc, node.cause]);
  const raised = e.helperAt(node, "raise", error.code, cause.code);
  e.out.emit(e.raise(raised, node));
}

export function assertStatement(e: Emitter, node: ast.Assert): void {
  if (e.code.unit.optimize > 0) return;
  e.out.block(`if(!${condition(e, node.test)})`, () =>
    e.conditionally(() => {
      const message = node.msg === null ? ABSENT : expression(e, node.msg);
      e.out.emit(`throw ${e.helperAt(node.test, "assertionFailure", message.code)};`);
    }),
  );
}
