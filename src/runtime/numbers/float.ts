/** The `float` type. */
import { shortcutCalls } from "../containers/support.ts";
import {
  arg,
  type BinarySlot,
  checkFloatResult,
  comparePrimitives,
  comparisons,
  floatType,
  type Int,
  identityHash,
  implementType,
  instantiate,
  intToFloat,
  intValue,
  isExactFloat,
  isStr,
  None,
  NotImplemented,
  overflowError,
  PyFloat,
  PyTuple,
  type PyType,
  reprText,
  strOf,
  symmetric,
  type TypeBuilder,
  textOf,
  toFloat,
  toIndex,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
} from "../core/index.ts";
import {
  floatDiv,
  floatFloorDiv,
  floatMod,
  floatPow,
  floatToInt,
  hashFloat,
  roundHalfEven,
} from "./float-arithmetic.ts";
import { decomposeToOdd } from "./float-bits.ts";
import { floatFromHex, floatToHex } from "./float-hex.ts";
import { floatRepr, parseFloatText, roundFloatToPlaces, shortFloat } from "./float-text.ts";
import { formatFloat } from "./format.ts";
import { parseFormatSpec } from "./format-spec.ts";
import { intShiftLeft } from "./int-arithmetic.ts";
import { numberTextOf, withoutUnderscores } from "./number-text.ts";

/** `float(value)`. */
export function convertToFloat(value: Value): number {
  if (typeof value === "number") return value;
  const short = typeof value === "string" ? shortFloat(value) : undefined;
  if (short !== undefined) return short;
  const { slots } = typeOf(value);
  if (slots.float !== undefined) return checkFloatResult(value, slots.float(value));
  if (slots.index !== undefined) return intToFloat(toIndex(value));
  const text = numberTextOf(value);
  if (text === undefined) {
    throw typeError(`float() argument must be a string or a real number, not '${typeName(value)}'`);
  }
  const parsed = parseFloatText(withoutUnderscores(text) ?? "");
  if (parsed === undefined) throw valueError(`could not convert string to float: ${reprText(value)}`);
  return parsed;
}

function exact(self: PyFloat): PyFloat {
  return self.type === floatType ? self : new PyFloat(self.value);
}

function newFloat(type: PyType, source: Value): PyFloat {
  if (type !== floatType) return instantiate(type, PyFloat, convertToFloat(source));
  return isExactFloat(source) ? source : new PyFloat(convertToFloat(source));
}

/** What an alternative constructor returns: it calls a subclass with the float. */
function asInstanceOf(type: PyType, value: PyFloat): Value {
  return type === floatType ? value : type.call(value);
}

/** The value of a float or an int as an operand; `undefined` for anything else. */
export function realOperand(value: Value): number | undefined {
  if (value instanceof PyFloat) return value.value;
  const int = intValue(value);
  return int === undefined ? undefined : intToFloat(int);
}

function onReals(operate: (a: number, b: number) => Value): BinarySlot {
  return (left, right) => {
    const a = realOperand(left);
    const b = realOperand(right);
    return a === undefined || b === undefined ? NotImplemented : operate(a, b);
  };
}

const plainPower = onReals(floatPow);

function power(base: Value, exponent: Value, modulus: Value | undefined): Value {
  if (modulus !== undefined) throw typeError("pow() 3rd argument not allowed unless all arguments are integers");
  return plainPower(base, exponent);
}

/** The value in lowest terms. */
export function floatToRatio(x: number): [numerator: Int, denominator: Int] {
  if (Number.isNaN(x)) throw valueError("cannot convert NaN to integer ratio");
  if (!Number.isFinite(x)) throw overflowError("cannot convert Infinity to integer ratio");
  const [mantissa, exponent] = decomposeToOdd(x);
  return exponent >= 0 ? [intShiftLeft(mantissa, exponent), 1] : [mantissa, intShiftLeft(1, -exponent)];
}

/** `round(x)` and `round(x, places)`. */
export function roundFloat(x: number, places: Value): Value {
  return places === None ? floatToInt(roundHalfEven(x)) : new PyFloat(roundFloatToPlaces(x, Number(toIndex(places))));
}

