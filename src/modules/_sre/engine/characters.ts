/** Tests of one character. The `LOCALE` flag follows the C locale, in which only ASCII has letters. */
import { isAlphanumeric, isDecimal, isLineBreak, isSpace, toLower, toUpper } from "../../../unicode/index.ts";
import { InvalidCode, Op } from "./opcodes.ts";

export type Predicate = (code: number) => boolean;
export type Fold = (code: number) => number;

export const LINE_FEED = 10;

export const asciiLower: Fold = (code) => (code >= 0x41 && code <= 0x5a ? code + 0x20 : code);
export const asciiUpper: Fold = (code) => (code >= 0x61 && code <= 0x7a ? code - 0x20 : code);
export const unchanged: Fold = (code) => code;

export const isUnicodeWord: Predicate = (code) => code === 0x5f || isAlphanumeric(code);
export const isAsciiWord: Predicate = (code) => code < 0x80 && isUnicodeWord(code);

/** Category `2n` is entry `n`, and category `2n + 1` its complement. */
const CATEGORIES: readonly Predicate[] = [
  (code) => code >= 0x30 && code <= 0x39,
  (code) => code === 0x20 || (code >= 0x09 && code <= 0x0d),
  isAsciiWord,
  (code) => code === LINE_FEED,
  isAsciiWord,
  isDecimal,
  isSpace,
  isUnicodeWord,
  isLineBreak,
];

const UNKNOWN = 0;
const ABSENT = 1;
const PRESENT = 2;

export class CharacterSet {
  /** The answers so far for Latin-1. */
  private readonly known = new Uint8Array(256);

  /** @param literal The only member, if it is known to be a set of one; otherwise -1. */
  constructor(
    readonly test: Predicate,
    readonly literal = -1,
  ) {}

  has(code: number): boolean {
    if (code > 0xff) return this.test(code);
    if (this.known[code] === UNKNOWN) this.known[code] = this.test(code) ? PRESENT : ABSENT;
    return this.known[code] === PRESENT;
  }
}

function category(number: number): Predicate {
  const test = CATEGORIES[number >> 1];
  if (test === undefined) throw new InvalidCode();
  return number & 1 ? (code) => !test(code) : test;
}

function hasBit(words: Uint32Array, start: number, bit: number): boolean {
  return ((words[start + (bit >> 5)] >>> (bit & 31)) & 1) !== 0;
}

/** One member of a class: its test, and its length in words. */
function classMember(words: Uint32Array, at: number): [Predicate, number] {
  const first = words[at + 1];
  const last = words[at + 2];
  const inRange: Predicate = (code) => code >= first && code <= last;
  switch (words[at]) {
    case Op.LITERAL:
      return [(code) => code === first, 2];
    case Op.CATEGORY:
      return [category(first), 2];
    case Op.RANGE:
      return [inRange, 3];
    case Op.RANGE_UNI_IGNORE:
      return [(code) => inRange(code) || inRange(toUpper(code)), 3];
    case Op.CHARSET:
      return [(code) => code < 256 && hasBit(words, at + 1, code), 9];
    case Op.BIGCHARSET: {
      // A byte for each run of 256 characters names one of the bitmaps that follow.
      const bitmapOf = (code: number): number => (words[at + 2 + (code >> 10)] >>> (((code >> 8) & 3) * 8)) & 0xff;
      return [(code) => code < 0x10000 && hasBit(words, at + 66 + bitmapOf(code) * 8, code & 0xff), 66 + first * 8];
    }
    default:
      throw new InvalidCode();
  }
}

function characterClass(words: Uint32Array, start: number): Predicate {
  const isNegated = words[start] === Op.NEGATE;
  const members: Predicate[] = [];
  for (let at = isNegated ? start + 1 : start; words[at] !== Op.FAILURE; ) {
    const [test, length] = classMember(words, at);
    members.push(test);
    at += length;
  }
  return (code) => {
    for (const test of members) {
      if (test(code)) return !isNegated;
    }
    return isNegated;
  };
}

export function foldOf(op: number): Fold {
  if (op >= Op.GROUPREF_UNI_IGNORE) return toLower;
  return op >= Op.GROUPREF_IGNORE ? asciiLower : unchanged;
}

/** The length in words of the instruction at `at` if it matches one character, and otherwise 0. */
export function characterOpLength(words: Uint32Array, at: number): number {
  switch (words[at]) {
    case Op.ANY:
    case Op.ANY_ALL:
      return 1;
    case Op.CATEGORY:
    case Op.LITERAL:
    case Op.LITERAL_IGNORE:
    case Op.LITERAL_LOC_IGNORE:
    case Op.LITERAL_UNI_IGNORE:
    case Op.NOT_LITERAL:
    case Op.NOT_LITERAL_IGNORE:
    case Op.NOT_LITERAL_LOC_IGNORE:
    case Op.NOT_LITERAL_UNI_IGNORE:
      return 2;
    case Op.IN:
    case Op.IN_IGNORE:
    case Op.IN_LOC_IGNORE:
    case Op.IN_UNI_IGNORE:
      return 1 + words[at + 1];
    default:
      return 0;
  }
}

export function characterOpTest(words: Uint32Array, at: number): Predicate {
  const op = words[at];
  const operand = words[at + 1];
  const fold = foldOf(op);
  switch (op) {
    case Op.ANY:
      return (code) => code !== LINE_FEED;
    case Op.ANY_ALL:
      return () => true;
    case Op.CATEGORY:
      return category(operand);
    case Op.LITERAL:
    case Op.LITERAL_IGNORE:
    case Op.LITERAL_UNI_IGNORE:
      return (code) => fold(code) === operand;
    case Op.NOT_LITERAL:
    case Op.NOT_LITERAL_IGNORE:
    case Op.NOT_LITERAL_UNI_IGNORE:
      return (code) => fold(code) !== operand;
    case Op.LITERAL_LOC_IGNORE:
    case Op.NOT_LITERAL_LOC_IGNORE:
      return (code) => (fold(code) === fold(operand)) === (op === Op.LITERAL_LOC_IGNORE);
    default: {
      const test = characterClass(words, at + 2);
      if (op === Op.IN_LOC_IGNORE) return (code) => test(asciiLower(code)) || test(asciiUpper(code));
      return op === Op.IN ? test : (code) => test(fold(code));
    }
  }
}
