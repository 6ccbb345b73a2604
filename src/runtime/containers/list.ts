/** `list` and its iterators. */
import {
  arg,
  bytesType,
  Collector,
  type CompareOperator,
  checkArrayLength,
  comparisons,
  dictType,
  directItems,
  emptyArray,
  guardRepr,
  implementType,
  indexError,
  instantiate,
  isIterable,
  iterate,
  type KeywordNames,
  lengthHint,
  listType,
  MAX_ARRAY_LENGTH,
  NO_KEYWORDS,
  None,
  NotImplemented,
  PyBytes,
  PyDict,
  PyFloat,
  PyIterator,
  PyList,
  type PyObject,
  PyRange,
  PySlice,
  positionalsOf,
  startArray,
  type TypeBuilder,
  toArray,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
} from "../core/index.ts";
import {
  compareSequences,
  concatItems,
  containsItem,
  copyItems,
  copyItemsBackwards,
  countItem,
  findItem,
  indexOfItem,
  insertItem,
  positionIn,
  removeItems,
  repeatItems,
  replaceItems,
  reprItems,
  reverseItems,
  sliceItems,
  subscriptOf,
} from "./arrays.ts";
import { DictKeys, DictValues } from "./dict-views.ts";
import { countFloatStore, fitsUnboxed, floatAt, unboxedList } from "./float-lists.ts";
import { rangeItems } from "./range.ts";
import { SetIterator, setType } from "./set.ts";
import { PySet } from "./set-table.ts";
import {
  arePlainBounds,
  backwardBound,
  fitBound,
  fitSlice,
  forwardBound,
  type ResolvedSlice,
  unpackSlice,
} from "./slice.ts";
import { sortItems } from "./sort.ts";
import { checkPositional, defineIterator, shortcutCalls } from "./support.ts";

/** From this many items on, the engine copies an array sooner than a loop overwrites one. */
const MANY_ITEMS = 32;

export class ListIterator extends PyIterator {
  index = 0;

  constructor(public list: PyList | undefined) {
    super();
  }

  override next(): Value | undefined {
    if (this.list === undefined) return undefined;
    const { stored } = this.list;
    return this.index < stored.length ? stored[this.index++] : this.nextUnboxed(this.list);
  }

  private nextUnboxed(list: PyList): Value | undefined {
    const item = floatAt(list, this.index);
    if (item === undefined) this.list = undefined;
    else this.index++;
    return item;
  }
}

defineIterator("list_iterator", ListIterator, {
  remaining: ({ list, index }) => (list ? Math.max(0, list.count - index) : 0),
  recipe: ({ list, index }) => (list ? [[list], index] : [[new PyList([])]]),
  restore(self, position) {
    if (position < 0) self.list = undefined;
    else if (self.list) self.index = Math.min(position, self.list.items.length);
  },
});

/** `iterator.next()`, for a loop that sees all kinds of iterators. The engine can inline the commonest this way. */
export function nextItem(iterator: PyObject): Value | undefined {
  if (iterator instanceof ListIterator) return iterator.next();
  if (iterator instanceof SetIterator) return iterator.next();
  return iterator.next();
}

export class ListReverseIterator extends PyIterator {
  constructor(
    public list: PyList | undefined,
    public index: number,
  ) {
    super();
  }

  override next(): Value | undefined {
    if (this.list === undefined) return undefined;
    const { items } = this.list;
    if (this.index >= 0 && this.index < items.length) return items[this.index--];
    this.list = undefined;
    return undefined;
  }
}

defineIterator("list_reverseiterator", ListReverseIterator, {
  rebuiltBy: "reversed",
  remaining: ({ list, index }) => (list && index < list.items.length ? index + 1 : 0),
  recipe: ({ list, index }) => (list && index >= 0 ? [[list], index] : [[new PyList([])]]),
  restore(self, position) {
    if (self.list) self.index = Math.max(-1, Math.min(position, self.list.items.length - 1));
  },
});

export function getListItem(list: PyList, key: Value): Value {
  if (key instanceof PySlice) return sliceList(list, key.start, key.stop, key.step);
  const position = positionIn(typeof key === "number" ? key : subscriptOf(key, "list"), list.count);
  if (position < 0) throw indexError("list index out of range");
  return floatAt(list, position) ?? list.stored[position];
}

