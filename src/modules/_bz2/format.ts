/**
 * The bzip2 format. A stream is a header, blocks, and a trailer. Each block's bytes have had their runs shortened, been
 * through the Burrows-Wheeler transform and move-to-front coding, and been written with up to six Huffman codes.
 *
 * It is written here because no library under a permissive licence compresses, or decompresses piece by piece.
 */
export const SIGNATURE = 0x425a68;
/** Each mark is 48 bits, in two halves. */
export const BLOCK_MARK = [0x314159, 0x265359] as const;
export const END_MARK = [0x177245, 0x385090] as const;

export const BYTES_PER_LEVEL = 100_000;
/** The symbols that one choice of code covers. */
export const GROUP_SIZE = 50;
export const MAX_CODE_LENGTH = 20;
/** After this many equal bytes comes a count of further ones. */
export const RUN_THRESHOLD = 4;
/** Symbols 0 and 1 are the digits, worth 1 and 2, of the length of a run of the front byte. */
export const LAST_RUN_SYMBOL = 1;

let crcTable: Int32Array | undefined;

function crcOfByte(byte: number): number {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = crc < 0 ? (crc << 1) ^ 0x04c11db7 : crc << 1;
  return crc;
}

/** CRC-32 with the most significant bit first. Start from 0. */
export function continueCrc(previous: number, data: Uint8Array): number {
  crcTable ??= new Int32Array(256).map((_, byte) => crcOfByte(byte));
  const table = crcTable;
  let crc = ~previous;
  for (let i = 0; i < data.length; i++) crc = (crc << 8) ^ table[(crc >>> 24) ^ data[i]];
  return ~crc;
}

export function combineCrc(streamCrc: number, blockCrc: number): number {
  return ((streamCrc << 1) | (streamCrc >>> 31)) ^ blockCrc;
}

/** Returns the item that was moved. */
export function moveToFront(items: Uint8Array, index: number): number {
  const item = items[index];
  if (index > 24) items.copyWithin(1, 0, index);
  else for (let i = index; i > 0; i--) items[i] = items[i - 1];
  items[0] = item;
  return item;
}

/** The symbols in the order of their canonical codes: by length, then by value. */
export function canonicalOrder(lengths: Uint8Array): number[] {
  return Array.from(lengths.keys()).sort((a, b) => lengths[a] - lengths[b]);
}
