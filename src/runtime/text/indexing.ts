/**
 * Positions in a `str` count code points. On a plain string those are the engine's own positions. Any other `str` has
 * a skeleton: a plain string as long as it is, with U+FFFD for each astral character and surrogate. Searches and
 * parsers run on the skeleton, and the positions that they find cut the real text.
 */
import { borrowUnits, pieceOf, returnUnits, stringFromUnits } from "../../codecs/index.ts";
import { arePlainBounds, forwardBound, resolveSlice } from "../containers/slice.ts";
import {
  codePointsOf,
  exactStr,
  hasIndex,
  hasSurrogates,
  indexError,
  joinStrs,
  memoryError,
  None,
  noteLength,
  overflowError,
  PySlice,
  PyStr,
  type Str,
  strFromCodePoints,
  textOf,
  toPosition,
  typeError,
  typeName,
  type Value,
} from "../core/index.ts";
import { MAX_TEXT_LENGTH } from "../numbers/format-spec.ts";
import { concatText, endOfText } from "./concatenation.ts";

const PLACEHOLDER = "\ufffd";
const SURROGATES = /[\ud800-\udfff]/g;

function isPlainCode(code: number): boolean {
  return code < 0xd800 || (code >= 0xe000 && code <= 0xffff);
}

export function skeletonOf(value: Str): string {
  return typeof value === "string" ? value : (value.skeleton ?? buildSkeleton(value));
}

function buildSkeleton(value: PyStr): string {
  const { text, points } = value;
  const astralPositions: number[] = [];
  let skeleton = "";
  let start = 0;
  SURROGATES.lastIndex = 0;
  while (SURROGATES.test(text)) {
    const offset = SURROGATES.lastIndex - 1;
    const position = offset - astralPositions.length;
    const isAstral = (points === undefined ? (text.codePointAt(offset) as number) : points[position]) > 0xffff;
    if (isAstral) astralPositions.push(position);
    skeleton += text.slice(start, offset) + PLACEHOLDER;
    start = offset + (isAstral ? 2 : 1);
    SURROGATES.lastIndex = start;
  }
  value.astralPositions = astralPositions;
  value.skeleton = skeleton + text.slice(start);
  return value.skeleton;
}

/** Where a code point starts in the UTF-16 form. */
function offsetOf(value: PyStr, position: number): number {
  if (value.astralPositions === undefined) buildSkeleton(value);
  const { astralPositions = [] } = value;
  let low = 0;
  let high = astralPositions.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (astralPositions[middle] < position) low = middle + 1;
    else high = middle;
  }
  return position + low;
}

export function strLength(value: Str): number {
  return typeof value === "string" ? value.length : skeletonOf(value).length;
}

/** `index` must be within the text. */
export function codePointAt(value: Str, index: number): number {
  if (typeof value === "string") return value.charCodeAt(index);
  const unit = skeletonOf(value).charCodeAt(index);
  if (unit !== 0xfffd) return unit;
  return value.points === undefined ? (value.text.codePointAt(offsetOf(value, index)) as number) : value.points[index];
}

export function strFromCodePoint(code: number): Str {
  return isPlainCode(code) ? String.fromCharCode(code) : new PyStr(String.fromCodePoint(code));
}

/** An exact `str`. The bounds must not be negative. */
export function substring(value: Str, start: number, end: number): Str {
  return typeof value === "string" ? pieceOf(value, start, end) : wideSubstring(value, start, end);
}

function wideSubstring(value: PyStr, start: number, end: number): Str {
  const skeleton = skeletonOf(value);
  if (start === 0 && end >= skeleton.length) return exactStr(value);
  const text = pieceOf(value.text, offsetOf(value, start), offsetOf(value, end));
  return hasSurrogates(text) ? new PyStr(text, value.points?.slice(start, end)) : text;
}

export function strSlice(value: Str, slice: PySlice): Str {
  const { start, step, count } = resolveSlice(slice, strLength(value));
  if (step === 1) return substring(value, start, start + count);
  if (typeof value !== "string") {
    const points = codePointsOf(value);
    return strFromCodePoints(Uint32Array.from({ length: count }, (_, index) => points[start + index * step]));
  }
  const units = borrowUnits(count);
  for (let index = 0; index < count; index++) units[index] = value.charCodeAt(start + index * step);
  const text = stringFromUnits(units, 0, count);
  returnUnits(units);
  return text;
}

