import type {
  Await,
  Comprehension,
  ComprehensionExpr,
  Expr,
  Keyword,
  Name,
  NamedExpr,
  Position,
  Yield,
  YieldFrom,
} from "../ast.ts";
import {
  checkCallee,
  checkIdentityOperands,
  checkRepeatedKeywords,
  checkSubscript,
  checkUnpacking,
} from "../checks/expressions.ts";
import { describeExpression } from "../describe.ts";
import { failureAt } from "../errors.ts";
import { checkAssignable, type ScopeBuilder } from "./builder.ts";
import { visitLambda } from "./definitions.ts";
import {
  DEF_COMP_ITER,
  DEF_GLOBAL,
  DEF_LOCAL,
  DEF_NONLOCAL,
  DEF_PARAM,
  type Scope,
  type ScopeKind,
  USE,
} from "./scope.ts";

const COMPREHENSION_NAMES = { ListComp: "listcomp", SetComp: "setcomp", DictComp: "dictcomp", GeneratorExp: "genexpr" };

/** The scopes in which a comprehension may not assign with `:=`. */
const WALRUS_BARRIERS: Partial<Record<ScopeKind, string>> = {
  class: "in a class body",
  typeParams: "within the definition of a generic",
  typeAlias: "in a type alias",
  typeVariable: "in a TypeVar bound",
};

export function visitAll(b: ScopeBuilder, nodes: (Expr | null)[]): void {
  for (let index = 0; index < nodes.length; index++) visit(b, nodes[index]);
}

/** Visits an expression in a place where it may be starred. */
export function visitUnpackable(b: ScopeBuilder, node: Expr | null): void {
  visit(b, node?.kind === "Starred" ? node.value : node);
}

function visitElements(b: ScopeBuilder, nodes: Expr[]): void {
  for (let index = 0; index < nodes.length; index++) visitUnpackable(b, nodes[index]);
}

export function visitArguments(b: ScopeBuilder, args: Expr[], keywords: Keyword[]): void {
  if (keywords.length > 1) checkRepeatedKeywords(b.findings, keywords);
  visitElements(b, args);
  for (let index = 0; index < keywords.length; index++) {
    checkAssignable(keywords[index].arg, "Store", keywords[index]);
    visit(b, keywords[index].value);
  }
}

export function visit(b: ScopeBuilder, node: Expr | null): void {
  if (node === null) return;
  switch (node.kind) {
    case "Name":
      visitName(b, node);
      break;
    case "Constant":
      break;
    case "Attribute":
      checkAssignable(node.attr, node.ctx, node);
      visit(b, node.value);
      break;
    case "Call":
      checkCallee(b.findings, node.func);
      visit(b, node.func);
      visitArguments(b, node.args, node.keywords);
      break;
    case "Compare":
      checkIdentityOperands(b.findings, node);
      visit(b, node.left);
      visitAll(b, node.comparators);
      break;
    case "BinOp":
      visit(b, node.left);
      visit(b, node.right);
      break;
    case "Subscript":
      if (node.ctx === "Load") checkSubscript(b.findings, node);
      visit(b, node.value);
      visit(b, node.slice);
      break;
    case "Tuple":
    case "List":
      if (node.ctx === "Store") checkUnpacking(b.findings, node);
      visitElements(b, node.elts);
      break;
    case "UnaryOp":
      visit(b, node.operand);
      break;
    case "BoolOp":
    case "JoinedStr":
    case "TemplateStr":
      visitAll(b, node.values);
      break;
    case "FormattedValue":
    case "Interpolation":
      visitAll(b, [node.value, node.format_spec]);
      break;
    case "Slice":
      visitAll(b, [node.lower, node.upper, node.step]);
      break;
    case "IfExp":
      visitAll(b, [node.test, node.body, node.orelse]);
      break;
    case "Dict":
      visitAll(b, node.keys);
      visitAll(b, node.values);
      break;
    case "Set":
      visitElements(b, node.elts);
      break;
    case "Starred":
      b.findings.error(
        node,
        node.ctx === "Store"
          ? "starred assignment target must be in a list or tuple"
          : "can't use starred expression here",
      );
      visit(b, node.value);
      break;
    case "Lambda":
      visitLambda(b, node);
      break;
    case "NamedExpr":
      visitNamedExpr(b, node);
      break;
    case "Yield":
    case "YieldFrom":
      visitYield(b, node);
      break;
    case "Await":
      visitAwait(b, node);
      break;
    default:
      visitComprehension(b, node);
  }
}

