/** Splitting data into literals and matches. */
import { HASHED_BYTES, HashChains, Window } from "../shared/matches.ts";
import { highestBit } from "./bits.ts";
import { type Context, MAX_BLOCK } from "./format.ts";

export interface Split {
  readonly literals: Uint8Array;
  /** A list for each of the `FIELDS`. */
  readonly fields: readonly number[][];
}

/** The search takes longer strides through data that gives no match, by one byte for this many. */
const STRIDE_GROWTH = 128;
/** What a match must gain to be worth putting off for, in the units of `gain`. */
const COST_OF_A_LITERAL = 4;

export class Splitter {
  private readonly chains: HashChains;
  /** The match that `gain` last found. */
  private length = 0;
  private distance = 0;

  constructor(
    history: Uint8Array,
    private readonly windowSize: number,
    private readonly level: number,
  ) {
    const depth = Math.ceil(2 ** (Math.max(level - 1, 0) / 2.5));
    this.chains = new HashChains(new Window(windowSize), windowSize, MAX_BLOCK, depth);
    this.chains.append(history);
  }

  split(block: Uint8Array, context: Context): Split {
    this.chains.append(block);
    const { bytes, end } = this.chains.window;
    const literals = new Uint8Array(block.length);
    const [literalLengths, offsets, matchLengths]: number[][] = [[], [], []];
    let literalCount = 0;
    let anchor = end - block.length;
    for (let position = anchor; position + HASHED_BYTES <= end; ) {
      let gain = this.gain(position, context);
      if (gain <= 0) {
        position += 1 + Math.floor((position - anchor) / STRIDE_GROWTH);
        continue;
      }
      let { length, distance } = this;
      while (this.level > 2) {
        const later = this.gain(position + 1, context);
        if (later <= gain + COST_OF_A_LITERAL) break;
        ({ length, distance } = this);
        gain = later;
        position++;
      }
      for (
        ;
        position > anchor && position > distance && bytes[position - 1] === bytes[position - 1 - distance];
        length++
      ) {
        position--;
      }
      const offset = context.offsetFor(distance, position - anchor);
      context.useOffset(offset, position - anchor);
      literalLengths.push(position - anchor);
      offsets.push(offset);
      matchLengths.push(length);
      while (anchor < position) literals[literalCount++] = bytes[anchor++];
      position += length;
      anchor = position;
    }
    while (anchor < end) literals[literalCount++] = bytes[anchor++];
    return { literals: literals.subarray(0, literalCount), fields: [literalLengths, offsets, matchLengths] };
  }

  /** Finds the best match at a position, and returns roughly the bits that it saves. */
  private gain(position: number, { distances }: Context): number {
    const { chains } = this;
    chains.search(position);
    this.length = chains.bestLength;
    this.distance = chains.bestDistance;
    const found = this.length < HASHED_BYTES ? 0 : 4 * this.length - highestBit(this.distance) - 2;
    const recent = distances[0];
    const recentLength =
      recent > position || recent > this.windowSize ? 0 : chains.commonLength(position - recent, position);
    if (recentLength < HASHED_BYTES || 4 * recentLength < found) return found;
    this.length = recentLength;
    this.distance = recent;
    return 4 * recentLength;
  }
}
