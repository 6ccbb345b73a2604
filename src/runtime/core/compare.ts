/** Rich comparison. */
import { floatType, tupleType, typeName, typeOf } from "./builtin-types.ts";
import { typeError } from "./errors.ts";
import { isTrue } from "./protocols.ts";
import type { BinarySlot, CompareOperator, SlotTable } from "./slots.ts";
import { None, NotImplemented, PyFloat, PyTuple, type Value } from "./values.ts";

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

/** Among these, only the same value is equal. */
function isAtom(value: Value): boolean {
  return typeof value === "number" || typeof value === "string" || value === None;
}

/** Several times quicker than `slots[operator]`, whose key keeps changing. */
function comparisonSlot(slots: SlotTable, operator: CompareOperator): BinarySlot {
  if (operator === "eq") return slots.eq;
  if (operator === "ne") return slots.ne;
  return operator === "lt" ? slots.lt : slots[operator];
}

/** `a < b` and its like: the result can be any value. */
export function compare(a: Value, b: Value, operator: CompareOperator): Value {
  if (typeof a !== "object" && typeof a !== "boolean" && typeof a === typeof b) {
    return comparePrimitives(a, b as typeof a, operator);
  }
  if ((operator === "eq" || operator === "ne") && isAtom(a) && isAtom(b)) return (a === b) === (operator === "eq");
  const left = typeOf(a);
  const right = typeOf(b);
  if (left === right || !right.isSubtypeOf(left)) {
    const result = comparisonSlot(left.slots, operator)(a, b);
    return result === NotImplemented ? compareMirrored(a, b, operator) : result;
  }
  let result = right.slots[MIRRORED[operator]](b, a);
  if (result === NotImplemented) result = left.slots[operator](a, b);
  return result === NotImplemented ? compareIdentity(a, b, operator) : result;
}

/** The rest of a comparison whose left operand has declined. */
export function compareMirrored(a: Value, b: Value, operator: CompareOperator): Value {
  const { slots } = typeOf(b);
  const result = comparisonSlot(slots, operator === "eq" || operator === "ne" ? operator : MIRRORED[operator])(b, a);
  return result === NotImplemented ? compareIdentity(a, b, operator) : result;
}

function compareIdentity(a: Value, b: Value, operator: CompareOperator): boolean {
  if (operator === "eq") return a === b;
  if (operator === "ne") return a !== b;
  throw typeError(`'${SYMBOLS[operator]}' not supported between instances of '${typeName(a)}' and '${typeName(b)}'`);
}

/** Equality as containers see it: identity first, then the truth of `a == b`. */
export function equals(a: Value, b: Value): boolean {
  if (typeof a === "number" && typeof b === "number") return a === b;
  if (typeof a === "string" && typeof b === "string") return a === b;
  // Known to be objects, they are compared by address, with no call.
  if (typeof a === "object" && typeof b === "object") return a === b || equalObjects(a, b);
  return a === b || equalObjects(a, b);
}

/** True of named tuples too. */
function comparesAsTuple(value: Value): value is PyTuple {
  if (!(value instanceof PyTuple)) return false;
  if (value.type === tupleType) return true;
  const { eq, lt, gt } = value.type.slots;
  return eq === tupleType.slots.eq && lt === tupleType.slots.lt && gt === tupleType.slots.gt;
}

function equalObjects(a: Value, b: Value): boolean {
  if (!comparesAsTuple(a) || !comparesAsTuple(b)) return isTrue(compare(a, b, "eq"));
  const { length } = a.items;
  const isAlike = countSameInts(a.items, b.items) === length || firstDifference(a.items, b.items) === length;
  return isAlike && length === b.items.length;
}

/** How many items at the start are the same `number` in both. */
function countSameInts(a: readonly Value[], b: readonly Value[]): number {
  let index = 0;
  for (; index < a.length && index < b.length; index++) {
    const left = a[index];
    const right = b[index];
    if (typeof left !== "number" || typeof right !== "number" || left !== right) break;
  }
  return index;
}

/** Most pairs differ at once, and then need no call of the engine's comparison. */
function textLessThan(a: string, b: string): boolean {
  const difference = a.length > 0 && b.length > 0 ? a.charCodeAt(0) - b.charCodeAt(0) : 0;
  return difference === 0 ? a < b : difference < 0;
}

export function lessThan(a: Value, b: Value): boolean {
  if (typeof a === "number" && typeof b === "number") return a < b;
  if (typeof a === "string" && typeof b === "string") return textLessThan(a, b);
  if (isExactFloat(a) && isExactFloat(b)) return a.value < b.value;
  return objectLessThan(a, b);
}

function objectLessThan(a: Value, b: Value): boolean {
  if (!comparesAsTuple(a) || !comparesAsTuple(b)) return isTrue(compare(a, b, "lt"));
  const first = a.items;
  const second = b.items;
  for (let index = 0; index < first.length && index < second.length; index++) {
    const left = first[index];
    const right = second[index];
    if (typeof left === "number" && typeof right === "number") {
      if (left !== right) return left < right;
    } else if (isExactFloat(left) && isExactFloat(right)) {
      if (left.value !== right.value && left !== right) return left.value < right.value;
    } else if (!equals(left, right)) {
      return lessThan(left, right);
    }
  }
  return first.length < second.length;
}

/** Where two sequences first differ, or the length of the shorter. */
export function firstDifference(a: readonly Value[], b: readonly Value[]): number {
  let index = 0;
  for (; index < a.length && index < b.length; index++) {
    const left = a[index];
    const right = b[index];
    if (isExactFloat(left) && isExactFloat(right)) {
      if (left.value !== right.value && left !== right) break;
    } else if (!equals(left, right)) {
      break;
    }
  }
  return index;
}

export function isExactTuple(value: Value): value is PyTuple {
  return value instanceof PyTuple && value.type === tupleType;
}

export function isExactFloat(value: Value): value is PyFloat {
  return value instanceof PyFloat && value.type === floatType;
}

/** `a is b`. Boxes come and go as code is optimised, so a float, like an int or a str, is identified by its value. */
export function isSame(a: Value, b: Value): boolean {
  if (a === b) return true;
  return isExactFloat(a) && isExactFloat(b) && a.value === b.value && Object.is(a.value, b.value);
}
