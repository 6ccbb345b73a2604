/** Matching the arguments of a call to the parameters of a Python function. */
import {
  counted,
  EMPTY_TUPLE,
  type KeywordNames,
  PyDict,
  type PyException,
  type PyFunction,
  PyTuple,
  textOf,
  typeError,
  unexpectedKeyword,
  type Value,
} from "../core/index.ts";

type Parameters = (Value | undefined)[];

/** A new array with a value for each parameter, in slot order. */
export function bindArguments(callee: PyFunction, args: Value[], names: KeywordNames): Value[] {
  const { positionalCount, keywordOnlyCount, hasRest, hasRestKeywords } = callee.linked.code.template;
  const given = args.length - names.length;
  const named = positionalCount + keywordOnlyCount;
  const parameters: Parameters = new Array(named + (hasRest ? 1 : 0) + (hasRestKeywords ? 1 : 0));
  for (let i = 0; i < named; i++) parameters[i] = i < given && i < positionalCount ? args[i] : undefined;
  if (hasRest)
    parameters[named] = given > positionalCount ? new PyTuple(args.slice(positionalCount, given)) : EMPTY_TUPLE;
  const restKeywords = hasRestKeywords ? new PyDict() : undefined;
  if (restKeywords) parameters[parameters.length - 1] = restKeywords;
  if (names.length > 0) bindKeywords(callee, parameters, args, names, restKeywords);
  if (given > positionalCount && !hasRest) throw tooManyPositional(callee, given, parameters);
  if (given < positionalCount) fillPositionalDefaults(callee, parameters, given);
  if (keywordOnlyCount > 0) fillKeywordDefaults(callee, parameters);
  return parameters as Value[];
}

function bindKeywords(
  callee: PyFunction,
  parameters: Parameters,
  args: Value[],
  names: KeywordNames,
  restKeywords: PyDict | undefined,
): void {
  const { variables, positionalOnlyCount, positionalCount, keywordOnlyCount } = callee.linked.code.template;
  const end = positionalCount + keywordOnlyCount;
  const first = args.length - names.length;
  for (let i = 0; i < names.length; i++) {
    const name = names[i];
    let slot = positionalOnlyCount;
    while (slot < end && variables[slot] !== name) slot++;
    if (slot < end) {
      if (parameters[slot] !== undefined) throw complaint(callee, `got multiple values for argument '${name}'`);
      parameters[slot] = args[first + i];
    } else {
      if (restKeywords === undefined) throw unknownKeyword(callee, name, names);
      restKeywords.setName(name, args[first + i]);
    }
  }
}

function fillPositionalDefaults(callee: PyFunction, parameters: Parameters, given: number): void {
  const { positionalCount } = callee.linked.code.template;
  const defaults = (callee.defaults ?? EMPTY_TUPLE).items;
  const firstDefault = positionalCount - defaults.length;
  for (let slot = given; slot < positionalCount; slot++) {
    if (parameters[slot] !== undefined) continue;
    if (slot < firstDefault) throw missingArguments(callee, parameters, "positional", slot, firstDefault);
    parameters[slot] = defaults[slot - firstDefault];
  }
}

function fillKeywordDefaults(callee: PyFunction, parameters: Parameters): void {
  const { variables, positionalCount, keywordOnlyCount } = callee.linked.code.template;
  const end = positionalCount + keywordOnlyCount;
  let isComplete = true;
  for (let slot = positionalCount; slot < end; slot++) {
    parameters[slot] ??= callee.keywordDefaults?.getName(variables[slot]);
    isComplete &&= parameters[slot] !== undefined;
  }
  if (!isComplete) throw missingArguments(callee, parameters, "keyword-only", positionalCount, end);
}

/** For specialised code: the value of a parameter that a positional call of `given` arguments left out. */
export function defaultArgument(callee: PyFunction, slot: number, given: number): Value {
  return positionalDefault(callee, callee.linked.code.template.positionalCount - slot) ?? refuseCount(callee, given);
}

/** The default of the positional parameter that is so many from the end. */
export function positionalDefault({ defaults }: PyFunction, fromEnd: number): Value | undefined {
  return defaults !== undefined && fromEnd <= defaults.items.length
    ? defaults.items[defaults.items.length - fromEnd]
    : undefined;
}

export function restTuple(items: Value[]): PyTuple {
  return items.length === 0 ? EMPTY_TUPLE : new PyTuple(items);
}

/** Raises the error for a positional call of the wrong length. */
export function refuseCount(callee: PyFunction, given: number): Value {
  return bindArguments(callee, new Array<Value>(given).fill(0), [])[0];
}

function complaint(callee: PyFunction, text: string): PyException {
  return typeError(`${textOf(callee.qualifiedName)}() ${text}`);
}

function unknownKeyword(callee: PyFunction, name: string, names: KeywordNames): PyException {
  const { variables, positionalOnlyCount, positionalCount, keywordOnlyCount } = callee.linked.code.template;
  const misused = variables.slice(0, positionalOnlyCount).filter((parameter) => names.includes(parameter));
  if (misused.length > 0) {
    return complaint(callee, `got some positional-only arguments passed as keyword arguments: '${misused.join(", ")}'`);
  }
  const candidates = variables.slice(positionalOnlyCount, positionalCount + keywordOnlyCount);
  return unexpectedKeyword(textOf(callee.qualifiedName), name, candidates);
}

function missingArguments(
  callee: PyFunction,
  parameters: Parameters,
  kind: string,
  start: number,
  end: number,
): PyException {
  const names = callee.linked.code.template.variables
    .filter((_, slot) => slot >= start && slot < end && parameters[slot] === undefined)
    .map((name) => `'${name}'`);
  const listed = names.length <= 2 ? names.join(" and ") : `${names.slice(0, -1).join(", ")}, and ${names.at(-1)}`;
  return complaint(callee, `missing ${counted(names.length, `required ${kind} argument`)}: ${listed}`);
}

function tooManyPositional(callee: PyFunction, given: number, parameters: Parameters): PyException {
  const { positionalCount, keywordOnlyCount } = callee.linked.code.template;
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
