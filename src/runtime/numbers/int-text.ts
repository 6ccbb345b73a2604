/** Ints as text. Conversions that cost more than linear time obey `sys.set_int_max_str_digits`. */
import { type Int, interpreter, normalizeInt, type PyException, valueError } from "../core/index.ts";
import { bigBitLength, intNeg } from "./int-arithmetic.ts";

function digitLimitError(detail: string): PyException {
  const limit = `Exceeds the limit (${interpreter().maxIntDigits} digits) for integer string conversion`;
  return valueError(`${limit}${detail}; use sys.set_int_max_str_digits() to increase the limit`);
}

export function intRepr(value: Int): string {
  return typeof value === "number" ? String(value) : bigRepr(value);
}

function bigRepr(value: bigint): string {
  const limit = interpreter().maxIntDigits;
  if (limit === 0 || Number.isFinite(Number(value))) return value.toString();
  // This refuses all but a borderline value before paying for its conversion.
  if ((bigBitLength(value) - 1) * Math.log10(2) > limit) throw digitLimitError("");
  const text = value.toString();
  if (text.length - (value < 0n ? 1 : 0) > limit) throw digitLimitError("");
  return text;
}

const PREFIXES: Readonly<Record<number, string>> = { 2: "0b", 8: "0o", 16: "0x" };
const PREFIX_RADIXES: Readonly<Record<string, number>> = { b: 2, B: 2, o: 8, O: 8, x: 16, X: 16 };

let binaryBytes: string[] | undefined;

/** For an int that is not negative. The engine is slow in any radix but ten, and slowest in binary. */
export function digitsInRadix(value: Int, radix: number): string {
  if (radix !== 2 || typeof value !== "number" || value >= 2 ** 31) return value.toString(radix);
  binaryBytes ??= Array.from({ length: 256 }, (_, byte) => byte.toString(2).padStart(8, "0"));
  let digits = "";
  let rest = value;
  for (; rest > 0xff; rest >>= 8) digits = binaryBytes[rest & 0xff] + digits;
  return binaryBytes[rest].slice(Math.clz32(rest | 1) - 24) + digits;
}

/** `bin`, `oct` and `hex`. */
export function intToPrefixedText(value: Int, radix: 2 | 8 | 16): string {
  return value < 0
    ? `-${PREFIXES[radix]}${digitsInRadix(-value, radix)}`
    : PREFIXES[radix] + digitsInRadix(value, radix);
}

function digitOf(code: number): number {
  if (code >= 48 && code <= 57) return code - 48;
  const letter = code | 32;
  return letter >= 97 && letter <= 122 ? letter - 87 : 36;
}

/** Reads trimmed ASCII text as `int(text, base)` does, or gives `undefined` if it is no such number. */
export function parseIntText(text: string, base: number): Int | undefined {
  let start = text[0] === "-" || text[0] === "+" ? 1 : 0;
  const startsWithZero = text[start] === "0";
  const prefixed = startsWithZero ? PREFIX_RADIXES[text[start + 1]] : undefined;
  const radix = base || (prefixed ?? 10);
  if (prefixed === radix) start += text[start + 2] === "_" ? 3 : 2;
  const magnitude = parseMagnitude(text.slice(start), radix);
  if (magnitude === undefined) return undefined;
  if (base === 0 && startsWithZero && prefixed === undefined && magnitude !== 0) return undefined;
  return text[0] === "-" ? intNeg(magnitude) : magnitude;
}

/** The value of a few decimal digits, which is most of what `int` is given. Any other text gives `undefined`. */
export function shortDecimal(text: string): number | undefined {
  if (text.length === 0 || text.length > 15) return undefined;
  let value = 0;
  for (let i = 0; i < text.length; i++) {
    const digit = text.charCodeAt(i) - 48;
    if (digit < 0 || digit > 9) return undefined;
    value = value * 10 + digit;
  }
  return value;
}

/** A long run of decimal digits is converted, or refused, after one scan. Any other text gives `undefined`. */
export function parseLongDecimal(text: string): Int | undefined {
  return text.length > MIN_DIGIT_LIMIT && /^\d+$/.test(text) ? parseDigits(text, 10) : undefined;
}

function parseMagnitude(text: string, radix: number): Int | undefined {
  let value = 0;
  let needsDigit = true;
  for (let i = 0; i < text.length; i++) {
    const digit = digitOf(text.charCodeAt(i));
    if (digit < radix) value = value * radix + digit;
    else if (needsDigit || text[i] !== "_") return undefined;
    needsDigit = digit >= radix;
  }
  if (needsDigit) return undefined;
  if (value <= Number.MAX_SAFE_INTEGER && text.length <= MIN_DIGIT_LIMIT) return value;
  return parseDigits(text.replaceAll("_", ""), radix);
}

function parseDigits(digits: string, radix: number): Int {
  const isLinear = (radix & (radix - 1)) === 0;
  if (!isLinear && digits.length > MIN_DIGIT_LIMIT && digits.length > (interpreter().maxIntDigits || Infinity)) {
    throw digitLimitError(`: value has ${digits.length} digits`);
  }
  return normalizeInt(bigFromDigits(digits, radix));
}

/** The lowest limit that can be set. */
const MIN_DIGIT_LIMIT = 640;

function bigFromDigits(digits: string, radix: number): bigint {
  if (radix === 10) return BigInt(digits);
  if (radix in PREFIXES) return BigInt(PREFIXES[radix] + digits);
  if (digits.length <= 10) return BigInt(Number.parseInt(digits, radix));
  const lowLength = digits.length >> 1;
  const high = bigFromDigits(digits.slice(0, -lowLength), radix);
  return high * BigInt(radix) ** BigInt(lowLength) + bigFromDigits(digits.slice(-lowLength), radix);
}
