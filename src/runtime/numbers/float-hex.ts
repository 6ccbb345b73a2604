/** Floats as hexadecimal text, which is exact. */
import { overflowError, valueError } from "../core/index.ts";
import { composeFloat, decomposeFloat, hasSignBit } from "./float-bits.ts";
import { floatRepr, parseFloatText } from "./float-text.ts";
import { trimAsciiSpace } from "./number-text.ts";

export function floatToHex(x: number): string {
  if (!Number.isFinite(x)) return floatRepr(x);
  const sign = hasSignBit(x) ? "-" : "";
  if (x === 0) return `${sign}0x0.0p+0`;
  const [mantissa, exponent] = decomposeFloat(Math.abs(x));
  const digits = mantissa.toString(16).padStart(14, "0");
  const power = exponent + 52;
  return `${sign}0x${digits[0]}.${digits.slice(1)}p${power < 0 ? "" : "+"}${power}`;
}

const HEX_FLOAT = /^([+-]?)(?:0x)?([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?$/i;

export function floatFromHex(source: string): number {
  const text = trimAsciiSpace(source);
  if (/^[+-]?(inf|infinity|nan)$/i.test(text)) return parseFloatText(text) as number;
  const [, sign, whole = "", fraction = "", power = "0"] = HEX_FLOAT.exec(text) ?? [];
  if (whole === "" && fraction === "") throw valueError("invalid hexadecimal floating-point string");
  const magnitude = composeFloat(BigInt(`0x${whole}${fraction}`), Number(power) - 4 * fraction.length);
  if (magnitude === Infinity) throw overflowError("hexadecimal value too large to represent as a float");
  return sign === "-" ? -magnitude : magnitude;
}
