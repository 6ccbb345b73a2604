/**
 * The elementary complex functions. The formulas for the inverses are Kahan's, from "Branch Cuts for Complex Elementary
 * Functions"; infinite and NaN arguments give what Annex G of the C standard lists.
 */
import {
  arcTangent2,
  copySign,
  cosine,
  exponential,
  hasInfinitePart,
  hasSignBit,
  hypotenuse,
  isFiniteComplex,
  isInfinite,
  logarithm,
  MIN_NORMAL,
  PyComplex,
  powerOfTwo,
  sine,
  tangent,
} from "../../runtime/index.ts";
import { domainError, rangeError } from "../shared/math.ts";

const NAN = Number.NaN;
/** Beyond these, a sum of parts, a square and an exponential may overflow. */
const HUGE = Number.MAX_VALUE / 4;
const SQRT_HUGE = Math.sqrt(HUGE);
const LOG_HUGE = Math.log(HUGE);

function withinRange(real: number, imag: number): PyComplex {
  if (isInfinite(real) || isInfinite(imag)) throw rangeError();
  return new PyComplex(real, imag);
}

/** `f(iz) / i`, which makes a circular function from a hyperbolic one. */
export function rotated(f: (z: PyComplex) => PyComplex): (z: PyComplex) => PyComplex {
  return (z) => {
    const { real, imag } = f(timesI(z));
    return new PyComplex(imag, -real);
  };
}

export function timesI(z: PyComplex): PyComplex {
  return new PyComplex(-z.imag, z.real);
}

/** A product in which an exact zero wins over an infinity or a NaN. */
function scaled(size: number, factor: number): number {
  if (factor !== 0 && size !== 0) return size * factor;
  if (Number.isNaN(size)) return factor;
  if (Number.isNaN(factor)) return size;
  return copySign(0, size) * copySign(1, factor);
}

function checkAngle(size: number, angle: number): void {
  if (isInfinite(angle) && !Number.isNaN(size)) throw domainError();
}

export function sqrt(z: PyComplex): PyComplex {
  const { real: x, imag: y } = z;
  if (isInfinite(y)) return new PyComplex(Infinity, y);
  if (isInfinite(x)) {
    const small = Number.isNaN(y) ? NAN : copySign(0, y);
    return x > 0 ? new PyComplex(x, small) : new PyComplex(Math.abs(small), Number.isNaN(y) ? -x : copySign(x, y));
  }
  if (x === 0 && y === 0) return new PyComplex(0, y);
  const isTiny = Math.abs(x) < MIN_NORMAL && Math.abs(y) < MIN_NORMAL;
  // The scale is twice the inverse square of what undoes it, which also halves the sum under the root.
  const [scale, undo] = isTiny ? [powerOfTwo(53), powerOfTwo(-27)] : [1 / 8, 2];
  const scaledX = Math.abs(x) * scale;
  const larger = undo * Math.sqrt(scaledX + hypotenuse(scaledX, y * scale));
  const smaller = Math.abs(y) / (2 * larger);
  return x >= 0 ? new PyComplex(larger, copySign(smaller, y)) : new PyComplex(smaller, copySign(larger, y));
}

function logOfLength(x: number, y: number): number {
  const larger = Math.max(Math.abs(x), Math.abs(y));
  if (larger > HUGE) return logarithm(hypotenuse(x / 2, y / 2)) + Math.LN2;
  if (larger < MIN_NORMAL) return logarithm(hypotenuse(x * powerOfTwo(53), y * powerOfTwo(53))) - 53 * Math.LN2;
  const length = hypotenuse(x, y);
  if (!(length >= 0.71 && length <= 1.73)) return logarithm(length);
  const smaller = Math.min(Math.abs(x), Math.abs(y));
  return Math.log1p((larger - 1) * (larger + 1) + smaller * smaller) / 2;
}

export function log({ real: x, imag: y }: PyComplex): PyComplex {
  if (x === 0 && y === 0) throw domainError();
  return new PyComplex(logOfLength(x, y), arcTangent2(y, x));
}

export function exp(z: PyComplex): PyComplex {
  const { real: x, imag: y } = z;
  if (x === -Infinity && !Number.isFinite(y)) return new PyComplex(0, 0);
  if (!isFiniteComplex(z)) return rect(Number.isFinite(x) ? 1 : exponential(x), y);
  const [size, rest] = x > LOG_HUGE ? [exponential(x - 1), Math.E] : [exponential(x), 1];
  return withinRange(size * cosine(y) * rest, size * sine(y) * rest);
}

export function rect(size: number, angle: number): PyComplex {
  if (Number.isFinite(angle)) return new PyComplex(scaled(size, cosine(angle)), scaled(size, sine(angle)));
  if (size === 0) return new PyComplex(0, 0);
  checkAngle(size, angle);
  return new PyComplex(isInfinite(size) ? Infinity : NAN, NAN);
}

