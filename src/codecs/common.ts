/** The codecs that nearly every program uses. They need no table, and a bundle can hold them without the rest. */

import { type DecodeFunction, StatelessDecoder } from "./decoding.ts";
import { type EncodeFunction, StatelessEncoder } from "./encoding.ts";
import { decodeAscii, decodeLatin1, encodeAscii, encodeLatin1 } from "./latin1.ts";
import type { Codec, Decoder, Encoder, ErrorHandler } from "./types.ts";
import { decodeUtf8, encodeUtf8 } from "./utf8.ts";

export class StatelessCodec implements Codec {
  readonly name: string;
  readonly extendsAscii: boolean;
  readonly encode: EncodeFunction;
  readonly decode: DecodeFunction;

  constructor(name: string, extendsAscii: boolean, encode: EncodeFunction, decode: DecodeFunction) {
    this.name = name;
    this.extendsAscii = extendsAscii;
    this.encode = encode;
    this.decode = decode;
  }

  createDecoder(errors: ErrorHandler): Decoder {
    return new StatelessDecoder(this.decode, errors);
  }

  createEncoder(errors: ErrorHandler): Encoder {
    return new StatelessEncoder(this.encode, errors);
  }
}

export const utf8Codec = new StatelessCodec("utf-8", true, encodeUtf8, decodeUtf8);
export const asciiCodec = new StatelessCodec("ascii", true, encodeAscii, decodeAscii);
export const latin1Codec = new StatelessCodec("iso8859-1", true, encodeLatin1, decodeLatin1);

/** Lower case, with one underscore for each inner run of characters other than letters, digits and dots. */
export function normalizeEncodingName(name: string): string {
  const words = name.match(/[a-zA-Z0-9.]+/g);
  return words === null ? "" : words.join("_").toLowerCase();
}

/** Knows UTF-8, ASCII and Latin-1 by their usual names. */
export function lookupCommonCodec(name: string): StatelessCodec | undefined {
  return commonCodecNamed(name) ?? commonCodecNamed(normalizeEncodingName(name));
}

function commonCodecNamed(name: string): StatelessCodec | undefined {
  switch (name) {
    case "utf-8":
    case "utf8":
    case "utf_8":
    case "UTF-8":
      return utf8Codec;
    case "ascii":
    case "us_ascii":
      return asciiCodec;
    case "latin-1":
    case "latin1":
    case "latin_1":
    case "iso-8859-1":
    case "iso_8859_1":
    case "iso8859_1":
      return latin1Codec;
    default:
      return undefined;
  }
}
