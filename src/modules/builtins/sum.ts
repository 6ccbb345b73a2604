/** `sum`. As in CPython it goes through phases, each lasting while the total keeps its type: int, float, complex, any. */
import {
  binaryOperation,
  complexType,
  intAdd,
  intToFloat,
  intValue,
  isExactFloat,
  isStr,
  iterate,
  listType,
  nextItem,
  PyByteArray,
  PyBytes,
  PyComplex,
  PyFloat,
  PyList,
  type PyTuple,
  type Sink,
  toIndex,
  tupleType,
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

function isMachineInt(value: Value): boolean {
  return typeof value === "number" || (typeof value === "bigint" && BigInt.asIntN(64, value) === value);
}

export class Sum implements Sink {
  /** While the total is a float or a complex number, it is held in these. Specialised code may add a float. */
  real: CompensatedSum | undefined = undefined;
  private imag: CompensatedSum | undefined = undefined;
  private isCountingInts = true;

  /** @param total While it is a `number`, specialised code may add to it. */
  constructor(public total: Value) {
    if (typeof total !== "number") this.endIntsIfDue();
  }

  take(item: Value): boolean {
    const { total, real } = this;
    if (real === undefined && typeof total === "number" && typeof item === "number") {
      this.total = intAdd(total, item);
    } else if (real !== undefined && isExactFloat(item)) {
      real.add(item.value);
    } else {
      this.takeOther(item);
    }
    return false;
  }

  result(): Value {
    const { real, imag } = this;
    if (real === undefined) return this.total;
    return imag === undefined ? new PyFloat(real.value) : new PyComplex(real.value, imag.value);
  }

  private takeOther(item: Value): void {
    const { real, imag } = this;
    if (real === undefined) {
      this.isCountingInts &&= isMachineInt(this.total);
      const { total } = this;
      this.total =
        typeof total === "number" && typeof item === "boolean"
          ? intAdd(total, Number(item))
          : binaryOperation("add", total, item);
      if (this.isCountingInts) this.endIntsIfDue();
    } else if (imag !== undefined && item instanceof PyComplex && item.type === complexType) {
      real.add(item.real);
      imag.add(item.imag);
    } else if (imag !== undefined && item instanceof PyFloat) {
      real.add(item.value);
    } else if (intValue(item) !== undefined) {
      real.add(intToFloat(toIndex(item)));
    } else {
      this.total = binaryOperation("add", this.result(), item);
      this.real = undefined;
      if (imag === undefined) this.beginComplexIfDue();
    }
  }

  private endIntsIfDue(): void {
    if (isMachineInt(this.total)) return;
    this.isCountingInts = false;
    if (isExactFloat(this.total)) this.real = new CompensatedSum(this.total.value);
    else this.beginComplexIfDue();
  }

  private beginComplexIfDue(): void {
    const { total } = this;
    if (!(total instanceof PyComplex) || total.type !== complexType) return;
    this.real = new CompensatedSum(total.real);
    this.imag = new CompensatedSum(total.imag);
  }
}

/** The sum of an exact list or tuple that holds only `number` ints or only floats; otherwise `undefined`. */
function sumOfNumbers(sequence: PyList | PyTuple): Value | undefined {
  if (sequence instanceof PyList && typeof sequence.floats !== "number") return sumOfUnboxed(sequence.floats);
  const items = sequence.stored;
  if (items.length > 0 && typeof items[0] === "object") return sumOfFloats(items);
  let total = 0;
  for (let i = 0; i < items.length; i++) {
    const item = items[i];
    if (typeof item !== "number") return undefined;
    total += item;
    if (Math.abs(total) > Number.MAX_SAFE_INTEGER) return undefined;
  }
  return total;
}

function sumOfUnboxed(floats: readonly number[]): Value {
  const total = new CompensatedSum(0);
  for (let i = 0; i < floats.length; i++) total.add(floats[i]);
  return floats.length === 0 ? 0 : new PyFloat(total.value);
}

function sumOfFloats(items: readonly Value[]): Value | undefined {
  const total = new CompensatedSum(0);
  for (let i = 0; i < items.length; i++) {
    const item = items[i];
    if (!isExactFloat(item)) return undefined;
    total.add(item.value);
  }
  return new PyFloat(total.value);
}

export function sum(iterable: Value, start: Value): Value {
  const type = typeOf(iterable);
  const isSequence = type === listType || type === tupleType;
  return (
    (start === 0 && isSequence ? sumOfNumbers(iterable as PyList | PyTuple) : undefined) ?? sumAnyhow(iterable, start)
  );
}

function sumAnyhow(iterable: Value, start: Value): Value {
  const iterator = iterate(iterable);
  if (isStr(start)) throw typeError("sum() can't sum strings [use ''.join(seq) instead]");
  if (start instanceof PyBytes) throw typeError("sum() can't sum bytes [use b''.join(seq) instead]");
  if (start instanceof PyByteArray) {
    throw typeError("sum() can't sum bytearray [use b''.join(seq) instead]");
  }
  const total = new Sum(start);
  for (let item = nextItem(iterator); item !== undefined; item = nextItem(iterator)) total.take(item);
  return total.result();
}
