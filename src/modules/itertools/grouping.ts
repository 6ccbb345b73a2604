/** The iterators that gather neighbouring items. */
import {
  arg,
  asCallee,
  checkArrayLength,
  defineType,
  endIteration,
  equals,
  instantiate,
  iterate,
  None,
  PyIterator,
  type PyObject,
  PyTuple,
  pair,
  thread,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { defineTool } from "./tool.ts";

class Batched extends PyIterator {
  constructor(
    private source: PyObject | undefined,
    private readonly size: number,
    private readonly isStrict: boolean,
  ) {
    super();
  }

  override next(): Value | undefined {
    const batch: Value[] = [];
    while (batch.length < this.size) {
      const item = this.source?.next();
      if (item === undefined) return this.lastBatch(batch);
      checkArrayLength(batch.push(item));
    }
    return new PyTuple(batch);
  }

  private lastBatch(batch: Value[]): Value | undefined {
    if (batch.length > 0 && !this.isStrict) return new PyTuple(batch);
    this.source = undefined;
    if (batch.length > 0) throw valueError("batched(): incomplete batch");
    return undefined;
  }
}

export const batchedType = defineTool(
  "batched",
  Batched,
  "Yield the items in tuples of n. The last may be shorter, which strict makes an error.",
  (type) =>
    type.new("(iterable, n, *, strict=False)", [arg.any, arg.size, arg.bool], (subtype, iterable, size, isStrict) => {
      if (size < 1) throw valueError("n must be at least one");
      return instantiate(subtype, Batched, iterate(iterable), size, isStrict);
    }),
);

class Pairwise extends PyIterator {
  private previous: Value | undefined = undefined;

  constructor(private source: PyObject | undefined) {
    super();
  }

  override next(): Value | undefined {
    const first = this.previous ?? this.source?.next();
    this.previous = first;
    const second = first === undefined ? undefined : this.source?.next();
    this.previous = second;
    if (first !== undefined && second !== undefined) return pair(first, second);
    this.source = undefined;
    return undefined;
  }
}

export const pairwiseType = defineTool("pairwise", Pairwise, "Yield each item paired with the one after it.", (type) =>
  type.new("(iterable, /)", [arg.any], (subtype, iterable) => instantiate(subtype, Pairwise, iterate(iterable))),
);

class GroupBy extends PyIterator {
  /** The item that has been read but not handed out, and its key. */
  item: Value | undefined = undefined;
  key: Value | undefined = undefined;
  /** Only the newest group may take items. */
  group: Group | undefined = undefined;
  private groupKey: Value | undefined = undefined;

  constructor(
    private readonly source: PyObject,
    private readonly keyFunction: Value,
  ) {
    super();
  }

  override next(): Value | undefined {
    this.group = undefined;
    while (this.key === undefined || (this.groupKey !== undefined && equals(this.groupKey, this.key))) {
      if (!this.readAhead()) return undefined;
    }
    this.groupKey = this.key;
    this.group = new Group(this, this.key);
    return pair(this.key, this.group);
  }

  readAhead(): boolean {
    const item = this.source.next();
    if (item === undefined) return false;
    const depth = thread.depth;
    try {
      this.key = this.keyFunction === None ? item : asCallee(this.keyFunction).call(item);
    } catch (thrown) {
      return endIteration(thrown, depth) ?? false;
    }
    this.item = item;
    return true;
  }
}

class Group extends PyIterator {
  constructor(
    private readonly parent: GroupBy,
    private readonly key: Value,
  ) {
    super();
  }

  override next(): Value | undefined {
    const { parent } = this;
    if (parent.group !== this || (parent.item === undefined && !parent.readAhead())) return undefined;
    if (!equals(this.key, parent.key as Value)) return undefined;
    const { item } = parent;
    parent.item = undefined;
    parent.key = undefined;
    return item;
  }
}

export const groupType = defineType({ name: "itertools._grouper", layout: Group });

export const groupByType = defineTool(
  "groupby",
  GroupBy,
  "Yield a (key, iterator) pair for each run of items with equal keys.",
  (type) =>
    type.new("(iterable, key=None)", [arg.any, arg.any], (subtype, iterable, key) =>
      instantiate(subtype, GroupBy, iterate(iterable), key),
    ),
);
