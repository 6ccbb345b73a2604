import type { Window } from "../shared/matches.ts";
import * as format from "./model.ts";

const SIGN = 1 << 31;

/** No symbol takes more input than this. */
const LONGEST_SYMBOL = 20;

/** Decodes LZMA's symbols into a window. The range and the code are unsigned, but held as signed 32-bit integers. */
export class SymbolDecoder {
  input: Uint8Array = new Uint8Array(0);
  at = 0;
  hasEnded = false;
  private range = -1;
  private code = 0;

  /** @param header The five bytes that start the range coder. */
  constructor(
    private readonly model: format.Model,
    private readonly window: Window,
    header: Uint8Array,
  ) {
    format.check(header[0] === 0);
    for (let i = 1; i < 5; i++) this.code = (this.code << 8) | header[i];
  }

  /** Whether the coder stands where an encoder's last bytes would leave it. */
  get isFlushed(): boolean {
    return this.code === 0;
  }

  /** Decodes up to `stop` in the window, or a match beyond. Returns false if it needs more input first. */
  decode(stop: number): boolean {
    while (this.window.end < stop && !this.hasEnded) {
      if (this.at + LONGEST_SYMBOL <= this.input.length) this.apply(this.symbol());
      else if (!this.trySymbol()) return false;
    }
    return true;
  }

  /** Near the end of the input, a symbol may turn out to be cut short, and must then leave no trace. */
  private trySymbol(): boolean {
    const { model, range, code, at } = this;
    const { state } = model;
    const probabilities = model.probabilities.slice();
    const distances = model.distances.slice();
    const length = this.symbol();
    if (this.at <= this.input.length) {
      this.apply(length);
      return true;
    }
    this.range = range;
    this.code = code;
    this.at = at;
    model.state = state;
    model.probabilities.set(probabilities);
    model.distances.set(distances);
    return false;
  }

  private apply(length: number): void {
    const { window } = this;
    if (length === 0) {
      window.end++;
      return;
    }
    const distance = this.model.distances[0];
    this.hasEnded = distance === format.END_MARKER;
    if (this.hasEnded) return;
    format.check(distance >= 0 && distance < window.end && distance < window.history);
    const { bytes } = window;
    const end = window.end + length;
    for (let i = window.end; i < end; i++) bytes[i] = bytes[i - distance - 1];
    window.end = end;
  }

  /** Returns the length of a match at the latest distance, or 0 for a literal, which it puts at the window's end. */
  private symbol(): number {
    const { model } = this;
    const { state } = model;
    const phase = this.window.end & model.positionMask;
    if (this.bit(format.IS_MATCH + state * 16 + phase) === 0) {
      this.window.bytes[this.window.end] = this.literal();
      model.noteLiteral();
      return 0;
    }
    if (this.bit(format.IS_REPEAT + state) === 0) {
      const length = this.length(format.MATCH_LENGTHS, phase);
      model.noteMatch(this.distance(length));
      return length;
    }
    if (this.bit(format.IS_OLDER_THAN_0 + state) === 1) {
      model.noteRepeat(
        this.bit(format.IS_OLDER_THAN_1 + state) === 0 ? 1 : 2 + this.bit(format.IS_OLDER_THAN_2 + state),
      );
    } else if (this.bit(format.IS_LONG_REPEAT + state * 16 + phase) === 1) {
      model.noteRepeat(0);
    } else {
      model.noteRepeatedByte();
      return 1;
    }
    return this.length(format.REPEAT_LENGTHS, phase);
  }

  private literal(): number {
    const { bytes, end } = this.window;
    const context = this.model.literalContext(bytes, end);
    let node = 1;
    if (this.model.followsMatch) {
      const expected = bytes[end - this.model.distances[0] - 1];
      for (let shift = 7; shift >= 0; shift--) {
        const expectedBit = (expected >> shift) & 1;
        const bit = this.bit(context + ((1 + expectedBit) << 8) + node);
        node = node * 2 + bit;
        if (bit !== expectedBit) break;
      }
    }
    while (node < 0x100) node = node * 2 + this.bit(context + node);
    return node & 0xff;
  }

  private length(group: number, phase: number): number {
    if (this.bit(group) === 0) return format.MIN_MATCH + this.tree(group + format.SHORT_LENGTHS + phase * 8, 3);
    if (this.bit(group + 1) === 0)
      return format.MIN_MATCH + 8 + this.tree(group + format.MEDIUM_LENGTHS + phase * 8, 3);
    return format.MIN_MATCH + 16 + this.tree(group + format.LONG_LENGTHS, 8);
  }

  private distance(length: number): number {
    const slot = this.tree(format.slotContext(length), 6);
    if (slot < 4) return slot;
    const lowBits = (slot >> 1) - 1;
    const base = (2 | (slot & 1)) << lowBits;
    if (slot < format.FIRST_DIRECT_SLOT) return base | this.reversedTree(format.NEAR_DISTANCES + base - slot, lowBits);
    const middle = this.directBits(lowBits - format.ALIGN_BITS) << format.ALIGN_BITS;
    return base | middle | this.reversedTree(format.ALIGNMENT, format.ALIGN_BITS);
  }

  private tree(root: number, depth: number): number {
    let node = 1;
    for (let i = 0; i < depth; i++) node = node * 2 + this.bit(root + node);
    return node - (1 << depth);
  }

  private reversedTree(root: number, depth: number): number {
    let value = 0;
    for (let i = 0, node = 1; i < depth; i++) {
      const bit = this.bit(root + node);
      node = node * 2 + bit;
      value |= bit << i;
    }
    return value;
  }

  private directBits(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++) {
      this.range >>>= 1;
      const bit = (this.code ^ SIGN) < (this.range ^ SIGN) ? 0 : 1;
      if (bit === 1) this.code = (this.code - this.range) | 0;
      value = (value << 1) | bit;
      this.normalize();
    }
    return value;
  }

  private bit(index: number): number {
    const { probabilities } = this.model;
    const probability = probabilities[index];
    const bound = Math.imul(this.range >>> format.PROBABILITY_BITS, probability);
    const bit = (this.code ^ SIGN) < (bound ^ SIGN) ? 0 : 1;
    if (bit === 0) {
      this.range = bound;
      probabilities[index] = probability + ((format.CERTAINTY - probability) >> format.ADAPTATION_SHIFT);
    } else {
      this.range = (this.range - bound) | 0;
      this.code = (this.code - bound) | 0;
      probabilities[index] = probability - (probability >> format.ADAPTATION_SHIFT);
    }
    this.normalize();
    return bit;
  }

  private normalize(): void {
    if (this.range >>> 24 !== 0) return;
    this.range <<= 8;
    this.code = (this.code << 8) | (this.at < this.input.length ? this.input[this.at] : 0);
    this.at++;
  }
}
