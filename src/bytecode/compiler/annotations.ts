/** Annotations, which are evaluated on demand by an `__annotate__` function (PEP 649 and PEP 749). */
import { type ast, type Scope, unparseExpression } from "../../syntax/index.ts";
import { CommonConstant, FunctionAttribute, Op } from "../opcodes.ts";
import type { CodeBuilder } from "./builder.ts";
import { branch, emitComparison } from "./conditions.ts";
import { docstringOf, intConstant, textConstant } from "./constants.ts";
import { makeFunction } from "./definitions.ts";
import { assign, expression } from "./expressions.ts";
import { Block, type Location, type Variable } from "./flow-graph.ts";
import { useName } from "./names.ts";
import { statements } from "./statements.ts";

/** The set of the numbers of those annotated assignments that have run. */
const EXECUTED = "__conditional_annotations__";

/** Compiled annotations serve the formats up to this one; `annotationlib` derives the rest. */
const VALUE_WITH_FAKE_GLOBALS = 2;

/** The body of a module or class, with its docstring and its annotations. */
export function annotatedBody(code: CodeBuilder, body: readonly ast.Stmt[], start: Location): void {
  const { kind, hasConditionalAnnotations, annotationScope } = code.ownScope;
  // A module that is still being imported already has the annotations of the statements that have run.
  const atStart = kind === "module" ? code.reserve() : undefined;
  if (hasConditionalAnnotations && !code.hasStringAnnotations) {
    code.emit(Op.BUILD_SET, 0, start);
    useExecuted(code, "Store", start);
  }
  if (annotationScope !== null && code.hasStringAnnotations) code.emitAll(start, Op.SETUP_ANNOTATIONS);
  const doc = code.compilation.isInteractive && kind === "module" ? undefined : docstringOf(body);
  if (doc !== undefined && code.optimize < 2) {
    code.loadConstant(doc, (body[0] as ast.ExprStatement).value);
    useName(code, "__doc__", "Store", undefined);
  }
  statements(code, doc === undefined ? body : body.slice(1));
  if (annotationScope === null || code.annotations.length === 0) return;
  if (atStart === undefined) defineAnnotate(code, annotationScope, "__annotate_func__", start);
  else atStart(() => defineAnnotate(code, annotationScope, "__annotate__", start));
}

function useExecuted(code: CodeBuilder, context: "Load" | "Store", location: Location): void {
  const cell = code.ownScope.kind === "class" ? code.cells.get(EXECUTED) : code.freeVariables.get(EXECUTED);
  if (cell === undefined) useName(code, EXECUTED, context, location);
  else code.useVariable(context === "Load" ? Op.LOAD_DEREF : Op.STORE_DEREF, cell as Variable, location);
}

export function annotatedAssignment(code: CodeBuilder, node: ast.AnnAssign): void {
  const { target } = node;
  const { scope } = code;
  if (node.value === null) {
    evaluateTargetParts(code, target);
  } else {
    expression(code, node.value);
    assign(code, target);
  }
  if (scope.isFunctionLike || !node.simple) return;
  if (code.hasStringAnnotations) {
    annotation(code, node.annotation);
    useName(code, "__annotations__", "Load", node);
    code.loadConstant(textConstant(scope.mangle((target as ast.Name).id)), node);
    code.emitAll(node, Op.STORE_SUBSCR);
    return;
  }
  const number = scope.kind === "module" || code.conditionalDepth > 0 ? code.annotations.length : undefined;
  code.annotations.push({ node, number });
  if (number === undefined) return;
  useExecuted(code, "Load", node);
  code.loadConstant(intConstant(number), node);
  code.emit(Op.SET_ADD, 1, node);
  code.emitAll(node, Op.POP_TOP);
}

function evaluateTargetParts(code: CodeBuilder, target: ast.Expr): void {
  if (target.kind !== "Attribute" && target.kind !== "Subscript") return;
  for (const part of target.kind === "Attribute" ? [target.value] : [target.value, target.slice]) {
    expression(code, part);
    code.emitAll(part, Op.POP_TOP);
  }
}

/** An annotation, a bound or a default. `*Ts` stands for the one item that it unpacks to. */
export function typeExpression(code: CodeBuilder, node: ast.Expr): void {
  expression(code, node.kind === "Starred" ? node.value : node);
  if (node.kind === "Starred") code.emit(Op.UNPACK_SEQUENCE, 1, node);
}

function annotation(code: CodeBuilder, node: ast.Expr): void {
  if (code.hasStringAnnotations) code.loadConstant(textConstant(unparseExpression(node)), node);
  else typeExpression(code, node);
}

/** A function that takes an annotation format, refuses those that it cannot serve, and evaluates something. */
export function evaluator(
  code: CodeBuilder,
  definition: { scope: Scope; name: string; location: Location; attributes?: number },
  evaluate: (inner: CodeBuilder) => void,
): void {
  const { location } = definition;
  makeFunction(code, { ...definition, firstLine: location?.lineno ?? code.firstLine }, (inner) => {
    const served = new Block();
    inner.counts = { positionalCount: 1, positionalOnlyCount: 1, keywordOnlyCount: 0 };
    inner.useVariable(Op.LOAD_FAST, inner.local(".format"), location);
    inner.loadConstant(intConstant(VALUE_WITH_FAKE_GLOBALS), location);
    emitComparison(inner, "Gt", false, location);
    branch(inner, served, false, location);
    inner.emit(Op.LOAD_COMMON_CONSTANT, CommonConstant.NOT_IMPLEMENTED_ERROR, location);
    inner.emit(Op.RAISE_VARARGS, 1, location);
    inner.place(served);
    evaluate(inner);
    inner.emitAll(location, Op.RETURN_VALUE);
  });
}

function defineAnnotate(code: CodeBuilder, scope: Scope, storedName: string, location: Location): void {
  evaluator(code, { scope, name: "__annotate__", location }, (inner) => {
    inner.emit(Op.BUILD_MAP, 0, location);
    for (const { node, number } of code.annotations) {
      const skipped = new Block();
      if (number !== undefined) {
        inner.loadConstant(intConstant(number), node);
        useExecuted(inner, "Load", node);
        emitComparison(inner, "In", true, node);
        branch(inner, skipped, false, node);
      }
      typeExpression(inner, node.annotation);
      inner.emit(Op.COPY, 2, node);
      inner.loadConstant(textConstant(code.scope.mangle((node.target as ast.Name).id)), node);
      inner.emitAll(location, Op.STORE_SUBSCR);
      inner.place(skipped);
    }
  });
  useName(code, storedName, "Store", location);
}

/** Gives the `FunctionAttribute` that it has left on the stack, if any. */
export function functionAnnotations(code: CodeBuilder, node: ast.FunctionDef | ast.AsyncFunctionDef): number {
  const { posonlyargs, args, vararg, kwonlyargs, kwarg } = node.args;
  const entries = [...args, ...posonlyargs, vararg, ...kwonlyargs, kwarg].flatMap((parameter): [string, ast.Expr][] =>
    parameter?.annotation ? [[code.scope.mangle(parameter.arg), parameter.annotation]] : [],
  );
  if (node.returns !== null) entries.push(["return", node.returns]);
  if (entries.length === 0) return 0;
  const scope = code.compilation.analysis.scopeOf(node, "annotations");
  evaluator(code, { scope, name: "__annotate__", location: node }, (inner) => {
    for (const [name, value] of entries) {
      inner.loadConstant(textConstant(name), node);
      annotation(inner, value);
    }
    inner.emit(Op.BUILD_MAP, entries.length, node);
  });
  return FunctionAttribute.ANNOTATE;
}
