/**
 * Slots are a type's special methods as plain JavaScript functions, so that operators and protocols need no lookup by
 * name. A native type declares slots and gets the `__dunder__` methods from them; a class does the reverse.
 */
import type { BufferView } from "./buffer.ts";
import type { PyType } from "./type.ts";
import type { Int, KeywordNames, PyException, PyObject, Str, Value } from "./values.ts";

export type CompareOperator = "lt" | "le" | "eq" | "ne" | "gt" | "ge";

export type BinaryOperator =
  | "add"
  | "sub"
  | "mul"
  | "matmul"
  | "truediv"
  | "floordiv"
  | "mod"
  | "divmod"
  | "pow"
  | "lshift"
  | "rshift"
  | "and"
  | "or"
  | "xor";

export type BinarySlotName = BinaryOperator | `r${BinaryOperator}` | `i${Exclude<BinaryOperator, "divmod">}`;

/** Returns `NotImplemented` to give the other operand its turn. Only the `pow` family is given a modulus. */
export type BinarySlot<Self = Value> = (self: Self, other: Value, modulus?: Value) => Value;

export interface Slots<Self> extends Record<BinarySlotName | CompareOperator, BinarySlot<Self>> {
  repr: (self: Self) => Str;
  str: (self: Self) => Str;
  /** Declare `unhashable` for `__hash__ = None`. */
  hash: (self: Self) => Int;
  truth: (self: Self) => boolean;
  call: (self: Self, args: Value[], names: KeywordNames) => Value;

  /** May report a missing attribute with `undefined`. */
  getAttribute: (self: Self, name: string) => Value | undefined;
  /** `__getattr__`. */
  getMissingAttribute: (self: Self, name: string) => Value | undefined;
  /** Words the error for an attribute that `getAttribute` did not find. It has no Python name. */
  attributeError: (self: Self, name: string) => PyException;
  setAttribute: (self: Self, name: string, value: Value) => void;
  deleteAttribute: (self: Self, name: string) => void;
  /** `instance` is `undefined` for an access through the class. */
  descriptorGet: (self: Self, instance: Value | undefined, owner: PyType) => Value;
  descriptorSet: (self: Self, instance: Value, value: Value) => void;
  descriptorDelete: (self: Self, instance: Value) => void;

  length: (self: Self) => number;
  contains: (self: Self, item: Value) => boolean;
  getItem: (self: Self, key: Value) => Value;
  setItem: (self: Self, key: Value, value: Value) => void;
  deleteItem: (self: Self, key: Value) => void;
  /** A sequence's `+` and `*`. They come after both operands' numeric slots, and raise rather than decline. */
  concat: (self: Self, other: Value) => Value;
  inplaceConcat: (self: Self, other: Value) => Value;
  repeat: (self: Self, count: number) => Value;
  inplaceRepeat: (self: Self, count: number) => Value;

  iter: (self: Self) => Value;
  next: (self: Self) => Value | undefined;
  await: (self: Self) => Value;
  aiter: (self: Self) => Value;
  anext: (self: Self) => Value;

  neg: (self: Self) => Value;
  pos: (self: Self) => Value;
  abs: (self: Self) => Value;
  invert: (self: Self) => Value;
  index: (self: Self) => Value;
  int: (self: Self) => Value;
  float: (self: Self) => Value;

  /** Exports the object's memory; see `buffer.ts`. */
  buffer: (self: Self & PyObject, flags: number) => BufferView;
}

export type SlotName = keyof Slots<Value>;

type AlwaysPresent = "repr" | "str" | "hash" | "getAttribute" | "attributeError" | "setAttribute" | "deleteAttribute";

/** Every table has every key, in one order, so that the engine sees a single shape. */
export type SlotTable = Pick<Slots<Value>, AlwaysPresent | CompareOperator> & Partial<Slots<Value>>;

