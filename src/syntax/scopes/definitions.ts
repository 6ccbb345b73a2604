/** The constructs that open scopes: functions, classes, type aliases, type parameters and annotations. */

import type {
  AnnAssign,
  Arg,
  Arguments,
  AsyncFunctionDef,
  ClassDef,
  Expr,
  FunctionDef,
  Lambda,
  TypeAlias,
  TypeParam,
} from "../ast.ts";
import { failureAt } from "../errors.ts";
import type { ScopeBuilder } from "./builder.ts";
import { visit, visitAll, visitArguments, visitUnpackable } from "./expressions.ts";
import { DEF_LOCAL, DEF_PARAM, DEF_TYPE_PARAM, USE } from "./scope.ts";
import { visitBlock } from "./statements.ts";

type Def = FunctionDef | AsyncFunctionDef;

function allParameters({ posonlyargs, args, kwonlyargs, vararg, kwarg }: Arguments): Arg[] {
  const all = posonlyargs.concat(args, kwonlyargs);
  if (vararg !== null) all.push(vararg);
  if (kwarg !== null) all.push(kwarg);
  return all;
}

export function visitLambda(b: ScopeBuilder, node: Lambda): void {
  visitAll(b, node.args.defaults);
  visitAll(b, node.args.kw_defaults);
  b.enter("lambda", "lambda", node, "body");
  for (const parameter of allParameters(node.args)) b.define(parameter.arg, DEF_PARAM, parameter);
  visit(b, node.body);
  b.leave();
}

export function visitFunction(b: ScopeBuilder, node: Def): void {
  const parameters = allParameters(node.args);
  const isGeneric = node.type_params.length > 0;
  b.define(node.name, DEF_LOCAL, node);
  visitAll(b, node.args.defaults);
  visitAll(b, node.args.kw_defaults);
  visitAll(b, node.decorator_list);
  if (isGeneric) enterTypeParameters(b, node, node.name);
  visitSignature(b, node, parameters);
  const scope = b.enter("function", node.name, node, "body");
  scope.isCoroutine = node.kind === "AsyncFunctionDef";
  for (const parameter of parameters) b.define(parameter.arg, DEF_PARAM, parameter);
  visitBlock(b, node.body);
  if (scope.isCoroutine && scope.isGenerator && b.place.valueReturn !== null) {
    b.findings.error(b.place.valueReturn, "'return' with value in async generator");
  }
  b.leave();
  if (isGeneric) b.leave();
}

function visitSignature(b: ScopeBuilder, node: Def, parameters: Arg[]): void {
  const isAnnotated = node.returns !== null || parameters.some((parameter) => parameter.annotation !== null);
  if (!isAnnotated && !b.options.symbolsOnly) return;
  b.enterLazy("annotations", "__annotate__", node, "annotations", node);
  b.place.restriction = "an annotation";
  if (!b.stringifiesAnnotations) b.seeClassScope(node);
  for (const parameter of parameters) visitUnpackable(b, parameter.annotation);
  visit(b, node.returns);
  b.leave();
}

/** All the variable annotations of a block share one scope. */
export function visitVariableAnnotation(b: ScopeBuilder, node: AnnAssign): void {
  const owner = b.scope;
  if (owner.kind === "module" || (owner.kind === "class" && b.place.inConditional)) {
    owner.hasConditionalAnnotations = true;
  }
  if (owner.annotationScope === null) {
    owner.annotationScope = b.enterLazy("annotations", "__annotate__", owner.node, "annotations", node);
    if (!b.stringifiesAnnotations) b.seeClassScope(node);
  } else {
    b.resume(owner.annotationScope);
  }
  if (owner.hasConditionalAnnotations) b.define("__conditional_annotations__", USE, node);
  b.place.restriction = "an annotation";
  b.place.inUnevaluatedAnnotation = owner.kind === "function";
  visit(b, node.annotation);
  b.leave();
}

export function visitClass(b: ScopeBuilder, node: ClassDef): void {
  const isGeneric = node.type_params.length > 0;
  b.define(node.name, DEF_LOCAL, node);
  visitAll(b, node.decorator_list);
  if (isGeneric) enterTypeParameters(b, node, node.name);
  visitArguments(b, node.bases, node.keywords);
  b.enter("class", node.name, node, "body");
  if (isGeneric) {
    b.define("__type_params__", DEF_LOCAL, node);
    b.define(".type_params", USE, node);
  }
  visitBlock(b, node.body);
  b.leave();
  if (isGeneric) b.leave();
}

export function visitTypeAlias(b: ScopeBuilder, node: TypeAlias): void {
  const name = node.name.kind === "Name" ? node.name.id : "";
  const isGeneric = node.type_params.length > 0;
  visit(b, node.name);
  if (isGeneric) enterTypeParameters(b, node, name);
  b.enterLazy("typeAlias", name, node, "body", node);
  b.place.restriction = "a type alias";
  b.seeClassScope(node);
  visit(b, node.value);
  b.leave();
  if (isGeneric) b.leave();
}

function enterTypeParameters(b: ScopeBuilder, node: Def | ClassDef | TypeAlias, name: string): void {
  const scope = b.enter("typeParams", name, node, "typeParams");
  b.place.restriction = "the definition of a generic";
  b.seeClassScope(node);
  if (node.kind === "ClassDef") {
    scope.className = name;
    scope.mangledNames = new Set();
    b.define(".type_params", DEF_LOCAL | USE, node);
    b.define(".generic_base", DEF_LOCAL | USE, node);
  } else if (node.kind !== "TypeAlias") {
    b.define(".defaults", DEF_PARAM, node);
    if (node.args.kw_defaults.some((value) => value !== null)) b.define(".kwdefaults", DEF_PARAM, node);
  }
  let seenDefault = false;
  for (const parameter of node.type_params) {
    visitTypeParameter(b, parameter);
    if (seenDefault && parameter.default_value === null) {
      b.findings.error(parameter, `non-default type parameter '${parameter.name}' follows default type parameter`);
    }
    seenDefault ||= parameter.default_value !== null;
  }
}

function visitTypeParameter(b: ScopeBuilder, node: TypeParam): void {
  b.define(node.name, DEF_TYPE_PARAM | DEF_LOCAL, node);
  if (node.name === "__classdict__") {
    throw failureAt(node, "reserved name '__classdict__' cannot be used for type parameter");
  }
  if (node.kind === "TypeVar" && node.bound !== null) visitLazyPart(b, node, "bound", node.bound);
  if (node.default_value !== null) visitLazyPart(b, node, "default", node.default_value);
}

function visitLazyPart(b: ScopeBuilder, node: TypeParam, role: "bound" | "default", value: Expr): void {
  b.enterLazy("typeVariable", node.name, node, role, value);
  b.place.restriction = `a ${node.kind} ${role === "bound" && value.kind === "Tuple" ? "constraint" : role}`;
  b.seeClassScope(value);
  visitUnpackable(b, value);
  b.leave();
}
