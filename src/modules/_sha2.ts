import { sha224, sha256, sha384, sha512 } from "@noble/hashes/sha2.js";
import { defineModule } from "../runtime/index.ts";
import { addConstructor, defineHashType, GIL_MINSIZE } from "./shared/hashes.ts";

const HASHES = Object.entries({ sha224, sha256, sha384, sha512 }).map(([name, algorithm]) => ({
  name,
  algorithm,
  ...defineHashType(`_sha2.${name.toUpperCase()}Type`),
}));

export default defineModule("_sha2", "The SHA-2 hashes.", (module) => {
  module.value("_GIL_MINSIZE", GIL_MINSIZE);
  for (const { name, algorithm, type, layout } of HASHES) {
    module.type(type);
    addConstructor(module, name, name, layout, algorithm);
  }
});
