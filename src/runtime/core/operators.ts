/** Arithmetic operators on any values: which operand's method gets its turn, and in what order. */
import { typeName, typeOf } from "./builtin-types.ts";
import { hasIndex, toSize } from "./convert.ts";
import { typeError } from "./errors.ts";
import { type BinaryOperator, type BinarySlot, SLOT_METHOD_NAMES, type SlotTable } from "./slots.ts";
import type { PyType } from "./type.ts";
import { NotImplemented, type Value } from "./values.ts";

export type InplaceOperator = Exclude<BinaryOperator, "divmod">;

/** Each operator reads its slots through functions of its own, which keeps those reads monomorphic. */
interface OperatorSlots {
  readonly symbol: string;
  readonly forward: (slots: SlotTable) => BinarySlot | undefined;
  readonly reflected: (slots: SlotTable) => BinarySlot | undefined;
  readonly inplace: (slots: SlotTable) => BinarySlot | undefined;
}

const OPERATORS: Readonly<Record<BinaryOperator, OperatorSlots>> = {
  add: { symbol: "+", forward: (s) => s.add, reflected: (s) => s.radd, inplace: (s) => s.iadd },
  sub: { symbol: "-", forward: (s) => s.sub, reflected: (s) => s.rsub, inplace: (s) => s.isub },
  mul: { symbol: "*", forward: (s) => s.mul, reflected: (s) => s.rmul, inplace: (s) => s.imul },
  matmul: { symbol: "@", forward: (s) => s.matmul, reflected: (s) => s.rmatmul, inplace: (s) => s.imatmul },
  truediv: { symbol: "/", forward: (s) => s.truediv, reflected: (s) => s.rtruediv, inplace: (s) => s.itruediv },
  floordiv: { symbol: "//", forward: (s) => s.floordiv, reflected: (s) => s.rfloordiv, inplace: (s) => s.ifloordiv },
  mod: { symbol: "%", forward: (s) => s.mod, reflected: (s) => s.rmod, inplace: (s) => s.imod },
  divmod: { symbol: "divmod()", forward: (s) => s.divmod, reflected: (s) => s.rdivmod, inplace: () => undefined },
  pow: { symbol: "**", forward: (s) => s.pow, reflected: (s) => s.rpow, inplace: (s) => s.ipow },
  lshift: { symbol: "<<", forward: (s) => s.lshift, reflected: (s) => s.rlshift, inplace: (s) => s.ilshift },
  rshift: { symbol: ">>", forward: (s) => s.rshift, reflected: (s) => s.rrshift, inplace: (s) => s.irshift },
  and: { symbol: "&", forward: (s) => s.and, reflected: (s) => s.rand, inplace: (s) => s.iand },
  or: { symbol: "|", forward: (s) => s.or, reflected: (s) => s.ror, inplace: (s) => s.ior },
  xor: { symbol: "^", forward: (s) => s.xor, reflected: (s) => s.rxor, inplace: (s) => s.ixor },
};

/** `a + b` and its like. */
export function binaryOperation(operator: BinaryOperator, a: Value, b: Value): Value {
  const result = tryNumeric(operator, a, b, undefined);
  if (result !== NotImplemented) return result;
  return (
    trySequence(operator, a, b) ?? unsupported(operator === "pow" ? "** or pow()" : OPERATORS[operator].symbol, a, b)
  );
}

/** `a += b` and its like. */
export function inplaceOperation(operator: InplaceOperator, a: Value, b: Value): Value {
  const { slots } = typeOf(a);
  let result = OPERATORS[operator].inplace(slots)?.(a, b) ?? NotImplemented;
  if (result === NotImplemented) result = tryNumeric(operator, a, b, undefined);
  if (result !== NotImplemented) return result;
  if (operator === "add" && slots.inplaceConcat) return slots.inplaceConcat(a, b);
  if (operator === "mul" && slots.inplaceRepeat) return slots.inplaceRepeat(a, repeatCount(b));
  return trySequence(operator, a, b) ?? unsupported(`${OPERATORS[operator].symbol}=`, a, b);
}

/** The rest of an operation whose left operand, which has no in-place method, has had the first turn and declined. */
export function afterLeftDeclined(operator: InplaceOperator, a: Value, b: Value, inplace: boolean): Value {
  const { symbol, reflected } = OPERATORS[operator];
  const result = typeOf(a) === typeOf(b) ? undefined : reflected(typeOf(b).slots)?.(b, a);
  if (result !== undefined && result !== NotImplemented) return result;
  return (
    trySequence(operator, a, b) ??
    unsupported(inplace ? `${symbol}=` : operator === "pow" ? "** or pow()" : symbol, a, b)
  );
}

/** `pow(a, b, modulus)`. */
export function modularPower(a: Value, b: Value, modulus: Value): Value {
  let result = tryNumeric("pow", a, b, modulus);
  // A native number takes its operands in any position, so it gets a turn as the modulus too.
  const last = typeOf(modulus);
  if (result === NotImplemented && !last.isHeapType && last.slots.pow) result = last.slots.pow(a, b, modulus);
  if (result !== NotImplemented) return result;
  const names = [a, b, modulus].map((operand) => `'${typeName(operand)}'`);
  throw typeError(`unsupported operand type(s) for ** or pow(): ${names.join(", ")}`);
}

function tryNumeric(operator: BinaryOperator, a: Value, b: Value, modulus: Value | undefined): Value {
  const left = typeOf(a);
  const right = typeOf(b);
  const forward = OPERATORS[operator].forward(left.slots);
  const reflected = left === right ? undefined : OPERATORS[operator].reflected(right.slots);
  if (reflected === undefined) return forward === undefined ? NotImplemented : forward(a, b, modulus);
  if (forward === undefined) return reflected(b, a, modulus);
  if (right.isSubtypeOf(left) && overridesReflected(operator, left, right)) {
    const result = reflected(b, a, modulus);
    return result === NotImplemented ? forward(a, b, modulus) : result;
  }
  const result = forward(a, b, modulus);
  return result === NotImplemented ? reflected(b, a, modulus) : result;
}

function overridesReflected(operator: BinaryOperator, base: PyType, subclass: PyType): boolean {
  const { reflected } = OPERATORS[operator];
  if (reflected(subclass.slots) === reflected(base.slots)) return false;
  const name = SLOT_METHOD_NAMES[`r${operator}`] as string;
  return subclass.lookup(name) !== base.lookup(name);
}

function trySequence(operator: BinaryOperator, a: Value, b: Value): Value | undefined {
  if (operator === "add") return typeOf(a).slots.concat?.(a, b);
  if (operator !== "mul") return undefined;
  return typeOf(a).slots.repeat?.(a, repeatCount(b)) ?? typeOf(b).slots.repeat?.(b, repeatCount(a));
}

function repeatCount(count: Value): number {
  if (!hasIndex(count)) throw typeError(`can't multiply sequence by non-int of type '${typeName(count)}'`);
  return toSize(count);
}

function unsupported(symbol: string, a: Value, b: Value): never {
  throw typeError(`unsupported operand type(s) for ${symbol}: '${typeName(a)}' and '${typeName(b)}'`);
}

const UNARY_NAMES = { neg: "unary -", pos: "unary +", invert: "unary ~", abs: "abs()" } as const;

export function unaryOperation(operator: keyof typeof UNARY_NAMES, operand: Value): Value {
  const slot = typeOf(operand).slots[operator];
  if (slot === undefined) throw typeError(`bad operand type for ${UNARY_NAMES[operator]}: '${typeName(operand)}'`);
  return slot(operand);
}
