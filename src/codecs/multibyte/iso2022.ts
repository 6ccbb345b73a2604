/**
 * ISO 2022: escape sequences load character sets into the registers G0, G1 and G2, and the bytes between them are
 * read in G0, in G1 after a shift-out, or in G2 for one character after "ESC N".
 *
 * A set is known by the final byte of its escape sequence, plus 0x80 if it has two bytes to a character. The state
 * holds the registers in its first three bytes and flags in its fifth, as Python's `getstate()` shows them.
 */

import type { TextWriter } from "../decoding.ts";
import type { ByteWriter } from "../encoding.ts";
import { stringFromUnits } from "../text.ts";
import { Mapping } from "./mapping.ts";
import { NEEDS_MORE, Scheme, type Shift } from "./scheme.ts";

const ESCAPE = 0x1b;
const SHIFT_OUT = 0x0e;
const SHIFT_IN = 0x0f;
const LINE_FEED = 0x0a;
const LONGEST_ESCAPE = 16;

const DOUBLE_BYTE = 0x80;
const ASCII = 0x42;
const LATIN_1 = 0x41;
const JIS_X_0208 = 0x42 | DOUBLE_BYTE;

const [G0, G1, G2, FLAGS] = [0, 1, 2, 4];
const SHIFTED = 1;
/** An escape sequence that is not ours is being copied to the output. */
const COPYING_ESCAPE = 2;

function field(shift: Shift, index: number): number {
  return Math.floor(shift.state / 256 ** index) % 256;
}

function setField(shift: Shift, index: number, value: number): void {
  shift.state += (value - field(shift, index)) * 256 ** index;
}

function hasFlag(shift: Shift, flag: number): boolean {
  return (field(shift, FLAGS) & flag) !== 0;
}

function setFlag(shift: Shift, flag: number, on: boolean): void {
  setField(shift, FLAGS, on ? field(shift, FLAGS) | flag : field(shift, FLAGS) & ~flag);
}

function endsEscape(byte: number): boolean {
  return byte >= 0x40 && byte <= 0x5a;
}

/** By what stands between ESC and the final byte: the register that it loads, and whether with a double-byte set. */
const DESIGNATORS: Readonly<Record<string, readonly [register: number, width: number] | undefined>> = {
  "(": [G0, 0],
  ")": [G1, 0],
  ".": [G2, 0],
  $: [G0, DOUBLE_BYTE],
  "$(": [G0, DOUBLE_BYTE],
  "$)": [G1, DOUBLE_BYTE],
};

export class Iso2022Scheme extends Scheme {
  override readonly initialEncoderState = ASCII * 0x0101;
  override readonly initialDecoderState = ASCII * 0x010101;
  /** Its header marks the sets that this variant knows; a sequence is a set, then 16 bits for the character. */
  private readonly mapping = new Mapping(this.name);
  /** The Korean variant shifts to G1; the Japanese ones load each set into G0. */
  private readonly shifts = this.name === "iso2022_kr";
  private readonly usesG2 = this.name === "iso2022_jp_2";

  protected decodeStep(bytes: Uint8Array, position: number, output: TextWriter, shift: Shift): number {
    const byte = bytes[position];
    if (hasFlag(shift, COPYING_ESCAPE)) {
      setFlag(shift, COPYING_ESCAPE, !endsEscape(byte));
      output.write(byte);
      return 1;
    }
    if (byte === ESCAPE) return this.decodeEscape(bytes, position, output, shift);
    if (byte >= 0x80) return -1;
    if (this.shifts && (byte === SHIFT_OUT || byte === SHIFT_IN)) {
      setFlag(shift, SHIFTED, byte === SHIFT_OUT);
      return 1;
    }
    if (byte === LINE_FEED) setFlag(shift, SHIFTED, false);
    const set = field(shift, hasFlag(shift, SHIFTED) ? G1 : G0);
    if (byte < 0x20 || set === ASCII) {
      output.write(byte);
      return 1;
    }
    if ((set & DOUBLE_BYTE) === 0)
      return !this.isG2Set(set) && this.mapping.decode((set << 16) | byte, output) ? 1 : -1;
    if (position + 2 > bytes.length) return NEEDS_MORE;
    return this.mapping.decode((set << 16) | (byte << 8) | bytes[position + 1], output) ? 2 : -2;
  }

