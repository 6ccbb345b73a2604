/** Arithmetic, comparisons, truth and subscripts: the usual operands in place, and Python methods in frames of their own. */
import { Binary, Compare, CompareBits } from "../bytecode/opcodes.ts";
import {
  afterLeftDeclined,
  asException,
  binaryOperation,
  type CompareOperator,
  compare,
  compareMirrored,
  comparePrimitives,
  concatText,
  contains,
  dictType,
  floatType,
  getItem,
  getListItem,
  type InplaceOperator,
  indexError,
  inplaceOperation,
  isSame,
  isTrue,
  keyError,
  listType,
  None,
  NotImplemented,
  PyDict,
  PyFloat,
  PyFunction,
  PyInstance,
  PyList,
  PySlice,
  PyTuple,
  SLOT_METHOD_NAMES,
  setItem,
  sliceList,
  sliceText,
  tupleType,
  typeOf,
  type Value,
} from "../runtime/index.ts";
import { bindFew, callSpecialMethod } from "./calls.ts";
import { startCallThen } from "./frames.ts";
import { decide, give, type Instruction, pending, proceed, raise, type Slots, type Step } from "./instruction.ts";

/** In the order of `Binary`. */
// biome-ignore format: a table
export const OPERATORS: readonly InplaceOperator[] = [
  "add", "and", "floordiv", "lshift", "matmul", "mul", "mod", "or", "pow", "rshift", "sub", "truediv", "xor",
];
export const COMPARISONS: readonly CompareOperator[] = ["lt", "le", "eq", "ne", "gt", "ge"];

export const FORWARD_NAMES = OPERATORS.map((operator) => SLOT_METHOD_NAMES[operator] as string);
const INPLACE_NAMES = OPERATORS.map((operator) => SLOT_METHOD_NAMES[`i${operator}`] as string);
export const COMPARISON_NAMES = COMPARISONS.map((operator) => SLOT_METHOD_NAMES[operator] as string);

function pythonMethod(object: Value, name: string): PyFunction | undefined {
  const method = object instanceof PyInstance ? object.type.lookup(name) : undefined;
  return method instanceof PyFunction ? method : undefined;
}

/** Whether the left operand is sure to have the first turn. */
function goesFirst(a: PyInstance, b: Value): boolean {
  return !(b instanceof PyInstance) ? !typeOf(b).isHeapType : b.type === a.type;
}

/** The name of the method that alone has the first turn at `BINARY_OP`, if there is one. */
export function leadingMethodName(arg: number, a: Value, b: Value): string | undefined {
  if (!(a instanceof PyInstance) || !goesFirst(a, b)) return undefined;
  const index = arg % Binary.INPLACE;
  return arg >= Binary.INPLACE && a.type.lookup(INPLACE_NAMES[index]) !== undefined ? undefined : FORWARD_NAMES[index];
}

/** The continuation of the left operand's method. */
export function finishingOperation(arg: number, a: Value, b: Value): (result: Value) => Value {
  const operator = OPERATORS[arg % Binary.INPLACE];
  return (result) => (result === NotImplemented ? afterLeftDeclined(operator, a, b, arg >= Binary.INPLACE) : result);
}

/** `BINARY_OP` but for subscripts, as an `Entry` gives its result. */
export function beginOperation(arg: number, a: Value, b: Value): Value | undefined {
  const name = leadingMethodName(arg, a, b);
  const method = name === undefined ? undefined : pythonMethod(a, name);
  if (method === undefined) {
    return arg < Binary.INPLACE
      ? binaryOperation(OPERATORS[arg], a, b)
      : inplaceOperation(OPERATORS[arg - Binary.INPLACE], a, b);
  }
  return startCallThen(method, bindFew(method, a, b), finishingOperation(arg, a, b));
}

export function operate(this: Instruction, slots: Value[]): Step {
  return proceed(this, slots, beginOperation(this.arg, slots[this.a], slots[this.b]));
}

function isFloat(value: Value): value is PyFloat {
  return value instanceof PyFloat && value.type === floatType;
}

function isSafe(number: number): boolean {
  return number <= Number.MAX_SAFE_INTEGER && number >= Number.MIN_SAFE_INTEGER;
}

