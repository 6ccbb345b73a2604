/** The .xz container (a header, blocks, their index and a footer) and the older .lzma, which is only a header. */

import { concatAll, sameBytes } from "../../runtime/index.ts";
import { crc32 } from "../binascii/index.ts";
import type { ByteSource, Pieces, Reading } from "../shared/decompressors.ts";
import { CHECK_UNKNOWN, CHECKS, startChecksum } from "./checks.ts";
import {
  type Chain,
  chainOf,
  decodeProperties,
  encodeProperties,
  FILTER_LZMA1,
  type Filter,
  filterId,
  fromLittleEndian,
  type LzmaFilter,
  littleEndian,
  roundedSize,
} from "./filters.ts";
import { BAD_FORMAT, BAD_OPTIONS, check, propertiesOfByte } from "./model.ts";
import { chainEncoder, decodeChain, type Encode } from "./raw.ts";

const MAGIC = [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0];
const FOOTER_MAGIC = [0x59, 0x5a];
const INDEX_MARK = 0;
const HAS_PACKED_SIZE = 0x40;
const HAS_SIZE = 0x80;
const RESERVED_FLAGS = 0x3c;
/** What a decoder needs beside its dictionary. */
const DECODER_OVERHEAD = 64 * 1024;

/** A block's size in the stream, without its padding, and the size of its data. */
type BlockSizes = readonly [stored: number, original: number];

function crcOf(bytes: ArrayLike<number>): number[] {
  return littleEndian(crc32(Uint8Array.from(bytes), 0), 4);
}

function paddingAfter(size: number): number[] {
  return new Array(-size & 3).fill(0);
}

/** Padded to a multiple of four bytes, and followed by its CRC. */
function sealed(bytes: readonly number[]): number[] {
  const padded = bytes.concat(paddingAfter(bytes.length));
  return padded.concat(crcOf(padded));
}

function variableLength(value: number): number[] {
  return value < 0x80 ? [value] : [0x80 | (value % 0x80), ...variableLength(Math.floor(value / 0x80))];
}

function streamHeader(checkId: number): number[] {
  return [...MAGIC, 0, checkId, ...crcOf([0, checkId])];
}

/** The index and the footer follow from the blocks, so a decoder checks them by writing them again. */
function streamEnding(checkId: number, blocks: readonly BlockSizes[]): number[] {
  const index = sealed([INDEX_MARK, blocks.length, ...blocks.flat()].flatMap(variableLength));
  const fields = [...littleEndian(index.length / 4 - 1, 4), 0, checkId];
  return [...index, ...crcOf(fields), ...fields, ...FOOTER_MAGIC];
}

function blockHeader({ prefilters, last }: Chain): number[] {
  const filters = [...prefilters, last].flatMap((filter) => {
    const properties = encodeProperties(filter);
    return [Number(filterId(filter)), properties.length, ...properties];
  });
  return sealed([Math.ceil((filters.length + 2) / 4), prefilters.length, ...filters]);
}

export function xzEncoder(chain: Chain, checkId: number): Encode {
  check(chain.last.kind === "lzma2", BAD_OPTIONS);
  const encode = chainEncoder(chain);
  const checksum = startChecksum(checkId);
  let opening = streamHeader(checkId);
  let stored = 0;
  let original = 0;
  return (data, isFinal) => {
    const header = original === 0 && data.length > 0 ? blockHeader(chain) : [];
    original += data.length;
    checksum.update(data);
    // Empty data makes no block at all.
    const body = original > 0 ? encode(data, isFinal) : data;
    stored += header.length + body.length;
    const parts = [Uint8Array.from([...opening, ...header]), body];
    opening = [];
    if (isFinal && original === 0) parts.push(Uint8Array.from(streamEnding(checkId, [])));
    else if (isFinal) {
      const digest = checksum.digest();
      const ending = streamEnding(checkId, [[stored + digest.length, original]]);
      parts.push(Uint8Array.from([...paddingAfter(stored), ...digest, ...ending]));
    }
    return concatAll(parts);
  };
}

