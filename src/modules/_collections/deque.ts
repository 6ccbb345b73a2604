/** `collections.deque` and its iterators. */
import {
  arg,
  type CompareOperator,
  checkArrayLength,
  compare,
  comparePrimitives,
  comparisons,
  defineType,
  EMPTY_TUPLE,
  equals,
  errorWithMessage,
  fitBound,
  guardRepr,
  hasIndex,
  IndexError,
  indexError,
  instantiate,
  intFromSize,
  intValue,
  isTrue,
  iterate,
  memoryError,
  None,
  NotImplemented,
  PyIterator,
  PyList,
  type PyType,
  positionIn,
  RuntimeError,
  reduction,
  reprItems,
  runtimeError,
  type Str,
  shortcutCalls,
  stateOf,
  type TypeBuilder,
  toArray,
  toPosition,
  toSliceIndex,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { Deque } from "./ring.ts";

const MUTATED = "deque mutated during iteration";

abstract class DequeIterator extends PyIterator {
  remaining: number;
  private readonly version: number;

  constructor(readonly deque: Deque) {
    super();
    this.remaining = deque.size;
    this.version = deque.version;
  }

  protected advance(): boolean {
    if (this.deque.version !== this.version) {
      this.remaining = 0;
      throw runtimeError(MUTATED);
    }
    if (this.remaining === 0) return false;
    this.remaining--;
    return true;
  }
}

class ForwardIterator extends DequeIterator {
  override next(): Value | undefined {
    return this.advance() ? this.deque.at(this.deque.size - this.remaining - 1) : undefined;
  }
}

class ReverseIterator extends DequeIterator {
  override next(): Value | undefined {
    return this.remaining > 0 && this.advance() ? this.deque.at(this.remaining) : undefined;
  }
}

function defineDequeIterator(name: string, layout: new (deque: Deque) => DequeIterator): PyType {
  return defineType<DequeIterator>({
    name,
    layout,
    members(type) {
      type.new("(deque, index=0, /)", [arg.instance(dequeType, Deque), arg.size], (_, deque, index) => {
        const iterator = new layout(deque);
        iterator.remaining -= Math.max(0, Math.min(index, deque.size));
        return iterator;
      });
      type.method("__length_hint__() -- Estimate how many items remain.", [], (self) => self.remaining);
      type.method("__reduce__() -- Support pickling.", [], (self) =>
        reduction(self.type, [self.deque, self.deque.size - self.remaining]),
      );
    },
  });
}

export const dequeIteratorType = defineDequeIterator("collections._deque_iterator", ForwardIterator);
export const dequeReverseIteratorType = defineDequeIterator("collections._deque_reverse_iterator", ReverseIterator);

function extend(deque: Deque, iterable: Value, side: "left" | "right"): void {
  const iterator = iterate(iterable === deque ? new PyList(toArray(deque)) : iterable);
  for (let item = iterator.next(); item !== undefined; item = iterator.next()) {
    if (side === "right") deque.append(item);
    else deque.appendLeft(item);
  }
}

/** The first position of `item` in `start..stop`, or -1. A change during a comparison raises `errorType`. */
function search(deque: Deque, item: Value, start: number, stop: number, errorType = RuntimeError): number {
  const { version } = deque;
  for (let i = start; i < stop; i++) {
    const isEqual = equals(deque.at(i), item);
    if (deque.version !== version) throw errorWithMessage(errorType, MUTATED);
    if (isEqual) return i;
  }
  return -1;
}

function count(deque: Deque, item: Value): number {
  let total = 0;
  for (let i = search(deque, item, 0, deque.size); i >= 0; i = search(deque, item, i + 1, deque.size)) total++;
  return total;
}

function positionOf(deque: Deque, key: Value): number {
  if (!hasIndex(key)) throw typeError(`sequence index must be integer, not '${typeName(key)}'`);
  const position = positionIn(toPosition(key), deque.size);
  if (position < 0) throw indexError("deque index out of range");
  return position;
}

function maxLengthOf({ maxLength }: Deque): Value {
  return maxLength < 0 ? None : intFromSize(maxLength);
}

function copy(deque: Deque): Deque {
  const result = deque.maxLength < 0 ? deque.type.call(deque) : deque.type.call(deque, maxLengthOf(deque));
  if (!(result instanceof Deque)) throw typeError(`${typeName(deque)}() must return a deque, not ${typeName(result)}`);
  return result;
}

function repeatInPlace(deque: Deque, times: number): Deque {
  if (times <= 0) deque.clear();
  const items = deque.toArray();
  if (items.length === 0) return deque;
  if (items.length * times >= 2 ** 63 && items.length > 1) throw memoryError();
  const needed = deque.maxLength < 0 ? times : Math.min(times, Math.ceil(deque.maxLength / items.length));
  checkArrayLength(items.length * needed);
  for (let round = 1; round < needed; round++) {
    for (const item of items) deque.append(item);
  }
  return deque;
}

function compareDeques(self: Deque, other: Value, operator: CompareOperator): Value {
  if (!(other instanceof Deque)) return NotImplemented;
  const asksEquality = operator === "eq" || operator === "ne";
  if (asksEquality && (self === other || self.size !== other.size)) return (self === other) === (operator === "eq");
  const lefts = iterate(self);
  const rights = iterate(other);
  for (;;) {
    const left = lefts.next();
    const right = rights.next();
    if (left === undefined || right === undefined) {
      return comparePrimitives(Number(left !== undefined), Number(right !== undefined), operator);
    }
    if (!equals(left, right)) return asksEquality ? operator === "ne" : isTrue(compare(left, right, operator));
  }
}

function reprDeque(deque: Deque): Str {
  const close = deque.maxLength < 0 ? "])" : `], maxlen=${maxLengthOf(deque)})`;
  return guardRepr(deque, "[...]", () => reprItems(`${deque.type.name}([`, { items: toArray(deque) }, close));
}

function initialize(deque: Deque, iterable: Value | undefined, maxLength: Value): void {
  if (maxLength !== None && intValue(maxLength) === undefined) throw typeError("an integer is required");
  const limit = maxLength === None ? -1 : arg.size(maxLength);
  if (maxLength !== None && limit < 0) throw valueError("maxlen must be non-negative");
  deque.maxLength = limit;
  deque.clear();
  if (iterable !== undefined) extend(deque, iterable, "right");
}

function declareMutators(type: TypeBuilder<Deque>): void {
  type.method("append(item, /) -- Add an item at the right end.", [arg.any], (self, item) => self.append(item));
  type.method("appendleft(item, /) -- Add an item at the left end.", [arg.any], (self, item) => self.appendLeft(item));
  type.method("pop() -- Remove the rightmost item and return it.", [], (self) => self.pop());
  type.method("popleft() -- Remove the leftmost item and return it.", [], (self) => self.popLeft());
  type.method("extend(iterable, /) -- Add each item at the right end.", [arg.any], (self, items) =>
    extend(self, items, "right"),
  );
  type.method("extendleft(iterable, /) -- Add each item at the left end.", [arg.any], (self, items) =>
    extend(self, items, "left"),
  );
  type.method("clear() -- Remove every item.", [], (self) => self.clear());
  type.method(
    "rotate(n=1, /) -- Turn n steps to the right, or to the left if n is negative.",
    [arg.size],
    (self, steps) => self.rotate(steps),
  );
  type.method("reverse() -- Reverse the items in place.", [], (self) => {
    const items = self.toArray();
    for (let i = 0; i < items.length; i++) self.setAt(i, items[items.length - 1 - i]);
    self.version++;
  });
  type.method("insert(index, value, /) -- Put an item before index.", [arg.size, arg.any], (self, index, item) => {
    if (self.size === self.maxLength) throw indexError("deque already at its maximum size");
    self.insert(fitBound(index, self.size), item);
  });
  type.method("remove(value, /) -- Remove the first item that equals value.", [arg.any], (self, item) => {
    const index = search(self, item, 0, self.size, IndexError);
    if (index < 0) throw valueError("deque.remove(x): x not in deque");
    self.removeAt(index);
  });
}

function declareMembers(type: TypeBuilder<Deque>): void {
  type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, Deque));
  type.init("(iterable=?, maxlen=None)", [arg.maybe, arg.any], initialize);
  declareMutators(type);
  type.property("maxlen", { get: maxLengthOf, doc: "The greatest size, or None for no limit." });
  type.method("count(value, /) -- Return how many items equal value.", [arg.any], count);
  type.method(
    "index(value, start=0, stop=sys.maxsize, /) -- Return the position of the first item that equals value.",
    [arg.any, arg.any, arg.any],
    (self, item, start, stop) => {
      const from = toSliceIndex(start);
      const to = toSliceIndex(stop);
      const index = search(self, item, fitBound(from, self.size), fitBound(to, self.size));
      if (index < 0) throw valueError("deque.index(x): x not in deque");
      return index;
    },
  );
  type.method("copy() -- Return a shallow copy.", [], copy);
  type.method("__copy__() -- Return a shallow copy.", [], copy);
  type.method("__reversed__() -- Iterate from right to left.", [], (self) => new ReverseIterator(self));
  type.method("__reduce__() -- Support pickling.", [], (self) =>
    reduction(self.type, self.maxLength < 0 ? [] : [EMPTY_TUPLE, maxLengthOf(self)], stateOf(self), iterate(self)),
  );
  type.method("__sizeof__() -- Estimate the size in bytes.", [], (self) => 72 + 8 * self.capacity);
  type.generic();
}

