/** Decimals as text, and the format mini-language as `decimal` reads it. */
import {
  type Alignment,
  conventionsOf,
  DeprecationWarning,
  fillRun,
  groupFraction,
  joinStrs,
  layOutNumber,
  MAX_TEXT_LENGTH,
  memoryError,
  type NumericConventions,
  padToWidth,
  type Separator,
  type Str,
  signText,
  strFromText,
  textOf,
  valueError,
  warn,
} from "../../runtime/index.ts";
import { rescale } from "./rounding.ts";
import { type Context, Decimal, infinity, MAX_SETTING } from "./value.ts";

const FINITE = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const SPECIAL = /^([+-]?)(?:inf(?:inity)?|(s?)nan(\d*))$/i;

/** Reads ASCII text without spaces or underscores. */
export function parseDecimal(text: string): Decimal | undefined {
  const finite = FINITE.exec(text);
  if (finite !== null) {
    const [, sign, whole, fraction = "", exponent = "0"] = finite;
    if (whole === "" && fraction === "") return undefined;
    const digits = whole + fraction;
    return new Decimal(
      sign === "-",
      digits.length <= 15 ? Number(digits) : BigInt(digits),
      boundedExponent(Number(exponent) - fraction.length),
    );
  }
  const special = SPECIAL.exec(text);
  if (special === null) return undefined;
  const [, sign, signalling, payload] = special;
  if (payload === undefined) return infinity(sign === "-");
  return new Decimal(sign === "-", BigInt(payload), 0, signalling ? "sNaN" : "NaN");
}

/** Keeps an exponent that is out of every context's range so, but exact. */
export function boundedExponent(exponent: number): number {
  if ((exponent | 0) === exponent) return exponent | 0;
  return Math.max(Math.min(exponent, 4 * MAX_SETTING), -4 * MAX_SETTING) + 0;
}

function specialText(x: Decimal): string {
  return x.coefficient === 0n ? x.kind : x.kind + x.coefficient;
}

/** The digits before and after a point that stands `point` places from their start. */
function splitAtPoint(digits: string, point: number): [whole: string, fraction: string] {
  if (Math.abs(point) > MAX_TEXT_LENGTH) throw memoryError();
  if (point <= 0) return ["0", "0".repeat(-point) + digits];
  return [digits.slice(0, point).padEnd(point, "0"), digits.slice(point)];
}

function exponentText(mark: string, exponent: number): string {
  return `${mark}${exponent < 0 ? "" : "+"}${exponent}`;
}

function isPlainlyWritten(exponent: number, naturalPoint: number): boolean {
  return exponent <= 0 && naturalPoint > -6;
}

const FRACTION_STARTS = ["0.", "0.0", "0.00", "0.000", "0.0000", "0.00000"];

export function decimalToText(x: Decimal, capitals: boolean, engineering = false): string {
  const sign = x.negative ? "-" : "";
  if (!x.isFinite) return sign + specialText(x);
  const digits = String(x.small === Infinity ? x.coefficient : x.small);
  const naturalPoint = digits.length + x.exponent;
  if (x.exponent < 0 && naturalPoint > 0)
    return `${sign}${digits.slice(0, naturalPoint)}.${digits.slice(naturalPoint)}`;
  if (x.exponent < 0 && naturalPoint > -6) return sign + FRACTION_STARTS[-naturalPoint | 0] + digits;
  let point = 1;
  if (isPlainlyWritten(x.exponent, naturalPoint)) point = naturalPoint;
  else if (engineering) point = x.isZero ? modulo3(naturalPoint + 1) - 1 : modulo3(naturalPoint - 1) + 1;
  const [whole, fraction] = splitAtPoint(digits, point);
  const exponent = point === naturalPoint ? "" : exponentText(capitals ? "E" : "e", naturalPoint - point);
  return `${sign}${whole}${fraction === "" ? "" : "."}${fraction}${exponent}`;
}

function modulo3(n: number): number {
  return ((n % 3) + 3) % 3;
}

