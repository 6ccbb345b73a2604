/** `tuple` and its iterator. */
import {
  arg,
  Collector,
  comparisons,
  EMPTY_TUPLE,
  guardRepr,
  hashTuple,
  implementType,
  indexError,
  instantiate,
  NotImplemented,
  PyIterator,
  PySlice,
  PyTuple,
  tupleType,
  typeError,
  typeName,
  type Value,
} from "../core/index.ts";
import {
  compareSequences,
  concatItems,
  containsItem,
  countItem,
  indexOfItem,
  positionIn,
  repeatItems,
  reprItems,
  sliceItems,
  subscriptOf,
} from "./arrays.ts";
import { drainItems } from "./list.ts";
import { resolveSlice } from "./slice.ts";
import { defineIterator, shortcutCalls } from "./support.ts";

export class TupleIterator extends PyIterator {
  index = 0;

  constructor(public tuple: PyTuple | undefined) {
    super();
  }

  override next(): Value | undefined {
    if (this.tuple === undefined) return undefined;
    const { items } = this.tuple;
    if (this.index < items.length) return items[this.index++];
    this.tuple = undefined;
    return undefined;
  }
}

defineIterator("tuple_iterator", TupleIterator, {
  remaining: ({ tuple, index }) => (tuple ? tuple.items.length - index : 0),
  recipe: ({ tuple, index }) => (tuple ? [[tuple], index] : [[EMPTY_TUPLE]]),
  restore(self, position) {
    if (self.tuple) self.index = Math.max(0, Math.min(position, self.tuple.items.length));
  },
});

/** Takes the array over. There is only one empty tuple. */
export function tupleOf(items: readonly Value[]): PyTuple {
  return items.length === 0 ? EMPTY_TUPLE : new PyTuple(items);
}

/** `tuple(iterable)`. */
export function toTuple(iterable: Value): PyTuple {
  if (iterable instanceof PyTuple && iterable.type === tupleType) return iterable;
  return tupleOf(drainItems(iterable));
}

function exactTuple(tuple: PyTuple): PyTuple {
  return tuple.type === tupleType ? tuple : tupleOf(tuple.items);
}

export function getTupleItem(tuple: PyTuple, key: Value): Value {
  const { items } = tuple;
  if (key instanceof PySlice) {
    const slice = resolveSlice(key, items.length);
    return slice.count === items.length && slice.step === 1 ? exactTuple(tuple) : tupleOf(sliceItems(items, slice));
  }
  const position = positionIn(typeof key === "number" ? key : subscriptOf(key, "tuple"), items.length);
  if (position < 0) throw indexError("tuple index out of range");
  return items[position];
}

function concatTuples(self: PyTuple, other: Value): PyTuple {
  if (!(other instanceof PyTuple)) throw typeError(`can only concatenate tuple (not "${typeName(other)}") to tuple`);
  if (self.items.length === 0) return exactTuple(other);
  return other.items.length === 0 ? exactTuple(self) : new PyTuple(concatItems(self.items, other.items));
}

implementType<PyTuple>(tupleType, {
  doc: "An immutable sequence, empty or filled from an iterable.",
  subclassable: true,
  matchesSelf: true,
  collectionKind: "sequence",
  slots: {
    repr: (self) => guardRepr(self, "(...)", () => reprItems("(", self, self.items.length === 1 ? ",)" : ")")),
    hash: hashTuple,
    ...comparisons<PyTuple>((self, other, operator) =>
      other instanceof PyTuple ? compareSequences(self, other, operator) : NotImplemented,
    ),
    iter: (self) => new TupleIterator(self),
    length: (self) => self.items.length,
    contains: containsItem,
    getItem: getTupleItem,
    concat: concatTuples,
    repeat: (self, count) => (count === 1 ? exactTuple(self) : tupleOf(repeatItems(self.items, count))),
  },
  members(type) {
    type.new("(iterable=(), /)", [arg.any], (subtype, iterable) =>
      subtype === tupleType ? toTuple(iterable) : instantiate(subtype, PyTuple, toTuple(iterable).items),
    );
    type.method(
      "index(value, start=0, stop=sys.maxsize, /) -- Return the position of the first item that equals value.",
      [arg.any, arg.any, arg.any],
      (self, item, start, stop) => indexOfItem(self, item, start, stop, "tuple"),
    );
    type.method("count(value, /) -- Return how many items equal value.", [arg.any], countItem);
    type.method("__getnewargs__() -- Support pickling.", [], (self) => new PyTuple([exactTuple(self)]));
    type.method("__sizeof__() -- Estimate the size in bytes.", [], (self) => 32 + 8 * self.items.length);
    type.generic();
  },
});

shortcutCalls(tupleType, (iterable, extra) => (extra === undefined ? toTuple(iterable ?? EMPTY_TUPLE) : undefined));

const tupleOfItems = (items: Value[]): PyTuple => (items.length === 0 ? EMPTY_TUPLE : new PyTuple(items));
tupleType.shortcuts = { sink: () => new Collector(tupleOfItems) };
