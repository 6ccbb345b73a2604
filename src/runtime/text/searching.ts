/** Finding, counting and replacing. A match in the skeleton is confirmed against the code points. */
import { fitBound } from "../containers/slice.ts";
import {
  checkArrayLength,
  exactStr,
  isStr,
  joinInBatches,
  MAX_ARRAY_LENGTH,
  PyTuple,
  type Str,
  strFromText,
  typeError,
  typeName,
  type Value,
} from "../core/index.ts";
import { endOfText } from "./concatenation.ts";
import { codePointAt, hasFalsePair, skeletonOf, strLength, substring } from "./indexing.ts";
import { joinWith } from "./joining.ts";
import { indexOf, LONG_NEEDLE } from "./long-search.ts";

/** Whether a match of the skeletons at `position` is a match of the texts. */
function isConfirmed(text: Str, part: Str, position: number): boolean {
  if (typeof text === "string" && typeof part === "string") return true;
  const length = strLength(part);
  for (let index = 0; index < length; index++) {
    if (codePointAt(text, position + index) !== codePointAt(part, index)) return false;
  }
  return true;
}

/** The first match within `start..end`, bounds that are not negative; or -1. */
export function findFirst(text: Str, part: Str, start: number, end: number): number {
  const needle = skeletonOf(part);
  if (end - start < needle.length) return -1;
  const whole = skeletonOf(text);
  const haystack = end < whole.length ? whole.slice(0, end) : whole;
  let position = indexOf(haystack, needle, start);
  while (position >= 0 && !isConfirmed(text, part, position)) position = indexOf(haystack, needle, position + 1);
  return position;
}

export function findLast(text: Str, part: Str, start: number, end: number): number {
  const needle = skeletonOf(part);
  if (end - start < needle.length) return -1;
  const haystack = skeletonOf(text).slice(start, end);
  let position = haystack.lastIndexOf(needle);
  while (position >= 0 && !isConfirmed(text, part, start + position)) {
    position = position === 0 ? -1 : haystack.lastIndexOf(needle, position - 1);
  }
  return position < 0 ? -1 : start + position;
}

export function countMatches(text: Str, part: Str, start: number, end: number): number {
  const step = strLength(part);
  if (step === 0) return Math.max(end - start + 1, 0);
  let count = 0;
  if (step === 1 && end - start < LONG_TEXT && typeof text === "string" && typeof part === "string") {
    const wanted = part.charCodeAt(0);
    for (let at = start; at < end; at++) if (text.charCodeAt(at) === wanted) count++;
    return count;
  }
  for (let at = findFirst(text, part, start, end); at >= 0; at = findFirst(text, part, at + step, end)) count++;
  return count;
}

/** Unlike a slice's, a search's start may lie past the end, where not even "" is found. */
export function fitStart(start: number, text: Str): number {
  return start < 0 ? Math.max(start + strLength(text), 0) : start;
}

export function fitEnd(end: number, text: Str): number {
  return fitBound(end, strLength(text));
}

export function strContains(text: Str, part: Value): boolean {
  if (typeof text === "string" && typeof part === "string") return indexOf(text, part, 0) >= 0;
  if (!isStr(part)) throw typeError(`'in <string>' requires string as left operand, not ${typeName(part)}`);
  return findFirst(text, part, 0, strLength(text)) >= 0;
}

export type AffixMethod = "startswith" | "endswith";

export function hasAffix(text: Str, affix: Str, start: number, end: number, method: AffixMethod): boolean {
  const needle = skeletonOf(affix);
  if (end - start < needle.length) return false;
  if (method === "endswith" && typeof text === "string" && typeof affix === "string" && end === text.length) {
    return endOfText(text, affix.length).endsWith(affix);
  }
  const position = method === "startswith" ? start : end - needle.length;
  return skeletonOf(text).startsWith(needle, position) && isConfirmed(text, affix, position);
}

export function hasAnyAffix(text: Str, affixes: Value, start: number, end: number, method: AffixMethod): boolean {
  if (isStr(affixes)) return hasAffix(text, affixes, start, end, method);
  if (!(affixes instanceof PyTuple)) {
    throw typeError(`${method} first arg must be str or a tuple of str, not ${typeName(affixes)}`);
  }
  for (const affix of affixes.items) {
    if (!isStr(affix)) throw typeError(`tuple for ${method} must only contain str, not ${typeName(affix)}`);
    if (hasAffix(text, affix, start, end, method)) return true;
  }
  return false;
}

/** The pieces between the first `limit` matches of a separator that is not empty; all of them if it is negative. */
export function splitAt(text: Str, separator: Str, limit: number): Str[] {
  const length = strLength(text);
  const step = strLength(separator);
  const pieces: Str[] = [];
  let start = 0;
  while (pieces.length !== limit) {
    const position = findFirst(text, separator, start, length);
    if (position < 0) break;
    checkArrayLength(pieces.push(substring(text, start, position)));
    start = position + step;
  }
  pieces.push(substring(text, start, length));
  return pieces;
}

function splitBetweenCharacters(text: Str, limit: number): Str[] {
  const length = strLength(text);
  const cuts = limit < 0 ? length + 1 : Math.min(limit, length + 1);
  checkArrayLength(cuts);
  const pieces: Str[] = [""];
  for (let index = 0; index < cuts - 1; index++) pieces.push(substring(text, index, index + 1));
  pieces.push(substring(text, cuts - 1, length));
  return pieces;
}

/** From this length on, the engine's `split` and `join` beat a loop. */
export const LONG_TEXT = 256;

function replacePlain(text: string, old: string, replacement: string): string {
  let position = text.indexOf(old);
  if (position < 0) return text;
  if (text.length >= LONG_TEXT && text.length < MAX_ARRAY_LENGTH) return joinInBatches(text.split(old), replacement);
  let result = "";
  let start = 0;
  for (; position >= 0; position = text.indexOf(old, start)) {
    result += text.slice(start, position) + replacement;
    start = position + old.length;
  }
  return result + text.slice(start);
}

export function replaceMatches(text: Str, old: Str, replacement: Str, limit: number): Str {
  if (
    typeof old === "string" &&
    old !== "" &&
    old.length <= LONG_NEEDLE &&
    typeof replacement === "string" &&
    limit < 0
  ) {
    if (typeof text === "string") return replacePlain(text, old, replacement);
    // Only a deletion can bring two lone surrogates together.
    if (replacement !== "" && !hasFalsePair(text)) return strFromText(replacePlain(text.text, old, replacement));
  }
  if (limit === 0 || !strContains(text, old)) return exactStr(text);
  const pieces = strLength(old) === 0 ? splitBetweenCharacters(text, limit) : splitAt(text, old, limit);
  return joinWith(replacement, pieces);
}
