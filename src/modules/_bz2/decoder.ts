/** Decompression. Each generator yields when it needs more input, and `blocks` also yields each block's bytes. */
import { ByteWriter } from "../../codecs/index.ts";
import { type Decode, decodeThrough, type Pieces, type Reading, Source } from "../shared/decompressors.ts";
import {
  BLOCK_MARK,
  BYTES_PER_LEVEL,
  canonicalOrder,
  combineCrc,
  continueCrc,
  END_MARK,
  GROUP_SIZE,
  LAST_RUN_SYMBOL,
  MAX_CODE_LENGTH,
  moveToFront,
  RUN_THRESHOLD,
  SIGNATURE,
} from "./format.ts";

export class InvalidStream extends Error {}

function check(condition: boolean): void {
  if (!condition) throw new InvalidStream();
}

class BitReader extends Source {
  private bits = 0;
  held = 0;

  /** Whether `count` bits, at most 24, can be had. It takes no more bytes than those need. */
  has(count: number): boolean {
    while (this.held < count) {
      if (this.at === this.input.length) return false;
      this.bits = (this.bits << 8) | this.input[this.at++];
      this.held += 8;
    }
    return true;
  }

  /** Zeros stand in for bits that have not come yet. */
  peek(count: number): number {
    return (
      (this.held < count ? this.bits << (count - this.held) : this.bits >>> (this.held - count)) & ((1 << count) - 1)
    );
  }

  skip(count: number): void {
    this.held -= count;
  }

  *read(count: number): Reading<number> {
    while (!this.has(count)) yield;
    const value = this.peek(count);
    this.skip(count);
    return value;
  }

  *readCrc(): Reading<number> {
    return ((yield* this.read(16)) << 16) | (yield* this.read(16));
  }
}

class HuffmanDecoder {
  /** For each length: the first code beyond it, left-aligned, and what turns a code into an index of `symbols`. */
  private readonly limits = new Int32Array(MAX_CODE_LENGTH + 1);
  private readonly offsets = new Int32Array(MAX_CODE_LENGTH + 1);
  private readonly symbols: Uint16Array;

  constructor(lengths: Uint8Array) {
    this.symbols = Uint16Array.from(canonicalOrder(lengths));
    for (let length = 1, code = 0, index = 0; length <= MAX_CODE_LENGTH; length++, code *= 2) {
      this.offsets[length] = index - code;
      for (; index < lengths.length && lengths[this.symbols[index]] === length; index++) code++;
      this.limits[length] = code << (MAX_CODE_LENGTH - length);
    }
  }

  /** Gives -1 if the input ends within the code. Reading ahead is safe, since the stream's trailer is still to come. */
  decode(reader: BitReader): number {
    reader.has(MAX_CODE_LENGTH);
    const bits = reader.peek(MAX_CODE_LENGTH);
    let length = 1;
    while (bits >= this.limits[length]) check(++length <= MAX_CODE_LENGTH);
    if (length > reader.held) return -1;
    reader.skip(length);
    return this.symbols[this.offsets[length] + (bits >> (MAX_CODE_LENGTH - length))];
  }
}

function* readUsedBytes(reader: BitReader): Reading<Uint8Array> {
  const used: number[] = [];
  const rows = yield* reader.read(16);
  for (let row = 0; row < 16; row++) {
    const columns = rows & (0x8000 >> row) ? yield* reader.read(16) : 0;
    for (let column = 0; column < 16; column++) {
      if (columns & (0x8000 >> column)) used.push(row * 16 + column);
    }
  }
  check(used.length > 0);
  return Uint8Array.from(used);
}

function* readCode(reader: BitReader, symbolCount: number): Reading<HuffmanDecoder> {
  const lengths = new Uint8Array(symbolCount);
  let length = yield* reader.read(5);
  for (let symbol = 0; symbol < symbolCount; ) {
    check(length >= 1 && length <= MAX_CODE_LENGTH);
    if (yield* reader.read(1)) length += (yield* reader.read(1)) ? -1 : 1;
    else lengths[symbol++] = length;
  }
  return new HuffmanDecoder(lengths);
}

