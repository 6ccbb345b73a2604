/** Binary heaps in lists. Items move as they do in CPython, so that a heap's layout and its ties come out the same. */
import {
  appendToList,
  arg,
  defineModule,
  indexError,
  lessThan,
  type ModuleBuilder,
  PyList,
  runtimeError,
  type Value,
  wrongArgument,
} from "../runtime/index.ts";

/** Whether `a` belongs above `b`. The comparison may run Python code, which must leave the heap's size alone. */
function precedes(heap: PyList, a: Value, b: Value, isMax: boolean): boolean {
  if (typeof a === "number" && typeof b === "number") return isMax ? b < a : a < b;
  const { items } = heap;
  const { length } = items;
  const verdict = isMax ? lessThan(b, a) : lessThan(a, b);
  if (heap.items !== items || items.length !== length) throw runtimeError("list changed size during iteration");
  return verdict;
}

/** Items are swapped rather than shifted, so that none is lost if a comparison raises. */
function swap(items: Value[], i: number, j: number): void {
  const item = items[i];
  items[i] = items[j];
  items[j] = item;
}

function rise(heap: PyList, from: number, top: number, isMax: boolean): void {
  const { items } = heap;
  for (let position = from; position > top; ) {
    const parent = (position - 1) >> 1;
    if (!precedes(heap, items[position], items[parent], isMax)) return;
    swap(items, position, parent);
    position = parent;
  }
}

/** Takes the item down to a leaf and lets it rise again, which needs fewer comparisons than stopping on the way. */
function sink(heap: PyList, from: number, isMax: boolean): void {
  const { items } = heap;
  let position = from;
  for (let child = 2 * from + 1; child < items.length; child = 2 * position + 1) {
    if (child + 1 < items.length && !precedes(heap, items[child], items[child + 1], isMax)) child++;
    swap(items, position, child);
    position = child;
  }
  rise(heap, position, from, isMax);
}

function replaceTop(heap: PyList, item: Value, isMax: boolean): Value {
  if (heap.items.length === 0) throw indexError("index out of range");
  const top = heap.items[0];
  heap.items[0] = item;
  sink(heap, 0, isMax);
  return top;
}

function pop(heap: PyList, isMax: boolean): Value {
  const last = heap.items.pop();
  if (last === undefined) throw indexError("index out of range");
  return heap.items.length === 0 ? last : replaceTop(heap, last, isMax);
}

function pushPop(heap: PyList, item: Value, isMax: boolean): Value {
  if (heap.items.length === 0) return item;
  const topPrecedes = isMax ? lessThan(item, heap.items[0]) : lessThan(heap.items[0], item);
  return topPrecedes ? replaceTop(heap, item, isMax) : item;
}

function addFunctions(module: ModuleBuilder, isMax: boolean): void {
  const [suffix, top] = isMax ? ["_max", "largest"] : ["", "smallest"];
  const list = (value: Value, label: string): PyList => {
    if (!(value instanceof PyList)) throw wrongArgument(label, "list", value);
    return value;
  };
  module.function(`heappush${suffix}(heap, item, /) -- Add an item to the heap.`, [list, arg.any], (heap, item) => {
    appendToList(heap, item);
    rise(heap, heap.items.length - 1, 0, isMax);
  });
  module.function(`heappop${suffix}(heap, /) -- Remove the ${top} item and return it.`, [list], (heap) =>
    pop(heap, isMax),
  );
  module.function(
    `heapreplace${suffix}(heap, item, /) -- Pop the ${top} item, then push item.`,
    [list, arg.any],
    (heap, item) => replaceTop(heap, item, isMax),
  );
  module.function(
    `heappushpop${suffix}(heap, item, /) -- Push item, then pop the ${top} item.`,
    [list, arg.any],
    (heap, item) => pushPop(heap, item, isMax),
  );
  module.function(
    `heapify${suffix}(heap, /) -- Arrange a list as a heap, with its ${top} item first.`,
    [list],
    (heap) => {
      for (let i = (heap.items.length >> 1) - 1; i >= 0; i--) sink(heap, i, isMax);
    },
  );
}

export default defineModule("_heapq", "Priority queues kept in lists.", (module) => {
  addFunctions(module, false);
  addFunctions(module, true);
});
