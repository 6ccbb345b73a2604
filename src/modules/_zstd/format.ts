/** What reading and writing Zstandard (RFC 8878) have in common. */
import { type BackwardReader, highestBit } from "./bits.ts";
import { FseTable } from "./fse.ts";
import type { HuffmanCode } from "./huffman.ts";

export const FRAME_MAGIC = 0xfd2fb528;
export const MAX_BLOCK = 1 << 17;
export const MIN_WINDOW_LOG = 10;

/** How a block, or its literals, are stored. Only literals can use the last code again. */
export const Storage = { Raw: 0, Run: 1, Compressed: 2, SameCode: 3 } as const;
/** Where the table for one field of the sequences comes from. */
export const TableMode = { Predefined: 0, Single: 1, Described: 2, Repeated: 3 } as const;

/** The bits that each size takes in a header of compressed literals, by the header's format. */
export const LITERAL_SIZE_BITS = [10, 10, 14, 18];
/** A count of sequences from this one up takes three bytes. */
export const MANY_SEQUENCES = 0x7f00;

/** One of the three numbers in a sequence. It is stored as a code, and some bits to add to the code's base. */
export class Field {
  readonly bases: number[] = [];
  readonly predefined: FseTable;

  constructor(
    lowest: number,
    readonly extraBits: readonly number[],
    readonly maxLog: number,
    shares: readonly number[],
  ) {
    for (const bits of extraBits) {
      this.bases.push(lowest);
      lowest += 2 ** bits;
    }
    this.predefined = new FseTable(shares, highestBit(shares.reduce((sum, share) => sum + Math.abs(share), 0)));
  }

  read(code: number, bits: BackwardReader): number {
    return this.bases[code] + bits.read(this.extraBits[code]);
  }

  codeOf(value: number): number {
    let code = 0;
    for (let step = 32; step > 0; step >>= 1) {
      if (code + step < this.bases.length && this.bases[code + step] <= value) code += step;
    }
    return code;
  }
}

const times = (count: number, value: number): number[] => new Array(count).fill(value);
const through = (first: number, last: number): number[] => times(last - first + 1, first).map((value, i) => value + i);

export const [LITERAL_LENGTH, OFFSET, MATCH_LENGTH] = [0, 1, 2];

export const FIELDS: readonly Field[] = [
  new Field(0, [...times(16, 0), 1, 1, 1, 1, 2, 2, 3, 3, 4, ...through(6, 16)], 9, [
    ...[4, 3, ...times(11, 2), 1, 1, 1, ...times(9, 2), 3, 2, ...times(5, 1)],
    ...times(4, -1),
  ]),
  new Field(1, through(0, 31), 8, [...times(6, 1), 2, 2, 2, ...times(15, 1), ...times(5, -1)]),
  new Field(3, [...times(32, 0), 1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, ...through(7, 16)], 9, [
    ...[1, 4, 3, ...times(6, 2), ...times(37, 1)],
    ...times(7, -1),
  ]),
];

/** An offset up to this one names a recent distance; any other is a distance plus this. */
export const RECENT_DISTANCES = 3;

/** What a block inherits from the blocks before it, or from a dictionary. */
export class Context {
  constructor(
    public literalCode: HuffmanCode | undefined = undefined,
    readonly tables: (FseTable | undefined)[] = [],
    readonly distances: number[] = [1, 4, 8],
  ) {}

  copy(): Context {
    return new Context(this.literalCode, [...this.tables], [...this.distances]);
  }

  /** Returns the distance that a sequence's offset means, which becomes the most recent. */
  useOffset(offset: number, literalLength: number): number {
    const { distances } = this;
    let rank = RECENT_DISTANCES;
    let distance = offset - RECENT_DISTANCES;
    if (offset <= RECENT_DISTANCES) {
      // Straight after a match, its own distance would be pointless, so the meanings move up by one.
      rank = literalLength === 0 ? offset : offset - 1;
      distance = rank === RECENT_DISTANCES ? distances[0] - 1 : distances[rank];
    }
    if (rank >= 2) distances[2] = distances[1];
    if (rank >= 1) distances[1] = distances[0];
    distances[0] = distance;
    return distance;
  }

  offsetFor(distance: number, literalLength: number): number {
    const rank = this.distances.indexOf(distance);
    const offset = literalLength === 0 ? rank : rank + 1;
    return offset > 0 ? offset : distance + RECENT_DISTANCES;
  }
}

export interface Dictionary {
  /** Zero for plain content. */
  readonly id: number;
  readonly content: Uint8Array;
  readonly context: Context;
}

export function plainDictionary(content: Uint8Array = new Uint8Array(0)): Dictionary {
  return { id: 0, content, context: new Context() };
}