function visitName(b: ScopeBuilder, node: Name): void {
  if (b.place.inUnevaluatedAnnotation) return;
  if (node.ctx !== "Load") {
    checkAssignable(node.id, node.ctx, node);
    b.define(node.id, DEF_LOCAL, node);
    return;
  }
  b.define(node.id, USE, node);
  if (node.id === "super" && b.scope.isFunctionLike) b.define("__class__", USE, node);
}

function checkUnrestricted(b: ScopeBuilder, what: string, where: Position): void {
  const { restriction } = b.place;
  if (restriction !== null) throw failureAt(where, `${what} cannot be used within ${restriction}`);
}

function visitYield(b: ScopeBuilder, node: Yield | YieldFrom): void {
  const { scope } = b;
  checkUnrestricted(b, "yield expression", node);
  if (!scope.isFunctionLike)
    b.findings.error(node, `'${node.kind === "Yield" ? "yield" : "yield from"}' outside function`);
  else if (node.kind === "YieldFrom" && b.inAsyncDef) b.findings.error(node, "'yield from' inside async function");
  visit(b, node.value);
  scope.isGenerator = true;
  if (scope.kind === "comprehension") throw failureAt(node, `'yield' inside ${describeExpression(scope.node as Expr)}`);
}

function mayAwait(b: ScopeBuilder): boolean {
  return b.inAsyncDef || b.scope.kind === "comprehension" || b.allowsTopLevelAwait;
}

function visitAwait(b: ScopeBuilder, node: Await): void {
  checkUnrestricted(b, "await expression", node);
  if (!mayAwait(b)) throw failureAt(node, `'await' outside ${b.scope.isFunctionLike ? "async " : ""}function`);
  visit(b, node.value);
  b.scope.isCoroutine = true;
}

function visitNamedExpr(b: ScopeBuilder, node: NamedExpr): void {
  checkUnrestricted(b, "named expression", node);
  if (b.place.inIterable) {
    throw failureAt(node, "assignment expression cannot be used in a comprehension iterable expression");
  }
  if (b.scope.kind === "comprehension" && node.target.kind === "Name") bindOutsideComprehension(b, node.target);
  visit(b, node.value);
  visit(b, node.target);
}

/** In a comprehension, `:=` assigns to a variable of the enclosing function or module. */
function bindOutsideComprehension(b: ScopeBuilder, target: Name): void {
  const { id } = target;
  let owner: Scope = b.scope;
  while (owner.parent !== null && (owner.kind === "comprehension" || owner.kind === "annotations")) {
    const flags = b.flagsOf(id, owner);
    if (flags & DEF_COMP_ITER && flags & DEF_LOCAL) {
      throw failureAt(target, `assignment expression cannot rebind comprehension iteration variable '${id}'`);
    }
    owner = owner.parent;
  }
  const barrier = WALRUS_BARRIERS[owner.kind];
  if (barrier !== undefined)
    throw failureAt(target, `assignment expression within a comprehension cannot be used ${barrier}`);
  const isModule = owner.kind === "module";
  b.declare(id, isModule || b.flagsOf(id, owner) & DEF_GLOBAL ? DEF_GLOBAL : DEF_NONLOCAL, target);
  b.define(id, isModule ? DEF_GLOBAL : DEF_LOCAL, target, owner);
}

function visitComprehension(b: ScopeBuilder, node: ComprehensionExpr): void {
  const outer = b.scope;
  visitIterable(b, node.generators[0]);
  const scope = b.enter("comprehension", COMPREHENSION_NAMES[node.kind], node, "body");
  scope.isGenerator = node.kind === "GeneratorExp";
  scope.inlined = !scope.isGenerator && !outer.canSeeClassScope;
  b.define(".0", DEF_PARAM, node);
  for (const clause of node.generators) {
    b.place.inIterationTarget = true;
    visit(b, clause.target);
    b.place.inIterationTarget = false;
    if (clause !== node.generators[0]) visitIterable(b, clause);
    visitAll(b, clause.ifs);
    if (clause.is_async) scope.isCoroutine = true;
  }
  visitAll(b, node.kind === "DictComp" ? [node.value, node.key] : [node.elt]);
  b.leave();
  if (!scope.isCoroutine || scope.isGenerator) return;
  if (!mayAwait(b)) throw failureAt(node, "asynchronous comprehension outside of an asynchronous function");
  outer.isCoroutine = true;
}

function visitIterable(b: ScopeBuilder, clause: Comprehension): void {
  const { inIterable } = b.place;
  b.place.inIterable = true;
  visit(b, clause.iter);
  b.place.inIterable = inIterable;
}
