/** Targets are parsed as expressions, then checked and given their context. */

import type { Expr } from "../ast.ts";
import { itemOrTuple, primary, starred } from "./expressions.ts";
import type { Parser } from "./parser.ts";

type TargetContext = "Store" | "Del";

/** The first part of `node` that cannot be assigned to or deleted, if there is one. */
export function findInvalidTarget(node: Expr, ctx: TargetContext): Expr | null {
  switch (node.kind) {
    case "Name":
    case "Attribute":
    case "Subscript":
      return null;
    case "Starred":
      return ctx === "Del" ? node : findInvalidTarget(node.value, ctx);
    case "Tuple":
    case "List":
      for (const element of node.elts) {
        const invalid = findInvalidTarget(element, ctx);
        if (invalid !== null) return invalid;
      }
      return null;
    default:
      return node;
  }
}

export function asTarget(p: Parser, node: Expr, ctx: TargetContext): Expr {
  if (!("ctx" in node) || (node.kind === "Starred" && ctx === "Del")) p.fail();
  node.ctx = ctx;
  if (node.kind === "Starred") asTarget(p, node.value, ctx);
  if (node.kind === "Tuple" || node.kind === "List") {
    for (const element of node.elts) asTarget(p, element, ctx);
  }
  return node;
}

/** The target of an augmented or annotated assignment, which cannot unpack. */
export function asSingleTarget(p: Parser, node: Expr): Expr {
  if (node.kind !== "Name" && node.kind !== "Attribute" && node.kind !== "Subscript") p.fail();
  node.ctx = "Store";
  return node;
}

export function target(p: Parser): Expr {
  return asTarget(p, p.at("*") ? starred(p, primary) : primary(p), "Store");
}

export function targetList(p: Parser): Expr {
  return asTarget(p, itemOrTuple(p, target), "Store");
}
