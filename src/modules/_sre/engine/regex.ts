/** A compiled pattern, which picks for each search between our matcher and the engine's `RegExp`. */
import { decodeLatin1, isAscii } from "../../../codecs/index.ts";
import type { Captures, Input, Mode } from "./input.ts";
import { runProgram } from "./matcher.ts";
import { NativePattern } from "./native.ts";
import { Program } from "./program.ts";
import { translate } from "./translate.ts";
import { minimumWidth, readTree, type Sequence } from "./tree.ts";

/** What a search costs our matcher before it reads anything, in characters read. */
const COST_OF_A_CALL = 20;

/** A translation for the subjects whose characters are all below `limit`. */
class Tier {
  pattern: NativePattern | undefined = undefined;
  isRefused = false;

  /** @param budget The characters that our matcher may read before translating is worth its cost. */
  constructor(
    readonly limit: number,
    public budget: number,
  ) {}

  refuse(): void {
    this.pattern = undefined;
    this.isRefused = true;
  }
}

/** A program tends to search one subject many times over, and these facts about it take a pass to learn. */
const recent = { text: "", isAscii: true, bytes: undefined as Uint8Array | undefined, bytesAsText: "" };

function isAsciiSubject(text: string): boolean {
  if (text !== recent.text) recent.isAscii = isAscii(text);
  // Stored even when equal, so that the next comparison is one of identity.
  recent.text = text;
  return recent.isAscii;
}

function bytesAsText(bytes: Uint8Array): string {
  if (bytes !== recent.bytes) {
    recent.bytesAsText = decodeLatin1(bytes).text;
    recent.bytes = bytes;
  }
  return recent.bytesAsText;
}

function textOf({ characters }: Input): string {
  return typeof characters === "string" ? characters : bytesAsText(characters as Uint8Array);
}

export class Regex {
  private readonly tree: Sequence;
  private readonly mayBeEmpty: boolean;
  private ownProgram: Program | undefined = undefined;
  private readonly ascii = new Tier(0x80, 2_000);
  private readonly latin1 = new Tier(0x100, 2_000);
  private readonly basicPlane = new Tier(0x10000, 100_000);

  /** Throws `InvalidCode`. */
  constructor(
    words: Uint32Array,
    readonly groupCount: number,
  ) {
    this.tree = readTree(words, groupCount);
    this.mayBeEmpty = minimumWidth(this.tree) === 0;
  }

  /** With `mustAdvance`, an empty match at `start` does not count. */
  find(input: Input, start: number, end: number, mode: Mode, mustAdvance: boolean): Captures | undefined {
    const tier = start <= end ? this.tierFor(input, mode, end - start) : undefined;
    if (tier?.pattern !== undefined) {
      try {
        return this.findNatively(tier.pattern, input, start, end, mode, mustAdvance);
      } catch {
        tier.refuse();
      }
    }
    const found = this.interpret(input, start, end, mode, mustAdvance);
    if (tier !== undefined) tier.budget -= COST_OF_A_CALL + (found?.end ?? (mode === "search" ? end : start)) - start;
    return found;
  }

  /**
   * Lets `operation` treat all the matches in one call of the engine, if its global `RegExp` finds the same ones with
   * the same group numbers. Bytes come as Latin-1 text.
   */
  inBulk<T>(input: Input, operation: (text: string, regExp: RegExp) => T): T | undefined {
    const tier = this.mayBeEmpty ? undefined : this.tierFor(input, "search", input.characters.length);
    if (tier?.pattern === undefined || tier.pattern.translation.groupNumbers !== undefined) return undefined;
    try {
      return operation(textOf(input), tier.pattern.regExpFor("search"));
    } catch {
      tier.refuse();
      return undefined;
    }
  }

  private interpret(input: Input, start: number, end: number, mode: Mode, mustAdvance: boolean): Captures | undefined {
    this.ownProgram ??= new Program(this.tree, this.groupCount);
    return runProgram(this.ownProgram, input, start, end, mode, mustAdvance);
  }

  private tierFor({ characters, isFrozenBytes }: Input, mode: Mode, reach: number): Tier | undefined {
    if (this.ascii.isRefused) return undefined;
    let tier: Tier;
    if (typeof characters === "string") tier = isAsciiSubject(characters) ? this.ascii : this.basicPlane;
    else if (isFrozenBytes && mode === "search") tier = this.latin1;
    else return undefined;
    if (tier.pattern === undefined && !tier.isRefused && tier.budget < (mode === "search" ? reach : 0))
      this.prepare(tier);
    return tier;
  }

  private prepare(tier: Tier): void {
    const translation = translate(this.tree, this.groupCount, tier.limit);
    tier.isRefused = translation === undefined;
    tier.pattern =
      translation && new NativePattern(translation, (text, start, mode) => this.spansAt(text, start, mode));
  }

  private spansAt(text: string, start: number, mode: Mode): readonly number[] {
    const input = { characters: text, isFrozenBytes: false };
    return (this.interpret(input, start, text.length, mode === "search" ? "match" : mode, false) as Captures).spans;
  }

  private findNatively(
    pattern: NativePattern,
    input: Input,
    start: number,
    end: number,
    mode: Mode,
    mustAdvance: boolean,
  ): Captures | undefined {
    const whole = textOf(input);
    const text = end === whole.length ? whole : whole.slice(0, end);
    const found = pattern.find(text, start, mode);
    if (!mustAdvance || found === undefined || found.end > start) return found;
    // A RegExp cannot be told to pass over an empty match, so our matcher looks for a longer one at the same place.
    const longer = this.interpret(input, start, end, "match", true);
    return longer ?? (mode === "search" && start < end ? pattern.find(text, start + 1, mode) : undefined);
  }
}
