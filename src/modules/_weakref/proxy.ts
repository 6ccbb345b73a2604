/** `weakref.proxy`: every operation goes to the object. */
import {
  type BinaryOperator,
  type BinarySlot,
  binaryOperation,
  callMethod,
  callVector,
  compare,
  comparisons,
  contains,
  defineType,
  deleteAttribute,
  deleteItem,
  floatType,
  getAttribute,
  getItem,
  type InplaceOperator,
  inplaceOperation,
  intType,
  isCallable,
  isIterator,
  isTrue,
  iterate,
  lengthOf,
  makeError,
  modularPower,
  PyReferenceError,
  type PyType,
  type Slots,
  setAttribute,
  setItem,
  strOf,
  symmetric,
  toIndex,
  typeError,
  typeName,
  unaryOperation,
  type Value,
} from "../../runtime/index.ts";
import { describePointer, pointTo, WeakPointer } from "./referent.ts";

class WeakProxy extends WeakPointer {}

function unwrap(value: Value): Value {
  if (!(value instanceof WeakProxy)) return value;
  const target = value.target.get();
  if (target === undefined) throw makeError(PyReferenceError, "weakly-referenced object no longer exists");
  return target;
}

const OPERATORS = "add sub mul matmul truediv floordiv mod pow lshift rshift and or xor".split(
  " ",
) as InplaceOperator[];

function arithmeticSlots(): Partial<Slots<WeakProxy>> {
  const binary: Partial<Record<BinaryOperator, BinarySlot>> = {};
  const inplace: Partial<Slots<WeakProxy>> = {};
  for (const operator of [...OPERATORS, "divmod" as const]) {
    binary[operator] = (left, right, modulus) =>
      modulus === undefined
        ? binaryOperation(operator, unwrap(left), unwrap(right))
        : modularPower(unwrap(left), unwrap(right), unwrap(modulus));
  }
  for (const operator of OPERATORS) {
    inplace[`i${operator}`] = (self, other) => inplaceOperation(operator, unwrap(self), unwrap(other));
  }
  return { ...symmetric(binary), ...inplace };
}

const slots: Partial<Slots<WeakProxy>> = {
  ...arithmeticSlots(),
  ...comparisons((self, other, operator) => compare(unwrap(self), unwrap(other), operator)),
  repr: (self) => describePointer("weakproxy", self),
  str: (self) => strOf(unwrap(self)),
  truth: (self) => isTrue(unwrap(self)),
  getAttribute: (self, name) => getAttribute(unwrap(self), name),
  setAttribute: (self, name, value) => setAttribute(unwrap(self), name, value),
  deleteAttribute: (self, name) => deleteAttribute(unwrap(self), name),
  neg: (self) => unaryOperation("neg", unwrap(self)),
  pos: (self) => unaryOperation("pos", unwrap(self)),
  abs: (self) => unaryOperation("abs", unwrap(self)),
  invert: (self) => unaryOperation("invert", unwrap(self)),
  int: (self) => intType.call(unwrap(self)),
  float: (self) => floatType.call(unwrap(self)),
  index: (self) => toIndex(unwrap(self)),
  length: (self) => lengthOf(unwrap(self)),
  contains: (self, item) => contains(unwrap(self), item),
  getItem: (self, key) => getItem(unwrap(self), unwrap(key)),
  setItem: (self, key, value) => setItem(unwrap(self), key, value),
  deleteItem: (self, key) => deleteItem(unwrap(self), key),
  iter: (self) => iterate(unwrap(self)),
  next(self) {
    const target = unwrap(self);
    if (!isIterator(target)) throw typeError(`Weakref proxy referenced a non-iterator '${typeName(target)}' object`);
    return target.next();
  },
};

export const proxyType: PyType = defineType<WeakProxy>({
  name: "weakref.ProxyType",
  layout: class extends WeakProxy {},
  slots,
  members(type) {
    type.method("__bytes__()", [], (self) => callMethod(unwrap(self), "__bytes__"));
    type.method("__reversed__()", [], (self) => callMethod(unwrap(self), "__reversed__"));
  },
});

export const callableProxyType: PyType = defineType<WeakProxy>({
  name: "weakref.CallableProxyType",
  layout: class extends WeakProxy {},
  slots: { ...slots, call: (self, args, names) => callVector(unwrap(self), args, names) },
});

export function makeProxy(object: Value, callback: Value): Value {
  return pointTo(object, isCallable(object) ? callableProxyType : proxyType, callback, "proxy");
}
