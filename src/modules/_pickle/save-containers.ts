/** Writing tuples, lists, dicts and sets. */
import {
  DictItemIterator,
  DictKeyIterator,
  frozensetType,
  iterate,
  type PyDict,
  PyList,
  type PyObject,
  type PySet,
  PyTuple,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { Op } from "./format.ts";
import { saveReduction } from "./save-objects.ts";
import type { Saver } from "./saver.ts";

/** Items go in batches, which bounds the reader's stack. */
const BATCH = 1000;

export function saveTuple(saver: Saver, tuple: PyTuple): void {
  const { output, protocol } = saver;
  const { items } = tuple;
  if (items.length === 0 && protocol > 0) {
    output.byte(Op.EMPTY_TUPLE);
    return;
  }
  const isMarked = items.length > 3 || protocol < 2;
  if (isMarked) output.byte(Op.MARK);
  for (let i = 0; i < items.length; i++) saver.savePart(items[i], tuple, "item", i);
  if (!saver.isRemembered(tuple)) {
    output.byte(isMarked ? Op.TUPLE : Op.TUPLE1 + items.length - 1);
    if (items.length > 0) saver.remember(tuple);
    return;
  }
  // The tuple holds itself, so writing its items has built it. They are dropped in favour of that one.
  if (isMarked && protocol > 0) output.byte(Op.POP_MARK);
  else for (let i = isMarked ? -1 : 0; i < items.length; i++) output.byte(Op.POP);
  saver.recall(tuple);
}

function saveEmpty(saver: Saver, container: Value, opcode: number, textOpcode: number): void {
  if (saver.protocol === 0) saver.output.byte(Op.MARK);
  saver.output.byte(saver.protocol === 0 ? textOpcode : opcode);
  saver.remember(container);
}

export function saveList(saver: Saver, list: PyList): void {
  const { output } = saver;
  saveEmpty(saver, list, Op.EMPTY_LIST, Op.LIST);
  if (saver.protocol === 0 || list.items.length === 1) {
    saveAppends(saver, iterate(list), list);
    return;
  }
  for (let index = 0; index < list.items.length; ) {
    output.byte(Op.MARK);
    for (const end = index + BATCH; index < end && index < list.items.length; index++) {
      saver.savePart(list.items[index], list, "item", index);
    }
    output.byte(Op.APPENDS);
  }
}

/** Writes what an iterator yields: singly, each followed by `single`, or in marked batches followed by `plural`. */
function saveBatches(
  saver: Saver,
  iterator: PyObject,
  single: number,
  plural: number,
  saveOne: (item: Value) => void,
): void {
  const { output } = saver;
  for (let first = iterator.next(); first !== undefined; first = iterator.next()) {
    let item = saver.protocol === 0 ? undefined : iterator.next();
    if (item === undefined) {
      saveOne(first);
      output.byte(single);
      if (saver.protocol === 0) continue;
      return;
    }
    output.byte(Op.MARK);
    saveOne(first);
    for (let count = 2; item !== undefined; count++) {
      saveOne(item);
      if (count === BATCH) break;
      item = iterator.next();
    }
    output.byte(plural);
    if (item === undefined) return;
  }
}

export function saveAppends(saver: Saver, items: PyObject, owner: Value): void {
  let index = 0;
  saveBatches(saver, items, Op.APPEND, Op.APPENDS, (item) => saver.savePart(item, owner, "item", index++));
}

export function saveEntries(saver: Saver, entries: PyObject, owner: Value): void {
  saveBatches(saver, entries, Op.SETITEM, Op.SETITEMS, (entry) => {
    if (!(entry instanceof PyTuple) || entry.items.length !== 2)
      throw typeError("dict items iterator must return 2-tuples");
    saver.save(entry.items[0]);
    saver.savePart(entry.items[1], owner, "item", entry.items[0]);
  });
}

export function saveDict(saver: Saver, dict: PyDict): void {
  const { output } = saver;
  saveEmpty(saver, dict, Op.EMPTY_DICT, Op.DICT);
  if (saver.protocol === 0 || dict.size === 1) {
    saveEntries(saver, new DictItemIterator(dict), dict);
    return;
  }
  const cursor = new DictKeyIterator(dict);
  for (let index = cursor.advance(); index >= 0; ) {
    output.byte(Op.MARK);
    for (let count = 0; count < BATCH && index >= 0; count++, index = cursor.advance()) {
      const key = dict.keys[index] as Value;
      const value = dict.values[index] as Value;
      saver.save(key);
      saver.savePart(value, dict, "item", key);
    }
    output.byte(Op.SETITEMS);
  }
}

export function saveSet(saver: Saver, set: PySet): void {
  const { output } = saver;
  if (saver.protocol < 4) {
    saveReduction(saver, set, [set.type, new PyTuple([new PyList(set.toArray())])]);
    return;
  }
  if (set.type === frozensetType) {
    saveFrozenSet(saver, set);
    return;
  }
  output.byte(Op.EMPTY_SET);
  saver.remember(set);
  const elements = iterate(set);
  for (let element = elements.next(); element !== undefined; ) {
    output.byte(Op.MARK);
    for (let count = 0; count < BATCH && element !== undefined; count++, element = elements.next()) {
      saver.savePart(element, set, "element");
    }
    output.byte(Op.ADDITEMS);
  }
}

function saveFrozenSet(saver: Saver, set: PySet): void {
  saver.output.byte(Op.MARK);
  for (const element of set.toArray()) saver.savePart(element, set, "element");
  if (saver.isRemembered(set)) {
    saver.output.byte(Op.POP_MARK);
    saver.recall(set);
  } else {
    saver.output.byte(Op.FROZENSET);
    saver.remember(set);
  }
}
