/** Specialised calls of functions, classes, built-ins and methods. */
import type { ast } from "../../syntax/index.ts";
import type { Arguments, PendingCall, SuperOperands } from "../emitter.ts";
import { codesOf, fixed, type Operand } from "../operand.ts";
import type { CodeTemplate } from "../template.ts";
import { quote } from "../writer.ts";
import { getAttribute, lacksOwn, noted } from "./attributes.ts";
import { isDirect } from "./compact.ts";
import { type Case, choose, isExactly, isInt, isStr, raw, receiver, type Specializer } from "./guards.ts";

function holdArguments(e: Specializer, { values, keywords }: Arguments): Arguments {
  return { values: values.map((value) => e.hold(value)), keywords };
}

function withSelf(self: string, { values, keywords }: Arguments): Arguments {
  return { values: [fixed(self), ...values], keywords };
}

/** The call of an object, with keywords put in their places now if the site has seen the function that takes them. */
function enter(e: Specializer, callee: string, args: Arguments, site: number): string {
  const list = codesOf(args.values);
  if (isDirect(args)) return `${callee}.call(${list})`;
  const general = `${callee}.callVector([${list}],${e.keywordNames(args.keywords)})`;
  const template = e.seen.keywordCallee(site);
  const arranged = template && arrange(e, callee, template, args);
  if (!arranged) return general;
  const body = e.out.temporary();
  const guards = [`${callee}.linked?.program===${e.receiverAt(site)}`, `(${body}=${callee}.linked.body)!==void 0`];
  return `${[...guards, ...arranged.guards].join("&&")}?${body}.call(${[callee, ...arranged.parameters]}):${general}`;
}

/** An expression for each parameter, and guards that fetch the defaults; `undefined` if the call does not fit. */
function arrange(
  e: Specializer,
  callee: string,
  { variables, positionalCount, positionalOnlyCount, keywordOnlyCount, hasRest, hasRestKeywords }: CodeTemplate,
  { values, keywords }: Arguments,
): { parameters: string[]; guards: string[] } | undefined {
  const given = codesOf(values.slice(0, values.length - keywords.length));
  if (given.length > positionalCount && !hasRest) return undefined;
  const named = variables.slice(0, positionalCount + keywordOnlyCount);
  const slots: (string | undefined)[] = named.map((_, slot) => (slot < positionalCount ? given[slot] : undefined));
  const extra: string[] = [];
  for (const [index, keyword] of keywords.entries()) {
    const slot = named.indexOf(keyword, positionalOnlyCount);
    if (slot < 0 ? !hasRestKeywords : slots[slot] !== undefined) return undefined;
    if (slot < 0) extra.push(e.helper("strFromText", quote(keyword)), values[given.length + index].code);
    else slots[slot] = values[given.length + index].code;
  }
  const guards: string[] = [];
  const parameters = slots.map((code, slot) => {
    if (code !== undefined) return code;
    const fallback = e.out.temporary();
    guards.push(`(${fallback}=${e.helper("declaredDefault", callee, String(slot))})!==void 0`);
    return fallback;
  });
  if (hasRest) parameters.push(e.helper("restTuple", `[${given.slice(positionalCount)}]`));
  if (hasRestKeywords) parameters.push(e.helper("buildDict", `[${extra}]`));
  return { parameters, guards };
}

export function call(e: Specializer, given: Operand, givenArguments: Arguments, node: ast.Position): Operand {
  const callee = e.hold(given);
  const args = holdArguments(e, givenArguments);
  const site = e.site(node);
  const kinds = e.seen.callee(site);
  const result = e.out.temporary();
  const cases: Case[] = [];
  if (kinds.length > 0) e.out.emit(`${e.mark(node)};`);
  if (kinds.includes("class")) cases.push(constructionCase(e, receiver(callee), args, site, result));
  if (kinds.includes("native") && isDirect(args)) cases.push(...nativeCases(e, callee, args.values, site, result));
  if (kinds.includes("other") || (kinds.includes("native") && !isDirect(args))) {
    cases.push({
      guards: [`typeof ${callee.code}==="object"`],
      action: `${result}=${enter(e, receiver(callee), args, site)};`,
    });
  }
  choose(e, cases, `${result}=${e.observedCall(callee, args, node)};`);
  return fixed(result);
}

function constructionCase(e: Specializer, type: string, args: Arguments, site: number, result: string): Case {
  const init = e.out.temporary();
  const initialize = `(${init}=${enter(e, init, withSelf(result, args), site)})`;
  return {
    guards: [`(${init}=${type}.initializer)!==void 0`],
    action: `${result}=new ${type}.instanceClass;if(${initialize}!==${e.none.code})${e.helper("checkInitResult", init)};`,
  };
}

