/** Names, constants, and everything written in brackets. */

import type { Comprehension, Constant, ConstantValue, Context, Expr, Name, Position } from "../ast.ts";
import type { Token } from "../tokenizer/token.ts";
import {
  atAssignmentExpression,
  bitwiseOr,
  disjunction,
  expression,
  moreItems,
  starNamedExpression,
  yieldExpression,
} from "./expressions.ts";
import { hintBraces, hintBrackets, hintDictKey, hintDictValue, hintParentheses } from "./hints/displays.ts";
import { hintComprehensionTarget } from "./hints/targets.ts";
import { numberValue } from "./literals.ts";
import type { Parser, Rule } from "./parser.ts";
import { strings } from "./strings.ts";
import { targetList } from "./targets.ts";

export function name(p: Parser, ctx: Context): Name {
  const { lineno, col_offset, end_lineno, end_col_offset } = p.token;
  return { kind: "Name", id: p.identifier(), ctx, lineno, col_offset, end_lineno, end_col_offset };
}

export function constant(value: ConstantValue, first: Position, last: Position = first): Constant {
  const { lineno, col_offset } = first;
  const { end_lineno, end_col_offset } = last;
  return { kind: "Constant", value, prefix: null, lineno, col_offset, end_lineno, end_col_offset };
}

export function atom(p: Parser): Expr {
  switch (p.token.type) {
    case "STRING":
    case "FSTRING_START":
    case "TSTRING_START":
      return strings(p);
    case "NUMBER":
      return constant(numberValue(p, p.token), p.advance());
    case "(":
      return display(p, parenthesized, hintParentheses);
    case "[":
      return display(p, listDisplay, hintBrackets);
    case "{":
      return display(p, braceDisplay, hintBraces);
    case "None":
      return constant({ type: "none" }, p.advance());
    case "True":
    case "False":
      return constant({ type: "bool", value: p.at("True") }, p.advance());
    case "...":
      return constant({ type: "ellipsis" }, p.advance());
    default:
      return p.fail();
  }
}

function display(p: Parser, rule: Rule<Expr>, hint: Rule<void>): Expr {
  if (!p.diagnosing) return rule(p);
  const node = p.attempt(rule);
  if (node === null) hint(p);
  return node ?? p.fail();
}

function parenthesized(p: Parser): Expr {
  const start = p.advance();
  if (p.accept(")")) return p.finish<Expr>(start, { kind: "Tuple", elts: [], ctx: "Load" });
  if (p.at("yield")) {
    const value = yieldExpression(p);
    p.expect(")");
    return value;
  }
  const first = starNamedExpression(p);
  if (p.at(",")) {
    const elts = moreItems(p, first, starNamedExpression);
    p.expect(")");
    return p.finish<Expr>(start, { kind: "Tuple", elts, ctx: "Load" });
  }
  if (first.kind === "Starred") p.fail();
  return p.accept(")") ? first : comprehension(p, "GeneratorExp", start, first, ")");
}

function listDisplay(p: Parser): Expr {
  const start = p.advance();
  if (p.accept("]")) return p.finish<Expr>(start, { kind: "List", elts: [], ctx: "Load" });
  const first = starNamedExpression(p);
  if (atForClause(p)) return comprehension(p, "ListComp", start, first, "]");
  const elts = moreItems(p, first, starNamedExpression);
  p.expect("]");
  return p.finish<Expr>(start, { kind: "List", elts, ctx: "Load" });
}

function braceDisplay(p: Parser): Expr {
  const start = p.advance();
  if (p.at("}") || p.at("**")) return dictItems(p, start, [], []);
  const mayBeKey = !p.at("*") && !atAssignmentExpression(p);
  const first = starNamedExpression(p);
  if (mayBeKey && p.at(":")) {
    const value = dictValue(p);
    if (!atForClause(p)) return dictItems(p, start, [first], [value]);
    const generators = forClauses(p);
    p.expect("}");
    return p.finish<Expr>(start, { kind: "DictComp", key: first, value, generators });
  }
  if (atForClause(p)) return comprehension(p, "SetComp", start, first, "}");
  const elts = moreItems(p, first, starNamedExpression);
  p.expect("}");
  return p.finish<Expr>(start, { kind: "Set", elts });
}

function dictItems(p: Parser, start: Token, keys: (Expr | null)[], values: Expr[]): Expr {
  while ((keys.length === 0 || p.accept(",")) && !p.at("}")) {
    if (p.diagnosing && !p.at("**")) p.lookAhead(hintDictKey);
    const key = p.accept("**") ? null : expression(p);
    keys.push(key);
    values.push(key === null ? bitwiseOr(p) : dictValue(p));
  }
  p.expect("}");
  return p.finish<Expr>(start, { kind: "Dict", keys, values });
}

function dictValue(p: Parser): Expr {
  p.expect(":");
  if (p.diagnosing) hintDictValue(p);
  return expression(p);
}

function comprehension(
  p: Parser,
  kind: "GeneratorExp" | "ListComp" | "SetComp",
  start: Token,
  elt: Expr,
  closer: ")" | "]" | "}",
): Expr {
  if (elt.kind === "Starred") p.fail();
  const generators = forClauses(p);
  p.expect(closer);
  return p.finish<Expr>(start, { kind, elt, generators });
}

export function atForClause(p: Parser): boolean {
  return p.token.type === "for" || p.token.type === "async";
}

export function forClauses(p: Parser): Comprehension[] {
  const clauses = [forClause(p)];
  while (atForClause(p)) {
    const clause = p.optionalPart(forClause);
    if (clause === null) break;
    clauses.push(clause);
  }
  return clauses;
}

function forClause(p: Parser): Comprehension {
  const isAsync = p.accept("async");
  p.expect("for");
  if (p.diagnosing) hintComprehensionTarget(p);
  const target = targetList(p);
  p.expect("in");
  const iter = disjunction(p);
  const ifs: Expr[] = [];
  while (p.accept("if")) ifs.push(disjunction(p));
  if (isAsync) p.requireVersion(6, "Async comprehensions are");
  return { kind: "comprehension", target, iter, ifs, is_async: isAsync ? 1 : 0 };
}
