/** `class`. */
import type { ast } from "../../syntax/index.ts";
import type { Emitter } from "../emitter.ts";
import { textLiteral } from "../literals.ts";
import { effect, fixed, type Operand } from "../operand.ts";
import { beginAnnotations, defineAnnotate } from "./annotations.ts";
import { callWith } from "./calls.ts";
import { defineDecorated, firstLineOf, keptDocstring, makeFunction } from "./functions.ts";
import { cellOf, loadName, storeName } from "./names.ts";
import { statements } from "./statements.ts";
import { withTypeParameters } from "./type-parameters.ts";

/** The hidden variable through which a generic class's body sees its type parameters. */
const TYPE_PARAMETERS = ".type_params";

export function classDefinition(e: Emitter, node: ast.ClassDef): void {
  defineDecorated(e, node, () => {
    if (node.type_params.length === 0) return buildClass(e, node, undefined);
    return withTypeParameters(e, node, node.name, firstLineOf(node), (inner, parameters) => {
      storeName(inner, TYPE_PARAMETERS, parameters, node);
      return buildClass(inner, node, inner.save(inner.helperAt(node, "genericBaseFor", parameters.code)));
    });
  });
}

function buildClass(e: Emitter, node: ast.ClassDef, genericBase: Operand | undefined): Operand {
  const builder = effect(e.helperAt(node, "classBuilder", "L"));
  const body = makeFunction(e, {
    scope: e.code.unit.analysis.scopeOf(node),
    name: node.name,
    firstLine: firstLineOf(node),
    statements: node.body,
    write: (inner) => classBody(inner, node),
  });
  return callWith(
    e,
    builder,
    [body, e.text(node.name)],
    { args: node.bases, keywords: node.keywords },
    node,
    genericBase,
  );
}

function classBody(e: Emitter, node: ast.ClassDef): void {
  const { scope, unit, qualifiedName, staticAttributes } = e.code;
  const line = firstLineOf(node);
  const start = { lineno: line, end_lineno: line, col_offset: 0, end_col_offset: 0 };
  const define = (name: string, value: Operand): void => storeName(e, name, value, start);
  e.reached(start);
  define("__module__", loadName(e, "__name__", start));
  define("__qualname__", e.text(qualifiedName));
  define("__firstlineno__", e.literal(line));
  if (node.type_params.length > 0) define("__type_params__", effect(`${cellOf(e, TYPE_PARAMETERS)}.value`));
  if (scope.needsClassDict) e.out.emit(`${cellOf(e, "__classdict__")}.value=f.namespace;`);
  beginAnnotations(e, start);
  const doc = keptDocstring(unit, node.body);
  if (doc !== undefined) define("__doc__", e.literal(doc));
  statements(e, node.body);
  defineAnnotate(e, "__annotate_func__", start);
  define("__static_attributes__", e.literal({ type: "tuple", items: [...staticAttributes].sort().map(textLiteral) }));
  if (scope.needsClassDict) define("__classdictcell__", fixed(cellOf(e, "__classdict__")));
  if (scope.needsClassCell) define("__classcell__", fixed(cellOf(e, "__class__")));
  e.returnValue(scope.needsClassCell ? fixed(cellOf(e, "__class__")) : e.none);
}
