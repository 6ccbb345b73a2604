import type { ImportFrom, Mod, Stmt } from "../ast.ts";
import { failureAt } from "../errors.ts";
import { FUTURE_ANNOTATIONS, FUTURE_BARRY_AS_FLUFL } from "../options.ts";

/** Features that are always on by now have no flag. */
const FEATURES = new Map([
  ["annotations", FUTURE_ANNOTATIONS],
  ["barry_as_FLUFL", FUTURE_BARRY_AS_FLUFL],
  ["nested_scopes", 0],
  ["generators", 0],
  ["division", 0],
  ["absolute_import", 0],
  ["with_statement", 0],
  ["print_function", 0],
  ["unicode_literals", 0],
  ["generator_stop", 0],
]);

export interface Futures {
  flags: number;
  /** The future imports that stand where they may. */
  statements: Stmt[];
}

export function isFutureImport(node: Stmt): node is ImportFrom {
  return node.kind === "ImportFrom" && node.level === 0 && node.module === "__future__";
}

export function isDocstring(node: Stmt | undefined): boolean {
  return node?.kind === "Expr" && node.value.kind === "Constant" && node.value.value.type === "str";
}

export function readFutures(tree: Mod, inheritedFlags: number): Futures {
  const futures: Futures = { flags: inheritedFlags, statements: [] };
  if (tree.kind !== "Module" && tree.kind !== "Interactive") return futures;
  for (let index = isDocstring(tree.body[0]) ? 1 : 0; index < tree.body.length; index++) {
    const statement = tree.body[index];
    if (!isFutureImport(statement)) break;
    futures.statements.push(statement);
    for (const alias of statement.names) {
      const flag = FEATURES.get(alias.name);
      if (flag === undefined) {
        throw failureAt(
          alias,
          alias.name === "braces" ? "not a chance" : `future feature ${alias.name} is not defined`,
        );
      }
      futures.flags |= flag;
    }
  }
  return futures;
}