export function add(this: Instruction, slots: Value[]): Step {
  const a = slots[this.a];
  const b = slots[this.b];
  if (typeof a === "number" && typeof b === "number" && isSafe(a + b)) return give(this, slots, a + b);
  if (typeof a === "string" && typeof b === "string") return give(this, slots, concatText(a, b));
  if (isFloat(a) && isFloat(b)) return give(this, slots, new PyFloat(a.value + b.value));
  return proceed(this, slots, beginOperation(this.arg, a, b));
}

export function subtract(this: Instruction, slots: Value[]): Step {
  const a = slots[this.a];
  const b = slots[this.b];
  if (typeof a === "number" && typeof b === "number" && isSafe(a - b)) return give(this, slots, a - b);
  if (isFloat(a) && isFloat(b)) return give(this, slots, new PyFloat(a.value - b.value));
  return proceed(this, slots, beginOperation(this.arg, a, b));
}

export function multiply(this: Instruction, slots: Value[]): Step {
  const a = slots[this.a];
  const b = slots[this.b];
  // Adding zero turns the -0 of a product into 0.
  if (typeof a === "number" && typeof b === "number" && isSafe(a * b)) return give(this, slots, a * b + 0);
  if (isFloat(a) && isFloat(b)) return give(this, slots, new PyFloat(a.value * b.value));
  return proceed(this, slots, beginOperation(this.arg, a, b));
}

export function bitwiseAnd(this: Instruction, slots: Value[]): Step {
  const a = slots[this.a];
  const b = slots[this.b];
  if (typeof a === "number" && typeof b === "number" && (a | 0) === a && (b | 0) === b) return give(this, slots, a & b);
  return proceed(this, slots, beginOperation(this.arg, a, b));
}

function itemAt(items: readonly Value[], index: number): Value | undefined {
  const position = index < 0 ? index + items.length : index;
  return position >= 0 && position < items.length ? items[position] : undefined;
}

export function subscript(this: Instruction, slots: Value[]): Step {
  const container = slots[this.a];
  const key = slots[this.b];
  if (typeof key === "number") {
    let item: Value | undefined;
    if (container instanceof PyList) item = container.type === listType ? itemAt(container.stored, key) : undefined;
    else if (container instanceof PyTuple)
      item = container.type === tupleType ? itemAt(container.items, key) : undefined;
    else if (typeof container === "string" && key >= 0 && key < container.length) item = container[key];
    if (item !== undefined) return give(this, slots, item);
  }
  return proceed(this, slots, beginSubscript(container, key));
}

/** As an `Entry` gives its result. A missing key or item can be an ordinary event, so it does not cost a `throw`. */
export function beginSubscript(container: Value, key: Value): Value | undefined {
  if (container instanceof PyDict && container.type === dictType) return container.get(key) ?? missingKey(key);
  if (container instanceof PyList && container.type === listType && typeof key === "number") {
    if (key >= container.count) return void raise(asException(indexError("list index out of range")));
    return getListItem(container, key);
  }
  if (key instanceof PySlice && typeof container === "string")
    return sliceText(container, key.start, key.stop, key.step);
  const method = pythonMethod(container, "__getitem__");
  return method === undefined ? getItem(container, key) : callSpecialMethod(method, container, key);
}

export function missingKey(key: Value): undefined {
  raise(asException(keyError(key)));
  return undefined;
}

export function slice(container: Value, start: Value, stop: Value): Value {
  if (typeof container === "string") return sliceText(container, start, stop, None);
  if (container instanceof PyList && container.type === listType) return sliceList(container, start, stop, None);
  return getItem(container, new PySlice(start, stop, None));
}

export function storeSubscript(this: Instruction, slots: Value[]): Step {
  return beginSubscriptStore(slots[this.b], slots[this.c], slots[this.a]) === undefined ? pending.signal : this.next;
}

/** Gives `undefined` as an `Entry` does, and otherwise any value. */
export function beginSubscriptStore(container: Value, key: Value, value: Value): Value | undefined {
  if (container instanceof PyDict && container.type === dictType) {
    container.set(key, value);
  } else if (
    container instanceof PyList &&
    container.type === listType &&
    typeof key === "number" &&
    key >= 0 &&
    key < container.stored.length
  ) {
    container.stored[key] = value;
  } else {
    const method = pythonMethod(container, "__setitem__");
    if (method !== undefined) return callSpecialMethod(method, container, key, value);
    setItem(container, key, value);
  }
  return None;
}

