/** Reading frames. */
import { ByteSource, type Pieces, type Reading } from "../shared/decompressors.ts";
import { Window } from "../shared/matches.ts";
import { check, numberAt } from "./bits.ts";
import { decodeBlock } from "./block-decoder.ts";
import { Checksum } from "./checksum.ts";
import { type Dictionary, FRAME_MAGIC, MAX_BLOCK, MIN_WINDOW_LOG, Storage } from "./format.ts";

/** The magic number of a frame that holds no data, without its low four bits, which are free. */
const SKIPPABLE_MAGIC = 0x184d2a5;

export interface FrameHeader {
  /** The length of a skippable frame's body. */
  readonly skipped?: number;
  readonly contentSize: bigint | undefined;
  readonly dictionaryId: number;
  readonly windowSize: number;
  readonly hasChecksum: boolean;
}

function* readNumber(source: ByteSource, size: number): Reading<number> {
  return numberAt(yield* source.read(size), 0, size);
}

/** Refuses a wrong byte as soon as it comes, so that a short piece of rubbish is not taken for a frame cut short. */
function* readIsSkippable(source: ByteSource): Reading<boolean> {
  const first = yield* source.peek();
  const isSkippable = first >> 4 === (SKIPPABLE_MAGIC & 15);
  const magic = isSkippable ? SKIPPABLE_MAGIC * 16 + (first & 15) : FRAME_MAGIC;
  for (let i = 0; i < 4; i++)
    check((yield* source.readByte()) === ((magic >>> (8 * i)) & 255), "Unknown frame descriptor");
  return isSkippable;
}

export function* readFrameHeader(source: ByteSource): Reading<FrameHeader> {
  if (yield* readIsSkippable(source)) {
    return {
      skipped: yield* readNumber(source, 4),
      contentSize: 0n,
      dictionaryId: 0,
      windowSize: 0,
      hasChecksum: false,
    };
  }
  const flags = yield* source.readByte();
  check((flags & 8) === 0, "Unsupported frame parameter");
  const isOneSegment = (flags & 32) !== 0;
  const scale = isOneSegment ? 0 : yield* source.readByte();
  const dictionaryId = yield* readNumber(source, (1 << (flags & 3)) >> 1);
  const sizeField = yield* source.read(flags >> 6 === 0 ? Number(isOneSegment) : 1 << (flags >> 6));
  const size =
    sizeField.reduceRight((sum, byte) => sum * 256n + BigInt(byte), 0n) + (sizeField.length === 2 ? 256n : 0n);
  return {
    contentSize: sizeField.length === 0 ? undefined : size,
    dictionaryId,
    windowSize: isOneSegment ? Number(size) : 2 ** (MIN_WINDOW_LOG + (scale >> 3)) * (1 + (scale & 7) / 8),
    hasChecksum: (flags & 4) !== 0,
  };
}

function* skip(source: ByteSource, size: number): Reading<void> {
  while (size > 0) {
    yield* source.peek();
    const count = Math.min(size, source.input.length - source.at);
    source.skip(count);
    size -= count;
  }
}

function* readBlockHeader(source: ByteSource): Reading<{ isLast: boolean; storage: number; size: number }> {
  const header = yield* readNumber(source, 3);
  const storage = (header >> 1) & 3;
  check(storage <= Storage.Compressed);
  return { isLast: (header & 1) === 1, storage, size: header >> 3 };
}

/** Returns the size of the frame. */
export function* skipFrame(source: ByteSource): Reading<number> {
  const { skipped, hasChecksum } = yield* readFrameHeader(source);
  for (let isOver = skipped !== undefined; !isOver; ) {
    const { isLast, storage, size } = yield* readBlockHeader(source);
    yield* skip(source, storage === Storage.Run ? 1 : size);
    isOver = isLast;
  }
  yield* skip(source, skipped ?? (hasChecksum ? 4 : 0));
  return source.total;
}

/** Runs a reader on input that is all there. */
export function readWhole<T>(input: Uint8Array, read: (source: ByteSource) => Reading<T>): T {
  const source = new ByteSource();
  source.input = input;
  const step = read(source).next();
  check(step.done === true, "Src size is incorrect");
  return step.value;
}

export function* decodeFrame(source: ByteSource, dictionary: Dictionary, maxWindowLog: number): Pieces {
  const header = yield* readFrameHeader(source);
  if (header.skipped !== undefined) return yield* skip(source, header.skipped);
  check(header.dictionaryId === 0 || header.dictionaryId === dictionary.id, "Dictionary mismatch");
  check(header.windowSize <= 2 ** maxWindowLog, "Frame requires too much memory for decoding");
  const checksum = header.hasChecksum ? new Checksum() : undefined;
  let left = Number(header.contentSize ?? Number.POSITIVE_INFINITY);
  for (const piece of decodeBlocks(source, dictionary, header.windowSize)) {
    if (piece !== undefined) {
      left -= piece.length;
      check(left >= 0);
      checksum?.update(piece);
    }
    yield piece;
  }
  check(left === 0 || header.contentSize === undefined);
  if (checksum) check((yield* readNumber(source, 4)) === checksum.digest(), "Restored data doesn't match checksum");
}

function* decodeBlocks(source: ByteSource, dictionary: Dictionary, windowSize: number): Pieces {
  const context = dictionary.context.copy();
  const window = new Window(windowSize + dictionary.content.length);
  window.append(dictionary.content);
  const maxSize = Math.min(Math.max(windowSize, 1 << MIN_WINDOW_LOG), MAX_BLOCK);
  for (;;) {
    const { isLast, storage, size } = yield* readBlockHeader(source);
    check(size <= maxSize);
    window.reserve(maxSize);
    if (storage === Storage.Raw) {
      yield* passRawBlock(source, window, size);
    } else {
      const start = window.end;
      if (storage === Storage.Run) window.append(new Uint8Array(size).fill(yield* source.readByte()));
      else decodeBlock(yield* source.read(size), context, window, maxSize);
      yield window.bytes.slice(start, window.end);
    }
    if (isLast) return;
  }
}

/** A raw block is given out as it arrives. */
function* passRawBlock(source: ByteSource, window: Window, size: number): Pieces {
  while (size > 0) {
    yield* source.peek();
    const piece = yield* source.read(Math.min(size, source.input.length - source.at));
    window.append(piece);
    size -= piece.length;
    yield piece;
  }
}
