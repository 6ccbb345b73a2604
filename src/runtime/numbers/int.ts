/** The `int` type. Its `self` is a number, a bigint, a boolean or a `PyInt`. */

import { PyByteArray } from "../binary/byte-array.ts";
import { contiguousBytes } from "../binary/shared.ts";
import { bytesFromObject } from "../binary/sources.ts";
import { shortcutCalls } from "../containers/support.ts";
import {
  arg,
  type BinarySlot,
  checkIntResult,
  comparePrimitives,
  comparisons,
  hashInt,
  type Int,
  implementType,
  instantiate,
  intToFloat,
  intType,
  intValue,
  isStr,
  None,
  NotImplemented,
  overflowError,
  PyBytes,
  PyFloat,
  PyInt,
  PyTuple,
  type PyType,
  reprText,
  strOf,
  symmetric,
  type TypeBuilder,
  textOf,
  toIndex,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
} from "../core/index.ts";
import { floatToInt } from "./float-arithmetic.ts";
import { formatInt } from "./format.ts";
import { parseFormatSpec } from "./format-spec.ts";
import * as ints from "./int-arithmetic.ts";
import { intFitsBytes, intFromBytes, intToBytes } from "./int-bytes.ts";
import { intRepr, parseIntText, parseLongDecimal, shortDecimal } from "./int-text.ts";
import { numberTextOf } from "./number-text.ts";

function exact(self: Value): Int {
  return intValue(self) as Int;
}

/** `int(value)`. */
export function toInt(value: Value): Int {
  if (typeof value === "number") return value;
  if (typeof value === "string") return shortDecimal(value) ?? (intFromText(value, 10) as Int);
  const { slots } = typeOf(value);
  if (slots.int !== undefined) return checkIntResult("__int__", slots.int(value));
  if (slots.index !== undefined) return toIndex(value);
  const parsed = intFromText(value, 10);
  if (parsed !== undefined) return parsed;
  throw typeError(`int() argument must be a string, a bytes-like object or a real number, not '${typeName(value)}'`);
}

const MAX_SHOWN_LITERAL = 200;

/** Gives `undefined` if the source is neither a `str` nor bytes-like. */
function intFromText(source: Value, base: number): Int | undefined {
  const long = base === 10 && typeof source === "string" ? parseLongDecimal(source) : undefined;
  if (long !== undefined) return long;
  const text = numberTextOf(source);
  if (text === undefined) return undefined;
  const value = parseIntText(text, base);
  if (value !== undefined) return value;
  const shown = reprText(isStr(source) ? source : new PyBytes(contiguousBytes(source)!.slice(0, MAX_SHOWN_LITERAL)));
  const clipped = Array.from(shown.slice(0, 2 * MAX_SHOWN_LITERAL)).slice(0, MAX_SHOWN_LITERAL);
  throw valueError(`invalid literal for int() with base ${base}: ${clipped.join("")}`);
}

function intInBase(source: Value | undefined, baseArgument: Value): Int {
  if (source === undefined) throw typeError("int() missing string argument");
  const base = toIndex(baseArgument);
  if (base !== 0 && (base < 2 || base > 36)) throw valueError("int() base must be >= 2 and <= 36, or 0");
  const isText = isStr(source) || source instanceof PyBytes || source instanceof PyByteArray;
  if (!isText) throw typeError("int() can't convert non-string with explicit base");
  return intFromText(source, base as number) as Int;
}

function newInt(type: PyType, source: Value | undefined, base: Value | undefined): Value {
  let value: Int;
  if (base !== undefined) value = intInBase(source, base);
  else value = source instanceof PyFloat && !source.type.isHeapType ? floatToInt(source.value) : toInt(source ?? 0);
  return type === intType ? value : instantiate(type, PyInt, value);
}

function onInts(operate: (a: Int, b: Int) => Value): BinarySlot {
  return (left, right) => {
    const a = intValue(left);
    const b = intValue(right);
    return a === undefined || b === undefined ? NotImplemented : operate(a, b);
  };
}

function power(left: Value, right: Value, modulus: Value | undefined): Value {
  const base = intValue(left);
  const exponent = intValue(right);
  if (base === undefined || exponent === undefined) return NotImplemented;
  if (modulus === undefined) return ints.intPow(base, exponent);
  const divisor = intValue(modulus);
  return divisor === undefined ? NotImplemented : ints.intPowMod(base, exponent, divisor);
}

function roundInt(value: Int, places: Int): Int {
  if (places >= 0) return value;
  // Ten to this power is over twice the value, and may be too large to build.
  if (-places > ints.intBitLength(value)) return 0;
  const unit = ints.naturalPower(10, -places);
  return ints.intMul(ints.intDivNearest(value, unit), unit);
}

