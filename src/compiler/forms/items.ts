/** Specialised subscripts and membership. */
import type { ast } from "../../syntax/index.ts";
import { fixed, type Operand } from "../operand.ts";
import { floatsOf, listLength, unboxable } from "./float-lists.ts";
import { type Case, choose, conjunction, isExactly, isInt, isStr, raw, receiver, type Specializer } from "./guards.ts";
import { Result } from "./result.ts";
import { specialMethodCases } from "./special-methods.ts";

/** The position of an int subscript. One that is negative where the site has seen none fails the test for bounds. */
function position(e: Specializer, key: Operand, length: string, node: ast.Position): string {
  if (key.integer !== undefined) return key.integer < 0 ? `${length}+${key.code}` : key.code;
  return e.seen.countsFromEnd(e.site(node)) ? `${raw(key)}<0?${raw(key)}+${length}:${raw(key)}` : raw(key);
}

function inBounds(
  e: Specializer,
  key: Operand,
  length: string,
  node: ast.Position,
): { guards: Case["guards"]; index: string } {
  const index = e.out.double();
  return { guards: [isInt(key), `(${index}=${position(e, key, length, node)})>=0`, `${index}<${length}`], index };
}

/** The place of an item in an unboxed list. */
function unboxedItem(
  e: Specializer,
  list: Operand,
  key: Operand,
  node: ast.Position,
): { guards: Case["guards"]; item: string } {
  const { guard, floats } = floatsOf(e, receiver(list));
  const { guards, index } = inBounds(e, key, `${floats}.length`, node);
  return { guards: [isExactly(e, list, "list"), guard, ...guards], item: `${floats}[${index}]` };
}

/** Passes a slice on in parts, so that the engine need never make it. */
function sliceCase(e: Specializer, guard: string | boolean, key: Operand, action: (parts: string) => string): Case {
  if (key.bounds !== undefined) return { guards: [guard], action: action(key.bounds) };
  const parts = ["start", "stop", "step"].map((part) => `${receiver(key)}.${part}`).join(",");
  return { guards: [guard, isExactly(e, key, "slice")], action: action(parts) };
}

/** A missing key can be an ordinary event, and then goes on its way without the cost of a throw. */
function dictItem(e: Specializer, dict: string, key: string, result: Result, node: ast.Position): string {
  if (!e.canPassOn(node)) return result.set(e.helperAt(node, "getDictItem", dict, key));
  const raise = e.raise(e.helper("keyError", key), node);
  return `${e.mark(node)};${result.set(`${dict}.get(${key})`)}if(${result.box}===void 0){${raise}}`;
}

/** The dicts at one site mostly have a constant key in the same place, so that is tried first. */
function atRememberedKey(
  e: Specializer,
  dict: string,
  key: Operand,
  use: (index: string) => string,
  missing: string,
  node: ast.Position,
): string {
  if (!key.isText) return missing;
  const index = e.remembered();
  const isThere = `${index}>=0&&${index}<${dict}.keys.length&&${dict}.keys[${index}]===${key.code}`;
  return `if(${isThere}||(${e.mark(node)},${index}=${dict}.indexOf(${key.code}))>=0){${use(index)}}else{${missing}}`;
}

export function getItem(e: Specializer, container: Operand, key: Operand, node: ast.Position): Operand {
  const kinds = e.seen.left(e.site(node));
  const keyKinds = e.seen.right(e.site(node));
  const object = receiver(container);
  const result = new Result(e);
  const cases: Case[] = [];
  const index = (guard: string | boolean, sequence: string, type?: "str"): void => {
    const isInside = `(${result.box}=${sequence}[${position(e, key, `${sequence}.length`, node)}])!==void 0`;
    if (keyKinds.includes("int")) cases.push({ guards: [guard, isInt(key), isInside], action: result.holds(type) });
  };
  e.reading(undefined);
  if (kinds.includes("list") && keyKinds.includes("int") && e.seen.holdsFloats(e.site(node))) {
    const { guards, item } = unboxedItem(e, container, key, node);
    if (conjunction(guards) !== "false") cases.push({ guards, action: result.setFloat(item) });
  }
  for (const type of ["list", "tuple"] as const) {
    if (!kinds.includes(type)) continue;
    index(isExactly(e, container, type), `${object}.${type === "list" ? "stored" : "items"}`);
    if (!keyKinds.includes("int") || !e.seen.raised(e.site(node)) || !e.canPassOn(node)) continue;
    const raise = e.raise(e.helper("indexError", `"${type} index out of range"`), node);
    cases.push({
      guards: [isExactly(e, container, type), isInt(key), `${raw(key)}>=${type === "list" ? `${object}.count` : 0}`],
      action: `${e.mark(node)};${raise}`,
    });
  }
  if (kinds.includes("str") && key.integer !== undefined && key.integer < 0) {
    const end = e.out.temporary();
    const isReadable = `(${end}=${e.helper("endOfText", object, String(-key.integer))})!==""`;
    index(conjunction([isStr(container), isReadable]), end, "str");
  } else if (kinds.includes("str")) {
    index(isStr(container), object, "str");
  }
  if (kinds.includes("dict")) {
    const read = (at: string): string => result.set(`${object}.values[${at}]`);
    const action = atRememberedKey(e, object, key, read, dictItem(e, object, key.code, result, node), node);
    cases.push({ guards: [isExactly(e, container, "dict")], action });
  }
  const slice = (guard: string | boolean, helper: "sliceList" | "sliceText"): void => {
    const action = (parts: string): string => result.set(e.helperAt(node, helper, object, parts));
    if (keyKinds.includes("other")) cases.push(sliceCase(e, guard, key, action));
  };
  if (kinds.includes("list")) slice(isExactly(e, container, "list"), "sliceList");
  if (kinds.includes("str")) slice(isStr(container), "sliceText");
  const isGeneral =
    kinds.includes("other") || (keyKinds.some((kind) => kind !== "int") && kinds.some((kind) => kind !== "dict"));
  if (isGeneral) cases.push(...specialMethodCases(e, "getItem", { operand: container, kinds }, [key], node, result));
  const fallback =
    isGeneral && !e.canGiveUp
      ? e.helperAt(node, "getItem", container.code, key.code)
      : e.observed(node, "item", container.code, key.code);
  choose(e, cases, `${result.box}=${fallback};`);
  return result.operand();
}

