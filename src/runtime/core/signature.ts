/** The signature text of a built-in, and CPython's complaints about calls that do not fit it. */
import { PyDict } from "./dict.ts";
import { typeError } from "./errors.ts";
import { closestName } from "./spelling.ts";
import { strFromText } from "./strings.ts";
import { EMPTY_TUPLE, type KeywordNames, None, PyBytes, type PyException, PyFloat, type Value } from "./values.ts";

export interface Parameter {
  readonly name: string;
  readonly isRequired: boolean;
  /** `undefined` for a required parameter, and for one declared `name=?`. */
  readonly fallback: Value | undefined;
}

export interface Signature {
  /** The name in most messages, and the one qualified by the owner in the rest. */
  readonly name: string;
  readonly qualifiedName: string;
  /** The named parameters: positional ones, then keyword-only ones. */
  readonly parameters: readonly Parameter[];
  readonly positionalOnly: number;
  readonly minPositional: number;
  readonly maxPositional: number;
  readonly hasRest: boolean;
  readonly hasRestKeywords: boolean;
  /** Slot wrappers and constructors word their count errors in ways of their own. */
  readonly style: "function" | "slot" | "constructor";
}

const PARAMETER = /(?:'[^']*'|[^,\s])+/g;

export function parseSignature(
  parameterText: string,
  naming: Pick<Signature, "name" | "qualifiedName" | "style">,
): Signature {
  const parameters: Parameter[] = [];
  let positionalOnly = 0;
  let firstKeywordOnly: number | undefined;
  let hasRest = false;
  let hasRestKeywords = false;
  for (const word of parameterText.match(PARAMETER) ?? []) {
    if (word === "/") {
      positionalOnly = parameters.length;
    } else if (word.startsWith("**")) {
      hasRestKeywords = true;
    } else if (word.startsWith("*")) {
      firstKeywordOnly = parameters.length;
      hasRest = word !== "*";
    } else {
      parameters.push(parseParameter(word));
    }
  }
  const maxPositional = firstKeywordOnly ?? parameters.length;
  const minPositional = parameters.slice(0, maxPositional).filter((parameter) => parameter.isRequired).length;
  return { ...naming, parameters, positionalOnly, minPositional, maxPositional, hasRest, hasRestKeywords };
}

function parseParameter(word: string): Parameter {
  const equals = word.indexOf("=");
  if (equals < 0) return { name: word, isRequired: true, fallback: undefined };
  return { name: word.slice(0, equals), isRequired: false, fallback: parseDefault(word.slice(equals + 1)) };
}

function parseDefault(text: string): Value | undefined {
  if (text === "?") return undefined;
  if (text === "None") return None;
  if (text === "True" || text === "False") return text === "True";
  if (text === "()") return EMPTY_TUPLE;
  if (text === "sys.maxsize") return 2n ** 63n - 1n;
  if (text.startsWith("'")) return unquote(text);
  if (text.startsWith("b'")) return new PyBytes(Uint8Array.from(unquote(text.slice(1)), (c) => c.charCodeAt(0)));
  if (/^(-?\d+|0o\d+|0x[\da-f]+)$/i.test(text)) return Number(text);
  if (Number.isNaN(Number(text))) throw new Error(`unsupported default in a signature: ${text}`);
  return new PyFloat(Number(text));
}

function unquote(text: string): string {
  return text.slice(1, -1).replaceAll("\\n", "\n");
}

