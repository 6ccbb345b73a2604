/**
 * Hashes. They equal 64-bit CPython's. Tables take them in two 32-bit halves, so that finding
 * a key makes no bigint.
 */
import { bytesType, floatType, PyTypeError, tupleType, typeName, typeType } from "./builtin-types.ts";
import { normalizeInt } from "./convert.ts";
import { caught, typeError } from "./errors.ts";
import { thread } from "./frames.ts";
import { strOf } from "./protocols.ts";
import { carry } from "./siphash.ts";
import { textOf } from "./strings.ts";
import { bytesHashBits, textHashBits } from "./text-hash.ts";
import { PyType } from "./type.ts";
import { type Int, type PyBytes, type PyFloat, type PyObject, PyTuple, type Value } from "./values.ts";

export const HASH_MODULUS = 2n ** 61n - 1n;

const HALF = 2 ** 32;

/** The second result of `hashBits`. Read it at once: the next hash overwrites it. */
export const lastHash = { high: 0 };

/** Changes whenever `hashBits` leaves a hash to the type of its value. */
let slotCalls = 0;

const scratch = new DataView(new ArrayBuffer(8));

/** `hash(value)`: a signed 64-bit int, never -1. */
export function hashOf(value: Value): Int {
  if (typeof value === "object") return value.type.slots.hash(value);
  if (typeof value === "string") return hashText(value);
  return typeof value === "boolean" ? Number(value) : hashInt(value);
}

/** The low 32 bits of the hash. The high ones are left in `lastHash`. */
export function hashBits(value: Value): number {
  if (typeof value === "number") return splitHash(value === -1 ? -2 : value);
  if (typeof value === "string") return textHashBits(value, lastHash);
  if (typeof value !== "object") return splitAnyHash(hashOf(value));
  if (value instanceof PyTuple && value.type === tupleType) return keptHashBits(value);
  if (value instanceof PyType && value.fixedHash !== 0) return splitHash(value.fixedHash);
  const { type } = value;
  if (type === typeType && identityHash(value) < 2 ** 31) (value as PyType).fixedHash = identityHash(value);
  if (type === bytesType || type.slots.hash === hashTuple) return keptHashBits(value as PyBytes | PyTuple);
  if (type === floatType && Number.isFinite((value as PyFloat).value)) return floatHashBits((value as PyFloat).value);
  slotCalls = (slotCalls + 1) | 0;
  return splitAnyHash(type.slots.hash(value));
}

function splitAnyHash(hash: Int): number {
  if (typeof hash === "number") return splitHash(hash);
  scratch.setBigInt64(0, hash);
  lastHash.high = scratch.getInt32(0);
  return scratch.getInt32(4);
}

/** As `hashBits`, with the error that a container gives for an unhashable key. */
export function keyHashBits(key: Value, role: "dict key" | "set element"): number {
  const depth = thread.depth;
  try {
    return hashBits(key);
  } catch (thrown) {
    const error = caught(thrown, depth, PyTypeError);
    if (error.type !== PyTypeError) throw error;
    throw typeError(`cannot use '${typeName(key)}' as a ${role} (${textOf(strOf(error))})`);
  }
}

function splitHash(hash: number): number {
  const low = hash | 0;
  lastHash.high = low === hash ? low >> 31 : Math.floor(hash / HALF) | 0;
  return low;
}

export function joinHash(low: number, high: number): Int {
  scratch.setInt32(0, high);
  scratch.setInt32(4, low);
  return normalizeInt(scratch.getBigInt64(0));
}

/** The high half of the product of two unsigned halves, from products of 16-bit quarters. */
export function multiplyHigh(a: number, b: number): number {
  const lower = (Math.imul(a >>> 16, b & 0xffff) + (Math.imul(a & 0xffff, b & 0xffff) >>> 16)) | 0;
  const middle = (Math.imul(a & 0xffff, b >>> 16) + (lower & 0xffff)) | 0;
  return (Math.imul(a >>> 16, b >>> 16) + (lower >>> 16) + (middle >>> 16)) | 0;
}

export function hashInt(value: Int): Int {
  const hash = typeof value === "number" ? value : normalizeInt(value % HASH_MODULUS);
  return hash === -1 ? -2 : hash;
}

/** The hash of a finite float: its exact value modulo 2**61 - 1. */
export function hashFiniteFloat(value: number): Int {
  return joinHash(floatHashBits(value), lastHash.high);
}

