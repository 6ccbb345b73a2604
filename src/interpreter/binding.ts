/** Matching the arguments of a call to the parameters of a Python function. */
import { CodeFlags } from "../bytecode/opcodes.ts";
import {
  counted,
  EMPTY_TUPLE,
  type KeywordNames,
  type PyCode,
  PyDict,
  type PyException,
  type PyFunction,
  PyTuple,
  textOf,
  typeError,
  unexpectedKeyword,
  type Value,
} from "../runtime/index.ts";
import type { Slots } from "./instruction.ts";
import type { Link } from "./link.ts";

/** The slots of a new frame, with a value for each parameter. `self`, if given, comes before the arguments. */
export function bindArguments(
  callee: PyFunction,
  self: Value | undefined,
  args: readonly Value[],
  names: KeywordNames,
): Slots {
  const link = (callee.linked as Link).prepare();
  const { positionalCount, keywordOnlyCount, flags } = link.code;
  const slots = link.template.slice();
  const first = self === undefined ? 0 : 1;
  const given = first + args.length - names.length;
  if (self !== undefined && positionalCount > 0) slots[0] = self;
  for (let slot = first; slot < given && slot < positionalCount; slot++) slots[slot] = args[slot - first];
  if (given === link.arity && names.length === 0) return slots;
  let collector = positionalCount + keywordOnlyCount;
  if (flags & CodeFlags.REST) slots[collector++] = restOf(self, args, positionalCount - first, given - first);
  const restKeywords = flags & CodeFlags.REST_KEYWORDS ? new PyDict() : undefined;
  if (restKeywords !== undefined) slots[collector] = restKeywords;
  if (names.length > 0) bindKeywords(callee, slots, args, names, restKeywords);
  if (given > positionalCount && !(flags & CodeFlags.REST)) throw tooManyPositional(callee, given, slots);
  fillDefaults(callee, slots, given);
  return slots;
}

/** A `start` of -1 stands for `self`. */
function restOf(self: Value | undefined, args: readonly Value[], start: number, end: number): PyTuple {
  if (start < 0) return new PyTuple([self as Value, ...args.slice(0, end)]);
  return start < end ? new PyTuple(args.slice(start, end)) : EMPTY_TUPLE;
}

/** The slot of the parameter that a keyword stands for, or -1. */
function keywordSlot(code: PyCode, name: string): number {
  const { variables } = code.body;
  const end = code.positionalCount + code.keywordOnlyCount;
  for (let slot = code.positionalOnlyCount; slot < end; slot++) if (variables[slot] === name) return slot;
  return -1;
}

function bindKeywords(
  callee: PyFunction,
  slots: Slots,
  args: readonly Value[],
  names: KeywordNames,
  restKeywords: PyDict | undefined,
): void {
  const first = args.length - names.length;
  for (let i = 0; i < names.length; i++) {
    const name = names[i];
    const slot = keywordSlot(callee.linked.code, name);
    if (slot >= 0) {
      if (slots[slot] !== undefined) throw complaint(callee, `got multiple values for argument '${name}'`);
      slots[slot] = args[first + i];
    } else {
      if (restKeywords === undefined) throw unknownKeyword(callee, name, names);
      restKeywords.setName(name, args[first + i]);
    }
  }
}

/**
 * The slot that `bindArguments` gives each argument of a call with so many positional ones and these keywords, for a
 * site to remember. Absent if any argument goes to `*args` or `**kwargs`, or the call is wrong.
 */
export function planBinding(code: PyCode, given: number, names: KeywordNames): number[] | undefined {
  if (given > code.positionalCount || code.flags & (CodeFlags.REST | CodeFlags.REST_KEYWORDS)) return undefined;
  const plan = Array.from({ length: given }, (_, slot) => slot);
  for (const name of names) {
    const slot = keywordSlot(code, name);
    if (slot < 0 || plan.includes(slot)) return undefined;
    plan.push(slot);
  }
  return plan;
}

/** Gives each parameter that has no value its default. The first `given` have theirs. */
export function fillDefaults(callee: PyFunction, slots: Slots, given: number): void {
  const { positionalCount, keywordOnlyCount } = callee.linked.code;
  const defaults = (callee.defaults ?? EMPTY_TUPLE).items;
  const firstDefault = positionalCount - defaults.length;
  for (let slot = given; slot < positionalCount; slot++) {
    if (slots[slot] !== undefined) continue;
    if (slot < firstDefault) throw missingArguments(callee, slots, "positional", slot, firstDefault);
    slots[slot] = defaults[slot - firstDefault];
  }
  if (keywordOnlyCount > 0) fillKeywordDefaults(callee, slots);
}

function fillKeywordDefaults(callee: PyFunction, slots: Slots): void {
  const { body, positionalCount, keywordOnlyCount } = callee.linked.code;
  const end = positionalCount + keywordOnlyCount;
  let isComplete = true;
  for (let slot = positionalCount; slot < end; slot++) {
    slots[slot] ??= callee.keywordDefaults?.getName(body.variables[slot]);
    isComplete &&= slots[slot] !== undefined;
  }
  if (!isComplete) throw missingArguments(callee, slots, "keyword-only", positionalCount, end);
}

function complaint(callee: PyFunction, text: string): PyException {
  return typeError(`${textOf(callee.qualifiedName)}() ${text}`);
}

function unknownKeyword(callee: PyFunction, name: string, names: KeywordNames): PyException {
  const { positionalOnlyCount, positionalCount, keywordOnlyCount } = callee.linked.code;
  const { variables } = callee.linked.code.body;
  const misused = variables.slice(0, positionalOnlyCount).filter((parameter) => names.includes(parameter));
  if (misused.length > 0) {
    return complaint(callee, `got some positional-only arguments passed as keyword arguments: '${misused.join(", ")}'`);
  }
  const candidates = variables.slice(positionalOnlyCount, positionalCount + keywordOnlyCount);
  return unexpectedKeyword(textOf(callee.qualifiedName), name, candidates);
}

function missingArguments(
  callee: PyFunction,
  parameters: Slots,
  kind: string,
  start: number,
  end: number,
): PyException {
  const names = callee.linked.code.body.variables
    .filter((_, slot) => slot >= start && slot < end && parameters[slot] === undefined)
    .map((name) => `'${name}'`);
  const listed = names.length <= 2 ? names.join(" and ") : `${names.slice(0, -1).join(", ")}, and ${names.at(-1)}`;
  return complaint(callee, `missing ${counted(names.length, `required ${kind} argument`)}: ${listed}`);
}

function tooManyPositional(callee: PyFunction, given: number, parameters: Slots): PyException {
  const { positionalCount, keywordOnlyCount } = callee.linked.code;
  const optional = callee.defaults?.items.length ?? 0;
  const takes =
    optional > 0
      ? `from ${positionalCount - optional} to ${positionalCount} positional arguments`
      : counted(positionalCount, "positional argument");
  const keywordOnly = parameters.slice(positionalCount, positionalCount + keywordOnlyCount);
  const keywords = keywordOnly.filter((value) => value !== undefined).length;
  if (keywords === 0) return complaint(callee, `takes ${takes} but ${given} ${given === 1 ? "was" : "were"} given`);
  const got = `${counted(given, "positional argument")} (and ${counted(keywords, "keyword-only argument")})`;
  return complaint(callee, `takes ${takes} but ${got} were given`);
}
