import type { Mod } from "../ast.ts";
import { guardDepth } from "../errors.ts";
import type { AnalyzeOptions } from "../options.ts";
import { ScopeBuilder } from "./builder.ts";
import { visit, visitAll } from "./expressions.ts";
import { readFutures } from "./future.ts";
import { resolveScope } from "./resolve.ts";
import type { Analysis } from "./scope.ts";
import { visitBlock } from "./statements.ts";

/** Resolves every name and rejects whatever the grammar allows but the language does not. Throws `SyntaxFailure`. */
export function analyze(tree: Mod, options: AnalyzeOptions = {}): Analysis {
  const futures = readFutures(tree, options.futureFlags ?? 0);
  const builder = new ScopeBuilder(tree, futures, options);
  guardDepth(() => gather(builder, tree), "RecursionError", "maximum recursion depth exceeded during compilation");
  if (!options.symbolsOnly) builder.findings.report(options.onWarning);
  const { root, scopes } = builder;
  return {
    futureFlags: futures.flags,
    root,
    scopeOf(node, role = "body") {
      const scope = scopes[role].get(node);
      if (scope === undefined) throw new Error(`a ${node.kind} node has no "${role}" scope`);
      return scope;
    },
  };
}

function gather(builder: ScopeBuilder, tree: Mod): void {
  if (tree.kind === "Expression") visit(builder, tree.body);
  else if (tree.kind === "FunctionType") visitAll(builder, [...tree.argtypes, tree.returns]);
  else visitBlock(builder, tree.body);
  resolveScope(builder.root, builder.declarations);
}