export function sliceList(list: PyList, start: Value, stop: Value, step: Value): PyList {
  if (!arePlainBounds(start, stop, step)) return sliceAnyhow(list, new PySlice(start, stop, step));
  if (typeof list.floats !== "number" && step === None) return sliceFloats(list.floats, start, stop);
  const { items } = list;
  const { length } = items;
  return new PyList(
    typeof step === "number" && step < 0
      ? copyItemsBackwards(items, backwardBound(start, length, length - 1), backwardBound(stop, length, -1))
      : copyItems(items, forwardBound(start, length, 0), forwardBound(stop, length, length)),
  );
}

function sliceFloats(floats: number[], start: Value, stop: Value): PyList {
  const { length } = floats;
  return unboxedList(floats.slice(forwardBound(start, length, 0), forwardBound(stop, length, length)));
}

function sliceAnyhow(list: PyList, slice: PySlice): PyList {
  const bounds = unpackSlice(slice);
  return new PyList(sliceItems(list.items, fitSlice(bounds, list.items.length)));
}

export function setListItem(list: PyList, key: Value, value: Value): void {
  if (key instanceof PySlice) {
    storeListSlice(list, key.start, key.stop, key.step, value);
  } else {
    storeListItem(list, assignedPosition(list, key), value);
  }
}

export function storeListItem(list: PyList, position: number, value: Value): void {
  if (typeof list.floats !== "number" && fitsUnboxed(value)) list.floats[position] = value.value;
  else list.items[position] = value;
}

export function storeListSlice(list: PyList, start: Value, stop: Value, step: Value, value: Value): void {
  if (typeof value === "object" && value.type === listType && step === None && arePlainBounds(start, stop, None)) {
    const { items } = list;
    const source = (value as PyList).items;
    const first = forwardBound(start, items.length, 0);
    if (forwardBound(stop, items.length, items.length) - first === source.length) {
      if (source.length === items.length && source.length > MANY_ITEMS) list.items = source.slice();
      else for (let i = 0; i < source.length; i++) items[first + i] = source[i];
      return;
    }
  }
  assignSlice(list, new PySlice(start, stop, step), value);
}

function assignedPosition(list: PyList, key: Value): number {
  const position = positionIn(typeof key === "number" ? key : subscriptOf(key, "list"), list.count);
  if (position < 0) throw indexError("list assignment index out of range");
  return position;
}

function assignSlice(list: PyList, slice: PySlice, value: Value): void {
  const bounds = unpackSlice(slice);
  const source = value === list ? list.items.slice() : (directItems(value) ?? assignedItems(value));
  storeSlice(list, fitSlice(bounds, list.items.length), source);
}

function storeSlice(list: PyList, { start, step, count }: ResolvedSlice, source: readonly Value[]): void {
  if (source.length === count) {
    const { items } = list;
    for (let i = 0, position = start; i < count; i++, position += step) items[position] = source[i];
  } else if (step === 1) {
    replaceItems(roomFor(list, source.length - count), start, start + count, source);
  } else {
    throw valueError(`attempt to assign sequence of size ${source.length} to extended slice of size ${count}`);
  }
}

function assignedItems(value: Value): Value[] {
  if (!isIterable(value)) throw typeError("must assign iterable to extended slice");
  return collectItems(value);
}

function deleteListItem(list: PyList, key: Value): void {
  if (!(key instanceof PySlice)) {
    const position = assignedPosition(list, key);
    removeItems(list.items, position, 1);
    return;
  }
  const bounds = unpackSlice(key);
  const { items } = list;
  const { start, step, count } = fitSlice(bounds, items.length);
  if (count === 0) return;
  const first = step > 0 ? start : start + (count - 1) * step;
  const stride = Math.abs(step);
  // Close the gaps between the deleted items, which leaves one run to remove.
  let kept = first;
  for (let gap = 0; stride > 1 && gap < count - 1; gap++) {
    for (let offset = 1; offset < stride; offset++) items[kept++] = items[first + gap * stride + offset];
  }
  removeItems(items, kept, count);
}

/** V8 enlarges a full array by half, and ends the process if that passes its limit. From here on it could. */
const RISKY_LENGTH = 89_000_000;
const fullyReserved = new WeakSet<Value[]>();

/** The list's array, fit to take so many more items. */
function roomFor(list: PyList, extra: number): Value[] {
  return list.items.length + extra < RISKY_LENGTH ? list.items : reserveFully(list, extra);
}

