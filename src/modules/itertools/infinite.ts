/** The iterators that need not end. */
import {
  arg,
  binaryOperation,
  checkArrayLength,
  instantiate,
  intAdd,
  intFromSize,
  intValue,
  iterate,
  PyComplex,
  PyIterator,
  type PyObject,
  reprItems,
  typeError,
  typeOf,
  type Value,
} from "../../runtime/index.ts";
import { defineTool } from "./tool.ts";

class Count extends PyIterator {
  constructor(
    public current: Value,
    readonly step: Value,
  ) {
    super();
  }

  override next(): Value {
    const { current, step } = this;
    const areInts = typeof current === "number" && typeof step === "number";
    this.current = areInts ? intAdd(current, step) : binaryOperation("add", current, step);
    return current;
  }
}

function checkNumber(value: Value): Value {
  const { index, int, float } = typeOf(value).slots;
  if (!index && !int && !float && !(value instanceof PyComplex)) throw typeError("a number is required");
  return value;
}

export const countType = defineTool(
  "count",
  Count,
  "Yield start, start + step, start + 2 * step... without end.",
  (type) =>
    type.new("(start=0, step=1)", [checkNumber, checkNumber], (subtype, start, step) =>
      instantiate(subtype, Count, intValue(step) === 1 ? (intValue(start) ?? start) : start, step),
    ),
  {
    repr: ({ type, current, step }) =>
      reprItems(`${type.name}(`, { items: intValue(step) === 1 ? [current] : [current, step] }, ")"),
  },
);

class Cycle extends PyIterator {
  private readonly saved: Value[] = [];
  private index = 0;

  constructor(private source: PyObject | undefined) {
    super();
  }

  override next(): Value | undefined {
    const item = this.source?.next();
    if (item !== undefined) {
      checkArrayLength(this.saved.push(item));
      return item;
    }
    this.source = undefined;
    if (this.index >= this.saved.length) this.index = 0;
    return this.saved[this.index++];
  }
}

export const cycleType = defineTool("cycle", Cycle, "Yield the items of an iterable, over and over.", (type) =>
  type.new("(iterable, /)", [arg.any], (subtype, iterable) => instantiate(subtype, Cycle, iterate(iterable))),
);

const ENDLESS = -1;

class Repeat extends PyIterator {
  constructor(
    readonly item: Value,
    public remaining: number,
  ) {
    super();
  }

  override next(): Value | undefined {
    if (this.remaining === 0) return undefined;
    if (this.remaining > 0) this.remaining--;
    return this.item;
  }
}

export const repeatType = defineTool(
  "repeat",
  Repeat,
  "Yield one object so many times, or without end.",
  (type) => {
    type.new("(object, times=?)", [arg.any, arg.optional(arg.size)], (subtype, item, times) =>
      instantiate(subtype, Repeat, item, times === undefined ? ENDLESS : Math.max(0, times)),
    );
    type.method("__length_hint__() -- Estimate how many items remain.", [], (self) => {
      if (self.remaining === ENDLESS) throw typeError("len() of unsized object");
      return intFromSize(self.remaining);
    });
  },
  {
    repr: ({ type, item, remaining }) =>
      reprItems(`${type.name}(`, { items: remaining === ENDLESS ? [item] : [item, remaining] }, ")"),
  },
);
