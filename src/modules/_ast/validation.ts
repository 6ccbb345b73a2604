/** The rules that the parser guarantees by construction, checked for trees that come from Python code. */
import { typeError, valueError } from "../../runtime/index.ts";
import type { ast } from "../../syntax/index.ts";
import { checkPattern } from "./pattern-validation.ts";
import { type AnyNode, type Field, shapeOf } from "./schema.ts";

/** The fields that hold targets, as "Node.field". */
const TARGET_CONTEXTS = new Map<string, ast.Context>([
  ["Delete.targets", "Del"],
  ["Assign.targets", "Store"],
  ["AugAssign.target", "Store"],
  ["AnnAssign.target", "Store"],
  ["TypeAlias.name", "Store"],
  ["For.target", "Store"],
  ["AsyncFor.target", "Store"],
  ["comprehension.target", "Store"],
  ["withitem.optional_vars", "Store"],
  ["NamedExpr.target", "Store"],
]);

const NON_EMPTY = new Set([
  "Delete.targets",
  "Assign.targets",
  "With.items",
  "AsyncWith.items",
  "Match.cases",
  "Import.names",
  "ImportFrom.names",
  "Global.names",
  "Nonlocal.names",
]);

const ITEM_NOUNS: Partial<Record<string, string>> = { stmt: "statement", expr: "expression" };

export function validate(tree: ast.Mod): void {
  checkNode(tree, "Load");
}

export function demand(condition: boolean, message: string): void {
  if (!condition) throw valueError(message);
}

export function checkName(name: string | null): void {
  demand(name !== "None" && name !== "True" && name !== "False", `identifier field can't represent '${name}' constant`);
}

function checkNode(node: ast.Node, ctx: ast.Context): void {
  const { fields, family } = shapeOf(node.kind);
  if ("col_offset" in node) checkPosition(node);
  if (family.name === "expr") checkExpression(node as ast.Expr, ctx);
  else if (family.name === "pattern") checkPattern(node as ast.Pattern);
  else if (node.kind !== "arguments") checkStructure(node);
  const passesContext = node.kind === "Tuple" || node.kind === "List" || node.kind === "Starred";
  // As in CPython, a comprehension's clauses are checked before its element, and parameters before their counts.
  for (const field of "generators" in node ? fields.toReversed() : fields) {
    const content = (node as unknown as AnyNode)[field.property];
    const fieldContext = passesContext ? ctx : (TARGET_CONTEXTS.get(`${node.kind}.${field.name}`) ?? "Load");
    if (field.isList) checkList(node, field, content as unknown[], fieldContext);
    else checkItem(node, content, fieldContext);
  }
  if (node.kind === "arguments") checkStructure(node);
}

function checkItem(parent: ast.Node, item: unknown, ctx: ast.Context): void {
  if (typeof item !== "object" || item === null || !("kind" in item)) return;
  const node = item as ast.Node;
  demand(node.kind !== "MatchStar" || parent.kind === "MatchSequence", "can't use MatchStar here");
  checkNode(node, ctx);
}

function checkList(parent: ast.Node, field: Field, items: unknown[], ctx: ast.Context): void {
  const isBlock = field.name === "body" && parent.kind !== "Module" && parent.kind !== "Interactive";
  if (isBlock || NON_EMPTY.has(`${parent.kind}.${field.name}`))
    demand(items.length > 0, `empty ${field.name} on ${parent.kind}`);
  for (const item of items) {
    demand(item !== null || field.isOptional, `None disallowed in ${ITEM_NOUNS[field.type] ?? field.type} list`);
    checkItem(parent, item, ctx);
  }
}

function checkPosition({ lineno, col_offset, end_lineno, end_col_offset }: ast.Position): void {
  if (lineno > end_lineno) throw valueError(`AST node line range (${lineno}, ${end_lineno}) is not valid`);
  if ((lineno < 0 && end_lineno !== lineno) || (col_offset < 0 && col_offset !== end_col_offset)) {
    throw valueError(
      `AST node column range (${col_offset}, ${end_col_offset}) for line range (${lineno}, ${end_lineno}) is not valid`,
    );
  }
  if (lineno === end_lineno && col_offset > end_col_offset) {
    throw valueError(`line ${lineno}, column ${col_offset}-${end_col_offset} is not a valid range`);
  }
}

function checkExpression(node: ast.Expr, ctx: ast.Context): void {
  if (node.kind === "Name") checkName(node.id);
  if ("ctx" in node) demand(node.ctx === ctx, `expression must have ${ctx} context but has ${node.ctx} instead`);
  else demand(ctx === "Load", `expression which can't be assigned to in ${ctx} context`);
  if ("generators" in node) demand(node.generators.length > 0, "comprehension with no generators");
  switch (node.kind) {
    case "BoolOp":
      demand(node.values.length >= 2, "BoolOp with less than 2 values");
      break;
    case "Dict":
      demand(node.keys.length === node.values.length, "Dict doesn't have the same number of keys as values");
      break;
    case "Compare":
      demand(node.comparators.length > 0, "Compare with no comparators");
      demand(node.comparators.length === node.ops.length, "Compare has a different number of comparators and operands");
      break;
    case "NamedExpr":
      if (node.target.kind !== "Name") throw typeError("NamedExpr target isn't a Name");
      // CPython assigns to the name whatever its context says.
      node.target.ctx = "Store";
  }
}

function checkStructure(node: ast.Node): void {
  switch (node.kind) {
    case "AnnAssign":
      if (node.simple && node.target.kind !== "Name") throw typeError("AnnAssign with simple non-Name target");
      break;
    case "TypeAlias":
      if (node.name.kind !== "Name") throw typeError("TypeAlias with non-Name name");
      break;
    case "Raise":
      demand(node.exc !== null || node.cause === null, "Raise with cause but no exception");
      break;
    case "Try":
    case "TryStar":
      demand(node.body.length > 0, `empty body on ${node.kind}`);
      demand(
        node.handlers.length + node.finalbody.length > 0,
        `${node.kind} has neither except handlers nor finalbody`,
      );
      demand(node.handlers.length > 0 || node.orelse.length === 0, `${node.kind} has orelse but no except handlers`);
      break;
    case "ImportFrom":
      demand(node.level >= 0, "Negative ImportFrom level");
      break;
    case "arguments":
      demand(
        node.defaults.length <= node.posonlyargs.length + node.args.length,
        "more positional defaults than args on arguments",
      );
      demand(
        node.kw_defaults.length === node.kwonlyargs.length,
        "length of kwonlyargs is not the same as kw_defaults on arguments",
      );
      break;
    case "TypeVar":
    case "ParamSpec":
    case "TypeVarTuple":
      checkName(node.name);
  }
}
