/** The `complex` type. */
import {
  arg,
  type BinarySlot,
  callSpecial,
  comparePrimitives,
  complexType,
  DeprecationWarning,
  defineFunction,
  type Int,
  identityHash,
  implementType,
  instantiate,
  intValue,
  isStr,
  type KeywordNames,
  NotImplemented,
  normalizeInt,
  PyComplex,
  PyFloat,
  PyTuple,
  type PyType,
  reprText,
  type Str,
  strOf,
  symmetric,
  type TypeBuilder,
  textOf,
  toFloat,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
  warn,
  warnOfSubclassResult,
} from "../core/index.ts";
import { complexAbs, complexDiv, complexMul, complexPow, realOverComplex } from "./complex-arithmetic.ts";
import { convertToFloat, realOperand } from "./float.ts";
import { floatDiv, hashFloat } from "./float-arithmetic.ts";
import { floatToText, parseFloatText, UNSIGNED_FLOAT } from "./float-text.ts";
import { formatComplex } from "./format.ts";
import { parseFormatSpec } from "./format-spec.ts";
import { numberTextOf, trimAsciiSpace, withoutUnderscores } from "./number-text.ts";

export const IMAGINARY_HASH = 1000003;

function isExactComplex(value: Value): boolean {
  return value instanceof PyComplex && value.type === complexType;
}

function exact(self: PyComplex): PyComplex {
  return self.type === complexType ? self : new PyComplex(self.real, self.imag);
}

/** What `__complex__` returns, or `undefined` if there is no such method. */
function callComplexMethod(value: Value): PyComplex | undefined {
  if (isExactComplex(value)) return value as PyComplex;
  const result = callSpecial(value, "__complex__");
  if (result === undefined) return undefined;
  if (!(result instanceof PyComplex)) throw typeError(`__complex__ returned non-complex (type ${typeName(result)})`);
  if (result.type !== complexType) warnOfSubclassResult("__complex__ returned non-complex", "complex", result);
  return exact(result);
}

/** A number as an exact complex, through `__complex__`, `__float__` or `__index__`. */
export function toComplex(value: Value): PyComplex {
  if (value instanceof PyComplex) return exact(value);
  return callComplexMethod(value) ?? new PyComplex(toFloat(value), 0);
}

function isReal(value: Value): boolean {
  const { slots } = typeOf(value);
  return slots.float !== undefined || slots.index !== undefined;
}

function parseComplex(source: Str): PyComplex {
  let text = withoutUnderscores(numberTextOf(source) as string);
  if (text === undefined) throw valueError(`could not convert string to complex: ${reprText(source)}`);
  if (text.startsWith("(") && text.endsWith(")")) text = trimAsciiSpace(text.slice(1, -1));
  const real = parseFloatText(text);
  if (real !== undefined) return new PyComplex(real, 0);
  const match = new RegExp(`^([+-]?${UNSIGNED_FLOAT}(?=[+-]))?([+-]?)(${UNSIGNED_FLOAT})?j$`, "i").exec(text);
  if (match === null) throw valueError("complex() arg is a malformed string");
  const [, realText = "0", sign, imagText = "1"] = match;
  return new PyComplex(parseFloatText(realText) as number, parseFloatText(sign + imagText) as number);
}

function complexFromOne(source: Value): PyComplex {
  if (isStr(source)) return parseComplex(source);
  const converted = callComplexMethod(source);
  if (converted !== undefined) return converted;
  if (!isReal(source)) throw typeError(`complex() argument must be a string or a number, not ${typeName(source)}`);
  return new PyComplex(toFloat(source), 0);
}

function notReal(name: string, given: Value): string {
  return `complex() argument '${name}' must be a real number, not ${typeName(given)}`;
}

/** `real + imag * 1j`, where a part that is itself complex is deprecated. */
function complexFromParts(realArgument: Value, imagArgument: Value | undefined): PyComplex {
  const real = callComplexMethod(realArgument) ?? realArgument;
  if (!(real instanceof PyComplex) && !isReal(real)) throw typeError(notReal("real", real));
  if (imagArgument !== undefined && !(imagArgument instanceof PyComplex) && !isReal(imagArgument)) {
    throw typeError(notReal("imag", imagArgument));
  }
  if (real instanceof PyComplex && !isReal(realArgument)) warn(DeprecationWarning, notReal("real", realArgument));
  const x = real instanceof PyComplex ? real.real : convertToFloat(real);
  if (imagArgument === undefined) return new PyComplex(x, real instanceof PyComplex ? real.imag : 0);
  // Adding -0 changes nothing, not even the sign of a zero.
  const y = real instanceof PyComplex ? real.imag : -0;
  if (!(imagArgument instanceof PyComplex)) {
    const imag = convertToFloat(imagArgument);
    return new PyComplex(x, real instanceof PyComplex ? imag + y : imag);
  }
  warn(DeprecationWarning, notReal("imag", imagArgument));
  return new PyComplex(x - imagArgument.imag, imagArgument.real + y);
}

const PARAMETERS = "(real=0, imag=0)";
const fromParts = defineFunction("complex(real=0, imag=?)", [arg.any, arg.maybe], complexFromParts);

