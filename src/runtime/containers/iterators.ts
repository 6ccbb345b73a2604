/** The iterators that are not tied to one container: `enumerate`, `reversed`, `filter`, and those that `iter` makes. */
import {
  arg,
  asCallee,
  call,
  caught,
  defineType,
  EMPTY_TUPLE,
  equals,
  findSpecial,
  getItem,
  IndexError,
  type Int,
  instantiate,
  isInstance,
  isSequence,
  isTrue,
  iterate,
  lengthOf,
  listType,
  None,
  NotImplemented,
  PyIterator,
  PyList,
  type PyObject,
  PyRange,
  PyTuple,
  type PyType,
  SequenceIterator,
  StopIteration,
  thread,
  typeError,
  typeName,
  typeOf,
  type Value,
} from "../core/index.ts";
import { intAdd } from "../numbers/int-arithmetic.ts";
import { ListReverseIterator, nextItem } from "./list.ts";
import { reverseRange } from "./range.ts";
import { defineIterator, endIteration, reduction, shortcutCalls } from "./support.ts";

defineIterator("iterator", SequenceIterator, {
  remaining({ sequence, index }) {
    if (sequence === undefined) return 0;
    return typeOf(sequence).slots.length ? Math.max(0, lengthOf(sequence) - index) : NotImplemented;
  },
  recipe: ({ sequence, index }) => (sequence === undefined ? [[EMPTY_TUPLE]] : [[sequence], index]),
  restore(self, position) {
    self.index = Math.min(Math.max(0, position), Number.MAX_SAFE_INTEGER);
  },
});

/** `iter(callable, sentinel)`. */
export class CallableIterator extends PyIterator {
  constructor(
    public callable: PyObject | undefined,
    readonly sentinel: Value,
  ) {
    super();
  }

  override next(): Value | undefined {
    if (this.callable === undefined) return undefined;
    const depth = thread.depth;
    try {
      const item = this.callable.call();
      // The call may have exhausted this very iterator.
      if (this.callable !== undefined && !equals(this.sentinel, item)) return item;
    } catch (thrown) {
      endIteration(thrown, depth);
    }
    this.callable = undefined;
    return undefined;
  }
}

defineIterator("callable_iterator", CallableIterator, {
  recipe: ({ callable, sentinel }) => [callable ? [callable, sentinel] : [EMPTY_TUPLE]],
});

export class Enumerate extends PyIterator {
  constructor(
    readonly source: PyObject,
    public count: Int,
  ) {
    super();
  }

  override next(): Value | undefined {
    const item = nextItem(this.source);
    return item === undefined ? undefined : new PyTuple([this.takeCount(), item]);
  }

  private takeCount(): Int {
    const { count } = this;
    this.count = intAdd(count, 1);
    return count;
  }
}

export const enumerateType = defineType({
  name: "enumerate",
  layout: Enumerate,
  doc: "Pair each item of an iterable with a count: (start, first), (start + 1, second)...",
  subclassable: true,
  members(type) {
    type.new("(iterable, start=0)", [arg.any, arg.int], (subtype, iterable, start) =>
      instantiate(subtype, Enumerate, iterate(iterable), start),
    );
    type.method("__reduce__() -- Support pickling.", [], (self) => reduction(self.type, [self.source, self.count]));
    type.generic();
  },
});

shortcutCalls(enumerateType, (iterable, start = 0, extra = undefined) => {
  if (iterable === undefined || typeof start !== "number" || extra !== undefined) return undefined;
  return new Enumerate(iterate(iterable), start);
});

class Reversed extends PyIterator {
  constructor(
    public sequence: Value | undefined,
    public index: number,
  ) {
    super();
  }

  override next(): Value | undefined {
    const sequence = this.sequence;
    // Whatever goes wrong, the iterator is finished.
    this.sequence = undefined;
    if (sequence === undefined || this.index < 0) return undefined;
    const depth = thread.depth;
    try {
      const item = getItem(sequence, this.index--);
      this.sequence = sequence;
      return item;
    } catch (thrown) {
      const error = caught(thrown, depth);
      if (!isInstance(error, IndexError) && !isInstance(error, StopIteration)) throw error;
      return undefined;
    }
  }
}

function reverse(type: PyType, sequence: Value): Value {
  const method = findSpecial(sequence, "__reversed__");
  if (method !== undefined && method !== None) return call(method);
  if (method === None || !isSequence(sequence)) throw typeError(`'${typeName(sequence)}' object is not reversible`);
  return instantiate(type, Reversed, sequence, lengthOf(sequence) - 1);
}

export const reversedType = defineType({
  name: "reversed",
  layout: Reversed,
  doc: "Iterate over a sequence from its last item to its first.",
  subclassable: true,
  members(type) {
    type.new("(sequence, /)", [arg.any], reverse);
    type.method("__length_hint__() -- Estimate how many items remain.", [], ({ sequence, index }) =>
      sequence === undefined || lengthOf(sequence) <= index ? 0 : index + 1,
    );
    type.method("__reduce__() -- Support pickling.", [], ({ type: own, sequence, index }) =>
      sequence === undefined ? reduction(own, [EMPTY_TUPLE]) : reduction(own, [sequence], index),
    );
    type.method("__setstate__(state, /) -- Support unpickling.", [arg.size], (self, position) => {
      if (self.sequence !== undefined) self.index = Math.max(-1, Math.min(position, lengthOf(self.sequence) - 1));
    });
  },
});

shortcutCalls(reversedType, (sequence, extra) => {
  if (extra !== undefined) return undefined;
  if (sequence instanceof PyRange) return reverseRange(sequence);
  const isExactList = sequence instanceof PyList && sequence.type === listType;
  return isExactList ? new ListReverseIterator(sequence, sequence.items.length - 1) : undefined;
});

/** Yields the items for which the predicate's verdict is `wanted`. */
export abstract class Selection extends PyIterator {
  constructor(
    readonly predicate: Value,
    readonly source: PyObject,
  ) {
    super();
  }

  protected nextWhere(wanted: boolean): Value | undefined {
    const { predicate, source } = this;
    const depth = thread.depth;
    try {
      for (let item = source.next(); item !== undefined; item = source.next()) {
        if (isTrue(predicate === None ? item : asCallee(predicate).call(item)) === wanted) return item;
      }
      return undefined;
    } catch (thrown) {
      return endIteration(thrown, depth);
    }
  }
}

class Filter extends Selection {
  override next(): Value | undefined {
    return this.nextWhere(true);
  }
}

export const filterType = defineType({
  name: "filter",
  layout: Filter,
  doc: "Yield the items for which function is true, or the true items if function is None.",
  subclassable: true,
  members(type) {
    type.new("(function, iterable, /)", [arg.any, arg.any], (subtype, predicate, iterable) =>
      instantiate(subtype, Filter, predicate, iterate(iterable)),
    );
    type.method("__reduce__() -- Support pickling.", [], (self) => reduction(self.type, [self.predicate, self.source]));
  },
});
