/** Statements that hold blocks. */

import type { ExceptHandler, Expr, MatchCase, Stmt, WithItem } from "../ast.ts";
import type { Token } from "../tokenizer/token.ts";
import { type ArgumentList, argumentList } from "./arguments.ts";
import {
  expression,
  expressions,
  itemOrTuple,
  namedExpression,
  starExpressions,
  starNamedExpression,
  startsExpression,
} from "./expressions.ts";
import { hintExceptClause, hintMixedHandlers } from "./hints/statements.ts";
import { hintLoopTarget, hintWithTarget } from "./hints/targets.ts";
import { parameters, typeParameters } from "./parameters.ts";
import type { Parser } from "./parser.ts";
import { casePattern } from "./patterns.ts";
import { simpleStatements } from "./simple-statements.ts";
import { target, targetList } from "./targets.ts";

export function statements(p: Parser, end: "DEDENT" | "ENDMARKER"): Stmt[] {
  const body: Stmt[] = [];
  while (p.token.type !== end) {
    const compound = compoundStatement(p);
    if (compound === null) {
      simpleStatements(p, body);
      p.expect("NEWLINE");
    } else {
      body.push(compound);
      if (p.recovering && compound.lineno >= (p.lastCompound?.lineno ?? 0)) p.lastCompound = compound;
    }
  }
  return body;
}

/** Returns null, having consumed nothing, when a simple statement comes next. */
export function compoundStatement(p: Parser): Stmt | null {
  const start = p.token;
  switch (start.type) {
    case "NAME":
      return start.text === "match" ? matchStatement(p) : null;
    case "if":
      return ifStatement(p);
    case "def":
      return functionDefinition(p, []);
    case "for":
      return forStatement(p);
    case "try":
      return tryStatement(p);
    case "with":
      return withStatement(p);
    case "class":
      return classDefinition(p, []);
    case "while":
      return whileStatement(p);
    case "@":
      return decorated(p);
    case "async":
      if (p.peek().type === "for") return forStatement(p);
      return p.peek().type === "with" ? withStatement(p) : functionDefinition(p, []);
    default:
      return null;
  }
}

function colon(p: Parser): void {
  if (p.diagnosing && p.at("NEWLINE")) p.rejectHere("expected ':'");
  p.expect(":");
}

/** `owner` describes the statement for error messages; by default its keyword does. */
function indent(p: Parser, keyword: Token, owner?: string): void {
  if (p.diagnosing && !p.at("INDENT")) {
    const after = owner ?? `'${keyword.text}' statement`;
    p.rejectHere(`expected an indented block after ${after} on line ${keyword.lineno}`, "IndentationError");
  }
  p.expect("INDENT");
}

export function block(p: Parser, keyword: Token, owner?: string): Stmt[] {
  if (!p.accept("NEWLINE")) {
    const line = simpleStatements(p, []);
    p.expect("NEWLINE");
    return line;
  }
  indent(p, keyword, owner);
  const body = statements(p, "DEDENT");
  p.advance();
  return body;
}

/** A clause that is only a keyword and a block. Returns an empty list when it is absent. */
function bareClause(p: Parser, type: "try" | "else" | "finally"): Stmt[] {
  if (!p.at(type)) return [];
  const keyword = p.advance();
  p.demand(":");
  const body = block(p, keyword);
  if (p.diagnosing && type === "else" && p.at("elif")) p.rejectHere("'elif' block follows an 'else' block");
  return body;
}

function ifStatement(p: Parser): Stmt {
  const start = p.advance();
  const test = namedExpression(p);
  colon(p);
  const body = block(p, start);
  const orelse = p.at("elif") ? [ifStatement(p)] : bareClause(p, "else");
  return p.finishBlock<Stmt>(start, { kind: "If", test, body, orelse });
}

function whileStatement(p: Parser): Stmt {
  const start = p.advance();
  const test = namedExpression(p);
  colon(p);
  return p.finishBlock<Stmt>(start, { kind: "While", test, body: block(p, start), orelse: bareClause(p, "else") });
}

function forStatement(p: Parser): Stmt {
  const start = p.token;
  const isAsync = p.accept("async");
  const keyword = p.advance();
  if (p.diagnosing) hintLoopTarget(p);
  const loopTarget = targetList(p);
  p.expect("in");
  const iter = starExpressions(p);
  colon(p);
  const type_comment = p.typeComment();
  const body = block(p, keyword);
  const orelse = bareClause(p, "else");
  if (isAsync) p.requireVersion(5, "Async for loops are");
  return p.finishBlock<Stmt>(start, {
    kind: isAsync ? "AsyncFor" : "For",
    target: loopTarget,
    iter,
    body,
    orelse,
    type_comment,
  });
}

function withStatement(p: Parser): Stmt {
  const start = p.token;
  const isAsync = p.accept("async");
  const keyword = p.advance();
  const items = (p.at("(") ? p.attempt(parenthesizedWithItems) : null) ?? withItems(p, false);
  colon(p);
  const type_comment = p.typeComment();
  const body = block(p, keyword);
  if (isAsync) p.requireVersion(5, "Async with statements are");
  return p.finishBlock<Stmt>(start, { kind: isAsync ? "AsyncWith" : "With", items, body, type_comment });
}

/** Returns null when the parentheses turn out to belong to the first item. */
function parenthesizedWithItems(p: Parser): WithItem[] | null {
  p.advance();
  const items = withItems(p, true);
  p.expect(")");
  return p.at(":") || p.at("NEWLINE") ? items : null;
}

