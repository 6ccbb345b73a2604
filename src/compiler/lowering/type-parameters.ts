/** Type parameters and `type` statements (PEP 695). */
import type { ast, ScopeRole } from "../../syntax/index.ts";
import type { Emitter } from "../emitter.ts";
import { ABSENT, arrayOf, effect, type Operand } from "../operand.ts";
import { evaluator, typeExpression } from "./annotations.ts";
import { makeFunction } from "./functions.ts";
import { storeName } from "./names.ts";

type Generic = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef | ast.TypeAlias;

/** Runs `define` in the scope that binds the type parameters; it is given their tuple. */
export function withTypeParameters(
  e: Emitter,
  node: Generic,
  name: string,
  firstLine: number,
  define: (inner: Emitter, parameters: Operand) => Operand,
): Operand {
  const made = makeFunction(e, {
    scope: e.code.unit.analysis.scopeOf(node, "typeParams"),
    name: `<generic parameters of ${name}>`,
    firstLine,
    write: (inner) => {
      const parameters = node.type_params.map((parameter) => typeParameter(inner, parameter));
      inner.returnValue(define(inner, inner.hold(inner.construct("PyTuple", arrayOf(parameters)))));
    },
  });
  return e.call(made, { values: [], keywords: [] }, node);
}

/** A function that evaluates `value` later. Its format may be left out. */
function lazily(e: Emitter, owner: ast.Node, role: ScopeRole, name: string, value: ast.Expr): Operand {
  const scope = e.code.unit.analysis.scopeOf(owner, role);
  const made = evaluator(e, scope, name, value, (inner) => typeExpression(inner, value));
  return effect(e.helper("setDefaults", "[1]", ABSENT.code, made.code));
}

function typeParameter(e: Emitter, node: ast.TypeParam): Operand {
  const args = [e.text(node.name).code];
  if (node.kind === "TypeVar") {
    const limit = node.bound === null ? ABSENT : lazily(e, node, "bound", node.name, node.bound);
    args.push(...(node.bound?.kind === "Tuple" ? [ABSENT.code, limit.code] : [limit.code, ABSENT.code]));
  }
  const parameter = e.save(e.helper(`make${node.kind}`, ...args));
  if (node.default_value !== null) {
    const fallback = lazily(e, node, "default", node.name, node.default_value);
    e.out.emit(`${e.helper("setTypeParameterDefault", parameter.code, fallback.code)};`);
  }
  storeName(e, node.name, parameter, node);
  return parameter;
}

export function typeAlias(e: Emitter, node: ast.TypeAlias): void {
  const name = (node.name as ast.Name).id;
  const define = (inner: Emitter, parameters: Operand): Operand => {
    const value = lazily(inner, node, "body", name, node.value);
    return effect(inner.helper("makeTypeAlias", inner.text(name).code, parameters.code, value.code));
  };
  const alias =
    node.type_params.length === 0 ? define(e, ABSENT) : withTypeParameters(e, node, name, node.lineno, define);
  storeName(e, name, alias, node);
}