export function sliceText(text: string, start: Value, stop: Value, step: Value): Str {
  if (step !== None || !arePlainBounds(start, stop, None)) return strSlice(text, new PySlice(start, stop, step));
  if (stop === None && typeof start === "number" && start < 0)
    return pieceOf(endOfText(text, -start), start, text.length);
  return pieceOf(text, forwardBound(start, text.length, 0), forwardBound(stop, text.length, text.length));
}

export function strGetItem(value: Str, key: Value): Str {
  if (typeof key !== "number") {
    if (key instanceof PySlice) return strSlice(value, key);
    if (!hasIndex(key)) throw typeError(`string indices must be integers, not '${typeName(key)}'`);
    return strGetItem(value, toPosition(key));
  }
  if (key < 0 && typeof value === "string") value = endOfText(value, -key);
  const length = strLength(value);
  const index = key < 0 ? key + length : key;
  if (index < 0 || index >= length) throw indexError("string index out of range");
  return typeof value === "string" ? value[index] : strFromCodePoint(codePointAt(value, index));
}

/** Whether the UTF-16 form shows a pair where the text has two lone surrogates. */
export function hasFalsePair(value: Str): boolean {
  const points = typeof value === "string" ? undefined : value.points;
  if (points === undefined) return false;
  for (let index = 1; index < points.length; index++) {
    if (points[index] >> 10 === 0xdc00 >> 10 && points[index - 1] >> 10 === 0xd800 >> 10) return true;
  }
  return false;
}

/** `+=` in a loop stays linear. */
export function concatStrs(left: Str, right: Str): Str {
  return typeof left === "string" && typeof right === "string" ? concatText(left, right) : concatWide(left, right);
}

function concatWide(left: Str, right: Str): Str {
  const first = exactStr(left);
  const second = exactStr(right);
  if (typeof first === "string" && typeof second === "string") return first + second;
  const startsLow = typeof second !== "string" && second.text.charCodeAt(0) >> 10 === 0xdc00 >> 10;
  if (startsLow || hasFalsePair(first) || hasFalsePair(second)) return joinStrs([first, second]);
  const joined = new PyStr(textOf(first) + textOf(second));
  // Passing the skeleton on keeps a loop of `+=` and `len` linear too.
  const longer = textOf(first).length > textOf(second).length ? first : second;
  if (typeof longer === "string" || longer.skeleton !== undefined)
    joined.skeleton = skeletonOf(first) + skeletonOf(second);
  return joined;
}

export function repeatStr(value: Str, count: number): Str {
  const text = textOf(value);
  if (count <= 0 || text === "") return "";
  if (strLength(value) > 1 && strLength(value) * count >= 2 ** 63) throw overflowError("repeated string is too long");
  if (text.length * count > MAX_TEXT_LENGTH) throw memoryError();
  noteLength(text.length * count);
  const exact = exactStr(value);
  if (count === 1) return exact;
  if (typeof exact === "string") return exact.repeat(count);
  if (!hasFalsePair(concatStrs(exact, exact))) return new PyStr(text.repeat(count));
  const points = codePointsOf(exact);
  return strFromCodePoints(Uint32Array.from({ length: points.length * count }, (_, i) => points[i % points.length]));
}

/** Negative, zero or positive, in the order of code points. */
export function orderStrs(left: Str, right: Str): number {
  const first = exactStr(left);
  const second = exactStr(right);
  if (typeof first === "string" && typeof second === "string") return first < second ? -1 : Number(first !== second);
  const shared = Math.min(strLength(first), strLength(second));
  for (let index = 0; index < shared; index++) {
    const difference = codePointAt(first, index) - codePointAt(second, index);
    if (difference !== 0) return difference;
  }
  return strLength(first) - strLength(second);
}

export function strsEqual(left: Str, right: Str): boolean {
  if (textOf(left) !== textOf(right)) return false;
  return (
    typeof left === "string" ||
    typeof right === "string" ||
    (skeletonOf(left) === skeletonOf(right) && orderStrs(left, right) === 0)
  );
}