function withItems(p: Parser, parenthesized: boolean): WithItem[] {
  const items: WithItem[] = [];
  do {
    const context_expr = expression(p);
    const isBound = p.accept("as");
    if (isBound && p.diagnosing) p.lookAhead(hintWithTarget);
    items.push({ kind: "withitem", context_expr, optional_vars: isBound ? target(p) : null });
  } while (p.accept(",") && !(parenthesized && p.at(")")));
  return items;
}

function tryStatement(p: Parser): Stmt {
  const start = p.token;
  const body = bareClause(p, "try");
  if (!p.at("except") && !p.at("finally")) {
    if (p.diagnosing) p.rejectHere("expected 'except' or 'finally' block");
    p.fail();
  }
  const isStar = p.at("except") && p.peek().type === "*";
  const handlers: ExceptHandler[] = [];
  while (p.at("except")) handlers.push(exceptClause(p, isStar));
  const orelse = bareClause(p, "else");
  const finalbody = bareClause(p, "finally");
  if (isStar) p.requireVersion(11, "Except* expressions are");
  return p.finishBlock<Stmt>(start, { kind: isStar ? "TryStar" : "Try", body, handlers, orelse, finalbody });
}

function exceptClause(p: Parser, isStar: boolean): ExceptHandler {
  if ((p.peek().type === "*") !== isStar) {
    if (p.diagnosing) hintMixedHandlers(p);
    p.fail();
  }
  const start = p.advance();
  if (isStar) p.advance();
  if (p.diagnosing) p.lookAhead(() => hintExceptClause(p, start, isStar));
  const typeStart = p.token;
  const type = !isStar && p.at(":") ? null : expressions(p);
  const isBareTuple =
    type?.kind === "Tuple" && p.tokens.slice(p.tokens.lastIndexOf(typeStart), p.index).some(isOuterComma);
  if (isBareTuple) p.requireVersion(14, "except expressions without parentheses are");
  const name = type !== null && !isBareTuple && p.accept("as") ? p.identifier() : null;
  p.expect(":");
  const body = block(p, start, isStar ? "'except*' statement" : undefined);
  return p.finishBlock<ExceptHandler>(start, { kind: "ExceptHandler", type, name, body });
}

function isOuterComma(token: Token): boolean {
  return token.type === "," && token.depth === 0;
}

function decorated(p: Parser): Stmt {
  const decorators: Expr[] = [];
  while (p.accept("@")) {
    decorators.push(namedExpression(p));
    p.expect("NEWLINE");
  }
  return p.at("class") ? classDefinition(p, decorators) : functionDefinition(p, decorators);
}

function functionDefinition(p: Parser, decorator_list: Expr[]): Stmt {
  const start = p.token;
  const isAsync = p.accept("async");
  const keyword = p.expect("def");
  const name = p.identifier();
  const type_params = p.optionalPart(typeParameters) ?? [];
  if (p.diagnosing) p.demand("(");
  else p.expect("(");
  const args = parameters(p, ")");
  p.advance();
  const returns = p.at("->") ? p.optionalPart(returnAnnotation) : null;
  if (p.diagnosing) p.demand(":");
  else p.expect(":");
  const type_comment = p.options.typeComments ? signatureComment(p) : null;
  const body = block(p, keyword, "function definition");
  if (isAsync) p.requireVersion(5, "Async functions are");
  const kind = isAsync ? "AsyncFunctionDef" : "FunctionDef";
  return p.finishBlock<Stmt>(start, { kind, name, args, body, decorator_list, returns, type_comment, type_params });
}

function returnAnnotation(p: Parser): Expr {
  p.advance();
  return expression(p);
}

/** A def's type comment stands after its colon, or alone on the next line. */
function signatureComment(p: Parser): string | null {
  const sameLine = p.typeComment();
  if (!p.at("NEWLINE") || p.peek().type !== "TYPE_COMMENT") return sameLine;
  p.advance();
  const nextLine = p.typeComment();
  if (sameLine !== null && p.peek().type === "INDENT") p.rejectHere("Cannot have two type comments on def");
  return sameLine === null ? nextLine : p.fail();
}

function classDefinition(p: Parser, decorator_list: Expr[]): Stmt {
  const start = p.advance();
  const name = p.identifier();
  const type_params = typeParameters(p);
  let list: ArgumentList = { args: [], keywords: [] };
  if (p.accept("(")) {
    list = argumentList(p);
    p.expect(")");
  }
  colon(p);
  const body = block(p, start, "class definition");
  return p.finishBlock<Stmt>(start, {
    kind: "ClassDef",
    name,
    bases: list.args,
    keywords: list.keywords,
    body,
    decorator_list,
    type_params,
  });
}

/** Returns null when `match` is an ordinary name here. */
function matchStatement(p: Parser): Stmt | null {
  const start = p.token;
  const subject = startsExpression(p.peek()) ? p.attempt(matchHeader) : null;
  if (subject === null) return null;
  indent(p, start);
  const cases = [caseClause(p)];
  while (!p.accept("DEDENT")) cases.push(caseClause(p));
  p.requireVersion(10, "Pattern matching is");
  return p.finishBlock<Stmt>(start, { kind: "Match", subject, cases });
}

function matchHeader(p: Parser): Expr {
  p.advance();
  const subject = itemOrTuple(p, starNamedExpression);
  if (subject.kind === "Starred") p.fail();
  colon(p);
  p.expect("NEWLINE");
  return subject;
}

function caseClause(p: Parser): MatchCase {
  if (!p.atSoftKeyword("case")) p.fail();
  const keyword = p.advance();
  const pattern = casePattern(p);
  const guard = p.accept("if") ? namedExpression(p) : null;
  colon(p);
  return { kind: "match_case", pattern, guard, body: block(p, keyword) };
}
