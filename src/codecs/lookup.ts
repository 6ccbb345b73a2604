import { loadJson } from "../unicode/index.ts";
import { utf8SigCodec, utf16Codec, utf32Codec } from "./byte-order-mark.ts";
import { CodePage } from "./charmap.ts";
import { lookupCommonCodec, normalizeEncodingName, StatelessCodec } from "./common.ts";
import { decodeRawUnicodeEscape, decodeUnicodeEscape, encodeRawUnicodeEscape, encodeUnicodeEscape } from "./escapes.ts";
import { lookupMultibyteScheme } from "./multibyte/families.ts";
import type { Codec } from "./types.ts";
import { decodeUtf7, encodeUtf7 } from "./utf7.ts";
import { type ByteOrder, UTF16, UTF32, type WideEncoding } from "./utf16-32.ts";

interface PageDescription {
  readonly name: string;
  readonly characters: string;
  readonly chosenBytes: Readonly<Record<number, number>>;
}

let aliases: Map<string, string> | undefined;
let pageDescriptions: Map<string, PageDescription> | undefined;
const pages = new Map<string, Codec>();

function loadMap<Value>(file: string): Map<string, Value> {
  return new Map(Object.entries(loadJson<Record<string, Value>>(file)));
}

function fixedOrderCodec(encoding: WideEncoding, order: ByteOrder): Codec {
  return new StatelessCodec(
    encoding.nameFor(order),
    false,
    (text, errors) => encoding.encode(text, errors, order),
    (bytes, errors, final) => encoding.decode(bytes, errors, final, order),
  );
}

function computedCodec(name: string): Codec | undefined {
  switch (name) {
    case "utf_7":
      return new StatelessCodec("utf-7", false, encodeUtf7, decodeUtf7);
    case "utf_8_sig":
      return utf8SigCodec;
    case "utf_16":
      return utf16Codec;
    case "utf_32":
      return utf32Codec;
    case "utf_16_le":
    case "utf_16_be":
    case "utf_32_le":
    case "utf_32_be":
      return fixedOrderCodec(name.includes("16") ? UTF16 : UTF32, name.endsWith("be") ? "big" : "little");
    case "unicode_escape":
      return new StatelessCodec("unicode-escape", false, encodeUnicodeEscape, decodeUnicodeEscape);
    case "raw_unicode_escape":
      return new StatelessCodec("raw-unicode-escape", false, encodeRawUnicodeEscape, decodeRawUnicodeEscape);
    default:
      return lookupCommonCodec(name);
  }
}

function singleByteCodec(name: string): Codec | undefined {
  pageDescriptions ??= loadMap("codec-pages.json");
  const page = pageDescriptions.get(name);
  if (page !== undefined && !pages.has(name)) {
    pages.set(name, new CodePage(page.characters, page.chosenBytes).toCodec(page.name));
  }
  return pages.get(name);
}

/** Finds a text codec by any name that Python knows it by. */
export function lookupCodec(name: string): Codec | undefined {
  const normalized = normalizeEncodingName(name);
  const computed = computedCodec(normalized);
  if (computed !== undefined) return computed;
  aliases ??= loadMap("codec-aliases.json");
  const canonical = aliases.get(normalized) ?? aliases.get(normalized.replaceAll(".", "_")) ?? normalized;
  return computedCodec(canonical) ?? lookupMultibyteScheme(canonical) ?? singleByteCodec(canonical);
}
