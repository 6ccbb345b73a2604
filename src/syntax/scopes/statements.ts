import type {
  Alias,
  AnnAssign,
  AsyncFor,
  AsyncWith,
  For,
  Global,
  If,
  Match,
  Nonlocal,
  Pattern,
  Stmt,
  Try,
  TryStar,
  While,
  With,
} from "../ast.ts";
import { checkAssertion } from "../checks/expressions.ts";
import { checkCases } from "../checks/patterns.ts";
import { checkHandlerOrder, checkJump } from "../checks/statements.ts";
import { failureAt } from "../errors.ts";
import { type ControlBlock, checkAssignable, type ScopeBuilder } from "./builder.ts";
import { visitClass, visitFunction, visitTypeAlias, visitVariableAnnotation } from "./definitions.ts";
import { visit, visitAll } from "./expressions.ts";
import { isFutureImport } from "./future.ts";
import { DEF_ANNOT, DEF_GLOBAL, DEF_IMPORT, DEF_LOCAL, DEF_NONLOCAL, DEF_PARAM, USE } from "./scope.ts";

export function visitBlock(b: ScopeBuilder, body: Stmt[]): void {
  for (let index = 0; index < body.length; index++) visitStatement(b, body[index]);
}

function visitControlBlock(b: ScopeBuilder, kind: ControlBlock, body: Stmt[]): void {
  b.place.blocks.push(kind);
  visitBlock(b, body);
  b.place.blocks.pop();
}

function visitStatement(b: ScopeBuilder, node: Stmt): void {
  switch (node.kind) {
    case "Assign":
      visitAll(b, node.targets);
      visit(b, node.value);
      break;
    case "Expr":
      visit(b, node.value);
      break;
    case "Return":
      if (node.value !== null) b.place.valueReturn ??= node;
      checkJump(b.findings, node, b.place);
      visit(b, node.value);
      break;
    case "FunctionDef":
    case "AsyncFunctionDef":
      visitFunction(b, node);
      break;
    case "Raise":
      visit(b, node.exc);
      visit(b, node.cause);
      break;
    case "AugAssign":
      visit(b, node.target);
      visit(b, node.value);
      break;
    case "Import":
    case "ImportFrom":
      for (const alias of node.names) visitAlias(b, alias);
      if (isFutureImport(node) && !b.futures.statements.includes(node)) {
        throw failureAt(node, "from __future__ imports must occur at the beginning of the file");
      }
      break;
    case "ClassDef":
      visitClass(b, node);
      break;
    case "Pass":
      break;
    case "Break":
    case "Continue":
      checkJump(b.findings, node, b.place);
      break;
    case "AnnAssign":
      visitAnnotatedAssignment(b, node);
      break;
    case "Assert":
      checkAssertion(b.findings, node);
      visitAll(b, [node.test, node.msg]);
      break;
    case "Delete":
      visitAll(b, node.targets);
      break;
    case "Global":
    case "Nonlocal":
      for (const name of node.names) visitDeclaration(b, node, name);
      break;
    case "TypeAlias":
      visitTypeAlias(b, node);
      break;
    default: {
      const { inConditional } = b.place;
      b.place.inConditional = true;
      visitCompound(b, node);
      b.place.inConditional = inConditional;
    }
  }
}

function visitCompound(
  b: ScopeBuilder,
  node: If | For | AsyncFor | While | With | AsyncWith | Try | TryStar | Match,
): void {
  if (node.kind === "AsyncFor" || node.kind === "AsyncWith") {
    if (b.allowsTopLevelAwait) b.scope.isCoroutine = true;
    else if (!b.inAsyncDef)
      throw failureAt(node, `'async ${node.kind === "AsyncFor" ? "for" : "with"}' outside async function`);
  }
  switch (node.kind) {
    case "If":
      visit(b, node.test);
      visitBlock(b, node.body);
      visitBlock(b, node.orelse);
      break;
    case "For":
    case "AsyncFor":
    case "While":
      visitAll(b, node.kind === "While" ? [node.test] : [node.target, node.iter]);
      visitControlBlock(b, "loop", node.body);
      visitBlock(b, node.orelse);
      break;
    case "With":
    case "AsyncWith":
      for (const item of node.items) visitAll(b, [item.context_expr, item.optional_vars]);
      visitBlock(b, node.body);
      break;
    case "Match":
      visitMatch(b, node);
      break;
    default:
      visitTry(b, node);
  }
}

