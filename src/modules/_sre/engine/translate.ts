/**
 * Writes a tree as the source of a `RegExp`, if the two languages provably agree on it.
 *
 * Every class is spelt out from our own tables, so the engine's Unicode version and case folding play no part. What
 * remains different, and is left to our matcher:
 *
 * - JavaScript clears a repeat's groups at each round, so each must be set by every round.
 * - It rejects an optional round that takes nothing, where Python accepts one.
 * - Its reference to an unset group matches, and it has no conditionals.
 * - It runs a lookbehind from right to left, which shows in groups and in atomic parts.
 * - It cannot be interrupted, which matters for a loop that may backtrack exponentially.
 */
import { AmbiguityCheck } from "./ambiguity.ts";
import { CharacterSet, isUnicodeWord, unchanged } from "./characters.ts";
import { At } from "./opcodes.ts";
import { type Lookaround, minimumWidth, type Repeat, type Sequence, type Term } from "./tree.ts";

export interface Translation {
  readonly source: string;
  /** The `RegExp`'s number for each group, if atomic parts have added groups of their own. */
  readonly groupNumbers: readonly number[] | undefined;
  /** The groups, from the one that closes last to the one that closes first. */
  readonly closingOrder: readonly number[];
}

/** Engines compile by recursion, and some abort on a large pattern rather than throw. */
const MAX_DEPTH = 40;
const MAX_SOURCE_LENGTH = 200_000;
const MAX_COUNT = 10_000;

class Untranslatable extends Error {}

function ensure(agrees: boolean): void {
  if (!agrees) throw new Untranslatable();
}

function escaped(code: number): string {
  return `\\u${code.toString(16).padStart(4, "0")}`;
}

class Translator {
  readonly groupNumbers = [0];
  readonly closed: number[] = [];
  captureCount = 0;
  /** The groups that are sure to be set at this point of a match. */
  private certain = new Set<number>();
  private depth = 0;
  private readonly classes = new Map<CharacterSet, string>();
  private readonly wordSet = new CharacterSet(isUnicodeWord);

  /** @param limit Every character of the subject is below this. */
  constructor(private readonly limit: number) {}

  sequence(terms: Sequence): string {
    const { depth } = this;
    ensure(++this.depth <= MAX_DEPTH);
    let source = "";
    for (const term of terms) source += this.term(term);
    this.depth = depth;
    return source;
  }

  /** A sequence that a match may go round. */
  private optional(terms: Sequence): string {
    const before = this.certain;
    this.certain = new Set(before);
    const source = this.sequence(terms);
    this.certain = before;
    return source;
  }

  private term(term: Term): string {
    switch (term.kind) {
      case "character":
        return this.characterClass(term.set);
      case "anchor":
        return this.anchor(term.where);
      case "open":
        ensure(this.groupNumbers[term.group] === undefined && ++this.depth <= MAX_DEPTH);
        this.groupNumbers[term.group] = ++this.captureCount;
        return "(";
      case "close":
        this.depth--;
        this.certain.add(term.group);
        this.closed.push(term.group);
        return ")";
      case "branch":
        return `(?:${term.options.map((option) => this.optional(option)).join("|")})`;
      case "repeat":
        return this.repeat(term);
      case "lookaround":
        return this.lookaround(term);
      case "atomic": {
        // A lookahead is never backtracked into; the reference then takes what it saw.
        const number = ++this.captureCount;
        return `(?:(?=(${this.sequence(term.body)}))\\${number})`;
      }
      case "reference":
        ensure(term.fold === unchanged && this.certain.has(term.group));
        return `(?:\\${this.groupNumbers[term.group]})`;
      case "conditional":
        throw new Untranslatable();
    }
  }

  private repeat({ body, min, max, isLazy }: Repeat): string {
    ensure(min <= MAX_COUNT && (max <= MAX_COUNT || max === Number.POSITIVE_INFINITY));
    const mayBeEmpty = minimumWidth(body) === 0;
    if (min === 0 && max === 1) {
      const source = this.optional(body);
      if (mayBeEmpty) return isLazy ? `(?:|${source})` : `(?:${source}|)`;
      return `(?:${source})?${isLazy ? "?" : ""}`;
    }
    ensure(!mayBeEmpty && new AmbiguityCheck(this.limit).isPlainLoop(body));
    const before = new Set(this.certain);
    const firstClosed = this.closed.length;
    const source = this.sequence(body);
    ensure(this.closed.slice(firstClosed).every((group) => this.certain.has(group)));
    if (min === 0) this.certain = before;
    return `(?:${source}){${min},${Number.isFinite(max) ? max : ""}}${isLazy ? "?" : ""}`;
  }

  private lookaround({ body, back, isNegated }: Lookaround): string {
    const { captureCount } = this;
    const source = isNegated ? this.optional(body) : this.sequence(body);
    if (back > 0) ensure(this.captureCount === captureCount);
    return `(?${back > 0 ? "<" : ""}${isNegated ? "!" : "="}${source})`;
  }

  private anchor(where: number): string {
    switch (where) {
      case At.BEGINNING:
      case At.BEGINNING_STRING:
        return "^";
      case At.BEGINNING_LINE:
        return "(?<![^\\n])";
      case At.END:
        return "(?=\\n?$)";
      case At.END_LINE:
        return "(?![^\\n])";
      case At.END_STRING:
        return "$";
    }
    const isBoundary = where === At.BOUNDARY || where === At.LOC_BOUNDARY || where === At.UNI_BOUNDARY;
    if (where < At.UNI_BOUNDARY || this.limit <= 0x80) return isBoundary ? "\\b" : "\\B";
    const word = this.characterClass(this.wordSet);
    const [afterWord, afterOther] = isBoundary ? "!=" : "=!";
    return `(?:(?<=${word})(?${afterWord}${word})|(?<!${word})(?${afterOther}${word}))`;
  }

  private characterClass(set: CharacterSet): string {
    if (set.literal >= 0) return set.literal < this.limit ? escaped(set.literal) : "[]";
    let source = this.classes.get(set);
    if (source === undefined) {
      source = `[${this.ranges(set)}]`;
      this.classes.set(set, source);
    }
    return source;
  }

  private ranges({ test }: CharacterSet): string {
    let source = "";
    for (let code = 0; code < this.limit; code++) {
      if (!test(code)) continue;
      const first = code;
      while (code + 1 < this.limit && test(code + 1)) code++;
      // No subject goes past the limit, and an open-ended range is one comparison fewer.
      source += `${escaped(first)}-${escaped(code + 1 === this.limit ? 0xffff : code)}`;
    }
    return source;
  }
}

/** The result holds for subjects with no surrogate, and no character from `limit` on. */
export function translate(tree: Sequence, groupCount: number, limit: number): Translation | undefined {
  const translator = new Translator(limit);
  try {
    const source = translator.sequence(tree);
    const { groupNumbers, captureCount, closed } = translator;
    ensure(source.length <= MAX_SOURCE_LENGTH && closed.length === groupCount);
    const isRenumbered = captureCount !== groupCount || groupNumbers.some((number, group) => number !== group);
    return { source, groupNumbers: isRenumbered ? groupNumbers : undefined, closingOrder: closed.reverse() };
  } catch (error) {
    if (error instanceof Untranslatable) return undefined;
    throw error;
  }
}
