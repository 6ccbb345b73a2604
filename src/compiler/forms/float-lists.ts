/**
 * Specialised access to lists that may hold their floats unboxed; see `PyList` in the runtime. Such a list's `stored`
 * is empty, so a site that has seen no floats pays nothing: it fails its test for bounds.
 */
import type { ast } from "../../syntax/index.ts";
import type { Emitter } from "../emitter.ts";
import { fixed, type Operand } from "../operand.ts";
import { asFloat, type Case, choose, isExactly, receiver, type Specializer } from "./guards.ts";
import { Result } from "./result.ts";

/** Longer targets would take too many variables. */
const MAX_UNBOXED_TARGETS = 8;

export function listLength(list: string): string {
  return `(${list}.stored.length||${list}.count)`;
}

/** A guard that the list is unboxed, and the variable in which it leaves the floats. */
export function floatsOf(e: Emitter, list: string): { guard: string; floats: string } {
  const floats = e.out.temporary();
  return { guard: `typeof(${floats}=${list}.floats)==="object"`, floats };
}

/** The guards that a value is a float that needs no box, and its number. */
export function unboxable(e: Emitter, value: Operand): { guards: Case["guards"]; number: string } {
  const { guard, number } = asFloat(e, value);
  return { guards: [guard, `${number}===${number}`], number };
}

/** Emits the read of a list's or a tuple's item in a loop, which runs `exit` past the end. */
export function readInLoop(
  e: Emitter,
  sequence: string,
  index: string,
  exit: string,
  result: Result,
  hasSeenFloats: boolean,
): void {
  e.out.emit(`if(${index}<${sequence}.stored.length){${result.set(`${sequence}.stored[${index}]`)}}`);
  if (hasSeenFloats) {
    const { guard, floats } = floatsOf(e, sequence);
    e.out.emit(`else if(${guard}&&${index}<${floats}.length){${result.setFloat(`${floats}[${index}]`)}}else ${exit};`);
  } else {
    e.out.emit(`else if((${result.box}=${e.helper("floatAt", sequence, index)})===void 0)${exit};`);
  }
}

export function unpack(e: Specializer, value: Operand, count: number, node: ast.Position): Operand[] {
  const object = receiver(value);
  const items = e.out.temporary();
  const from = (type: string, field: string): string =>
    `${isExactly(e, value, type)}&&(${items}=${object}.${field},true)`;
  // With no targets, an unboxed list would pass for an empty one.
  const guards = [count > 0, `(${from("tuple", "items")}||${from("list", "stored")})`, `${items}.length===${count}`];
  const general = e.canGiveUp ? "" : `${items}=${e.observed(node, "unpackItems", value.code, `${count}`)};`;
  e.reading(undefined);
  if (count > MAX_UNBOXED_TARGETS || !e.seen.holdsFloats(e.site(node))) {
    choose(e, [{ guards, action: "" }], general);
    return e.itemsOf(fixed(items), count);
  }
  const results = Array.from({ length: count }, () => new Result(e));
  const takeBoxed = results.map((result, index) => result.set(`${items}[${index}]`)).join("");
  const { guard, floats } = floatsOf(e, object);
  const unboxed = {
    guards: [isExactly(e, value, "list"), guard, `${floats}.length===${count}`],
    action: results.map((result, index) => result.setFloat(`${floats}[${index}]`)).join(""),
  };
  choose(e, [unboxed, { guards, action: takeBoxed }], general + takeBoxed);
  return results.map((result) => result.operand());
}

/** Adds to the list of a comprehension. */
export function append(e: Specializer, list: Operand, item: Operand, node: ast.Position): void {
  const general = `${e.helper("collectItem", list.code, item.code)};`;
  if (!e.seen.holdsFloats(e.site(node))) return e.out.emit(general);
  const { guards, number } = unboxable(e, item);
  choose(e, [{ guards, action: `${e.helper("collectFloat", list.code, number)};` }], general);
}