const FORMAT_SPEC =
  /^(?:(.)?([<>=^]))?([-+ ])?(z)?(#)?(0)?(\d+)?([,_])?(?:\.(?=[\d,_])(\d+)?([,_])?)?([eEfFgGnN%])?$/su;

interface DecimalSpec {
  readonly fill: Str;
  readonly align: Alignment;
  readonly sign: "" | "+" | "-" | " ";
  readonly dropsNegativeZero: boolean;
  readonly alternate: boolean;
  /** The `0` flag. Unlike a fill of "0", its zeros are grouped. */
  readonly padsWithZeros: boolean;
  readonly width: number;
  readonly separator: Separator;
  readonly precision: number | undefined;
  readonly fractionSeparator: string;
  readonly type: string;
}

function parseSpec(text: string, context: Context): DecimalSpec {
  const match = FORMAT_SPEC.exec(text);
  const [
    ,
    fill = " ",
    align,
    sign = "",
    z,
    alternate,
    zero,
    width = "0",
    separator = "",
    precision,
    fractionSeparator = "",
    type = context.capitals ? "G" : "g",
  ] = match ?? [];
  const isConflicting = (zero && align) || (separator && type.toLowerCase() === "n");
  if (match === null || isConflicting || Number(width) > MAX_SETTING || Number(precision) > MAX_SETTING) {
    throw valueError("invalid format string");
  }
  return {
    fill: strFromText(fill),
    align: (align ?? ">") as Alignment,
    sign: sign as DecimalSpec["sign"],
    dropsNegativeZero: z !== undefined,
    alternate: alternate !== undefined,
    padsWithZeros: zero !== undefined,
    width: Number(width),
    separator: separator as Separator,
    precision: precision === undefined ? undefined : Number(precision),
    fractionSeparator,
    type,
  };
}

type Style = "e" | "f" | "g";

function styleOf(type: string): Style {
  if ("eE".includes(type)) return "e";
  return "fF%".includes(type) ? "f" : "g";
}

function roundForFormat(x: Decimal, style: Style, precision: number | undefined, context: Context): Decimal {
  const atExponent = (exponent: number): Decimal =>
    new Decimal(x.negative, rescale(x, exponent, context.rounding)[0], exponent);
  if (precision === undefined) return style === "f" && x.isZero && x.exponent > 0 ? atExponent(0) : x;
  if (style === "f") return atExponent(-precision);
  const digits = style === "e" ? precision + 1 : Math.max(precision, 1);
  if (x.isZero || (style === "g" && x.digits <= digits)) return x;
  const rounded = atExponent(x.adjusted + 1 - digits);
  return rounded.digits > digits ? new Decimal(x.negative, rounded.coefficient / 10n, rounded.exponent + 1) : rounded;
}

/** The whole digits of a rounded number, and all that follows them. */
function finiteParts(x: Decimal, style: Style, spec: DecimalSpec, decimalPoint: string): [string, string] {
  const digits = x.coefficient.toString();
  const naturalPoint = digits.length + x.exponent;
  let point = style === "f" || (style === "g" && isPlainlyWritten(x.exponent, naturalPoint)) ? naturalPoint : 1;
  if (style === "e" && x.isZero) point -= spec.precision ?? 0;
  const [whole, fraction] = splitAtPoint(digits, point);
  let tail = fraction === "" && !spec.alternate ? "" : decimalPoint + groupFraction(fraction, spec.fractionSeparator);
  if (style === "e" || point !== naturalPoint) tail += exponentText(spec.type < "a" ? "E" : "e", naturalPoint - point);
  return [whole, tail];
}

export function formatDecimal(
  x: Decimal,
  specText: string,
  context: Context,
  override?: Partial<NumericConventions>,
): Str {
  const spec = parseSpec(specText, context);
  if (spec.type === "N") warn(DeprecationWarning, "Format specifier 'N' is deprecated");
  const percent = spec.type === "%" ? "%" : "";
  if (!x.isFinite) return aligned(signText(x.negative, spec.sign), specialText(x) + percent, spec);
  const conventions = { ...conventionsOf({ type: spec.type.toLowerCase(), separator: spec.separator }), ...override };
  const style = styleOf(spec.type);
  const scaled = percent ? new Decimal(x.negative, x.coefficient, x.exponent + 2) : x;
  const rounded = roundForFormat(scaled, style, spec.precision, context);
  const lead = signText(x.negative && !(rounded.isZero && spec.dropsNegativeZero), spec.sign);
  const [digits, tail] = finiteParts(rounded, style, spec, conventions.decimalPoint);
  const zeros = { fill: "0", align: "=", width: spec.padsWithZeros ? spec.width - lead.length : 0 } as const;
  return aligned(lead, textOf(layOutNumber({ lead: "", digits, tail: tail + percent }, zeros, conventions)), spec);
}

function aligned(lead: string, body: string, spec: DecimalSpec): Str {
  const length = lead.length + body.length;
  if (spec.align !== "=") return padToWidth(strFromText(lead + body), length, spec);
  return joinStrs([lead, fillRun(spec.fill, spec.width - length), strFromText(body)]);
}
