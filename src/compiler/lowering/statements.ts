/** Statements. */
import type { ast } from "../../syntax/index.ts";
import type { Emitter } from "../emitter.ts";
import { docstringOf, textLiteral } from "../literals.ts";
import { effect, type Operand } from "../operand.ts";
import { annotatedAssignment } from "./annotations.ts";
import { assignStatement, augmentedAssignment, deleteTarget } from "./assignment.ts";
import { classDefinition } from "./classes.ts";
import { condition } from "./conditions.ts";
import { assertStatement, raiseStatement, tryStatement, withStatement } from "./exceptions.ts";
import { expression, optionalExpression } from "./expressions.ts";
import { firstLineOf, functionDefinition } from "./functions.ts";
import { forLoop, jump, whileLoop } from "./loops.ts";
import { storeName } from "./names.ts";
import { matchStatement } from "./patterns.ts";
import { typeAlias } from "./type-parameters.ts";

export function statements(e: Emitter, nodes: readonly ast.Stmt[]): void {
  for (const [index, node] of nodes.entries()) {
    e.out.statement(() => statement(e, node));
    if (letsGo(node) && (index + 1 === nodes.length || !letsGo(nodes[index + 1]))) e.dropDeadValues();
    // A temporary view that lingered would keep its owner from being resized.
    else if (!("body" in node) && e.code.tables.names.has("memoryview")) e.dropDeadValues();
  }
}

/** The ways in which a program says that it has finished with a variable's value. */
function letsGo(node: ast.Stmt): boolean {
  if (node.kind === "Try") return node.handlers.some(({ name }) => name !== null);
  if (node.kind !== "Assign") return node.kind === "Delete";
  return node.value.kind === "Constant" && node.value.value.type === "none" && node.targets[0].kind === "Name";
}

/** Those that do not begin by evaluating an expression, which would report its line. */
const SELF_REPORTING = new Set(["Pass", "Break", "Continue", "Try", "TryStar", "Delete"]);

function isFunctionDocstring({ code }: Emitter, node: ast.Stmt): boolean {
  return code.scope.isFunctionLike && node === code.definition.statements?.[0] && docstringOf([node]) !== undefined;
}

function statement(e: Emitter, node: ast.Stmt): void {
  if (node.kind === "Global" || node.kind === "Nonlocal" || isFunctionDocstring(e, node)) return;
  if ("decorator_list" in node) e.landing(firstLineOf(node), node.lineno);
  else e.landing(node.lineno, "body" in node || node.kind === "Match" ? node.lineno : node.end_lineno);
  if (SELF_REPORTING.has(node.kind)) e.reached(node);
  switch (node.kind) {
    case "Expr":
      return expressionStatement(e, node);
    case "Assign":
      return assignStatement(e, node);
    case "AugAssign":
      return augmentedAssignment(e, node);
    case "AnnAssign":
      return annotatedAssignment(e, node);
    case "Return":
      return e.returnValue(e.beforeLine(optionalExpression(e, node.value), node));
    case "If":
      return ifStatement(e, node);
    case "For":
    case "AsyncFor":
      return forLoop(e, node);
    case "While":
      return whileLoop(e, node);
    case "Break":
      return jump(e, "break");
    case "Continue":
      return jump(e, "continue");
    case "FunctionDef":
    case "AsyncFunctionDef":
      return functionDefinition(e, node);
    case "ClassDef":
      return classDefinition(e, node);
    case "TypeAlias":
      return typeAlias(e, node);
    case "Try":
    case "TryStar":
      return tryStatement(e, node);
    case "With":
    case "AsyncWith":
      return withStatement(e, node);
    case "Raise":
      return raiseStatement(e, node);
    case "Assert":
      return assertStatement(e, node);
    case "Match":
      return matchStatement(e, node);
    case "Import":
      return importStatement(e, node);
    case "ImportFrom":
      return importFromStatement(e, node);
    case "Delete":
      for (const target of node.targets) deleteTarget(e, target);
      return;
    case "Pass":
      return;
  }
}

function expressionStatement(e: Emitter, node: ast.ExprStatement): void {
  if (e.code.unit.tree.kind === "Interactive" && e.code.scope.kind === "module") {
    e.out.emit(`${e.helperAt(node, "display", expression(e, node.value).code)};`);
  } else if (node.value.kind === "Constant") {
    e.reached(node);
  } else {
    e.discard(e.beforeLine(expression(e, node.value), node));
  }
}

/** A chain of `elif` is written flat, so that its length does not become depth. */
function ifStatement(e: Emitter, node: ast.If): void {
  const isChain = (branch: ast.If): boolean => branch.orelse.length === 1 && branch.orelse[0].kind === "If";
  const branchBody = (body: readonly ast.Stmt[]): void => e.conditionally(() => statements(e, body));
  if (!isChain(node)) {
    e.out.block(`if(${condition(e, node.test)})`, () => branchBody(node.body));
    if (node.orelse.length > 0) e.out.block("else", () => branchBody(node.orelse));
    return;
  }
  const done = e.out.label();
  e.out.block(`${done}:`, () =>
    e.conditionally(() => {
      for (let branch = node; ; branch = branch.orelse[0] as ast.If) {
        if (branch !== node) e.landing(branch.lineno, branch.lineno);
        e.out.reusingTemporaries(() =>
          e.out.block(`if(${condition(e, branch.test)})`, () => {
            branchBody(branch.body);
            e.out.emit(`break ${done};`);
          }),
        );
        if (!isChain(branch)) return branchBody(branch.orelse);
      }
    }),
  );
}

function importModule(e: Emitter, node: ast.Position, name: string, fromList: Operand, level: number): Operand {
  const namespace = e.code.scope.isFunctionLike ? e.none.code : "f.namespace";
  e.name(name);
  return e.save(
    e.helperAt(node, "importName", e.text(name).code, "L.globals", namespace, fromList.code, String(level)),
  );
}

function importStatement(e: Emitter, node: ast.Import): void {
  for (const { name, asname } of node.names) {
    const [head, ...rest] = name.split(".");
    let module = importModule(e, node, e.scope.mangle(name), e.none, 0);
    if (asname !== null) {
      for (const part of rest) module = effect(e.helperAt(node, "importFrom", module.code, e.name(part)));
    }
    storeName(e, asname ?? head, module, node);
  }
}

function importFromStatement(e: Emitter, node: ast.ImportFrom): void {
  const fromList = e.literal({ type: "tuple", items: node.names.map(({ name }) => textLiteral(name)) });
  const module = importModule(e, node, e.scope.mangle(node.module ?? ""), fromList, node.level);
  for (const { name, asname } of node.names) {
    if (name === "*") e.out.emit(`${e.helperAt(node, "importStar", module.code, "f.namespace")};`);
    else
      storeName(
        e,
        asname ?? name,
        effect(e.helperAt(node, "importFrom", module.code, e.name(e.scope.mangle(name)))),
        node,
      );
  }
}
