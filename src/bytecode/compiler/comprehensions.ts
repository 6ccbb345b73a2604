/** Comprehensions, which run in the frame around them where they can (PEP 709), and generator expressions. */
import { type ast, DEF_PARAM, type Scope } from "../../syntax/index.ts";
import { Op } from "../opcodes.ts";
import type { CodeBuilder } from "./builder.ts";
import { jumpIf } from "./conditions.ts";
import { makeFunction } from "./definitions.ts";
import { iterableOperand } from "./displays.ts";
import { assign, expression, expressions } from "./expressions.ts";
import { Block, type Location, type Variable } from "./flow-graph.ts";
import { awaitTop, delegate, yieldTop } from "./suspension.ts";

const BUILDERS = { ListComp: Op.BUILD_LIST, SetComp: Op.BUILD_SET, DictComp: Op.BUILD_MAP };

function iteratorOf(code: CodeBuilder, { iter, is_async }: ast.Comprehension): void {
  if (is_async) expression(code, iter);
  else iterableOperand(code, iter);
  code.emitAll(iter, is_async ? Op.GET_AITER : Op.GET_ITER);
}

export function comprehension(code: CodeBuilder, node: ast.ComprehensionExpr): void {
  const scope = code.compilation.analysis.scopeOf(node);
  if (scope.inlined) {
    iteratorOf(code, node.generators[0]);
    inline(code, node, scope);
    return;
  }
  makeFunction(code, { scope, name: `<${scope.name}>`, firstLine: node.lineno, location: node }, (inner) => {
    inner.counts.positionalCount = 1;
    if (node.kind !== "GeneratorExp") inner.emit(BUILDERS[node.kind], 0, node);
    inner.useVariable(Op.LOAD_FAST, inner.local(".0"), node);
    clause(inner, node, 0);
    if (node.kind !== "GeneratorExp") inner.emitAll(node, Op.RETURN_VALUE);
  });
  iteratorOf(code, node.generators[0]);
  code.emit(Op.CALL, 0, node);
  if (scope.isCoroutine && node.kind !== "GeneratorExp") awaitTop(code, node, 0);
}

/** The comprehension's variables share slots with the frame's, whose values wait on the stack meanwhile. */
function inline(code: CodeBuilder, node: ast.ComprehensionExpr, scope: Scope): void {
  const saved: Variable[] = [];
  scope.symbols.forEach(({ binding, flags }, name) => {
    if ((binding === "local" || binding === "cell") && !(flags & DEF_PARAM)) saved.push(code.local(name));
  });
  for (const variable of saved) {
    code.useVariable(Op.LOAD_FAST_AND_CLEAR, variable, node);
    if (code.cells.has(variable.name)) code.useVariable(Op.MAKE_CELL, variable, node);
  }
  const { handler: outerHandler, scope: outerScope } = code;
  if (saved.length > 0) code.emit(Op.SWAP, saved.length + 1, node);
  const failure = saved.length > 0 ? code.protect(node) : undefined;
  code.emit(BUILDERS[node.kind as keyof typeof BUILDERS], 0, node);
  code.emit(Op.SWAP, 2, node);
  code.scope = scope;
  clause(code, node, 0);
  code.scope = outerScope;
  code.handler = outerHandler;
  if (failure === undefined) return;
  const end = new Block();
  code.jump(end, undefined);
  code.place(failure.block);
  code.emit(Op.SWAP, 2, undefined);
  code.emitAll(undefined, Op.POP_TOP);
  restore(code, saved, node);
  code.emit(Op.RERAISE, 0, undefined);
  code.place(end);
  restore(code, saved, node);
}

function restore(code: CodeBuilder, saved: readonly Variable[], location: Location): void {
  code.emit(Op.SWAP, saved.length + 1, location);
  for (const variable of saved.toReversed()) code.useVariable(Op.STORE_FAST, variable, location).arg = 1;
}

/** The loop of one `for` clause, whose iterator is on the stack. */
function clause(code: CodeBuilder, node: ast.ComprehensionExpr, index: number): void {
  const { target, iter, ifs, is_async } = node.generators[index];
  const [skipped, exhausted] = [new Block(), new Block()];
  const outerHandler = code.handler;
  const again = code.place(new Block());
  const ending = is_async ? code.protect(node) : undefined;
  let received: Block | undefined;
  if (ending === undefined) {
    code.jump(exhausted, iter, Op.FOR_ITER);
  } else {
    code.emitAll(node, Op.GET_ANEXT);
    received = delegate(code, node, true);
    code.handler = outerHandler;
  }
  assign(code, target);
  for (const condition of ifs) jumpIf(code, condition, skipped, false);
  let location: Location = node.kind === "DictComp" ? node.key : node.elt;
  if (index + 1 === node.generators.length) {
    location = element(code, node);
  } else {
    iteratorOf(code, node.generators[index + 1]);
    clause(code, node, index + 1);
  }
  code.place(skipped);
  code.jump(again, location);
  code.place(ending?.block ?? exhausted);
  if (received === undefined) code.emitAll(undefined, Op.END_FOR, Op.POP_ITER);
  else code.jump(received, node, Op.END_ASYNC_FOR);
}

/** Gives the location of the element. */
function element(code: CodeBuilder, node: ast.ComprehensionExpr): Location {
  const depth = node.generators.length + 1;
  if (node.kind === "DictComp") {
    const { key, value } = node;
    const { end_lineno, end_col_offset } = value;
    const pair = { lineno: key.lineno, col_offset: key.col_offset, end_lineno, end_col_offset };
    expressions(code, [key, value]);
    code.emit(Op.MAP_ADD, depth, pair);
    return pair;
  }
  expression(code, node.elt);
  if (node.kind === "GeneratorExp") {
    yieldTop(code, node.elt);
    code.emitAll(node.elt, Op.POP_TOP);
  } else {
    code.emit(node.kind === "ListComp" ? Op.LIST_APPEND : Op.SET_ADD, depth, node.elt);
  }
  return node.elt;
}