function nativeCases(e: Specializer, callee: Operand, args: readonly Operand[], site: number, result: string): Case[] {
  const native = e.receiverAt(site);
  const entry = e.linked(`${native}.directEntry(${args.length})`);
  const cases: Case[] = [];
  const shortcut = (guard: string | boolean, value: string): number =>
    cases.push({ guards: [`${callee.code}===${native}`, guard], action: `${result}=${value};` });
  const name = e.seen.builtinName(site);
  if (name === "len" && args.length === 1) {
    const [sized] = args;
    const kinds = e.seen.argument(site);
    for (const type of ["list", "tuple"] as const) {
      if (kinds.includes(type)) shortcut(isExactly(e, sized, type), `${sized.code}.items.length`);
    }
    if (kinds.includes("dict")) shortcut(isExactly(e, sized, "dict"), `${sized.code}.size`);
    if (kinds.includes("str")) shortcut(isStr(sized), `${sized.code}.length`);
  }
  if ((name === "min" || name === "max") && args.length === 2) {
    const [first, second] = args.map(raw);
    const choice = `${second}${name === "min" ? "<" : ">"}${first}?${second}:${first}`;
    cases.push({ guards: [`${callee.code}===${native}`, ...args.map(isInt)], action: `${result}=${choice};` });
  }
  if (name === "abs" && args.length === 1) shortcut(isInt(args[0]), `Math.abs(${raw(args[0])})`);
  if (name === "isinstance" && args.length === 2) shortcut(`${receiver(args[0])}.type===${args[1].code}`, "true");
  shortcut(true, `${entry}(${codesOf(args)})??${e.none.code}`);
  return cases;
}

/**
 * Looks a method up without binding it. Afterwards the callee's temporary holds a class's function, or `null` for the
 * site's native method; for anything else it holds the attribute's value, and `self` is absent.
 */
export function method(e: Specializer, object: Operand, name: string, node: ast.Position): PendingCall {
  const site = e.site(node);
  const kinds = e.seen.attribute(site);
  const self = e.save(object.code);
  const callee = e.out.temporary();
  const cases: Case[] = [];
  if (kinds.includes("method")) {
    const isFound = `(${callee}=${noted(self.code, "m", name)})!==void 0`;
    cases.push({ guards: [isFound, ...lacksOwn(self.code, name, kinds.includes("pastDict"))], action: "" });
  }
  const type = kinds.includes("native") ? e.receiverAt(site) : undefined;
  if (type !== undefined) {
    const isOfType = [`${self.code}.type===${type}`, ...lacksOwn(self.code, name, false)];
    cases.push({ guards: e.seen.builtinName(site) === "str" ? [isStr(self)] : isOfType, action: `${callee}=null;` });
  }
  const fetch = (): void => e.out.emit(`${callee}=${getAttribute(e, self, name, node).code};${self.code}=void 0;`);
  choose(e, cases, e.out.capture(fetch));
  const native = type && e.linked(`${type}.lookup(${quote(name)})`);
  return { callee: fixed(callee), complete: (_, args, at) => callMethod(e, callee, self.code, native, args, at) };
}

export function superMethod(e: Specializer, operands: SuperOperands, name: string, general: string): PendingCall {
  const self = e.save(operands.self.code).code;
  const callee = e.save(e.helper("inheritedMethod", operands.callee.code, operands.thisClass, self, quote(name))).code;
  e.out.emit(`if(${callee}===void 0){${callee}=${general};${self}=void 0;}`);
  return { callee: fixed(callee), complete: (_, args, at) => callMethod(e, callee, self, undefined, args, at) };
}

function callMethod(
  e: Specializer,
  callee: string,
  self: string,
  native: string | undefined,
  given: Arguments,
  node: ast.Position,
): Operand {
  const args = holdArguments(e, given);
  const all = withSelf(self, args);
  const site = e.site(node);
  const result = e.out.temporary();
  const cases: Case[] = [];
  if (native !== undefined) {
    const entry = isDirect(all) && e.linked(`${native}.directEntry(${all.values.length})`);
    const value = entry ? `${entry}(${codesOf(all.values)})??${e.none.code}` : enter(e, native, all, site);
    cases.push({ guards: [`${callee}===null`], action: `${result}=${value};` });
  }
  cases.push({ guards: [`${self}!==void 0`], action: `${result}=${enter(e, callee, all, site)};` });
  e.out.emit(`${e.mark(node)};`);
  choose(e, cases, `${result}=${e.observedCall(fixed(callee), args, node)};`);
  return fixed(result);
}
