/** The parameters of a def or lambda, and type parameters. */

import type { Arg, Arguments, Expr, TypeParam } from "../ast.ts";
import { expression, starExpression } from "./expressions.ts";
import { hintParameter, hintTypeParameterBound } from "./hints/parameters.ts";
import type { Parser } from "./parser.ts";

/** A parameter list in the making. */
export interface ParameterList {
  readonly result: Arguments;
  /** ")" for a def, ":" for a lambda. */
  readonly closer: ")" | ":";
  seenStar: boolean;
}

/** Parses up to the token that closes the list. */
export function parameters(p: Parser, closer: ")" | ":"): Arguments {
  const result: Arguments = {
    kind: "arguments",
    posonlyargs: [],
    args: [],
    vararg: null,
    kwonlyargs: [],
    kw_defaults: [],
    kwarg: null,
    defaults: [],
  };
  const list: ParameterList = { result, closer, seenStar: false };
  while (!p.at(closer)) {
    if (p.diagnosing) hintParameter(p, list);
    if (result.kwarg !== null) p.fail();
    if (p.at("/")) slash(p, list);
    else if (p.at("*")) star(p, list);
    else if (p.accept("**")) result.kwarg = endParameter(p, list, parameter(p, list));
    else namedParameter(p, list);
  }
  return result;
}

function slash(p: Parser, { result, closer, seenStar }: ParameterList): void {
  if (seenStar || result.args.length === 0 || result.posonlyargs.length > 0) p.fail();
  p.advance();
  result.posonlyargs = result.args;
  result.args = [];
  if (!p.at(closer)) p.expect(",");
  p.requireVersion(8, "Positional-only parameters are");
}

function star(p: Parser, list: ParameterList): void {
  if (list.seenStar) p.fail();
  list.seenStar = true;
  p.advance();
  if (!p.accept(",")) list.result.vararg = endParameter(p, list, parameter(p, list, starExpression));
  else if (p.atAny(list.closer, "**")) p.fail();
}

function namedParameter(p: Parser, list: ParameterList): void {
  const { result } = list;
  const arg = parameter(p, list);
  const value = p.accept("=") ? defaultValue(p) : null;
  if (list.seenStar) {
    result.kwonlyargs.push(arg);
    result.kw_defaults.push(value);
  } else {
    if (value !== null) result.defaults.push(value);
    else if (result.defaults.length > 0) p.fail();
    result.args.push(arg);
  }
  endParameter(p, list, arg);
}

function defaultValue(p: Parser): Expr {
  if (p.diagnosing && p.atAny(")", ",")) p.rejectAt(p.previous, "expected default value expression");
  return expression(p);
}

export function parameter(p: Parser, list: ParameterList, annotationRule = expression): Arg {
  const start = p.token;
  const arg = p.identifier();
  const annotation = list.closer === ")" && p.accept(":") ? annotationRule(p) : null;
  return p.finish<Arg>(start, { kind: "arg", arg, annotation, type_comment: null });
}

function endParameter(p: Parser, list: ParameterList, arg: Arg): Arg {
  const hasComma = p.accept(",");
  if (list.closer === ")") arg.type_comment = p.typeComment();
  return hasComma || p.at(list.closer) ? arg : p.fail();
}

export function typeParameters(p: Parser): TypeParam[] {
  if (!p.accept("[")) return [];
  if (p.diagnosing && p.at("]")) p.rejectFrom(p.token, "Type parameter list cannot be empty");
  const params = [typeParameter(p)];
  while (p.accept(",") && !p.at("]")) params.push(typeParameter(p));
  p.expect("]");
  p.requireVersion(12, "Type parameter lists are");
  return params;
}

function typeParameter(p: Parser): TypeParam {
  const start = p.token;
  const kind = p.accept("*") ? "TypeVarTuple" : p.accept("**") ? "ParamSpec" : "TypeVar";
  const name = p.identifier();
  if (p.diagnosing && kind !== "TypeVar") hintTypeParameterBound(p, kind);
  const bound = kind === "TypeVar" && p.accept(":") ? expression(p) : null;
  let default_value: Expr | null = null;
  if (p.accept("=")) {
    default_value = kind === "TypeVarTuple" ? starExpression(p) : expression(p);
    p.requireVersion(13, "Type parameter defaults are");
  }
  return p.finish<TypeParam>(
    start,
    kind === "TypeVar" ? { kind, name, bound, default_value } : { kind, name, default_value },
  );
}