/** The code of each group of symbols. */
function* readCodes(reader: BitReader, symbolCount: number): Reading<HuffmanDecoder[]> {
  const codeCount = yield* reader.read(3);
  const selectors = new Uint8Array(yield* reader.read(15));
  check(codeCount >= 2 && codeCount <= 6 && selectors.length > 0);
  const recent = Uint8Array.of(0, 1, 2, 3, 4, 5);
  for (let group = 0; group < selectors.length; group++) {
    let rank = 0;
    while (yield* reader.read(1)) check(++rank < codeCount);
    selectors[group] = moveToFront(recent, rank);
  }
  const codes: HuffmanDecoder[] = [];
  while (codes.length < codeCount) codes.push(yield* readCode(reader, symbolCount));
  return Array.from(selectors, (selector) => codes[selector]);
}

/** Undoes the Huffman and move-to-front coding of one block. */
class SymbolReader {
  size = 0;
  private count = 0;
  private runDigit = 1;

  constructor(
    private readonly recent: Uint8Array,
    private readonly codes: readonly HuffmanDecoder[],
    private readonly block: Uint8Array,
  ) {}

  /** Returns whether the block has ended. */
  readAvailable(reader: BitReader): boolean {
    const { recent, block } = this;
    for (; ; this.count++) {
      const group = (this.count / GROUP_SIZE) | 0;
      check(group < this.codes.length);
      const symbol = this.codes[group].decode(reader);
      if (symbol < 0 || symbol > recent.length) return symbol >= 0;
      const isRun = symbol <= LAST_RUN_SYMBOL;
      const end = this.size + (isRun ? this.runDigit * (symbol + 1) : 1);
      check(end <= block.length);
      const byte = isRun ? recent[0] : moveToFront(recent, symbol - 1);
      while (this.size < end) block[this.size++] = byte;
      this.runDigit = isRun ? this.runDigit * 2 : 1;
    }
  }
}

/** Undoes the Burrows-Wheeler transform, and then the shortening of runs. */
function restore(lastColumn: Uint8Array, origin: number): Uint8Array {
  const size = lastColumn.length;
  const starts = new Int32Array(257);
  for (let i = 0; i < size; i++) starts[lastColumn[i] + 1]++;
  for (let byte = 1; byte < 256; byte++) starts[byte] += starts[byte - 1];
  // A row's successor and first byte share a word, which halves the cache misses of the walk.
  const links = new Int32Array(size);
  for (let i = 0; i < size; i++) links[starts[lastColumn[i]]++] = (i << 8) | lastColumn[i];
  const output = new ByteWriter(size);
  for (let i = 0, row = origin, previous = -1, run = 0; i < size; i++, row = links[row] >> 8) {
    const byte = links[row] & 0xff;
    if (run === RUN_THRESHOLD) {
      for (let repeat = 0; repeat < byte; repeat++) output.write(previous);
      run = 0;
    } else {
      run = byte === previous ? run + 1 : 1;
      previous = byte;
      output.write(byte);
    }
  }
  return output.finish();
}

function* readBlock(reader: BitReader, scratch: Uint8Array): Reading<Uint8Array> {
  // Randomised blocks, which no release since 1999 writes, are refused.
  check((yield* reader.read(1)) === 0);
  const origin = yield* reader.read(24);
  const used = yield* readUsedBytes(reader);
  const symbols = new SymbolReader(used, yield* readCodes(reader, used.length + 2), scratch);
  while (!symbols.readAvailable(reader)) yield;
  check(origin < symbols.size);
  return restore(scratch.subarray(0, symbols.size), origin);
}

function* blocks(reader: BitReader): Pieces {
  for (let shift = 16; shift >= 0; shift -= 8) check((yield* reader.read(8)) === ((SIGNATURE >> shift) & 0xff));
  const level = (yield* reader.read(8)) - 0x30;
  check(level >= 1 && level <= 9);
  const scratch = new Uint8Array(level * BYTES_PER_LEVEL);
  for (let streamCrc = 0; ; ) {
    const half = yield* reader.read(24);
    const mark = half === END_MARK[0] ? END_MARK : BLOCK_MARK;
    check(half === mark[0] && (yield* reader.read(24)) === mark[1]);
    const crc = yield* reader.readCrc();
    if (mark === END_MARK) return check(crc === streamCrc);
    const block = yield* readBlock(reader, scratch);
    check(continueCrc(0, block) === crc);
    streamCrc = combineCrc(streamCrc, crc);
    yield block;
  }
}

/** The result throws `InvalidStream`. */
export function createDecoder(): Decode {
  const reader = new BitReader();
  return decodeThrough(reader, blocks(reader));
}
