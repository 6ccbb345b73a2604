/**
 * Decodes long well-formed UTF-8. V8's decoder is quick on ASCII but takes anything else a byte at a time, so once a
 * good deal of other text has come in a row, a loop of our own takes over, at about twice the speed.
 */

import { quickUtf16Reader } from "../host/index.ts";
import { decodeWellFormedUtf8 } from "./engine.ts";
import { highSurrogateOf, holdsSurrogate, lowSurrogateOf, MAX_CODE_POINT } from "./text.ts";
import type { Decoded } from "./types.ts";

/** Enough work to repay the time that the loop spends unoptimised. */
const WARM_UP_BYTES = 256 * 1024;
const MIN_LOOP_INPUT = 1024;
/** Masking an index with this lets the optimiser drop its bounds checks. It never changes one. */
const INDEX_MASK = 0x3fff;
const LOOKAHEAD = 4;

type Decode = (bytes: Uint8Array) => Decoded | null;

let nonAsciiStreak = 0;
let loop: Decode | null | undefined;

function createLoop(): Decode | null {
  const input = new Uint8Array(INDEX_MASK + 1 + LOOKAHEAD);
  const units = new Uint16Array(INDEX_MASK + 1 + LOOKAHEAD);
  const readUnits = quickUtf16Reader(units);
  if (readUnits === undefined) return null;
  return (bytes) => {
    const { length } = bytes;
    input.set(bytes);
    // No sequence can run into these, and no run of ASCII can pass them.
    input.fill(0xff, length, length + LOOKAHEAD);
    let count = 0;
    let mayHoldSurrogates = false;
    for (let index = 0; index < length; ) {
      index &= INDEX_MASK;
      count &= INDEX_MASK;
      const first = input[index];
      const second = input[index + 1];
      const third = input[index + 2];
      if (first < 0x80) {
        const fourth = input[index + 3];
        units[count] = first;
        units[count + 1] = second;
        units[count + 2] = third;
        units[count + 3] = fourth;
        const run = (second | third | fourth) < 0x80 ? 4 : second >= 0x80 ? 1 : third >= 0x80 ? 2 : 3;
        count += run;
        index += run;
      } else if (first < 0xe0) {
        if (first < 0xc2 || (second ^ 0x80) > 0x3f) return null;
        units[count++] = ((first & 0x1f) << 6) | (second & 0x3f);
        index += 2;
      } else {
        if (((second ^ 0x80) | (third ^ 0x80)) > 0x3f) return null;
        let code = ((first & 0x0f) << 12) | ((second & 0x3f) << 6) | (third & 0x3f);
        if (first < 0xf0) {
          if (code < 0x800 || (code & 0xf800) === 0xd800) return null;
          units[count++] = code;
          index += 3;
        } else {
          const fourth = input[index + 3] ^ 0x80;
          code = (code << 6) | fourth;
          if (fourth > 0x3f || code < 0x10000 || code > MAX_CODE_POINT) return null;
          units[count++] = highSurrogateOf(code);
          units[count++] = lowSurrogateOf(code);
          mayHoldSurrogates = true;
          index += 4;
        }
      }
    }
    return { text: readUnits(count), consumed: length, mayHoldSurrogates, seams: null };
  };
}

function decodeWithEngine(bytes: Uint8Array): Decoded | null {
  const text = decodeWellFormedUtf8(bytes);
  if (text === null) return null;
  const mayHoldSurrogates = text.length !== bytes.length && holdsSurrogate(text);
  return { text, consumed: bytes.length, mayHoldSurrogates, seams: null };
}

/** Returns null unless `bytes` is well-formed throughout. */
export function decodeBulkUtf8(bytes: Uint8Array): Decoded | null {
  if (bytes.length < MIN_LOOP_INPUT || bytes.length > INDEX_MASK) return decodeWithEngine(bytes);
  const isWarm = nonAsciiStreak >= WARM_UP_BYTES;
  if (isWarm && loop === undefined) loop = createLoop();
  const decoded = isWarm && loop ? loop(bytes) : decodeWithEngine(bytes);
  nonAsciiStreak = decoded?.text.length === bytes.length ? 0 : Math.min(nonAsciiStreak + bytes.length, WARM_UP_BYTES);
  return decoded;
}
