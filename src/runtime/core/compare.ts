/** Rich comparison. */
import { typeName, typeOf } from "./builtin-types.ts";
import { typeError } from "./errors.ts";
import { isTrue } from "./protocols.ts";
import type { CompareOperator } from "./slots.ts";
import { NotImplemented, type Value } from "./values.ts";

const SYMBOLS = { lt: "<", le: "<=", eq: "==", ne: "!=", gt: ">", ge: ">=" } as const;
const MIRRORED = { lt: "gt", le: "ge", eq: "eq", ne: "ne", gt: "lt", ge: "le" } as const;

/** Applies an operator to two numbers, or two plain strings. */
export function comparePrimitives<T extends number | bigint | string>(a: T, b: T, operator: CompareOperator): boolean {
  switch (operator) {
    case "lt":
      return a < b;
    case "le":
      return a <= b;
    case "gt":
      return a > b;
    case "ge":
      return a >= b;
    default:
      // Not `===`, so that a number can be compared with a bigint.
      return (a <= b && a >= b) === (operator === "eq");
  }
}

/** `a < b` and its like: the result can be any value. */
export function compare(a: Value, b: Value, operator: CompareOperator): Value {
  if (typeof a !== "object" && typeof a !== "boolean" && typeof a === typeof b) {
    return comparePrimitives(a, b as typeof a, operator);
  }
  const left = typeOf(a);
  const right = typeOf(b);
  const rightGoesFirst = left !== right && right.isSubtypeOf(left);
  let result = rightGoesFirst ? right.slots[MIRRORED[operator]](b, a) : NotImplemented;
  if (result === NotImplemented) result = left.slots[operator](a, b);
  if (result === NotImplemented && !rightGoesFirst) result = right.slots[MIRRORED[operator]](b, a);
  if (result !== NotImplemented) return result;
  if (operator === "eq") return a === b;
  if (operator === "ne") return a !== b;
  throw typeError(`'${SYMBOLS[operator]}' not supported between instances of '${typeName(a)}' and '${typeName(b)}'`);
}

/** Equality as containers see it: identity first, then the truth of `a == b`. */
export function equals(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (typeof a !== "object" && typeof a === typeof b) return false;
  return isTrue(compare(a, b, "eq"));
}

export function lessThan(a: Value, b: Value): boolean {
  return typeof a === "number" && typeof b === "number" ? a < b : isTrue(compare(a, b, "lt"));
}