function reserveFully(list: PyList, extra: number): Value[] {
  const { length } = list.items;
  checkArrayLength(length + extra);
  if (!fullyReserved.has(list.items)) {
    // A shortened array keeps its storage.
    list.items = list.items.concat(repeatItems([0], MAX_ARRAY_LENGTH - length));
    list.items.length = length;
    fullyReserved.add(list.items);
  }
  return list.items;
}

export function extendList(list: PyList, iterable: Value): void {
  const known = iterable instanceof PyRange ? rangeItems(iterable) : directItems(iterable);
  const source = iterable === list ? list.items : known;
  if (source === undefined) {
    appendEach(list, iterable);
    return;
  }
  const count = source.length;
  const items = roomFor(list, count);
  const { length } = items;
  // Growing by more than the list holds would copy it again and again.
  if (count > length && count > 4 && length + count < RISKY_LENGTH) list.items = concatItems(items, source);
  else for (let i = 0; i < count; i++) items[length + i] = source[i];
}

export function appendToList(list: PyList, item: Value): void {
  const { stored } = list;
  const { length } = stored;
  if (length === 0 && typeof list.floats === "number") list.stored = startArray(item);
  // Unlike `push`, a store stays inline however many kinds of array the engine has seen here.
  else if (length > 0 && length < RISKY_LENGTH - 1) stored[length] = item;
  else appendOtherwise(list, item);
}

function appendOtherwise(list: PyList, item: Value): void {
  const { floats } = list;
  if (typeof floats !== "number" && fitsUnboxed(item) && floats.length < RISKY_LENGTH - 1) floats.push(item.value);
  else roomFor(list, 1).push(item);
}

/** For an exact list, and any float but NaN. */
export function appendFloat(list: PyList, item: number): void {
  const { floats } = list;
  if (typeof floats !== "number" && floats.length < RISKY_LENGTH - 1) floats[floats.length] = item;
  else appendCounted(list, item);
}

function appendCounted(list: PyList, item: number): void {
  appendToList(list, new PyFloat(item));
  if (list.stored.length < RISKY_LENGTH - 1) countFloatStore(list);
}

/** As `toArray`. An instance of a class is asked for its length first, since programs can tell that CPython asks. */
export function collectItems(iterable: Value): Value[] {
  if (!typeOf(iterable).isHeapType) return drainItems(iterable);
  const list = new PyList([]);
  appendEach(list, iterable);
  return list.items;
}

/** As `toArray`, and quicker for the containers that know their items. */
export function drainItems(iterable: Value): Value[] {
  const { iter } = typeOf(iterable).slots;
  if (iterable instanceof PyRange) return rangeItems(iterable);
  if (iterable instanceof PySet && iter === setType.slots.iter) return iterable.toArray();
  if (iterable instanceof PyDict && iter === dictType.slots.iter) return iterable.liveItems(iterable.keys);
  if (iterable instanceof PyBytes && iter === bytesType.slots.iter) return byteItems(iterable.bytes);
  if (typeof iterable === "string" && iterable.length < RISKY_LENGTH) return iterable.split("");
  if (iterable instanceof DictKeys) return iterable.dict.liveItems(iterable.dict.keys);
  if (iterable instanceof DictValues) return iterable.dict.liveItems(iterable.dict.values);
  return toArray(iterable);
}

function byteItems(bytes: Uint8Array): Value[] {
  const items = emptyArray<Value>(bytes.length);
  for (let i = 0; i < bytes.length; i++) items[i] = bytes[i];
  return items;
}

function appendEach(list: PyList, iterable: Value): void {
  const iterator = iterate(iterable);
  if (typeOf(iterable).isHeapType) lengthHint(iterable, 0);
  for (let item = iterator.next(); item !== undefined; item = iterator.next()) appendToList(list, item);
}

export function popFromList(list: PyList, index: number): Value {
  const { items } = list;
  if (items.length === 0) throw indexError("pop from empty list");
  if (index === -1) return items.pop() as Value;
  const position = positionIn(index, items.length);
  if (position < 0) throw indexError("pop index out of range");
  const item = items[position];
  removeItems(items, position, 1);
  return item;
}

/** The list looks empty meanwhile, so that comparisons cannot disturb the sort. After an error it is as it was. */
export function sortList(list: PyList, key: Value | undefined, reverse: boolean): void {
  let items = list.items;
  const standIn: Value[] = [];
  list.items = standIn;
  try {
    items = sortItems(items.slice(), key, reverse);
    if (list.items !== standIn || standIn.length > 0) throw valueError("list modified during sort");
  } finally {
    list.items = items;
  }
}

