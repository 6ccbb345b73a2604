/** The integrity checks of an .xz block. */
import { sha256 } from "@noble/hashes/sha2.js";
import { crc32 } from "../binascii/index.ts";
import { littleEndian } from "./filters.ts";
import { LzmaFault } from "./model.ts";

export const CHECKS = { CHECK_NONE: 0, CHECK_CRC32: 1, CHECK_CRC64: 4, CHECK_SHA256: 10 } as const;
export const CHECK_UNKNOWN = 16;

export interface Checksum {
  update(data: Uint8Array): unknown;
  digest(): Uint8Array;
}

/** The low and the high half of each byte's remainder. */
let crc64Table: Int32Array | undefined;

function crc64OfByte(byte: number): bigint {
  let crc = BigInt(byte);
  for (let bit = 0; bit < 8; bit++) crc = crc & 1n ? (crc >> 1n) ^ 0xc96c5795d7870f42n : crc >> 1n;
  return crc;
}

class Crc64 implements Checksum {
  private low = -1;
  private high = -1;

  update(data: Uint8Array): void {
    crc64Table ??= new Int32Array(new BigUint64Array(256).map((_, byte) => crc64OfByte(byte)).buffer);
    const table = crc64Table;
    let { low, high } = this;
    for (let i = 0; i < data.length; i++) {
      const entry = ((low ^ data[i]) & 0xff) * 2;
      low = ((low >>> 8) | (high << 24)) ^ table[entry];
      high = (high >>> 8) ^ table[entry + 1];
    }
    this.low = low;
    this.high = high;
  }

  digest(): Uint8Array {
    return Uint8Array.of(...littleEndian(~this.low >>> 0, 4), ...littleEndian(~this.high >>> 0, 4));
  }
}

class Crc32 implements Checksum {
  private crc = 0;

  update(data: Uint8Array): void {
    this.crc = crc32(data, this.crc);
  }

  digest(): Uint8Array {
    return Uint8Array.from(littleEndian(this.crc, 4));
  }
}

export function startChecksum(id: number): Checksum {
  if (id === CHECKS.CHECK_NONE) return { update: () => {}, digest: () => new Uint8Array(0) };
  if (id === CHECKS.CHECK_CRC32) return new Crc32();
  if (id === CHECKS.CHECK_CRC64) return new Crc64();
  if (id === CHECKS.CHECK_SHA256) return sha256.create();
  throw new LzmaFault("Unsupported integrity check");
}
