import { sha3_224, sha3_256, sha3_384, sha3_512, shake128, shake256 } from "@noble/hashes/sha3.js";
import { defineModule, PyBytes } from "../runtime/index.ts";
import {
  CONSTRUCTOR_ARGUMENTS,
  CONSTRUCTOR_PARAMETERS,
  defineHashType,
  GIL_MINSIZE,
  startHash,
} from "./shared/hashes.ts";

const STATE_BITS = 1600;
const ALGORITHMS = { sha3_224, sha3_256, sha3_384, sha3_512, shake_128: shake128, shake_256: shake256 };

const TYPES = Object.entries(ALGORITHMS).map(([name, algorithm]) => {
  const isShake = name.startsWith("shake");
  return defineHashType(`_sha3.${name}`, isShake, (type, layout) => {
    type.new(CONSTRUCTOR_PARAMETERS, CONSTRUCTOR_ARGUMENTS, (_type, data, _usedForSecurity, string) => {
      return new layout(name, startHash(algorithm.create(), data, string));
    });
    type.property("_rate_bits", () => algorithm.blockLen * 8);
    type.property("_capacity_bits", () => STATE_BITS - algorithm.blockLen * 8);
    type.property("_suffix", () => new PyBytes(Uint8Array.of(isShake ? 0x1f : 0x06)));
  }).type;
});

export default defineModule("_sha3", "The SHA-3 and SHAKE hashes.", (module) => {
  module.value("_GIL_MINSIZE", GIL_MINSIZE);
  for (const type of TYPES) module.type(type);
});