function floatHashBits(value: number): number {
  if (Number.isSafeInteger(value)) return splitHash(value === -1 ? -2 : value);
  scratch.setFloat64(0, value);
  const top = scratch.getInt32(0);
  const biasedExponent = (top >>> 20) & 0x7ff;
  let low = scratch.getInt32(4);
  let high = (top & 0xfffff) | (biasedExponent === 0 ? 0 : 0x100000);
  // Modulo 2**61 - 1, a power of two rotates the mantissa within 61 bits. The added multiple keeps the turn positive.
  for (let turn = (Math.max(biasedExponent, 1) - 1075 + 61 * 18) % 61; turn > 0; turn -= 29) {
    const step = Math.min(turn, 29);
    const wrapped = high >>> (29 - step);
    high = ((high << step) | (low >>> (32 - step))) & 0x1fffffff;
    low = (low << step) | wrapped;
  }
  if (value > 0) {
    lastHash.high = high;
    return low;
  }
  lastHash.high = low === 0 ? -high | 0 : ~high;
  return low === 1 && high === 0 ? -2 : -low | 0;
}

export function hashText(text: string): Int {
  return joinHash(textHashBits(text, lastHash), lastHash.high);
}

export function hashBytes(bytes: Uint8Array): Int {
  return joinHash(bytesHashBits(bytes, lastHash), lastHash.high);
}

/** Most keys are hashed once or twice, which would not repay the memory. */
const HASHES_BEFORE_KEEPING = 2;

/** A tuple keeps its first hash if that may have run Python code, since programs can tell that CPython's does. */
function keptHashBits(owner: PyBytes | PyTuple): number {
  const kept = owner.keptHash;
  if (typeof kept === "object") {
    lastHash.high = kept.high;
    return kept.low;
  }
  const callsBefore = slotCalls;
  const low = owner instanceof PyTuple ? tupleHashBits(owner.items) : bytesHashBits(owner.bytes, lastHash);
  const isWorthKeeping = kept >= HASHES_BEFORE_KEEPING || slotCalls !== callsBefore;
  owner.keptHash = isWorthKeeping ? { low, high: lastHash.high } : kept + 1;
  return low;
}

/** The `hash` slot of `tuple`. */
export function hashTuple(tuple: Value): Int {
  return joinHash(keptHashBits(tuple as PyTuple), lastHash.high);
}

// Three of xxHash's 64-bit primes.
const PRIME_1_HIGH = 0x9e3779b1 | 0;
const PRIME_1_LOW = 0x85ebca87 | 0;
const PRIME_2_HIGH = 0xc2b2ae3d | 0;
const PRIME_2_LOW = 0x27d4eb4f;
const PRIME_5_HIGH = 0x27d4eb2f;
const PRIME_5_LOW = 0x165667c5;

/** A round of xxHash for each item, `state = rotateLeft(state + item * PRIME_2, 31) * PRIME_1`, then the length. */
function tupleHashBits(items: readonly Value[]): number {
  let low = PRIME_5_LOW;
  let high = PRIME_5_HIGH;
  for (let i = 0; i < items.length; i++) {
    const item = items[i];
    const isOwnHash = typeof item === "number" && (item & 0x3fffffff) === item;
    const itemLow = isOwnHash ? item | 0 : hashBits(item);
    const itemHigh = isOwnHash ? 0 : lastHash.high;
    const crossTerms = (Math.imul(itemLow, PRIME_2_HIGH) + Math.imul(itemHigh, PRIME_2_LOW)) | 0;
    const termLow = Math.imul(itemLow, PRIME_2_LOW);
    const sumLow = (low + termLow) | 0;
    const sumHigh = (high + multiplyHigh(itemLow, PRIME_2_LOW) + crossTerms + carry(low, termLow)) | 0;
    const turnedLow = (sumLow << 31) | (sumHigh >>> 1);
    const turnedHigh = (sumHigh << 31) | (sumLow >>> 1);
    low = Math.imul(turnedLow, PRIME_1_LOW);
    high = (Math.imul(turnedLow, PRIME_1_HIGH) + Math.imul(turnedHigh, PRIME_1_LOW)) | 0;
    high = (high + multiplyHigh(turnedLow, PRIME_1_LOW)) | 0;
  }
  const lengthTerm = items.length ^ PRIME_5_LOW ^ 3527539;
  const finalLow = (low + lengthTerm) | 0;
  lastHash.high = (high + PRIME_5_HIGH + carry(low, lengthTerm)) | 0;
  return finalLow === -1 && lastHash.high === -1 ? splitHash(1546275796) : finalLow;
}

/** The `hash` slot of a type whose `__hash__` is `None`. */
export function unhashable(self: Value): never {
  throw typeError(`unhashable type: '${typeName(self)}'`);
}

interface Identified {
  identity?: number;
}

let lastIdentity = 0x100000;

/** A number that no other object has had, given out on first need. */
export function identityHash(object: PyObject): number {
  const identified = object as Identified;
  identified.identity ??= ++lastIdentity;
  return identified.identity;
}

/** `id(object)`. It looks like an address, as default reprs show it. */
export function addressOf(object: PyObject): number {
  return 0x7f0000000000 + identityHash(object) * 16;
}

/** The `0x...` of a default repr. */
export function addressText(object: PyObject): string {
  return `0x${addressOf(object).toString(16)}`;
}
