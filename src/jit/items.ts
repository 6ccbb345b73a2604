/** Subscripts, slices and unpacking. */
import { beginSubscript, beginSubscriptStore, missingKey, slice } from "../interpreter/index.ts";
import {
  appendFloat,
  appendToList,
  bytesType,
  countFloatStore,
  dictType,
  floatType,
  intType,
  listType,
  MAX_ARRAY_LENGTH,
  objectType,
  type PyType,
  sliceText,
  strType,
  tupleType,
  unpack,
} from "../runtime/index.ts";
import { operatorMethods } from "./calls.ts";
import type { Site } from "./site.ts";
import { isPlainLookup } from "./tests.ts";
import type { Operand } from "./writer.ts";

const STORAGE = new Map<PyType, string>([
  [listType, ".stored"],
  [tupleType, ".items"],
  [strType, ""],
  [bytesType, ".bytes"],
]);

/** Checks that the key is an index into the array, and gives JavaScript for the item. */
function itemIn(site: Site, code: string, key: Operand): string {
  const { writer, profile } = site;
  const array = writer.temporary(code);
  const { value, constant } = site.expect(key, intType);
  const mayBeNegative = typeof constant === "number" ? constant < 0 : profile.sawNegativeIndex;
  const index = mayBeNegative ? writer.numeric(`${value}<0?${value}+${array}.length:${value}`) : value;
  site.check(`${index}>=0&&${index}<${array}.length`);
  return `${array}[${index}]`;
}

/** Checks that the list holds its floats unboxed, and gives JavaScript for their array. */
export function floatsOf(site: Site, list: string): string {
  site.check(`typeof ${list}.floats!=="number"`);
  return `${list}.floats`;
}

function inlineDictItem(site: Site, keyKind: PyType): void {
  const [dict, key] = [site.expect(site.a, dictType).value, site.expect(site.b, keyKind)];
  site.check(isPlainLookup(dict, key));
  const item = site.writer.temporary(`${dict}.get(${key.value})`);
  site.check(`${item}!==void 0`);
  site.giveCode(item);
}

/** Tells whether there is a case for these kinds. */
function inlineItem(site: Site, container: PyType, key: PyType): boolean {
  const storage = STORAGE.get(container);
  const { getItem } = container.slots;
  // `str` has its own way with the end of a string, which spares one that is growing a copy.
  const readsEnd = container === strType && site.profile.sawNegativeIndex;
  if (storage !== undefined && key === intType && !readsEnd) {
    if (container === listType && site.profile.sawFloatList) {
      site.inline(() =>
        site.give(site.writer.float(itemIn(site, floatsOf(site, site.expect(site.a, listType).value), site.b))),
      );
    }
    const type = container === strType ? strType : container === bytesType ? intType : undefined;
    site.inline(() => site.giveCode(itemIn(site, site.expect(site.a, container).value + storage, site.b), type));
  } else if (container === dictType && (key === strType || key === intType)) {
    site.inline(() => inlineDictItem(site, key));
  } else if (container === dictType) {
    site.inline(() => {
      const found = `${site.expect(site.a, dictType).value}.get(${site.boxed(site.b)})`;
      site.giveCode(site.entryEffect(`${found}??${site.call(missingKey, site.b)}`));
    });
  } else if (container !== objectType && getItem !== undefined) {
    site.inline(() => site.giveCode(site.effect(site.call(getItem, site.expect(site.a, container), site.b))));
  } else {
    return false;
  }
  return true;
}

/** The int key comes first, since the case for any other key would take it too. */
function pairsOf(containers: readonly PyType[], keys: readonly PyType[]): [PyType, PyType][] {
  const plain = keys.filter((key) => key === intType || key === strType);
  const distinct = plain.length < keys.length ? [...plain, objectType] : plain;
  return containers.flatMap((container) => distinct.map((key): [PyType, PyType] => [container, key]));
}

export function subscript(site: Site): void {
  const pairs = pairsOf(site.kinds(0, site.a), site.kinds(1, site.b));
  const isCovered = pairs.map(([container, key]) => inlineItem(site, container, key)).every(Boolean);
  const hasMethods = operatorMethods(site, "__getitem__", () => [site.a, site.b]);
  site.otherwise(isCovered || hasMethods, () =>
    site.giveCode(site.entryEffect(site.call(beginSubscript, site.a, site.b))),
  );
}

