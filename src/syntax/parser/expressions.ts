/** Expressions from the loosest-binding forms down to attribute access, calls and subscripts. */

import type { BinaryOperator, CompareOperator, Expr, UnaryOperator } from "../ast.ts";
import type { Token, TokenType } from "../tokenizer/token.ts";
import { call } from "./arguments.ts";
import { atom, name } from "./atoms.ts";
import {
  hintExpression,
  hintNamedExpression,
  hintNotAfterOperator,
  hintStarredAssignment,
} from "./hints/expressions.ts";
import { parameters } from "./parameters.ts";
import type { Parser, Rule } from "./parser.ts";

// Binding powers.
const OR = 1;
const AND = 2;
const NOT = 3;
const COMPARISON = 4;
const BIT_OR = 5;
const SUM = 9;

export const BINARY_OPERATORS = new Map<string, { op: BinaryOperator; power: number }>([
  ["|", { op: "BitOr", power: BIT_OR }],
  ["^", { op: "BitXor", power: 6 }],
  ["&", { op: "BitAnd", power: 7 }],
  ["<<", { op: "LShift", power: 8 }],
  [">>", { op: "RShift", power: 8 }],
  ["+", { op: "Add", power: SUM }],
  ["-", { op: "Sub", power: SUM }],
  ["*", { op: "Mult", power: 10 }],
  ["/", { op: "Div", power: 10 }],
  ["//", { op: "FloorDiv", power: 10 }],
  ["%", { op: "Mod", power: 10 }],
  ["@", { op: "MatMult", power: 10 }],
]);

const COMPARISONS = new Map<TokenType, CompareOperator>([
  ["==", "Eq"],
  ["!=", "NotEq"],
  ["<", "Lt"],
  ["<=", "LtE"],
  [">", "Gt"],
  [">=", "GtE"],
  ["in", "In"],
  ["not", "NotIn"],
  ["is", "Is"],
]);

const EXPRESSION_STARTS = new Set<TokenType>([
  "NAME",
  "NUMBER",
  "STRING",
  "FSTRING_START",
  "TSTRING_START",
  "(",
  "[",
  "{",
  "-",
  "+",
  "~",
  "*",
  "...",
  "None",
  "True",
  "False",
  "not",
  "lambda",
  "await",
]);

export function startsExpression(token: Token): boolean {
  return EXPRESSION_STARTS.has(token.type);
}

/** Parses the rest of a list of items separated by commas, which may end with one. */
export function moreItems(p: Parser, first: Expr, item: Rule<Expr>): Expr[] {
  const items = [first];
  while (p.accept(",") && startsExpression(p.token)) {
    const next = p.optionalPart(item);
    if (next === null) break;
    items.push(next);
  }
  return items;
}

/** One item, or a tuple of them without parentheses. */
export function itemOrTuple(p: Parser, item: Rule<Expr>): Expr {
  const start = p.token;
  const first = item(p);
  if (p.token.type !== ",") return first;
  return p.finish<Expr>(start, { kind: "Tuple", elts: moreItems(p, first, item), ctx: "Load" });
}

export function expressions(p: Parser): Expr {
  return itemOrTuple(p, expression);
}

export function starExpressions(p: Parser): Expr {
  return itemOrTuple(p, starExpression);
}

/** What may stand on the right of an assignment. */
export function assignedValue(p: Parser): Expr {
  return p.token.type === "yield" ? yieldExpression(p) : itemOrTuple(p, starExpression);
}

export function starExpression(p: Parser): Expr {
  return p.token.type === "*" ? starred(p, bitwiseOr) : expression(p);
}

export function starNamedExpression(p: Parser): Expr {
  return p.token.type === "*" ? starred(p, bitwiseOr) : namedExpression(p);
}

export function starred(p: Parser, operand: Rule<Expr>): Expr {
  const start = p.expect("*");
  return p.finish<Expr>(start, { kind: "Starred", value: operand(p), ctx: "Load" });
}

