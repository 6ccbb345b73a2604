/**
 * The memory behind C values. Native types are shared, so a confined interpreter can come across this module's. It is
 * kept in by `posixCalls`, which every step from bytes to an address, or back, goes through.
 */

import type { ForeignCalls } from "../../host/index.ts";
import { cSizes, wideBytes, wideText } from "../../host/index.ts";
import {
  codePointsOf,
  type Int,
  interpreter,
  interpreterState,
  memoryError,
  normalizeInt,
  type PyBytes,
  type Str,
  strFromCodePoints,
  strFromText,
  textOf,
  valueError,
} from "../../runtime/index.ts";
import { posixCalls } from "../shared/os.ts";

export const POINTER_SIZE = 8;

export function wideCharSize(): number {
  return cSizes(interpreter().host.platform).wideChar;
}

export function foreign(): ForeignCalls {
  return posixCalls().foreign;
}

/** Bytes that never move. They stay valid while the block is reachable, unless C owns them. */
export class Block {
  readonly data: DataView;

  constructor(
    readonly bytes: Uint8Array,
    private knownAddress: number | undefined = undefined,
  ) {
    this.data = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get address(): number {
    this.knownAddress ??= Number(posixCalls().addressOf(this.bytes));
    return this.knownAddress;
  }
}

export interface Place {
  readonly block: Block;
  readonly offset: number;
}

export function addressAt({ block, offset }: Place): number {
  return block.address + offset;
}

export function bytesAt({ block, offset }: Place, size: number): Uint8Array {
  return block.bytes.subarray(offset, offset + size);
}

const SLAB_SIZE = 4096;
const LARGEST_IN_SLAB = 256;
/** That of `malloc`. */
const ALIGNMENT = 16;

/** Small values share slabs, since a buffer of their own costs a `malloc` and a call to learn its address. */
const slab = interpreterState(() => ({ block: new Block(new Uint8Array(SLAB_SIZE)), used: 0 }));

/** Zeroed memory. */
export function allocate(size: number): Place {
  if (size > Number.MAX_SAFE_INTEGER) throw memoryError();
  if (size > LARGEST_IN_SLAB) return { block: new Block(new Uint8Array(size)), offset: 0 };
  const current = slab();
  const rounded = Math.ceil((size || 1) / ALIGNMENT) * ALIGNMENT;
  if (current.used + rounded > SLAB_SIZE) {
    current.block = new Block(new Uint8Array(SLAB_SIZE));
    current.used = 0;
  }
  current.used += rounded;
  return { block: current.block, offset: current.used - rounded };
}

/** The first page is never mapped, nor is anything beyond the safe integers. */
const LOWEST_ADDRESS = 4096;

export function checkAddress(address: Int): number {
  if (address === 0) throw valueError("NULL pointer access");
  if (address >= LOWEST_ADDRESS && address <= Number.MAX_SAFE_INTEGER) return Number(address);
  throw valueError(`invalid memory address 0x${BigInt.asUintN(64, BigInt(address)).toString(16)}`);
}

export function memoryAt(address: Int, size: number): Uint8Array {
  return size === 0 ? new Uint8Array() : foreign().view(checkAddress(address), size);
}

export function placeAt(address: Int, size: number): Place {
  return { block: new Block(memoryAt(address, size), Number(address)), offset: 0 };
}

export function readPointer({ block, offset }: Place): Int {
  const high = block.data.getUint32(offset + 4, true);
  if (high < 2 ** 21) return high * 2 ** 32 + block.data.getUint32(offset, true);
  return normalizeInt(block.data.getBigUint64(offset, true));
}

export function writePointer({ block, offset }: Place, address: Int): void {
  block.data.setBigUint64(offset, BigInt(address), true);
}

const pinnedAddresses = interpreterState(() => new WeakMap<PyBytes, number>());

/** Moves the content of a `bytes` to where a zero follows it, for good, so that C shares it for the object's life. */
export function pinBytes(value: PyBytes): number {
  let address = pinnedAddresses().get(value);
  if (address === undefined) {
    const place = allocate(value.bytes.length + 1);
    address = addressAt(place);
    place.block.bytes.set(value.bytes, place.offset);
    (value as { bytes: Uint8Array }).bytes = bytesAt(place, value.bytes.length);
    pinnedAddresses().set(value, address);
  }
  return address;
}

/** A copy of the C string at an address, unless a size is given. */
export function stringAt(address: Int, size?: number): Uint8Array {
  return memoryAt(address, size ?? posixCalls().call("size_t strlen(size_t)", checkAddress(address))).slice();
}

export function wideStringAt(address: Int, length?: number): Str {
  const count = length ?? posixCalls().call("size_t wcslen(size_t)", checkAddress(address));
  return decodeWide(memoryAt(address, count * wideCharSize()), false);
}

export function encodeWide(text: Str): Uint8Array {
  if (wideCharSize() === 2) return wideBytes(textOf(text)).subarray(0, -2);
  return new Uint8Array(codePointsOf(text).slice().buffer);
}

export function decodeWide(bytes: Uint8Array, stopsAtZero: boolean): Str {
  if (wideCharSize() === 2) return strFromText(wideText(bytes.slice(), stopsAtZero ? undefined : bytes.length >> 1));
  const all = new Uint32Array(bytes.slice().buffer, 0, Math.floor(bytes.length / wideCharSize()));
  const points = stopsAtZero ? untilZero(all) : all;
  const invalid = points.find((point) => point > 0x10ffff);
  if (invalid !== undefined) throw valueError(`character U+${invalid.toString(16)} is not in range [U+0000; U+10ffff]`);
  return strFromCodePoints(points);
}

export function untilZero<Units extends Uint8Array | Uint32Array>(units: Units): Units {
  const end = units.indexOf(0);
  return end < 0 ? units : (units.subarray(0, end) as Units);
}