function visitTry(b: ScopeBuilder, node: Try | TryStar): void {
  visitBlock(b, node.body);
  checkHandlerOrder(b.findings, node.handlers);
  for (const handler of node.handlers) {
    visit(b, handler.type);
    if (handler.name !== null) b.define(handler.name, DEF_LOCAL, handler);
    if (node.kind === "TryStar") visitControlBlock(b, "except*", handler.body);
    else visitBlock(b, handler.body);
  }
  visitBlock(b, node.orelse);
  visitControlBlock(b, "finally", node.finalbody);
}

function visitMatch(b: ScopeBuilder, node: Match): void {
  visit(b, node.subject);
  checkCases(b.findings, node.cases);
  for (const { pattern, guard, body } of node.cases) {
    visitPattern(b, pattern);
    visit(b, guard);
    visitBlock(b, body);
  }
}

function visitPattern(b: ScopeBuilder, node: Pattern): void {
  if (node.kind === "MatchValue") visit(b, node.value);
  if (node.kind === "MatchMapping") visitAll(b, node.keys);
  if (node.kind === "MatchClass") visit(b, node.cls);
  if (node.kind === "MatchAs" && node.pattern !== null) visitPattern(b, node.pattern);
  for (const child of "patterns" in node ? node.patterns : []) visitPattern(b, child);
  if (node.kind === "MatchClass") {
    node.kwd_patterns.forEach((child, index) => {
      checkAssignable(node.kwd_attrs[index], "Store", child);
      visitPattern(b, child);
    });
  }
  const captured = node.kind === "MatchMapping" ? node.rest : "name" in node ? node.name : null;
  if (captured !== null) b.define(captured, DEF_LOCAL, node);
}

function visitAlias(b: ScopeBuilder, alias: Alias): void {
  if (alias.name !== "*") b.define((alias.asname ?? alias.name).split(".")[0], DEF_IMPORT, alias);
  else if (b.scope.kind !== "module") throw failureAt(alias, "import * only allowed at module level");
}

function visitAnnotatedAssignment(b: ScopeBuilder, node: AnnAssign): void {
  const { target } = node;
  if (target.kind !== "Name") {
    visit(b, target);
  } else if (node.simple) {
    const declared = b.flagsOf(target.id) & (DEF_GLOBAL | DEF_NONLOCAL);
    if (declared && b.scope.kind !== "module") {
      throw failureAt(node, `annotated name '${target.id}' can't be ${declared & DEF_GLOBAL ? "global" : "nonlocal"}`);
    }
    b.define(target.id, DEF_ANNOT | DEF_LOCAL, target);
  } else if (node.value !== null) {
    b.define(target.id, DEF_LOCAL, target);
  }
  visitVariableAnnotation(b, node);
  visit(b, node.value);
}

function visitDeclaration(b: ScopeBuilder, node: Global | Nonlocal, name: string): void {
  const keyword = node.kind.toLowerCase();
  const flags = b.flagsOf(name);
  if (flags & DEF_PARAM) throw failureAt(node, `name '${name}' is parameter and ${keyword}`);
  if (flags & USE) throw failureAt(node, `name '${name}' is used prior to ${keyword} declaration`);
  if (flags & DEF_ANNOT) throw failureAt(node, `annotated name '${name}' can't be ${keyword}`);
  if (flags & DEF_LOCAL) throw failureAt(node, `name '${name}' is assigned to before ${keyword} declaration`);
  b.declare(name, node.kind === "Global" ? DEF_GLOBAL : DEF_NONLOCAL, node);
}
