/** Hints for bracketed expressions. The first three run on the opening bracket of one that failed to parse. */

import type { Expr } from "../../ast.ts";
import { forClauses } from "../atoms.ts";
import { bitwiseOr, expression, moreItems, starNamedExpression, starredArgument } from "../expressions.ts";
import type { Parser } from "../parser.ts";

export function hintParentheses(p: Parser): void {
  p.advance();
  if (p.at("**")) {
    const stars = p.advance();
    expression(p);
    if (p.at(")")) p.rejectAt(stars, "cannot use double starred expression here");
  } else if (p.at("*")) {
    const element = starredArgument(p);
    if (p.at(")")) p.rejectAt(element, "cannot use starred expression here");
    rejectUnpackedElement(p, element);
  }
}

export function hintBrackets(p: Parser): void {
  p.advance();
  if (p.at("*")) p.lookAhead(() => rejectUnpackedElement(p, starredArgument(p)));
  const first = starNamedExpression(p);
  const comma = p.token;
  const elements = moreItems(p, first, starNamedExpression);
  if (comma.type !== ",") return;
  forClauses(p);
  const last = elements.length > 1 ? elements[elements.length - 1] : comma;
  p.rejectRange(first, last, "did you forget parentheses around the comprehension target?");
}

export function hintBraces(p: Parser): void {
  p.lookAhead(hintBrackets);
  p.advance();
  const stars = p.expect("**");
  bitwiseOr(p);
  forClauses(p);
  if (p.at("}")) p.rejectAt(stars, "dict unpacking cannot be used in dict comprehension");
}

/** `[*a for a in b]` */
export function rejectUnpackedElement(p: Parser, element: Expr): never {
  forClauses(p);
  p.rejectAt(element, "iterable unpacking cannot be used in comprehension");
}

/** `{a: 1, b}` */
export function hintDictKey(p: Parser): void {
  const key = p.withoutHints(expression);
  if (p.at(":")) return;
  p.rejectAt({ ...key, col_offset: key.end_col_offset - 1, end_col_offset: -1 }, "':' expected after dictionary key");
}

/** `{a: }` and `{a: *b}` */
export function hintDictValue(p: Parser): void {
  if (p.atAny("}", ",")) p.rejectAt(p.previous, "expression expected after dictionary key and ':'");
  if (!p.at("*")) return;
  const star = p.advance();
  bitwiseOr(p);
  p.rejectFrom(star, "cannot use a starred expression in a dictionary value");
}