function inlineListStore(site: Site): void {
  const { writer } = site;
  const isFloat = site.kinds(0, site.a).includes(floatType);
  if (isFloat) {
    site.inline(() => {
      const item = itemIn(site, floatsOf(site, site.expect(site.b, listType).value), site.c);
      const { number } = site.expect(site.a, floatType);
      site.check(`${number}===${number}`);
      writer.emit(`${item}=${number};`);
    });
  }
  site.inline(() => {
    const list = site.expect(site.b, listType).value;
    writer.emit(`${itemIn(site, `${list}.stored`, site.c)}=${site.boxed(site.a)};`);
    if (isFloat) writer.emit(`${site.call(countFloatStore, list)};`);
  });
}

/** Tells whether there is a case for these kinds. */
function inlineStore(site: Site, container: PyType, key: PyType): boolean {
  const { setItem } = container.slots;
  if (container === listType && key === intType) {
    inlineListStore(site);
  } else if (container === dictType) {
    site.inline(() =>
      site.effect(`${site.expect(site.b, dictType).value}.set(${site.boxed(site.c)},${site.boxed(site.a)})`),
    );
  } else if (container !== objectType && setItem !== undefined) {
    site.inline(() => site.effect(site.call(setItem, site.expect(site.b, container), site.c, site.a)));
  } else {
    return false;
  }
  return true;
}

export function storeSubscript(site: Site): void {
  const pairs = pairsOf(site.kinds(1, site.b), site.kinds(2, site.c));
  const isCovered = pairs.map(([container, key]) => inlineStore(site, container, key)).every(Boolean);
  const hasMethods = operatorMethods(site, "__setitem__", () => [site.b, site.c, site.a]);
  site.otherwise(isCovered || hasMethods, () =>
    site.entryEffect(site.call(beginSubscriptStore, site.b, site.c, site.a)),
  );
}

export function sliceItems(site: Site): void {
  const isText = site.kinds(0, site.a).includes(strType);
  if (isText)
    site.inline(() =>
      site.giveCode(site.effect(site.call(sliceText, site.expect(site.a, strType), site.b, site.c, site.none))),
    );
  site.otherwise(false, () => site.giveCode(site.effect(site.call(slice, site.a, site.b, site.c))));
}

/** In an inline case. Appending raises only to a list that is nearly as long as any can be. */
export function inlineAppend(site: Site, given: Operand, item: Operand, isFloat: boolean): void {
  const list = site.expect(given, listType).value;
  site.check(`${list}.count<${MAX_ARRAY_LENGTH / 2}`);
  const number = isFloat ? site.expect(item, floatType).number : undefined;
  if (number !== undefined) site.check(`${number}===${number}`);
  site.writer.emit(
    `${number === undefined ? site.call(appendToList, list, item) : site.call(appendFloat, list, number)};`,
  );
}

export function appendItem(site: Site, list: Operand, item: Operand, mayBeFloat: boolean, general: () => void): void {
  if (mayBeFloat) site.inline(() => inlineAppend(site, list, item, true));
  site.inline(() => inlineAppend(site, list, item, false));
  site.otherwise(true, general);
}

export function unpackSequence(site: Site): void {
  const { writer, instruction, profile } = site;
  const { operands: targets } = instruction;
  const giveAll = (array: string, isUnboxed = false): void => {
    for (const [index, register] of targets.entries()) {
      site.give(isUnboxed ? writer.float(`${array}[${index}]`) : writer.expression(`${array}[${index}]`), register);
    }
  };
  const takeFrom = (code: string, isUnboxed = false): void => {
    const array = writer.temporary(code);
    site.check(`${array}.length===${targets.length}`);
    giveAll(array, isUnboxed);
  };
  const kinds = site.kinds(0, site.a);
  const inlined = targets.length === 0 ? [] : kinds.filter((kind) => kind === tupleType || kind === listType);
  for (const kind of inlined) {
    if (kind === listType && profile.sawFloatList)
      site.inline(() => takeFrom(floatsOf(site, site.expect(site.a, kind).value), true));
    site.inline(() => takeFrom(site.expect(site.a, kind).value + STORAGE.get(kind)));
  }
  site.otherwise(inlined.length === kinds.length, () =>
    giveAll(site.effect(site.call(unpack, site.a, String(targets.length)))),
  );
}
