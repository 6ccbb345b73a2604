/** The iterators over arrangements of items. Each steps an array of indices through its values in order. */
import {
  arg,
  checkArrayLength,
  instantiate,
  intValue,
  None,
  overflowError,
  PyIterator,
  repeatItems,
  reverseItems,
  toArray,
  tupleOf,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { defineTool } from "./tool.ts";

abstract class Arrangements extends PyIterator {
  /** The items that the indices select. A step rewrites only those that change. */
  protected readonly chosen: Value[] = [];
  protected readonly indices: number[] = [];
  private state: "new" | "running" | "finished" = "new";

  override next(): Value | undefined {
    if (this.state === "finished") return undefined;
    const hasMore = this.state === "new" ? this.begin() : this.step();
    this.state = hasMore ? "running" : "finished";
    return hasMore ? tupleOf(this.chosen.slice()) : undefined;
  }

  /** Each returns whether there is such an arrangement. */
  protected abstract begin(): boolean;
  protected abstract step(): boolean;

  protected choose(position: number, pool: readonly Value[], index: number): void {
    this.indices[position] = index;
    this.chosen[position] = pool[index];
  }
}

class Product extends Arrangements {
  constructor(private readonly pools: (readonly Value[])[]) {
    super();
  }

  protected override begin(): boolean {
    const { pools } = this;
    if (pools.some((pool) => pool.length === 0)) return false;
    for (let i = 0; i < pools.length; i++) this.choose(i, pools[i], 0);
    return true;
  }

  protected override step(): boolean {
    const { pools, indices } = this;
    for (let i = pools.length - 1; i >= 0; i--) {
      const wraps = indices[i] + 1 === pools[i].length;
      this.choose(i, pools[i], wraps ? 0 : indices[i] + 1);
      if (!wraps) return true;
    }
    return false;
  }
}

export const productType = defineTool(
  "product",
  Product,
  "Yield every tuple of one item from each iterable, as nested loops would.",
  (type) =>
    type.new("(*iterables, repeat=1)", [arg.rest, arg.size], (subtype, iterables, repeat) => {
      if (repeat < 0) throw valueError("repeat argument cannot be negative");
      if (iterables.length * repeat > 2 ** 60) throw overflowError("repeat argument too large");
      return instantiate(subtype, Product, repeat === 0 ? [] : repeatItems(iterables.map(toArray), repeat));
    }),
);

abstract class Selections extends Arrangements {
  constructor(
    protected readonly pool: readonly Value[],
    protected readonly length: number,
  ) {
    super();
    if (length < 0) throw valueError("r must be non-negative");
    checkArrayLength(length);
  }

  /** Fills the positions from `position` on with `index`, `index + stride` and so on. */
  protected fill(position: number, index: number, stride: number): boolean {
    for (let i = position; i < this.length; i++) this.choose(i, this.pool, index + (i - position) * stride);
    return true;
  }
}

class Combinations extends Selections {
  protected override begin(): boolean {
    return this.length <= this.pool.length && this.fill(0, 0, 1);
  }

  protected override step(): boolean {
    const slack = this.pool.length - this.length;
    let i = this.length - 1;
    while (i >= 0 && this.indices[i] === i + slack) i--;
    return i >= 0 && this.fill(i, this.indices[i] + 1, 1);
  }
}

export const combinationsType = defineTool(
  "combinations",
  Combinations,
  "Yield every choice of r items, each in the original order.",
  (type) =>
    type.new("(iterable, r)", [arg.any, arg.size], (subtype, iterable, length) =>
      instantiate(subtype, Combinations, toArray(iterable), length),
    ),
);

class Multisets extends Selections {
  protected override begin(): boolean {
    return (this.pool.length > 0 || this.length === 0) && this.fill(0, 0, 0);
  }

  protected override step(): boolean {
    let i = this.length - 1;
    while (i >= 0 && this.indices[i] === this.pool.length - 1) i--;
    return i >= 0 && this.fill(i, this.indices[i] + 1, 0);
  }
}

export const multisetsType = defineTool(
  "combinations_with_replacement",
  Multisets,
  "Yield every choice of r items, in which an item may recur.",
  (type) =>
    type.new("(iterable, r)", [arg.any, arg.size], (subtype, iterable, length) =>
      instantiate(subtype, Multisets, toArray(iterable), length),
    ),
);

/** `indices` holds all of the pool's: the chosen ones, then the others in ascending order. */
class Permutations extends Selections {
  protected override begin(): boolean {
    for (let i = 0; i < this.pool.length; i++) this.indices.push(i);
    return this.length <= this.pool.length && this.fill(0, 0, 1);
  }

  protected override step(): boolean {
    const { indices, length } = this;
    // With the unchosen tail descending, the next permutation of the whole is the next one of the head.
    reverseItems(indices, length);
    let pivot = indices.length - 2;
    while (pivot >= 0 && indices[pivot] > indices[pivot + 1]) pivot--;
    if (pivot < 0) return false;
    const outgoing = indices[pivot];
    let successor = indices.length - 1;
    while (indices[successor] < outgoing) successor--;
    indices[pivot] = indices[successor];
    indices[successor] = outgoing;
    reverseItems(indices, pivot + 1);
    for (let i = pivot; i < length; i++) this.chosen[i] = this.pool[indices[i]];
    return true;
  }
}

export const permutationsType = defineTool(
  "permutations",
  Permutations,
  "Yield every ordering of r of the items, or of all of them.",
  (type) =>
    type.new("(iterable, r=None)", [arg.any, arg.any], (subtype, iterable, length) => {
      const pool = toArray(iterable);
      if (length !== None && intValue(length) === undefined) throw typeError("Expected int as r");
      return instantiate(subtype, Permutations, pool, length === None ? pool.length : arg.size(length));
    }),
);
