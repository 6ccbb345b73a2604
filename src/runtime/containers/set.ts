/** `set`, `frozenset` and their iterator. */
import {
  arg,
  type BinarySlot,
  defineType,
  guardRepr,
  hashOf,
  instantiate,
  keyError,
  NotImplemented,
  PyIterator,
  PyList,
  type PyType,
  PyTypeError,
  runtimeError,
  type Sink,
  type Slots,
  type Str,
  strFromText,
  suppress,
  symmetric,
  type TypeBuilder,
  toArray,
  typeName,
  typeOf,
  type Value,
} from "../core/index.ts";
import { reprItems } from "./arrays.ts";
import {
  areDisjoint,
  copySet,
  difference,
  discardAll,
  hashSet,
  intersection,
  isSubset,
  isSuperset,
  symmetricDifference,
  toggleAll,
  updateSet,
} from "./set-algebra.ts";
import { PyFrozenSet, PySet } from "./set-table.ts";
import { defineIterator, reduction, remainderRecipe, shortcutCalls, stateOf } from "./support.ts";

export class SetIterator extends PyIterator {
  set: PySet | undefined;
  /** The size that the set must keep. */
  size: number;
  remaining: number;
  slot = 0;

  constructor(set: PySet) {
    super();
    this.set = set;
    this.size = set.size;
    this.remaining = set.size;
  }

  override next(): Value | undefined {
    const set = this.set;
    if (set === undefined) return undefined;
    if (set.size !== this.size) {
      this.size = -1;
      throw runtimeError("Set changed size during iteration");
    }
    const slot = set.nextSlot(this.slot);
    if (slot < 0) {
      this.set = undefined;
      return undefined;
    }
    this.slot = slot + 1;
    this.remaining--;
    return set.keyAt(slot);
  }
}

defineIterator("set_iterator", SetIterator, {
  remaining: (self) => (self.set?.size === self.size ? Math.max(0, self.remaining) : 0),
  recipe: remainderRecipe,
});

/** A mutable set cannot be a member, but may be searched for: it stands for the equal frozenset. */
function searchKey(key: Value): Value {
  if (!(key instanceof PySet) || key instanceof PyFrozenSet) return key;
  if (suppress(PyTypeError, () => hashOf(key)) !== undefined) return key;
  const frozen = new PyFrozenSet();
  frozen.merge(key);
  return frozen;
}

export function setContains(set: PySet, key: Value): boolean {
  return set.has(key instanceof PySet ? searchKey(key) : key);
}

function reprSet(set: PySet): Str {
  const name = typeName(set);
  if (set.size === 0) return strFromText(`${name}()`);
  const [open, close] = set.type === setType ? ["{", "}"] : [`${name}({`, "})"];
  return guardRepr(set, strFromText(`${name}(...)`), () => reprItems(open, { items: toArray(set) }, close));
}

function areEqual(a: PySet, b: PySet): boolean {
  return a.size === b.size && isSubset(a, b);
}

function union(set: PySet, other: Value): PySet {
  const result = copySet(set);
  if (other !== set) updateSet(result, other);
  return result;
}

/** Unlike the methods, the operators take only sets. */
function operator(operation: (set: PySet, other: PySet) => PySet): BinarySlot {
  return (left, right) => (left instanceof PySet && right instanceof PySet ? operation(left, right) : NotImplemented);
}

function inplaceOperator(update: (set: PySet, other: PySet) => void): BinarySlot<PySet> {
  return (self, other) => {
    if (!(other instanceof PySet)) return NotImplemented;
    update(self, other);
    return self;
  };
}

function intersectionOfAll(set: PySet, others: Value[]): PySet {
  return others.length === 0 ? copySet(set) : others.reduce<PySet>((result, other) => intersection(result, other), set);
}

const sharedSlots: Partial<Slots<PySet>> = {
  repr: reprSet,
  eq: (self, other) => (other instanceof PySet ? areEqual(self, other) : NotImplemented),
  ne: (self, other) => (other instanceof PySet ? !areEqual(self, other) : NotImplemented),
  le: (self, other) => (other instanceof PySet ? isSubset(self, other) : NotImplemented),
  ge: (self, other) => (other instanceof PySet ? isSubset(other, self) : NotImplemented),
  lt: (self, other) => (other instanceof PySet ? self.size < other.size && isSubset(self, other) : NotImplemented),
  gt: (self, other) => (other instanceof PySet ? self.size > other.size && isSubset(other, self) : NotImplemented),
  iter: (self) => new SetIterator(self),
  length: (self) => self.size,
  contains: setContains,
  ...symmetric({
    sub: operator(difference),
    and: operator(intersection),
    xor: operator(symmetricDifference),
    or: operator(union),
  }),
};