/** In calls and subscripts a star applies to any expression. */
export function starredArgument(p: Parser): Expr {
  if (!p.diagnosing) return starred(p, expression);
  p.lookAhead(hintStarredAssignment);
  return p.attempt(() => starred(p, expression)) ?? p.rejectHere("Invalid star expression");
}

export function yieldExpression(p: Parser): Expr {
  const start = p.expect("yield");
  if (p.accept("from")) return p.finish<Expr>(start, { kind: "YieldFrom", value: expression(p) });
  const value = startsExpression(p.token) ? p.optionalPart(starExpressions) : null;
  return p.finish<Expr>(start, { kind: "Yield", value });
}

export function atAssignmentExpression(p: Parser): boolean {
  return p.token.type === "NAME" && p.peek().type === ":=";
}

export function assignmentExpression(p: Parser): Expr {
  const target = name(p, "Store");
  p.advance();
  const value = expression(p);
  p.requireVersion(8, "Assignment expressions are");
  return p.finish<Expr>(target, { kind: "NamedExpr", target, value });
}

export function namedExpression(p: Parser): Expr {
  if (atAssignmentExpression(p)) return assignmentExpression(p);
  if (p.diagnosing) hintNamedExpression(p);
  const value = expression(p);
  return p.token.type === ":=" ? p.fail() : value;
}

export function expression(p: Parser): Expr {
  return p.recovering ? p.remember(expressionWithHints) : conditional(p);
}

function expressionWithHints(p: Parser): Expr {
  if (p.diagnosing) hintExpression(p);
  return conditional(p);
}

export function conditional(p: Parser): Expr {
  const start = p.token;
  if (start.type === "lambda") return lambda(p);
  const body = operation(p, OR);
  return p.token.type === "if" ? (p.extend(conditionalTail, body, start) ?? body) : body;
}

function conditionalTail(p: Parser, body: Expr, start: Token): Expr {
  p.advance();
  const test = operation(p, OR);
  p.expect("else");
  return p.finish<Expr>(start, { kind: "IfExp", test, body, orelse: expression(p) });
}

function lambda(p: Parser): Expr {
  const start = p.advance();
  const args = parameters(p, ":");
  p.expect(":");
  return p.finish<Expr>(start, { kind: "Lambda", args, body: expression(p) });
}

export function disjunction(p: Parser): Expr {
  return operation(p, OR);
}

export function inversion(p: Parser): Expr {
  return operation(p, NOT);
}

export function bitwiseOr(p: Parser): Expr {
  return operation(p, BIT_OR);
}

/** Parses operands joined by operators that bind at least as tightly as `power`. */
function operation(p: Parser, power: number): Expr {
  const start = p.token;
  let left = start.type === "not" && power <= NOT ? unary(p, "Not", inversion) : factor(p);
  for (;;) {
    const { type } = p.token;
    if (type === "," || type === ")" || type === "NEWLINE") return left;
    let extended: Expr | null = null;
    if ((BINARY_OPERATORS.get(type)?.power ?? 0) >= power) extended = p.extend(binaryTail, left, start);
    else if (power <= COMPARISON && COMPARISONS.has(type)) extended = p.extend(comparisonTail, left, start);
    else if ((type === "and" && power <= AND) || (type === "or" && power <= OR))
      extended = p.extend(booleanTail, left, start);
    if (extended === null) return left;
    left = extended;
  }
}

function binaryTail(p: Parser, left: Expr, start: Token): Expr {
  const { op, power } = BINARY_OPERATORS.get(p.advance().type) ?? p.fail();
  if (p.diagnosing && power >= SUM) hintNotAfterOperator(p);
  const right = operation(p, power + 1);
  if (op === "MatMult") p.requireVersion(5, "The '@' operator is");
  return p.finish<Expr>(start, { kind: "BinOp", left, op, right });
}

function booleanTail(p: Parser, left: Expr, start: Token): Expr {
  const { type } = p.token;
  const values = [left];
  while (p.accept(type)) values.push(operation(p, type === "or" ? AND : NOT));
  return p.finish<Expr>(start, { kind: "BoolOp", op: type === "or" ? "Or" : "And", values });
}

