/** The hashes of `str` and `bytes`, which are CPython's. Each function leaves the high half in `result`. */
import { sipHashBytes, sipHashLatin1, sipKeyFromSeed } from "./siphash.ts";
import { codePointsOf } from "./strings.ts";

interface HighHalf {
  high: number;
}

let key: Int32Array = Int32Array.from({ length: 4 }, () => Math.random() * 2 ** 32);

/** Applies `PYTHONHASHSEED` to the whole process. Nothing may have been hashed yet. */
export function setHashSeed(seed: number): void {
  key = sipKeyFromSeed(seed);
}

export function bytesHashBits(bytes: Uint8Array, result: HighHalf): number {
  result.high = 0;
  return bytes.length === 0 ? 0 : avoidMinusOne(sipHashBytes(key, bytes, result), result);
}

function avoidMinusOne(low: number, result: HighHalf): number {
  return low === -1 && result.high === -1 ? -2 : low;
}

/**
 * A JavaScript string cannot keep its hash, so recent ones are kept here. A digest of a few characters picks the slot,
 * and a string moves in only when its digest comes twice running, so that a stream of different ones costs little.
 */
const SLOT_BITS = 12;
const MAX_REMEMBERED_LENGTH = 1024;
const recentTexts: string[] = new Array(2 ** SLOT_BITS).fill("");
/** For each slot: the digest that came last, that of the string, and the two halves of its hash. */
const recent = new Int32Array(4 * recentTexts.length);

function digestOf(text: string): number {
  const { length } = text;
  const ends = text.charCodeAt(0) | (text.charCodeAt(length - 1) << 7) | (length << 28);
  const inner = (text.charCodeAt(length >> 1) << 14) ^ (text.charCodeAt((3 * length - 2) >> 2) << 21);
  return Math.imul(ends ^ inner, 0x9e3779b1);
}

export function textHashBits(text: string, result: HighHalf): number {
  if (text.length === 0 || text.length > MAX_REMEMBERED_LENGTH) return freshHashBits(text, result);
  const digest = digestOf(text);
  const slot = digest >>> (32 - SLOT_BITS);
  if (recent[4 * slot + 1] !== digest || recentTexts[slot] !== text) return offer(text, digest, slot, result);
  result.high = recent[4 * slot + 3];
  return recent[4 * slot + 2];
}

function offer(text: string, digest: number, slot: number, result: HighHalf): number {
  const low = freshHashBits(text, result);
  if (recent[4 * slot] === digest) {
    recentTexts[slot] = text;
    recent[4 * slot + 1] = digest;
    recent[4 * slot + 2] = low;
    recent[4 * slot + 3] = result.high;
  }
  recent[4 * slot] = digest;
  return low;
}

function freshHashBits(text: string, result: HighHalf): number {
  const low = text.length === 0 ? undefined : sipHashLatin1(key, text, result);
  return low === undefined ? bytesHashBits(storedForm(text), result) : avoidMinusOne(low, result);
}

/** The code points of text beyond Latin-1 as CPython stores them: all in two or four bytes. */
function storedForm(text: string): Uint8Array {
  const points = codePointsOf(text);
  const allBits = points.reduce((bits, point) => bits | point, 0);
  return new Uint8Array((allBits < 0x10000 ? new Uint16Array(points) : points.slice()).buffer);
}
