/** Filters that make data easier to compress: differences between bytes, or absolute targets for a processor's calls. */
import { concatAll } from "../../runtime/index.ts";
import { BRANCH_FILTERS, type Prefilter } from "./filters.ts";

/** Changes data in place, and returns how much of it is done. `address` is where the data lies in the stream. */
type Conversion = (data: DataView, address: number) => number;

/** 1 to encode, -1 to decode. */
export type Direction = 1 | -1;

function delta(distance: number, direction: Direction): Conversion {
  const plain = new Uint8Array(256);
  return (data, address) => {
    for (let i = 0; i < data.byteLength; i++) {
      const before = data.getUint8(i);
      const after = before - direction * plain[(address + i - distance) & 0xff];
      plain[(address + i) & 0xff] = direction === 1 ? before : after;
      data.setUint8(i, after);
    }
    return data.byteLength;
  };
}

/** For instructions of 32 bits. `convert` is given one, and the amount to add to its target. */
function words(isLittleEndian: boolean, convert: (word: number, address: number) => number): Conversion {
  return (data, address) => {
    let at = 0;
    for (; at + 4 <= data.byteLength; at += 4) {
      data.setInt32(at, convert(data.getInt32(at, isLittleEndian), (address + at) | 0), isLittleEndian);
    }
    return at;
  };
}

function signExtend(value: number, bits: number): number {
  return (value << (32 - bits)) >> (32 - bits);
}

function thumb(direction: Direction): Conversion {
  return (data, address) => {
    let at = 0;
    for (; at + 4 <= data.byteLength; at += 2) {
      const high = data.getUint16(at, true);
      const low = data.getUint16(at + 2, true);
      if (high >> 11 !== 0x1e || low >> 11 !== 0x1f) continue;
      const target = (((high & 0x7ff) << 11) | (low & 0x7ff)) + direction * ((address + at + 4) >> 1);
      data.setUint16(at, 0xf000 | ((target >> 11) & 0x7ff), true);
      data.setUint16(at + 2, 0xf800 | (target & 0x7ff), true);
      at += 2;
    }
    return at;
  };
}

/** For each pair of bundle templates, the slots that hold a branch. */
const ITANIUM_BRANCH_SLOTS = [0, 0, 0, 0, 0, 0, 0, 0, 4, 6, 0, 7, 4, 0, 4, 0];

function itanium(direction: Direction): Conversion {
  return (data, address) => {
    let at = 0;
    for (; at + 16 <= data.byteLength; at += 16) {
      const slots = ITANIUM_BRANCH_SLOTS[(data.getUint8(at) & 0x1f) >> 1];
      if (slots === 0) continue;
      let bundle = data.getBigUint64(at, true) | (data.getBigUint64(at + 8, true) << 64n);
      for (let slot = 0; slot < 3; slot++) {
        const start = 5 + 41 * slot;
        const field = (offset: number, bits: number): number =>
          Number(BigInt.asUintN(bits, bundle >> BigInt(start + offset)));
        if (!((slots >> slot) & 1) || field(37, 4) !== 5 || field(9, 3) !== 0) continue;
        const target = field(13, 20) | (field(36, 1) << 20);
        const change = target ^ (target + direction * ((address + at) >> 4));
        bundle ^= BigInt((change & 0xfffff) | ((change & 0x100000) << 3)) << BigInt(start + 13);
      }
      data.setBigUint64(at, bundle, true);
      data.setBigUint64(at + 8, bundle >> 64n, true);
    }
    return at;
  };
}

/** x86 instructions have no fixed length, so a call is guessed at: an opcode, then an offset whose top byte is a sign. */
function x86(direction: Direction): Conversion {
  const isSign = (byte: number): boolean => ((byte + 1) & 0xfe) === 0;
  // The addresses of recent opcodes that were passed over. One within three bytes may claim part of this offset.
  let passed: number[] = [];
  return (data, address) => {
    let at = 0;
    for (; at + 5 <= data.byteLength; at++) {
      if ((data.getUint8(at) & 0xfe) !== 0xe8) continue;
      const here = address + at;
      passed = passed.filter((earlier) => here - earlier <= 3);
      const gap = passed.length === 0 ? 0 : here - passed[0];
      if (passed.length > 1 || !isSign(data.getUint8(at + 4)) || (gap > 0 && isSign(data.getUint8(at + 4 - gap)))) {
        passed.push(here);
        continue;
      }
      const adjustment = direction * (here + 5);
      let target = (data.getInt32(at + 1, true) + adjustment) | 0;
      if (gap > 0 && isSign(target >> (24 - 8 * gap))) target = ((target ^ (-1 >>> (8 * gap))) + adjustment) | 0;
      data.setInt32(at + 1, signExtend(target, 25), true);
      at += 4;
    }
    return at;
  };
}

function branchConversion(id: number, direction: Direction): Conversion {
  switch (id) {
    case BRANCH_FILTERS.X86:
      return x86(direction);
    case BRANCH_FILTERS.IA64:
      return itanium(direction);
    case BRANCH_FILTERS.ARMTHUMB:
      return thumb(direction);
    case BRANCH_FILTERS.ARM:
      return words(true, (word, address) => {
        return word >>> 24 === 0xeb ? 0xeb000000 | ((word + direction * ((address + 8) >> 2)) & 0xffffff) : word;
      });
    case BRANCH_FILTERS.POWERPC:
      return words(false, (word, address) => {
        return (word & 0xfc000003) === 0x48000001 ? 0x48000000 | ((word + direction * address) & 0x3ffffff) : word;
      });
    default:
      return words(false, (word, address) => {
        const isNearCall = word >>> 22 === 0x100 || word >>> 22 === 0x1ff;
        return isNearCall ? 0x40000000 | (signExtend(word + direction * (address >> 2), 23) & 0x3fffffff) : word;
      });
  }
}

/** Returns what is ready. The last few bytes wait for the next call, unless this is the final one. */
export type Stage = (data: Uint8Array, isFinal: boolean) => Uint8Array;

function stageOf(filter: Prefilter, direction: Direction): Stage {
  const convert = filter.kind === "delta" ? delta(filter.distance, direction) : branchConversion(filter.id, direction);
  let address = filter.kind === "delta" ? 0 : filter.startOffset;
  let waiting: Uint8Array = new Uint8Array(0);
  return (data, isFinal) => {
    const bytes = concatAll([waiting, data]);
    const done = convert(new DataView(bytes.buffer, bytes.byteOffset, bytes.length), address);
    address += done;
    waiting = bytes.slice(done);
    return isFinal ? bytes : bytes.subarray(0, done);
  };
}

export function combineStages(filters: readonly Prefilter[], direction: Direction): Stage {
  const stages = (direction === 1 ? filters : filters.toReversed()).map((filter) => stageOf(filter, direction));
  return (data, isFinal) => stages.reduce((bytes, stage) => stage(bytes, isFinal), data);
}
