/** Expressions that branch or compare, as values and as conditions. */
import type { ast } from "../../syntax/index.ts";
import type { Emitter } from "../emitter.ts";
import { foldItems } from "../literals.ts";
import { effect, fixed, type Operand } from "../operand.ts";
import { expression } from "./expressions.ts";
import { sequence } from "./operands.ts";

const ORDERS = { Lt: "lt", LtE: "le", Eq: "eq", NotEq: "ne", Gt: "gt", GtE: "ge" } as const;

/** A JavaScript condition for the truth of `node`. As in CPython, no operand's truth is asked twice. */
export function condition(e: Emitter, node: ast.Expr): string {
  if (node.kind === "UnaryOp" && node.op === "Not") return `(!${condition(e, node.operand)})`;
  if (node.kind === "BoolOp") {
    const parts = node.values.map((value) => () => condition(e, value));
    return shortCircuit(e, node.op, parts);
  }
  if (node.kind === "Compare" && node.ops.length > 1) {
    const links = comparisonLinks(e, node).map((link) => () => e.truth(link(), node));
    return shortCircuit(e, "And", links);
  }
  if (node.kind === "Constant" && node.value.type === "int") {
    e.reached(node);
    return String(node.value.value !== 0);
  }
  return e.truth(expression(e, node), node);
}

function shortCircuit(e: Emitter, operator: ast.BoolOperator, parts: readonly (() => string)[]): string {
  let result = parts[0]();
  e.conditionally(() => {
    for (const part of parts.slice(1)) {
      let next = "";
      const statements = e.out.capture(() => {
        next = part();
      });
      if (statements === "") {
        result = `${result}${operator === "And" ? "&&" : "||"}${next}`;
      } else {
        result = e.save(result).code;
        e.out.emit(`if(${operator === "And" ? "" : "!"}${result}){${statements}\n${result}=${next};}`);
      }
    }
  });
  return `(${result})`;
}

export function booleanOperation(e: Emitter, node: ast.BoolOp): Operand {
  const parts = flattened(node).map((value) => () => expression(e, value));
  return firstDeciding(e, node.op, parts, node);
}

function flattened(node: ast.BoolOp): ast.Expr[] {
  return node.values.flatMap((value) => (value.kind === "BoolOp" && value.op === node.op ? flattened(value) : [value]));
}

/** The first operand that settles an `and` or an `or`, or else the last. */
function firstDeciding(
  e: Emitter,
  operator: ast.BoolOperator,
  parts: readonly (() => Operand)[],
  node: ast.Position,
): Operand {
  let last = e.save(parts[0]().code);
  const result = last.code;
  const done = e.out.label();
  e.out.block(`${done}:`, () =>
    e.conditionally(() => {
      for (const part of parts.slice(1)) {
        e.out.emit(`if(${operator === "And" ? "!" : ""}${e.truth(last, node)})break ${done};`);
        const value = part();
        e.out.emit(`${result}=${value.code};`);
        last = fixed(result, value.type === "bool" ? "bool" : undefined);
      }
    }),
  );
  return fixed(result);
}

export function conditionalExpression(e: Emitter, node: ast.IfExp): Operand {
  const test = condition(e, node.test);
  const result = e.junction();
  const branch = (value: ast.Expr) => () => e.conditionally(() => e.out.emit(result.assign(expression(e, value))));
  e.out.block(`if(${test})`, branch(node.body));
  e.out.block("else", branch(node.orelse));
  return result.operand();
}

export function comparison(e: Emitter, node: ast.Compare): Operand {
  const links = comparisonLinks(e, node);
  return links.length === 1 ? links[0]() : firstDeciding(e, "And", links, node);
}

/** One function for each comparison of a chain. They must be called in order. */
function comparisonLinks(e: Emitter, node: ast.Compare): (() => Operand)[] {
  let previous: Operand | undefined;
  return node.ops.map((operator, index) => () => {
    const earlier = previous ?? expression(e, node.left);
    const isLast = index === node.ops.length - 1;
    const lower = (right: ast.Expr) => (isLast ? rightOperand(e, operator, right) : e.snapshot(expression(e, right)));
    const [left, right] = sequence(e, [node.comparators[index]], lower, [earlier]);
    previous = right;
    return compareOperands(e, operator, left, right, node);
  });
}

/** A display of constants that is only searched need not be built each time. */
function rightOperand(e: Emitter, operator: ast.CompareOperator, node: ast.Expr): Operand {
  const isSearch = operator === "In" || operator === "NotIn";
  if (isSearch && (node.kind === "List" || node.kind === "Set")) {
    const items = foldItems(node.kind === "Set" ? "frozenset" : "tuple", node.elts);
    if (items !== undefined) return e.literal(items);
  }
  return expression(e, node);
}

function compareOperands(
  e: Emitter,
  operator: ast.CompareOperator,
  left: Operand,
  right: Operand,
  node: ast.Position,
): Operand {
  switch (operator) {
    case "Is":
      return identity(e, left, right);
    case "IsNot":
      return effect(`(!${identity(e, left, right).code})`, "bool");
    case "In":
      return e.contains(left, right, node);
    case "NotIn":
      return effect(`(!${e.contains(left, right, node).code})`, "bool");
    default:
      return e.compare(ORDERS[operator], left, right, node);
  }
}

function identity(e: Emitter, left: Operand, right: Operand): Operand {
  const isNoFloat = ({ code, type }: Operand): boolean =>
    code === e.none.code || (type !== undefined && type !== "float");
  return isNoFloat(left) || isNoFloat(right) ? effect(`(${left.code}===${right.code})`, "bool") : e.isSame(left, right);
}
