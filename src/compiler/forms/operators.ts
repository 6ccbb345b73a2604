/** Specialised operators: the inline cases of `arithmetic.ts`, then the operand's own method. */
import type { ast } from "../../syntax/index.ts";
import type { ArithmeticOperator, OrderOperator } from "../emitter.ts";
import type { ValueKind } from "../observations.ts";
import type { Operand } from "../operand.ts";
import { quote } from "../writer.ts";
import { arithmeticCases, comparisonCases, type SeenOperand, unaryCases, withBoolAsInt } from "./arithmetic.ts";
import { type Case, choose, isExactly, receiver, type Specializer } from "./guards.ts";
import { Result } from "./result.ts";
import { specialMethodCases } from "./special-methods.ts";

const NUMBERS_AND_TEXT: readonly ValueKind[] = ["int", "big", "float", "str"];

const BITWISE: readonly ArithmeticOperator[] = ["and", "or", "xor"];

function seenPair(e: Specializer, a: Operand, b: Operand, node: ast.Position): [SeenOperand, SeenOperand] {
  const site = e.site(node);
  return [
    { operand: e.hold(a), kinds: e.seen.left(site), overflowed: e.seen.overflowed(site) },
    { operand: e.hold(b), kinds: e.seen.right(site) },
  ];
}

function isObject(kind: ValueKind): boolean {
  return !NUMBERS_AND_TEXT.includes(kind);
}

/** Where values without a case are the norm, there is nothing more to learn from them. */
function isGeneric(cases: readonly Case[], left: SeenOperand, right: SeenOperand): boolean {
  const kinds = [...left.kinds, ...right.kinds];
  return kinds.length > 0 && (cases.length === 0 || kinds.some((kind) => kind === "big" || isObject(kind)));
}

/** Calls the left operand's method, where the right one cannot be a subclass that is owed the first turn. */
function leftFirstCases(
  e: Specializer,
  slot: string,
  [left, right]: readonly SeenOperand[],
  afterDecline: string,
  node: ast.Position,
  result: Result,
): Case[] {
  const own = `${receiver(left.operand)}.type`;
  const [a, b] = [
    left.kinds.includes("str") ? `(${own}??${e.runtime("strType")})` : own,
    `${receiver(right.operand)}.type`,
  ];
  const isNoSubclass = `(${b}===void 0||${b}===${a}||!${b}.isHeapType&&${a}.isHeapType||!${b}.isSubtypeOf(${a}))`;
  const onDecline = e.rarely(`${result.box}=${afterDecline};`);
  return specialMethodCases(e, slot, left, [right.operand], node, result).map(({ guards, action }) => ({
    guards: [...guards, isNoSubclass],
    action: `${action}if(${result.box}===${e.runtime("NotImplemented")}){${onDecline}}`,
  }));
}

export function binary(
  e: Specializer,
  operator: ArithmeticOperator,
  a: Operand,
  b: Operand,
  node: ast.Position,
  inplace: boolean,
): Operand {
  const [left, right] = seenPair(e, a, b, node);
  const operands = [quote(operator), left.operand.code, right.operand.code];
  const result = new Result(e);
  // Two bools give a bool under a bitwise operator.
  const keepsBools = BITWISE.includes(operator) && left.kinds.includes("bool") && right.kinds.includes("bool");
  const [first, second] = keepsBools ? [left, right] : [withBoolAsInt(e, left), withBoolAsInt(e, right)];
  const cases = arithmeticCases(e, operator, first, second, result, node);
  for (const type of ["list", "tuple"] as const) {
    if (operator !== "add" || inplace || !left.kinds.includes(type) || !right.kinds.includes(type)) continue;
    const concat = `${e.linked(`${e.runtime(`${type}Type`)}.slots.concat`)}(${operands.slice(1)})`;
    const guards = [isExactly(e, left.operand, type), isExactly(e, right.operand, type)];
    cases.push({ guards, action: `${e.mark(node)};${result.set(concat)}` });
  }
  const isFormat = operator === "mod" && left.kinds.includes("str");
  if (isFormat || first.kinds.some(isObject)) {
    const isPlain = !inplace || `${receiver(left.operand)}.type?.slots.i${operator}===void 0`;
    const declined = e.helper("afterLeftDeclined", ...operands, `${inplace}`);
    for (const { guards, action } of leftFirstCases(e, operator, [left, right], declined, node, result)) {
      cases.push({ guards: [...guards, isPlain], action });
    }
  }
  const fallback =
    isGeneric(cases, first, second) && !(e.canGiveUp && cases.length > 0)
      ? e.helperAt(node, inplace ? "inplaceOperation" : "binaryOperation", ...operands)
      : e.observed(node, inplace ? "inplace" : "binary", ...operands);
  choose(e, cases, `${result.box}=${fallback};`);
  return result.operand();
}

export function unary(e: Specializer, operator: "neg" | "pos" | "invert", value: Operand, node: ast.Position): Operand {
  const seen = { operand: e.hold(value), kinds: e.seen.left(e.site(node)) };
  const result = new Result(e);
  const general = [quote(operator), seen.operand.code];
  const fallback = seen.kinds.some(isObject)
    ? e.helperAt(node, "unaryOperation", ...general)
    : e.observed(node, "unary", ...general);
  choose(e, unaryCases(e, operator, seen, result), `${result.box}=${fallback};`);
  return result.operand();
}

export function compare(e: Specializer, operator: OrderOperator, a: Operand, b: Operand, node: ast.Position): Operand {
  const [left, right] = seenPair(e, a, b, node);
  const operands = [left.operand.code, right.operand.code];
  const result = new Result(e);
  const cases = comparisonCases(e, operator, left, right, result);
  if (left.kinds.some((kind) => kind !== "bool" && isObject(kind))) {
    const declined = e.helper("compareMirrored", ...operands, quote(operator));
    cases.push(...leftFirstCases(e, operator, [left, right], declined, node, result));
  }
  const fallback =
    isGeneric(cases, left, right) && !(e.canGiveUp && cases.length > 0)
      ? e.helperAt(node, "compare", ...operands, quote(operator))
      : e.observed(node, "order", quote(operator), ...operands);
  choose(e, cases, `${result.box}=${fallback};`);
  return result.operand();
}
