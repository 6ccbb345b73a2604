/** Statements that fit on one line. */

import type { Alias, Expr, Stmt } from "../ast.ts";
import type { Token } from "../tokenizer/token.ts";
import { name } from "./atoms.ts";
import {
  assignedValue,
  BINARY_OPERATORS,
  expression,
  moreItems,
  primary,
  starExpressions,
  startsExpression,
} from "./expressions.ts";
import { hintImport, hintImportTarget } from "./hints/statements.ts";
import { hintAssignment, hintDeletion } from "./hints/targets.ts";
import { typeParameters } from "./parameters.ts";
import type { Parser } from "./parser.ts";
import { asSingleTarget, asTarget } from "./targets.ts";

/** Appends the statements of one line to `body`, and stops before its NEWLINE. */
export function simpleStatements(p: Parser, body: Stmt[]): Stmt[] {
  do body.push(simpleStatement(p));
  while (p.accept(";") && !p.at("NEWLINE"));
  return body;
}

export function simpleStatement(p: Parser): Stmt {
  const start = p.token;
  if (start.type === "NAME") {
    return start.text === "type" && p.peek().type === "NAME" ? typeAlias(p) : expressionStatement(p);
  }
  switch (start.type) {
    case "return":
      p.advance();
      return p.finish<Stmt>(start, { kind: "Return", value: startsExpression(p.token) ? starExpressions(p) : null });
    case "raise":
      return raiseStatement(p);
    case "import":
      return importStatement(p);
    case "from":
      return importFrom(p);
    case "pass":
      return keywordStatement(p, "Pass");
    case "break":
      return keywordStatement(p, "Break");
    case "continue":
      return keywordStatement(p, "Continue");
    case "del":
      return deleteStatement(p);
    case "assert":
      p.advance();
      return p.finish<Stmt>(start, { kind: "Assert", test: expression(p), msg: p.accept(",") ? expression(p) : null });
    case "global":
      return declaration(p, "Global");
    case "nonlocal":
      return declaration(p, "Nonlocal");
    default:
      return expressionStatement(p);
  }
}

function keywordStatement(p: Parser, kind: "Pass" | "Break" | "Continue"): Stmt {
  // The hints for expressions cover `pass if x else y`.
  if (p.diagnosing) p.lookAhead(expression);
  return p.finish<Stmt>(p.advance(), { kind });
}

function expressionStatement(p: Parser): Stmt {
  if (!p.diagnosing) return assignmentOrExpression(p);
  const statement = p.lookAhead(assignmentOrExpression);
  if (statement === null || statement.kind === "Expr") hintAssignment(p);
  return assignmentOrExpression(p);
}

function assignmentOrExpression(p: Parser): Stmt {
  const start = p.token;
  const first = assignedValue(p);
  const { type } = p.token;
  if (type === "=") return assignment(p, first, start);
  if (type === ":") return annotatedAssignment(p, first, start);
  if (type === "NEWLINE" || !atAugmentedAssignment(p)) return p.finish<Stmt>(start, { kind: "Expr", value: first });
  const target = asSingleTarget(p, first);
  const op = BINARY_OPERATORS.get(p.advance().text.slice(0, -1))?.op ?? "Pow";
  if (op === "MatMult") p.requireVersion(5, "The '@' operator is");
  return p.finish<Stmt>(start, { kind: "AugAssign", target, op, value: assignedValue(p) });
}

export function atAugmentedAssignment({ token: { type } }: Parser): boolean {
  return type === "**=" || (type.endsWith("=") && BINARY_OPERATORS.has(type.slice(0, -1)));
}

function assignment(p: Parser, first: Expr, start: Token): Stmt {
  const targets: Expr[] = [];
  let value = first;
  while (p.at("=")) {
    targets.push(asTarget(p, value, "Store"));
    p.advance();
    value = assignedValue(p);
  }
  return p.finish<Stmt>(start, { kind: "Assign", targets, value, type_comment: p.typeComment() });
}

