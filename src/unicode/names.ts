/** Character names. The lists hold lines such as "00002B;PLUS SIGN", and are searched as they are. */

import { isSyllable, joinSyllable, splitSyllable } from "./hangul.ts";
import { loadJson, loadText } from "./table.ts";

interface DerivedNames {
  /** The first and last code point of each range of unified ideographs. */
  readonly ideographBounds: readonly number[];
  readonly leads: readonly string[];
  readonly vowels: readonly string[];
  readonly tails: readonly string[];
}

const CODE_WIDTH = 6;
const SYLLABLE_PREFIX = "HANGUL SYLLABLE ";
const IDEOGRAPH_PREFIX = "CJK UNIFIED IDEOGRAPH-";

/** A scan serves the few names that a program spells out; one that asks for more gets an index. */
const SCANS_BEFORE_INDEXING = 50;

class NameList {
  private readonly text: string;
  private scans = 0;
  private codesByName: Map<string, string> | undefined;

  constructor(file: string) {
    this.text = loadText(file);
  }

  codePointsOf(name: string): number[] | undefined {
    const codes = this.scans++ < SCANS_BEFORE_INDEXING ? this.scan(name) : this.index().get(name);
    return codes?.split(" ").map((digits) => Number.parseInt(digits, 16));
  }

  /** A binary search, for a list in the order of code points. */
  nameOf(code: number): string | undefined {
    const { text } = this;
    let low = 0;
    let high = text.length;
    while (low < high) {
      const start = text.lastIndexOf("\n", ((low + high) >> 1) - 1) + 1;
      const end = text.indexOf("\n", start);
      const found = Number.parseInt(text.slice(start, start + CODE_WIDTH), 16);
      if (found === code) return text.slice(start + CODE_WIDTH + 1, end);
      if (found < code) low = end + 1;
      else high = start;
    }
    return undefined;
  }

  private scan(name: string): string | undefined {
    const separator = name.includes("\n") ? -1 : this.text.indexOf(`;${name}\n`);
    return separator < 0 ? undefined : this.text.slice(this.text.lastIndexOf("\n", separator) + 1, separator);
  }

  private index(): Map<string, string> {
    if (this.codesByName === undefined) {
      this.codesByName = new Map();
      for (const [, codes, name] of this.text.matchAll(/(.+);(.+)/g)) this.codesByName.set(name, codes);
    }
    return this.codesByName;
  }
}

const lists: { names?: NameList; aliases?: NameList; sequences?: NameList } = {};
let derived: DerivedNames | undefined;

function list(kind: keyof typeof lists): NameList {
  lists[kind] ??= new NameList(`unicode-${kind}.txt`);
  return lists[kind];
}

function derivedNames(): DerivedNames {
  derived ??= loadJson<DerivedNames>("unicode-derived-names.json");
  return derived;
}

function isUnifiedIdeograph(code: number): boolean {
  const bounds = derivedNames().ideographBounds;
  return bounds.some((first, index) => index % 2 === 0 && code >= first && code <= bounds[index + 1]);
}

function parseIdeograph(digits: string): number | undefined {
  const code = Number.parseInt(digits, 16);
  return /^[1-9A-F][0-9A-F]{3,4}$/.test(digits) && isUnifiedIdeograph(code) ? code : undefined;
}

function parseSyllable(spelling: string): number | undefined {
  const { leads, vowels, tails } = derivedNames();
  // Only the spellings of vowels use these letters, so they split the name in three.
  const [, lead, vowel, tail] = /^([^AEIOUWY]*)([AEIOUWY]*)(.*)$/s.exec(spelling) ?? [];
  const parts = [leads.indexOf(lead), vowels.indexOf(vowel), tails.indexOf(tail)] as const;
  return parts.includes(-1) ? undefined : joinSyllable(...parts);
}

function asciiUpperCase(name: string): string {
  return name.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
}

export function characterName(code: number): string | undefined {
  if (isUnifiedIdeograph(code)) return IDEOGRAPH_PREFIX + code.toString(16).toUpperCase();
  if (!isSyllable(code)) return list("names").nameOf(code);
  const { leads, vowels, tails } = derivedNames();
  const [lead, vowel, tail] = splitSyllable(code);
  return SYLLABLE_PREFIX + leads[lead] + vowels[vowel] + tails[tail];
}

/** The code point that `\N{name}` stands for: a name or an alias, in any case. */
export function lookupCharacterName(name: string): number | undefined {
  const upper = asciiUpperCase(name);
  if (upper.startsWith(SYLLABLE_PREFIX)) return parseSyllable(upper.slice(SYLLABLE_PREFIX.length));
  if (upper.startsWith(IDEOGRAPH_PREFIX)) return parseIdeograph(upper.slice(IDEOGRAPH_PREFIX.length));
  return (list("names").codePointsOf(upper) ?? list("aliases").codePointsOf(upper))?.[0];
}

export function isNameAlias(name: string): boolean {
  return list("aliases").codePointsOf(asciiUpperCase(name)) !== undefined;
}

export function lookupNamedSequence(name: string): number[] | undefined {
  return list("sequences").codePointsOf(asciiUpperCase(name));
}