export function aloneEncoder(last: LzmaFilter): Encode {
  const encode = chainEncoder({ prefilters: [], last });
  const unknownSize = new Array(8).fill(0xff);
  let header = [...encodeProperties({ ...last, dictionarySize: roundedSize(last.dictionarySize) }), ...unknownSize];
  return (data, isFinal) => {
    const output = concatAll([Uint8Array.from(header), encode(data, isFinal)]);
    header = [];
    return output;
  };
}

interface BlockHeader {
  readonly chain: Chain;
  readonly packedSize: number | undefined;
  readonly size: number | undefined;
}

function parseBlockHeader(header: Uint8Array): BlockHeader {
  const fields = header.subarray(0, -4);
  check(sameBytes(header.subarray(-4), Uint8Array.from(crcOf(fields))));
  const flags = fields[1];
  let at = 2;
  const number = (): number => {
    check(at < fields.length);
    const byte = fields[at++];
    return byte < 0x80 ? byte : (byte & 0x7f) + 0x80 * number();
  };
  const packedSize = flags & HAS_PACKED_SIZE ? number() : undefined;
  const size = flags & HAS_SIZE ? number() : undefined;
  const filters: Filter[] = [];
  while (filters.length <= (flags & 3)) {
    const [id, length] = [number(), number()];
    filters.push(decodeProperties(id, fields.subarray(at, at + length)));
    at += length;
  }
  check((flags & RESERVED_FLAGS) === 0 && fields.subarray(at).every((byte) => byte === 0), BAD_OPTIONS);
  return { chain: chainOf(filters), packedSize, size };
}

export class ContainerReader {
  checkId = CHECK_UNKNOWN;

  constructor(
    private readonly source: ByteSource,
    private readonly memoryLimit: number,
  ) {}

  *either(): Pieces {
    yield* (yield* this.source.peek()) === MAGIC[0] ? this.xz() : this.alone(true);
  }

  /** @param isGuess Whether to refuse unusual sizes, since the format has no magic number to go by. */
  *alone(isGuess: boolean): Pieces {
    propertiesOfByte(yield* this.source.peek(), BAD_FORMAT);
    const chain = chainOf([decodeProperties(FILTER_LZMA1, yield* this.source.read(5))]);
    const { dictionarySize } = chain.last;
    check(!isGuess || roundedSize(dictionarySize) === dictionarySize, BAD_FORMAT);
    const sizeField = yield* this.source.read(8);
    const size = sizeField.every((byte) => byte === 0xff) ? undefined : fromLittleEndian(sizeField);
    check(!isGuess || (size ?? 0) < 2 ** 38, BAD_FORMAT);
    this.checkId = CHECKS.CHECK_NONE;
    this.checkMemory(chain);
    yield* decodeChain(this.source, chain, size);
  }

  *xz(): Pieces {
    const header = yield* this.source.read(12);
    check(
      MAGIC.every((byte, i) => header[i] === byte),
      BAD_FORMAT,
    );
    check(sameBytes(header, Uint8Array.from(streamHeader(header[7]))));
    this.checkId = header[7];
    const blocks: BlockSizes[] = [];
    while ((yield* this.source.peek()) !== INDEX_MARK) blocks.push(yield* this.block());
    yield* this.expect(streamEnding(this.checkId, blocks));
  }

  private *block(): Generator<Uint8Array | undefined, BlockSizes, undefined> {
    const { source } = this;
    const header = yield* source.read(((yield* source.peek()) + 1) * 4);
    const { chain, packedSize, size } = parseBlockHeader(header);
    this.checkMemory(chain);
    const checksum = startChecksum(this.checkId);
    const start = source.total;
    let original = 0;
    for (const piece of decodeChain(source, chain)) {
      if (piece !== undefined) checksum.update(piece);
      original += piece?.length ?? 0;
      yield piece;
    }
    const packed = source.total - start;
    check((packedSize ?? packed) === packed && (size ?? original) === original);
    const digest = checksum.digest();
    yield* this.expect([...paddingAfter(packed), ...digest]);
    return [header.length + packed + digest.length, original];
  }

  private *expect(bytes: readonly number[]): Reading<void> {
    check(sameBytes(yield* this.source.read(bytes.length), Uint8Array.from(bytes)));
  }

  private checkMemory({ last }: Chain): void {
    check(last.dictionarySize + DECODER_OVERHEAD <= this.memoryLimit, "Memory usage limit exceeded");
  }
}