export function takesKeywords(signature: Signature): boolean {
  return signature.hasRestKeywords || signature.positionalOnly < signature.parameters.length;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** CPython calls these by a path of their own when there are no keywords, with the wording of a positional function. */
const POSITIONAL_CONSTRUCTORS = ["int", "str"];

/** The error for a call without keywords that has too few or too many arguments. */
export function countError(signature: Signature, given: number): PyException {
  const isPositional = signature.style === "constructor" && POSITIONAL_CONSTRUCTORS.includes(signature.name);
  if (takesKeywords(signature) && !isPositional && !signature.hasRest && !signature.hasRestKeywords) {
    return keywordStyleCountError(signature, given);
  }
  const { name, qualifiedName, minPositional: min, style } = signature;
  const max = signature.hasRest ? Number.POSITIVE_INFINITY : signature.maxPositional;
  if (style === "function" && max === 0) return typeError(`${qualifiedName}() takes no arguments (${given} given)`);
  if (style === "function" && min === 1 && max === 1 && !signature.hasRestKeywords) {
    return typeError(`${qualifiedName}() takes exactly one argument (${given} given)`);
  }
  if (style === "slot" && (name === "__pow__" || name === "__rpow__"))
    return typeError(`expected 1 or 2 arguments, got ${given}`);
  const inexact = given < min ? "at least " : "at most ";
  const expected = `${min === max ? "" : inexact}${counted(given < min ? min : max, "argument")}`;
  const subject = style === "slot" && max < 2 ? "" : `${name} `;
  return typeError(`${subject}expected ${expected}, got ${given}`);
}

function keywordStyleCountError(signature: Signature, given: number): PyException {
  const { name, minPositional, maxPositional, parameters } = signature;
  if (given > parameters.length) return tooManyArguments(signature, given, "");
  if (given <= maxPositional) return missingArgument(signature, given, given);
  if (maxPositional === 0) return typeError(`${name}() takes no positional arguments`);
  const limit = minPositional < maxPositional ? "at most" : "exactly";
  return typeError(`${name}() takes ${limit} ${counted(maxPositional, "positional argument")} (${given} given)`);
}

function tooManyArguments({ name, parameters }: Signature, given: number, kind: string): PyException {
  return typeError(`${name}() takes at most ${counted(parameters.length, `${kind}argument`)} (${given} given)`);
}

function missingArgument(signature: Signature, index: number, given: number): PyException {
  const { name, positionalOnly, minPositional, maxPositional, parameters } = signature;
  if (index >= positionalOnly) {
    return typeError(`${name}() missing required argument '${parameters[index].name}' (pos ${index + 1})`);
  }
  const needed = Math.min(positionalOnly, minPositional);
  const limit = needed < maxPositional ? "at least" : "exactly";
  return typeError(`${name}() takes ${limit} ${counted(needed, "positional argument")} (${given} given)`);
}

export interface BoundArguments {
  /** One entry for each named parameter; `undefined` where the caller gave none. */
  readonly named: (Value | undefined)[];
  readonly rest: Value[];
  readonly restKeywords: PyDict | undefined;
}

/** Matches `args`, from index `first` on, to the parameters. */
export function bindToSignature(
  signature: Signature,
  args: Value[],
  first: number,
  names: KeywordNames,
): BoundArguments {
  const { parameters, maxPositional } = signature;
  const keywordStart = args.length - names.length;
  const given = keywordStart - first;
  checkCounts(signature, given, names.length);
  const named: (Value | undefined)[] = [];
  for (let i = 0; i < parameters.length; i++) named.push(i < given && i < maxPositional ? args[first + i] : undefined);
  const restKeywords = signature.hasRestKeywords ? new PyDict() : undefined;
  let complaint: PyException | undefined;
  for (let i = 0; i < names.length; i++) {
    const index = keywordIndex(signature, names[i]);
    if (index >= 0 && named[index] === undefined) named[index] = args[keywordStart + i];
    else if (index < 0 && restKeywords) restKeywords.set(strFromText(names[i]), args[keywordStart + i]);
    else complaint ??= keywordError(signature, names[i], index);
  }
  for (let i = 0; i < parameters.length; i++) {
    if (named[i] !== undefined || !parameters[i].isRequired) continue;
    throw names.length === 0 && i < signature.positionalOnly
      ? countError(signature, given)
      : missingArgument(signature, i, given);
  }
  if (complaint) throw complaint;
  return { named, rest: args.slice(first + maxPositional, keywordStart), restKeywords };
}

function checkCounts(signature: Signature, given: number, keywords: number): void {
  if (keywords > 0 && !takesKeywords(signature)) {
    const subject = signature.style === "slot" ? `wrapper ${signature.name}` : signature.qualifiedName;
    throw typeError(`${subject}() takes no keyword arguments`);
  }
  if (signature.hasRest) return;
  if (keywords > 0 && !signature.hasRestKeywords && given + keywords > signature.parameters.length) {
    throw tooManyArguments(signature, given + keywords, given === 0 ? "keyword " : "");
  }
  if (given > signature.maxPositional) throw countError(signature, given);
}

export function keywordIndex({ parameters, positionalOnly }: Signature, name: string): number {
  for (let i = positionalOnly; i < parameters.length; i++) {
    if (parameters[i].name === name) return i;
  }
  return -1;
}

function keywordError(signature: Signature, keyword: string, index: number): PyException {
  if (index >= 0) {
    return typeError(`argument for ${signature.name}() given by name ('${keyword}') and position (${index + 1})`);
  }
  const candidates = signature.parameters.slice(signature.positionalOnly).map((parameter) => parameter.name);
  return unexpectedKeyword(signature.name, keyword, candidates);
}

export function unexpectedKeyword(functionName: string, keyword: string, candidates: readonly string[]): PyException {
  const suggestion = closestName(keyword, candidates);
  const hint = suggestion === undefined ? "" : `. Did you mean '${suggestion}'?`;
  return typeError(`${functionName}() got an unexpected keyword argument '${keyword}'${hint}`);
}
