/** Base64 and uuencoding, which both spread three bytes over four characters. */
import { bytesFromLatin1, copyRange } from "../../runtime/index.ts";
import { binasciiError } from "./errors.ts";

const ALPHABET = bytesFromLatin1("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/");
const DIGIT_VALUES = new Int8Array(256).map((_, code) => ALPHABET.indexOf(code));
const PAD = 0x3d;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const BACKTICK = 0x60;

/** Writes whole groups of four, as if the data ended in zeros. */
function spread(data: Uint8Array, alphabet: Uint8Array, output: Uint8Array, at: number): void {
  for (let i = 0; i < data.length; i += 3) {
    const group =
      (data[i] << 16) | (i + 1 < data.length ? data[i + 1] << 8 : 0) | (i + 2 < data.length ? data[i + 2] : 0);
    output[at++] = alphabet[group >> 18];
    output[at++] = alphabet[(group >> 12) & 63];
    output[at++] = alphabet[(group >> 6) & 63];
    output[at++] = alphabet[group & 63];
  }
}

export function encodeBase64(data: Uint8Array, addsNewline: boolean): Uint8Array {
  const size = Math.ceil(data.length / 3) * 4;
  const output = new Uint8Array(addsNewline ? size + 1 : size);
  spread(data, ALPHABET, output, 0);
  output.fill(PAD, Math.ceil((data.length * 4) / 3), size);
  if (addsNewline) output[size] = LINE_FEED;
  return output;
}

/** Unless `isStrict`, stray characters and padding before the end are passed over. */
export function decodeBase64(text: Uint8Array, isStrict: boolean): Uint8Array {
  if (isStrict && text[0] === PAD) throw binasciiError("Leading padding not allowed");
  const output = new Uint8Array(Math.ceil(text.length / 4) * 3);
  let size = 0;
  let digits = 0;
  let bits = 0;
  let pads = 0;
  for (let i = 0; i < text.length; i++) {
    const value = DIGIT_VALUES[text[i]];
    const phase = digits & 3;
    if (value >= 0) {
      if (isStrict && pads > 0) {
        throw binasciiError(phase + pads === 4 ? "Excess data after padding" : "Discontinuous padding not allowed");
      }
      pads = 0;
      bits = (bits << 6) | value;
      if (phase > 0) output[size++] = bits >> (6 - 2 * phase);
      digits++;
    } else if (text[i] === PAD) {
      pads++;
      if (isStrict && (phase === 0 || (phase > 1 && phase + pads > 4)))
        throw binasciiError("Excess padding not allowed");
    } else if (isStrict) {
      throw binasciiError("Only base64 data is allowed");
    }
  }
  if (digits % 4 === 1) {
    const reason = `number of data characters (${digits}) cannot be 1 more than a multiple of 4`;
    throw binasciiError(`Invalid base64-encoded string: ${reason}`);
  }
  if (digits % 4 !== 0 && (digits % 4) + pads < 4) throw binasciiError("Incorrect padding");
  return size === output.length ? output : copyRange(output, 0, size);
}

export function encodeUuLine(data: Uint8Array, usesBacktick: boolean): Uint8Array {
  if (data.length > 45) throw binasciiError("At most 45 bytes at once");
  const alphabet = ALPHABET.map((_, value) => (value === 0 && usesBacktick ? BACKTICK : SPACE + value));
  const output = new Uint8Array(Math.ceil(data.length / 3) * 4 + 2).fill(LINE_FEED);
  output[0] = alphabet[data.length];
  spread(data, alphabet, output, 1);
  return output;
}

/** A line that stops short is taken to have lost trailing spaces. */
export function decodeUuLine(line: Uint8Array): Uint8Array {
  if (line.length === 0) throw binasciiError("Missing length byte");
  const output = new Uint8Array((line[0] - SPACE) & 63);
  let at = 1;
  for (let size = 0, bits = 0, held = 0; size < output.length; at++) {
    const code = at >= line.length || line[at] === LINE_FEED || line[at] === CARRIAGE_RETURN ? SPACE : line[at];
    if (code < SPACE || code > BACKTICK) throw binasciiError("Illegal char");
    bits = (bits << 6) | ((code - SPACE) & 63);
    held += 6;
    if (held >= 8) {
      held -= 8;
      output[size++] = bits >> held;
    }
  }
  const isBlank = (code: number): boolean => [SPACE, BACKTICK, LINE_FEED, CARRIAGE_RETURN].includes(code);
  if (!line.subarray(at).every(isBlank)) throw binasciiError("Trailing garbage");
  return output;
}
