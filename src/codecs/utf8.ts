import { DecodeRun, decodedPlain } from "./decoding.ts";
import { type ByteWriter, type CharacterEncoding, encodeCharacters } from "./encoding.ts";
import { engineEncoder, holdsLoneSurrogate, SHORT_INPUT } from "./engine.ts";
import { tryDecodeAscii, tryEncodeAscii } from "./latin1.ts";
import { claimBytes, MAX_POOLED, reserveBytes } from "./memory.ts";
import { isSurrogate } from "./text.ts";
import type { Decoded, ErrorHandler, Text } from "./types.ts";
import { decodeBulkUtf8 } from "./utf8-bulk.ts";

/** The length of the sequence that a non-ASCII byte starts, or 0 if it starts none. */
function sequenceLength(lead: number): number {
  if (lead < 0xc2 || lead > 0xf4) return 0;
  if (lead < 0xe0) return 2;
  return lead < 0xf0 ? 3 : 4;
}

/** The narrower ranges of a second byte rule out overlong forms, surrogates and code points past U+10FFFF. */
function canFollow(lead: number, second: number): boolean {
  if (lead === 0xe0) return second >= 0xa0 && second <= 0xbf;
  if (lead === 0xed) return second >= 0x80 && second <= 0x9f;
  if (lead === 0xf0) return second >= 0x90 && second <= 0xbf;
  if (lead === 0xf4) return second >= 0x80 && second <= 0x8f;
  return isContinuation(second);
}

function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

/** Where the bytes that fit the sequence starting at `start` end. */
function validPrefixEnd(bytes: Uint8Array, start: number, length: number): number {
  const limit = Math.min(start + length, bytes.length);
  if (start + 1 === limit || !canFollow(bytes[start], bytes[start + 1])) return start + 1;
  let end = start + 2;
  while (end < limit && isContinuation(bytes[end])) end++;
  return end;
}

/** The length of `bytes` without a last character that is well-formed so far but cut short. */
function completeLength(bytes: Uint8Array): number {
  for (let start = bytes.length - 1; start >= 0 && start >= bytes.length - 3; start--) {
    if (isContinuation(bytes[start])) continue;
    const length = sequenceLength(bytes[start]);
    const isCutShort = start + length > bytes.length && validPrefixEnd(bytes, start, length) === bytes.length;
    return isCutShort ? start : bytes.length;
  }
  return bytes.length;
}

/** The first two bytes of an encoded surrogate wait for the third, which `surrogatepass` needs. */
function endsInSurrogatePrefix(bytes: Uint8Array, start: number): boolean {
  return start + 2 === bytes.length && bytes[start] === 0xed && isContinuation(bytes[start + 1]);
}

function decodeByHand(input: Uint8Array, errors: ErrorHandler, final: boolean): Decoded {
  const run = new DecodeRun("utf-8", input, errors);
  let position = 0;
  while (position < run.bytes.length) {
    const bytes = run.bytes;
    const lead = bytes[position];
    if (lead < 0x80) {
      run.write(lead);
      position++;
      continue;
    }
    const length = sequenceLength(lead);
    if (length === 0) {
      position = run.recover(position, position + 1, "invalid start byte");
      continue;
    }
    const end = validPrefixEnd(bytes, position, length);
    if (end === position + length) {
      let code = lead & (0x7f >> length);
      while (++position < end) code = (code << 6) | (bytes[position] & 0x3f);
      run.write(code);
    } else if (!final && (end === bytes.length || endsInSurrogatePrefix(bytes, position))) {
      return run.finish(position);
    } else {
      const reason = end === bytes.length ? "unexpected end of data" : "invalid continuation byte";
      position = run.recover(position, end, reason);
    }
  }
  return run.finish(input.length);
}

export function decodeUtf8(bytes: Uint8Array, errors: ErrorHandler, final = true): Decoded {
  if (bytes.length <= SHORT_INPUT) {
    const text = tryDecodeAscii(bytes);
    return text === null ? decodeByHand(bytes, errors, final) : decodedPlain(text, bytes.length);
  }
  const consumed = final ? bytes.length : completeLength(bytes);
  const complete = consumed === bytes.length ? bytes : bytes.subarray(0, consumed);
  return decodeBulkUtf8(complete) ?? decodeByHand(bytes, errors, final);
}

function writeUtf8(code: number, output: ByteWriter): void {
  if (code < 0x80) {
    output.write(code);
    return;
  }
  const trailing = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  output.write(((0xff80 >> trailing) & 0xff) | (code >> (6 * trailing)));
  for (let shift = 6 * (trailing - 1); shift >= 0; shift -= 6) output.write(0x80 | ((code >> shift) & 0x3f));
}

const UTF8: CharacterEncoding = {
  name: "utf-8",
  reason: "surrogates not allowed",
  unitSize: 1,
  replacementLimit: 0x80,
  canEncode: (code) => !isSurrogate(code),
  write: writeUtf8,
};

function encodeWellFormed(text: string): Uint8Array {
  const longest = 3 * text.length;
  if (longest > MAX_POOLED) return engineEncoder().encode(text);
  return claimBytes(engineEncoder().encodeInto(text, reserveBytes(longest)).written);
}

export function encodeUtf8(text: Text, errors: ErrorHandler): Uint8Array {
  if (typeof text === "string") {
    const ascii = text.length <= SHORT_INPUT ? tryEncodeAscii(text) : null;
    if (ascii !== null) return ascii;
    if (!holdsLoneSurrogate(text)) return encodeWellFormed(text);
  }
  return encodeCharacters(UTF8, text, errors);
}

/**
 * Encodes straight into `target`, and returns the number of bytes written. Returns -1, having perhaps overwritten
 * `target`, if the text does not fit or needs an error handler. Three bytes for each code unit always suffice.
 */
export function tryEncodeUtf8Into(text: string, target: Uint8Array): number {
  if (holdsLoneSurrogate(text)) return -1;
  const { read, written } = engineEncoder().encodeInto(text, target);
  return read === text.length ? written : -1;
}