function comparisonTail(p: Parser, left: Expr, start: Token): Expr {
  const ops: CompareOperator[] = [];
  const comparators: Expr[] = [];
  for (let op = COMPARISONS.get(p.token.type); op !== undefined; op = COMPARISONS.get(p.token.type)) {
    if (op === "NotEq") checkInequalitySpelling(p);
    p.advance();
    if (op === "NotIn") p.expect("in");
    ops.push(op === "Is" && p.accept("not") ? "IsNot" : op);
    comparators.push(operation(p, BIT_OR));
  }
  return p.finish<Expr>(start, { kind: "Compare", left, ops, comparators });
}

function checkInequalitySpelling(p: Parser): void {
  if (p.token.text === "<>") {
    if (!p.barryAsFlufl) p.fail();
  } else if (p.barryAsFlufl) {
    p.rejectHere("with Barry as BDFL, use '<>' instead of '!='");
  }
}

function unary(p: Parser, op: UnaryOperator, operand: Rule<Expr>): Expr {
  const start = p.advance();
  if (p.diagnosing && op !== "Not") hintNotAfterOperator(p);
  return p.finish<Expr>(start, { kind: "UnaryOp", op, operand: operand(p) });
}

function factor(p: Parser): Expr {
  const start = p.token;
  const { type } = start;
  if (type === "-") return unary(p, "USub", factor);
  if (type === "+") return unary(p, "UAdd", factor);
  if (type === "~") return unary(p, "Invert", factor);
  const base = type === "await" ? awaitExpression(p) : primary(p);
  return p.token.type === "**" ? (p.extend(powerTail, base, start) ?? base) : base;
}

function powerTail(p: Parser, left: Expr, start: Token): Expr {
  p.advance();
  return p.finish<Expr>(start, { kind: "BinOp", left, op: "Pow", right: factor(p) });
}

function awaitExpression(p: Parser): Expr {
  const start = p.advance();
  const value = primary(p);
  p.requireVersion(5, "Await expressions are");
  return p.finish<Expr>(start, { kind: "Await", value });
}

export function primary(p: Parser): Expr {
  return p.recovering ? p.remember(atomWithTrailers) : atomWithTrailers(p);
}

function atomWithTrailers(p: Parser): Expr {
  const start = p.token;
  let value = start.type === "NAME" ? name(p, "Load") : atom(p);
  for (;;) {
    const { type } = p.token;
    const trailer = type === "." ? attribute : type === "(" ? call : type === "[" ? subscript : null;
    const extended = trailer === null ? null : p.extend(trailer, value, start);
    if (extended === null) return value;
    value = extended;
  }
}

export function attribute(p: Parser, value: Expr, start: Token): Expr {
  p.advance();
  const { end_lineno, end_col_offset } = p.token;
  const { lineno, col_offset } = start;
  return {
    kind: "Attribute",
    value,
    attr: p.identifier(),
    ctx: "Load",
    lineno,
    col_offset,
    end_lineno,
    end_col_offset,
  };
}

function subscript(p: Parser, value: Expr, start: Token): Expr {
  p.advance();
  const sliceStart = p.token;
  let slice = sliceItem(p);
  if (p.at(",") || slice.kind === "Starred") {
    const elts = [slice];
    while (p.accept(",") && !p.at("]")) elts.push(sliceItem(p));
    slice = p.finish<Expr>(sliceStart, { kind: "Tuple", elts, ctx: "Load" });
  }
  p.expect("]");
  return p.finish<Expr>(start, { kind: "Subscript", value, slice, ctx: "Load" });
}

function sliceItem(p: Parser): Expr {
  const start = p.token;
  if (start.type === "*") return starredArgument(p);
  if (atAssignmentExpression(p)) return assignmentExpression(p);
  const lower = start.type === ":" ? null : namedExpression(p);
  if (lower !== null && !p.at(":")) return lower;
  p.advance();
  const upper = startsExpression(p.token) ? expression(p) : null;
  const step = p.accept(":") && startsExpression(p.token) ? expression(p) : null;
  return p.finish<Expr>(start, { kind: "Slice", lower, upper, step });
}
