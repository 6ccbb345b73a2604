/** Hints for the arguments of a call. */

import type { Expr } from "../../ast.ts";
import { type ArgumentList, argumentList, positionalArgument, unpacksKeywords } from "../arguments.ts";
import { forClauses } from "../atoms.ts";
import { expression, starredArgument } from "../expressions.ts";
import type { Parser } from "../parser.ts";
import { rejectUnpackedElement } from "./displays.ts";
import { MAYBE_COMPARISON } from "./expressions.ts";

/** Looks at the argument about to be added to `list`. */
export function hintArgument(p: Parser, list: ArgumentList): void {
  p.lookAhead(() => {
    if (p.at("*")) hintStarred(p, list);
    else if (p.at("**")) hintDoubleStarred(p);
    else if (p.atAny("NAME", "True", "False", "None") && p.peek().type === "=") hintKeyword(p);
    else hintPositional(p, list);
  });
}

function isEmpty(list: ArgumentList): boolean {
  return list.args.length === 0 && list.keywords.length === 0;
}

function hintStarred(p: Parser, list: ArgumentList): void {
  const comma = p.previous;
  const value = starredArgument(p);
  if (unpacksKeywords(list)) {
    while (p.accept(",") && p.at("*")) starredArgument(p);
    p.rejectFrom(comma, "iterable argument unpacking follows keyword argument unpacking");
  }
  if (isEmpty(list)) rejectUnpackedElement(p, value);
  hintBareGenerator(p, value, list);
}

function hintDoubleStarred(p: Parser): void {
  const stars = p.advance();
  expression(p);
  p.expect("=");
  p.rejectRange(stars, expression(p), "cannot assign to keyword argument unpacking");
}

function hintKeyword(p: Parser): void {
  const name = p.advance();
  const equals = p.token;
  if (name.type !== "NAME") p.rejectRange(name, equals, `cannot assign to ${name.text}`);
  p.advance();
  if (p.atAny(",", ")")) p.rejectRange(name, equals, "expected argument value expression");
  expression(p);
  forClauses(p);
  p.rejectRange(name, equals, MAYBE_COMPARISON);
}

function hintPositional(p: Parser, list: ArgumentList): void {
  const { index } = p;
  const value = positionalArgument(p);
  if (p.at("=")) p.rejectRange(value, p.token, 'expression cannot contain assignment, perhaps you meant "=="?');
  p.lookAhead(() => hintBareGenerator(p, value, list));
  if (list.keywords.length === 0 || p.at(":=")) return;
  // The caret goes as far as the remaining arguments parse.
  p.reset(index);
  p.attempt(argumentList);
  p.rejectHere(`positional argument follows keyword argument${unpacksKeywords(list) ? " unpacking" : ""}`);
}

/** `f(a for a in b, c)` */
function hintBareGenerator(p: Parser, element: Expr, list: ArgumentList): void {
  const clause = forClauses(p).at(-1);
  if (clause === undefined || (isEmpty(list) && !p.at(","))) return;
  // A malformed token among the other arguments is reported first.
  if (p.accept(",")) p.attempt(argumentList);
  p.rejectRange(element, clause.ifs.at(-1) ?? clause.iter, "Generator expression must be parenthesized");
}
