import { isAscii } from "../../codecs/index.ts";

export const TAB = 9;
export const LINE_FEED = 10;
export const FORM_FEED = 12;
export const CARRIAGE_RETURN = 13;
export const SPACE = 32;
export const DOUBLE_QUOTE = 34;
export const HASH = 35;
export const SINGLE_QUOTE = 39;
export const DOT = 46;
export const BACKSLASH = 92;
export const UNDERSCORE = 95;

export function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}

/** Anything beyond ASCII is scanned as part of a name, and checked afterwards. */
export function mayStartName(code: number): boolean {
  return (code >= 97 && code <= 122) || (code >= 65 && code <= 90) || code === UNDERSCORE || code >= 128;
}

/** The length of `text[start:end]` in UTF-8. */
export function utf8Length(text: string, start: number, end: number): number {
  let length = end - start;
  for (let index = start; index < end; index++) {
    const code = text.charCodeAt(index);
    // Each half of a surrogate pair stands for two of the character's four bytes.
    if (code >= 0x80) length += code < 0x800 || (code >= 0xd800 && code <= 0xdfff) ? 1 : 2;
  }
  return length;
}

export function codePoints(text: string): number[] {
  return Array.from(text, (character) => character.codePointAt(0) as number);
}

export function codePointCount(text: string): number {
  return isAscii(text) ? text.length : [...text].length;
}

/** How many characters of `line` begin within its first `bytes` bytes. One place past the end also counts. */
export function charactersWithin(line: string, bytes: number): number {
  if (bytes < 0) return bytes;
  let count = 0;
  let used = 0;
  for (const character of line) {
    if (used >= bytes) return count;
    used += utf8Length(character, 0, character.length);
    count++;
  }
  return used < bytes ? count + 1 : count;
}
