/** The codec behind the single-byte pages of `encodings`, and behind any mapping that a program supplies. */
import * as codecs from "../../codecs/index.ts";
import {
  arg,
  codePointAt,
  defineType,
  encodableText,
  errorHandlerFor,
  intValue,
  isStr,
  lookUpCode,
  type ModuleBuilder,
  None,
  PyBytes,
  PyDict,
  PyObject,
  type Str,
  strLength,
  typeError,
  typeName,
  type Value,
} from "../../runtime/index.ts";
import { decodedPair, encodedPair, errorsName } from "./conventions.ts";

class EncodingMap extends PyObject {
  constructor(readonly page: codecs.CodePage) {
    super();
  }
}

defineType({ name: "EncodingMap", layout: EncodingMap });

const MAX_CACHED_PAGES = 100;
const pages = new Map<string, codecs.CodePage>();

function pageOf(characters: string): codecs.CodePage {
  let page = pages.get(characters);
  if (page === undefined) {
    if (pages.size >= MAX_CACHED_PAGES) pages.clear();
    page = new codecs.CodePage(characters);
    pages.set(characters, page);
  }
  return page;
}

function charactersFor(mapping: Value, byte: number): number | codecs.Text | undefined {
  const found = lookUpCode(mapping, byte) ?? None;
  if (found === None) return undefined;
  if (isStr(found)) return strLength(found) === 1 ? codePointAt(found, 0) : encodableText(found);
  const code = intValue(found);
  if (code === undefined) throw typeError("character mapping must return integer, None or str");
  if (code < 0 || code > codecs.MAX_CODE_POINT) throw typeError("character mapping must be in range(0x110000)");
  return Number(code);
}

function bytesFor(mapping: Value, code: number): number | Uint8Array | undefined {
  const found = lookUpCode(mapping, code) ?? None;
  if (found === None) return undefined;
  if (found instanceof PyBytes) return found.bytes;
  const byte = intValue(found);
  if (byte === undefined)
    throw typeError(`character mapping must return integer, bytes or None, not ${typeName(found)}`);
  if (byte < 0 || byte > 0xff) throw typeError("character mapping must be in range(256)");
  return Number(byte);
}

function decode(bytes: Uint8Array, errors: codecs.ErrorHandler, mapping: Value): codecs.Decoded {
  if (mapping === None) return codecs.decodeLatin1(bytes);
  if (typeof mapping === "string") return pageOf(mapping.slice(0, 256)).decode(bytes, errors);
  return codecs.decodeCharmap(bytes, errors, (byte) => charactersFor(mapping, byte));
}

function encode(text: codecs.Text, errors: codecs.ErrorHandler, mapping: Value): Uint8Array {
  if (mapping === None) return codecs.encodeLatin1(text, errors);
  if (mapping instanceof EncodingMap) return mapping.page.encode(text, errors);
  return codecs.encodeCharmap(text, errors, (code) => bytesFor(mapping, code));
}

function invertTable(characters: Str): Value {
  const length = Math.min(strLength(characters), 256);
  if (length === 0) throw typeError("bad argument type for built-in operation");
  if (typeof characters === "string" && characters.startsWith("\0"))
    return new EncodingMap(pageOf(characters.slice(0, 256)));
  const inverse = new PyDict();
  for (let byte = 0; byte < length; byte++) inverse.set(codePointAt(characters, byte), byte);
  return inverse;
}

export function declareCharmapCodec(module: ModuleBuilder): void {
  module.function(
    "charmap_decode(data, errors=None, mapping=None, /)",
    [arg.bytes, errorsName, arg.any],
    (bytes, errors, mapping) => decodedPair(decode(bytes, errorHandlerFor(errors), mapping)),
  );
  module.function(
    "charmap_encode(str, errors=None, mapping=None, /)",
    [arg.str, errorsName, arg.any],
    (text, errors, mapping) => encodedPair(encode(encodableText(text), errorHandlerFor(errors), mapping), text),
  );
  module.function("charmap_build(map, /) -- Invert a decoding table, for charmap_encode().", [arg.str], invertTable);
}
