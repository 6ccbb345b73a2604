/** From a checked syntax tree to bytecode. Nothing here can find fault with the program: `syntax/` has done that. */
import type { Analysis, ast } from "../../syntax/index.ts";
import { Op } from "../opcodes.ts";
import { annotatedBody } from "./annotations.ts";
import { CodeBuilder, lineStart } from "./builder.ts";
import type { CompiledCode } from "./constants.ts";
import { expression } from "./expressions.ts";

export type { CompiledCode, Constant } from "./constants.ts";

export function compile(tree: ast.Mod, analysis: Analysis, optimize: number): CompiledCode {
  const compilation = { analysis, optimize, isInteractive: tree.kind === "Interactive" };
  const code = new CodeBuilder(compilation, undefined, analysis.root, "<module>", 1);
  if (tree.kind === "Expression") {
    expression(code, tree.body);
    code.emitAll(undefined, Op.RETURN_VALUE);
  } else if (tree.kind !== "FunctionType") {
    annotatedBody(code, tree.body, tree.body[0] ?? lineStart(1));
  }
  return code.finish();
}
