import { sha1 } from "@noble/hashes/legacy.js";
import { defineModule } from "../runtime/index.ts";
import { addConstructor, defineHashType, GIL_MINSIZE } from "./shared/hashes.ts";

const { type, layout } = defineHashType("_sha1.sha1");

export default defineModule("_sha1", "The SHA-1 hash.", (module) => {
  module.values({ SHA1Type: type, _GIL_MINSIZE: GIL_MINSIZE });
  addConstructor(module, "sha1", "sha1", layout, sha1);
});
