/** The arguments of a call or of a class definition. */

import type { Expr, Keyword } from "../ast.ts";
import type { Token } from "../tokenizer/token.ts";
import { atForClause, forClauses } from "./atoms.ts";
import { assignmentExpression, atAssignmentExpression, expression, starredArgument } from "./expressions.ts";
import { hintArgument } from "./hints/arguments.ts";
import type { Parser } from "./parser.ts";

export interface ArgumentList {
  args: Expr[];
  keywords: Keyword[];
}

export function call(p: Parser, func: Expr, start: Token): Expr {
  const opening = p.advance();
  const { args, keywords } = argumentList(p);
  const isGenerator = atForClause(p) && p.previous.type !== "," && args.length === 1 && keywords.length === 0;
  const generators = isGenerator && args[0].kind !== "Starred" ? forClauses(p) : null;
  const { end_lineno, end_col_offset } = p.expect(")");
  if (generators !== null) args[0] = p.finish<Expr>(opening, { kind: "GeneratorExp", elt: args[0], generators });
  const { lineno, col_offset } = start;
  return { kind: "Call", func, args, keywords, lineno, col_offset, end_lineno, end_col_offset };
}

/** Parses up to the closing parenthesis. */
export function argumentList(p: Parser): ArgumentList {
  const list: ArgumentList = { args: [], keywords: [] };
  while (p.token.type !== ")") {
    if (p.diagnosing) hintArgument(p, list);
    argument(p, list);
    if (!p.accept(",")) break;
  }
  return list;
}

function argument(p: Parser, list: ArgumentList): void {
  const start = p.token;
  if (start.type === "*") {
    if (unpacksKeywords(list)) p.fail();
    list.args.push(starredArgument(p));
  } else if (start.type === "**" || (start.type === "NAME" && p.peek().type === "=")) {
    const arg = start.type === "NAME" ? p.identifier() : null;
    p.advance();
    list.keywords.push(p.finish<Keyword>(start, { kind: "keyword", arg, value: expression(p) }));
  } else {
    if (list.keywords.length > 0) p.fail();
    list.args.push(positionalArgument(p));
  }
}

export function positionalArgument(p: Parser): Expr {
  return atAssignmentExpression(p) ? assignmentExpression(p) : expression(p);
}

export function unpacksKeywords(list: ArgumentList): boolean {
  return list.keywords.some((keyword) => keyword.arg === null);
}
