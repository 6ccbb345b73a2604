/** Sums and products over iterables. */
import {
  binaryOperation,
  floatType,
  intAdd,
  intMul,
  iterate,
  overflowError,
  PyFloat,
  productError,
  sumError,
  toFloat,
  type Value,
  valueError,
} from "../../runtime/index.ts";

/** An exact sum of finite doubles, held as parts that do not overlap, smallest first (Shewchuk). */
class ExactSum {
  private readonly parts: number[] = [];
  private count = 0;

  /** Tells whether the sum is still finite. If it is not, it starts again from zero. */
  add(term: number): boolean {
    const { parts } = this;
    let kept = 0;
    let carried = term;
    for (let i = 0; i < this.count; i++) {
      const sum = carried + parts[i];
      const error = Math.abs(carried) < Math.abs(parts[i]) ? carried - (sum - parts[i]) : parts[i] - (sum - carried);
      if (error !== 0) parts[kept++] = error;
      carried = sum;
    }
    if (carried !== 0) parts[kept++] = carried;
    const isFiniteSum = Number.isFinite(carried);
    this.count = isFiniteSum ? kept : 0;
    return isFiniteSum;
  }

  rounded(): number {
    const { parts } = this;
    let index = this.count;
    let total = 0;
    let error = 0;
    while (index > 0 && error === 0) {
      const part = parts[--index];
      const sum = total + part;
      error = part - (sum - total);
      total = sum;
    }
    // What looked like a tie is none if smaller parts lean the same way.
    const leansOn = index > 0 && error < 0 === parts[index - 1] < 0;
    const beyond = total + 2 * error;
    return leansOn && beyond - total === 2 * error ? beyond : total;
  }
}

export function floatSum(iterable: Value): number {
  const sum = new ExactSum();
  let nonFinite = 0;
  let infinities = 0;
  const iterator = iterate(iterable);
  for (let item = iterator.next(); item !== undefined; item = iterator.next()) {
    const term = toFloat(item);
    if (sum.add(term)) continue;
    if (Number.isFinite(term)) throw overflowError("intermediate overflow in fsum");
    nonFinite += term;
    if (!Number.isNaN(term)) infinities += term;
  }
  if (Number.isNaN(infinities)) throw valueError("-inf + inf in fsum");
  return nonFinite === 0 ? sum.rounded() : nonFinite;
}

function multiply(a: Value, b: Value): Value {
  return typeof a === "number" && typeof b === "number" ? intMul(a, b) : binaryOperation("mul", a, b);
}

function add(a: Value, b: Value): Value {
  return typeof a === "number" && typeof b === "number" ? intAdd(a, b) : binaryOperation("add", a, b);
}

export function product(iterable: Value, start: Value): Value {
  let total = start;
  const iterator = iterate(iterable);
  for (let item = iterator.next(); item !== undefined; item = iterator.next()) total = multiply(total, item);
  return total;
}

/** A dot product in three times double precision. */
class DotProduct {
  isUsed = false;
  private high = 0;
  private middle = 0;
  private low = 0;

  /** Declines a pair that is not a float with a float or an int, or that would overflow. */
  add(a: Value, b: Value): boolean {
    const x = plainReal(a);
    const y = plainReal(b);
    const term = x * y;
    const termError = productError(x, y, term);
    const high = this.high + term;
    if ((typeof a !== "object" && typeof b !== "object") || !Number.isFinite(high + termError)) return false;
    const highError = sumError(this.high, term, high);
    const partial = this.middle + termError;
    const middle = partial + highError;
    this.low += sumError(this.middle, termError, partial) + sumError(partial, highError, middle);
    this.middle = middle;
    this.high = high;
    this.isUsed = true;
    return true;
  }

  addedTo(total: Value): Value {
    if (!this.isUsed) return total;
    const sum = this.middle + this.high;
    return add(total, new PyFloat(this.low + sumError(this.middle, this.high, sum) + sum));
  }
}

/** NaN for anything but a built-in real number. */
function plainReal(value: Value): number {
  if (typeof value === "object") return value instanceof PyFloat && value.type === floatType ? value.value : Number.NaN;
  return typeof value === "string" ? Number.NaN : Number(value);
}

export function sumOfProducts(left: Value, right: Value): Value {
  const lefts = iterate(left);
  const rights = iterate(right);
  let total: Value = 0;
  // Leading ints are summed exactly, then a run of floats precisely, and what follows by the operators.
  let floats: DotProduct | undefined = new DotProduct();
  for (;;) {
    const a = lefts.next();
    const b = rights.next();
    if (a === undefined && b === undefined) return floats?.addedTo(total) ?? total;
    if (a === undefined || b === undefined) throw valueError("Inputs are not the same length");
    if (floats?.add(a, b)) continue;
    if (floats !== undefined && (floats.isUsed || typeof a !== "number" || typeof b !== "number")) {
      total = floats.addedTo(total);
      floats = undefined;
    }
    total = add(total, multiply(a, b));
  }
}
