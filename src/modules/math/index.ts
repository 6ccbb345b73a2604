/** The `math` module. */
import {
  arcCosine,
  arcSine,
  arcTangent,
  arcTangent2,
  arg,
  bigBitLength,
  binaryLogarithm,
  callSpecial,
  composeFloat,
  copySign,
  cosine,
  decimalLogarithm,
  defineModule,
  euclideanNorm,
  exponential,
  floatDiv,
  floatRepr,
  floatToInt,
  hypotenuse,
  type Int,
  intAbs,
  intFloorDiv,
  intGcd,
  intMul,
  intSqrt,
  intValue,
  isExactFloat,
  isInfinite,
  logarithm,
  type ModuleBuilder,
  type NativeFunction,
  PyFloat,
  realPower,
  sine,
  tangent,
  toArray,
  toFloat,
  toIndex,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { checkTolerances, domainError, isClose, rangeError } from "../shared/math.ts";
import { combinations, factorial, permutations } from "./combinatorics.ts";
import * as floats from "./floats.ts";
import { erf, erfc, gamma, logGamma } from "./special.ts";
import { floatSum, product, sumOfProducts } from "./sums.ts";

const REAL = [arg.float] as const;
const TWO_REALS = [arg.float, arg.float] as const;

const FINITE = "a finite input";
const UNIT_RANGE = "a number in range from -1 up to 1";
const NO_POLE = "a noninteger or positive integer";

function refuse(x: number, expected: string): never {
  throw valueError(`expected ${expected}, got ${floatRepr(x)}`);
}

/** The result of a function that cannot overflow, so that a NaN or an infinity means a bad argument. */
function inDomain(result: number, x: number, expected: string): PyFloat {
  if (!Number.isFinite(result) && !Number.isNaN(x) && (Number.isFinite(x) || Number.isNaN(result))) refuse(x, expected);
  return new PyFloat(result);
}

function inRange(result: number, x: number): PyFloat {
  if (isInfinite(result) && Number.isFinite(x)) throw rangeError();
  return new PyFloat(result);
}

function floor(x: Value): Value {
  if (isExactFloat(x)) return floatToInt(Math.floor(x.value));
  return typeof x === "number" ? x : (callSpecial(x, "__floor__") ?? floatToInt(Math.floor(toFloat(x))));
}

function ceil(x: Value): Value {
  if (isExactFloat(x)) return floatToInt(Math.ceil(x.value));
  return typeof x === "number" ? x : (callSpecial(x, "__ceil__") ?? floatToInt(Math.ceil(toFloat(x))));
}

function trunc(x: Value): Value {
  const whole = isExactFloat(x) ? floatToInt(x.value) : callSpecial(x, "__trunc__");
  if (whole === undefined) throw typeError(`type ${typeName(x)} doesn't define __trunc__ method`);
  return whole;
}

/** Takes ints too large for a float as well. */
function logOf(value: Value, log: (x: number) => number): number {
  const int = intValue(value);
  if (int === undefined) {
    const x = toFloat(value);
    return x <= 0 ? refuse(x, "a positive input") : log(x);
  }
  if (int <= 0) throw valueError("expected a positive input");
  if (Number.isFinite(Number(int))) return log(Number(int));
  const exponent = bigBitLength(int as bigint);
  return log(composeFloat(int as bigint, -exponent)) + log(2) * exponent;
}

function log(x: Value, base: Value | undefined): PyFloat {
  const natural = logOf(x, logarithm);
  return new PyFloat(base === undefined ? natural : floatDiv(natural, logOf(base, logarithm)));
}

function pow(x: number, y: number): PyFloat {
  const power = realPower(x, y);
  if (!Number.isFinite(power) && Number.isFinite(x) && Number.isFinite(y)) {
    throw Number.isNaN(power) || x === 0 ? domainError() : rangeError();
  }
  return new PyFloat(power);
}

function isPole(x: number): boolean {
  return x <= 0 && Number.isInteger(x);
}

function checkedGamma(x: number): PyFloat {
  if (isPole(x) || x === -Infinity) refuse(x, NO_POLE);
  return inRange(Number.isFinite(x) ? gamma(x) : x, x);
}

function checkedLogGamma(x: number): PyFloat {
  if (isPole(x)) refuse(x, NO_POLE);
  return inRange(Number.isFinite(x) ? logGamma(x) : Math.abs(x), x);
}

function norm(coordinates: number[]): PyFloat {
  return new PyFloat(
    coordinates.length === 2 ? hypotenuse(coordinates[0], coordinates[1]) : euclideanNorm(coordinates),
  );
}

function distance(p: Value, q: Value): PyFloat {
  const from = toArray(p);
  const to = toArray(q);
  if (from.length !== to.length) throw valueError("both points must have the same number of dimensions");
  return norm(from.map((coordinate, i) => toFloat(coordinate) - toFloat(to[i])));
}

function gcd(values: Value[]): Int {
  let divisor: Int = 0;
  for (const value of values) divisor = intGcd(divisor, toIndex(value));
  return divisor;
}

function lcm(values: Value[]): Int {
  let multiple: Int = 1;
  for (const value of values) {
    const int = intAbs(toIndex(value));
    multiple = int === 0 ? 0 : intMul(intFloorDiv(multiple, intGcd(multiple, int)), int);
  }
  return multiple;
}

function addIntegerFunctions(module: ModuleBuilder): void {
  module.function("floor(x, /) -- Round down to an int.", [arg.any], floor);
  module.function("ceil(x, /) -- Round up to an int.", [arg.any], ceil);
  module.function("trunc(x, /) -- Round towards zero to an int.", [arg.any], trunc);
  module.function("gcd(*integers) -- Return the greatest common divisor.", [arg.rest], gcd);
  module.function("lcm(*integers) -- Return the least common multiple.", [arg.rest], lcm);
  module.function("isqrt(n, /) -- Return the square root of an int, rounded down.", [arg.int], (n) => {
    if (n < 0) throw valueError("isqrt() argument must be nonnegative");
    return intSqrt(n);
  });
  module.function("factorial(n, /) -- Return the product of the ints from 1 to n.", [arg.int], factorial);
  module.function("comb(n, k, /) -- Count the unordered choices of k from n.", [arg.int, arg.int], combinations);
  module.function(
    "perm(n, k=None, /) -- Count the ordered choices of k from n; by default, of all n.",
    [arg.int, arg.orNone<Int>(arg.int)],
    permutations,
  );
}

function addPowersAndLogarithms(module: ModuleBuilder): void {
  module.function("sqrt(x, /) -- Return the square root.", REAL, (x) =>
    x < 0 ? refuse(x, "a nonnegative input") : new PyFloat(Math.sqrt(x)),
  );
  module.function("cbrt(x, /) -- Return the cube root.", REAL, (x) => new PyFloat(Math.cbrt(x)));
  module.function("pow(x, y, /) -- Return x to the power y, as a float.", TWO_REALS, pow);
  module.function("exp(x, /) -- Return e to the power x.", REAL, (x) => inRange(exponential(x), x));
  module.function("exp2(x, /) -- Return 2 to the power x.", REAL, (x) => inRange(realPower(2, x), x));
  module.function("expm1(x, /) -- Return exp(x) - 1, accurately for small x.", REAL, (x) => inRange(Math.expm1(x), x));
  module.function("log(x, base=?, /) -- Return the logarithm; by default, to base e.", [arg.any, arg.maybe], log);
  module.function(
    "log2(x, /) -- Return the logarithm to base 2.",
    [arg.any],
    (x) => new PyFloat(logOf(x, binaryLogarithm)),
  );
  module.function(
    "log10(x, /) -- Return the logarithm to base 10.",
    [arg.any],
    (x) => new PyFloat(logOf(x, decimalLogarithm)),
  );
  module.function("log1p(x, /) -- Return log(1 + x), accurately for small x.", REAL, (x) =>
    inDomain(Math.log1p(x), x, "argument value > -1"),
  );
  module.function("gamma(x, /) -- Return the gamma function.", REAL, checkedGamma);
  module.function("lgamma(x, /) -- Return the logarithm of the gamma function's magnitude.", REAL, checkedLogGamma);
  module.function("erf(x, /) -- Return the error function.", REAL, (x) => new PyFloat(erf(x)));
  module.function("erfc(x, /) -- Return 1 - erf(x), accurately for large x.", REAL, (x) => new PyFloat(erfc(x)));
}

function addGeometry(module: ModuleBuilder): void {
  module.function("sin(x, /) -- Return the sine of x radians.", REAL, (x) => inDomain(sine(x), x, FINITE));
  module.function("cos(x, /) -- Return the cosine of x radians.", REAL, (x) => inDomain(cosine(x), x, FINITE));
  module.function("tan(x, /) -- Return the tangent of x radians.", REAL, (x) => inDomain(tangent(x), x, FINITE));
  module.function("asin(x, /) -- Return the arc sine in radians.", REAL, (x) => inDomain(arcSine(x), x, UNIT_RANGE));
  module.function("acos(x, /) -- Return the arc cosine in radians.", REAL, (x) =>
    inDomain(arcCosine(x), x, UNIT_RANGE),
  );
  module.function("atan(x, /) -- Return the arc tangent in radians.", REAL, (x) => new PyFloat(arcTangent(x)));
  module.function(
    "atan2(y, x, /) -- Return the angle of the point (x, y), from -pi to pi.",
    TWO_REALS,
    (y, x) => new PyFloat(arcTangent2(y, x)),
  );
  module.function("sinh(x, /) -- Return the hyperbolic sine.", REAL, (x) => inRange(Math.sinh(x), x));
  module.function("cosh(x, /) -- Return the hyperbolic cosine.", REAL, (x) => inRange(Math.cosh(x), x));
  module.function("tanh(x, /) -- Return the hyperbolic tangent.", REAL, (x) => new PyFloat(Math.tanh(x)));
  module.function("asinh(x, /) -- Return the inverse hyperbolic sine.", REAL, (x) => new PyFloat(Math.asinh(x)));
  module.function("acosh(x, /) -- Return the inverse hyperbolic cosine.", REAL, (x) =>
    inDomain(Math.acosh(x), x, "argument value not less than 1"),
  );
  module.function("atanh(x, /) -- Return the inverse hyperbolic tangent.", REAL, (x) =>
    inDomain(Math.atanh(x), x, "a number between -1 and 1"),
  );
  module.function("degrees(x, /) -- Convert from radians.", REAL, (x) => new PyFloat(x * (180 / Math.PI)));
  module.function("radians(x, /) -- Convert from degrees.", REAL, (x) => new PyFloat(x * (Math.PI / 180)));
  module.function("hypot(*coordinates) -- Return the distance of a point from the origin.", [arg.rest], (coordinates) =>
    norm(coordinates.map(toFloat)),
  );
  module.function("dist(p, q, /) -- Return the distance between two points.", [arg.any, arg.any], distance);
}

function addFloatFunctions(module: ModuleBuilder): void {
  module.function("fabs(x, /) -- Return the magnitude, as a float.", REAL, (x) => new PyFloat(Math.abs(x)));
  module.function(
    "copysign(x, y, /) -- Return x with the sign of y.",
    TWO_REALS,
    (x, y) => new PyFloat(copySign(x, y)),
  );
  module.function("isfinite(x, /) -- Tell whether x is neither infinite nor a NaN.", REAL, Number.isFinite);
  module.function("isinf(x, /) -- Tell whether x is infinite.", REAL, isInfinite);
  module.function("isnan(x, /) -- Tell whether x is a NaN.", REAL, Number.isNaN);
  module.function(
    "isclose(a, b, *, rel_tol=1e-09, abs_tol=0.0) -- Tell whether two numbers agree within either tolerance.",
    [arg.float, arg.float, arg.float, arg.float],
    (a, b, relative, absolute) => {
      checkTolerances(relative, absolute);
      if (a === b) return true;
      if (isInfinite(a) || isInfinite(b)) return false;
      return isClose(Math.abs(a - b), Math.max(Math.abs(a), Math.abs(b)), relative, absolute);
    },
  );
  module.function("frexp(x, /) -- Split x into m and e, with x == m * 2**e and 0.5 <= abs(m) < 1.", REAL, floats.frexp);
  module.function(
    "ldexp(x, i, /) -- Return x * 2**i.",
    [arg.float, arg.any],
    (x, i) => new PyFloat(floats.ldexp(x, i)),
  );
  module.function("modf(x, /) -- Split x into its fractional and whole parts.", REAL, floats.modf);
  module.function(
    "fmod(x, y, /) -- Return the remainder with the sign of x.",
    TWO_REALS,
    (x, y) => new PyFloat(floats.fmod(x, y)),
  );
  module.function(
    "remainder(x, y, /) -- Return x less the nearest multiple of y.",
    TWO_REALS,
    (x, y) => new PyFloat(floats.nearestRemainder(x, y)),
  );
  module.function(
    "ulp(x, /) -- Return the value of the last bit of x.",
    REAL,
    (x) => new PyFloat(floats.unitInLastPlace(x)),
  );
  module.function(
    "nextafter(x, y, /, *, steps=None) -- Return the float next to x in the direction of y.",
    [arg.float, arg.float, arg.orNone<Int>(arg.int)],
    (x, y, steps) => new PyFloat(floats.nextAfter(x, y, steps)),
  );
  module.function(
    "fma(x, y, z, /) -- Return x * y + z, rounded once.",
    [arg.float, arg.float, arg.float],
    (x, y, z) => new PyFloat(floats.fusedMultiplyAdd(x, y, z)),
  );
}

/** The functions that specialised code computes in place, where no error is near. */
function addShortcuts({ module }: ModuleBuilder): void {
  const real = {
    sqrt: Math.sqrt,
    fabs: Math.abs,
    sin: sine,
    cos: cosine,
    tan: tangent,
    atan: arcTangent,
    exp: exponential,
    log: (x: number) => (x > 0 ? logarithm(x) : Number.NaN),
  };
  const whole = { floor: Math.floor, ceil: Math.ceil, trunc: Math.trunc };
  const declared = (name: string): NativeFunction => module.instanceDict.getName(name) as NativeFunction;
  for (const [name, shortcut] of Object.entries(real)) declared(name).shortcuts = { real: shortcut };
  for (const [name, shortcut] of Object.entries(whole)) declared(name).shortcuts = { whole: shortcut };
}

export default defineModule("math", "Mathematical functions of real numbers.", (module) => {
  addIntegerFunctions(module);
  addPowersAndLogarithms(module);
  addGeometry(module);
  addFloatFunctions(module);
  module.function(
    "fsum(seq, /) -- Sum floats exactly, and round once.",
    [arg.any],
    (seq) => new PyFloat(floatSum(seq)),
  );
  module.function("prod(iterable, /, *, start=1) -- Multiply start by all the items.", [arg.any, arg.any], product);
  module.function("sumprod(p, q, /) -- Sum the products of matching items.", [arg.any, arg.any], sumOfProducts);
  const constants = { pi: Math.PI, e: Math.E, tau: 2 * Math.PI, inf: Infinity, nan: copySign(Number.NaN, 1) };
  for (const [name, value] of Object.entries(constants)) module.value(name, new PyFloat(value));
  addShortcuts(module);
});
