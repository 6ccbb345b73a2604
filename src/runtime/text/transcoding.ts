/** Between `str` and bytes. UTF-8, ASCII and Latin-1 go straight to their codecs, without the registry. */
import {
  lookupCommonCodec,
  lookupErrorHandler,
  type Text,
  type TextTraits,
  toCodePoints,
  tryEncodeAscii,
} from "../../codecs/index.ts";
import { PyByteArray } from "../binary/byte-array.ts";
import {
  codePointsOf,
  getAttribute,
  interpreter,
  isStr,
  isTrue,
  memoryViewOfExport,
  noteLength,
  PyBytes,
  PyStr,
  RuntimeWarning,
  readableBytes,
  type Str,
  strFromText,
  textOf,
  typeError,
  typeName,
  warn,
} from "../core/index.ts";
import { applyCodec, lookupCodecInfo, lookupTextCodec } from "./codec-registry.ts";
import { errorHandlerFor, registeredErrorHandlers, unknownErrorHandler } from "./error-handlers.ts";
import { hasFalsePair } from "./indexing.ts";

/** Up to this length, a loop over ASCII beats a call of the engine's encoder. */
const SHORT_TEXT = 32;

/** A `str` in the form that encoders take. */
export function encodableText(value: Str): Text {
  return hasFalsePair(value) ? codePointsOf(value) : textOf(value);
}

/** What a decoder returned, as a `str`. */
export function strFromDecoded(text: string, { mayHoldSurrogates, seams }: TextTraits): Str {
  noteLength(text.length);
  if (!mayHoldSurrogates) return text;
  return seams === null ? strFromText(text) : new PyStr(text, toCodePoints(text, seams));
}

/** In development mode a wrong name is reported even when the conversion would not have needed it. */
export function checkCodecNames(encoding: string, errors: string | undefined): void {
  const flags = interpreter().sys.getName("flags");
  if (flags === undefined || !isTrue(getAttribute(flags, "dev_mode"))) return;
  if (lookupCommonCodec(encoding) === undefined) lookupCodecInfo(encoding);
  if (errors !== undefined && lookupErrorHandler(errors) === undefined && !registeredErrorHandlers().has(errors)) {
    throw unknownErrorHandler(errors);
  }
}

/** `text.encode(encoding, errors)`. The result may be the memory of a `bytes` object: copy it before changing it. */
export function encodeText(text: Str, encoding = "utf-8", errors?: string): Uint8Array {
  const isUsual = encoding === "utf-8" && (errors === undefined || errors === "strict");
  const ascii = isUsual && typeof text === "string" && text.length <= SHORT_TEXT ? tryEncodeAscii(text) : null;
  return ascii ?? encodeByCodec(text, encoding, errors);
}

function encodeByCodec(text: Str, encoding: string, errors: string | undefined): Uint8Array {
  if (errors !== undefined && lookupErrorHandler(errors) === undefined) checkCodecNames(encoding, errors);
  const codec = lookupCommonCodec(encoding);
  if (codec !== undefined) return codec.encode(encodableText(text), errorHandlerFor(errors));
  const result = applyCodec(lookupTextCodec(encoding, "codecs.encode()"), "encoding", text, encoding, errors);
  if (result instanceof PyBytes) return result.bytes;
  if (result instanceof PyByteArray) {
    const advice = "use codecs.encode() to encode to arbitrary types";
    warn(RuntimeWarning, `encoder ${encoding} returned bytearray instead of bytes; ${advice}`);
    return readableBytes(result).slice();
  }
  throw typeError(
    `'${encoding}' encoder returned '${typeName(result)}' instead of 'bytes'; use codecs.encode() to encode to arbitrary types`,
  );
}

/** `bytes.decode(encoding, errors)`. */
export function decodeBytes(bytes: Uint8Array, encoding = "utf-8", errors?: string): Str {
  const codec = lookupCommonCodec(encoding);
  const skipsLookup = codec === undefined && bytes.length === 0;
  if (skipsLookup || (errors !== undefined && lookupErrorHandler(errors) === undefined))
    checkCodecNames(encoding, errors);
  if (bytes.length === 0) return "";
  if (codec !== undefined) {
    const decoded = codec.decode(bytes, errorHandlerFor(errors), true);
    return strFromDecoded(decoded.text, decoded);
  }
  const exporter = new PyBytes(bytes.slice());
  const input = memoryViewOfExport({ exporter, bytes: exporter.bytes, readonly: true, format: "B", itemSize: 1 });
  const result = applyCodec(lookupTextCodec(encoding, "codecs.decode()"), "decoding", input, encoding, errors);
  if (isStr(result)) return result;
  throw typeError(
    `'${encoding}' decoder returned '${typeName(result)}' instead of 'str'; use codecs.decode() to decode to arbitrary types`,
  );
}
