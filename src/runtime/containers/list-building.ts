/** The list of a comprehension. Nothing else can see it yet, so a long one is built in batches. */
import { BATCH_LENGTH, checkArrayLength, concatBatches, PyList, type Value } from "../core/index.ts";
import { unboxedList } from "./float-lists.ts";
import { appendFloat, appendToList } from "./list.ts";

const earlierBatches = new WeakMap<PyList, PyList[]>();
/** While this is zero, finishing a list takes no lookup. A comprehension that raises stays counted. */
let listsWithBatches = 0;

export function collectItem(list: PyList, item: Value): void {
  if (list.count >= BATCH_LENGTH) startBatch(list);
  appendToList(list, item);
}

/** For any float but NaN. */
export function collectFloat(list: PyList, item: number): void {
  if (list.count >= BATCH_LENGTH) startBatch(list);
  appendFloat(list, item);
}

function startBatch(list: PyList): void {
  const batches = earlierBatches.get(list) ?? [];
  if (batches.length === 0) listsWithBatches++;
  earlierBatches.set(list, batches);
  checkArrayLength((batches.length + 2) * BATCH_LENGTH);
  if (typeof list.floats === "number") {
    batches.push(new PyList(list.stored));
    list.stored = [];
  } else {
    batches.push(unboxedList(list.floats));
    list.floats = list.floats.slice(0, 0);
  }
}

export function finishList(list: PyList): PyList {
  return listsWithBatches === 0 ? list : joinBatches(list);
}

function joinBatches(last: PyList): PyList {
  const batches = earlierBatches.get(last);
  if (batches === undefined) return last;
  listsWithBatches--;
  batches.push(last);
  const floats = batches.map((batch) => batch.floats);
  if (floats.every((batch) => typeof batch !== "number")) return unboxedList(concatBatches(floats));
  return new PyList(concatBatches(batches.map((batch) => batch.items)));
}
