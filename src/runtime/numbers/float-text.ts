/** Floats as decimal text. Rounding goes by the exact binary value, with ties to even. */
import { memoryError, overflowError } from "../core/index.ts";
import { copySign, decomposeFloat, hasSignBit, powerOfTwo } from "./float-bits.ts";
import { MAX_TEXT_LENGTH } from "./format-spec.ts";

/** The `%` conversions, and "r" for the shortest text that reads back the same. */
export type FloatStyle = "e" | "E" | "f" | "F" | "g" | "G" | "r";

/** The number `0.digits * 10**point`. Zeros at the end of `digits` may be left out. */
interface Digits {
  readonly digits: string;
  readonly point: number;
}

const ZERO: Digits = { digits: "", point: 1 };

/** How far `toFixed` and `toExponential` go. Within it they are exact, except that they round ties up. */
const ENGINE_MAX_PLACES = 100;
const ENGINE_FIXED_LIMIT = 1e21;

function fromExponential(text: string): Digits {
  const mark = text.indexOf("e");
  return { digits: text[0] + text.slice(2, mark), point: Number(text.slice(mark + 1)) + 1 };
}

function exactDigits(x: number): Digits {
  const [mantissa, exponent] = decomposeFloat(x);
  const scaled = exponent >= 0 ? BigInt(mantissa) << BigInt(exponent) : BigInt(mantissa) * 5n ** BigInt(-exponent);
  const digits = scaled.toString();
  return { digits, point: digits.length + Math.min(exponent, 0) };
}

function roundDigits({ digits, point }: Digits, kept: number): Digits {
  if (kept >= digits.length) return { digits, point };
  if (kept < 0) return ZERO;
  const head = digits.slice(0, kept);
  const rest = withoutFinalZeros(digits.slice(kept));
  const roundsUp = rest === "5" ? kept > 0 && Number(head[kept - 1]) % 2 === 1 : rest > "5";
  if (!roundsUp) return kept === 0 ? ZERO : { digits: head, point };
  const raised = (BigInt(head) + 1n).toString();
  return { digits: raised, point: point + raised.length - kept };
}

function withoutFinalZeros(digits: string): string {
  let end = digits.length;
  while (end > 0 && digits[end - 1] === "0") end--;
  return digits.slice(0, end);
}

/** A tie at `places` decimals is an odd multiple of `2**-(places+1)`. */
function mayBeTie(x: number, places: number): boolean {
  return (x * powerOfTwo(places + 1)) % 2 === 1;
}

function engineRoundsRight(x: number, places: number): boolean {
  return places >= 0 && places <= ENGINE_MAX_PLACES && x < ENGINE_FIXED_LIMIT && !mayBeTie(x, places);
}

function roundToPlaces(x: number, places: number): Digits {
  if (x === 0) return ZERO;
  const exact = exactDigits(x);
  return roundDigits(exact, exact.point + places);
}

function roundToSignificant(x: number, count: number): Digits {
  if (x === 0) return ZERO;
  if (count <= ENGINE_MAX_PLACES) {
    const rounded = fromExponential(x.toExponential(count - 1));
    if (!mayBeTie(x, count - rounded.point)) return rounded;
  }
  return roundDigits(exactDigits(x), count);
}

function withPoint(whole: string, fraction: string, places: number, keepsPoint: boolean): string {
  if (places > MAX_TEXT_LENGTH) throw memoryError();
  return places > 0 || keepsPoint ? `${whole}.${fraction.padEnd(places, "0")}` : whole;
}

function fixedText({ digits, point }: Digits, places: number, keepsPoint: boolean): string {
  if (point <= 0) return withPoint("0", "0".repeat(-point) + digits, places, keepsPoint);
  return withPoint(digits.slice(0, point).padEnd(point, "0"), digits.slice(point), places, keepsPoint);
}

function scientificText({ digits, point }: Digits, places: number, keepsPoint: boolean): string {
  const exponent = String(Math.abs(point - 1)).padStart(2, "0");
  return `${withPoint(digits[0] ?? "0", digits.slice(1), places, keepsPoint)}e${point < 1 ? "-" : "+"}${exponent}`;
}

