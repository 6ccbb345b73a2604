/** Constants: finding them in the tree and writing them as literals. */
import type { ast } from "../syntax/index.ts";
import type { Literal } from "./template.ts";

const SURROGATE = /[\ud800-\udfff]/;

export function textLiteral(text: string): Literal {
  return SURROGATE.test(text) ? { type: "wide", text } : text;
}

function floatText(value: number): string {
  return Object.is(value, -0) ? "-0" : String(value);
}

export function literalOf(constant: ast.ConstantValue): Literal {
  switch (constant.type) {
    case "none":
      return null;
    case "ellipsis":
      return { type: "ellipsis" };
    case "bool":
      return constant.value;
    case "int":
      return typeof constant.value === "number" ? constant.value : { type: "bigint", text: String(constant.value) };
    case "float":
      return { type: "float", text: floatText(constant.value) };
    case "complex":
      return { type: "complex", real: floatText(constant.real), imag: floatText(constant.imag) };
    case "bytes":
      return { type: "bytes", text: Array.from(constant.value, (byte) => String.fromCharCode(byte)).join("") };
    case "str":
      return constant.points
        ? { type: "wide", text: constant.value, points: constant.points }
        : textLiteral(constant.value);
    default:
      return { type: constant.type, items: constant.items.map(literalOf) };
  }
}

/** The value of a constant, a negated number or a tuple of such. */
export function foldConstant(node: ast.Expr): Literal | undefined {
  if (node.kind === "Constant") return literalOf(node.value);
  if (node.kind === "Tuple") return foldItems("tuple", node.elts);
  if (node.kind !== "UnaryOp" || node.op !== "USub" || node.operand.kind !== "Constant") return undefined;
  const constant = node.operand.value;
  if (constant.type === "float") return literalOf({ type: "float", value: -constant.value });
  if (constant.type !== "int") return undefined;
  return literalOf({ type: "int", value: constant.value === 0 ? 0 : -constant.value });
}

export function foldItems(type: "tuple" | "frozenset", nodes: readonly ast.Expr[]): Literal | undefined {
  const items: Literal[] = [];
  for (const node of nodes) {
    const item = foldConstant(node);
    if (item === undefined) return undefined;
    items.push(item);
  }
  return { type, items };
}

/** The docstring of a body, without its common indentation. */
export function docstringOf(body: readonly ast.Stmt[]): Literal | undefined {
  const first = body[0];
  if (first?.kind !== "Expr" || first.value.kind !== "Constant" || first.value.value.type !== "str") return undefined;
  const [head, ...rest] = first.value.value.value.split("\n").map(expandTabs);
  let margin = Number.POSITIVE_INFINITY;
  for (const line of rest) {
    const indent = line.search(/[^ ]/);
    if (indent >= 0) margin = Math.min(margin, indent);
  }
  const dedented = Number.isFinite(margin) ? rest.map((line) => line.slice(margin)) : rest;
  return textLiteral([head.replace(/^ +/, ""), ...dedented].join("\n"));
}

function expandTabs(line: string): string {
  if (!line.includes("\t")) return line;
  let expanded = "";
  let column = 0;
  for (const character of line) {
    const width = character === "\t" ? 8 - (column % 8) : 1;
    expanded += character === "\t" ? " ".repeat(width) : character;
    column = character === "\r" ? 0 : column + width;
  }
  return expanded;
}
