/** Specialised calls of Python functions: written in place where they fit, with keywords put in order ahead of time. */
import type { ast } from "../../syntax/index.ts";
import type { Arguments } from "../emitter.ts";
import { codesOf, effect, fixed, type Operand } from "../operand.ts";
import type { CodeTemplate } from "../template.ts";
import { quote } from "../writer.ts";
import { dictEntry } from "./attributes.ts";
import { isDirect } from "./compact.ts";
import { conjunction, type InlinedCall, type Specializer } from "./guards.ts";
import type { Result } from "./result.ts";

/** A value for each parameter, and guards that fetch the defaults. */
interface Arranged {
  readonly parameters: readonly Operand[];
  readonly guards: readonly string[];
}

export function withSelf(self: Operand, { values, keywords }: Arguments): Arguments {
  return { values: [self, ...values], keywords };
}

export function positional(...values: Operand[]): Arguments {
  return { values, keywords: [] };
}

function linkOf(e: Specializer, site: number, index: number): string {
  return e.linked(e.helper("functionAt", e.link, String(site), String(index)));
}

/** Statements that call `callee`, an object that is likely one of the site's functions. `setUp` precedes each try. */
export function callFunction(
  e: Specializer,
  callee: string,
  args: Arguments,
  node: ast.Position,
  result: Result,
  setUp = "",
): string {
  const site = e.site(node);
  const done = e.out.label();
  let attempts = "";
  let relayed = "";
  let isAnyLeft = false;
  for (const [index, { template, seen }] of e.seen.functions(site).entries()) {
    const arranged = arrange(e, callee, template, args);
    if (arranged === undefined) continue;
    const link = linkOf(e, site, index);
    // Taken now, since the body's own temporaries are given back.
    void result.double;
    const call = seen && { seen, link, callee, parameters: arranged.parameters, result, done };
    const body = call && (template.kind === "coroutine" && setUp === "" ? eagerCall(e, call, node) : e.inline(call));
    const guards = [`${callee}.linked===${link}`, e.hasRoomForCall(), ...arranged.guards];
    if (body === undefined) isAnyLeft = true;
    else attempts += `if(${conjunction(guards)}){${setUp}${body}}`;
    if (e.seen.raised(site) && e.canPassOn(node)) relayed += relayingCall(e, callee, link, arranged, node, result);
  }
  const real = `${setUp}${e.mark(node)};${relayed}{${result.box}=${enter(e, callee, args, site)};}`;
  return attempts === "" ? real : `${done}:{${attempts}${e.realCall(real, !isAnyLeft)}}`;
}

/** A branch, up to its `else`, that asks the function to return any exception rather than throw it. */
function relayingCall(
  e: Specializer,
  callee: string,
  link: string,
  { parameters, guards }: Arranged,
  node: ast.Position,
  { box }: Result,
): string {
  const test = conjunction([`${callee}.linked===${link}`, `${link}.relaying!==void 0`, ...guards]);
  const call = `${box}=${link}.relaying.call(${[callee, ...codesOf(parameters), "null"]})`;
  return `if(${test}){if((${call})===void 0){${e.raise(e.helper("takeRelayed"), node)}}}else `;
}

/** Calls a coroutine function and awaits it in one go, if that is what the code is about to do. */
function eagerCall(
  e: Specializer,
  { link, callee, parameters, result, done }: InlinedCall,
  node: ast.Position,
): string | undefined {
  const { awaitedCall } = e;
  if (awaitedCall === undefined || awaitedCall.call !== node) return undefined;
  const outcome = result.set(`${link}.eager.call(${[callee, ...codesOf(parameters)]})`);
  return `if(${link}.eager!==void 0){${e.mark(awaitedCall.await)};${outcome}${awaitedCall.isAwaited}=true;break ${done}}`;
}

/** The call of any object. */
export function enter(e: Specializer, callee: string, args: Arguments, site: number): string {
  const list = codesOf(args.values);
  if (isDirect(args)) return `${callee}.call(${list})`;
  let call = `${callee}.callVector([${list}],${e.keywordNames(args.keywords)})`;
  for (const [index, { template }] of e.seen.functions(site).entries()) {
    const arranged = arrange(e, callee, template, args);
    if (arranged === undefined) continue;
    const link = linkOf(e, site, index);
    const guards = [`${callee}.linked===${link}`, `${link}.body!==void 0`, ...arranged.guards];
    call = `${conjunction(guards)}?${link}.body.call(${[callee, ...codesOf(arranged.parameters)]}):${call}`;
  }
  return call;
}

/** `undefined` if the call does not fit. */
function arrange(
  e: Specializer,
  callee: string,
  { variables, positionalCount, positionalOnlyCount, keywordOnlyCount, hasRest, hasRestKeywords }: CodeTemplate,
  { values, keywords }: Arguments,
): Arranged | undefined {
  const given = values.slice(0, values.length - keywords.length);
  if (given.length > positionalCount && !hasRest) return undefined;
  const named = variables.slice(0, positionalCount + keywordOnlyCount);
  const slots = named.map((_, slot): Operand | undefined => (slot < positionalCount ? given[slot] : undefined));
  const extra: string[] = [];
  for (const [index, keyword] of keywords.entries()) {
    const slot = named.indexOf(keyword, positionalOnlyCount);
    if (slot < 0 ? !hasRestKeywords : slots[slot] !== undefined) return undefined;
    if (slot < 0) extra.push(e.linked(e.helper("strFromText", quote(keyword))), values[given.length + index].code);
    else slots[slot] = values[given.length + index];
  }
  const guards: string[] = [];
  const parameters = slots.map((operand, slot) => {
    if (operand !== undefined) return operand;
    const fallback = e.out.temporary();
    const declared =
      slot < positionalCount
        ? e.helper("positionalDefault", callee, String(positionalCount - slot))
        : keywordDefault(e, callee, named[slot]);
    guards.push(`(${fallback}=${declared})!==void 0`);
    return fixed(fallback);
  });
  if (hasRest) parameters.push(effect(e.helper("restTuple", `[${codesOf(given.slice(positionalCount))}]`)));
  if (hasRestKeywords)
    parameters.push(extra.length === 0 ? e.construct("PyDict") : effect(e.helper("buildDict", `[${extra}]`)));
  return { parameters, guards };
}

/** An expression for the default of a keyword-only parameter, or `undefined`. */
export function keywordDefault(e: Specializer, callee: string, name: string): string {
  const defaults = `${callee}.keywordDefaults`;
  return `(${defaults}===void 0?void 0:${dictEntry(e, defaults, name)})`;
}
