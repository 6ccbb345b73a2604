import { ByteWriter } from "../../codecs/index.ts";
import { chooseCodes } from "./code-choice.ts";
import {
  BLOCK_MARK,
  BYTES_PER_LEVEL,
  canonicalOrder,
  combineCrc,
  continueCrc,
  END_MARK,
  GROUP_SIZE,
  moveToFront,
  RUN_THRESHOLD,
  SIGNATURE,
} from "./format.ts";
import { sortRotations } from "./rotations.ts";

const LONGEST_RUN = 255;
/** Other decoders expect a block to stop this far short of its nominal size. */
const BLOCK_MARGIN = 19;

class BitWriter {
  private output = new ByteWriter(0);
  private bits = 0;
  private held = 0;

  /** At most 24 bits. */
  write(value: number, count: number): void {
    this.bits = (this.bits << count) | value;
    for (this.held += count; this.held >= 8; this.held -= 8) this.output.write(this.bits >>> (this.held - 8));
  }

  writeMark(mark: readonly [number, number], crc: number): void {
    this.write(mark[0], 24);
    this.write(mark[1], 24);
    this.write(crc >>> 16, 16);
    this.write(crc & 0xffff, 16);
  }

  padToByte(): void {
    this.write(0, -this.held & 7);
  }

  takeBytes(): Uint8Array {
    const bytes = this.output.finish();
    this.output = new ByteWriter(0);
    return bytes;
  }
}

/** The move-to-front ranks of the last column of the sorted rotations, then the symbol that ends a block. */
function toSymbols(block: Uint8Array, order: Int32Array, used: Uint8Array): Uint16Array {
  const recent = used.slice();
  const symbols = new Uint16Array(block.length + 1);
  let count = 0;
  let run = 0;
  for (let i = 0; i <= block.length; i++) {
    const byte = i < block.length ? block[(order[i] || block.length) - 1] : -1;
    if (byte === recent[0]) {
      run++;
      continue;
    }
    for (; run > 0; run = (run - 1) >> 1) symbols[count++] = (run - 1) & 1;
    let rank = 1;
    while (rank < recent.length && recent[rank] !== byte) rank++;
    if (byte >= 0) moveToFront(recent, rank);
    symbols[count++] = rank + 1;
  }
  return symbols.subarray(0, count);
}

/** Returns the bytes that occur. */
function writeUsedBytes(writer: BitWriter, block: Uint8Array): Uint8Array {
  const rows = new Uint16Array(16);
  for (const byte of block) rows[byte >> 4] |= 0x8000 >> (byte & 15);
  for (const row of rows) writer.write(row === 0 ? 0 : 1, 1);
  for (const row of rows) if (row !== 0) writer.write(row, 16);
  return new Uint8Array(256).map((_, byte) => byte).filter((byte) => rows[byte >> 4] & (0x8000 >> (byte & 15)));
}

/** Returns each symbol's bits. */
function writeCode(writer: BitWriter, lengths: Uint8Array): Int32Array {
  let current = lengths[0];
  writer.write(current, 5);
  for (const length of lengths) {
    for (; current < length; current++) writer.write(0b10, 2);
    for (; current > length; current--) writer.write(0b11, 2);
    writer.write(0, 1);
  }
  const patterns = new Int32Array(lengths.length);
  let pattern = 0;
  let previousLength = 0;
  for (const symbol of canonicalOrder(lengths)) {
    pattern <<= lengths[symbol] - previousLength;
    previousLength = lengths[symbol];
    patterns[symbol] = pattern++;
  }
  return patterns;
}

function writeBlock(writer: BitWriter, block: Uint8Array): void {
  const order = sortRotations(block);
  writer.write(0, 1);
  writer.write(order.indexOf(0), 24);
  const used = writeUsedBytes(writer, block);
  const symbols = toSymbols(block, order, used);
  const { codes, selectors } = chooseCodes(symbols, used.length + 2);
  writer.write(codes.length, 3);
  writer.write(selectors.length, 15);
  const recent = Uint8Array.of(0, 1, 2, 3, 4, 5);
  for (const selector of selectors) {
    const rank = recent.indexOf(selector);
    moveToFront(recent, rank);
    writer.write((2 << rank) - 2, rank + 1);
  }
  const patterns = codes.map((lengths) => writeCode(writer, lengths));
  for (let i = 0; i < symbols.length; i++) {
    const code = selectors[(i / GROUP_SIZE) | 0];
    writer.write(patterns[code][symbols[i]], codes[code][symbols[i]]);
  }
}

export class Encoder {
  private readonly writer = new BitWriter();
  /** The current block, with its runs already shortened. */
  private readonly block: Uint8Array;
  private size = 0;
  private runByte = -1;
  private runLength = 0;
  private blockCrc = 0;
  private streamCrc = 0;

  constructor(level: number) {
    this.block = new Uint8Array(level * BYTES_PER_LEVEL);
    this.writer.write(SIGNATURE, 24);
    this.writer.write(0x30 + level, 8);
  }

  /** Returns the output of the blocks that this data completes. */
  encode(data: Uint8Array): Uint8Array {
    let hasOutput = false;
    for (let at = 0; at < data.length; ) {
      const start = at;
      const limit = this.block.length - BLOCK_MARGIN;
      while (at < data.length && this.size < limit) this.add(data[at++]);
      this.blockCrc = continueCrc(this.blockCrc, data.subarray(start, at));
      if (this.size < limit) break;
      this.endBlock();
      hasOutput = true;
    }
    return hasOutput ? this.writer.takeBytes() : new Uint8Array(0);
  }

  finish(): Uint8Array {
    if (this.size > 0) this.endBlock();
    this.writer.writeMark(END_MARK, this.streamCrc);
    this.writer.padToByte();
    return this.writer.takeBytes();
  }

  private add(byte: number): void {
    this.runLength = byte === this.runByte && this.runLength < LONGEST_RUN ? this.runLength + 1 : 1;
    this.runByte = byte;
    if (this.runLength > RUN_THRESHOLD) this.block[this.size - 1]++;
    else this.block[this.size++] = byte;
    if (this.runLength === RUN_THRESHOLD) this.block[this.size++] = 0;
  }

  private endBlock(): void {
    this.writer.writeMark(BLOCK_MARK, this.blockCrc);
    writeBlock(this.writer, this.block.subarray(0, this.size));
    this.streamCrc = combineCrc(this.streamCrc, this.blockCrc);
    this.blockCrc = 0;
    this.size = 0;
    this.runByte = -1;
  }
}
