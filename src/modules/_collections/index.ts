import {
  arg,
  attributeError,
  binaryOperation,
  call,
  defineModule,
  defineType,
  dictType,
  forEach,
  getAttribute,
  indexError,
  intAdd,
  iterate,
  PyDict,
  PyObject,
  PyTuple,
  reduction,
  reprItems,
  setItem,
  typeError,
  typeName,
  typeOf,
  type Value,
} from "../../runtime/index.ts";
import { defaultDictType } from "./default-dict.ts";
import { dequeIteratorType, dequeReverseIteratorType, dequeType } from "./deque.ts";
import { orderedDictType } from "./ordered-dict.ts";

/** A field of a named tuple. */
class TupleGetter extends PyObject {
  constructor(
    readonly index: number,
    public doc: Value,
  ) {
    super();
  }
}

function getField({ index }: TupleGetter, tuple: Value): Value {
  if (!(tuple instanceof PyTuple)) {
    throw typeError(
      `descriptor for index '${index}' for tuple subclasses doesn't apply to a '${typeName(tuple)}' object`,
    );
  }
  if (index < 0 || index >= tuple.items.length) throw indexError("tuple index out of range");
  return tuple.items[index];
}

const tupleGetterType = defineType<TupleGetter>({
  name: "collections._tuplegetter",
  layout: TupleGetter,
  slots: {
    repr: (self) => reprItems("_tuplegetter(", { items: [self.index, self.doc] }, ")"),
    descriptorGet: (self, instance) => (instance === undefined ? self : getField(self, instance)),
    descriptorSet() {
      throw attributeError("can't set attribute");
    },
    descriptorDelete() {
      throw attributeError("can't delete attribute");
    },
  },
  members(type) {
    type.new("(index, doc, /)", [arg.size, arg.any], (_, index, doc) => new TupleGetter(index, doc));
    type.member("__doc__", {
      get: (self) => self.doc,
      set: (self, doc) => {
        self.doc = doc;
      },
    });
    type.method("__reduce__() -- Support pickling.", [], (self) => reduction(self.type, [self.index, self.doc]));
  },
});

function increment(count: Value): Value {
  return typeof count === "number" ? intAdd(count, 1) : binaryOperation("add", count, 1);
}

function countElements(mapping: Value, iterable: Value): void {
  const inherits = (name: string): boolean => typeOf(mapping).lookup(name) === dictType.lookup(name);
  if (mapping instanceof PyDict && inherits("get") && inherits("__setitem__")) {
    countInDict(mapping, iterate(iterable));
    return;
  }
  const iterator = iterate(iterable);
  const get = getAttribute(mapping, "get");
  forEach(iterator, (key) => setItem(mapping, key, increment(call(get, key, 0))));
}

function countInDict(counts: PyDict, iterator: PyObject): void {
  for (let key = iterator.next(); key !== undefined; key = iterator.next()) {
    const index = counts.indexOf(key);
    const count = index < 0 ? 0 : (counts.values[index] as Value);
    // Adding to anything but an int can run Python code, which may move the entry.
    if (index >= 0 && typeof count === "number") counts.setAt(index, increment(count));
    else if (index < 0 && typeof key === "string") counts.addMissing(key, 1);
    else counts.set(key, increment(count));
  }
}

export default defineModule("_collections", "The containers of the collections module.", (module) => {
  for (const type of [
    dequeType,
    dequeIteratorType,
    dequeReverseIteratorType,
    defaultDictType,
    orderedDictType,
    tupleGetterType,
  ])
    module.type(type);
  module.function(
    "_count_elements(mapping, iterable, /) -- Add one to the count of each item.",
    [arg.any, arg.any],
    countElements,
  );
});