function newComplex(type: PyType, args: Value[], names: KeywordNames): PyComplex {
  let z: PyComplex;
  if (names.length > 0 || args.length > 2) z = fromParts.callVector(args, names) as PyComplex;
  else z = args.length === 1 ? complexFromOne(args[0]) : complexFromParts(args[0] ?? 0, args[1]);
  return type === complexType ? z : instantiate(type, PyComplex, z.real, z.imag);
}

function complexRepr({ real, imag }: PyComplex): string {
  const imagText = floatToText(imag, "r", 0);
  if (Object.is(real, 0)) return `${imagText}j`;
  return `(${floatToText(real, "r", 0)}${imagText[0] === "-" ? "" : "+"}${imagText}j)`;
}

function hashComplex(self: PyComplex): Int {
  const hashPart = (x: number): bigint => BigInt(Number.isNaN(x) ? identityHash(self) : hashFloat(x));
  const hash = BigInt.asIntN(64, hashPart(self.real) + BigInt(IMAGINARY_HASH) * hashPart(self.imag));
  return hash === -1n ? -2 : normalizeInt(hash);
}

function isEqual(self: PyComplex, other: Value): boolean | undefined {
  if (other instanceof PyComplex) return self.real === other.real && self.imag === other.imag;
  const real = other instanceof PyFloat ? other.value : intValue(other);
  return real === undefined ? undefined : self.imag === 0 && comparePrimitives<Int>(self.real, real, "eq");
}

/** An operator in its three forms: a real operand is not first made complex. */
function mixed(
  both: (a: PyComplex, b: PyComplex) => PyComplex,
  realRight: (a: PyComplex, b: number) => PyComplex,
  realLeft: (a: number, b: PyComplex) => PyComplex,
): BinarySlot {
  return (a, b) => {
    if (a instanceof PyComplex && b instanceof PyComplex) return both(a, b);
    const real = realOperand(a instanceof PyComplex ? b : a);
    if (real === undefined) return NotImplemented;
    return a instanceof PyComplex ? realRight(a, real) : realLeft(real, b as PyComplex);
  };
}

function complexOperand(value: Value): PyComplex | undefined {
  if (value instanceof PyComplex) return value;
  const real = realOperand(value);
  return real === undefined ? undefined : new PyComplex(real, 0);
}

function power(left: Value, right: Value, modulus: Value | undefined): Value {
  const base = complexOperand(left);
  const exponent = complexOperand(right);
  if (base === undefined || exponent === undefined) return NotImplemented;
  if (modulus !== undefined) throw valueError("complex modulo");
  return complexPow(base, exponent);
}

function addMembers(type: TypeBuilder<PyComplex>): void {
  type.new(PARAMETERS, arg.vector, newComplex);
  type.member("real", (self) => new PyFloat(self.real));
  type.member("imag", (self) => new PyFloat(self.imag));
  type.method("conjugate() -- Negate the imaginary part.", [], (self) => new PyComplex(self.real, -self.imag));
  type.method("__complex__() -- Return the value as an exact complex.", [], exact);
  type.classMethod("from_number(number, /) -- Convert a number, but not text.", [toComplex], (cls, z) =>
    cls === complexType ? z : cls.call(z),
  );
  type.method("__format__(format_spec, /) -- Format both parts.", [arg.str], (self, spec) =>
    textOf(spec) === "" ? strOf(self) : formatComplex(self, parseFormatSpec(spec, self, "", ">")),
  );
  type.method("__getnewargs__()", [], (self) => new PyTuple([new PyFloat(self.real), new PyFloat(self.imag)]));
}

implementType<PyComplex>(complexType, {
  doc: "A complex number, from text, from one number, or from its real and imaginary parts.",
  subclassable: true,
  slots: {
    repr: complexRepr,
    hash: hashComplex,
    truth: (self) => self.real !== 0 || self.imag !== 0,
    eq: (self, other) => isEqual(self, other) ?? NotImplemented,
    ne: (self, other) => {
      const equal = isEqual(self, other);
      return equal === undefined ? NotImplemented : !equal;
    },
    ...symmetric({
      add: mixed(
        (a, b) => new PyComplex(a.real + b.real, a.imag + b.imag),
        (a, b) => new PyComplex(a.real + b, a.imag),
        (a, b) => new PyComplex(a + b.real, b.imag),
      ),
      sub: mixed(
        (a, b) => new PyComplex(a.real - b.real, a.imag - b.imag),
        (a, b) => new PyComplex(a.real - b, a.imag),
        (a, b) => new PyComplex(a - b.real, -b.imag),
      ),
      mul: mixed(
        complexMul,
        (a, b) => new PyComplex(a.real * b, a.imag * b),
        (a, b) => new PyComplex(a * b.real, a * b.imag),
      ),
      truediv: mixed(complexDiv, (a, b) => new PyComplex(floatDiv(a.real, b), a.imag / b), realOverComplex),
      pow: power,
    }),
    neg: (self) => new PyComplex(-self.real, -self.imag),
    pos: exact,
    abs: (self) => new PyFloat(complexAbs(self)),
  },
  members: addMembers,
});
