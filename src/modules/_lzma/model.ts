/**
 * What LZMA's encoder and decoder keep in step: the adaptive probability of each binary decision, a state that sums up
 * the last few symbols, and the four latest distances. A distance is stored less one.
 *
 * The format is written here because no library that also runs in a browser works on it piece by piece.
 */

/** Carries the message of an `LZMAError`. */
export class LzmaFault extends Error {}

export const CORRUPT = "Corrupt input data";
export const BAD_OPTIONS = "Invalid or unsupported options";
export const BAD_FORMAT = "Input format not supported by decoder";

export function check(condition: boolean, message = CORRUPT): void {
  if (!condition) throw new LzmaFault(message);
}

/** The bits of the previous byte and of the position that choose a literal's context, and of the position for others. */
export interface Properties {
  readonly lc: number;
  readonly lp: number;
  readonly pb: number;
}

export function checkProperties({ lc, lp, pb }: Properties, message: string): void {
  check(lc + lp <= 4 && pb <= 4, message);
}

export function propertiesByte({ lc, lp, pb }: Properties): number {
  return (pb * 5 + lp) * 9 + lc;
}

export function propertiesOfByte(byte: number, message: string): Properties {
  const properties = { lc: byte % 9, lp: Math.floor(byte / 9) % 5, pb: Math.floor(byte / 45) };
  checkProperties(properties, message);
  return properties;
}

export const PROBABILITY_BITS = 11;
export const CERTAINTY = 1 << PROBABILITY_BITS;
export const ADAPTATION_SHIFT = 5;
export const MIN_MATCH = 2;
export const MAX_MATCH = 273;
/** The distance that ends a stream of unknown size. */
export const END_MARKER = -1;
/** From this slot on, a distance's middle bits are written without a model. */
export const FIRST_DIRECT_SLOT = 14;
export const ALIGN_BITS = 4;

// Where each group of probabilities starts.
export const IS_MATCH = 0;
export const IS_REPEAT = IS_MATCH + 12 * 16;
export const IS_OLDER_THAN_0 = IS_REPEAT + 12;
export const IS_OLDER_THAN_1 = IS_OLDER_THAN_0 + 12;
export const IS_OLDER_THAN_2 = IS_OLDER_THAN_1 + 12;
export const IS_LONG_REPEAT = IS_OLDER_THAN_2 + 12;
export const SLOTS = IS_LONG_REPEAT + 12 * 16;
export const NEAR_DISTANCES = SLOTS + 4 * 64;
export const ALIGNMENT = NEAR_DISTANCES + 128;
export const MATCH_LENGTHS = ALIGNMENT + 16;
// Within a group of lengths: two choices, then trees for short, medium and long ones.
export const SHORT_LENGTHS = 2;
export const MEDIUM_LENGTHS = SHORT_LENGTHS + 16 * 8;
export const LONG_LENGTHS = MEDIUM_LENGTHS + 16 * 8;
export const REPEAT_LENGTHS = MATCH_LENGTHS + LONG_LENGTHS + 256;
const LITERALS = REPEAT_LENGTHS + LONG_LENGTHS + 256;

export class Model {
  readonly probabilities: Uint16Array;
  readonly distances = new Int32Array(4);
  readonly positionMask: number;
  state = 0;

  constructor(readonly properties: Properties) {
    this.probabilities = new Uint16Array(LITERALS + (0x300 << (properties.lc + properties.lp))).fill(CERTAINTY / 2);
    this.positionMask = (1 << properties.pb) - 1;
  }

  /** After a match, a literal is coded against the byte that would have continued it. */
  get followsMatch(): boolean {
    return this.state >= 7;
  }

  literalContext(window: Uint8Array, position: number): number {
    const { lc, lp } = this.properties;
    const previous = position === 0 ? 0 : window[position - 1];
    return LITERALS + 0x300 * (((position & ((1 << lp) - 1)) << lc) + (previous >> (8 - lc)));
  }

  noteLiteral(): void {
    this.state = this.state < 4 ? 0 : this.state - (this.state < 10 ? 3 : 6);
  }

  noteMatch(distance: number): void {
    this.promote(3);
    this.distances[0] = distance;
    this.state = this.followsMatch ? 10 : 7;
  }

  noteRepeat(rank: number): void {
    this.promote(rank);
    this.state = this.followsMatch ? 11 : 8;
  }

  noteRepeatedByte(): void {
    this.state = this.followsMatch ? 11 : 9;
  }

  private promote(rank: number): void {
    const { distances } = this;
    const distance = distances[rank];
    for (let i = rank; i > 0; i--) distances[i] = distances[i - 1];
    distances[0] = distance;
  }
}

export function slotContext(length: number): number {
  return SLOTS + Math.min(length - MIN_MATCH, 3) * 64;
}
