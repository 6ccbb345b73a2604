/** Writing frames. */
import { check, numberBytes } from "./bits.ts";
import { encodeBlock } from "./block-encoder.ts";
import { Checksum } from "./checksum.ts";
import { type Context, type Dictionary, FRAME_MAGIC, MAX_BLOCK, MIN_WINDOW_LOG, Storage } from "./format.ts";
import { Splitter } from "./sequences.ts";

export const Flush = { None: 0, Block: 1, Frame: 2 } as const;

export interface Settings {
  readonly level: number;
  readonly windowLog: number;
  readonly storesSize: boolean;
  readonly storesChecksum: boolean;
  readonly storesDictionaryId: boolean;
}

function frameHeader(settings: Settings, dictionaryId: number, size: number | undefined): Uint8Array[] {
  const id = settings.storesDictionaryId ? dictionaryId : 0;
  const idFormat = [1, 2 ** 8, 2 ** 16].filter((least) => id >= least).length;
  const sizeFormat = [256, 2 ** 16 + 256, 2 ** 32].filter((least) => size !== undefined && size >= least).length;
  const isOneSegment = size !== undefined && size <= 2 ** settings.windowLog;
  const flags = (sizeFormat << 6) | (isOneSegment ? 32 : 0) | (settings.storesChecksum ? 4 : 0) | idFormat;
  return [
    numberBytes(FRAME_MAGIC, 4),
    isOneSegment ? Uint8Array.of(flags) : Uint8Array.of(flags, (settings.windowLog - MIN_WINDOW_LOG) << 3),
    numberBytes(id, (1 << idFormat) >> 1),
    ...(size === undefined ? [] : [numberBytes(sizeFormat === 1 ? size - 256 : size, 1 << sizeFormat)]),
  ];
}

export class FrameEncoder {
  private readonly splitter: Splitter;
  private readonly checksum: Checksum | undefined;
  private context: Context;
  /** Goes out with the first block. */
  private readonly header: Uint8Array[];
  private readonly block: Uint8Array;
  private filled = 0;
  private total = 0;

  /** @param size The size of the data, if it is known. */
  constructor(
    settings: Settings,
    dictionary: Dictionary,
    private readonly size: number | undefined,
  ) {
    this.splitter = new Splitter(dictionary.content, 2 ** settings.windowLog, settings.level);
    this.checksum = settings.storesChecksum ? new Checksum() : undefined;
    this.context = dictionary.context.copy();
    this.header = frameHeader(settings, dictionary.id, settings.storesSize ? size : undefined);
    this.block = new Uint8Array(Math.min(MAX_BLOCK, 2 ** settings.windowLog, size || MAX_BLOCK));
  }

  encode(data: Uint8Array, flush: number): Uint8Array[] {
    this.total += data.length;
    const missing = this.size === undefined ? 0 : this.size - this.total;
    check(flush === Flush.Frame ? missing === 0 : missing >= 0, "Src size is incorrect");
    const parts: Uint8Array[] = [];
    for (let at = 0; at < data.length; ) {
      if (this.filled === this.block.length) parts.push(...this.takeBlock(false));
      const piece = data.subarray(at, at + this.block.length - this.filled);
      this.block.set(piece, this.filled);
      this.filled += piece.length;
      at += piece.length;
    }
    if (flush === Flush.Block && this.filled > 0) parts.push(...this.takeBlock(false));
    if (flush === Flush.Frame) {
      parts.push(...this.takeBlock(true));
      if (this.checksum) parts.push(numberBytes(this.checksum.digest(), 4));
    }
    return parts;
  }

  private takeBlock(isLast: boolean): Uint8Array[] {
    const data = this.block.slice(0, this.filled);
    this.filled = 0;
    this.checksum?.update(data);
    // Only a compressed block changes the reader's context.
    const context = this.context.copy();
    const packed = encodeBlock(this.splitter.split(data, context), context);
    const isWorthIt = packed.length < data.length;
    if (isWorthIt) this.context = context;
    const [storage, body] = isWorthIt ? [Storage.Compressed, packed] : [Storage.Raw, data];
    return [...this.header.splice(0), numberBytes((body.length << 3) | (storage << 1) | Number(isLast), 3), body];
  }
}
