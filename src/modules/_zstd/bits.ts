/** Bit streams. Zstandard writes them from the low bit up, and reads most of them back from the end. */

/** Carries one of the reference library's descriptions of an error. */
export class ZstdFault extends Error {}

export function check(condition: boolean, message = "Data corruption detected"): asserts condition {
  if (!condition) throw new ZstdFault(message);
}

export function highestBit(value: number): number {
  return 31 - Math.clz32(value);
}

/** An unsigned little-endian number, rounded beyond 2**53. */
export function numberAt(bytes: Uint8Array, start: number, size: number): number {
  check(start + size <= bytes.length);
  let value = 0;
  for (let i = size - 1; i >= 0; i--) value = value * 256 + bytes[start + i];
  return value;
}

export function numberBytes(value: number, size: number): Uint8Array {
  return Uint8Array.from({ length: size }, (_, i) => Math.floor(value / 256 ** i) % 256);
}

/** Up to 25 bits. Those beyond either end of the array are zeros. */
export function bitsAt(bytes: Uint8Array, start: number, count: number): number {
  const at = start >> 3;
  const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
  return (word >>> (start & 7)) & ((1 << count) - 1);
}

/** A place in a block or a dictionary. */
export class Cursor {
  at = 0;

  constructor(readonly bytes: Uint8Array) {}

  take(size: number): Uint8Array {
    check(size >= 0 && this.at + size <= this.bytes.length);
    this.at += size;
    return this.bytes.subarray(this.at - size, this.at);
  }

  takeRest(): Uint8Array {
    return this.take(this.bytes.length - this.at);
  }

  number(size: number): number {
    return numberAt(this.take(size), 0, size);
  }
}

/** Room on both sides of a stream, since reading outside an array is slow. */
const PADDING = 4;

export class BackwardReader {
  /** Negative once more bits have been taken than there were. */
  left: number;
  private readonly padded: Uint8Array;

  constructor(stream: Uint8Array) {
    const last = stream[stream.length - 1];
    check(last > 0);
    this.left = 8 * (stream.length - 1) + highestBit(last);
    this.padded = new Uint8Array(stream.length + 2 * PADDING);
    this.padded.set(stream, PADDING);
  }

  peek(count: number): number {
    return bitsAt(this.padded, this.left - count + 8 * PADDING, count);
  }

  read(count: number): number {
    if (count > 24) return this.read(count - 16) * 0x10000 + this.read(16);
    const bits = this.peek(count);
    this.left -= count;
    return bits;
  }
}

export class BitWriter {
  private readonly bytes: Uint8Array;
  private size = 0;
  private pending = 0;
  private pendingCount = 0;

  constructor(capacity: number) {
    this.bytes = new Uint8Array(capacity + 8);
  }

  /** Writes the low `count` bits. */
  write(value: number, count: number): void {
    if (count > 24) {
      this.write(value, 16);
      value >>>= 16;
      count -= 16;
    }
    this.pending |= (value & ((1 << count) - 1)) << this.pendingCount;
    for (this.pendingCount += count; this.pendingCount >= 8; this.pendingCount -= 8) {
      this.bytes[this.size++] = this.pending;
      this.pending >>>= 8;
    }
  }

  finish(): Uint8Array {
    this.write(0, 7);
    return this.bytes.subarray(0, this.size);
  }

  /** Adds the mark from which a `BackwardReader` starts. */
  finishWithMark(): Uint8Array {
    this.write(1, 1);
    return this.finish();
  }
}
