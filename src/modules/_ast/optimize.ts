/** The simplifications that `compile(..., PyCF_OPTIMIZED_AST)` and `ast.parse(optimize=1)` show. */
import type { ast } from "../../syntax/index.ts";
import { syntax } from "../shared/syntax.ts";
import { type AnyNode, shapeOf } from "./schema.ts";

const FORMAT_UNIT = /%([-+ #0]*)(\d{0,2})(?:\.(\d{0,2}))?([sra])|((?:[^%]|%%)+)|%/g;

/** Changes the tree in place. `level` is that of `-O`. */
export function optimizeTree(tree: ast.Mod, level: number): void {
  simplify(tree, level);
}

function simplify(node: ast.Node, level: number): ast.Node {
  const fields = node as unknown as AnyNode;
  const visit = (item: unknown): unknown =>
    typeof item === "object" && item !== null && "kind" in item ? simplify(item as ast.Node, level) : item;
  for (const { property, isList } of shapeOf(node.kind).fields) {
    fields[property] = isList ? (fields[property] as unknown[]).map(visit) : visit(fields[property]);
  }
  switch (node.kind) {
    case "Name":
      return node.id === "__debug__" && node.ctx === "Load"
        ? constantAt(node, { type: "bool", value: level === 0 })
        : node;
    case "BinOp":
      return percentFormatAsFString(node) ?? node;
    case "MatchValue":
      return { ...node, value: foldLiteral(node.value) };
    case "MatchMapping":
      return { ...node, keys: node.keys.map(foldLiteral) };
    case "Module":
    case "ClassDef":
    case "FunctionDef":
    case "AsyncFunctionDef":
      if (level >= 2) node.body = withoutDocstring(node.body);
      return node;
    default:
      return node;
  }
}

function positionOf({ lineno, col_offset, end_lineno, end_col_offset }: ast.Position): ast.Position {
  return { lineno, col_offset, end_lineno, end_col_offset };
}

function constantAt(where: ast.Position, value: ast.ConstantValue): ast.Expr {
  return { kind: "Constant", value, prefix: null, ...positionOf(where) };
}

function foldLiteral(node: ast.Expr): ast.Expr {
  const value = node.kind === "Constant" ? null : syntax().foldPatternLiteral(node);
  return value === null ? node : constantAt(node, value);
}

function withoutDocstring(body: ast.Stmt[]): ast.Stmt[] {
  if (!syntax().isDocstring(body[0])) return body;
  const [docstring, next, ...rest] = body;
  if (next === undefined) {
    const { lineno, col_offset } = docstring;
    return [{ kind: "Pass", lineno, col_offset, end_lineno: lineno, end_col_offset: col_offset + "pass".length }];
  }
  // A second string must not be taken for the docstring.
  if (next.kind === "Expr" && syntax().isDocstring(next))
    next.value = { kind: "JoinedStr", values: [next.value], ...positionOf(next) };
  return [next, ...rest];
}

/** Rewrites `"%s and %r" % (a, b)`, where the format uses nothing but `%s`, `%r` and `%a`. */
function percentFormatAsFString(node: ast.BinOp): ast.Expr | null {
  const { left, op, right } = node;
  if (op !== "Mod" || left.kind !== "Constant" || left.value.type !== "str" || right.kind !== "Tuple") return null;
  const remaining = [...right.elts];
  const values: ast.Expr[] = [];
  for (const [, flags, width, precision, conversion, text] of left.value.value.matchAll(FORMAT_UNIT)) {
    if (text !== undefined) {
      values.push(constantAt(left, { type: "str", value: text.replaceAll("%%", "%") }));
      continue;
    }
    const value = remaining.shift();
    if (conversion === undefined || value === undefined || value.kind === "Starred") return null;
    const spec =
      (width === "" || flags.includes("-") ? "" : ">") +
      width +
      (precision === undefined ? "" : `.${Number(precision)}`);
    const format_spec = spec === "" ? null : constantAt(value, { type: "str", value: spec });
    values.push({
      kind: "FormattedValue",
      value,
      conversion: conversion.charCodeAt(0),
      format_spec,
      ...positionOf(value),
    });
  }
  return remaining.length > 0 ? null : { kind: "JoinedStr", values, ...positionOf(node) };
}
