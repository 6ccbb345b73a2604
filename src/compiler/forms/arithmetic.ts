/** Inline cases for arithmetic and comparison, chosen from the kinds of operand that a site has seen. */
import type { ast } from "../../syntax/index.ts";
import type { ArithmeticOperator, Emitter, OrderOperator } from "../emitter.ts";
import type { ValueKind } from "../observations.ts";
import type { Operand } from "../operand.ts";
import { asFloat, asInt, type Case, isStr, type NumberView, raw, type Specializer } from "./guards.ts";
import type { Result } from "./result.ts";

export interface SeenOperand {
  readonly operand: Operand;
  readonly kinds: readonly ValueKind[];
  /** For a left operand: see `Observations.overflowed`. */
  readonly overflowed?: boolean;
}

const SYMBOLS = { add: "+", sub: "-", mul: "*", and: "&", or: "|", xor: "^" } as const;
const ORDER_SYMBOLS = { lt: "<", le: "<=", eq: "===", ne: "!==", gt: ">", ge: ">=" } as const;
const INT_HELPERS: Partial<Record<ArithmeticOperator, string>> = {
  add: "intAdd",
  sub: "intSub",
  mul: "intMul",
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

function isSafe(code: string, result: Result): string[] {
  return [`(${result.box}=${code})<=${Number.MAX_SAFE_INTEGER}`, `${result.box}>=${Number.MIN_SAFE_INTEGER}`];
}

/** The cases for two safe ints that cannot raise. The constant parts of their guards are left to the engine. */
function intCases(e: Emitter, operator: ArithmeticOperator, a: Operand, b: Operand, result: Result): Case[] {
  const [x, y] = [raw(a), raw(b)];
  const direct = (guards: Case["guards"], value: string): Case => ({ guards, action: result.set(value, "int") });
  const checked = (guards: Case["guards"], value: string): Case => ({
    guards: [...guards, ...isSafe(value, result)],
    action: result.holds("int"),
  });
  const isWithin = (code: string, end: number): string[] => [`${code}>=0`, `${code}<${end}`];
  switch (operator) {
    case "add":
    case "sub": {
      const value = `${x}${SYMBOLS[operator]}${y}`;
      if (b.integer === undefined || b.integer < 0) return [checked([], value)];
      const bound = operator === "add" ? `<=${Number.MAX_SAFE_INTEGER}` : `>=${Number.MIN_SAFE_INTEGER}`;
      return [{ guards: [`(${result.box}=${value})${bound}`], action: result.holds("int") }];
    }
    case "mul":
      // Adding zero turns the -0 of a product into 0.
      return [checked([], `${x}*${y}+0`)];
    case "truediv":
      return [{ guards: [`${y}!==0`], action: result.setFloat(`${x}/${y}`) }];
    case "floordiv":
      return [direct([`${y}>0`], `Math.floor(${x}/${y})`)];
    case "mod":
      return [direct([`${y}>0`], `${x}>=0?${x}%${y}:${e.helper("intMod", x, y)}`)];
    case "and":
    case "or":
    case "xor":
      return [
        direct([isInt32(a, x), isInt32(b, y)], `${x}${SYMBOLS[operator]}${y}`),
        { guards: [`typeof(${result.box}=${e.helper(INT_HELPERS[operator] as string, x, y)})==="number"`], action: "" },
      ];
    case "lshift":
      return [checked(isWithin(y, 31), `${x}*(1<<${y})`)];
    case "rshift":
      return [
        direct([isInt32(a, x), ...isWithin(y, 32)], `${x}>>${y}`),
        direct(isWithin(y, 31), `Math.floor(${x}/(1<<${y}))`),
      ];
    case "pow":
      return b.integer === 2 ? [checked([], `${x}*${x}`)] : [];
    default:
      return [];
  }
}

function isAnyInt({ operand, kinds }: SeenOperand): string | boolean {
  const isSmall = asInt(operand).guard;
  return operand.type === undefined && kinds.includes("big")
    ? `(${isSmall}||typeof ${raw(operand)}==="bigint")`
    : isSmall;
}

function floatCase(e: Emitter, operator: ArithmeticOperator, a: NumberView, b: NumberView, result: Result): Case[] {
  const [x, y] = [a.number, b.number];
  const direct = (guards: Case["guards"], value?: string): Case[] => [
    { guards: [a.guard, b.guard, ...guards], action: result.setFloat(value) },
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
      return direct([`Number.isFinite(${result.double}=${y === "2" ? `${x}*${x}` : e.helper("realPower", x, y)})`]);
    default:
      return [];
  }
}

function withInts(cases: readonly Case[], a: Operand, b: Operand): Case[] {
  return cases.map(({ guards, action }) => ({ guards: [asInt(a).guard, asInt(b).guard, ...guards], action }));
}

function sawInts({ kinds }: SeenOperand): boolean {
  return kinds.includes("int") || kinds.includes("big");
}

/** An operand that has been a bool, with that as the int that it counts as. */
export function withBoolAsInt(e: Emitter, seen: SeenOperand): SeenOperand {
  const { operand, kinds } = seen;
  if (!kinds.includes("bool") || operand.unboxed !== undefined) return seen;
  const isBool = operand.type === "bool";
  const counted = e.save(
    `${isBool ? "" : `typeof ${operand.code}!=="boolean"?${operand.code}:`}${operand.code}?1:0`,
    isBool ? "int" : undefined,
  );
  return { ...seen, operand: counted, kinds: [...kinds.filter((kind) => kind !== "bool"), "int"] };
}

export function arithmeticCases(
  e: Specializer,
  operator: ArithmeticOperator,
  a: SeenOperand,
  b: SeenOperand,
  result: Result,
  node: ast.Position,
): Case[] {
  const cases = floatPairs(e, a, b).flatMap(([x, y]) => floatCase(e, operator, x, y, result));
  const [x, y] = [raw(a.operand), raw(b.operand)];
  const inline = bothSaw(a, b, "int") ? intCases(e, operator, a.operand, b.operand, result) : [];
  cases.push(...withInts(inline, a.operand, b.operand));
  const helper = INT_HELPERS[operator];
  const needsHelper = inline.length === 0 || a.kinds.includes("big") || b.kinds.includes("big") || a.overflowed;
  if (helper !== undefined && sawInts(a) && sawInts(b) && needsHelper) {
    cases.push({ guards: [isAnyInt(a), isAnyInt(b)], action: result.set(e.helperAt(node, helper, x, y)) });
  }
  if (operator === "add" && bothSaw(a, b, "str")) {
    const action = `${e.mark(node)};${result.set(e.helper("concatText", x, y), "str")}`;
    cases.push({ guards: [isStr(a.operand), isStr(b.operand)], action });
  }
  return cases;
}

export function unaryCases(e: Emitter, operator: "neg" | "pos" | "invert", seen: SeenOperand, result: Result): Case[] {
  const cases: Case[] = [];
  if (seen.kinds.includes("int")) {
    const { guard, number } = asInt(seen.operand);
    const value = { neg: `0-${number}`, pos: number, invert: `-1-${number}` }[operator];
    cases.push({
      guards: [guard, operator !== "invert" || `${number}<${Number.MAX_SAFE_INTEGER}`],
      action: result.set(value, "int"),
    });
  }
  if (seen.kinds.includes("float") && operator === "neg") {
    const { guard, number } = asFloat(e, seen.operand);
    cases.push({ guards: [guard], action: result.setFloat(`-${number}`) });
  }
  return cases;
}

function viewOfType(operand: Operand, type: "boolean" | "string"): NumberView {
  const isKnown = operand.type === (type === "string" ? "str" : "bool");
  return { guard: operand.type === undefined ? `typeof ${raw(operand)}==="${type}"` : isKnown, number: raw(operand) };
}

export function comparisonCases(
  e: Emitter,
  operator: OrderOperator,
  a: SeenOperand,
  b: SeenOperand,
  result: Result,
): Case[] {
  const pairs = floatPairs(e, a, b);
  if (bothSaw(a, b, "int")) pairs.unshift([asInt(a.operand), asInt(b.operand)]);
  if (bothSaw(a, b, "str")) pairs.push([viewOfType(a.operand, "string"), viewOfType(b.operand, "string")]);
  if (bothSaw(a, b, "bool")) pairs.push([viewOfType(a.operand, "boolean"), viewOfType(b.operand, "boolean")]);
  if (sawInts(a) && sawInts(b) && (a.kinds.includes("big") || b.kinds.includes("big"))) {
    // Each int has one form, so strict equality holds across the two.
    pairs.push(
      [a, b].map((seen) => ({ guard: isAnyInt(seen), number: raw(seen.operand) })) as [NumberView, NumberView],
    );
  }
  return pairs.map(([x, y]) => ({
    guards: [x.guard, y.guard],
    action: result.set(`${x.number}${ORDER_SYMBOLS[operator]}${y.number}`, "bool"),
  }));
}
