import { md5 } from "@noble/hashes/legacy.js";
import { defineModule } from "../runtime/index.ts";
import { addConstructor, defineHashType, GIL_MINSIZE } from "./shared/hashes.ts";

const { type, layout } = defineHashType("_md5.md5");

export default defineModule("_md5", "The MD5 hash.", (module) => {
  module.values({ MD5Type: type, _GIL_MINSIZE: GIL_MINSIZE });
  addConstructor(module, "md5", "md5", layout, md5);
});
