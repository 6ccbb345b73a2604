/** `def`, `lambda` and `class`. */
import type { ast, Scope } from "../../syntax/index.ts";
import { CodeFlags, FunctionAttribute, Intrinsic1, Intrinsic2, Op } from "../opcodes.ts";
import { annotatedBody, functionAnnotations } from "./annotations.ts";
import { CodeBuilder, lineStart } from "./builder.ts";
import { callWith } from "./calls.ts";
import { docstringOf, foldAll, intConstant, namesConstant, textConstant } from "./constants.ts";
import { expression, expressions } from "./expressions.ts";
import type { Location, Variable } from "./flow-graph.ts";
import { cellFor, useName } from "./names.ts";
import { statements } from "./statements.ts";
import { withTypeParameters } from "./type-parameters.ts";

type Def = ast.FunctionDef | ast.AsyncFunctionDef;

interface Definition {
  readonly scope: Scope;
  readonly name: string;
  readonly firstLine: number;
  readonly location: Location;
  /** The `FunctionAttribute`s whose values are on the stack, in the order of their bits. */
  readonly attributes?: number;
}

const TOPMOST_FIRST = [FunctionAttribute.ANNOTATE, FunctionAttribute.KEYWORD_DEFAULTS, FunctionAttribute.DEFAULTS];

/** Compiles a code object with `write`, and leaves a function of it on the stack. */
export function makeFunction(code: CodeBuilder, definition: Definition, write: (inner: CodeBuilder) => void): void {
  const { scope, name, firstLine, location, attributes = 0 } = definition;
  const inner = new CodeBuilder(code.compilation, code, scope, name, firstLine);
  write(inner);
  const free = [...inner.freeVariables.keys()];
  for (const shared of free) code.useVariable(Op.LOAD_FAST, cellFor(code, shared), location);
  if (free.length > 0) code.emit(Op.BUILD_TUPLE, free.length, location);
  code.loadConstant(inner.finish(), location);
  code.emitAll(location, Op.MAKE_FUNCTION);
  if (free.length > 0) code.emit(Op.SET_FUNCTION_ATTRIBUTE, FunctionAttribute.CLOSURE, location);
  for (const bit of TOPMOST_FIRST) if (attributes & bit) code.emit(Op.SET_FUNCTION_ATTRIBUTE, bit, location);
}

function declareParameters(code: CodeBuilder, { posonlyargs, args, kwonlyargs, vararg, kwarg }: ast.Arguments): void {
  code.counts = {
    positionalCount: posonlyargs.length + args.length,
    positionalOnlyCount: posonlyargs.length,
    keywordOnlyCount: kwonlyargs.length,
  };
  if (vararg !== null) code.flags |= CodeFlags.REST;
  if (kwarg !== null) code.flags |= CodeFlags.REST_KEYWORDS;
}

/** Gives the `FunctionAttribute`s that it has left on the stack. */
function defaultValues(
  code: CodeBuilder,
  { defaults, kwonlyargs, kw_defaults }: ast.Arguments,
  location: Location,
): number {
  const items = defaults.length > 0 ? foldAll(defaults, code.optimize) : undefined;
  if (items !== undefined) {
    code.loadConstant({ type: "tuple", items }, location);
  } else if (defaults.length > 0) {
    expressions(code, defaults);
    code.emit(Op.BUILD_TUPLE, defaults.length, location);
  }
  let count = 0;
  for (const [index, value] of kw_defaults.entries()) {
    if (value === null) continue;
    code.loadConstant(textConstant(code.scope.mangle(kwonlyargs[index].arg)), location);
    expression(code, value);
    count++;
  }
  if (count > 0) code.emit(Op.BUILD_MAP, count, location);
  return (defaults.length > 0 ? FunctionAttribute.DEFAULTS : 0) | (count > 0 ? FunctionAttribute.KEYWORD_DEFAULTS : 0);
}

export function lambda(code: CodeBuilder, node: ast.Lambda): void {
  const scope = code.compilation.analysis.scopeOf(node);
  const attributes = defaultValues(code, node.args, node);
  makeFunction(code, { scope, name: "<lambda>", firstLine: node.lineno, location: node, attributes }, (inner) => {
    declareParameters(inner, node.args);
    expression(inner, node.body);
    inner.emitAll(scope.isGenerator ? undefined : node.body, Op.RETURN_VALUE);
  });
}

function firstLineOf(node: Def | ast.ClassDef): number {
  return node.decorator_list.length > 0 ? node.decorator_list[0].lineno : node.lineno;
}

