const SLICES = 8;

let crcTables: Int32Array | undefined;

/** Table `n` gives the effect of a byte that `n` more bytes follow. */
function buildCrcTables(): Int32Array {
  const tables = new Int32Array(256 * SLICES);
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xedb88320 : crc >>> 1;
    tables[byte] = crc;
  }
  for (let i = 256; i < tables.length; i++) tables[i] = (tables[i - 256] >>> 8) ^ tables[tables[i - 256] & 0xff];
  return tables;
}

export function crc32(data: Uint8Array, initial: number): number {
  crcTables ??= buildCrcTables();
  const tables = crcTables;
  let crc = ~initial;
  let at = 0;
  for (; at + SLICES <= data.length; at += SLICES) {
    crc =
      tables[0x700 + ((crc ^ data[at]) & 0xff)] ^
      tables[0x600 + (((crc >>> 8) ^ data[at + 1]) & 0xff)] ^
      tables[0x500 + (((crc >>> 16) ^ data[at + 2]) & 0xff)] ^
      tables[0x400 + ((crc >>> 24) ^ data[at + 3])] ^
      tables[0x300 + data[at + 4]] ^
      tables[0x200 + data[at + 5]] ^
      tables[0x100 + data[at + 6]] ^
      tables[data[at + 7]];
  }
  for (; at < data.length; at++) crc = tables[(crc ^ data[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** CRC-CCITT, with the polynomial 0x1021. */
export function crc16(data: Uint8Array, initial: number): number {
  let crc = initial & 0xffff;
  for (const byte of data) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc;
}
