/** The iterators that join sources, or fold or transform their items. */
import {
  arg,
  asCallee,
  binaryOperation,
  callVector,
  endIteration,
  instantiate,
  intAdd,
  iterate,
  None,
  PyIterator,
  type PyObject,
  PyTuple,
  thread,
  toArray,
  type Value,
} from "../../runtime/index.ts";
import { defineTool } from "./tool.ts";

class Chain extends PyIterator {
  private active: PyObject | undefined = undefined;

  constructor(private iterables: PyObject | undefined) {
    super();
  }

  override next(): Value | undefined {
    while (this.iterables !== undefined) {
      const item = this.active?.next();
      if (item !== undefined) return item;
      this.openNext();
    }
    return undefined;
  }

  /** If there is no next iterable, or it cannot be had, the chain is over. */
  private openNext(): void {
    let active: PyObject | undefined;
    this.active = undefined;
    try {
      const iterable = this.iterables?.next();
      if (iterable !== undefined) active = iterate(iterable);
    } finally {
      this.active = active;
      if (active === undefined) this.iterables = undefined;
    }
  }
}

export const chainType = defineTool("chain", Chain, "Yield the items of each iterable in turn.", (type) => {
  type.new("(*iterables)", [arg.rest], (subtype, iterables) =>
    instantiate(subtype, Chain, iterate(new PyTuple(iterables))),
  );
  type.classMethod(
    "from_iterable(iterable, /) -- Chain the iterables that an iterable yields, taking each when it is needed.",
    [arg.any],
    (subtype, iterables) => instantiate(subtype, Chain, iterate(iterables)),
  );
  type.generic();
});

class ZipLongest extends PyIterator {
  private unfinished: number;

  constructor(
    private readonly sources: (PyObject | undefined)[],
    private readonly filler: Value,
  ) {
    super();
    this.unfinished = sources.length;
  }

  override next(): Value | undefined {
    const row: Value[] = [];
    for (let i = 0; i < this.sources.length && this.unfinished > 0; i++) {
      const item = this.sources[i]?.next();
      if (item === undefined && this.sources[i] !== undefined) {
        this.sources[i] = undefined;
        this.unfinished--;
      }
      row.push(item ?? this.filler);
    }
    return this.unfinished > 0 ? new PyTuple(row) : undefined;
  }
}

export const zipLongestType = defineTool(
  "zip_longest",
  ZipLongest,
  "Yield tuples of one item from each iterable until all end, with fillvalue for those that have.",
  (type) =>
    type.new("(*iterables, fillvalue=None)", [arg.rest, arg.any], (subtype, iterables, filler) =>
      instantiate(subtype, ZipLongest, iterables.map(iterate), filler),
    ),
);

class StarMap extends PyIterator {
  constructor(
    private readonly callable: Value,
    private readonly source: PyObject,
  ) {
    super();
  }

  override next(): Value | undefined {
    const args = this.source.next();
    if (args === undefined) return undefined;
    const depth = thread.depth;
    try {
      return callVector(this.callable, toArray(args));
    } catch (thrown) {
      return endIteration(thrown, depth);
    }
  }
}

export const starMapType = defineTool("starmap", StarMap, "Yield function(*item) for each item.", (type) =>
  type.new("(function, iterable, /)", [arg.any, arg.any], (subtype, callable, iterable) =>
    instantiate(subtype, StarMap, callable, iterate(iterable)),
  ),
);

class Accumulate extends PyIterator {
  private total: Value | undefined = undefined;

  constructor(
    private readonly source: PyObject,
    private readonly combine: Value,
    private initial: Value | undefined,
  ) {
    super();
  }

  override next(): Value | undefined {
    const item = this.initial ?? this.source.next();
    this.initial = undefined;
    if (item === undefined) return undefined;
    const depth = thread.depth;
    try {
      this.total = this.total === undefined ? item : this.fold(this.total, item);
      return this.total;
    } catch (thrown) {
      return endIteration(thrown, depth);
    }
  }

  private fold(total: Value, item: Value): Value {
    if (this.combine !== None) return asCallee(this.combine).call(total, item);
    return typeof total === "number" && typeof item === "number"
      ? intAdd(total, item)
      : binaryOperation("add", total, item);
  }
}

export const accumulateType = defineTool(
  "accumulate",
  Accumulate,
  "Yield the running sums, or the running results of func.",
  (type) =>
    type.new(
      "(iterable, func=None, *, initial=None)",
      [arg.any, arg.any, arg.any],
      (subtype, iterable, combine, initial) =>
        instantiate(subtype, Accumulate, iterate(iterable), combine, initial === None ? undefined : initial),
    ),
);