function isLittleEndian(order: Value, label: string): boolean {
  const name = textOf(arg.str(order, label));
  if (name !== "little" && name !== "big") throw valueError("byteorder must be either 'little' or 'big'");
  return name === "little";
}

function toBytes(self: Value, length: number, littleEndian: boolean, signed: boolean): PyBytes {
  const value = exact(self);
  if (length < 0) throw valueError("length argument must be non-negative");
  if (value < 0 && !signed) throw overflowError("can't convert negative int to unsigned");
  if (!intFitsBytes(value, length, signed)) throw overflowError("int too big to convert");
  return new PyBytes(intToBytes(value, length, littleEndian));
}

function addMembers(type: TypeBuilder<Value>): void {
  type.new("(x=?, /, base=?)", [arg.maybe, arg.maybe], newInt);
  type.property("real", exact);
  type.property("imag", () => 0);
  type.property("numerator", exact);
  type.property("denominator", () => 1);
  type.method("conjugate() -- Return the int itself.", [], exact);
  type.method("__trunc__() -- Return the int itself.", [], exact);
  type.method("__floor__() -- Return the int itself.", [], exact);
  type.method("__ceil__() -- Return the int itself.", [], exact);
  type.method("is_integer() -- Return True, as for a whole float.", [], () => true);
  type.method("as_integer_ratio() -- Return the int and 1.", [], (self) => new PyTuple([exact(self), 1]));
  type.method("bit_length() -- Count the binary digits of the absolute value.", [], (self) =>
    ints.intBitLength(exact(self)),
  );
  type.method("bit_count() -- Count the ones among the binary digits of the absolute value.", [], (self) =>
    ints.intBitCount(exact(self)),
  );
  type.method("__round__(ndigits=None, /) -- Round to a power of ten, ties to even.", [arg.any], (self, places) =>
    places === None ? exact(self) : roundInt(exact(self), toIndex(places)),
  );
  type.method(
    "to_bytes(length=1, byteorder='big', *, signed=False) -- Write the int in `length` bytes.",
    [arg.size, isLittleEndian, arg.bool],
    toBytes,
  );
  type.classMethod(
    "from_bytes(bytes, byteorder='big', *, signed=False) -- Read an int from bytes.",
    [arg.any, isLittleEndian, arg.bool],
    (cls, source, littleEndian, signed) => {
      const value = intFromBytes(bytesFromObject(source).bytes, littleEndian, signed);
      return cls === intType ? value : cls.call(value);
    },
  );
  type.method("__format__(format_spec, /) -- Format the int.", [arg.str], (self, spec) =>
    textOf(spec) === "" ? strOf(self) : formatInt(exact(self), parseFormatSpec(spec, self, "d", ">"), self),
  );
  type.method("__getnewargs__()", [], (self) => new PyTuple([exact(self)]));
  type.method("__sizeof__() -- Return the bytes that CPython would use for the int.", [], (self) => {
    const digits = Math.ceil(ints.intBitLength(exact(self)) / 30);
    return 24 + 4 * Math.max(digits, 1);
  });
}

implementType<Value>(intType, {
  doc: "int([x]) -> integer\nint(x, base=10) -> integer\n\nAn integer of any size, from a number or from text in a base from 2 to 36.\nBase 0 reads the text as a Python literal.",
  subclassable: true,
  matchesSelf: true,
  slots: {
    repr: (self) => intRepr(exact(self)),
    hash: (self) => hashInt(exact(self)),
    truth: (self) => exact(self) !== 0,
    ...comparisons<Value>((self, other, operator) => {
      const value = intValue(other);
      return value === undefined ? NotImplemented : comparePrimitives(exact(self), value, operator);
    }),
    ...symmetric({
      add: onInts(ints.intAdd),
      sub: onInts(ints.intSub),
      mul: onInts(ints.intMul),
      truediv: onInts((a, b) => new PyFloat(ints.intTrueDiv(a, b))),
      floordiv: onInts(ints.intFloorDiv),
      mod: onInts(ints.intMod),
      divmod: onInts((a, b) => new PyTuple(ints.intDivMod(a, b))),
      pow: power,
      lshift: onInts(ints.intShiftLeft),
      rshift: onInts(ints.intShiftRight),
      and: onInts(ints.intAnd),
      or: onInts(ints.intOr),
      xor: onInts(ints.intXor),
    }),
    neg: (self) => ints.intNeg(exact(self)),
    pos: exact,
    abs: (self) => ints.intAbs(exact(self)),
    invert: (self) => ints.intInvert(exact(self)),
    index: exact,
    int: exact,
    float: (self) => new PyFloat(intToFloat(exact(self))),
  },
  members: addMembers,
});

shortcutCalls(intType, (source, base) =>
  typeof source === "string" && base === undefined ? toInt(source) : undefined,
);
intType.shortcuts = { whole: Math.trunc };
