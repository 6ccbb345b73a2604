/** Specialised calls, by the kind of callee, and method calls that make no bound method. */
import type { ast } from "../../syntax/index.ts";
import type { Arguments, Consumer, PendingCall, SuperOperands } from "../emitter.ts";
import type { NativeFacts } from "../observations.ts";
import { fixed, type Operand } from "../operand.ts";
import { quote } from "../writer.ts";
import { fromClass, getAttribute, lacksOwn, noted } from "./attributes.ts";
import { isDirect } from "./compact.ts";
import { unboxable } from "./float-lists.ts";
import { callFunction, enter, withSelf } from "./functions.ts";
import { type Case, choose, isExactly, isStr, receiver, type Specializer } from "./guards.ts";
import { nativeCall, shortcutCases } from "./natives.ts";
import { Result } from "./result.ts";

function holdArguments(e: Specializer, { values, keywords }: Arguments): Arguments {
  return { values: values.map((value) => e.hold(value)), keywords };
}

export function call(e: Specializer, given: Operand, givenArguments: Arguments, node: ast.Position): Operand {
  const callee = e.hold(given);
  const target = receiver(callee);
  const args = holdArguments(e, givenArguments);
  const site = e.site(node);
  const kinds = e.seen.callee(site);
  const result = new Result(e);
  const cases: Case[] = [];
  if (kinds.includes("class")) cases.push(constructionCase(e, target, args, node, result));
  if (kinds.includes("native")) cases.push(...nativeCases(e, target, args, node, result));
  if (kinds.includes("boundNative")) {
    const method = e.receiverAt(site);
    const value = nativeCall(e, method, e.seen.native(site) as NativeFacts, args, `${target}.self`);
    const guards = [`${target}.type===${e.runtime("nativeFunctionType")}`, `${target}.method===${method}`];
    cases.push({ guards, action: `${e.mark(node)};${result.set(value)}` });
  }
  if (kinds.includes("bound")) {
    const action = callFunction(e, `${target}.callable`, withSelf(fixed(`${target}.self`), args), node, result);
    cases.push({ guards: [isExactly(e, callee, "method")], action });
  }
  if (kinds.includes("function") || kinds.includes("other")) {
    const action = kinds.includes("other")
      ? `${e.mark(node)};${result.set(enter(e, target, args, site))}`
      : callFunction(e, target, args, node, result);
    cases.push({ guards: [`typeof ${target}==="object"`], action });
  }
  choose(e, cases, `${result.box}=${e.observedCall(callee, args, node)};`);
  return result.operand();
}

function constructionCase(e: Specializer, type: string, args: Arguments, node: ast.Position, result: Result): Case {
  const [init, self] = [e.out.temporary(), e.out.temporary()];
  const returned = new Result(e);
  const allocate = `${self}=new ${type}.instanceClass;`;
  const initialize = callFunction(e, init, withSelf({ ...fixed(self), isFresh: true }, args), node, returned, allocate);
  const { code } = returned.operand();
  const check = `if(${code}!==${e.none.code}){${e.rarely(`${e.helper("checkInitResult", code)};`)}}`;
  return { guards: [`(${init}=${type}.initializer)!==void 0`], action: `${initialize}${check}${result.set(self)}` };
}

function nativeCases(e: Specializer, callee: string, args: Arguments, node: ast.Position, result: Result): Case[] {
  const site = e.site(node);
  const native = e.receiverAt(site);
  const facts = e.seen.native(site) as NativeFacts;
  const kinds = e.seen.argument(site);
  const cases = isDirect(args) ? shortcutCases(e, native, facts, args.values, kinds, result) : [];
  if (facts.builtinName === "next" && args.values.length === 1 && isDirect(args) && e.canPassOn(node)) {
    cases.push(nextItemCase(e, receiver(args.values[0]), node, result));
  }
  // An attempt that has a shortcut gives up where that fails.
  if (!e.canGiveUp || cases.length === 0) {
    cases.push({ guards: [], action: `${e.mark(node)};${result.set(nativeCall(e, native, facts, args))}` });
  }
  return cases.map(({ guards, action }) => ({ guards: [`${callee}===${native}`, ...guards], action }));
}

function nextItemCase(e: Specializer, iterator: string, node: ast.Position, result: Result): Case {
  const raise = e.raise(e.helper("endOfIteration", iterator), node);
  return {
    guards: [`${iterator}.type?.isHeapType===false`, `${iterator}.type.slots.next!==void 0`],
    action: `${e.mark(node)};${result.set(`${iterator}.next()`)}if(${result.box}===void 0){${raise}}`,
  };
}