/** The Python name of each slot. Where two share a name, a Python method fills the first. */
// biome-ignore format: a table
export const SLOT_METHOD_NAMES: Readonly<Record<SlotName, string | undefined>> = {
  repr: "__repr__", str: "__str__", hash: "__hash__", truth: "__bool__", call: "__call__",
  getAttribute: "__getattribute__", getMissingAttribute: "__getattr__", attributeError: undefined,
  setAttribute: "__setattr__", deleteAttribute: "__delattr__",
  lt: "__lt__", le: "__le__", eq: "__eq__", ne: "__ne__", gt: "__gt__", ge: "__ge__",
  descriptorGet: "__get__", descriptorSet: "__set__", descriptorDelete: "__delete__",
  iter: "__iter__", next: "__next__", await: "__await__", aiter: "__aiter__", anext: "__anext__",
  add: "__add__", radd: "__radd__", iadd: "__iadd__",
  sub: "__sub__", rsub: "__rsub__", isub: "__isub__",
  mul: "__mul__", rmul: "__rmul__", imul: "__imul__",
  matmul: "__matmul__", rmatmul: "__rmatmul__", imatmul: "__imatmul__",
  truediv: "__truediv__", rtruediv: "__rtruediv__", itruediv: "__itruediv__",
  floordiv: "__floordiv__", rfloordiv: "__rfloordiv__", ifloordiv: "__ifloordiv__",
  mod: "__mod__", rmod: "__rmod__", imod: "__imod__",
  divmod: "__divmod__", rdivmod: "__rdivmod__",
  pow: "__pow__", rpow: "__rpow__", ipow: "__ipow__",
  lshift: "__lshift__", rlshift: "__rlshift__", ilshift: "__ilshift__",
  rshift: "__rshift__", rrshift: "__rrshift__", irshift: "__irshift__",
  and: "__and__", rand: "__rand__", iand: "__iand__",
  or: "__or__", ror: "__ror__", ior: "__ior__",
  xor: "__xor__", rxor: "__rxor__", ixor: "__ixor__",
  neg: "__neg__", pos: "__pos__", abs: "__abs__", invert: "__invert__",
  index: "__index__", int: "__int__", float: "__float__",
  length: "__len__", contains: "__contains__",
  getItem: "__getitem__", setItem: "__setitem__", deleteItem: "__delitem__",
  concat: "__add__", inplaceConcat: "__iadd__", repeat: "__mul__", inplaceRepeat: "__imul__",
  buffer: "__buffer__",
};

let makeTable: ((from: Partial<SlotTable>) => SlotTable) | undefined;

/** One object literal makes every table, so that all share a hidden class. Copies made by `...` would not. */
export function copySlotTable(table: Partial<SlotTable>): SlotTable {
  if (makeTable === undefined) {
    const fields = Object.keys(SLOT_METHOD_NAMES).map((name) => `${name}:from.${name}`);
    makeTable = new Function("from", `return{${fields}}`) as (from: Partial<SlotTable>) => SlotTable;
  }
  return makeTable(table);
}

/** The six comparison slots from one function. */
export function comparisons<Self>(
  compare: (self: Self, other: Value, operator: CompareOperator) => Value,
): Record<CompareOperator, BinarySlot<Self>> {
  return {
    lt: (self, other) => compare(self, other, "lt"),
    le: (self, other) => compare(self, other, "le"),
    eq: (self, other) => compare(self, other, "eq"),
    ne: (self, other) => compare(self, other, "ne"),
    gt: (self, other) => compare(self, other, "gt"),
    ge: (self, other) => compare(self, other, "ge"),
  };
}

/** The forward and reflected slots of operators that take `(left, right)` with the declaring type on either side. */
export function symmetric(
  operators: Partial<Record<BinaryOperator, BinarySlot>>,
): Partial<Record<BinarySlotName, BinarySlot>> {
  const slots: Partial<Record<string, BinarySlot>> = {};
  for (const [name, operator] of Object.entries(operators)) {
    slots[name] = operator;
    slots[`r${name}`] = (self, other, modulus) => operator(other, self, modulus);
  }
  return slots;
}
