/** The `cmath` module. */
import {
  arcTangent2,
  arg,
  complexDiv,
  copySign,
  defineModule,
  hasInfinitePart,
  hypotenuse,
  isFiniteComplex,
  PyComplex,
  PyFloat,
  PyTuple,
  toComplex,
  type Value,
} from "../../runtime/index.ts";
import { checkTolerances, domainError, isClose, rangeError } from "../shared/math.ts";
import { acos, acosh, asinh, atanh, cosh, exp, log, rect, rotated, sinh, sqrt, tanh, timesI } from "./functions.ts";

function logToBase(z: PyComplex, base: Value | undefined): PyComplex {
  const natural = log(z);
  if (base === undefined) return natural;
  const divisor = log(toComplex(base));
  if (divisor.real === 0 && divisor.imag === 0) throw domainError();
  return complexDiv(natural, divisor);
}

function log10(z: PyComplex): PyComplex {
  const { real, imag } = log(z);
  return new PyComplex(real / Math.LN10, imag / Math.LN10);
}

function phase(z: PyComplex): PyFloat {
  return new PyFloat(arcTangent2(z.imag, z.real));
}

function polar(z: PyComplex): PyTuple {
  const length = hypotenuse(z.real, z.imag);
  if (length === Infinity && isFiniteComplex(z)) throw rangeError();
  return new PyTuple([new PyFloat(length), phase(z)]);
}

function areClose(a: PyComplex, b: PyComplex, relative: number, absolute: number): boolean {
  checkTolerances(relative, absolute);
  if (a.real === b.real && a.imag === b.imag) return true;
  if (hasInfinitePart(a) || hasInfinitePart(b)) return false;
  const size = Math.max(hypotenuse(a.real, a.imag), hypotenuse(b.real, b.imag));
  return isClose(hypotenuse(a.real - b.real, a.imag - b.imag), size, relative, absolute);
}

const OF_ONE_NUMBER: Readonly<Record<string, (z: PyComplex) => Value>> = {
  "sqrt(z, /) -- Return the square root.": sqrt,
  "exp(z, /) -- Return e to the power z.": exp,
  "log10(z, /) -- Return the logarithm to base 10.": log10,
  "cos(z, /) -- Return the cosine.": (z) => cosh(timesI(z)),
  "sin(z, /) -- Return the sine.": rotated(sinh),
  "tan(z, /) -- Return the tangent.": rotated(tanh),
  "acos(z, /) -- Return the arc cosine.": acos,
  "asin(z, /) -- Return the arc sine.": rotated(asinh),
  "atan(z, /) -- Return the arc tangent.": rotated(atanh),
  "cosh(z, /) -- Return the hyperbolic cosine.": cosh,
  "sinh(z, /) -- Return the hyperbolic sine.": sinh,
  "tanh(z, /) -- Return the hyperbolic tangent.": tanh,
  "acosh(z, /) -- Return the inverse hyperbolic cosine.": acosh,
  "asinh(z, /) -- Return the inverse hyperbolic sine.": asinh,
  "atanh(z, /) -- Return the inverse hyperbolic tangent.": atanh,
  "phase(z, /) -- Return the angle, from -pi to pi.": phase,
  "polar(z, /) -- Return the magnitude and the angle.": polar,
  "isfinite(z, /) -- Tell whether both parts are finite.": isFiniteComplex,
  "isinf(z, /) -- Tell whether either part is infinite.": hasInfinitePart,
  "isnan(z, /) -- Tell whether either part is a NaN.": (z) => Number.isNaN(z.real) || Number.isNaN(z.imag),
};

export default defineModule("cmath", "Mathematical functions of complex numbers.", (module) => {
  for (const [signature, body] of Object.entries(OF_ONE_NUMBER)) module.function(signature, [toComplex], body);
  module.function(
    "log(z, base=?, /) -- Return the logarithm; by default, to base e.",
    [toComplex, arg.maybe],
    logToBase,
  );
  module.function("rect(r, phi, /) -- Return the number with this magnitude and angle.", [arg.float, arg.float], rect);
  module.function(
    "isclose(a, b, *, rel_tol=1e-09, abs_tol=0.0) -- Tell whether two numbers agree within either tolerance.",
    [toComplex, toComplex, arg.float, arg.float],
    areClose,
  );
  const nan = copySign(Number.NaN, 1);
  const constants = { pi: Math.PI, e: Math.E, tau: 2 * Math.PI, inf: Infinity, nan };
  for (const [name, value] of Object.entries(constants)) module.value(name, new PyFloat(value));
  module.values({ infj: new PyComplex(0, Infinity), nanj: new PyComplex(0, nan) });
});
