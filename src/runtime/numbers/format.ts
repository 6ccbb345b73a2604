/** `format()` for `int`, `float` and `complex`. */
import {
  type Int,
  intToFloat,
  joinStrs,
  memoryError,
  overflowError,
  type PyComplex,
  PyFloat,
  type Str,
  strFromCodePoints,
  textOf,
  type Value,
  valueError,
} from "../core/index.ts";
import { hasSignBit } from "./float-bits.ts";
import { type FloatStyle, magnitudeToText } from "./float-text.ts";
import { type FormatSpec, fillRun, MAX_TEXT_LENGTH, padToWidth, unknownFormatCode } from "./format-spec.ts";
import { digitsInRadix, intRepr } from "./int-text.ts";

/** How digits are grouped, in the terms of `locale.localeconv()`. */
export interface NumericConventions {
  decimalPoint: string;
  separator: string;
  /** Group sizes from the right. A final 0 repeats the last size; otherwise the remaining digits are one group. */
  grouping: readonly number[];
}

const THREES = [3, 0];
const FOURS = [4, 0];
const UNGROUPED: NumericConventions = { decimalPoint: ".", separator: "", grouping: [] };
const NO_MORE_GROUPING = 127;

/** A number's text in the pieces that layout treats differently. */
export interface NumberParts {
  /** The sign and any base prefix. */
  readonly lead: string;
  readonly digits: string;
  /** The point, the fraction, the exponent; or a word such as "inf". */
  readonly tail: string;
}

/** Groups `digits`, with leading zeros, which are grouped too, until the result is `minWidth` long. */
function groupDigits(digits: string, { separator, grouping }: NumericConventions, minWidth: number): string {
  if (minWidth > MAX_TEXT_LENGTH) throw memoryError();
  let grouped = "";
  let end = digits.length;
  for (let index = 0; ; index += grouping[index + 1] === 0 ? 0 : 1) {
    const wanted = Math.max(end, minWidth - grouped.length, 1);
    const size = grouping[index];
    if (!size || size === NO_MORE_GROUPING || wanted <= size)
      return digits.slice(0, end).padStart(wanted, "0") + grouped;
    const start = Math.max(end - size, 0);
    grouped = separator + digits.slice(start, end).padStart(size, "0") + grouped;
    end = start;
  }
}

/** Groups the digits and fills the width. */
export function layOutNumber(
  { lead, digits, tail }: NumberParts,
  spec: Pick<FormatSpec, "fill" | "align" | "width">,
  conventions: NumericConventions,
): Str {
  const zeroWidth = spec.fill === "0" && spec.align === "=" ? spec.width - lead.length - tail.length : 0;
  const body = (digits === "" ? "" : groupDigits(digits, conventions, zeroWidth)) + tail;
  const length = lead.length + body.length;
  if (spec.align !== "=") return padToWidth(lead + body, length, spec);
  return joinStrs([lead, fillRun(spec.fill, spec.width - length), body]);
}

export function conventionsOf({ type, separator }: Pick<FormatSpec, "type" | "separator">): NumericConventions {
  // The `n` type takes no separator and follows the locale, which always has C's conventions.
  if (separator === "") return UNGROUPED;
  return { decimalPoint: ".", separator, grouping: type !== "" && "boxX".includes(type) ? FOURS : THREES };
}

export function signText(isNegative: boolean, sign: FormatSpec["sign"]): string {
  if (isNegative) return "-";
  return sign === "-" ? "" : sign;
}

/** Separates the digits after the point into threes, from the left. */
export function groupFraction(digits: string, separator: string): string {
  return separator === "" ? digits : digits.replace(/\d{3}(?=\d)/g, `$&${separator}`);
}

const RADIXES: Readonly<Record<string, number>> = { b: 2, o: 8, d: 10, n: 10, x: 16, X: 16, c: 0 };

function isFloatType(type: string): boolean {
  return "eEfFgG%".includes(type);
}

/** `spec` comes from `parseFormatSpec(text, subject, "d", ">")`. */
export function formatInt(value: Int, spec: FormatSpec, subject: Value = value): Str {
  const radix = spec.type === "d" ? 10 : RADIXES[spec.type];
  if (radix === undefined && isFloatType(spec.type)) return formatFloat(intToFloat(value), spec, subject);
  if (radix === undefined) throw unknownFormatCode(spec, subject);
  if (spec.precision >= 0) throw valueError("Precision not allowed in integer format specifier");
  if (spec.dropsNegativeZero) throw valueError("Negative zero coercion (z) not allowed in integer format specifier");
  if (spec.type === "c") return formatCharacter(value, spec);
  if (typeof value === "number" && value >= 0 && radix === 10 && spec.sign === "" && spec.separator === "") {
    const text = String(value);
    return padToWidth(text, text.length, spec);
  }
  const magnitude = value < 0 ? -value : value;
  const digits = radix === 10 ? intRepr(magnitude) : digitsInRadix(magnitude, radix);
  const lead = signText(value < 0, spec.sign) + (spec.alternate && radix !== 10 ? `0${spec.type}` : "");
  const parts = { lead, digits: spec.type === "X" ? digits.toUpperCase() : digits, tail: "" };
  return layOutNumber(parts, spec, conventionsOf(spec));
}

