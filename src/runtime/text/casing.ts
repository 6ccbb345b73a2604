/** Case conversion and the `is...` tests. The engine converts text on which every Unicode version agrees. */
import { isAscii, TextWriter } from "../../codecs/index.ts";
import * as unicode from "../../unicode/index.ts";
import { PyStr, type Str, strType } from "../core/index.ts";
import { codePointAt, strLength } from "./indexing.ts";
import { finishStr } from "./str-builder.ts";

const CAPITAL_SIGMA = 0x3a3;
const FINAL_SIGMA = 0x3c2;

/** Anything but Western and Central European Latin, Russian Cyrillic, common punctuation, kana, Han and Hangul. */
const MAY_VARY_BY_VERSION = /[^\0-\u017f\u0400-\u045f\u2000-\u206f\u3000-\u9fff\uac00-\ud7a3]/;

function suitsEngine(text: Str): text is string {
  return typeof text === "string" && (isAscii(text) || !MAY_VARY_BY_VERSION.test(text));
}

/** The same, with the pictographs and the dingbats, which have no case. */
const MAY_VARY_AMONG_PICTOGRAPHS =
  // biome-ignore lint/suspicious/noMisleadingCharacterClass: it is meant to match single code units
  /[^\ufe0f\0-\u017f\u0400-\u045f\u2000-\u206f\u2600-\u27bf\u3000-\u9fff\uac00-\ud7a3\ud83c-\ud83e\udc00-\udfff]/;

function isTextWithPictographs(text: Str): text is PyStr {
  if (typeof text === "string" || text.points !== undefined || text.type !== strType) return false;
  return !MAY_VARY_AMONG_PICTOGRAPHS.test(text.text);
}

/** Whether the nearest character in one direction, those that case ignores aside, is cased. */
function isNextToCased(text: Str, from: number, step: 1 | -1): boolean {
  const length = strLength(text);
  for (let index = from + step; index >= 0 && index < length; index += step) {
    const code = codePointAt(text, index);
    if (!unicode.isCaseIgnorable(code)) return unicode.isCased(code);
  }
  return false;
}

/** `choose` gives the mapping for each character, or `undefined` to keep it. */
function convert(text: Str, choose: (code: number, index: number) => unicode.CaseKind | undefined): Str {
  const length = strLength(text);
  const output = new TextWriter();
  for (let index = 0; index < length; index++) {
    const code = codePointAt(text, index);
    const kind = choose(code, index);
    const mapped = kind === undefined ? code : unicode.mapCase(code, kind);
    if (
      code === CAPITAL_SIGMA &&
      kind === "lower" &&
      isNextToCased(text, index, -1) &&
      !isNextToCased(text, index, 1)
    ) {
      output.write(FINAL_SIGMA);
    } else if (typeof mapped === "number") {
      output.write(mapped);
    } else {
      for (const part of mapped) output.write(part);
    }
  }
  return finishStr(output);
}

export function isAsciiStr(text: Str): text is string {
  return typeof text === "string" && isAscii(text);
}

export function lower(text: Str): Str {
  if (isTextWithPictographs(text)) return new PyStr(text.text.toLowerCase());
  return suitsEngine(text) ? text.toLowerCase() : convert(text, () => "lower");
}

export function upper(text: Str): Str {
  if (isTextWithPictographs(text)) return new PyStr(text.text.toUpperCase());
  return suitsEngine(text) ? text.toUpperCase() : convert(text, () => "upper");
}

export function casefold(text: Str): Str {
  return isAsciiStr(text) ? text.toLowerCase() : convert(text, () => "fold");
}

export function capitalize(text: Str): Str {
  if (isAsciiStr(text)) return text.slice(0, 1).toUpperCase() + text.slice(1).toLowerCase();
  return convert(text, (_, index) => (index === 0 ? "title" : "lower"));
}

function titleOfAscii(text: string): Str {
  const output = new TextWriter();
  let isInWord = false;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    const lowered = code | 0x20;
    const isLetter = lowered >= 0x61 && lowered <= 0x7a;
    output.write(isLetter ? lowered - (isInWord ? 0 : 0x20) : code);
    isInWord = isLetter;
  }
  return finishStr(output);
}

export function title(text: Str): Str {
  if (isAsciiStr(text)) return titleOfAscii(text);
  return convert(text, (_, index) => (index > 0 && unicode.isCased(codePointAt(text, index - 1)) ? "lower" : "title"));
}

export function swapcase(text: Str): Str {
  return convert(text, (code) => {
    if (unicode.isUpper(code)) return "lower";
    return unicode.isLower(code) ? "upper" : undefined;
  });
}

export function everyCharacter(text: Str, test: (code: number) => boolean, start = 0): boolean {
  const length = strLength(text);
  for (let index = start; index < length; index++) {
    if (!test(codePointAt(text, index))) return false;
  }
  return true;
}

/** True if there are cased characters, and `isWanted` holds for them all. */
export function isAllOneCase(text: Str, isWanted: (code: number) => boolean): boolean {
  const length = strLength(text);
  let hasCased = false;
  for (let index = 0; index < length; index++) {
    const code = codePointAt(text, index);
    if (isWanted(code)) hasCased = true;
    else if (unicode.isCased(code)) return false;
  }
  return hasCased;
}

export function isTitled(text: Str): boolean {
  const length = strLength(text);
  let hasCased = false;
  let isInWord = false;
  for (let index = 0; index < length; index++) {
    const code = codePointAt(text, index);
    const isCased = unicode.isCased(code);
    if (isCased && unicode.isLower(code) !== isInWord) return false;
    isInWord = isCased;
    hasCased ||= isCased;
  }
  return hasCased;
}

export function isIdentifier(text: Str): boolean {
  if (strLength(text) === 0 || !unicode.isIdentifierStart(codePointAt(text, 0))) return false;
  return everyCharacter(text, unicode.isIdentifierPart, 1);
}
