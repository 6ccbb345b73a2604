/** Inline cases for arithmetic, chosen from the kinds of operand that a site has met. */
import { Binary, Op } from "../bytecode/opcodes.ts";
import { beginOperation, FORWARD_NAMES, finishingOperation } from "../interpreter/index.ts";
import {
  boolType,
  concatText,
  floatFloorDiv,
  floatMod,
  floatType,
  intAdd,
  intAnd,
  intFloorDiv,
  intMod,
  intMul,
  intOr,
  intShiftLeft,
  intShiftRight,
  intSub,
  intType,
  intXor,
  objectType,
  type PyType,
  realPower,
  strType,
} from "../runtime/index.ts";
import { operatorMethods } from "./calls.ts";
import { Box } from "./facts.ts";
import { generalOperation } from "./instructions.ts";
import type { Site } from "./site.ts";
import type { Operand } from "./writer.ts";

const { MAX_SAFE_INTEGER } = Number;
const MAX_INT32 = 2 ** 31 - 1;

const SYMBOLS: Partial<Record<Binary, string>> = {
  [Binary.ADD]: "+",
  [Binary.SUBTRACT]: "-",
  [Binary.MULTIPLY]: "*",
  [Binary.AND]: "&",
  [Binary.OR]: "|",
  [Binary.XOR]: "^",
};

/** For ints of any size. */
const INT_OPERATIONS: Partial<Record<Binary, unknown>> = {
  [Binary.ADD]: intAdd,
  [Binary.SUBTRACT]: intSub,
  [Binary.MULTIPLY]: intMul,
  [Binary.FLOOR_DIVIDE]: intFloorDiv,
  [Binary.REMAINDER]: intMod,
  [Binary.LSHIFT]: intShiftLeft,
  [Binary.RSHIFT]: intShiftRight,
  [Binary.AND]: intAnd,
  [Binary.OR]: intOr,
  [Binary.XOR]: intXor,
};

export function isNumeric(kind: PyType): boolean {
  return kind === intType || kind === floatType || kind === boolType;
}

/** Checks that the operand is of a numeric kind, and gives JavaScript for its number. */
export function numberOf(site: Site, operand: Operand, kind: PyType): string {
  const { value, number } = site.expect(operand, kind);
  if (kind === boolType) return `(${value}?1:0)`;
  return kind === floatType ? number : value;
}

function isMixed(kinds: readonly PyType[]): boolean {
  return kinds.length === 2 && kinds.includes(intType) && kinds.includes(floatType);
}

/** As `numberOf`, for an operand that may be an int or a float. */
function numberOfEither(site: Site, operand: Operand, kinds: readonly PyType[]): string {
  if (kinds.length === 1) return numberOf(site, operand, kinds[0]);
  const isInt = site.test(operand, intType);
  site.check(`${isInt}||${site.test(operand, floatType)}`);
  // The plus tells V8 that the result needs no box.
  const boxed = `${isInt}?+${operand.value}:${operand.value}.value`;
  return site.writer.numeric(
    operand.box === Box.PRESENT ? boxed : `${operand.value}===null?${operand.number}:${boxed}`,
  );
}

/**
 * Where ints and floats both come, one case serves every pair that has a float. Gives the pairs that are left.
 */
export function inlineMixedPairs(site: Site, write: (x: string, y: string) => void): [PyType, PyType][] {
  const sides = [site.kinds(0, site.a), site.kinds(1, site.b)];
  const areNumbers = sides.every(
    (kinds) => isMixed(kinds) || (kinds.length === 1 && kinds[0] !== boolType && isNumeric(kinds[0])),
  );
  if (!areNumbers || !sides.some(isMixed)) return kindPairs(site);
  const mayBeInts = sides.every((kinds) => kinds.includes(intType));
  site.inline(() => {
    if (mayBeInts) site.check(`!(${site.test(site.a, intType)}&&${site.test(site.b, intType)})`);
    write(numberOfEither(site, site.a, sides[0]), numberOfEither(site, site.b, sides[1]));
  });
  return mayBeInts ? [[intType, intType]] : [];
}

/** Each pair of kinds that the first two inputs may have. */
export function kindPairs(site: Site): [PyType, PyType][] {
  return site.kinds(0, site.a).flatMap((left) => site.kinds(1, site.b).map((right): [PyType, PyType] => [left, right]));
}

function giveSafeInt(site: Site, code: string): void {
  const result = site.writer.numeric(code);
  site.check(`${result}<=${MAX_SAFE_INTEGER}&&${result}>=-${MAX_SAFE_INTEGER}`);
  site.giveCode(result, intType);
}

