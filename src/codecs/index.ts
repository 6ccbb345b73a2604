/** Python's text codecs in plain TypeScript: whole-input functions, and incremental encoders and decoders. */

export { utf8SigCodec, utf16Codec, utf32Codec } from "./byte-order-mark.ts";
export * from "./charmap.ts";
export * from "./common.ts";
export { concatBytes, TextWriter } from "./decoding.ts";
export { ByteWriter } from "./encoding.ts";
export * from "./errors.ts";
export * from "./escapes.ts";
export * from "./handlers.ts";
export * from "./latin1.ts";
export * from "./lookup.ts";
export { allocateBytes, borrowUnits, claimBytes, MAX_POOLED, returnUnits } from "./memory.ts";
export * from "./multibyte/families.ts";
export { MultibyteEncoder, type Scheme, type Shift } from "./multibyte/scheme.ts";
export * from "./pieces.ts";
export * from "./text.ts";
export type * from "./types.ts";
export * from "./utf7.ts";
export * from "./utf8.ts";
export * from "./utf16-32.ts";