function addMembers(type: TypeBuilder<PyFloat>): void {
  type.new("(x=0, /)", [arg.any], newFloat);
  type.property("real", exact);
  type.property("imag", () => new PyFloat(0));
  type.method("conjugate() -- Return the float itself.", [], exact);
  type.method("__trunc__() -- Round towards zero, to an int.", [], (self) => floatToInt(self.value));
  type.method("__floor__() -- Round down, to an int.", [], (self) => floatToInt(Math.floor(self.value)));
  type.method("__ceil__() -- Round up, to an int.", [], (self) => floatToInt(Math.ceil(self.value)));
  type.method("__round__(ndigits=None, /) -- Round to an int or to decimal places.", [arg.any], (self, places) =>
    roundFloat(self.value, places),
  );
  type.method("is_integer() -- Tell whether the float is a whole number.", [], (self) => Number.isInteger(self.value));
  type.method(
    "as_integer_ratio() -- Return the exact value as a numerator and a positive denominator.",
    [],
    (self) => new PyTuple(floatToRatio(self.value)),
  );
  type.method("hex() -- Write the float in hexadecimal.", [], (self) => floatToHex(self.value));
  type.classMethod("fromhex(string, /) -- Read a float from hexadecimal text.", [arg.any], (cls, text) => {
    if (!isStr(text)) throw typeError("bad argument type for built-in operation");
    return asInstanceOf(cls, new PyFloat(floatFromHex(textOf(text))));
  });
  type.classMethod("from_number(number, /) -- Convert a real number, but not text.", [arg.any], (cls, number) =>
    asInstanceOf(cls, isExactFloat(number) ? number : new PyFloat(toFloat(number))),
  );
  type.method("__format__(format_spec, /) -- Format the float.", [arg.str], (self, spec) =>
    textOf(spec) === "" ? strOf(self) : formatFloat(self.value, parseFormatSpec(spec, self, "", ">"), self),
  );
  type.method("__getnewargs__()", [], (self) => new PyTuple([exact(self)]));
  type.classMethod(
    "__getformat__(typestr, /) -- Describe how a C float or double is stored.",
    [arg.name],
    (_, name) => {
      if (name !== "double" && name !== "float")
        throw valueError("__getformat__() argument 1 must be 'double' or 'float'");
      return "IEEE, little-endian";
    },
  );
}

implementType<PyFloat>(floatType, {
  doc: "A double-precision floating-point number, from a number or from text.",
  subclassable: true,
  matchesSelf: true,
  slots: {
    repr: (self) => floatRepr(self.value),
    hash: (self) => (Number.isNaN(self.value) ? identityHash(self) : hashFloat(self.value)),
    truth: (self) => self.value !== 0,
    ...comparisons<PyFloat>((self, other, operator) => {
      // JavaScript compares a number with a bigint exactly.
      const value = other instanceof PyFloat ? other.value : intValue(other);
      return value === undefined ? NotImplemented : comparePrimitives<Int>(self.value, value, operator);
    }),
    ...symmetric({
      add: onReals((a, b) => new PyFloat(a + b)),
      sub: onReals((a, b) => new PyFloat(a - b)),
      mul: onReals((a, b) => new PyFloat(a * b)),
      truediv: onReals((a, b) => new PyFloat(floatDiv(a, b))),
      floordiv: onReals((a, b) => new PyFloat(floatFloorDiv(a, b))),
      mod: onReals((a, b) => new PyFloat(floatMod(a, b))),
      divmod: onReals((a, b) => new PyTuple([new PyFloat(floatFloorDiv(a, b)), new PyFloat(floatMod(a, b))])),
      pow: power,
    }),
    neg: (self) => new PyFloat(-self.value),
    pos: exact,
    abs: (self) => new PyFloat(Math.abs(self.value)),
    int: (self) => floatToInt(self.value),
    float: exact,
  },
  members: addMembers,
});

shortcutCalls(floatType, (source, extra) =>
  source !== undefined && extra === undefined ? newFloat(floatType, source) : undefined,
);
floatType.shortcuts = { real: (x) => x };
