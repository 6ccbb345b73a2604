/** Specialised subscripts and membership. */
import type { ast } from "../../syntax/index.ts";
import { fixed, type Operand } from "../operand.ts";
import { type Case, choose, isExactly, isInt, isStr, raw, receiver, type Specializer } from "./guards.ts";

/** The position of an int subscript, counted from the end when negative. */
function position(key: Operand, sequence: string): string {
  if (key.integer !== undefined) return key.integer < 0 ? `${sequence}.length+${key.code}` : key.code;
  return `${raw(key)}<0?${raw(key)}+${sequence}.length:${raw(key)}`;
}

/** Calls an object's slot from this very site, so that the engine can learn the target and inline it. */
export function slotCase(e: Specializer, self: Operand, slot: string, action: (slot: string) => string): Case {
  const held = e.out.temporary();
  return { guards: [`(${held}=${receiver(self)}.type?.slots.${slot})!==void 0`], action: action(held) };
}

/** Passes a slice on in parts, so that the engine need never make it. */
function sliceCase(e: Specializer, guard: string | boolean, key: Operand, action: (parts: string) => string): Case {
  const parts = ["start", "stop", "step"].map((part) => `${receiver(key)}.${part}`).join(",");
  return { guards: [guard, `${receiver(key)}.type===${e.runtime("sliceType")}`], action: action(parts) };
}

/** Inside a `try`, a missing key is an ordinary event, and reaches the handler without the cost of a throw. */
function dictItem(e: Specializer, dict: string, key: string, result: string, node: ast.Position): string {
  if (e.catcher === undefined) return `${result}=${e.helperAt(node, "getDictItem", dict, key)};`;
  const raise = `${e.catcher.error}=${e.helper("handle", e.helper("keyError", key), e.depth)};break ${e.catcher.label};`;
  return `${e.mark(node)};if((${result}=${dict}.get(${key}))===void 0){${raise}}`;
}

export function getItem(e: Specializer, container: Operand, key: Operand, node: ast.Position): Operand {
  const kinds = e.seen.left(e.site(node));
  const keyKinds = e.seen.right(e.site(node));
  const result = e.out.temporary();
  const cases: Case[] = [];
  const index = (guard: string | boolean, sequence: string): void => {
    const isInside = `(${result}=${sequence}[${position(key, sequence)}])!==void 0`;
    if (keyKinds.includes("int")) cases.push({ guards: [guard, isInt(key), isInside], action: "" });
  };
  for (const type of ["list", "tuple"] as const) {
    if (kinds.includes(type)) index(isExactly(e, container, type), `${container.code}.items`);
  }
  if (kinds.includes("str")) index(isStr(container), container.code);
  if (kinds.includes("dict")) {
    const action = dictItem(e, container.code, key.code, result, node);
    cases.push({ guards: [isExactly(e, container, "dict")], action });
  }
  const slice = (guard: string | boolean, helper: "sliceList" | "sliceText"): void => {
    const action = (parts: string): string => `${result}=${e.helperAt(node, helper, container.code, parts)};`;
    if (keyKinds.includes("other")) cases.push(sliceCase(e, guard, key, action));
  };
  if (kinds.includes("list")) slice(isExactly(e, container, "list"), "sliceList");
  if (kinds.includes("str")) slice(isStr(container), "sliceText");
  const isGeneral =
    kinds.includes("other") || (keyKinds.some((kind) => kind !== "int") && kinds.some((kind) => kind !== "dict"));
  if (isGeneral)
    cases.push(
      slotCase(e, container, "getItem", (slot) => `${e.mark(node)};${result}=${slot}(${container.code},${key.code});`),
    );
  const fallback = isGeneral
    ? e.helperAt(node, "getItem", container.code, key.code)
    : e.observed(node, "item", container.code, key.code);
  choose(e, cases, `${result}=${fallback};`);
  return fixed(result);
}

export function setItem(e: Specializer, container: Operand, key: Operand, value: Operand, node: ast.Position): void {
  const kinds = e.seen.left(e.site(node));
  const keyKinds = e.seen.right(e.site(node));
  const cases: Case[] = [];
  if (kinds.includes("list") && keyKinds.includes("int")) {
    const items = `${container.code}.items`;
    const index = e.out.double();
    const isInside = [`(${index}=${position(key, items)})>=0`, `${index}<${items}.length`];
    cases.push({
      guards: [isExactly(e, container, "list"), isInt(key), ...isInside],
      action: `${items}[${index}]=${value.code};`,
    });
  }
  if (kinds.includes("list") && keyKinds.includes("other")) {
    const action = (parts: string): string =>
      `${e.helperAt(node, "storeListSlice", container.code, parts, value.code)};`;
    cases.push(sliceCase(e, isExactly(e, container, "list"), key, action));
  }
  if (kinds.includes("dict")) {
    const action = `${e.mark(node)};${container.code}.set(${key.code},${value.code});`;
    cases.push({ guards: [isExactly(e, container, "dict")], action });
  }
  if (kinds.includes("other") || (kinds.includes("list") && keyKinds.some((kind) => kind !== "int"))) {
    cases.push(
      slotCase(
        e,
        container,
        "setItem",
        (slot) => `${e.mark(node)};${slot}(${container.code},${key.code},${value.code});`,
      ),
    );
  }
  choose(e, cases, `${e.observed(node, "storeItem", value.code, container.code, key.code)};`);
}

export function contains(e: Specializer, item: Operand, container: Operand, node: ast.Position): Operand {
  const result = e.out.temporary();
  e.out.emit(`${e.mark(node)};`);
  const inText = {
    guards: [isStr(container), isStr(item)],
    action: `${result}=${container.code}.includes(${item.code});`,
  };
  const inObject = slotCase(e, container, "contains", (slot) => `${result}=${slot}(${container.code},${item.code});`);
  choose(e, [inObject, inText], `${result}=${e.helper("isIn", item.code, container.code)};`);
  return fixed(result, "bool");
}
