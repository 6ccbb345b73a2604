/** Reads compiled code back into a tree, from which both our matcher's program and a `RegExp` are made. */
import { CharacterSet, characterOpLength, characterOpTest, type Fold, foldOf } from "./characters.ts";
import { At, InvalidCode, MAX_REPEAT, Op } from "./opcodes.ts";

export type Sequence = readonly Term[];

export interface Repeat {
  readonly kind: "repeat";
  readonly body: Sequence;
  readonly min: number;
  readonly max: number;
  readonly isLazy: boolean;
}

export interface Lookaround {
  readonly kind: "lookaround";
  readonly body: Sequence;
  readonly isNegated: boolean;
  /** How far before the current position the body starts. */
  readonly back: number;
}

/** Groups count from 1. */
export type Term =
  | Repeat
  | Lookaround
  | { readonly kind: "character"; readonly set: CharacterSet }
  | { readonly kind: "anchor"; readonly where: number }
  | { readonly kind: "open" | "close"; readonly group: number }
  | { readonly kind: "branch"; readonly options: readonly Sequence[] }
  | { readonly kind: "atomic"; readonly body: Sequence }
  | { readonly kind: "reference"; readonly group: number; readonly fold: Fold }
  | { readonly kind: "conditional"; readonly group: number; readonly yes: Sequence; readonly no: Sequence };

const NEVER: Term = { kind: "lookaround", body: [], isNegated: true, back: 0 };

function check(condition: boolean): void {
  if (!condition) throw new InvalidCode();
}

class Reader {
  private at = 0;
  private readonly sets = new Map<string, CharacterSet>();

  constructor(
    private readonly words: Uint32Array,
    private readonly groupCount: number,
  ) {}

  pattern(): Sequence {
    if (this.words[0] === Op.INFO) this.at = 1 + this.words[1];
    return this.closedSequence(this.words.length, Op.SUCCESS);
  }

  private word(): number {
    check(this.at < this.words.length);
    return this.words[this.at++];
  }

  /** Reads a distance, and returns the place it leads to. */
  private target(): number {
    return this.at + this.word();
  }

  private group(index: number): number {
    check(index < this.groupCount);
    return index + 1;
  }

  private sequence(end: number): Term[] {
    const terms: Term[] = [];
    while (this.at < end) terms.push(this.term());
    check(this.at === end);
    return terms;
  }

  private closedSequence(end: number, closer: number): Sequence {
    const terms = this.sequence(end - 1);
    check(this.word() === closer);
    return terms;
  }

  private term(): Term {
    const length = characterOpLength(this.words, this.at);
    if (length > 0) return this.character(length);
    const op = this.word();
    switch (op) {
      case Op.FAILURE:
        return NEVER;
      case Op.AT: {
        const where = this.word();
        check(where <= At.UNI_NON_BOUNDARY);
        return { kind: "anchor", where };
      }
      case Op.MARK: {
        const mark = this.word();
        return { kind: mark & 1 ? "close" : "open", group: this.group(mark >>> 1) };
      }
      case Op.BRANCH:
        return this.branch();
      case Op.ATOMIC_GROUP:
        return { kind: "atomic", body: this.closedSequence(this.target(), Op.SUCCESS) };
      case Op.ASSERT:
      case Op.ASSERT_NOT: {
        const end = this.target();
        const back = this.word();
        return {
          kind: "lookaround",
          back,
          isNegated: op === Op.ASSERT_NOT,
          body: this.closedSequence(end, Op.SUCCESS),
        };
      }
      case Op.GROUPREF:
      case Op.GROUPREF_IGNORE:
      case Op.GROUPREF_LOC_IGNORE:
      case Op.GROUPREF_UNI_IGNORE:
        return { kind: "reference", group: this.group(this.word()), fold: foldOf(op) };
      case Op.GROUPREF_EXISTS:
        return this.conditional();
      case Op.REPEAT:
      case Op.REPEAT_ONE:
      case Op.MIN_REPEAT_ONE:
      case Op.POSSESSIVE_REPEAT:
      case Op.POSSESSIVE_REPEAT_ONE:
        return this.repeat(op);
      default:
        throw new InvalidCode();
    }
  }

