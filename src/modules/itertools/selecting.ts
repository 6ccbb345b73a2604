/** The iterators that pass on some of their source's items. */
import {
  arg,
  asCallee,
  Exception,
  endIteration,
  instantiate,
  isTrue,
  iterate,
  None,
  PyIterator,
  type PyObject,
  type PyType,
  Selection,
  suppress,
  thread,
  toSize,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { defineTool } from "./tool.ts";

class FilterFalse extends Selection {
  override next(): Value | undefined {
    return this.nextWhere(false);
  }
}

export const filterFalseType = defineTool(
  "filterfalse",
  FilterFalse,
  "Yield the items for which function is false, or the false items if function is None.",
  (type) =>
    type.new("(function, iterable, /)", [arg.any, arg.any], (subtype, predicate, iterable) =>
      instantiate(subtype, FilterFalse, predicate, iterate(iterable)),
    ),
);

/** Splits its source at the first item that fails a test. */
abstract class Splitter extends PyIterator {
  protected hasFailed = false;

  constructor(
    private readonly predicate: Value,
    protected readonly source: PyObject,
  ) {
    super();
  }

  protected nextTested(): Value | undefined {
    const item = this.source.next();
    if (item === undefined) return undefined;
    const depth = thread.depth;
    try {
      if (!isTrue(asCallee(this.predicate).call(item))) this.hasFailed = true;
      return item;
    } catch (thrown) {
      return endIteration(thrown, depth);
    }
  }
}

class TakeWhile extends Splitter {
  override next(): Value | undefined {
    const item = this.hasFailed ? undefined : this.nextTested();
    return this.hasFailed ? undefined : item;
  }
}

export const takeWhileType = defineTool(
  "takewhile",
  TakeWhile,
  "Yield items until predicate is false of one.",
  (type) =>
    type.new("(predicate, iterable, /)", [arg.any, arg.any], (subtype, predicate, iterable) =>
      instantiate(subtype, TakeWhile, predicate, iterate(iterable)),
    ),
);

class DropWhile extends Splitter {
  override next(): Value | undefined {
    if (this.hasFailed) return this.source.next();
    let item = this.nextTested();
    while (item !== undefined && !this.hasFailed) item = this.nextTested();
    return item;
  }
}

export const dropWhileType = defineTool(
  "dropwhile",
  DropWhile,
  "Yield the items from the first one of which predicate is false.",
  (type) =>
    type.new("(predicate, iterable, /)", [arg.any, arg.any], (subtype, predicate, iterable) =>
      instantiate(subtype, DropWhile, predicate, iterate(iterable)),
    ),
);

class Compress extends PyIterator {
  constructor(
    private readonly data: PyObject,
    private readonly selectors: PyObject,
  ) {
    super();
  }

  override next(): Value | undefined {
    for (let item = this.data.next(); item !== undefined; item = this.data.next()) {
      const selector = this.selectors.next();
      if (selector === undefined) break;
      if (isTrue(selector)) return item;
    }
    return undefined;
  }
}

export const compressType = defineTool(
  "compress",
  Compress,
  "Yield the items of data whose selector is true.",
  (type) =>
    type.new("(data, selectors)", [arg.any, arg.any], (subtype, data, selectors) =>
      instantiate(subtype, Compress, iterate(data), iterate(selectors)),
    ),
);

class Slice extends PyIterator {
  private consumed = 0;

  constructor(
    private source: PyObject | undefined,
    private wanted: number,
    private readonly stop: number,
    private readonly step: number,
  ) {
    super();
  }

  override next(): Value | undefined {
    const source = this.source;
    if (source === undefined) return undefined;
    for (; this.consumed < this.wanted; this.consumed++) {
      if (source.next() === undefined) return this.finish();
    }
    const item = this.consumed < this.stop ? source.next() : undefined;
    if (item === undefined) return this.finish();
    this.consumed++;
    this.wanted = Math.min(this.wanted + this.step, this.stop);
    return item;
  }

  private finish(): undefined {
    this.source = undefined;
    return undefined;
  }
}

/** Whatever is no index at all comes out negative. */
function sliceArgument(value: Value, fallback: number): number {
  if (typeof value === "number") return value;
  return value === None ? fallback : (suppress(Exception, () => toSize(value)) ?? -1);
}

function newSlice(type: PyType, iterable: Value, first: Value, second: Value | undefined, third: Value): Slice {
  const range = "must be None or an integer: 0 <= x <= sys.maxsize.";
  const stop = sliceArgument(second ?? first, Number.POSITIVE_INFINITY);
  if (stop === -1) throw valueError(`Stop argument for islice() ${range}`);
  const start = second === undefined ? 0 : sliceArgument(first, 0);
  if (start < 0 || stop < 0) throw valueError(`Indices for islice() ${range}`);
  const step = sliceArgument(third, 1);
  if (step < 1) throw valueError("Step for islice() must be a positive integer or None.");
  return instantiate(type, Slice, iterate(iterable), start, stop, step);
}

export const isliceType = defineTool(
  "islice",
  Slice,
  "islice(iterable, stop)\nislice(iterable, start, stop[, step])\n\nYield the items that such a slice would select.",
  (type) => {
    type.new("(iterable, first, stop=?, step=None, /)", [arg.any, arg.any, arg.maybe, arg.any], newSlice);
    type.type.textSignature = undefined;
  },
);
