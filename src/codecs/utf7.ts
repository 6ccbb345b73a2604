/** UTF-7 (RFC 2152): ASCII, with runs of UTF-16 in base 64 between "+" and an optional "-". */

import { DecodeRun } from "./decoding.ts";
import { ByteWriter } from "./encoding.ts";
import {
  highSurrogateOf,
  isHighSurrogate,
  isLowSurrogate,
  joinSurrogates,
  lowSurrogateOf,
  toCodePoints,
} from "./text.ts";
import type { Decoded, ErrorHandler, Text } from "./types.ts";

const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const PLUS = 0x2b;
const MINUS = 0x2d;

/** -1 for anything but a base 64 digit. */
function digitOf(code: number): number {
  return code < 0x80 ? BASE64.indexOf(String.fromCharCode(code)) : -1;
}

function isWrittenDirectly(code: number): boolean {
  if (code < 0x20) return code === 0x09 || code === 0x0a || code === 0x0d;
  return code < 0x7e && code !== PLUS && code !== 0x5c;
}

function writeBase64(codePoints: Uint32Array, output: ByteWriter): void {
  let bits = 0;
  let bitCount = 0;
  for (const code of codePoints) {
    for (const unit of code > 0xffff ? [highSurrogateOf(code), lowSurrogateOf(code)] : [code]) {
      bits = (bits << 16) | unit;
      for (bitCount += 16; bitCount >= 6; bitCount -= 6) output.write(BASE64.charCodeAt((bits >> (bitCount - 6)) & 63));
    }
  }
  if (bitCount > 0) output.write(BASE64.charCodeAt((bits << (6 - bitCount)) & 63));
}

export function encodeUtf7(text: Text): Uint8Array {
  const codePoints = toCodePoints(text);
  const output = new ByteWriter(codePoints.length);
  let position = 0;
  while (position < codePoints.length) {
    const start = position++;
    if (isWrittenDirectly(codePoints[start])) {
      output.write(codePoints[start]);
    } else if (codePoints[start] === PLUS) {
      output.writeLatin1("+-");
    } else {
      while (position < codePoints.length && !isWrittenDirectly(codePoints[position])) position++;
      output.write(PLUS);
      writeBase64(codePoints.subarray(start, position), output);
      const next = position < codePoints.length ? codePoints[position] : MINUS;
      if (next === MINUS || digitOf(next) >= 0) output.write(MINUS);
    }
  }
  return output.finish();
}

interface Base64Run {
  /** A high surrogate that ends the run, and so has no partner; 0 if there is none. */
  readonly danglingHigh: number;
  /** Why the bits left over are not padding, if they are not. */
  readonly flaw: string | null;
}

function readBase64(digits: Uint8Array, run: DecodeRun): Base64Run {
  let bits = 0;
  let bitCount = 0;
  let high = 0;
  for (const digit of digits) {
    bits = (bits << 6) | digitOf(digit);
    bitCount += 6;
    if (bitCount < 16) continue;
    bitCount -= 16;
    const unit = bits >> bitCount;
    bits &= (1 << bitCount) - 1;
    if (high !== 0 && isLowSurrogate(unit)) {
      run.write(joinSurrogates(high, unit));
    } else {
      if (high !== 0) run.write(high);
      if (!isHighSurrogate(unit)) run.write(unit);
    }
    high = isHighSurrogate(unit) ? unit : 0;
  }
  if (bitCount >= 6) return { danglingHigh: high, flaw: "partial character in shift sequence" };
  return { danglingHigh: high, flaw: bits === 0 ? null : "non-zero padding bits in shift sequence" };
}

/** Decodes the "+" at `start` and its digits, which stop at `end`; returns the position after them. */
function decodeShift(run: DecodeRun, start: number, end: number): number {
  const { bytes } = run;
  if (end === start + 1 && end < bytes.length) {
    if (bytes[end] !== MINUS) return run.recover(start, end + 1, "ill-formed sequence");
    run.write(PLUS);
    return end + 1;
  }
  const { danglingHigh, flaw } = readBase64(bytes.subarray(start + 1, end), run);
  if (end === bytes.length) {
    return flaw !== null || danglingHigh !== 0 ? run.recover(start, end, "unterminated shift sequence") : end;
  }
  if (flaw !== null) return run.recover(start, end + 1, flaw);
  if (danglingHigh !== 0 && bytes[end] < 0x80) run.write(danglingHigh);
  return bytes[end] === MINUS ? end + 1 : end;
}

export function decodeUtf7(bytes: Uint8Array, errors: ErrorHandler, final = true): Decoded {
  const run = new DecodeRun("utf7", bytes, errors);
  let position = 0;
  while (position < run.bytes.length) {
    const byte = run.bytes[position];
    if (byte === PLUS) {
      let end = position + 1;
      while (end < run.bytes.length && digitOf(run.bytes[end]) >= 0) end++;
      if (end === run.bytes.length && !final) return run.finish(position);
      position = decodeShift(run, position, end);
    } else if (byte < 0x80) {
      run.write(byte);
      position++;
    } else {
      position = run.recover(position, position + 1, "unexpected special character");
    }
  }
  return run.finish(bytes.length);
}
