/** Hints for parameter lists. */

import { expression } from "../expressions.ts";
import { type ParameterList, parameter } from "../parameters.ts";
import type { Parser } from "../parser.ts";

/** Looks at the parameter about to be added to `list`. */
export function hintParameter(p: Parser, list: ParameterList): void {
  p.lookAhead(() => {
    if (list.result.kwarg !== null) hintAfterKeywords(p, list);
    else if (p.at("/")) hintSlash(p, list);
    else if (p.at("*")) hintStar(p, list);
    else if (p.accept("**")) hintVariadicDefault(p, list, "var-keyword");
    else if (p.at("(")) hintParenthesized(p, list);
    else hintMissingDefault(p, list);
  });
}

function hintAfterKeywords(p: Parser, list: ParameterList): void {
  const culprit = p.atAny("*", "**", "/") ? p.token : parameter(p, list);
  p.rejectAt(culprit, "arguments cannot follow var-keyword argument");
}

function hintSlash(p: Parser, { result, seenStar }: ParameterList): void {
  const slash = p.token;
  if (seenStar) p.rejectAt(slash, "/ must be ahead of *");
  if (result.posonlyargs.length > 0) p.rejectAt(slash, "/ may appear only once");
  p.advance();
  if (result.args.length === 0 && p.at(",")) p.rejectAt(slash, "at least one argument must precede /");
  if (result.args.length > 0 && p.at("*")) p.rejectAt(p.token, "expected comma between / and *");
}

function hintStar(p: Parser, list: ParameterList): void {
  const star = p.advance();
  if (list.seenStar) {
    if (!p.at(",")) parameter(p, list);
    if (p.atAny(",", list.closer)) p.rejectAt(star, "* argument may appear only once");
    return;
  }
  if (p.at("NAME")) {
    hintVariadicDefault(p, list, "var-positional");
    return;
  }
  const hasComma = p.accept(",");
  if (hasComma && p.at("TYPE_COMMENT")) p.rejectHere("bare * has associated type comment");
  if (!p.at(list.closer) && !(hasComma && p.at("**"))) return;
  p.rejectAt(list.closer === ")" ? star : p.token, "named arguments must follow bare *");
}

function hintVariadicDefault(p: Parser, list: ParameterList, role: string): void {
  parameter(p, list);
  if (p.at("=")) p.rejectAt(p.token, `${role} argument cannot have default value`);
}

/** `def f((a, b)):` */
function hintParenthesized(p: Parser, list: ParameterList): void {
  if (list.seenStar || list.result.defaults.length > 0 || list.result.posonlyargs.length > 0) return;
  const opening = p.advance();
  do parameter(p, list);
  while (p.accept(",") && !p.at(")"));
  const owner = list.closer === ")" ? "Function" : "Lambda expression";
  if (p.at(")")) p.rejectRange(opening, p.token, `${owner} parameters cannot be parenthesized`);
}

function hintMissingDefault(p: Parser, list: ParameterList): void {
  if (list.seenStar || list.result.defaults.length === 0) return;
  const arg = parameter(p, list);
  if (p.atAny(",", list.closer)) p.rejectAt(arg, "parameter without a default follows parameter with a default");
}

/** `def f[*Ts: int]():` */
export function hintTypeParameterBound(p: Parser, kind: string): void {
  if (!p.at(":")) return;
  const colon = p.advance();
  p.rejectFrom(colon, `cannot use ${expression(p).kind === "Tuple" ? "constraints" : "bound"} with ${kind}`);
}
