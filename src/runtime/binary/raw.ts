/** Operations on plain byte arrays. */
import { allocateBytes, writeClamped } from "../../codecs/index.ts";
import { memoryError, overflowError, PyBytes } from "../core/index.ts";

export const NO_BYTES = new Uint8Array(0);

/** Engines keep arrays up to this size inside their heap, and `subarray` would force them out of it at some cost. */
const SMALL = 64;
/** Up to this many bytes, a loop copies sooner than the engine starts to. */
const FEW = 12;

export function allocate(size: number): Uint8Array {
  if (size > 2 ** 32) throw memoryError();
  return new Uint8Array(size);
}

/** As `allocate`, for a caller that writes every byte. It is quicker, as the memory may come from a pool. */
export function allocateToFill(size: number): Uint8Array {
  return size > 2 ** 32 ? allocate(size) : allocateBytes(size);
}

export function copyRange(bytes: Uint8Array, start: number, end: number): Uint8Array {
  if (end <= start) return NO_BYTES;
  const copy = allocateBytes(end - start);
  copyInto(copy, 0, bytes, start, end);
  return copy;
}

export function copyInto(target: Uint8Array, at: number, source: Uint8Array, start: number, end: number): void {
  if (end - start === source.length && source.length > FEW) target.set(source, at);
  else if (end - start > SMALL) target.set(source.subarray(start, end), at);
  else for (let i = start; i < end; i++) target[at++] = source[i];
}

/** Even the shortest array weighs some 200 bytes, so the values of one byte, and the empty one, are shared. */
const shortValues: (PyBytes | undefined)[] = new Array(257).fill(undefined);

/** A copy of a range, as a `bytes` object. */
export function bytesOfRange(bytes: Uint8Array, start: number, end: number): PyBytes {
  if (end - start > 1) return new PyBytes(copyRange(bytes, start, end));
  const index = end > start ? bytes[start] : 256;
  shortValues[index] ??= new PyBytes(copyRange(bytes, start, end));
  return shortValues[index];
}

/** Takes the array over. */
export function bytesOf(bytes: Uint8Array): PyBytes {
  return bytes.length > 1 ? new PyBytes(bytes) : bytesOfRange(bytes, 0, bytes.length);
}

export function copyStepped(bytes: Uint8Array, start: number, step: number, count: number): Uint8Array {
  if (step === 1) return copyRange(bytes, start, start + count);
  const copy = new Uint8Array(count);
  for (let i = 0; i < count; i++) copy[i] = bytes[start + i * step];
  return copy;
}

export function concatTwo(first: Uint8Array, second: Uint8Array): Uint8Array {
  const joined = allocateToFill(first.length + second.length);
  copyInto(joined, 0, first, 0, first.length);
  copyInto(joined, first.length, second, 0, second.length);
  return joined;
}

/** Removes `count` items, `step` apart, by moving the rest of the first `length` items down. */
export function closeGaps(
  items: { copyWithin(to: number, start: number, end: number): unknown },
  length: number,
  first: number,
  step: number,
  count: number,
): void {
  for (let i = 0; i < count; i++) {
    const gap = first + i * step;
    items.copyWithin(gap - i, gap + 1, i === count - 1 ? length : gap + step);
  }
}

export function concatAll(parts: readonly Uint8Array[], separator: Uint8Array = NO_BYTES): Uint8Array {
  let size = separator.length * Math.max(parts.length - 1, 0);
  for (const part of parts) size += part.length;
  const joined = allocateToFill(size);
  let offset = 0;
  for (let i = 0; i < parts.length; i++) {
    if (i > 0 && separator.length > 0) {
      copyInto(joined, offset, separator, 0, separator.length);
      offset += separator.length;
    }
    copyInto(joined, offset, parts[i], 0, parts[i].length);
    offset += parts[i].length;
  }
  return joined;
}

export function repeatBytes(bytes: Uint8Array, count: number): Uint8Array {
  if (count <= 0 || bytes.length === 0) return NO_BYTES;
  const repeated = allocate(bytes.length * count);
  if (bytes.length === 1) return bytes[0] === 0 ? repeated : repeated.fill(bytes[0]);
  repeated.set(bytes);
  for (let filled = bytes.length; filled < repeated.length; filled *= 2) repeated.copyWithin(filled, 0, filled);
  return repeated;
}

/** CPython tells a size that no machine could hold from one that this machine cannot. */
export function checkSizeFits(size: number, message: string): void {
  if (size >= 2 ** 63) throw overflowError(message);
}

export function matchesAt(bytes: Uint8Array, at: number, part: Uint8Array): boolean {
  for (let i = 0; i < part.length; i++) {
    if (bytes[at + i] !== part[i]) return false;
  }
  return true;
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && matchesAt(a, 0, b);
}

/** Negative, zero or positive, as `a` sorts before, with or after `b`. */
export function orderBytes(a: Uint8Array, b: Uint8Array): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    if (a[i] !== b[i]) return a[i] - b[i];
  }
  return a.length - b.length;
}

/** Every character must be under U+0100. */
export function bytesFromLatin1(text: string): Uint8Array {
  const bytes = allocateBytes(text.length);
  writeClamped(text, bytes);
  return bytes;
}

/** The table's entry for each byte. */
export function mapBytes(bytes: Uint8Array, table: Uint8Array): Uint8Array {
  const mapped = allocateBytes(bytes.length);
  for (let i = 0; i < bytes.length; i++) mapped[i] = table[bytes[i]];
  return mapped;
}

export function isSpaceByte(byte: number): boolean {
  return byte === 0x20 || (byte >= 0x09 && byte <= 0x0d);
}

const NAMED_ESCAPES: Readonly<Record<number, string>> = { 9: "\\t", 10: "\\n", 13: "\\r", 92: "\\\\" };
const SINGLE_QUOTE = 0x27;
const DOUBLE_QUOTE = 0x22;

/** The literal `b'...'`. A bytearray's repr escapes single quotes even between double ones. */
export function bytesRepr(bytes: Uint8Array, alwaysEscapeSingle = false): string {
  const quote = bytes.includes(SINGLE_QUOTE) && !bytes.includes(DOUBLE_QUOTE) ? '"' : "'";
  let text = `b${quote}`;
  for (const byte of bytes) {
    if (byte === SINGLE_QUOTE && (quote === "'" || alwaysEscapeSingle)) text += "\\'";
    else if (byte >= 0x20 && byte < 0x7f && byte !== 0x5c) text += String.fromCharCode(byte);
    else text += NAMED_ESCAPES[byte] ?? `\\x${byte.toString(16).padStart(2, "0")}`;
  }
  return text + quote;
}
