/** Specialised attribute access. `runtime/execution/attribute-caches.ts` explains the prefixed properties. */
import type { ast } from "../../syntax/index.ts";
import type { AttributeKind } from "../observations.ts";
import type { Operand } from "../operand.ts";
import { member, quote } from "../writer.ts";
import { callFunction, positional } from "./functions.ts";
import { asFloat, type Case, choose, conjunction, receiver, type Specializer } from "./guards.ts";
import { Result } from "./result.ts";

export function noted(object: string, prefix: string, name: string): string {
  return member(object, `${prefix}$${name}`);
}

/** The instance does not hide its class's attribute behind one of its own. */
export function lacksOwn(object: string, name: string, mayHaveDict: boolean): string[] {
  const dict = `${object}.instanceDict`;
  const lacksEntry = mayHaveDict ? `${dict}?.getName(${quote(name)})===void 0` : `${dict}===void 0`;
  return [`${noted(object, "", name)}===void 0`, lacksEntry];
}

/** Guards that put the class's plain value (`c`) or function (`m`) in `target`. */
export function fromClass(
  object: string,
  prefix: "c" | "m",
  name: string,
  kinds: readonly AttributeKind[],
  target: string,
): string[] {
  const found = (note: string): string => `(${target}=${noted(object, note, name)})!==void 0`;
  if (!kinds.includes("pastOwn")) return [found(prefix.toUpperCase())];
  return [found(prefix), ...lacksOwn(object, name, kinds.includes("pastDict"))];
}

/** Reads a dict entry, trying first where it was the last time. */
export function dictEntry(e: Specializer, dict: string, name: string): string {
  const position = e.remembered();
  const search = `(${position}=${e.helper("positionOfName", dict, quote(name))})<${dict}.keys.length`;
  return `${dict}.keys[${position}]===${quote(name)}||${search}?${dict}.values[${position}]:void 0`;
}

export function getAttribute(
  e: Specializer,
  held: Operand,
  name: string,
  node: ast.Position,
  bindsMethods = true,
): Operand {
  const result = new Result(e);
  const kinds = e.seen.attribute(e.site(node));
  const cases = attributeCases(e, held, name, node, result, bindsMethods);
  const isSettled = kinds.length > 0 && cases.length === 0 && !kinds.includes("method");
  const fallback = isSettled
    ? e.helperAt(node, "getAttribute", held.code, quote(name))
    : e.observed(node, "attribute", held.code, quote(name));
  choose(e, cases, `${result.box}=${fallback};`);
  return result.operand();
}

/** Without `bindsMethods`, those are the caller's business. */
export function attributeCases(
  e: Specializer,
  held: Operand,
  name: string,
  node: ast.Position,
  result: Result,
  bindsMethods: boolean,
): Case[] {
  const object = receiver(held);
  const site = e.site(node);
  const kinds = e.seen.attribute(site);
  const { box } = result;
  const found = (code: string): string => `(${box}=${code})!==void 0`;
  const note = (prefix: string): string => noted(object, prefix, name);
  const cases: Case[] = [];
  const add = (guards: Case["guards"], action = ""): number => cases.push({ guards, action: action + result.holds() });
  e.reading(name);
  if (kinds.includes("float")) {
    const isBare = `typeof ${box}==="number"&&Math.floor(${box})!==${box}`;
    add([`${note("f")}===true`, found(note(""))], `if(${isBare}){${result.setFloat(box)}}`);
  }
  if (kinds.includes("own")) add([`${note("r")}===true`, found(note(""))]);
  if (kinds.includes("entry"))
    add([`${note("d")}===true`, found(`${object}.instanceDict`), found(dictEntry(e, box, name))]);
  if (kinds.includes("classValue")) add(fromClass(object, "c", name, kinds, box));
  if (kinds.includes("property")) {
    const getter = e.out.temporary();
    add([`(${getter}=${note("p")})!==void 0`], callFunction(e, getter, positional(held), node, result));
  }
  if (kinds.includes("descriptor")) {
    add([found(note("g"))], `${e.mark(node)};${box}=${box}.get(${box}.value,${object},${object}.type);`);
  }
  if (kinds.includes("method") && bindsMethods) {
    add(fromClass(object, "m", name, kinds, box), `${box}=${e.helper("bindPlainMethod", box, object)};`);
  }
  if (kinds.includes("nativeMember")) {
    const type = e.receiverAt(site);
    const read = e.linked(`${type}.lookup(${quote(name)}).accessors.get`);
    add([`${object}.type===${type}`, `(${e.mark(node)},${found(`${read}(${object})`)})`]);
  }
  if (kinds.includes("type")) add([found(`${object}.valueCache`), found(noted(box, "", name))]);
  if (kinds.includes("module")) {
    const module = e.receiverAt(site);
    const cell = e.linked(`${module}.instanceDict.cell(${quote(name)})`);
    add([`${object}===${module}`, `${module}.type===${e.runtime("moduleType")}`, found(`${cell}.value`)]);
  }
  return cases;
}

export function setAttribute(e: Specializer, held: Operand, name: string, value: Operand, node: ast.Position): void {
  const object = receiver(held);
  const kinds = e.seen.store(e.site(node));
  const allows = (prefix: string): string => `${noted(object, prefix, name)}===true`;
  const own = noted(object, "", name);
  const cases: Case[] = [];
  if (kinds.includes("own") || kinds.includes("float")) {
    let store = `${own}=${value.code};`;
    const { guard, number } = asFloat(e, value);
    if (kinds.includes("float") && guard !== false) {
      store = `if(${conjunction([guard, `Math.floor(${number})<${number}`, allows("b")])})${own}=${number};else ${store}`;
    }
    cases.push({ guards: [allows("w"), `${object}.instanceDict===void 0`], action: e.store(held, name, store) });
  }
  if (kinds.includes("entry")) {
    const action = `${e.mark(node)};${object}.instanceDict.setName(${quote(name)},${value.code});`;
    cases.push({ guards: [allows("e"), `${object}.instanceDict!==void 0`], action });
  }
  const fallback =
    kinds.length > 0 && cases.length === 0
      ? e.helperAt(node, "setAttribute", held.code, quote(name), value.code)
      : e.observed(node, "storeAttribute", value.code, held.code, quote(name));
  choose(e, cases, `${fallback};`);
}
