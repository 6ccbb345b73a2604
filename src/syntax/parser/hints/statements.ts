/** Hints for imports, exception handlers and patterns. */

import { describeExpression } from "../../describe.ts";
import type { Token } from "../../tokenizer/token.ts";
import { block } from "../compound-statements.ts";
import { expression, expressions } from "../expressions.ts";
import type { Parser } from "../parser.ts";
import { dottedName } from "../simple-statements.ts";

/** `import a from b` */
export function hintImport(p: Parser): void {
  const keyword = p.advance();
  do dottedName(p);
  while (p.accept(","));
  p.expect("from");
  dottedName(p);
  p.rejectFrom(keyword, "Did you mean to use 'from ... import ...' instead?");
}

/** `import a as b.c` */
export function hintImportTarget(p: Parser): void {
  if (p.at("NAME") && [",", ")", ";", "NEWLINE"].includes(p.peek().type)) return;
  const target = expression(p);
  p.rejectAt(target, `cannot use ${describeExpression(target)} as import target`);
}

/** Runs on an `except` whose star differs from that of the first handler. */
export function hintMixedHandlers(p: Parser): void {
  const keyword = p.advance();
  const last = p.at("*") ? p.advance() : keyword;
  p.lookAhead(() => hintExceptClause(p, keyword, last !== keyword));
  if (!p.at(":")) expression(p);
  if (p.accept("as")) p.identifier();
  if (p.at(":")) p.rejectRange(keyword, last, "cannot have both 'except' and 'except*' on the same 'try'");
}

/** Runs after `except` or `except*`. */
export function hintExceptClause(p: Parser, keyword: Token, isStar: boolean): void {
  if (isStar && p.atAny("NEWLINE", ":")) p.rejectHere("expected one or more exception types");
  if (p.at("NEWLINE")) p.rejectHere("expected ':'");
  const first = expression(p);
  if (p.accept(",")) {
    expressions(p);
    p.expect("as");
    p.identifier();
    if (p.at(":")) p.rejectFrom(first, "multiple exception types must be parenthesized when using 'as'");
    return;
  }
  const target = p.accept("as") ? expression(p) : null;
  const isValid = target === null || (target.kind === "Name" && p.previous.type === "NAME");
  if (isValid && p.at("NEWLINE")) p.rejectHere("expected ':'");
  if (isValid) return;
  p.expect(":");
  block(p, keyword);
  p.rejectAt(target, `cannot use except${isStar ? "*" : ""} statement with ${describeExpression(target)}`);
}

/** `case a as b.c:` */
export function hintPatternTarget(p: Parser): never {
  if (p.atSoftKeyword("_")) p.rejectAt(p.token, "cannot use '_' as a target");
  const target = expression(p);
  p.rejectAt(target, `cannot use ${describeExpression(target)} as pattern target`);
}