function formatCharacter(code: Int, spec: FormatSpec): Str {
  if (spec.sign !== "") throw valueError("Sign not allowed with integer format specifier 'c'");
  if (spec.alternate) throw valueError("Alternate form (#) not allowed with integer format specifier 'c'");
  if (typeof code === "bigint" && BigInt.asIntN(64, code) !== code) {
    throw overflowError("Python int too large to convert to C long");
  }
  if (code < 0 || code > 0x10ffff) throw overflowError("%c arg not in range(0x110000)");
  return padToWidth(strFromCodePoints([Number(code)]), 1, spec);
}

/** `spec` comes from `parseFormatSpec(text, subject, "", ">")`. */
export function formatFloat(value: number, spec: FormatSpec, subject?: Value): Str {
  if (!isFloatType(spec.type) && spec.type !== "n") throw unknownFormatCode(spec, subject ?? new PyFloat(value));
  if (value > 0 && spec.sign === "" && spec.separator === "" && spec.fractionSeparator === "" && spec.type !== "n") {
    const text = floatMagnitude(value, spec, true);
    return padToWidth(text, text.length, spec);
  }
  const conventions = conventionsOf(spec);
  return layOutNumber(floatParts(value, spec, spec.sign, conventions, true), spec, conventions);
}

function floatMagnitude(magnitude: number, spec: FormatSpec, marksWholeNumbers: boolean): string {
  const { type, alternate } = spec;
  if (spec.precision >= 2 ** 31) throw valueError("precision too big");
  if (type === "") {
    return magnitudeToText(magnitude, spec.precision < 0 ? "r" : "g", spec.precision, alternate, marksWholeNumbers);
  }
  const precision = spec.precision < 0 ? 6 : spec.precision;
  if (type === "%") return `${magnitudeToText(magnitude * 100, "f", precision, alternate)}%`;
  return magnitudeToText(magnitude, type === "n" ? "g" : (type as FloatStyle), precision, alternate);
}

function floatParts(
  value: number,
  spec: FormatSpec,
  sign: FormatSpec["sign"],
  { decimalPoint }: NumericConventions,
  marksWholeNumbers: boolean,
): NumberParts {
  const text = floatMagnitude(Math.abs(value), spec, marksWholeNumbers);
  const dropsSign = Number.isNaN(value) || (spec.dropsNegativeZero && /^[0.]+($|[eE%])/.test(text));
  const lead = signText(hasSignBit(value) && !dropsSign, sign);
  const digitsEnd = endOfDigits(text, 0);
  let tail = text.slice(digitsEnd);
  if (tail[0] === "." && (decimalPoint !== "." || spec.fractionSeparator !== "")) {
    const fractionEnd = endOfDigits(tail, 1);
    tail = decimalPoint + groupFraction(tail.slice(1, fractionEnd), spec.fractionSeparator) + tail.slice(fractionEnd);
  }
  return { lead, digits: text.slice(0, digitsEnd), tail };
}

function endOfDigits(text: string, start: number): number {
  let end = start;
  while (end < text.length && text.charCodeAt(end) >= 48 && text.charCodeAt(end) <= 57) end++;
  return end;
}

const UNPADDED = { fill: " ", align: ">", width: 0 } as const;

export function formatComplex(value: PyComplex, spec: FormatSpec): Str {
  if (!"eEfFgGn".includes(spec.type)) throw unknownFormatCode(spec, value);
  if (spec.fill === "0") throw valueError("Zero padding is not allowed in complex format specifier");
  if (spec.align === "=") throw valueError("'=' alignment flag is not allowed in complex format specifier");
  const conventions = conventionsOf(spec);
  const show = (part: number, sign: FormatSpec["sign"]): string =>
    textOf(layOutNumber(floatParts(part, spec, sign, conventions, false), UNPADDED, conventions));
  let text: string;
  if (spec.type === "" && Object.is(value.real, 0)) {
    text = `${show(value.imag, spec.sign)}j`;
  } else {
    text = `${show(value.real, spec.sign)}${show(value.imag, "+")}j`;
    if (spec.type === "") text = `(${text})`;
  }
  return padToWidth(text, text.length, spec);
}