function compareLists(self: PyList, other: Value, operator: CompareOperator): Value {
  if (!(other instanceof PyList)) return NotImplemented;
  if (self.items.length !== other.items.length && (operator === "eq" || operator === "ne")) return operator === "ne";
  return compareSequences(self, other, operator);
}

function initializeList(self: PyList, args: Value[], names: KeywordNames): void {
  // Keywords are meant for a subclass's own `__new__`, if it has one.
  const ignoresKeywords = names.length > 0 && self.type.lookup("__new__") !== listType.lookup("__new__");
  const positionals = positionalsOf(args, names);
  checkPositional("list", positionals, ignoresKeywords ? NO_KEYWORDS : names, 0, 1);
  self.items.length = 0;
  if (positionals.length > 0) extendList(self, positionals[0]);
}

function declareMembers(type: TypeBuilder<PyList>): void {
  type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, PyList, []));
  type.init("(iterable=(), /)", arg.vector, initializeList);
  type.method("append(object, /) -- Add an item at the end.", [arg.any], appendToList, { withFloat: appendFloat });
  type.method("extend(iterable, /) -- Add the items of an iterable at the end.", [arg.any], extendList);
  type.method("insert(index, object, /) -- Put an item before index.", [arg.size, arg.any], (self, index, item) =>
    insertItem(roomFor(self, 1), fitBound(index, self.items.length), item),
  );
  type.method(
    "pop(index=-1, /) -- Remove the item at index, the last by default, and return it.",
    [arg.size],
    popFromList,
  );
  type.method("remove(value, /) -- Remove the first item that equals value.", [arg.any], (self, item) => {
    const index = findItem(self, item, 0, MAX_ARRAY_LENGTH);
    if (index < 0) throw valueError("list.remove(x): x not in list");
    if (index < self.items.length) removeItems(self.items, index, 1);
  });
  type.method("clear() -- Remove every item.", [], (self) => {
    self.items.length = 0;
  });
  type.method("copy() -- Return a shallow copy.", [], (self) => new PyList(self.items.slice()));
  type.method(
    "index(value, start=0, stop=sys.maxsize, /) -- Return the position of the first item that equals value.",
    [arg.any, arg.any, arg.any],
    (self, item, start, stop) => indexOfItem(self, item, start, stop, "list"),
  );
  type.method("count(value, /) -- Return how many items equal value.", [arg.any], countItem);
  type.method("reverse() -- Reverse the items in place.", [], (self) => void reverseItems(self.items));
  type.method(
    "sort(*, key=None, reverse=False) -- Sort in place. Items that compare equal keep their order.",
    [arg.orNone(arg.any), arg.bool],
    (self, key, reverse) => sortList(self, key, reverse),
  );
  type.method(
    "__reversed__() -- Iterate from the last item to the first.",
    [],
    (self) => new ListReverseIterator(self, self.items.length - 1),
  );
  type.method("__sizeof__() -- Estimate the size in bytes.", [], (self) => 40 + 8 * self.items.length);
  type.generic();
}

implementType<PyList>(listType, {
  doc: "A mutable sequence, empty or filled from an iterable.",
  subclassable: true,
  matchesSelf: true,
  collectionKind: "sequence",
  slots: {
    repr: (self) => guardRepr(self, "[...]", () => reprItems("[", self, "]")),
    ...comparisons(compareLists),
    iter: (self) => new ListIterator(self),
    length: (self) => self.count,
    contains: containsItem,
    getItem: getListItem,
    setItem: setListItem,
    deleteItem: deleteListItem,
    concat(self, other) {
      if (!(other instanceof PyList)) throw typeError(`can only concatenate list (not "${typeName(other)}") to list`);
      return new PyList(concatItems(self.items, other.items));
    },
    inplaceConcat(self, other) {
      extendList(self, other);
      return self;
    },
    repeat: (self, count) => new PyList(repeatItems(self.items, count)),
    inplaceRepeat(self, count) {
      if (count !== 1) self.items = repeatItems(self.items, count);
      return self;
    },
  },
  members: declareMembers,
});

shortcutCalls(listType, (iterable, extra) => {
  if (extra !== undefined) return undefined;
  return new PyList(iterable === undefined ? [] : collectItems(iterable));
});

const toList = (items: Value[]): PyList => new PyList(items);
listType.shortcuts = { sink: () => new Collector(toList) };
