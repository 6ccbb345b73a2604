/** List, tuple, set and dict displays. */
import type { ast } from "../../syntax/index.ts";
import type { Emitter } from "../emitter.ts";
import { foldItems } from "../literals.ts";
import { arrayOf, effect, type Operand } from "../operand.ts";
import type { Literal } from "../template.ts";
import { expression } from "./expressions.ts";
import { operands } from "./operands.ts";

export function hasStarred(nodes: readonly ast.Expr[]): boolean {
  return nodes.some((node) => node.kind === "Starred");
}

/** A new JavaScript array of the items, with starred ones spread. */
export function itemArray(e: Emitter, nodes: readonly ast.Expr[], owner: ast.Position): Operand {
  if (!hasStarred(nodes)) return effect(arrayOf(operands(e, nodes)));
  const array = e.save("[]");
  for (const node of nodes) {
    if (node.kind === "Starred") {
      e.out.emit(`${e.helperAt(owner, "spreadInto", array.code, expression(e, node.value).code)};`);
    } else {
      e.out.emit(`${array.code}.push(${expression(e, node).code});`);
    }
  }
  return array;
}

export function setDisplay(e: Emitter, node: ast.SetDisplay): Operand {
  // CPython copies a longer set of constants from a frozen set, which shows in the order of iteration.
  const constants = node.elts.length > 2 ? foldItems("frozenset", node.elts) : undefined;
  if (constants !== undefined) return effect(e.helperAt(node, "setFromConstants", e.literal(constants).code));
  if (!hasStarred(node.elts)) return effect(e.helperAt(node, "newSet", arrayOf(operands(e, node.elts))));
  const set = e.save(e.helper("newSet", "[]"));
  for (const item of node.elts) {
    const isStarred = item.kind === "Starred";
    const value = expression(e, isStarred ? item.value : item);
    e.out.emit(`${e.helperAt(node, isStarred ? "spreadIntoSet" : "addToSet", set.code, value.code)};`);
  }
  return set;
}

function areDistinctStrings(tuple: Literal): boolean {
  const items = typeof tuple === "object" && tuple?.type === "tuple" ? tuple.items : [null];
  return items.every((item) => typeof item === "string") && new Set(items).size === items.length;
}

export function dictDisplay(e: Emitter, node: ast.Dict): Operand {
  if (node.keys.length === 0) return e.construct("PyDict");
  if (!node.keys.includes(null)) {
    const names = foldItems("tuple", node.keys as ast.Expr[]);
    if (names !== undefined && areDistinctStrings(names)) {
      return effect(e.helper("buildRecord", e.literal(names).code, arrayOf(operands(e, node.values))));
    }
    const pairs = node.keys.flatMap((key, index) => [key as ast.Expr, node.values[index]]);
    return effect(e.helperAt(node, "buildDict", arrayOf(operands(e, pairs))));
  }
  const dict = e.hold(e.construct("PyDict"));
  node.keys.forEach((key, index) => {
    if (key === null) {
      e.out.emit(`${e.helperAt(node, "spreadIntoDict", dict.code, expression(e, node.values[index]).code)};`);
    } else {
      addToDict(e, dict, key, node.values[index], node);
    }
  });
  return dict;
}

export function addToDict(e: Emitter, dict: Operand, key: ast.Expr, value: ast.Expr, owner: ast.Position): void {
  const entry = operands(e, [key, value]);
  e.out.emit(`${dict.code}.set(${entry[0].code},${entry[1].code},${e.mark(owner)});`);
}
