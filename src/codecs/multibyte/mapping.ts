import { loadData } from "../../host/assets.ts";
import type { TextWriter } from "../decoding.ts";
import { MAX_CODE_POINT } from "../text.ts";

const HEADER_LENGTH = 256;

export interface Match {
  readonly sequence: number;
  /** How many code points it stands for. */
  readonly length: number;
}

/**
 * The map between byte sequences, read as big-endian numbers, and codes. A code is a code point, or two that share
 * one sequence, in 16 bits each.
 *
 * The file is made of 32-bit words: a header with a word for each byte value, the sizes of three sections, and their
 * (sequence, code) pairs. The sections hold what maps both ways, what only decodes, and what only encodes.
 */
export class Mapping {
  readonly header: Uint32Array;
  private readonly words: Uint32Array;
  private codes: Map<number, number> | undefined;
  private sequences: Map<number, number> | undefined;
  private readonly pairStarters = new Set<number>();

  constructor(name: string) {
    const bytes = loadData(`codec-${name}`);
    this.words = new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
    this.header = this.words.subarray(0, HEADER_LENGTH);
  }

  /** Writes what `sequence` stands for, and says whether there is any such thing. */
  decode(sequence: number, output: TextWriter): boolean {
    this.codes ??= this.indexCodes();
    const code = this.codes.get(sequence | 0);
    if (code === undefined) return false;
    if (code > MAX_CODE_POINT) output.write(code >> 16);
    output.write(code > MAX_CODE_POINT ? code & 0xffff : code);
    return true;
  }

  /** The longest match at `position`; "more" when that depends on a character yet to come. */
  encode(codePoints: Uint32Array, position: number, final: boolean): Match | "more" | undefined {
    this.sequences ??= this.indexSequences();
    const code = codePoints[position];
    if (this.pairStarters.has(code)) {
      const isLast = position + 1 === codePoints.length;
      if (isLast && !final) return "more";
      const next = isLast ? 0 : codePoints[position + 1];
      const sequence = next > 0xffff ? undefined : this.sequences.get((code << 16) | next);
      if (sequence !== undefined) return { sequence, length: 2 };
    }
    const sequence = this.sequences.get(code);
    return sequence === undefined ? undefined : { sequence, length: 1 };
  }

  private indexCodes(): Map<number, number> {
    const codes = new Map<number, number>();
    this.visitSections([0, 1], (sequence, code) => codes.set(sequence | 0, code));
    return codes;
  }

  private indexSequences(): Map<number, number> {
    const sequences = new Map<number, number>();
    this.visitSections([0, 2], (sequence, code) => {
      sequences.set(code, sequence);
      if (code > MAX_CODE_POINT) this.pairStarters.add(code >> 16);
    });
    return sequences;
  }

  private visitSections(wanted: readonly number[], visit: (sequence: number, code: number) => void): void {
    const { words } = this;
    let start = HEADER_LENGTH + 3;
    for (let section = 0; section < 3; section++) {
      const end = start + 2 * words[HEADER_LENGTH + section];
      if (wanted.includes(section))
        for (let index = start; index < end; index += 2) visit(words[index], words[index + 1]);
      start = end;
    }
  }
}
