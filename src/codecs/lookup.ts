import { utf8SigCodec, utf16Codec, utf32Codec } from "./byte-order-mark.ts";
import { lookupCommonCodec, normalizeEncodingName, StatelessCodec } from "./common.ts";
import type { Codec } from "./types.ts";
import { type ByteOrder, UTF16, UTF32, type WideEncoding } from "./utf16-32.ts";

function fixedOrderCodec(encoding: WideEncoding, order: ByteOrder): Codec {
  return new StatelessCodec(
    encoding.nameFor(order),
    false,
    (text, errors) => encoding.encode(text, errors, order),
    (bytes, errors, final) => encoding.decode(bytes, errors, final, order),
  );
}

function unicodeCodecNamed(name: string): Codec | undefined {
  if (name === "utf_8_sig") return utf8SigCodec;
  const match = /^utf_?(16|32)(?:_?(le|be))?$/.exec(name);
  if (match === null) return undefined;
  const [, bits, order] = match;
  if (order === undefined) return bits === "16" ? utf16Codec : utf32Codec;
  return fixedOrderCodec(bits === "16" ? UTF16 : UTF32, order === "be" ? "big" : "little");
}

/** Finds a text codec by any name that Python knows it by. */
export function lookupCodec(name: string): Codec | undefined {
  return lookupCommonCodec(name) ?? unicodeCodecNamed(normalizeEncodingName(name));
}
