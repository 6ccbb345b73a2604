/** Hashes of the values that are no objects, and the way to any other value's hash. */
import { typeName } from "./builtin-types.ts";
import { normalizeInt } from "./convert.ts";
import { typeError } from "./errors.ts";
import type { Int, PyObject, Value } from "./values.ts";

export const HASH_MODULUS = 2n ** 61n - 1n;

/** `hash(value)`: a signed 64-bit int, never -1. */
export function hashOf(value: Value): Int {
  if (typeof value === "object") return value.type.slots.hash(value);
  if (typeof value === "string") return hashText(value);
  return typeof value === "boolean" ? Number(value) : hashInt(value);
}

/** The low 32 bits of the hash, which is what a table needs. */
export function hashBits(value: Value): number {
  const hash = hashOf(value);
  return typeof hash === "number" ? hash | 0 : Number(BigInt.asIntN(32, hash));
}

export function hashInt(value: Int): Int {
  const hash = typeof value === "number" ? value : normalizeInt(value % HASH_MODULUS);
  return hash === -1 ? -2 : hash;
}

/** FNV-1a over the code units, with the high bits folded into the low ones that tables use. */
export function hashText(text: string): number {
  if (text === "") return 0;
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  hash ^= hash >>> 15;
  return hash === -1 ? -2 : hash;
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
