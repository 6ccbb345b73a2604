/** Cutting text at separators, at white space and at line ends. */
import { splitDetached } from "../../codecs/index.ts";
import { isLineBreak, isSpace } from "../../unicode/index.ts";
import {
  ArrayBuilder,
  checkArrayLength,
  exactStr,
  MAX_ARRAY_LENGTH,
  PyTuple,
  type Str,
  valueError,
} from "../core/index.ts";
import { codePointAt, skeletonOf, strFromCodePoint, strLength, substring } from "./indexing.ts";
import { LONG_NEEDLE } from "./long-search.ts";
import { findFirst, findLast, LONG_TEXT, splitAt, strContains } from "./searching.ts";

// biome-ignore lint/suspicious/noControlCharactersInRegex: they are line breaks to Python
const LINE_BREAK_BUT_LINE_FEED = /[\v-\r\x1c-\x1e\x85\u2028\u2029]/;

/** Long enough for the engine's `split` to pay, and too short for it to make more pieces than an array holds. */
function suitsEngine(text: Str): text is string {
  return typeof text === "string" && text.length >= LONG_TEXT && text.length < MAX_ARRAY_LENGTH;
}

function checkSeparator(separator: Str): void {
  if (strLength(separator) === 0) throw valueError("empty separator");
}

function splitWords(text: Str, limit: number): Str[] {
  const units = skeletonOf(text);
  const words = new ArrayBuilder<Str>();
  for (let position = 0, count = 0; ; count++) {
    while (position < units.length && isSpace(units.charCodeAt(position))) position++;
    if (position === units.length) return words.finish();
    const start = position;
    if (count === limit) position = units.length;
    while (position < units.length && !isSpace(units.charCodeAt(position))) position++;
    words.add(substring(text, start, position));
  }
}

function splitWordsFromRight(text: Str, limit: number): Str[] {
  const units = skeletonOf(text);
  const words: Str[] = [];
  let position = units.length;
  for (;;) {
    while (position > 0 && isSpace(units.charCodeAt(position - 1))) position--;
    if (position === 0) return words.reverse();
    const end = position;
    if (words.length === limit) position = 0;
    while (position > 0 && !isSpace(units.charCodeAt(position - 1))) position--;
    checkArrayLength(words.push(substring(text, position, end)));
  }
}

export function split(text: Str, separator: Str | undefined, limit: number): Str[] {
  if (separator === undefined) return splitWords(text, limit);
  checkSeparator(separator);
  if (limit < 0 && suitsEngine(text) && typeof separator === "string" && separator.length <= LONG_NEEDLE)
    return splitDetached(text, separator);
  return splitAt(text, separator, limit);
}

export function splitFromRight(text: Str, separator: Str | undefined, limit: number): Str[] {
  if (separator === undefined) return splitWordsFromRight(text, limit);
  checkSeparator(separator);
  const pieces: Str[] = [];
  let end = strLength(text);
  while (pieces.length !== limit) {
    const position = findLast(text, separator, 0, end);
    if (position < 0) break;
    checkArrayLength(pieces.push(substring(text, position + strLength(separator), end)));
    end = position;
  }
  pieces.push(substring(text, 0, end));
  return pieces.reverse();
}

export function splitLines(text: Str, keepEnds: boolean): Str[] {
  if (!keepEnds && suitsEngine(text) && !LINE_BREAK_BUT_LINE_FEED.test(text)) {
    return splitDetached(text.endsWith("\n") ? text.slice(0, -1) : text, "\n");
  }
  const units = skeletonOf(text);
  const lines = new ArrayBuilder<Str>();
  let start = 0;
  while (start < units.length) {
    let end = start;
    while (end < units.length && !isLineBreak(units.charCodeAt(end))) end++;
    const next = end + (units.startsWith("\r\n", end) ? 2 : 1);
    lines.add(substring(text, start, keepEnds ? next : end));
    start = next;
  }
  return lines.finish();
}

export function partition(text: Str, separator: Str, fromRight: boolean): PyTuple {
  checkSeparator(separator);
  const length = strLength(text);
  const position = fromRight ? findLast(text, separator, 0, length) : findFirst(text, separator, 0, length);
  if (position < 0) return new PyTuple(fromRight ? ["", "", exactStr(text)] : [exactStr(text), "", ""]);
  return new PyTuple([
    substring(text, 0, position),
    separator,
    substring(text, position + strLength(separator), length),
  ]);
}

function isStripped(code: number, characters: Str | undefined): boolean {
  if (characters === undefined) return isSpace(code);
  if (typeof characters !== "string") return strContains(characters, strFromCodePoint(code));
  for (let index = 0; index < characters.length; index++) {
    if (characters.charCodeAt(index) === code) return true;
  }
  return false;
}

export function strip(text: Str, characters: Str | undefined, left: boolean, right: boolean): Str {
  let start = 0;
  let end = strLength(text);
  if (left) while (start < end && isStripped(codePointAt(text, start), characters)) start++;
  if (right) while (end > start && isStripped(codePointAt(text, end - 1), characters)) end--;
  return substring(text, start, end);
}
