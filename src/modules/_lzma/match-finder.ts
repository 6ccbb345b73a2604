import { MAX_MATCH, MIN_MATCH, Window } from "./model.ts";
import type { SymbolEncoder } from "./symbol-encoder.ts";

const HASHED_BYTES = 4;
const HASH_BITS = 17;
/** With this much input in hand, a choice does not depend on how the input was cut into calls. */
const LOOKAHEAD = 2 * MAX_MATCH;
/** Enough for LZMA2 to store a chunk that would not shrink. */
const MIN_HISTORY = 1 << 17;

/** Chooses symbols: the longest match along a hash chain, unless the next position or a recent distance does better. */
export class MatchFinder {
  readonly window: Window;
  position = 0;
  /** The latest position with each hash, plus one; and for each position, the step back to the one before. */
  private readonly heads = new Int32Array(1 << HASH_BITS);
  private steps = new Int32Array(0);
  private indexed = 0;
  /** The result of the last search, which was at `searched`. */
  private searched = -1;
  private bestLength = 0;
  private bestDistance = 0;

  constructor(
    private readonly dictionarySize: number,
    private readonly depth: number,
  ) {
    this.window = new Window(Math.max(dictionarySize, MIN_HISTORY) + 2 * LOOKAHEAD);
  }

  append(data: Uint8Array): void {
    const shift = this.window.append(data);
    if (shift > 0) {
      this.steps.copyWithin(0, shift);
      for (let i = 0; i < this.heads.length; i++) this.heads[i] = Math.max(this.heads[i] - shift, 0);
      this.position -= shift;
      this.indexed -= shift;
      this.searched -= shift;
    }
    if (this.steps.length < this.window.bytes.length) {
      const larger = new Int32Array(this.window.bytes.length);
      larger.set(this.steps);
      this.steps = larger;
    }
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
    this.search(position);
    const { bestLength, bestDistance } = this;
    let repeatLength = 0;
    let repeatRank = 0;
    for (let rank = 0; rank < 4; rank++) {
      const source = position - encoder.model.distances[rank] - 1;
      const length = source < 0 ? 0 : this.commonLength(source, position);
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
      this.search(position + 1);
      if (this.bestLength <= bestLength) {
        encoder.match(position, bestLength, bestDistance);
        return bestLength;
      }
    }
    encoder.literal(this.window.bytes, position);
    return 1;
  }

  private search(position: number): void {
    if (position === this.searched) return;
    this.searched = position;
    this.bestLength = 0;
    if (position + HASHED_BYTES > this.window.end) return;
    this.indexThrough(position);
    const { bytes } = this.window;
    const longest = Math.min(MAX_MATCH, this.window.end - position);
    const lowest = Math.max(position - this.dictionarySize, 0);
    for (let tries = this.depth, source = position; tries > 0 && this.bestLength < longest; tries--) {
      const step = this.steps[source];
      source -= step;
      if (step === 0 || source < lowest) break;
      if (bytes[source + this.bestLength] !== bytes[position + this.bestLength]) continue;
      const length = this.commonLength(source, position);
      if (length > this.bestLength) {
        this.bestLength = length;
        this.bestDistance = position - source - 1;
      }
    }
  }

  private indexThrough(position: number): void {
    const { bytes } = this.window;
    for (let at = this.indexed; at <= position; at++) {
      const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
      const hash = Math.imul(word, 0x9e3779b1) >>> (32 - HASH_BITS);
      this.steps[at] = this.heads[hash] === 0 ? 0 : at + 1 - this.heads[hash];
      this.heads[hash] = at + 1;
    }
    this.indexed = position + 1;
  }

  private commonLength(source: number, position: number): number {
    const { bytes, end } = this.window;
    const longest = Math.min(MAX_MATCH, end - position);
    let length = 0;
    while (length < longest && bytes[source + length] === bytes[position + length]) length++;
    return length;
  }
}
