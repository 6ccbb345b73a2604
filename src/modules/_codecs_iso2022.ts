import { MULTIBYTE_FAMILIES } from "../codecs/index.ts";
import { defineCodecFamily } from "./_multibytecodec/index.ts";

export default defineCodecFamily("_codecs_iso2022", MULTIBYTE_FAMILIES.iso2022);
