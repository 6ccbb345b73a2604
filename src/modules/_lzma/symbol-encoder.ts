import { ByteWriter } from "../../codecs/index.ts";
import * as format from "./model.ts";

const WORD = 2 ** 32;

/** Writes LZMA's symbols through a range coder. */
export class SymbolEncoder {
  /** The bytes of output so far, those held back for a carry included. */
  size = 1;
  private output = new ByteWriter(0);
  private low = 0;
  private range = -1;
  /** Held back, since a carry could still change them: one byte, then a run of 0xff. */
  private heldByte = 0;
  private heldRun = 0;

  constructor(readonly model: format.Model) {}

  takeBytes(): Uint8Array {
    const bytes = this.output.finish();
    this.output = new ByteWriter(0);
    return bytes;
  }

  finish(): Uint8Array {
    for (let i = 0; i < 5; i++) this.shift();
    return this.takeBytes();
  }

  literal(window: Uint8Array, position: number): void {
    const { model } = this;
    this.bit(format.IS_MATCH + model.state * 16 + (position & model.positionMask), 0);
    const context = model.literalContext(window, position);
    let agrees = model.followsMatch;
    const expected = agrees ? window[position - model.distances[0] - 1] : 0;
    for (let shift = 7, node = 1; shift >= 0; shift--) {
      const bit = (window[position] >> shift) & 1;
      const expectedBit = (expected >> shift) & 1;
      this.bit(context + (agrees ? (1 + expectedBit) << 8 : 0) + node, bit);
      node = node * 2 + bit;
      agrees &&= bit === expectedBit;
    }
    model.noteLiteral();
  }

  match(position: number, length: number, distance: number): void {
    const { model } = this;
    const phase = position & model.positionMask;
    this.bit(format.IS_MATCH + model.state * 16 + phase, 1);
    this.bit(format.IS_REPEAT + model.state, 0);
    this.length(format.MATCH_LENGTHS, phase, length);
    this.distance(length, distance);
    model.noteMatch(distance);
  }

  /** A match at one of the four latest distances. */
  repeat(position: number, length: number, rank: number): void {
    const { state, positionMask } = this.model;
    const phase = position & positionMask;
    this.bit(format.IS_MATCH + state * 16 + phase, 1);
    this.bit(format.IS_REPEAT + state, 1);
    this.bit(format.IS_OLDER_THAN_0 + state, rank > 0 ? 1 : 0);
    if (rank === 0) this.bit(format.IS_LONG_REPEAT + state * 16 + phase, 1);
    else this.bit(format.IS_OLDER_THAN_1 + state, rank > 1 ? 1 : 0);
    if (rank > 1) this.bit(format.IS_OLDER_THAN_2 + state, rank - 2);
    this.length(format.REPEAT_LENGTHS, phase, length);
    this.model.noteRepeat(rank);
  }

  private length(group: number, phase: number, length: number): void {
    const excess = length - format.MIN_MATCH;
    this.bit(group, excess < 8 ? 0 : 1);
    if (excess >= 8) this.bit(group + 1, excess < 16 ? 0 : 1);
    if (excess < 16)
      this.tree(group + (excess < 8 ? format.SHORT_LENGTHS : format.MEDIUM_LENGTHS) + phase * 8, 3, excess & 7);
    else this.tree(group + format.LONG_LENGTHS, 8, excess - 16);
  }

  private distance(length: number, distance: number): void {
    const lowBits = 30 - Math.clz32(distance);
    const slot = lowBits < 1 ? distance : 2 * (lowBits + 1) + ((distance >>> lowBits) & 1);
    this.tree(format.slotContext(length), 6, slot);
    if (slot < 4) return;
    if (slot < format.FIRST_DIRECT_SLOT) {
      this.reversedTree(format.NEAR_DISTANCES + ((distance >> lowBits) << lowBits) - slot, lowBits, distance);
      return;
    }
    for (let shift = lowBits - 1; shift >= format.ALIGN_BITS; shift--) {
      this.range >>>= 1;
      if ((distance >>> shift) & 1) this.low += this.range;
      this.normalize();
    }
    this.reversedTree(format.ALIGNMENT, format.ALIGN_BITS, distance);
  }

  private tree(root: number, depth: number, value: number): void {
    for (let shift = depth - 1, node = 1; shift >= 0; shift--) {
      const bit = (value >> shift) & 1;
      this.bit(root + node, bit);
      node = node * 2 + bit;
    }
  }

  private reversedTree(root: number, depth: number, value: number): void {
    for (let shift = 0, node = 1; shift < depth; shift++) {
      const bit = (value >> shift) & 1;
      this.bit(root + node, bit);
      node = node * 2 + bit;
    }
  }

  private bit(index: number, bit: number): void {
    const { probabilities } = this.model;
    const probability = probabilities[index];
    const bound = Math.imul(this.range >>> format.PROBABILITY_BITS, probability);
    if (bit === 0) {
      this.range = bound;
      probabilities[index] = probability + ((format.CERTAINTY - probability) >> format.ADAPTATION_SHIFT);
    } else {
      this.low += bound >>> 0;
      this.range = (this.range - bound) | 0;
      probabilities[index] = probability - (probability >> format.ADAPTATION_SHIFT);
    }
    this.normalize();
  }

  private normalize(): void {
    if (this.range >>> 24 !== 0) return;
    this.range <<= 8;
    this.shift();
  }

  private shift(): void {
    const carry = this.low >= WORD ? 1 : 0;
    const top = this.low >>> 24;
    if (top === 0xff && carry === 0) {
      this.heldRun++;
    } else {
      this.output.write(this.heldByte + carry);
      for (; this.heldRun > 0; this.heldRun--) this.output.write(0xff + carry);
      this.heldByte = top;
    }
    this.low = (this.low << 8) >>> 0;
    this.size++;
  }
}
