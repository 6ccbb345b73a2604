/** Type parameters and `type` statements (PEP 695). */
import type { ast, ScopeRole } from "../../syntax/index.ts";
import { FunctionAttribute, Intrinsic1, Intrinsic2, Op } from "../opcodes.ts";
import { evaluator, typeExpression } from "./annotations.ts";
import type { CodeBuilder } from "./builder.ts";
import { intConstant, NONE, textConstant } from "./constants.ts";
import { makeFunction } from "./definitions.ts";
import type { Location } from "./flow-graph.ts";
import { useName } from "./names.ts";

type Generic = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef | ast.TypeAlias;

const MAKERS = { TypeVar: Intrinsic1.TYPEVAR, ParamSpec: Intrinsic1.PARAMSPEC, TypeVarTuple: Intrinsic1.TYPEVARTUPLE };

/**
 * Runs `define` in the scope that binds the type parameters, with their tuple on the stack, and leaves its result.
 * `given` names the values on this stack that are passed in, and put over the tuple.
 */
export function withTypeParameters(
  code: CodeBuilder,
  node: Generic,
  name: string,
  firstLine: number,
  given: readonly string[],
  define: (inner: CodeBuilder) => void,
): void {
  const scope = code.compilation.analysis.scopeOf(node, "typeParams");
  makeFunction(code, { scope, name: `<generic parameters of ${name}>`, firstLine, location: node }, (inner) => {
    inner.counts.positionalCount = given.length;
    for (const parameter of node.type_params) typeParameter(inner, parameter);
    inner.emit(Op.BUILD_TUPLE, node.type_params.length, node.type_params[0]);
    for (const index of given.keys()) inner.useVariable(Op.LOAD_FAST, inner.local(scope.parameters[index]), node);
    define(inner);
    inner.emitAll(undefined, Op.RETURN_VALUE);
  });
  if (given.length === 0) code.emitAll(node, Op.PUSH_NULL);
  for (let depth = 2; depth <= given.length + 1; depth++) code.emit(Op.SWAP, depth, node);
  code.emit(Op.CALL, Math.max(given.length - 1, 0), node);
}

/** A function that evaluates `value` later. Its format may be left out. */
function lazily(
  code: CodeBuilder,
  owner: ast.Node,
  role: ScopeRole,
  name: string,
  value: ast.Expr,
  location: Location,
): void {
  const scope = code.compilation.analysis.scopeOf(owner, role);
  code.loadConstant({ type: "tuple", items: [intConstant(1)] }, location);
  evaluator(code, { scope, name, location, attributes: FunctionAttribute.DEFAULTS }, (inner) =>
    typeExpression(inner, value),
  );
}

function typeParameter(code: CodeBuilder, node: ast.TypeParam): void {
  const { name, default_value: fallback } = node;
  code.loadConstant(textConstant(name), node);
  if (node.kind === "TypeVar" && node.bound !== null) {
    lazily(code, node, "bound", name, node.bound, node.bound);
    const maker = node.bound.kind === "Tuple" ? Intrinsic2.TYPEVAR_WITH_CONSTRAINTS : Intrinsic2.TYPEVAR_WITH_BOUND;
    code.emit(Op.CALL_INTRINSIC_2, maker, node);
  } else {
    code.emit(Op.CALL_INTRINSIC_1, MAKERS[node.kind], node);
  }
  if (fallback !== null) {
    lazily(code, node, "default", name, fallback, fallback);
    code.emit(Op.CALL_INTRINSIC_2, Intrinsic2.SET_TYPEPARAM_DEFAULT, node);
  }
  code.emit(Op.COPY, 1, node);
  useName(code, name, "Store", node);
}

export function typeAlias(code: CodeBuilder, node: ast.TypeAlias): void {
  const name = (node.name as ast.Name).id;
  const define = (inner: CodeBuilder): void => {
    inner.loadConstant(textConstant(name), node);
    inner.emit(Op.SWAP, 2, node);
    lazily(inner, node, "body", name, node.value, node);
    inner.emit(Op.BUILD_TUPLE, 3, node);
    inner.emit(Op.CALL_INTRINSIC_1, Intrinsic1.TYPEALIAS, node);
  };
  if (node.type_params.length > 0) {
    withTypeParameters(code, node, name, node.lineno, [], define);
  } else {
    code.loadConstant(NONE, node);
    define(code);
  }
  useName(code, name, "Store", node);
}
