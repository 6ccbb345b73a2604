/** Searching with the engine's own `RegExp`. */
import type { Captures, Mode } from "./input.ts";
import type { Translation } from "./translate.ts";

/** Asking a `RegExp` for positions makes every match several times dearer, so they are worked out on request. */
class NativeCaptures implements Captures {
  readonly start: number;
  readonly end: number;
  readonly texts: readonly (string | undefined)[];
  private knownSpans: readonly number[] | undefined = undefined;

  constructor(
    private readonly pattern: NativePattern,
    private readonly result: RegExpExecArray,
    private readonly mode: Mode,
  ) {
    this.start = result.index;
    this.end = result.index + result[0].length;
    this.texts = pattern.translation.groupNumbers?.map((number) => result[number]) ?? result;
  }

  /** In a translatable pattern, the groups that take part close in the order in which they are written. */
  get lastGroup(): number {
    for (const group of this.pattern.translation.closingOrder) {
      if (this.texts[group] !== undefined) return group;
    }
    return 0;
  }

  get spans(): readonly number[] {
    this.knownSpans ??= this.pattern.spansAt(this.result.input, this.start, this.mode);
    return this.knownSpans;
  }
}

export class NativePattern {
  private searching: RegExp | undefined = undefined;
  private matching: RegExp | undefined = undefined;
  private matchingAll: RegExp | undefined = undefined;

  /** @param spansAt Repeats a match that is known to start at `start`, and gives its groups' spans. */
  constructor(
    readonly translation: Translation,
    readonly spansAt: (text: string, start: number, mode: Mode) => readonly number[],
  ) {}

  /** Throws if the engine finds the pattern too large, or runs out of room to backtrack. */
  find(text: string, start: number, mode: Mode): Captures | undefined {
    const regExp = this.regExpFor(mode);
    regExp.lastIndex = start;
    const result = regExp.exec(text);
    return result === null ? undefined : new NativeCaptures(this, result, mode);
  }

  regExpFor(mode: Mode): RegExp {
    const { source } = this.translation;
    if (mode === "search") {
      this.searching ??= new RegExp(source, "g");
      return this.searching;
    }
    if (mode === "match") {
      this.matching ??= new RegExp(source, "y");
      return this.matching;
    }
    this.matchingAll ??= new RegExp(`${source}$`, "y");
    return this.matchingAll;
  }
}
