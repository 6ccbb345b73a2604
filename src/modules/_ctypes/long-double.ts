/** `long double` in 16 bytes: x87's 80-bit format on x86-64, and IEEE's binary128 elsewhere. Python sees a double. */
import { interpreter, interpreterState } from "../../runtime/index.ts";
import type { Place } from "./memory.ts";

const BIAS = 16383;
const SPECIAL_EXPONENT = 0x7fff;

interface Format {
  readonly fractionBits: bigint;
  /** Where the exponent starts. x87 stores the integer bit below it. */
  readonly exponentShift: bigint;
}

const format = interpreterState(
  (): Format =>
    interpreter().host.systemName().machine === "x86_64"
      ? { fractionBits: 63n, exponentShift: 64n }
      : { fractionBits: 112n, exponentShift: 112n },
);

/** In two steps, since the power alone may be out of range. */
function scale(value: number, exponent: number): number {
  const half = Math.trunc(exponent / 2);
  return value * 2 ** half * 2 ** (exponent - half);
}

export function readLongDouble({ block: { data }, offset }: Place): number {
  const { fractionBits, exponentShift } = format();
  const bits = (data.getBigUint64(offset + 8, true) << 64n) | data.getBigUint64(offset, true);
  const top = Number(BigInt.asUintN(16, bits >> exponentShift));
  const sign = top > SPECIAL_EXPONENT ? -1 : 1;
  const exponent = top & SPECIAL_EXPONENT;
  const fraction = BigInt.asUintN(Number(fractionBits), bits);
  if (exponent === SPECIAL_EXPONENT) return fraction === 0n ? sign * Infinity : Number.NaN;
  return sign * scale(Number(fraction | (1n << fractionBits)) / 2 ** Number(fractionBits), exponent - BIAS);
}

/** The biased exponent, and the 53 bits that start with the integer bit. */
function split(magnitude: number): [exponent: number, significand: bigint] {
  if (magnitude === 0) return [0, 0n];
  if (!Number.isFinite(magnitude)) return [SPECIAL_EXPONENT, Number.isNaN(magnitude) ? 3n << 51n : 1n << 52n];
  let exponent = Math.floor(Math.log2(magnitude));
  if (scale(magnitude, -exponent) < 1) exponent--;
  return [exponent + BIAS, BigInt(scale(magnitude, 52 - exponent))];
}

export function writeLongDouble({ block: { data }, offset }: Place, value: number): void {
  const { fractionBits, exponentShift } = format();
  const [exponent, significand] = split(Math.abs(value));
  const sign = value < 0 || Object.is(value, -0) ? SPECIAL_EXPONENT + 1 : 0;
  const stored = BigInt.asUintN(Number(exponentShift), significand << (fractionBits - 52n));
  const bits = (BigInt(sign | exponent) << exponentShift) | stored;
  data.setBigUint64(offset, bits, true);
  data.setBigUint64(offset + 8, bits >> 64n, true);
}
