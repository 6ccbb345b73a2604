import { HASHED_BYTES, HashChains, Window } from "../shared/matches.ts";
import { MAX_MATCH, MIN_MATCH } from "./model.ts";
import type { SymbolEncoder } from "./symbol-encoder.ts";

/** With this much input in hand, a choice does not depend on how the input was cut into calls. */
const LOOKAHEAD = 2 * MAX_MATCH;
/** Enough for LZMA2 to store a chunk that would not shrink. */
const MIN_HISTORY = 1 << 17;

/** Chooses symbols: the longest match along a hash chain, unless the next position or a recent distance does better. */
export class MatchFinder {
  readonly window: Window;
  position = 0;
  private readonly chains: HashChains;

  constructor(dictionarySize: number, depth: number) {
    this.window = new Window(Math.max(dictionarySize, MIN_HISTORY) + 2 * LOOKAHEAD);
    this.chains = new HashChains(this.window, dictionarySize, MAX_MATCH, depth);
  }

  append(data: Uint8Array): void {
    this.position -= this.chains.append(data);
  }

  canAdvance(isFinal: boolean): boolean {
    return this.position + (isFinal ? 0 : LOOKAHEAD) < this.window.end;
  }

  /** Writes one symbol, and returns the number of bytes that it covers. */
  advance(encoder: SymbolEncoder): number {
    const length = this.writeSymbol(encoder, this.position);
    this.position += length;
    return length;
  }

  private writeSymbol(encoder: SymbolEncoder, position: number): number {
    this.chains.search(position);
    const { bestLength } = this.chains;
    // The format stores a distance less one.
    const bestDistance = this.chains.bestDistance - 1;
    let repeatLength = 0;
    let repeatRank = 0;
    for (let rank = 0; rank < 4; rank++) {
      const source = position - encoder.model.distances[rank] - 1;
      const length = source < 0 ? 0 : this.chains.commonLength(source, position);
      if (length > repeatLength) {
        repeatLength = length;
        repeatRank = rank;
      }
    }
    if (repeatLength >= MIN_MATCH && repeatLength + (bestDistance > 512 ? 2 : 1) >= bestLength) {
      encoder.repeat(position, repeatLength, repeatRank);
      return repeatLength;
    }
    if (bestLength >= HASHED_BYTES) {
      this.chains.search(position + 1);
      if (this.chains.bestLength <= bestLength) {
        encoder.match(position, bestLength, bestDistance);
        return bestLength;
      }
    }
    encoder.literal(this.window.bytes, position);
    return 1;
  }
}
