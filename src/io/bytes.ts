import { StreamError } from "./errors.ts";

export const DEFAULT_BUFFER_SIZE = 128 * 1024;
export const EMPTY_BYTES = new Uint8Array(0);
export const LINE_FEED = 10;

/** Below this length a loop beats `set`, which needs a view of the source to be made first. */
const SHORT_COPY = 48;
const MAX_SPARE_BUFFERS = 4;

/** Allocating a buffer costs more than reading a small file, so a few are kept. They never leave `src/io/`. */
const spareBuffers: Uint8Array[] = [];

export function allocateBytes(size: number): Uint8Array {
  try {
    return new Uint8Array(size);
  } catch (error) {
    if (error instanceof RangeError && error.message.includes("call stack")) throw error;
    throw new StreamError("ERR_OUT_OF_MEMORY", `cannot allocate ${size} bytes`);
  }
}

/** A buffer with unspecified content, for the caller alone until it is given back. */
export function borrowBuffer(size: number): Uint8Array {
  return (size === DEFAULT_BUFFER_SIZE ? spareBuffers.pop() : undefined) ?? allocateBytes(size);
}

export function giveBackBuffer(buffer: Uint8Array): void {
  if (buffer.length === DEFAULT_BUFFER_SIZE && spareBuffers.length < MAX_SPARE_BUFFERS) spareBuffers.push(buffer);
}

export function copyBytes(source: Uint8Array, start: number, end: number, target: Uint8Array, at: number): void {
  if (end - start <= SHORT_COPY) {
    for (let index = start; index < end; index++) target[at++] = source[index];
  } else {
    target.set(start === 0 && end === source.length ? source : source.subarray(start, end), at);
  }
}

/** A copy of a range. Unlike `slice`, it also copies from a Node `Buffer`. */
export function copyOf(source: Uint8Array, start: number, end: number): Uint8Array {
  const copy = new Uint8Array(end - start);
  copyBytes(source, start, end, copy, 0);
  return copy;
}

/** The engine keeps arrays up to this long on its own heap; a longer one costs ten times as much to make. */
const MAX_CHEAP_ARRAY = 64;
const SLAB_SIZE = 4096;

/** Makes copies of middling length, such as lines, as pieces of larger blocks. Each stream has its own. */
export class Slab {
  private block: Uint8Array = EMPTY_BYTES;
  private memory: ArrayBufferLike = EMPTY_BYTES.buffer;
  private used = 0;

  copyOf(source: Uint8Array, start: number, end: number): Uint8Array {
    const length = end - start;
    if (length <= MAX_CHEAP_ARRAY || length > SLAB_SIZE / 8) return copyOf(source, start, end);
    if (this.used + length > this.block.length) {
      this.memory = new ArrayBuffer(SLAB_SIZE);
      this.block = new Uint8Array(this.memory);
      this.used = 0;
    }
    const { block, used } = this;
    for (let index = 0; index < length; index++) block[used + index] = source[start + index];
    this.used += length;
    return new Uint8Array(this.memory, used, length);
  }
}

export function resized(bytes: Uint8Array, size: number, used: number): Uint8Array {
  const copy = allocateBytes(size);
  copyBytes(bytes, 0, used, copy, 0);
  return copy;
}

/** The first `length` bytes, copied only if a view would keep much unused memory alive. */
export function trimmed(bytes: Uint8Array, length: number): Uint8Array {
  if (length === bytes.length) return bytes;
  return bytes.length - length > length / 8 ? copyOf(bytes, 0, length) : bytes.subarray(0, length);
}

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const joined = allocateBytes(parts.reduce((size, part) => size + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/** The index just after the first line feed in a range, or -1. */
export function findLineEnd(bytes: Uint8Array, start: number, end: number): number {
  for (let index = start; index < end; index++) {
    if (bytes[index] === LINE_FEED) return index + 1;
  }
  return -1;
}
