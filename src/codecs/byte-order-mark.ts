/** The codecs whose streams start with a byte order mark. Their states are numbered as Python numbers them. */

import { BufferedDecoder, concatBytes, decodedPlain } from "./decoding.ts";
import type { EncodeFunction } from "./encoding.ts";
import type { Codec, Decoded, Encoder, ErrorHandler, Text } from "./types.ts";
import { decodeUtf8, encodeUtf8 } from "./utf8.ts";
import { type ByteOrder, UTF16, UTF32, type WideEncoding } from "./utf16-32.ts";

class MarkingEncoder implements Encoder {
  private readonly encodeText: EncodeFunction;
  private readonly errors: ErrorHandler;
  private readonly startState: number;
  private atStart = true;

  constructor(encodeText: EncodeFunction, errors: ErrorHandler, startState: number) {
    this.encodeText = encodeText;
    this.errors = errors;
    this.startState = startState;
  }

  encode(text: Text): Uint8Array {
    const bytes = this.encodeText(text, this.errors);
    if (!this.atStart) return bytes;
    this.atStart = false;
    return concatBytes(this.encodeText("\ufeff", this.errors), bytes);
  }

  getState(): number {
    return this.atStart ? this.startState : 0;
  }

  setState(state: number): void {
    this.atStart = state !== 0;
  }

  reset(): void {
    this.atStart = true;
  }
}

const UTF8_MARK = [0xef, 0xbb, 0xbf];
const EXPECTING_UTF8_MARK = 1;

class Utf8SigDecoder extends BufferedDecoder {
  private readonly errors: ErrorHandler;

  constructor(errors: ErrorHandler) {
    super(EXPECTING_UTF8_MARK);
    this.errors = errors;
  }

  protected decodeAvailable(bytes: Uint8Array, final: boolean): Decoded {
    const startsLikeMark =
      this.flags !== 0 && bytes.subarray(0, UTF8_MARK.length).every((byte, index) => byte === UTF8_MARK[index]);
    if (startsLikeMark && bytes.length < UTF8_MARK.length) return decodedPlain("", 0);
    this.flags = 0;
    if (!startsLikeMark) return decodeUtf8(bytes, this.errors, final);
    const decoded = decodeUtf8(bytes.subarray(UTF8_MARK.length), this.errors, final);
    return { ...decoded, consumed: decoded.consumed + UTF8_MARK.length };
  }
}

const ORDER_BY_STATE: readonly ByteOrder[] = ["little", "big", "unknown"];

class WideDecoder extends BufferedDecoder {
  private readonly encoding: WideEncoding;
  private readonly errors: ErrorHandler;

  constructor(encoding: WideEncoding, errors: ErrorHandler) {
    super(ORDER_BY_STATE.indexOf("unknown"));
    this.encoding = encoding;
    this.errors = errors;
  }

  protected decodeAvailable(bytes: Uint8Array, final: boolean): Decoded {
    const { name, unitSize } = this.encoding;
    const decoded = this.encoding.decode(bytes, this.errors, final, ORDER_BY_STATE[this.flags] ?? "unknown");
    if (decoded.order === "unknown" && decoded.consumed >= unitSize) {
      this.errors.reject({ encoding: name, bytes, start: 0, end: unitSize, reason: "Stream does not start with BOM" });
    }
    this.flags = ORDER_BY_STATE.indexOf(decoded.order);
    return decoded;
  }
}

export const utf8SigCodec: Codec = {
  name: "utf-8-sig",
  extendsAscii: false,
  createDecoder: (errors) => new Utf8SigDecoder(errors),
  createEncoder: (errors) => new MarkingEncoder(encodeUtf8, errors, 1),
};

function markedWideCodec(encoding: WideEncoding): Codec {
  const encodeText: EncodeFunction = (text, errors) => encoding.encode(text, errors, "little");
  return {
    name: encoding.name,
    extendsAscii: false,
    createDecoder: (errors) => new WideDecoder(encoding, errors),
    createEncoder: (errors) => new MarkingEncoder(encodeText, errors, 2),
  };
}

export const utf16Codec = /* @__PURE__ */ markedWideCodec(UTF16);
export const utf32Codec = /* @__PURE__ */ markedWideCodec(UTF32);
