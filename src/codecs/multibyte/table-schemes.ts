/** The encodings without shift states, in which the first byte gives the length of a sequence. */

import { isSyllable, joinSyllable, splitSyllable, VOWEL_COUNT } from "../../unicode/index.ts";
import type { TextWriter } from "../decoding.ts";
import type { ByteWriter } from "../encoding.ts";
import { MAX_CODE_POINT } from "../text.ts";
import { Mapping } from "./mapping.ts";
import { NEEDS_MORE, Scheme } from "./scheme.ts";

function readSequence(bytes: Uint8Array, position: number, length: number): number {
  let sequence = 0;
  for (let index = 0; index < length; index++) sequence = (sequence << 8) | bytes[position + index];
  return sequence;
}

export class TableScheme extends Scheme {
  /** Its header gives the length of the sequence that each byte starts. */
  protected readonly mapping = new Mapping(this.name);

  protected decodeStep(bytes: Uint8Array, position: number, output: TextWriter): number {
    const length = this.mapping.header[bytes[position]];
    if (position + length > bytes.length) return NEEDS_MORE;
    return this.mapping.decode(readSequence(bytes, position, length), output) ? length : -1;
  }

  protected encodeStep(codePoints: Uint32Array, position: number, final: boolean, output: ByteWriter): number {
    const match = this.mapping.encode(codePoints, position, final);
    if (match === undefined) return -1;
    if (match === "more") return NEEDS_MORE;
    for (let shift = (31 - Math.clz32(match.sequence | 1)) & ~7; shift >= 0; shift -= 8) {
      output.write(match.sequence >>> shift);
    }
    return match.length;
  }
}

/** The four-byte sequences of GB 18030 are numbers in a mixed radix. */
const FOUR_BYTE_PLACES = [
  { zero: 0x81, radix: 126, weight: 12600 },
  { zero: 0x30, radix: 10, weight: 1260 },
  { zero: 0x81, radix: 126, weight: 10 },
  { zero: 0x30, radix: 10, weight: 1 },
];

/** The number of the sequence for U+10000; the rest of the code space follows it in order. */
const FIRST_SUPPLEMENTARY = 189000;

export class Gb18030Scheme extends TableScheme {
  protected override decodeStep(bytes: Uint8Array, position: number, output: TextWriter): number {
    const isFourBytes = bytes[position] >= 0x80 && bytes[position + 1] >= 0x30 && bytes[position + 1] <= 0x39;
    if (!isFourBytes) return super.decodeStep(bytes, position, output);
    if (position + 4 > bytes.length) return NEEDS_MORE;
    let number = 0;
    for (const [index, { zero, radix, weight }] of FOUR_BYTE_PLACES.entries()) {
      const digit = bytes[position + index] - zero;
      if (digit < 0 || digit >= radix) return -1;
      number += digit * weight;
    }
    if (number < FIRST_SUPPLEMENTARY) return this.mapping.decode(readSequence(bytes, position, 4), output) ? 4 : -1;
    const code = number - FIRST_SUPPLEMENTARY + 0x10000;
    if (code > MAX_CODE_POINT) return -1;
    output.write(code);
    return 4;
  }

  protected override encodeStep(codePoints: Uint32Array, position: number, final: boolean, output: ByteWriter): number {
    if (codePoints[position] <= 0xffff) return super.encodeStep(codePoints, position, final, output);
    const number = codePoints[position] - 0x10000 + FIRST_SUPPLEMENTARY;
    for (const { zero, radix, weight } of FOUR_BYTE_PLACES) output.write(zero + (Math.floor(number / weight) % radix));
    return 1;
  }
}

const JAMO_ROW = 0xa4;
const FILLER_CELL = 0xd4;
const FIRST_VOWEL_CELL = 0xbf;
const LEAD_CELLS = "\xa1\xa2\xa4\xa7\xa8\xa9\xb1\xb2\xb3\xb5\xb6\xb7\xb8\xb9\xba\xbb\xbc\xbd\xbe";
const TAIL_CELLS =
  "\xd4\xa1\xa2\xa3\xa4\xa5\xa6\xa7\xa9\xaa\xab\xac\xad\xae\xaf\xb0\xb1\xb2\xb4\xb5\xb6\xb7\xb8\xba\xbb\xbc\xbd\xbe";

/** KS X 1001 spells a syllable that it lacks in eight bytes: the filler, then its lead, vowel and tail. */
export class EucKrScheme extends TableScheme {
  protected override decodeStep(bytes: Uint8Array, position: number, output: TextWriter): number {
    const isSpelledOut = bytes[position] === JAMO_ROW && bytes[position + 1] === FILLER_CELL;
    if (!isSpelledOut) return super.decodeStep(bytes, position, output);
    if (position + 8 > bytes.length) return NEEDS_MORE;
    if ([2, 4, 6].some((offset) => bytes[position + offset] !== JAMO_ROW)) return -1;
    const lead = LEAD_CELLS.indexOf(String.fromCharCode(bytes[position + 3]));
    const vowel = bytes[position + 5] - FIRST_VOWEL_CELL;
    const tail = TAIL_CELLS.indexOf(String.fromCharCode(bytes[position + 7]));
    if (lead < 0 || vowel < 0 || vowel >= VOWEL_COUNT || tail < 0) return -1;
    output.write(joinSyllable(lead, vowel, tail));
    return 8;
  }

  protected override encodeStep(codePoints: Uint32Array, position: number, final: boolean, output: ByteWriter): number {
    const used = super.encodeStep(codePoints, position, final, output);
    if (used >= 0 || !isSyllable(codePoints[position])) return used;
    const [lead, vowel, tail] = splitSyllable(codePoints[position]);
    for (const cell of [
      FILLER_CELL,
      LEAD_CELLS.charCodeAt(lead),
      FIRST_VOWEL_CELL + vowel,
      TAIL_CELLS.charCodeAt(tail),
    ]) {
      output.write(JAMO_ROW);
      output.write(cell);
    }
    return 1;
  }
}