export const dequeType: PyType = defineType<Deque>({
  name: "collections.deque",
  layout: Deque,
  doc: "A sequence that is quick to grow and shrink at both ends.",
  subclassable: true,
  weakReferenceable: true,
  collectionKind: "sequence",
  slots: {
    repr: reprDeque,
    ...comparisons(compareDeques),
    iter: (self) => new ForwardIterator(self),
    length: (self) => self.size,
    contains: (self, item) => search(self, item, 0, self.size) >= 0,
    getItem: (self, key) => self.at(positionOf(self, key)),
    setItem: (self, key, item) => self.setAt(positionOf(self, key), item),
    deleteItem: (self, key) => self.removeAt(positionOf(self, key)),
    concat(self, other) {
      if (!(other instanceof Deque)) throw typeError(`can only concatenate deque (not "${typeName(other)}") to deque`);
      const result = copy(self);
      extend(result, other, "right");
      return result;
    },
    inplaceConcat(self, other) {
      extend(self, other, "right");
      return self;
    },
    repeat: (self, times) => repeatInPlace(copy(self), times),
    inplaceRepeat: repeatInPlace,
  },
  members: declareMembers,
});

shortcutCalls(dequeType, (iterable, maxLength, extra) => {
  if (extra !== undefined) return undefined;
  const deque = new Deque();
  initialize(deque, iterable, maxLength ?? None);
  return deque;
});
