/** `collections.OrderedDict`. Its order is the underlying dict's own, whose entries can be moved to either end. */
import {
  arg,
  type CompareOperator,
  call,
  callMethod,
  comparisons,
  contains,
  DictItems,
  DictIterator,
  DictKeys,
  DictValues,
  type DictView,
  defineIterator,
  defineType,
  deleteDictItem,
  dictFromKeys,
  dictItemsType,
  dictKeysType,
  dictType,
  dictValuesType,
  equalDicts,
  equals,
  findAttribute,
  forEach,
  forEachEntry,
  getItem,
  guardRepr,
  instantiate,
  iterate,
  joinStrs,
  type KeywordNames,
  keyError,
  type Layout,
  lengthOf,
  None,
  NotImplemented,
  PyDict,
  type PyType,
  pair,
  reduction,
  remainderRecipe,
  repr,
  runtimeError,
  type Str,
  setItem,
  stateOf,
  strFromText,
  type TypeBuilder,
  typeError,
  typeOf,
  type Value,
  valueError,
} from "../../runtime/index.ts";

const MUTATED = "OrderedDict mutated during iteration";

class OrderedDict extends PyDict {
  /** With the size, this tells whether the keys have changed. A move is a removal too. */
  removals = 0;

  override deleteAt(index: number): Value {
    this.removals++;
    return super.deleteAt(index);
  }

  override clear(): void {
    this.removals++;
    super.clear();
  }
}

type Part = "keys" | "values" | "items";

class OrderedIterator extends DictIterator {
  private readonly removals: number;

  constructor(
    dict: OrderedDict,
    private readonly part: Part,
    private readonly isReversed: boolean,
  ) {
    super(dict, isReversed ? dict.lastIndex() : dict.firstIndex());
    this.removals = dict.removals;
  }

  override next(): Value | undefined {
    const dict = this.dict as OrderedDict | undefined;
    if (dict === undefined || this.remaining === 0) {
      this.dict = undefined;
      return undefined;
    }
    if (dict.removals !== this.removals || dict.size !== this.size) {
      this.dict = undefined;
      throw runtimeError(MUTATED);
    }
    const index = this.isReversed ? this.retreat() : this.advance();
    if (this.part === "items") return this.itemAt(index);
    return this.part === "keys" ? dict.keys[index] : dict.values[index];
  }
}

defineIterator("odict_iterator", OrderedIterator, { recipe: remainderRecipe });

class OrderedKeys extends DictKeys {}
class OrderedValues extends DictValues {}
class OrderedItems extends DictItems {}

function defineView(part: Part, layout: Layout<DictView>, base: PyType): void {
  defineType<DictView>({
    name: `odict_${part}`,
    layout,
    base,
    slots: { iter: (self) => new OrderedIterator(self.dict as OrderedDict, part, false) },
    members(type) {
      type.method(
        "__reversed__() -- Iterate from the last entry to the first.",
        [],
        (self) => new OrderedIterator(self.dict as OrderedDict, part, true),
      );
    },
  });
}

defineView("keys", OrderedKeys, dictKeysType);
defineView("values", OrderedValues, dictValuesType);
defineView("items", OrderedItems, dictItemsType);

/** Unlike `dict.update`, this goes through a subclass's `__setitem__`. */
function updateFrom(target: Value, source: Value): void {
  if (typeOf(source) === dictType || findAttribute(source, "keys") !== undefined) {
    forEachEntry(source, (key, value) => setItem(target, key, value));
    return;
  }
  const items = findAttribute(source, "items");
  forEach(items === undefined ? source : call(items), (entry) => {
    const parts = iterate(entry);
    const key = parts.next();
    if (key === undefined) throw valueError("need more than 0 values to unpack");
    const value = parts.next();
    if (value === undefined) throw valueError("need more than 1 value to unpack");
    if (parts.next() !== undefined) throw valueError("too many values to unpack (expected 2)");
    setItem(target, key, value);
  });
}

function update(self: OrderedDict, args: Value[], names: KeywordNames): void {
  const count = args.length - names.length;
  if (count > 1) throw typeError(`update() takes at most 1 positional argument (${count} given)`);
  if (count > 0) updateFrom(self, args[0]);
  for (let i = 0; i < names.length; i++) setItem(self, strFromText(names[i]), args[count + i]);
}

function unite(type: PyType, left: Value, right: Value): Value {
  if (!(left instanceof PyDict && right instanceof PyDict)) return NotImplemented;
  const union = type.call(left);
  updateFrom(union, right);
  return union;
}

function haveSameOrder(a: OrderedDict, b: OrderedDict): boolean {
  const lefts = new OrderedIterator(a, "keys", false);
  const rights = new OrderedIterator(b, "keys", false);
  for (let left = lefts.next(); left !== undefined; left = lefts.next()) {
    const right = rights.next();
    if (right === undefined || !equals(left, right)) return false;
  }
  return rights.next() === undefined;
}

