import {
  arg,
  asCallee,
  callMethod,
  defineModule,
  directItems,
  exactLength,
  fitBound,
  getItem,
  hasIndex,
  type Int,
  insertItem,
  intAdd,
  intShiftRight,
  lessThan,
  listType,
  None,
  PyList,
  toIndex,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../runtime/index.ts";

type Side = "left" | "right";

function keyOf(item: Value, key: Value): Value {
  return key === None ? item : asCallee(key).call(item);
}

/** Whether `wanted` belongs after the item at `index`. */
function belongsAfter(sequence: Value, index: Int, wanted: Value, key: Value, side: Side): boolean {
  const item = typeof index === "number" ? directItems(sequence)?.[index] : undefined;
  const probe = keyOf(item ?? getItem(sequence, index), key);
  return side === "left" ? lessThan(probe, wanted) : !lessThan(wanted, probe);
}

function upperBound(sequence: Value, end: Value): Int {
  if (end !== None && !hasIndex(end)) throw typeError(`argument should be integer or None, not '${typeName(end)}'`);
  const bound = end === None ? -1 : toIndex(end);
  return bound === -1 ? exactLength(sequence) : bound;
}

function bisect(sequence: Value, wanted: Value, start: Int, end: Value, key: Value, side: Side): Int {
  if (start < 0) throw valueError("lo must be non-negative");
  let low = start;
  let high = upperBound(sequence, end);
  while (low < high) {
    const middle = intShiftRight(intAdd(low, high), 1);
    if (belongsAfter(sequence, middle, wanted, key, side)) low = intAdd(middle, 1);
    else high = middle;
  }
  return low;
}

export default defineModule("_bisect", "Binary search in sorted sequences.", (module) => {
  const parameters = "(a, x, lo=0, hi=None, *, key=None)";
  const converters = [arg.any, arg.any, arg.int, arg.any, arg.any] as const;
  for (const side of ["left", "right"] as const) {
    const place = `to the ${side} of any equal items`;
    module.function(
      `bisect_${side}${parameters} -- Return where x belongs in a, ${place}.`,
      converters,
      (sequence, item, start, end, key) => bisect(sequence, item, start, end, key, side),
    );
    module.function(
      `insort_${side}${parameters} -- Insert x in a, ${place}.`,
      converters,
      (sequence, item, start, end, key) => {
        const index = bisect(sequence, keyOf(item, key), start, end, key, side);
        if (sequence instanceof PyList && sequence.type === listType)
          insertItem(sequence.items, fitBound(Number(index), sequence.items.length), item);
        else callMethod(sequence, "insert", index, item);
      },
    );
  }
});
