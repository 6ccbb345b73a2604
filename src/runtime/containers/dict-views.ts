/** The views that `keys()`, `values()` and `items()` return. */
import {
  arg,
  type BinarySlot,
  type CompareOperator,
  comparePrimitives,
  comparisons,
  contains,
  defineType,
  dictType,
  equals,
  forEach,
  guardRepr,
  iterate,
  type Layout,
  lengthOf,
  NotImplemented,
  type PyDict,
  PyObject,
  PyTuple,
  type PyType,
  type Slots,
  symmetric,
  toArray,
  typeName,
  type Value,
} from "../core/index.ts";
import { reprItems } from "./arrays.ts";
import {
  DictItemIterator,
  type DictIterator,
  DictKeyIterator,
  DictReverseItemIterator,
  DictReverseKeyIterator,
  DictReverseValueIterator,
  DictValueIterator,
} from "./dict-iterators.ts";
import { PyMappingProxy } from "./mapping-proxy.ts";
import { setType } from "./set.ts";
import { discardAll, intersection, toggleAll, updateSet } from "./set-algebra.ts";
import { PySet } from "./set-table.ts";
import { pair } from "./support.ts";

export abstract class DictView extends PyObject {
  constructor(readonly dict: PyDict) {
    super();
  }
}

export class DictKeys extends DictView {}
export class DictValues extends DictView {}
export class DictItems extends DictView {}

function isSetLike(value: Value): value is DictKeys | DictItems {
  return value instanceof DictKeys || value instanceof DictItems;
}

function allContainedIn(items: Value, container: Value): boolean {
  const iterator = iterate(items);
  for (let item = iterator.next(); item !== undefined; item = iterator.next()) {
    if (!contains(container, item)) return false;
  }
  return true;
}

function compareView(self: DictView, other: Value, operator: CompareOperator): Value {
  if (!(other instanceof PySet) && !isSetLike(other)) return NotImplemented;
  if (operator === "ne") return !compareView(self, other, "eq");
  if (!comparePrimitives(self.dict.size, lengthOf(other), operator)) return false;
  return operator === "gt" || operator === "ge" ? allContainedIn(other, self) : allContainedIn(self, other);
}

function toSet(operand: Value): PySet {
  const set = new PySet();
  updateSet(set, operand instanceof DictKeys && operand.dict.type === dictType ? operand.dict : operand);
  return set;
}

/** An operator that changes a set of the left operand by the right one. */
function onSetOfLeft(update: (set: PySet, other: Value) => void): BinarySlot {
  return (left, right) => {
    const set = toSet(left);
    update(set, right);
    return set;
  };
}

function intersectViews(left: Value, right: Value): Value {
  let [view, other] = isSetLike(left) ? [left, right] : [right as DictView, left];
  if (other instanceof PySet && other.type === setType && view.dict.size <= other.size)
    return intersection(other, view);
  if (isSetLike(other) && other.dict.size > view.dict.size) [view, other] = [other, view];
  const result = new PySet();
  forEach(other, (item) => {
    if (contains(view, item)) result.add(item);
  });
  return result;
}

function symmetricDifferenceOfViews(left: Value, right: Value): Value {
  if (!(left instanceof DictItems && right instanceof DictItems)) return onSetOfLeft(toggleAll)(left, right);
  // Entries that the dicts share are never hashed, so their values may be unhashable.
  const unmatched = left.dict.copy();
  const result = new PySet();
  right.dict.forEach((key, value) => {
    const counterpart = unmatched.get(key);
    if (counterpart !== undefined && equals(counterpart, value)) unmatched.delete(key);
    else result.add(pair(key, value));
  });
  updateSet(result, new DictItems(unmatched));
  return result;
}

function isDisjoint(self: DictView, other: Value): boolean {
  if (self === other) return self.dict.size === 0;
  const isLarger =
    (isSetLike(other) || (other instanceof PySet && !other.type.isHeapType)) && lengthOf(other) > self.dict.size;
  const iterator = iterate(isLarger ? self : other);
  for (let item = iterator.next(); item !== undefined; item = iterator.next()) {
    if (contains(isLarger ? other : self, item)) return false;
  }
  return true;
}

function containsEntry({ dict }: DictView, entry: Value): boolean {
  if (!(entry instanceof PyTuple) || entry.items.length !== 2) return false;
  const value = dict.get(entry.items[0]);
  return value !== undefined && equals(value, entry.items[1]);
}

const setOperations: Partial<Slots<DictView>> = {
  ...comparisons(compareView),
  ...symmetric({
    sub: onSetOfLeft((set, other) => discardAll(set, other)),
    or: onSetOfLeft((set, other) => updateSet(set, other)),
    and: intersectViews,
    xor: symmetricDifferenceOfViews,
  }),
};

function defineView(
  name: string,
  layout: Layout<DictView>,
  Reverse: new (dict: PyDict) => DictIterator,
  slots: Partial<Slots<DictView>>,
): PyType {
  return defineType<DictView>({
    name,
    layout,
    slots: {
      repr: (self) => guardRepr(self, "...", () => reprItems(`${typeName(self)}([`, { items: toArray(self) }, "])")),
      length: (self) => self.dict.size,
      ...slots,
    },
    members(type) {
      type.property("mapping", (self) => new PyMappingProxy(self.dict));
      type.method(
        "__reversed__() -- Iterate from the newest entry to the oldest.",
        [],
        (self) => new Reverse(self.dict),
      );
      if (slots.contains) type.method("isdisjoint(other, /) -- Tell whether no item is shared.", [arg.any], isDisjoint);
    },
  });
}

export const dictKeysType = defineView("dict_keys", DictKeys, DictReverseKeyIterator, {
  ...setOperations,
  iter: (self) => new DictKeyIterator(self.dict),
  contains: (self, key) => self.dict.has(key),
});

export const dictItemsType = defineView("dict_items", DictItems, DictReverseItemIterator, {
  ...setOperations,
  iter: (self) => new DictItemIterator(self.dict),
  contains: containsEntry,
});

export const dictValuesType = defineView("dict_values", DictValues, DictReverseValueIterator, {
  iter: (self) => new DictValueIterator(self.dict),
});