  private isG2Set(set: number): boolean {
    return set === LATIN_1 || set === 0x46;
  }

  private decodeEscape(bytes: Uint8Array, position: number, output: TextWriter, shift: Shift): number {
    if (position + 2 > bytes.length) return NEEDS_MORE;
    const next = String.fromCharCode(bytes[position + 1]);
    if ("()$.&".includes(next)) return this.designate(bytes, position, shift);
    if (next === "N" && this.usesG2) {
      if (position + 3 > bytes.length) return NEEDS_MORE;
      return this.decodeInG2(field(shift, G2), bytes[position + 2], output) ? 3 : -3;
    }
    output.write(ESCAPE);
    setFlag(shift, COPYING_ESCAPE, true);
    return 1;
  }

  private decodeInG2(set: number, byte: number, output: TextWriter): boolean {
    // The sets of G2 are the upper halves of ISO 8859 pages, so the high bit is inverted.
    const code = set === ASCII ? byte : byte ^ 0x80;
    const isOwnCode = set === LATIN_1 ? code >= 0x80 : code < (set === ASCII ? 0x80 : 0xa0);
    if (!isOwnCode) return this.isG2Set(set) && this.mapping.decode((set << 16) | byte, output);
    output.write(code);
    return true;
  }

  private designate(bytes: Uint8Array, start: number, shift: Shift): number {
    let last = start + 1;
    for (; last < start + LONGEST_ESCAPE; last++) {
      if (last >= bytes.length) return NEEDS_MORE;
      if (endsEscape(bytes[last])) break;
      // "ESC & @" announces the 1990 revision of JIS X 0208, whose own escape sequence follows.
      if (!this.shifts && bytes[last] === 0x26 && bytes[last + 1] === 0x40) last += 2;
    }
    if (last >= start + LONGEST_ESCAPE) return -1;
    const length = last + 1 - start;
    const middle = stringFromUnits(bytes, start + 1, last);
    const isRevised = middle === "&@\x1b$" && bytes[last] === ASCII;
    const designator = DESIGNATORS[isRevised ? "$" : middle];
    if (designator === undefined || (designator[0] === G2 && !this.usesG2)) return -length;
    const set = bytes[last] | designator[1];
    if (this.mapping.header[set] === 0) return -length;
    setField(shift, designator[0], set);
    return length;
  }

  protected encodeStep(
    codePoints: Uint32Array,
    position: number,
    final: boolean,
    output: ByteWriter,
    shift: Shift,
  ): number {
    if (codePoints[position] < 0x80) {
      this.endShift(output, shift);
      output.write(codePoints[position]);
      return 1;
    }
    const match = this.mapping.encode(codePoints, position, final);
    if (match === undefined) return -1;
    if (match === "more") return NEEDS_MORE;
    const set = match.sequence >> 16;
    this.load(this.shifts ? G1 : G0, set, output, shift);
    if (this.shifts && !hasFlag(shift, SHIFTED)) output.write(SHIFT_OUT);
    setFlag(shift, SHIFTED, this.shifts);
    if ((set & DOUBLE_BYTE) !== 0) output.write(match.sequence >> 8);
    output.write(match.sequence);
    return match.length;
  }

  private load(register: number, set: number, output: ByteWriter, shift: Shift): void {
    if (field(shift, register) === set) return;
    output.writeLatin1((set & DOUBLE_BYTE) === 0 ? "\x1b" : "\x1b$");
    if (set !== JIS_X_0208) output.writeLatin1(register === G0 ? "(" : ")");
    output.write(set & ~DOUBLE_BYTE);
    setField(shift, register, set);
  }

  override endShift(output: ByteWriter, shift: Shift): void {
    if (hasFlag(shift, SHIFTED)) output.write(SHIFT_IN);
    setFlag(shift, SHIFTED, false);
    this.load(G0, ASCII, output, shift);
  }

  override resetDecoder(shift: Shift): void {
    setField(shift, G0, ASCII);
    setFlag(shift, SHIFTED, false);
  }
}
