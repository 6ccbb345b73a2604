/** Inline cases for arithmetic and comparison, chosen from the kinds of operand that a site has seen. */
import type { ArithmeticOperator, Emitter, OrderOperator } from "../emitter.ts";
import type { Operand } from "../operand.ts";
import type { ValueKind } from "../template.ts";
import { asFloat, asInt, type Case, isStr, type NumberView, raw } from "./guards.ts";

export interface SeenOperand {
  readonly operand: Operand;
  readonly kinds: readonly ValueKind[];
}

/** Where a case leaves its result: a value in `box`, or `null` there and a float in `double`. */
export interface Result {
  readonly box: string;
  readonly double: string;
}

const SYMBOLS = { add: "+", sub: "-", mul: "*", and: "&", or: "|", xor: "^" } as const;
const ORDER_SYMBOLS = { lt: "<", le: "<=", eq: "===", ne: "!==", gt: ">", ge: ">=" } as const;
const INT_HELPERS: Partial<Record<ArithmeticOperator, string>> = {
  floordiv: "intFloorDiv",
  mod: "intMod",
  pow: "intPow",
  lshift: "intShiftLeft",
  rshift: "intShiftRight",
  and: "intAnd",
  or: "intOr",
  xor: "intXor",
};

function bothSaw(a: SeenOperand, b: SeenOperand, kind: ValueKind): boolean {
  return a.kinds.includes(kind) && b.kinds.includes(kind);
}

/** Each way in which the two operands have been numbers with at least one float. */
function floatPairs(e: Emitter, a: SeenOperand, b: SeenOperand): [NumberView, NumberView][] {
  const pairs: [NumberView, NumberView][] = [];
  const saw = (left: ValueKind, right: ValueKind): boolean => a.kinds.includes(left) && b.kinds.includes(right);
  if (saw("float", "float")) pairs.push([asFloat(e, a.operand), asFloat(e, b.operand)]);
  if (saw("float", "int")) pairs.push([asFloat(e, a.operand), asInt(b.operand)]);
  if (saw("int", "float")) pairs.push([asInt(a.operand), asFloat(e, b.operand)]);
  return pairs;
}

function isInt32({ integer }: Operand, code: string): string | boolean {
  return integer === undefined ? `(${code}|0)===${code}` : (integer | 0) === integer;
}

function intCases(
  e: Emitter,
  operator: ArithmeticOperator,
  a: Operand,
  b: Operand,
  result: Result,
  mark: string,
): Case[] {
  const [x, y] = [raw(a), raw(b)];
  const ints = [asInt(a).guard, asInt(b).guard];
  const { box, double } = result;
  const direct = (guards: Case["guards"], value: string): Case => ({
    guards: [...ints, ...guards],
    action: `${box}=${value};`,
  });
  const helper = INT_HELPERS[operator];
  const general = helper === undefined ? [] : [direct([], e.helper(helper, x, y, mark))];
  switch (operator) {
    case "add":
    case "sub":
    case "mul": {
      // Adding zero turns the -0 of a product into 0.
      const exact = `${x}${SYMBOLS[operator]}${y}${operator === "mul" ? "+0" : ""}`;
      const isSafe = [`(${box}=${exact})<=${Number.MAX_SAFE_INTEGER}`, `${box}>=${Number.MIN_SAFE_INTEGER}`];
      return [{ guards: [...ints, ...isSafe], action: "" }];
    }
    case "truediv":
      return [{ guards: [...ints, `${y}!==0`], action: `${double}=${x}/${y};${box}=null;` }];
    case "floordiv":
      return [direct([`${y}>0`], `Math.floor(${x}/${y})`), ...general];
    case "mod":
      return [direct([`${x}>=0`, `${y}>0`], `${x}%${y}`), ...general];
    case "and":
    case "or":
    case "xor":
      return [direct([isInt32(a, x), isInt32(b, y)], `${x}${SYMBOLS[operator]}${y}`), ...general];
    case "rshift":
      return [direct([isInt32(a, x), `${y}>=0`, `${y}<32`], `${x}>>${y}`), ...general];
    default:
      return general;
  }
}

function floatCase(e: Emitter, operator: ArithmeticOperator, a: NumberView, b: NumberView, result: Result): Case[] {
  const [x, y] = [a.number, b.number];
  const { box, double } = result;
  const direct = (guards: Case["guards"], value: string): Case[] => [
    { guards: [a.guard, b.guard, ...guards], action: `${double}=${value};${box}=null;` },
  ];
  switch (operator) {
    case "add":
    case "sub":
    case "mul":
      return direct([], `${x}${SYMBOLS[operator]}${y}`);
    case "truediv":
      return direct([`${y}!==0`], `${x}/${y}`);
    case "floordiv":
      return direct([`${y}!==0`], e.helper("floatFloorDiv", x, y));
    case "mod":
      return direct([`${y}!==0`], e.helper("floatMod", x, y));
    case "pow":
      // A power that is not finite may be an error or a complex number, which is the fall-back's business.
      return direct([`Number.isFinite(${double}=${e.helper("realPower", x, y)})`], double);
    default:
      return [];
  }
}

export function givesFloat(operator: ArithmeticOperator, a: SeenOperand, b: SeenOperand): boolean {
  return a.kinds.includes("float") || b.kinds.includes("float") || (operator === "truediv" && bothSaw(a, b, "int"));
}

export function arithmeticCases(
  e: Emitter,
  operator: ArithmeticOperator,
  a: SeenOperand,
  b: SeenOperand,
  result: Result,
  mark: string,
): Case[] {
  const cases = floatPairs(e, a, b).flatMap(([x, y]) => floatCase(e, operator, x, y, result));
  if (bothSaw(a, b, "int")) cases.push(...intCases(e, operator, a.operand, b.operand, result, mark));
  if (operator === "add" && bothSaw(a, b, "str")) {
    const action = `${mark};${result.box}=${e.helper("concatText", raw(a.operand), raw(b.operand))};`;
    cases.push({ guards: [isStr(a.operand), isStr(b.operand)], action });
  }
  return cases;
}

export function unaryCases(e: Emitter, operator: "neg" | "pos" | "invert", seen: SeenOperand, result: Result): Case[] {
  const cases: Case[] = [];
  if (seen.kinds.includes("int")) {
    const { guard, number } = asInt(seen.operand);
    const value = { neg: `0-${number}`, pos: number, invert: `~${number}` }[operator];
    cases.push({
      guards: [guard, operator !== "invert" || isInt32(seen.operand, number)],
      action: `${result.box}=${value};`,
    });
  }
  if (seen.kinds.includes("float") && operator === "neg") {
    const { guard, number } = asFloat(e, seen.operand);
    cases.push({ guards: [guard], action: `${result.double}=-${number};${result.box}=null;` });
  }
  return cases;
}

export function comparisonCases(
  e: Emitter,
  operator: OrderOperator,
  a: SeenOperand,
  b: SeenOperand,
  result: string,
): Case[] {
  const pairs = floatPairs(e, a, b);
  if (bothSaw(a, b, "int")) pairs.unshift([asInt(a.operand), asInt(b.operand)]);
  if (bothSaw(a, b, "str")) {
    pairs.push([
      { guard: isStr(a.operand), number: raw(a.operand) },
      { guard: isStr(b.operand), number: raw(b.operand) },
    ]);
  }
  return pairs.map(([x, y]) => ({
    guards: [x.guard, y.guard],
    action: `${result}=${x.number}${ORDER_SYMBOLS[operator]}${y.number};`,
  }));
}
