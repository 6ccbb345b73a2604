/**
 * Hints recognise common mistakes during the parser's second pass, and throw CPython's message for them.
 * One that finds nothing either returns or fails to match; callers that go on parsing run it through `lookAhead`.
 */

import type { Expr } from "../../ast.ts";
import { describeExpression } from "../../describe.ts";
import { atom } from "../atoms.ts";
import { bitwiseOr, conditional, disjunction, expression, inversion, starExpressions } from "../expressions.ts";
import { parameters } from "../parameters.ts";
import type { Parser } from "../parser.ts";
import { simpleStatement } from "../simple-statements.ts";

const SOFT_KEYWORDS = ["_", "case", "match", "type"];

export const MAYBE_COMPARISON = "invalid syntax. Maybe you meant '==' or ':=' instead of '='?";

export function hintExpression(p: Parser): void {
  if (p.at("STRING")) p.lookAhead(hintUnescapedQuotes);
  p.lookAhead(hintMissingComma);
  p.lookAhead(hintIncompleteConditional);
  if (p.atAny("pass", "break", "continue")) p.lookAhead(hintStatementBeforeIf);
  if (p.at("lambda")) p.lookAhead(hintLambdaInField);
  if (p.at("NAME")) p.lookAhead(hintPrintStatement);
}

function plainExpression(p: Parser): Expr {
  return p.withoutHints(conditional);
}

function isFormerStatement(name: string): boolean {
  return name === "print" || name === "exec";
}

/** `"say "hello" to them"` */
function hintUnescapedQuotes(p: Parser): void {
  p.advance();
  if (p.at("STRING")) return;
  const first = plainExpression(p);
  let last = first;
  while (!p.at("STRING")) last = plainExpression(p);
  p.rejectRange(first, last, "invalid syntax. Is this intended to be part of the string?");
}

/** `[a b]` */
function hintMissingComma(p: Parser): void {
  if (p.at("NAME") && (p.peek().type === "STRING" || SOFT_KEYWORDS.includes(p.token.text))) return;
  const first = disjunction(p);
  const second = plainExpression(p);
  if (p.previous.depth === 0 || (first.kind === "Name" && isFormerStatement(first.id))) return;
  p.rejectRange(first, second, "invalid syntax. Perhaps you forgot a comma?");
}

/** `a if b` and `a if b else pass` */
function hintIncompleteConditional(p: Parser): void {
  const body = disjunction(p);
  p.expect("if");
  const test = disjunction(p);
  if (!p.atAny("else", ":")) p.rejectRange(body, test, "expected 'else' after 'if' expression");
  p.expect("else");
  if (p.attempt(expression) === null) p.rejectAt(p.token, "expected expression after 'else', but statement is given");
}

/** `pass if a else b` */
function hintStatementBeforeIf(p: Parser): void {
  const keyword = p.advance();
  p.expect("if");
  disjunction(p);
  p.expect("else");
  simpleStatement(p);
  p.rejectAt(keyword, "expected expression before 'if', but statement is given");
}

/** `f"{lambda x: x}"`, where the colon begins a format specifier. */
function hintLambdaInField(p: Parser): void {
  const keyword = p.advance();
  parameters(p, ":");
  const colon = p.advance();
  if (!p.atAny("FSTRING_MIDDLE", "TSTRING_MIDDLE")) return;
  const noun = p.at("FSTRING_MIDDLE") ? "f-string" : "t-string";
  p.rejectRange(keyword, colon, `${noun}: lambda expressions are not allowed without parentheses`);
}

/** `print "hello"` */
function hintPrintStatement(p: Parser): void {
  const name = p.advance();
  if (p.at("(")) return;
  const operand = starExpressions(p);
  if (!isFormerStatement(name.text)) return;
  p.rejectRange(name, operand, `Missing parentheses in call to '${name.text}'. Did you mean ${name.text}(...)?`);
}

export function hintNamedExpression(p: Parser): void {
  p.lookAhead(hintWalrusTarget);
  p.lookAhead(hintAssignmentAsCondition);
}

/** `(a.b := 1)` */
function hintWalrusTarget(p: Parser): void {
  const target = expression(p);
  p.expect(":=");
  expression(p);
  p.rejectAt(target, `cannot use assignment expressions with ${describeExpression(target)}`);
}

/** `if a = b:` */
function hintAssignmentAsCondition(p: Parser): void {
  const isName = p.at("NAME") && p.peek().type === "=";
  if (p.atAny("True", "False", "None") || startsWithSequence(p)) return;
  const target = bitwiseOr(p);
  p.expect("=");
  const value = bitwiseOr(p);
  if (p.atAny("=", ":=")) return;
  if (isName) p.rejectRange(target, value, MAYBE_COMPARISON);
  p.rejectAt(target, `cannot assign to ${describeExpression(target)} here. Maybe you meant '==' instead of '='?`);
}

function startsWithSequence(p: Parser): boolean {
  const first = p.atAny("(", "[") ? p.lookAhead(atom) : null;
  if (first === null || first.col_offset !== p.token.col_offset || first.lineno !== p.token.lineno) return false;
  return first.kind === "List" || first.kind === "Tuple" || first.kind === "GeneratorExp";
}

/** `a + not b` */
export function hintNotAfterOperator(p: Parser): void {
  if (!p.at("not")) return;
  const keyword = p.advance();
  p.rejectRange(keyword, inversion(p), "'not' after an operator must be parenthesized");
}

/** `f(*a=b)` */
export function hintStarredAssignment(p: Parser): void {
  const star = p.advance();
  expression(p);
  p.expect("=");
  p.rejectRange(star, expression(p), "cannot assign to iterable argument unpacking");
}
