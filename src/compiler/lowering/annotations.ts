/** Annotations, which are evaluated on demand by an `__annotate__` function (PEP 649 and PEP 749). */
import { type ast, type Scope, unparseExpression } from "../../syntax/index.ts";
import type { CodeObject } from "../code-object.ts";
import type { Emitter } from "../emitter.ts";
import { effect, type Operand } from "../operand.ts";
import { walkStatements } from "../statement-walk.ts";
import { assign } from "./assignment.ts";
import { expression } from "./expressions.ts";
import { firstLineOf, makeFunction } from "./functions.ts";
import { cellOf, loadName, peekSlot, storeName } from "./names.ts";

/** The set of the numbers of those annotated assignments that have run. */
const EXECUTED = "__conditional_annotations__";

const annotatedByCode = new WeakMap<CodeObject, Map<ast.AnnAssign, number>>();

/** Numbers the statements that annotate a plain name in a module or class body. */
function annotatedNames(code: CodeObject): Map<ast.AnnAssign, number> {
  const known = annotatedByCode.get(code);
  if (known) return known;
  const found = new Map<ast.AnnAssign, number>();
  walkStatements(code.definition.statements ?? [], (statement) => {
    if (statement.kind === "AnnAssign" && statement.simple) found.set(statement, found.size);
  });
  annotatedByCode.set(code, found);
  return found;
}

function executedSet(e: Emitter, owner: Scope, node: ast.Position): Operand {
  return owner.kind === "class" ? effect(`${cellOf(e, EXECUTED)}.value`) : loadName(e, EXECUTED, node);
}

export function beginAnnotations(e: Emitter, start: ast.Position): void {
  const { scope, unit } = e.code;
  if (unit.hasStringAnnotations) {
    if (annotatedNames(e.code).size > 0) e.out.emit(`${e.helperAt(start, "ensureAnnotations", "f.namespace")};`);
  } else if (scope.hasConditionalAnnotations) {
    const empty = effect(e.helper("newSet", "[]"));
    if (scope.kind === "class") e.out.emit(`${cellOf(e, EXECUTED)}.value=${empty.code};`);
    else storeName(e, EXECUTED, empty, start);
  }
}

export function annotatedAssignment(e: Emitter, node: ast.AnnAssign): void {
  const { scope, unit } = e.code;
  const { target } = node;
  if (node.value !== null) assign(e, target, expression(e, node.value));
  else evaluateTargetParts(e, target);
  if (scope.isFunctionLike || !node.simple) return;
  if (unit.hasStringAnnotations) {
    const name = e.text(scope.mangle((target as ast.Name).id));
    e.setItem(loadName(e, "__annotations__", node), name, annotation(e, node.annotation), node);
  } else if (scope.hasConditionalAnnotations) {
    const number = String(annotatedNames(e.code).get(node));
    e.out.emit(`${e.helperAt(node, "addToSet", executedSet(e, scope, node).code, number)};`);
  }
}

function evaluateTargetParts(e: Emitter, target: ast.Expr): void {
  if (target.kind === "Attribute" || target.kind === "Subscript") e.discard(expression(e, target.value));
  if (target.kind === "Subscript") e.discard(expression(e, target.slice));
}

/** An annotation, a bound or a default. `*Ts` stands for the one item that it unpacks to. */
export function typeExpression(e: Emitter, node: ast.Expr): Operand {
  if (node.kind !== "Starred") return expression(e, node);
  return effect(`${e.helperAt(node, "unpack", expression(e, node.value).code, "1")}[0]`);
}

function annotation(e: Emitter, node: ast.Expr): Operand {
  return e.code.unit.hasStringAnnotations ? e.text(unparseExpression(node)) : typeExpression(e, node);
}

/** A function that takes an annotation format, refuses those that it cannot serve, and evaluates something. */
export function evaluator(
  e: Emitter,
  scope: Scope,
  name: string,
  node: ast.Position,
  evaluate: (inner: Emitter) => Operand,
): Operand {
  return makeFunction(e, {
    scope,
    name,
    firstLine: node.lineno,
    write: (inner) => {
      inner.out.emit(`${inner.helperAt(node, "checkAnnotationFormat", peekSlot(inner, 0).code)};`);
      inner.returnValue(evaluate(inner));
    },
  });
}

function addAnnotation(e: Emitter, dict: Operand, name: string, node: ast.Expr): void {
  e.out.reusingTemporaries(() => e.out.emit(`${dict.code}.set(${e.text(name).code},${annotation(e, node).code});`));
}

/** Binds `name` to the `__annotate__` function of a module or class that has annotations. */
export function defineAnnotate(e: Emitter, name: string, start: ast.Position): void {
  const { scope, unit } = e.code;
  const annotated = annotatedNames(e.code);
  if (unit.hasStringAnnotations || annotated.size === 0 || scope.annotationScope === null) return;
  const annotate = evaluator(e, scope.annotationScope, "__annotate__", start, (inner) => {
    const dict = inner.hold(inner.construct("PyDict"));
    for (const [node, number] of annotated) {
      const add = (): void => addAnnotation(inner, dict, scope.mangle((node.target as ast.Name).id), node.annotation);
      if (!scope.hasConditionalAnnotations) add();
      else
        inner.out.block(`if(${inner.helperAt(node, "isIn", `${number}`, executedSet(inner, scope, node).code)})`, add);
    }
    return dict;
  });
  storeName(e, name, annotate, start);
}

export function functionAnnotations(e: Emitter, node: ast.FunctionDef | ast.AsyncFunctionDef): Operand | undefined {
  const { posonlyargs, args, vararg, kwonlyargs, kwarg } = node.args;
  const entries = [...args, ...posonlyargs, vararg, ...kwonlyargs, kwarg].flatMap((parameter): [string, ast.Expr][] =>
    parameter?.annotation ? [[e.scope.mangle(parameter.arg), parameter.annotation]] : [],
  );
  if (node.returns !== null) entries.push(["return", node.returns]);
  if (entries.length === 0) return undefined;
  const scope = e.code.unit.analysis.scopeOf(node, "annotations");
  return evaluator(e, scope, "__annotate__", { ...node, lineno: firstLineOf(node) }, (inner) => {
    const dict = inner.hold(inner.construct("PyDict"));
    for (const [name, value] of entries) addAnnotation(inner, dict, name, value);
    return dict;
  });
}
