/** Complex arithmetic. Infinities, zeros and real operands are treated as in Annex G of the C standard. */
import { overflowError, PyComplex, zeroDivisionError } from "../core/index.ts";
import { exponential, logarithm, realPower } from "./exponential.ts";
import { copySign, isInfinite } from "./float-bits.ts";
import { divisionByZero } from "./int-arithmetic.ts";
import { hypotenuse } from "./norms.ts";
import { arcTangent2, cosine, sine } from "./trigonometry.ts";

/** Small whole exponents go by multiplication, which is exact where it can be. */
const MAX_MULTIPLIED_EXPONENT = 100;

export function hasInfinitePart(z: PyComplex): boolean {
  return isInfinite(z.real) || isInfinite(z.imag);
}

export function isFiniteComplex(z: PyComplex): boolean {
  return Number.isFinite(z.real) && Number.isFinite(z.imag);
}

function isAllNaN(z: PyComplex): boolean {
  return Number.isNaN(z.real) && Number.isNaN(z.imag);
}

/** A finite stand-in that keeps the direction of an infinite number, and the known parts of any other. */
function direction(z: PyComplex): PyComplex {
  const isHuge = hasInfinitePart(z);
  const part = (x: number): number => (isHuge || Number.isNaN(x) ? copySign(isInfinite(x) ? 1 : 0, x) : x);
  return new PyComplex(part(z.real), part(z.imag));
}

function plainProduct(a: PyComplex, b: PyComplex): PyComplex {
  return new PyComplex(a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real);
}

export function complexMul(a: PyComplex, b: PyComplex): PyComplex {
  const product = plainProduct(a, b);
  return isAllNaN(product) ? recoverProduct(a, b, product) : product;
}

function recoverProduct(a: PyComplex, b: PyComplex, product: PyComplex): PyComplex {
  const terms = [a.real * b.real, a.imag * b.imag, a.real * b.imag, a.imag * b.real];
  if (!hasInfinitePart(a) && !hasInfinitePart(b) && !terms.some(isInfinite)) return product;
  const { real, imag } = plainProduct(direction(a), direction(b));
  return new PyComplex(Infinity * real, Infinity * imag);
}

/** Smith's method, which scales by the larger part of the divisor to put off overflow. */
export function complexDiv(a: PyComplex, b: PyComplex): PyComplex {
  if (b.real === 0 && b.imag === 0) throw divisionByZero();
  let quotient: PyComplex;
  if (Math.abs(b.real) >= Math.abs(b.imag)) {
    const ratio = b.imag / b.real;
    const scale = b.real + b.imag * ratio;
    quotient = new PyComplex((a.real + a.imag * ratio) / scale, (a.imag - a.real * ratio) / scale);
  } else {
    const ratio = b.real / b.imag;
    const scale = b.real * ratio + b.imag;
    quotient = new PyComplex((a.real * ratio + a.imag) / scale, (a.imag * ratio - a.real) / scale);
  }
  return isAllNaN(quotient) ? recoverQuotient(a, b, quotient) : quotient;
}

function recoverQuotient(a: PyComplex, b: PyComplex, quotient: PyComplex): PyComplex {
  const isHuge = hasInfinitePart(a) && isFiniteComplex(b);
  if (!isHuge && !(isFiniteComplex(a) && hasInfinitePart(b))) return quotient;
  const divisor = direction(b);
  const { real, imag } = plainProduct(direction(a), new PyComplex(divisor.real, -divisor.imag));
  const size = isHuge ? Infinity : 0;
  return new PyComplex(size * real, size * imag);
}

/** A real over a complex. It differs from `complexDiv` in the signs of zeros. */
export function realOverComplex(a: number, b: PyComplex): PyComplex {
  if (b.real === 0 && b.imag === 0) throw divisionByZero();
  let quotient: PyComplex;
  if (Math.abs(b.real) >= Math.abs(b.imag)) {
    const ratio = b.imag / b.real;
    const scale = b.real + b.imag * ratio;
    quotient = new PyComplex(a / scale, (-a * ratio) / scale);
  } else {
    const ratio = b.real / b.imag;
    const scale = b.real * ratio + b.imag;
    quotient = new PyComplex((a * ratio) / scale, -a / scale);
  }
  if (!isAllNaN(quotient) || !Number.isFinite(a) || !hasInfinitePart(b)) return quotient;
  const divisor = direction(b);
  return new PyComplex(0 * (a * divisor.real), 0 * (-a * divisor.imag));
}

export function complexPow(base: PyComplex, exponent: PyComplex): PyComplex {
  const { real, imag } = exponent;
  const isSmallInt = imag === 0 && Number.isInteger(real) && Math.abs(real) <= MAX_MULTIPLIED_EXPONENT;
  const power = isSmallInt ? wholePower(base, real) : polarPower(base, exponent);
  if (power === undefined) throw zeroDivisionError("zero to a negative or complex power");
  if (hasInfinitePart(power)) throw overflowError("complex exponentiation");
  return power;
}

function wholePower(base: PyComplex, exponent: number): PyComplex | undefined {
  const one = new PyComplex(1, 0);
  let power = one;
  let square = base;
  for (let bits = Math.abs(exponent); bits > 0; bits >>= 1) {
    if (bits & 1) power = complexMul(power, square);
    square = complexMul(square, square);
  }
  if (exponent >= 0) return power;
  return power.real === 0 && power.imag === 0 ? undefined : complexDiv(one, power);
}

function polarPower(base: PyComplex, exponent: PyComplex): PyComplex | undefined {
  if (base.real === 0 && base.imag === 0) {
    return exponent.imag !== 0 || exponent.real < 0 ? undefined : new PyComplex(0, 0);
  }
  const radius = hypotenuse(base.real, base.imag);
  const angle = arcTangent2(base.imag, base.real);
  let length = realPower(radius, exponent.real);
  let phase = angle * exponent.real;
  if (exponent.imag !== 0) {
    length *= exponential(-angle * exponent.imag);
    phase += exponent.imag * logarithm(radius);
  }
  return new PyComplex(length * cosine(phase), length * sine(phase));
}

export function complexAbs(z: PyComplex): number {
  const length = hypotenuse(z.real, z.imag);
  if (length === Infinity && isFiniteComplex(z)) throw overflowError("absolute value too large");
  return length;
}
