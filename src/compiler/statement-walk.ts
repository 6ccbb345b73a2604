import type { ast } from "../syntax/index.ts";

/** Visits the statements of one scope in source order, those inside blocks included. */
export function walkStatements(body: readonly ast.Stmt[], visit: (statement: ast.Stmt) => void): void {
  for (const statement of body) {
    visit(statement);
    for (const block of blocksOf(statement)) walkStatements(block, visit);
  }
}

function blocksOf(statement: ast.Stmt): readonly ast.Stmt[][] {
  switch (statement.kind) {
    case "If":
    case "While":
    case "For":
    case "AsyncFor":
      return [statement.body, statement.orelse];
    case "With":
    case "AsyncWith":
      return [statement.body];
    case "Try":
    case "TryStar":
      return [statement.body, ...statement.handlers.map(({ body }) => body), statement.orelse, statement.finalbody];
    case "Match":
      return statement.cases.map(({ body }) => body);
    default:
      return [];
  }
}

export function hasBreakOrReturn(body: readonly ast.Stmt[]): boolean {
  let isFound = false;
  walkStatements(body, ({ kind }) => {
    isFound ||= kind === "Break" || kind === "Return";
  });
  return isFound;
}

/** The names that some statement of the scope unbinds. */
export function unboundNames(body: readonly ast.Stmt[]): string[] {
  const names: string[] = [];
  const addTarget = (target: ast.Expr): void => {
    if (target.kind === "Name") names.push(target.id);
    else if (target.kind === "Tuple" || target.kind === "List") target.elts.forEach(addTarget);
  };
  walkStatements(body, (statement) => {
    if (statement.kind === "Delete") statement.targets.forEach(addTarget);
    if (statement.kind !== "Try" && statement.kind !== "TryStar") return;
    for (const { name } of statement.handlers) if (name !== null) names.push(name);
  });
  return names;
}