  private character(length: number): Term {
    const { words, at } = this;
    const key = length === 2 ? `${words[at]},${words[at + 1]}` : words.subarray(at, at + length).join();
    let set = this.sets.get(key);
    if (set === undefined) {
      set = new CharacterSet(characterOpTest(words, at), words[at] === Op.LITERAL ? words[at + 1] : -1);
      this.sets.set(key, set);
    }
    this.at += length;
    return { kind: "character", set };
  }

  private branch(): Term {
    const options: Sequence[] = [];
    while (this.words[this.at] !== Op.FAILURE) {
      options.push(this.closedSequence(this.target() - 1, Op.JUMP));
      this.word();
    }
    this.word();
    return options.length === 0 ? NEVER : { kind: "branch", options };
  }

  private conditional(): Term {
    const group = this.group(this.word());
    const yesEnd = this.target() - 1;
    const yes: Term[] = [];
    while (this.at < yesEnd) {
      if (this.at === yesEnd - 2 && this.words[this.at] === Op.JUMP) {
        this.word();
        return { kind: "conditional", group, yes, no: this.sequence(this.target()) };
      }
      yes.push(this.term());
    }
    return { kind: "conditional", group, yes, no: [] };
  }

  private repeat(op: number): Term {
    const end = this.target();
    const min = this.word();
    const limit = this.word();
    const max = limit === MAX_REPEAT ? Number.POSITIVE_INFINITY : limit;
    const isCompound = op === Op.REPEAT || op === Op.POSSESSIVE_REPEAT;
    const terms = this.sequence(isCompound ? end : end - 1);
    const closer = this.word();
    // CPython never backtracks into a finished round of a possessive repeat, not even to reach the minimum.
    const body: Sequence = op === Op.POSSESSIVE_REPEAT ? [{ kind: "atomic", body: terms }] : terms;
    const repeat: Term = {
      kind: "repeat",
      body,
      min,
      max,
      isLazy: op === Op.MIN_REPEAT_ONE || closer === Op.MIN_UNTIL,
    };
    return op === Op.POSSESSIVE_REPEAT || op === Op.POSSESSIVE_REPEAT_ONE ? { kind: "atomic", body: [repeat] } : repeat;
  }
}

export function readTree(words: Uint32Array, groupCount: number): Sequence {
  return new Reader(words, groupCount).pattern();
}

/** A lower bound on the length of a match. */
export function minimumWidth(terms: Sequence): number {
  let width = 0;
  for (const term of terms) width += termWidth(term);
  return width;
}

function termWidth(term: Term): number {
  switch (term.kind) {
    case "character":
      return 1;
    case "repeat":
      return term.min === 0 ? 0 : term.min * minimumWidth(term.body);
    case "atomic":
      return minimumWidth(term.body);
    case "branch":
      return term.options.reduce((least, option) => Math.min(least, minimumWidth(option)), Number.POSITIVE_INFINITY);
    case "conditional":
      return Math.min(minimumWidth(term.yes), minimumWidth(term.no));
    default:
      return 0;
  }
}

/** A set that holds the first character of every match, if there is one. */
export function firstCharacters(terms: Sequence): CharacterSet | undefined {
  const sets = new Set<CharacterSet>();
  if (minimumWidth(terms) === 0 || !collectFirst(terms, sets)) return undefined;
  const members = [...sets];
  return members.length === 1 ? members[0] : new CharacterSet((code) => members.some((set) => set.has(code)));
}

/** Adds the sets that a match can start with. Returns false if that cannot be told. */
export function collectFirst(terms: Sequence, sets: Set<CharacterSet>): boolean {
  for (const term of terms) {
    if (term.kind === "reference" || term.kind === "conditional") return false;
    if (term.kind === "character") sets.add(term.set);
    if ((term.kind === "repeat" || term.kind === "atomic") && !collectFirst(term.body, sets)) return false;
    if (term.kind === "branch" && !term.options.every((option) => collectFirst(option, sets))) return false;
    if (termWidth(term) > 0) break;
  }
  return true;
}
