/** The outermost code of a file, an `eval` string or an interactive input. */
import type { ast } from "../../syntax/index.ts";
import type { CodeDefinition } from "../code-object.ts";
import type { Emitter } from "../emitter.ts";
import type { Unit } from "../unit.ts";
import { beginAnnotations, defineAnnotate } from "./annotations.ts";
import { expression } from "./expressions.ts";
import { keptDocstring } from "./functions.ts";
import { storeName } from "./names.ts";
import { statements } from "./statements.ts";

const START: ast.Position = { lineno: 1, end_lineno: 1, col_offset: 0, end_col_offset: 0 };

export function moduleDefinition({ tree, analysis }: Unit): CodeDefinition {
  const shared = { scope: analysis.root, name: "<module>", firstLine: 1 };
  if (tree.kind === "Expression") return { ...shared, write: (e) => e.returnValue(expression(e, tree.body)) };
  const { body } = tree as ast.Module;
  return { ...shared, statements: body, write: (e) => moduleBody(e, body) };
}

function moduleBody(e: Emitter, body: readonly ast.Stmt[]): void {
  const { unit } = e.code;
  beginAnnotations(e, START);
  defineAnnotate(e, "__annotate__", START);
  const doc = unit.tree.kind === "Module" ? keptDocstring(unit, body) : undefined;
  if (doc !== undefined) storeName(e, "__doc__", e.literal(doc), START);
  if (body.length === 0) e.reached({ ...START, lineno: 0 });
  statements(e, body);
  e.returnValue(e.none);
}