function annotatedAssignment(p: Parser, first: Expr, start: Token): Stmt {
  const target = asSingleTarget(p, first);
  p.advance();
  const annotation = expression(p);
  const value = p.at("=") ? p.optionalPart(initialValue) : null;
  const simple = target.kind === "Name" && start.type === "NAME" ? 1 : 0;
  p.requireVersion(6, simple ? "Variable annotation syntax is" : "Variable annotations syntax is");
  return p.finish<Stmt>(start, { kind: "AnnAssign", target, annotation, value, simple });
}

function initialValue(p: Parser): Expr {
  p.advance();
  return assignedValue(p);
}

function typeAlias(p: Parser): Stmt {
  const start = p.advance();
  const target = name(p, "Store");
  const type_params = typeParameters(p);
  p.expect("=");
  const value = expression(p);
  p.requireVersion(12, "Type statement is");
  return p.finish<Stmt>(start, { kind: "TypeAlias", name: target, type_params, value });
}

function raiseStatement(p: Parser): Stmt {
  const start = p.advance();
  const exc = startsExpression(p.token) ? expression(p) : null;
  const cause = exc !== null && p.accept("from") ? expression(p) : null;
  return p.finish<Stmt>(start, { kind: "Raise", exc, cause });
}

function deleteStatement(p: Parser): Stmt {
  const start = p.advance();
  if (p.diagnosing) p.lookAhead(hintDeletion);
  const targets = moreItems(p, deletionTarget(p), deletionTarget);
  return p.finish<Stmt>(start, { kind: "Delete", targets });
}

function deletionTarget(p: Parser): Expr {
  return asTarget(p, primary(p), "Del");
}

function declaration(p: Parser, kind: "Global" | "Nonlocal"): Stmt {
  const start = p.advance();
  const names = [p.identifier()];
  while (p.accept(",")) names.push(p.identifier());
  return p.finish<Stmt>(start, { kind, names });
}

function importStatement(p: Parser): Stmt {
  if (p.diagnosing) p.lookAhead(hintImport);
  const start = p.advance();
  expectImportedNames(p);
  const names = [alias(p, true)];
  while (p.accept(",")) names.push(alias(p, true));
  return p.finish<Stmt>(start, { kind: "Import", names });
}

function expectImportedNames(p: Parser): void {
  if (p.diagnosing && p.at("NEWLINE")) p.rejectFrom(p.token, "Expected one or more names after 'import'");
}

function importFrom(p: Parser): Stmt {
  const start = p.advance();
  let level = 0;
  while (p.at(".") || p.at("...")) level += p.advance().text.length;
  const module = level > 0 && p.at("import") ? null : dottedName(p);
  p.expect("import");
  const names = importedNames(p);
  if (level === 0 && module === "__future__") p.barryAsFlufl ||= names.some((item) => item.name === "barry_as_FLUFL");
  return p.finish<Stmt>(start, { kind: "ImportFrom", module, names, level });
}

function importedNames(p: Parser): Alias[] {
  if (p.at("*")) return [p.finish<Alias>(p.advance(), { kind: "alias", name: "*", asname: null })];
  expectImportedNames(p);
  const parenthesized = p.accept("(");
  const names = [alias(p, false)];
  while (p.accept(",") && !(parenthesized && p.at(")"))) {
    if (p.diagnosing && p.at("NEWLINE")) p.rejectHere("trailing comma not allowed without surrounding parentheses");
    names.push(alias(p, false));
  }
  if (parenthesized) p.expect(")");
  return names;
}

function alias(p: Parser, dotted: boolean): Alias {
  const start = p.token;
  const imported = dotted ? dottedName(p) : p.identifier();
  let asname: string | null = null;
  if (p.accept("as")) {
    if (p.diagnosing) hintImportTarget(p);
    asname = p.identifier();
  }
  return p.finish<Alias>(start, { kind: "alias", name: imported, asname });
}

export function dottedName(p: Parser): string {
  let path = p.identifier();
  while (p.accept(".")) path += `.${p.identifier()}`;
  return path;
}
