import { blake2b, blake2s } from "@noble/hashes/blake2.js";
import { md5, ripemd160, sha1 } from "@noble/hashes/legacy.js";
import { sha224, sha256, sha384, sha512, sha512_224, sha512_256 } from "@noble/hashes/sha2.js";
import { sha3_224, sha3_256, sha3_384, sha3_512, shake128, shake256 } from "@noble/hashes/sha3.js";
import type { CHash } from "@noble/hashes/utils.js";

/** Those that have a constructor of their own. */
// biome-ignore format: a table
export const COMMON_ALGORITHMS: Readonly<Record<string, CHash>> = {
  md5, sha1, sha224, sha256, sha384, sha512, sha3_224, sha3_256, sha3_384, sha3_512,
  shake_128: shake128, shake_256: shake256,
};

export const ALGORITHMS: Readonly<Record<string, CHash>> = {
  ...COMMON_ALGORITHMS,
  blake2b,
  blake2s,
  ripemd160,
  sha512_224,
  sha512_256,
};

function simplified(name: string): string {
  return name.toLowerCase().replace(/[-_/]/g, "");
}

/** Python's name for an algorithm, given that or one of OpenSSL's spellings, such as "SHA2-256" or "blake2b512". */
export function canonicalName(name: string): string | undefined {
  if (Object.hasOwn(ALGORITHMS, name)) return name;
  const wanted = simplified(name.replace(/^sha2-/i, "sha").replace(/^(blake2b)-?512$|^(blake2s)-?256$/i, "$1$2"));
  return Object.keys(ALGORITHMS).find((known) => simplified(known) === wanted);
}

export function isExtendable(name: string): boolean {
  return name.startsWith("shake");
}
