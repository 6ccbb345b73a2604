/** `sum`. As in CPython it goes through phases, each lasting while the total keeps its type: int, float, complex, any. */
import {
  binaryOperation,
  complexType,
  floatType,
  intAdd,
  intToFloat,
  intValue,
  isStr,
  iterate,
  nextItem,
  PyByteArray,
  PyBytes,
  PyComplex,
  PyFloat,
  type PyObject,
  toIndex,
  typeError,
  typeOf,
  type Value,
} from "../../runtime/index.ts";

/** Neumaier's summation, which carries the rounding errors along. */
class CompensatedSum {
  private error = 0;

  constructor(private total: number) {}

  add(term: number): void {
    const total = this.total + term;
    this.error += Math.abs(this.total) >= Math.abs(term) ? this.total - total + term : term - total + this.total;
    this.total = total;
  }

  get value(): number {
    return this.error !== 0 && Number.isFinite(this.error) ? this.total + this.error : this.total;
  }
}

export function sum(iterable: Value, start: Value): Value {
  const iterator = iterate(iterable);
  if (isStr(start)) throw typeError("sum() can't sum strings [use ''.join(seq) instead]");
  if (start instanceof PyBytes) throw typeError("sum() can't sum bytes [use b''.join(seq) instead]");
  if (start instanceof PyByteArray) {
    throw typeError("sum() can't sum bytearray [use b''.join(seq) instead]");
  }
  return sumInts(iterator, start);
}

function isMachineInt(value: Value): boolean {
  return typeof value === "number" || (typeof value === "bigint" && BigInt.asIntN(64, value) === value);
}

function sumInts(iterator: PyObject, start: Value): Value {
  let total = start;
  while (isMachineInt(total)) {
    const item = nextItem(iterator);
    if (item === undefined) return total;
    const term = typeof item === "boolean" ? (item ? 1 : 0) : item;
    total =
      typeof total === "number" && typeof term === "number" ? intAdd(total, term) : binaryOperation("add", total, item);
  }
  return typeOf(total) === floatType ? sumFloats(iterator, (total as PyFloat).value) : sumRest(iterator, total);
}

function sumFloats(iterator: PyObject, start: number): Value {
  const total = new CompensatedSum(start);
  for (let item = nextItem(iterator); item !== undefined; item = nextItem(iterator)) {
    if (item instanceof PyFloat && item.type === floatType) total.add(item.value);
    else if (intValue(item) !== undefined) total.add(intToFloat(toIndex(item)));
    else return sumRest(iterator, binaryOperation("add", new PyFloat(total.value), item));
  }
  return new PyFloat(total.value);
}

function sumRest(iterator: PyObject, total: Value): Value {
  return typeOf(total) === complexType ? sumComplexes(iterator, total as PyComplex) : sumObjects(iterator, total);
}

function sumComplexes(iterator: PyObject, start: PyComplex): Value {
  const real = new CompensatedSum(start.real);
  const imag = new CompensatedSum(start.imag);
  for (let item = nextItem(iterator); item !== undefined; item = nextItem(iterator)) {
    if (item instanceof PyComplex && item.type === complexType) {
      real.add(item.real);
      imag.add(item.imag);
    } else if (item instanceof PyFloat) {
      real.add(item.value);
    } else if (intValue(item) !== undefined) {
      real.add(intToFloat(toIndex(item)));
    } else {
      return sumObjects(iterator, binaryOperation("add", new PyComplex(real.value, imag.value), item));
    }
  }
  return new PyComplex(real.value, imag.value);
}

function sumObjects(iterator: PyObject, start: Value): Value {
  let total = start;
  for (let item = nextItem(iterator); item !== undefined; item = nextItem(iterator))
    total = binaryOperation("add", total, item);
  return total;
}