function declareSharedMembers(type: TypeBuilder<PySet>): void {
  type.method(
    "union(*others) -- Return the elements that are in this set or any other.",
    [arg.rest],
    (self, others) => {
      const result = copySet(self);
      for (const other of others) if (other !== self) updateSet(result, other);
      return result;
    },
  );
  type.method("intersection(*others) -- Return the elements that every other has too.", [arg.rest], intersectionOfAll);
  type.method("difference(*others) -- Return the elements that no other has.", [arg.rest], (self, others) => {
    const result = others.length === 0 ? copySet(self) : difference(self, others[0]);
    for (let i = 1; i < others.length; i++) discardAll(result, others[i]);
    return result;
  });
  type.method(
    "symmetric_difference(other, /) -- Return the elements that are in just one of the two.",
    [arg.any],
    symmetricDifference,
  );
  type.method("issubset(other, /) -- Tell whether other has every element of this set.", [arg.any], isSubset);
  type.method("issuperset(other, /) -- Tell whether this set has every element of other.", [arg.any], isSuperset);
  type.method("isdisjoint(other, /) -- Tell whether no element is shared.", [arg.any], areDisjoint);
  type.method("copy() -- Return a shallow copy.", [], (self) => (self.type === frozensetType ? self : copySet(self)));
  type.method("__reduce__() -- Support pickling.", [], (self) =>
    reduction(self.type, [new PyList(toArray(self))], stateOf(self)),
  );
  type.method("__sizeof__() -- Estimate the size in bytes.", [], (self) => 72 + 16 * self.capacity);
  type.generic();
}

function declareMutators(type: TypeBuilder<PySet>): void {
  type.method("add(object, /) -- Add an element, unless an equal one is present.", [arg.any], (self, key) =>
    self.add(key),
  );
  type.method("discard(object, /) -- Remove an element if it is present.", [arg.any], (self, key) => {
    self.delete(searchKey(key));
  });
  type.method("remove(object, /) -- Remove an element, or raise KeyError.", [arg.any], (self, key) => {
    if (!self.delete(searchKey(key))) throw keyError(key);
  });
  type.method("pop() -- Remove some element and return it.", [], (self) => {
    const key = self.pop();
    if (key === undefined) throw keyError("pop from an empty set");
    return key;
  });
  type.method("clear() -- Remove every element.", [], (self) => self.clear());
  type.method("update(*others) -- Add the elements of the others.", [arg.rest], (self, others) => {
    for (const other of others) updateSet(self, other);
  });
  type.method(
    "intersection_update(*others) -- Keep the elements that every other has too.",
    [arg.rest],
    (self, others) => self.takeOver(intersectionOfAll(self, others)),
  );
  type.method("difference_update(*others) -- Remove the elements of the others.", [arg.rest], (self, others) => {
    for (const other of others) discardAll(self, other);
  });
  type.method(
    "symmetric_difference_update(other, /) -- Keep the elements that are in just one of the two.",
    [arg.any],
    toggleAll,
  );
}

export const setType: PyType = defineType<PySet>({
  name: "set",
  layout: PySet,
  doc: "A mutable, unordered collection of distinct elements.",
  subclassable: true,
  weakReferenceable: true,
  matchesSelf: true,
  slots: {
    ...sharedSlots,
    isub: inplaceOperator(discardAll),
    iand: inplaceOperator((self, other) => self.takeOver(intersection(self, other))),
    ixor: inplaceOperator(toggleAll),
    ior: inplaceOperator(updateSet),
  },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, PySet));
    type.init("(iterable=(), /)", [arg.any], (self, iterable) => {
      self.clear();
      updateSet(self, iterable);
    });
    declareSharedMembers(type);
    declareMutators(type);
  },
});

shortcutCalls(setType, (iterable, extra) => {
  if (extra !== undefined) return undefined;
  const set = new PySet();
  if (iterable !== undefined) updateSet(set, iterable);
  return set;
});

export const frozensetType: PyType = defineType<PySet>({
  name: "frozenset",
  layout: PyFrozenSet,
  doc: "An immutable, unordered collection of distinct elements.",
  subclassable: true,
  weakReferenceable: true,
  matchesSelf: true,
  slots: {
    ...sharedSlots,
    hash(self) {
      const frozen = self as PyFrozenSet;
      frozen.cachedHash ??= hashSet(frozen);
      return frozen.cachedHash;
    },
  },
  members(type) {
    type.new("(iterable=(), /)", [arg.any], (subtype, iterable) => {
      if (subtype === frozensetType && typeOf(iterable) === frozensetType) return iterable;
      const set = instantiate(subtype, PyFrozenSet);
      updateSet(set, iterable);
      return set;
    });
    declareSharedMembers(type);
  },
});

class SetSink implements Sink {
  private readonly set = new PySet();

  take(item: Value): boolean {
    this.set.add(item);
    return false;
  }

  result(): Value {
    return this.set;
  }
}

setType.shortcuts = { sink: () => new SetSink() };