function generalText(x: number, precision: number | undefined, alternate: boolean, marksWhole: boolean): string {
  const rounded = precision === undefined ? fromExponential(x.toExponential()) : roundToSignificant(x, precision);
  const number = { digits: withoutFinalZeros(rounded.digits), point: rounded.point };
  const shown = alternate && precision !== undefined ? precision : number.digits.length;
  const maxPoint = precision === undefined ? 16 : precision - (marksWhole ? 1 : 0);
  if (number.point <= -4 || number.point > maxPoint) return scientificText(number, shown - 1, alternate);
  return fixedText(number, Math.max(shown - number.point, marksWhole ? 1 : 0), alternate);
}

/** The text of a float that is not negative. With `marksWhole`, "r" and "g" write 1 as "1.0". */
export function magnitudeToText(
  x: number,
  style: FloatStyle,
  precision: number,
  alternate = false,
  marksWhole = false,
): string {
  if (style < "a") return magnitudeToText(x, style.toLowerCase() as FloatStyle, precision, alternate).toUpperCase();
  if (!Number.isFinite(x)) return Number.isNaN(x) ? "nan" : "inf";
  switch (style) {
    case "f":
      if (engineRoundsRight(x, precision) && !alternate) return x.toFixed(precision);
      return fixedText(roundToPlaces(x, precision), precision, alternate);
    case "e":
      return scientificText(roundToSignificant(x, precision + 1), precision, alternate);
    default:
      return generalText(x, style === "r" ? undefined : Math.max(precision, 1), alternate, marksWhole);
  }
}

/** As C's `printf` with no width, so with "-" or no sign. */
export function floatToText(x: number, style: FloatStyle, precision: number, alternate = false): string {
  return minusSign(x) + magnitudeToText(Math.abs(x), style, precision, alternate);
}

function minusSign(x: number): string {
  return !Number.isNaN(x) && hasSignBit(x) ? "-" : "";
}

export function floatRepr(x: number): string {
  const magnitude = Math.abs(x);
  if (magnitude >= 1e-4 && magnitude < 1e16) return Number.isInteger(x) ? `${x}.0` : String(x);
  return minusSign(x) + magnitudeToText(magnitude, "r", 0, false, true);
}

/** `round(x, places)`. */
export function roundFloatToPlaces(x: number, places: number): number {
  if (!Number.isFinite(x) || x === 0) return x;
  if (engineRoundsRight(Math.abs(x), places)) return Number(x.toFixed(places));
  const { digits, point } = roundToPlaces(Math.abs(x), places);
  const rounded = Number(`0.${digits}e${point}`);
  if (rounded === Infinity) throw overflowError("rounded value too large to represent");
  return copySign(rounded, x);
}

/** A regular expression's source for an unsigned float, to be matched without regard to case. */
export const UNSIGNED_FLOAT = String.raw`(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan)`;

const FLOAT_SYNTAX = new RegExp(`^[+-]?${UNSIGNED_FLOAT}$`, "i");

const MAX_EXACT_DIGITS = 15;

/** A few digits with perhaps a point and a minus sign: one division of exact numbers rounds those rightly. */
export function shortFloat(text: string): number | undefined {
  const start = text.startsWith("-") ? 1 : 0;
  if (text.length - start > MAX_EXACT_DIGITS) return undefined;
  let digits = 0;
  // Zero until the point has been passed.
  let scale = 0;
  for (let i = start; i < text.length; i++) {
    const digit = text.charCodeAt(i) - 48;
    if (digit >= 0 && digit <= 9) {
      digits = digits * 10 + digit;
      scale *= 10;
    } else if (text[i] === "." && scale === 0) {
      scale = 1;
    } else {
      return undefined;
    }
  }
  if (text.length - start === (scale === 0 ? 0 : 1)) return undefined;
  return (start === 0 ? digits : -digits) / (scale || 1);
}

/** Reads ASCII text without spaces or underscores. */
export function parseFloatText(text: string): number | undefined {
  if (!FLOAT_SYNTAX.test(text)) return undefined;
  const value = Number(text);
  if (!Number.isNaN(value)) return value;
  return copySign(/nan/i.test(text) ? Number.NaN : Infinity, text[0] === "-" ? -1 : 1);
}
