/** Character classes and case mappings, as Python's `str` methods define them. ASCII never loads the table. */

import { CodePointTable } from "./table.ts";

/** The distance to the one character that a character maps to, or the several that it maps to. */
type CaseMapping = number | readonly number[];

interface CharacterRecord {
  readonly category: string;
  readonly flags: number;
  readonly digit: number;
  readonly upper: CaseMapping;
  readonly lower: CaseMapping;
  readonly title: CaseMapping;
  readonly fold: CaseMapping;
}

const LOWERCASE = 1 << 0;
const UPPERCASE = 1 << 1;
const CASED = 1 << 2;
const CASE_IGNORABLE = 1 << 3;
const IDENTIFIER_START = 1 << 4;
const IDENTIFIER_PART = 1 << 5;
const NUMERIC = 1 << 6;
const SPACE = 1 << 7;
const LETTER = 1 << 8;
const PRINTABLE = 1 << 9;

const UNDERSCORE = 0x5f;

let table: CodePointTable<CharacterRecord> | undefined;

function recordOf(code: number): CharacterRecord {
  table ??= new CodePointTable("unicode-characters");
  return table.get(code);
}

function hasFlag(code: number, flag: number): boolean {
  return (recordOf(code).flags & flag) !== 0;
}

function isAsciiLetter(code: number): boolean {
  return (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a;
}

function isAsciiDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

/** The two-letter general category, such as "Lu". */
export function generalCategory(code: number): string {
  return recordOf(code).category;
}

export function isAlpha(code: number): boolean {
  return code < 0x80 ? isAsciiLetter(code) : hasFlag(code, LETTER);
}

export function isAlphanumeric(code: number): boolean {
  return code < 0x80 ? isAsciiLetter(code) || isAsciiDigit(code) : hasFlag(code, LETTER | NUMERIC);
}

export function isDecimal(code: number): boolean {
  return code < 0x80 ? isAsciiDigit(code) : generalCategory(code) === "Nd";
}

export function isDigit(code: number): boolean {
  return digitValue(code) >= 0;
}

export function isNumeric(code: number): boolean {
  return code < 0x80 ? isAsciiDigit(code) : hasFlag(code, NUMERIC);
}

export function isSpace(code: number): boolean {
  if (code < 0x80) return code <= 0x20 && (code >= 0x1c || (code >= 0x09 && code <= 0x0d));
  return hasFlag(code, SPACE);
}

/** What `str.splitlines` splits at. */
export function isLineBreak(code: number): boolean {
  if (code < 0x80) return code <= 0x1e && (code >= 0x1c || (code >= 0x0a && code <= 0x0d));
  return code === 0x85 || code === 0x2028 || code === 0x2029;
}

export function isPrintable(code: number): boolean {
  return code < 0x80 ? code >= 0x20 && code < 0x7f : hasFlag(code, PRINTABLE);
}

export function isLower(code: number): boolean {
  return code < 0x80 ? code >= 0x61 && code <= 0x7a : hasFlag(code, LOWERCASE);
}

export function isUpper(code: number): boolean {
  return code < 0x80 ? code >= 0x41 && code <= 0x5a : hasFlag(code, UPPERCASE);
}

export function isCased(code: number): boolean {
  return code < 0x80 ? isAsciiLetter(code) : hasFlag(code, CASED);
}

export function isCaseIgnorable(code: number): boolean {
  return hasFlag(code, CASE_IGNORABLE);
}

/** XID_Start, and the underscore. */
export function isIdentifierStart(code: number): boolean {
  return code < 0x80 ? isAsciiLetter(code) || code === UNDERSCORE : hasFlag(code, IDENTIFIER_START);
}

/** XID_Continue. */
export function isIdentifierPart(code: number): boolean {
  return code < 0x80 ? isIdentifierStart(code) || isAsciiDigit(code) : hasFlag(code, IDENTIFIER_PART);
}

/** The value of a digit, superscripts and the like included, or -1. */
export function digitValue(code: number): number {
  if (code < 0x80) return isAsciiDigit(code) ? code - 0x30 : -1;
  return recordOf(code).digit;
}

/** The value of a digit that `int()` accepts, or -1. */
export function decimalValue(code: number): number {
  return isDecimal(code) ? digitValue(code) : -1;
}

export type CaseKind = "upper" | "lower" | "title" | "fold";

/** The full mapping, without regard to context: one code point, or several as for "ß". */
export function mapCase(code: number, kind: CaseKind): number | readonly number[] {
  if (code < 0x80) {
    if (!isAsciiLetter(code)) return code;
    return kind === "upper" || kind === "title" ? code & ~0x20 : code | 0x20;
  }
  const mapping = recordOf(code)[kind];
  return typeof mapping === "number" ? code + mapping : mapping;
}

/** The first code point of the full lower-case mapping, which is what `re` compares. */
export function toLower(code: number): number {
  const mapped = mapCase(code, "lower");
  return typeof mapped === "number" ? mapped : mapped[0];
}

/** The first code point of the full upper-case mapping. */
export function toUpper(code: number): number {
  const mapped = mapCase(code, "upper");
  return typeof mapped === "number" ? mapped : mapped[0];
}