function compareOrdered(self: OrderedDict, other: Value, operator: CompareOperator): Value {
  if (!(other instanceof PyDict) || (operator !== "eq" && operator !== "ne")) return NotImplemented;
  const isEqual = equalDicts(self, other) && (!(other instanceof OrderedDict) || haveSameOrder(self, other));
  return isEqual === (operator === "eq");
}

function reprOrdered(self: OrderedDict): Str {
  const open = strFromText(`${self.type.name}(`);
  if (lengthOf(self) === 0) return joinStrs([open, ")"]);
  return guardRepr(self, "...", () => joinStrs([open, repr(dictType.call(self)), ")"]));
}

function moveToEnd(self: OrderedDict, key: Value, last: boolean): void {
  const index = self.size > 0 ? self.indexOf(key) : -1;
  if (index < 0) throw keyError(key);
  if (index === (last ? self.lastIndex() : self.firstIndex())) return;
  if (last) self.moveToEnd(index);
  else self.moveToFront(index);
}

function setDefault(self: OrderedDict, key: Value, fallback: Value): Value {
  if (self.type === orderedDictType) return self.setDefault(key, fallback);
  if (contains(self, key)) return getItem(self, key);
  setItem(self, key, fallback);
  return fallback;
}

function declareMembers(type: TypeBuilder<OrderedDict>): void {
  type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, OrderedDict));
  type.init("(*args, **kwargs)", arg.vector, (self, args, names) => {
    const count = args.length - names.length;
    if (count > 1) throw typeError(`expected at most 1 argument, got ${count}`);
    update(self, args, names);
  });
  type.type.textSignature = undefined;
  type.method(
    "update(*args, **kwargs) -- Set the entries of a mapping or of pairs, then the keywords.",
    arg.vector,
    update,
  );
  type.method(
    "move_to_end(key, last=True) -- Move an entry to the end, or to the beginning if last is false.",
    [arg.any, arg.bool],
    moveToEnd,
  );
  type.method(
    "popitem(last=True) -- Remove and return the last entry, or the first if last is false.",
    [arg.bool],
    (self, last) => {
      if (self.size === 0) throw keyError("dictionary is empty");
      const index = last ? self.lastIndex() : self.firstIndex();
      return pair(self.keys[index] as Value, self.deleteAt(index));
    },
  );
  type.method(
    "pop(key, default=?) -- Remove key and return its value. If it is absent, return default or raise KeyError.",
    [arg.any, arg.maybe],
    (self, key, fallback) => {
      const value = self.delete(key) ?? fallback;
      if (value === undefined) throw keyError(key);
      return value;
    },
  );
  type.method(
    "setdefault(key, default=None) -- Return the value of key, first setting it to default if it is absent.",
    [arg.any, arg.any],
    setDefault,
  );
  type.classMethod(
    "fromkeys(iterable, value=None) -- Make an ordered dictionary in which each of these keys has the same value.",
    [arg.any, arg.any],
    dictFromKeys,
  );
  type.method("keys() -- Return a live, set-like view of the keys.", [], (self) => new OrderedKeys(self));
  type.method("values() -- Return a live view of the values.", [], (self) => new OrderedValues(self));
  type.method(
    "items() -- Return a live, set-like view of the (key, value) pairs.",
    [],
    (self) => new OrderedItems(self),
  );
  type.method("clear() -- Remove every entry.", [], (self) => self.clear());
  type.method("copy() -- Return a shallow copy.", [], (self) => {
    const copy = self.type.call();
    forEach(new OrderedIterator(self, "keys", false), (key) => setItem(copy, key, getItem(self, key)));
    return copy;
  });
  type.method(
    "__reversed__() -- Iterate over the keys, last first.",
    [],
    (self) => new OrderedIterator(self, "keys", true),
  );
  type.method("__reduce__() -- Support pickling.", [], (self) =>
    reduction(self.type, [], stateOf(self), None, iterate(callMethod(self, "items"))),
  );
  type.method("__sizeof__() -- Estimate the size in bytes.", [], (self) => 64 + 32 * self.keys.length);
}

export const orderedDictType: PyType = defineType<OrderedDict>({
  name: "collections.OrderedDict",
  layout: OrderedDict,
  base: dictType,
  doc: "A dict whose entries can be reordered, and whose order counts in comparisons.",
  subclassable: true,
  instanceDict: true,
  weakReferenceable: true,
  slots: {
    repr: reprOrdered,
    ...comparisons(compareOrdered),
    iter: (self) => new OrderedIterator(self, "keys", false),
    setItem: (self, key, value) => self.set(key, value),
    deleteItem: deleteDictItem,
    or: (self, other) => unite(self.type, self, other),
    ror: (self, other) => unite(self.type, other, self),
    ior(self, other) {
      updateFrom(self, other);
      return self;
    },
  },
  members: declareMembers,
});