function intCase(site: Site, operator: Binary, x: string, y: string): void {
  const areInt32 = `(${x}|0)===${x}&&(${y}|0)===${y}`;
  switch (operator) {
    case Binary.ADD:
    case Binary.SUBTRACT:
      return giveSafeInt(site, `${x}${SYMBOLS[operator]}${y}`);
    case Binary.MULTIPLY:
      // Adding zero turns the -0 of a product into 0.
      return giveSafeInt(site, `${x}*${y}+0`);
    case Binary.TRUE_DIVIDE:
      site.check(`${y}!==0`);
      return site.giveFloat(`${x}/${y}`);
    case Binary.FLOOR_DIVIDE:
      site.check(`${y}>0`);
      return site.giveCode(`${x}>=0&&${x}<=${MAX_INT32}?${x}/${y}|0:Math.floor(${x}/${y})`, intType);
    case Binary.REMAINDER:
      site.check(`${y}>0`);
      return site.giveCode(`${x}>=0?${x}%${y}:${site.call(intMod, x, y)}`, intType);
    case Binary.LSHIFT:
      site.check(`${y}>=0&&${y}<53`);
      return giveSafeInt(site, `${x}*(${y}<31?1<<${y}:2**${y})`);
    case Binary.RSHIFT:
      site.check(`${y}>=0&&${y}<31`);
      return site.giveCode(`(${x}|0)===${x}?${x}>>${y}:Math.floor(${x}/(1<<${y}))`, intType);
    case Binary.POWER:
      site.check(`${y}===2`);
      return giveSafeInt(site, `${x}*${x}`);
    default: {
      const result = site.writer.temporary(
        `${areInt32}?${x}${SYMBOLS[operator]}${y}:${site.call(INT_OPERATIONS[operator], x, y)}`,
      );
      site.check(`typeof ${result}==="number"`);
      site.giveCode(result, intType);
    }
  }
}

function floatCase(site: Site, operator: Binary, x: string, y: string): void {
  if (operator === Binary.POWER) {
    // A power that is not finite may be an error or a complex number.
    const power = site.writer.temporary(y === "(2)" ? `${x}*${x}` : site.call(realPower, x, y));
    site.check(`Number.isFinite(${power})`);
    return site.giveFloat(power);
  }
  if (SYMBOLS[operator] !== undefined) return site.giveFloat(`${x}${SYMBOLS[operator]}${y}`);
  site.check(`${y}!==0`);
  if (operator === Binary.TRUE_DIVIDE) site.giveFloat(`${x}/${y}`);
  else site.giveFloat(site.call(operator === Binary.REMAINDER ? floatMod : floatFloorDiv, x, y));
}

const BITWISE = [Binary.AND, Binary.OR, Binary.XOR, Binary.LSHIFT, Binary.RSHIFT];

/** Tells whether there is a case for these kinds. */
function inlinePair(site: Site, operator: Binary, left: PyType, right: PyType): boolean {
  if (left === strType && right === strType && operator === Binary.ADD) {
    site.inline(() => {
      const [x, y] = [site.expect(site.a, strType).value, site.expect(site.b, strType).value];
      site.check(`${x}.length+${y}.length<${MAX_SAFE_TEXT}`);
      site.giveCode(site.call(concatText, x, y), strType);
    });
    return true;
  }
  const hasFloat = left === floatType || right === floatType;
  if (!isNumeric(left) || !isNumeric(right) || operator === Binary.MATRIX_MULTIPLY) return false;
  if (BITWISE.includes(operator) && (hasFloat || (left === boolType && right === boolType))) return false;
  site.inline(() =>
    (hasFloat ? floatCase : intCase)(site, operator, numberOf(site, site.a, left), numberOf(site, site.b, right)),
  );
  return true;
}

/** Well short of the length at which a concatenation would throw. */
const MAX_SAFE_TEXT = 2 ** 27;

export function isAnyInt(site: Site, operand: Operand): string {
  const value = site.object(operand);
  return operand.type === undefined && operand.box === Box.PRESENT
    ? `(typeof ${value}==="number"||typeof ${value}==="bigint")`
    : site.test(operand, intType);
}

export function arithmetic(site: Site): void {
  const { arg } = site.instruction;
  const operator: Binary = arg % Binary.INPLACE;
  const takesFloats = !BITWISE.includes(operator) && operator !== Binary.MATRIX_MULTIPLY;
  const pairs = takesFloats ? inlineMixedPairs(site, (x, y) => floatCase(site, operator, x, y)) : kindPairs(site);
  const isCovered = pairs.map(([left, right]) => inlinePair(site, operator, left, right)).every(Boolean);
  const mayBeLarge = pairs.some((pair) => pair.every((kind) => kind === intType || kind === objectType));
  const hasMethods = operatorMethods(
    site,
    FORWARD_NAMES[operator],
    () => [site.a, site.b],
    (a, b) => site.call(finishingOperation, String(arg), a, b),
  );
  if (INT_OPERATIONS[operator] !== undefined && mayBeLarge && !hasMethods && (!isCovered || site.hasFailed)) {
    site.inline(() => {
      site.check(`${isAnyInt(site, site.a)}&&${isAnyInt(site, site.b)}`);
      site.giveCode(site.effect(site.call(INT_OPERATIONS[operator], site.a, site.b)));
    });
  }
  site.otherwise(isCovered || hasMethods, () =>
    site.giveCode(site.entryEffect(site.call(beginOperation, String(arg), site.a, site.b))),
  );
}

export function negation(site: Site): void {
  const isInversion = site.instruction.opcode === Op.UNARY_INVERT;
  const kinds = site.kinds(0, site.a);
  if (kinds.includes(intType))
    site.inline(() => giveSafeInt(site, `${isInversion ? -1 : 0}-${numberOf(site, site.a, intType)}`));
  if (kinds.includes(floatType) && !isInversion)
    site.inline(() => site.giveFloat(`-${numberOf(site, site.a, floatType)}`));
  site.otherwise(
    kinds.every((kind) => kind === intType || kind === floatType),
    () => generalOperation(site),
  );
}