export function truth(value: Value): boolean {
  if (typeof value === "boolean") return value;
  if (value === None) return false;
  if (value instanceof PyList && value.type === listType) return value.count > 0;
  return typeof value === "string" ? value !== "" : isTrue(value);
}

export function branch(this: Instruction, slots: Value[]): Step {
  return truth(slots[this.a]) ? this.next : (this.target as Instruction);
}

export function branchOnNone(this: Instruction, slots: Value[]): Step {
  return slots[this.a] === None ? this.next : (this.target as Instruction);
}

export function identity(this: Instruction, slots: Value[]): Step {
  return decide(this, slots, isSame(slots[this.a], slots[this.b]) === (this.arg === 0));
}

/** The name of the method that alone has the first turn at `COMPARE_OP`, if there is one. */
export function leadingComparisonName(arg: number, a: Value, b: Value): string | undefined {
  return a instanceof PyInstance && goesFirst(a, b) ? COMPARISON_NAMES[arg >> CompareBits.SHIFT] : undefined;
}

/** The continuation of the left operand's method. */
export function finishingComparison(arg: number, a: Value, b: Value): (result: Value) => Value {
  return (first) => {
    const result = first === NotImplemented ? compareMirrored(a, b, COMPARISONS[arg >> CompareBits.SHIFT]) : first;
    return arg & CompareBits.AS_BOOL ? truth(result) : result;
  };
}

/** As an `Entry` gives its result. */
export function beginComparison(arg: number, a: Value, b: Value): Value | undefined {
  const name = leadingComparisonName(arg, a, b);
  const method = name === undefined ? undefined : pythonMethod(a, name);
  if (method === undefined) {
    const result = compare(a, b, COMPARISONS[arg >> CompareBits.SHIFT]);
    return arg & CompareBits.AS_BOOL ? truth(result) : result;
  }
  return startCallThen(method, bindFew(method, a, b), finishingComparison(arg, a, b));
}

function conclude(site: Instruction, slots: Slots, result: Value | undefined): Step {
  return typeof result === "boolean" ? decide(site, slots, result) : proceed(site, slots, result);
}

export function equality(this: Instruction, slots: Value[]): Step {
  const a = slots[this.a];
  const b = slots[this.b];
  const wantsEqual = this.arg >> CompareBits.SHIFT === Compare.EQ;
  if (typeof a === "string" && typeof b === "string") return decide(this, slots, (a === b) === wantsEqual);
  if (typeof a === "number" && typeof b === "number") return decide(this, slots, (a === b) === wantsEqual);
  return conclude(this, slots, beginComparison(this.arg, a, b));
}

function isOrdered(operator: Compare, a: number, b: number): boolean {
  if (operator === Compare.LT) return a < b;
  if (operator === Compare.GT) return a > b;
  return operator === Compare.LE ? a <= b : a >= b;
}

export function ordering(this: Instruction, slots: Value[]): Step {
  const a = slots[this.a];
  const b = slots[this.b];
  const operator = this.arg >> CompareBits.SHIFT;
  if (typeof a === "number" && typeof b === "number") return decide(this, slots, isOrdered(operator, a, b));
  if (typeof a === "string" && typeof b === "string")
    return decide(this, slots, comparePrimitives(a, b, COMPARISONS[operator]));
  return conclude(this, slots, beginComparison(this.arg, a, b));
}

function isIn(item: Value, container: Value): boolean {
  if (container instanceof PyDict && container.type === dictType) return container.has(item);
  return typeof container === "string" && typeof item === "string"
    ? container.includes(item)
    : contains(container, item);
}

const TRUTHS = [truth, (result: Value): boolean => !truth(result)];

/** `CONTAINS_OP`, as an `Entry` gives its result. */
export function beginMembership(arg: number, item: Value, container: Value): Value | undefined {
  const method = pythonMethod(container, "__contains__");
  if (method === undefined) return isIn(item, container) === (arg === 0);
  return startCallThen(method, bindFew(method, container, item), TRUTHS[arg]);
}

export function membership(this: Instruction, slots: Value[]): Step {
  return conclude(this, slots, beginMembership(this.arg, slots[this.a], slots[this.b]));
}