function listStoreCases(e: Specializer, list: Operand, key: Operand, value: Operand, node: ast.Position): Case[] {
  const object = receiver(list);
  const storeWithin = (length: string, store: (index: string) => string): Case => {
    const { guards, index } = inBounds(e, key, length, node);
    return { guards: [isExactly(e, list, "list"), ...guards], action: e.store(list, undefined, store(index)) };
  };
  const storeBoxed = (index: string): string => `${object}.stored[${index}]=${value.code};`;
  if (!e.seen.holdsFloats(e.site(node))) return [storeWithin(`${object}.stored.length`, storeBoxed)];
  // A store that waits must not unbox a list whose guards a later one has passed.
  if (e.canGiveUp) {
    return [storeWithin(listLength(object), (index) => `${e.helper("storeListItem", object, index, value.code)};`)];
  }
  const [place, float] = [unboxedItem(e, list, key, node), unboxable(e, value)];
  return [
    { guards: [...place.guards, ...float.guards], action: `${place.item}=${float.number};` },
    storeWithin(`${object}.stored.length`, (index) => `${storeBoxed(index)}${e.helper("countFloatStore", object)};`),
  ];
}

export function setItem(e: Specializer, container: Operand, key: Operand, value: Operand, node: ast.Position): void {
  const kinds = e.seen.left(e.site(node));
  const keyKinds = e.seen.right(e.site(node));
  const object = receiver(container);
  const cases: Case[] = [];
  if (kinds.includes("list") && keyKinds.includes("int") && isInt(key) && isExactly(e, container, "list")) {
    cases.push(...listStoreCases(e, container, key, value, node));
  }
  if (kinds.includes("list") && keyKinds.includes("other")) {
    const action = (parts: string): string => `${e.helperAt(node, "storeListSlice", object, parts, value.code)};`;
    cases.push(sliceCase(e, isExactly(e, container, "list"), key, action));
  }
  if (kinds.includes("dict")) {
    const action = `${e.mark(node)};${object}.set(${key.code},${value.code});`;
    cases.push({ guards: [isExactly(e, container, "dict")], action });
  }
  if (kinds.includes("other") || (kinds.includes("list") && keyKinds.some((kind) => kind !== "int"))) {
    cases.push(...specialMethodCases(e, "setItem", { operand: container, kinds }, [key, value], node, new Result(e)));
  }
  // A store that waits does not remember which case it was for.
  const isAmbiguous = e.canGiveUp && cases.length > 1;
  const fallback = isAmbiguous ? e.mark(node) : e.observed(node, "storeItem", value.code, container.code, key.code);
  choose(e, cases, `${fallback};`);
}

export function contains(e: Specializer, item: Operand, container: Operand, node: ast.Position): Operand {
  const [result, slot] = [e.out.temporary(), e.out.temporary()];
  const object = receiver(container);
  e.out.emit(`${e.mark(node)};`);
  const inObject = {
    guards: [`(${slot}=${object}.type?.slots.contains)!==void 0`],
    action: `${result}=${slot}(${object},${item.code});`,
  };
  const inText = { guards: [isStr(container), isStr(item)], action: `${result}=${object}.includes(${item.code});` };
  choose(e, [inObject, inText], `${result}=${e.helper("isIn", item.code, object)};`);
  return fixed(result, "bool");
}