function decorateAndStore(code: CodeBuilder, node: Def | ast.ClassDef): void {
  for (const decorator of node.decorator_list.toReversed()) code.emit(Op.CALL, 0, decorator);
  useName(code, node.name, "Store", node);
}

export function functionDefinition(code: CodeBuilder, node: Def): void {
  expressions(code, node.decorator_list);
  const attributes = defaultValues(code, node.args, node);
  if (node.type_params.length === 0) {
    functionObject(code, node, attributes);
  } else {
    const given = [".defaults", ".kwdefaults"].filter((_, index) => attributes & (1 << index));
    withTypeParameters(code, node, node.name, firstLineOf(node), given, (inner) => {
      functionObject(inner, node, attributes);
      inner.emit(Op.SWAP, 2, node);
      inner.emit(Op.CALL_INTRINSIC_2, Intrinsic2.SET_FUNCTION_TYPE_PARAMS, node);
    });
  }
  decorateAndStore(code, node);
}

function functionObject(code: CodeBuilder, node: Def, defaults: number): void {
  const scope = code.compilation.analysis.scopeOf(node);
  const attributes = defaults | functionAnnotations(code, node);
  makeFunction(code, { scope, name: node.name, firstLine: firstLineOf(node), location: node, attributes }, (inner) => {
    const doc = docstringOf(node.body);
    declareParameters(inner, node.args);
    if (doc !== undefined && code.optimize < 2) {
      inner.constantIndex(doc);
      inner.flags |= CodeFlags.HAS_DOCSTRING;
    }
    statements(inner, doc === undefined ? node.body : node.body.slice(1));
  });
}

export function classDefinition(code: CodeBuilder, node: ast.ClassDef): void {
  expressions(code, node.decorator_list);
  if (node.type_params.length === 0) {
    buildClass(code, node, false);
  } else {
    withTypeParameters(code, node, node.name, firstLineOf(node), [], (inner) => {
      useName(inner, ".type_params", "Store", node);
      buildClass(inner, node, true);
    });
  }
  decorateAndStore(code, node);
}

function buildClass(code: CodeBuilder, node: ast.ClassDef, isGeneric: boolean): void {
  const scope = code.compilation.analysis.scopeOf(node);
  code.emitAll(node, Op.LOAD_BUILD_CLASS, Op.PUSH_NULL);
  makeFunction(code, { scope, name: node.name, firstLine: firstLineOf(node), location: node }, (inner) =>
    classBody(inner, node),
  );
  code.loadConstant(textConstant(node.name), node);
  if (isGeneric) {
    useName(code, ".type_params", "Load", node);
    code.emit(Op.CALL_INTRINSIC_1, Intrinsic1.SUBSCRIPT_GENERIC, node);
    useName(code, ".generic_base", "Store", node);
  }
  const genericBase = isGeneric ? () => useName(code, ".generic_base", "Load", node) : undefined;
  callWith(code, { args: node.bases, keywords: node.keywords }, node, 2, genericBase);
}

function classBody(code: CodeBuilder, node: ast.ClassDef): void {
  const start = lineStart(code.firstLine);
  const { needsClassCell, needsClassDict } = code.ownScope;
  const cell = (name: string): Variable => code.cells.get(name) as Variable;
  useName(code, "__name__", "Load", start);
  useName(code, "__module__", "Store", start);
  code.loadConstant(textConstant(code.qualifiedName), start);
  useName(code, "__qualname__", "Store", start);
  code.loadConstant(intConstant(code.firstLine), start);
  useName(code, "__firstlineno__", "Store", start);
  if (node.type_params.length > 0) {
    useName(code, ".type_params", "Load", start);
    useName(code, "__type_params__", "Store", start);
  }
  if (needsClassDict) {
    code.emitAll(start, Op.LOAD_LOCALS);
    code.useVariable(Op.STORE_DEREF, cell("__classdict__"), start);
  }
  annotatedBody(code, node.body, start);
  code.loadConstant(namesConstant([...code.staticAttributes].sort()), undefined);
  useName(code, "__static_attributes__", "Store", undefined);
  if (needsClassDict) {
    code.useVariable(Op.LOAD_FAST, cell("__classdict__"), undefined);
    useName(code, "__classdictcell__", "Store", undefined);
  }
  if (!needsClassCell) return;
  code.useVariable(Op.LOAD_FAST, cell("__class__"), undefined);
  code.emit(Op.COPY, 1, undefined);
  useName(code, "__classcell__", "Store", undefined);
  code.emitAll(undefined, Op.RETURN_VALUE);
}