/** The site's native callee, if it can take the items of a generator expression one by one. */
export function consumer(e: Specializer, callee: Operand, node: ast.Position): Consumer | undefined {
  const site = e.site(node);
  if (!e.seen.callee(site).includes("native") || !e.seen.native(site)?.shortcuts.sink) return undefined;
  const native = e.receiverAt(site);
  return {
    builtinName: e.seen.native(site)?.builtinName,
    guard: `${callee.code}===${native}`,
    newSink: `${e.linked(`${native}.shortcuts.sink`)}()`,
    node,
  };
}

/** The one native method that a site knows. */
interface KnownMethod {
  readonly code: string;
  readonly facts: NativeFacts;
}

/**
 * Looks a method up without binding it. Afterwards the callee's temporary holds a class's function, or `null` for the
 * site's native method; for anything else it holds the attribute's value, and `self` is absent.
 */
export function method(e: Specializer, object: Operand, name: string, node: ast.Position): PendingCall {
  const site = e.site(node);
  const kinds = e.seen.attribute(site);
  const self = { ...e.save(object.code), isFresh: object.isFresh };
  const callee = e.out.temporary();
  const cases: Case[] = [];
  let native: KnownMethod | undefined;
  e.reading(name);
  if (kinds.includes("method")) cases.push({ guards: fromClass(self.code, "m", name, kinds, callee), action: "" });
  if (kinds.includes("native")) {
    const type = e.receiverAt(site);
    const isOfType = [
      `${self.code}.type===${type}`,
      ...(e.seen.native(site)?.hasInstanceDict ? lacksOwn(self.code, name, false) : []),
    ];
    const isText = e.seen.native(site)?.builtinName === "str";
    cases.push({ guards: isText ? [isStr(self)] : isOfType, action: `${callee}=null;` });
    native = { code: e.linked(`${type}.lookup(${quote(name)})`), facts: e.seen.nativeMethod(site, name) };
  }
  const fetch = (): void =>
    e.out.emit(`${callee}=${getAttribute(e, self, name, node, false).code};${self.code}=void 0;`);
  choose(e, cases, e.out.capture(fetch));
  const sink = native?.facts.shortcuts.sink ? `${e.linked(`${native.code}.shortcuts.sink`)}(${self.code})` : undefined;
  return {
    callee: fixed(callee),
    complete: (_, args, at) => callMethod(e, callee, self, native, kinds.includes("method"), args, at),
    consumer: (at) => (sink === undefined ? undefined : { guard: `${callee}===null`, newSink: sink, node: at }),
  };
}

export function superMethod(e: Specializer, operands: SuperOperands, name: string, node: ast.Position): PendingCall {
  const site = e.site(node);
  const self = { ...e.save(operands.self.code), isFresh: operands.self.isFresh };
  const callee = e.out.temporary();
  const guards = [
    `${operands.callee.code}===${e.runtime("superType")}`,
    `${operands.thisClass}===${e.receiverAt(site)}`,
    `${self.code}!==void 0`,
    `(${callee}=${noted(self.code, e.seen.inheritedPrefix(site), name)})!==void 0`,
  ];
  const general = e.observed(node, "attribute", e.canGiveUp ? "" : operands.proxy, quote(name));
  choose(e, [{ guards, action: "" }], `${callee}=${general};${self.code}=void 0;`);
  return { callee: fixed(callee), complete: (_, args, at) => callMethod(e, callee, self, undefined, true, args, at) };
}

function isFloatCall(e: Specializer, { values, keywords }: Arguments, node: ast.Position): boolean {
  return values.length === 1 && keywords.length === 0 && e.seen.argument(e.site(node)).includes("float");
}

function callMethod(
  e: Specializer,
  callee: string,
  self: Operand,
  native: KnownMethod | undefined,
  mayBeFunction: boolean,
  given: Arguments,
  node: ast.Position,
): Operand {
  const args = holdArguments(e, given);
  const result = new Result(e);
  const cases: Case[] = [];
  if (native?.facts.shortcuts.withFloat && isFloatCall(e, args, node)) {
    const { guards, number } = unboxable(e, args.values[0]);
    const call = `${e.linked(`${native.code}.shortcuts.withFloat`)}(${self.code},${number});`;
    cases.push({
      guards: [`${callee}===null`, ...guards],
      action: `${e.mark(node)};${call}${result.set(e.none.code)}`,
    });
  }
  if (native !== undefined) {
    const value = nativeCall(e, native.code, native.facts, args, self.code);
    cases.push({ guards: [`${callee}===null`], action: `${e.mark(node)};${result.set(value)}` });
  }
  if (mayBeFunction) {
    const action = callFunction(e, callee, withSelf(self, args), node, result);
    cases.push({ guards: [`${self.code}!==void 0`], action });
  }
  choose(e, cases, `${result.box}=${e.observedCall(fixed(callee), args, node)};`);
  return result.operand();
}