/** `cosh` or `sinh`: `forReal(x) cos y + i forImag(x) sin y`. */
function hyperbolic(z: PyComplex, forReal: (x: number) => number, forImag: (x: number) => number): PyComplex {
  const { real: x, imag: y } = z;
  if (!isFiniteComplex(z)) {
    checkAngle(x, y);
    if (isInfinite(x) && Number.isNaN(y)) return new PyComplex(Infinity, NAN);
    return new PyComplex(scaled(forReal(x), cosine(y)), scaled(forImag(x), sine(y)));
  }
  const [nearer, rest] = Math.abs(x) > LOG_HUGE ? [x - copySign(1, x), Math.E] : [x, 1];
  return withinRange(cosine(y) * forReal(nearer) * rest, sine(y) * forImag(nearer) * rest);
}

export function cosh(z: PyComplex): PyComplex {
  return hyperbolic(z, Math.cosh, Math.sinh);
}

export function sinh(z: PyComplex): PyComplex {
  return hyperbolic(z, Math.sinh, Math.cosh);
}

export function tanh({ real: x, imag: y }: PyComplex): PyComplex {
  if (isInfinite(x) && !Number.isFinite(y)) return new PyComplex(copySign(1, x), 0);
  checkAngle(x, y);
  if (Number.isNaN(x) || Number.isNaN(y)) return new PyComplex(x === 0 ? x : NAN, y === 0 ? y : NAN);
  if (Math.abs(x) > LOG_HUGE)
    return new PyComplex(copySign(1, x), 4 * sine(y) * cosine(y) * exponential(-2 * Math.abs(x)));
  const tanhX = Math.tanh(x);
  const tanY = tangent(y);
  const sechX = 1 / Math.cosh(x);
  const denominator = 1 + (tanhX * tanY) ** 2;
  return new PyComplex((tanhX * (1 + tanY * tanY)) / denominator, (tanY / denominator) * sechX * sechX);
}

/** Whether the inverse functions have become logarithms. */
function isFar({ real, imag }: PyComplex): boolean {
  return Math.abs(real) > HUGE || Math.abs(imag) > HUGE;
}

function logOfTwiceLength({ real, imag }: PyComplex): number {
  return logarithm(hypotenuse(real / 2, imag / 2)) + 2 * Math.LN2;
}

export function acos(z: PyComplex): PyComplex {
  const { real: x, imag: y } = z;
  if (isFar(z)) {
    const size = logOfTwiceLength(z);
    return new PyComplex(arcTangent2(Math.abs(y), x), hasSignBit(y) || Number.isNaN(y) ? size : -size);
  }
  if (x === 0 && Number.isNaN(y)) return new PyComplex(Math.PI / 2, NAN);
  const a = sqrt(new PyComplex(1 - x, -y));
  const b = sqrt(new PyComplex(1 + x, y));
  return new PyComplex(2 * arcTangent2(a.real, b.real), Math.asinh(b.real * a.imag - b.imag * a.real));
}

export function acosh(z: PyComplex): PyComplex {
  const { real: x, imag: y } = z;
  if (isFar(z)) return new PyComplex(logOfTwiceLength(z), arcTangent2(y, x));
  if (x === 0 && Number.isNaN(y)) return new PyComplex(NAN, Math.PI / 2);
  const a = sqrt(new PyComplex(x - 1, y));
  const b = sqrt(new PyComplex(x + 1, y));
  return new PyComplex(Math.asinh(a.real * b.real + a.imag * b.imag), 2 * arcTangent2(a.imag, b.real));
}

export function asinh(z: PyComplex): PyComplex {
  const { real: x, imag: y } = z;
  if (isFar(z))
    return new PyComplex(copySign(logOfTwiceLength(z), Number.isNaN(x) ? 1 : x), arcTangent2(y, Math.abs(x)));
  if (Number.isNaN(x) && y === 0) return z;
  const a = sqrt(new PyComplex(1 + y, -x));
  const b = sqrt(new PyComplex(1 - y, x));
  return new PyComplex(
    Math.asinh(a.real * b.imag - b.real * a.imag),
    arcTangent2(y, a.real * b.real - a.imag * b.imag),
  );
}

export function atanh(z: PyComplex): PyComplex {
  const { real: x, imag: y } = z;
  const quarterTurn = Number.isNaN(y) ? NAN : copySign(Math.PI / 2, y);
  if (hasInfinitePart(z)) return new PyComplex(Number.isNaN(x) ? 0 : copySign(0, x), quarterTurn);
  if (!isFiniteComplex(z)) return new PyComplex(x === 0 ? x : NAN, NAN);
  if (x < 0) {
    const mirrored = atanh(new PyComplex(-x, -y));
    return new PyComplex(-mirrored.real, -mirrored.imag);
  }
  const height = Math.abs(y);
  if (x > SQRT_HUGE || height > SQRT_HUGE) {
    const halfLength = hypotenuse(x / 2, y / 2);
    return new PyComplex(x / 4 / halfLength / halfLength, quarterTurn);
  }
  if (x === 1 && height < Math.sqrt(MIN_NORMAL)) {
    if (height === 0) throw domainError();
    return new PyComplex(-logarithm(Math.sqrt(height) / Math.SQRT2), quarterTurn / 2);
  }
  const real = Math.log1p((4 * x) / ((1 - x) * (1 - x) + y * y)) / 4;
  return new PyComplex(real, arcTangent2(2 * y, (1 - x) * (1 + x) - y * y) / 2);
}
