/** `tee`. The copies walk one chain of blocks, so that what all of them have passed is garbage. */
import {
  arg,
  checkArrayLength,
  defineType,
  EMPTY_TUPLE,
  iterate,
  PyIterator,
  type PyObject,
  PyTuple,
  runtimeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";

const BLOCK_LENGTH = 64;

class Block {
  readonly items: Value[] = [];
  following: Block | undefined = undefined;
  isReading = false;

  constructor(readonly source: PyObject) {}

  read(): Value | undefined {
    if (this.isReading) throw runtimeError("cannot re-enter the tee iterator");
    this.isReading = true;
    try {
      const item = this.source.next();
      if (item !== undefined) this.items.push(item);
      return item;
    } finally {
      this.isReading = false;
    }
  }
}

class Tee extends PyIterator {
  constructor(
    private block: Block,
    private index: number,
  ) {
    super();
  }

  override next(): Value | undefined {
    if (this.index === BLOCK_LENGTH) {
      this.block.following ??= new Block(this.block.source);
      this.block = this.block.following;
      this.index = 0;
    }
    const { block, index } = this;
    const item = index < block.items.length ? block.items[index] : block.read();
    if (item !== undefined) this.index++;
    return item;
  }

  copy(): Tee {
    return new Tee(this.block, this.index);
  }
}

function newTee(iterable: Value): Tee {
  const source = iterate(iterable);
  return source instanceof Tee ? source.copy() : new Tee(new Block(source), 0);
}

export const teeType = defineType({
  name: "itertools._tee",
  layout: Tee,
  doc: "An iterator that can be copied.",
  weakReferenceable: true,
  members(type) {
    type.new("(iterable, /)", [arg.any], (_, iterable) => newTee(iterable));
    type.method("__copy__() -- Return an independent iterator at the same position.", [], (self) => self.copy());
  },
});

export function tee(iterable: Value, count: number): PyTuple {
  if (count < 0) throw valueError("n must be >= 0");
  checkArrayLength(count);
  if (count === 0) return EMPTY_TUPLE;
  const first = newTee(iterable);
  return new PyTuple(Array.from({ length: count }, () => first.copy()));
}
