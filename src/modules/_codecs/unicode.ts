/** ASCII, Latin-1 and the UTF encodings. */
import * as codecs from "../../codecs/index.ts";
import { arg, encodableText, errorHandlerFor, type ModuleBuilder } from "../../runtime/index.ts";
import { declareEncoder, decodedPair, encodedPair, errorsName } from "./conventions.ts";

type Decode = (bytes: Uint8Array, errors: codecs.ErrorHandler, final: boolean) => codecs.Decoded;

const ORDER_NUMBERS = { little: -1, unknown: 0, big: 1 } as const;

function orderOf(number: number): codecs.ByteOrder {
  if (number === 0) return "unknown";
  return number < 0 ? "little" : "big";
}

function declareDecoder(module: ModuleBuilder, codec: string, decode: Decode): void {
  module.function(
    `${codec}_decode(data, errors=None, final=False, /)`,
    [arg.bytes, errorsName, arg.bool],
    (bytes, errors, final) => decodedPair(decode(bytes, errorHandlerFor(errors), final)),
  );
}

function declareSingleByteDecoder(module: ModuleBuilder, codec: string, decode: Decode): void {
  module.function(`${codec}_decode(data, errors=None, /)`, [arg.bytes, errorsName], (bytes, errors) =>
    decodedPair(decode(bytes, errorHandlerFor(errors), true)),
  );
}

function declareWideCodecs(module: ModuleBuilder, codec: string, encoding: codecs.WideEncoding): void {
  for (const [suffix, order] of [
    ["le", "little"],
    ["be", "big"],
  ] as const) {
    declareEncoder(module, `${codec}_${suffix}`, (text, errors) => encoding.encode(text, errors, order));
    declareDecoder(module, `${codec}_${suffix}`, (bytes, errors, final) =>
      encoding.decode(bytes, errors, final, order),
    );
  }
  declareDecoder(module, codec, (bytes, errors, final) => encoding.decode(bytes, errors, final, "unknown"));
  module.function(
    `${codec}_encode(str, errors=None, byteorder=0, /)`,
    [arg.str, errorsName, arg.int32],
    (text, errors, order) =>
      encodedPair(encoding.encode(encodableText(text), errorHandlerFor(errors), orderOf(order)), text),
  );
  module.function(
    `${codec}_ex_decode(data, errors=None, byteorder=0, final=False, /)`,
    [arg.bytes, errorsName, arg.int32, arg.bool],
    (bytes, errors, order, final) => {
      const decoded = encoding.decode(bytes, errorHandlerFor(errors), final, orderOf(order));
      return decodedPair(decoded, ORDER_NUMBERS[decoded.order]);
    },
  );
}

export function declareUnicodeCodecs(module: ModuleBuilder): void {
  declareEncoder(module, "ascii", codecs.encodeAscii);
  declareSingleByteDecoder(module, "ascii", codecs.decodeAscii);
  declareEncoder(module, "latin_1", codecs.encodeLatin1);
  declareSingleByteDecoder(module, "latin_1", codecs.decodeLatin1);
  declareEncoder(module, "utf_7", codecs.encodeUtf7);
  declareDecoder(module, "utf_7", codecs.decodeUtf7);
  declareEncoder(module, "utf_8", codecs.encodeUtf8);
  declareDecoder(module, "utf_8", codecs.decodeUtf8);
  declareWideCodecs(module, "utf_16", codecs.UTF16);
  declareWideCodecs(module, "utf_32", codecs.UTF32);
}
