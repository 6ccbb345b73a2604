/** The `Decimal` type. */
import {
  arg,
  type BinarySlot,
  type CompareOperator,
  comparePrimitives,
  comparisons,
  defineType,
  getAttribute,
  importAttribute,
  instantiate,
  intValue,
  isInstanceOf,
  isStr,
  NotImplemented,
  type NumericConventions,
  PyComplex,
  PyDict,
  PyFloat,
  PyTuple,
  type PyType,
  type Str,
  symmetric,
  type TypeBuilder,
  textOf,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { add, divide, divideInteger, fusedMultiplyAdd, multiply, remainder, subtract } from "./arithmetic.ts";
import * as convert from "./convert.ts";
import { currentContext, optionalContext } from "./current.ts";
import { BINARY, type Binary, CONTEXT_FREE, divmod, finished, roundingMode, UNARY, type Unary } from "./operations.ts";
import { orderValues } from "./ordering.ts";
import { abs, minus, plus, quantize, toIntegralExact, toIntegralValue } from "./rounding.ts";
import { signal } from "./signals.ts";
import { addSmall, multiplySmall } from "./small.ts";
import { boundedExponent, decimalToText, formatDecimal } from "./text.ts";
import { power, powerModulo } from "./transcendental.ts";
import { type Context, Decimal, FLOAT_OPERATION, fromInteger, INVALID_OPERATION, type Rounding } from "./value.ts";

function newDecimal(type: PyType, source: Value, given: Context | undefined): Value {
  const context = given ?? currentContext();
  const x = finished(convert.constructExactly(source, context), context) as Decimal;
  return type === decimalType ? x : instantiate(type, Decimal, x.negative, x.coefficient, x.exponent, x.kind);
}

/** What an alternative constructor returns: it calls a subclass with the number. */
function asInstanceOf(type: PyType, x: Decimal): Value {
  return type === decimalType ? x : type.call(x);
}

function fromNumber(type: PyType, number: Value): Value {
  const x = number instanceof PyFloat ? convert.fromFloat(number.value) : convert.operand(number);
  return asInstanceOf(type, x.type === decimalType ? x : x.withSign(x.negative));
}

function unary(operate: Unary): (x: Decimal, context?: Context) => Value {
  return (x, context = currentContext()) => finished(operate(x, context), context);
}

function operator(operate: Binary): BinarySlot {
  return (left, right) => {
    const a = convert.asOperand(left);
    const b = convert.asOperand(right);
    if (a === undefined || b === undefined) return NotImplemented;
    const context = currentContext();
    return finished(operate(a, b, context), context);
  };
}

// The commonest operators try the small case from functions of their own, where the engine can inline it.
const [addAny, subtractAny, multiplyAny] = [add, subtract, multiply].map(operator);

function addOperator(a: Value, b: Value): Value {
  const small = a instanceof Decimal && b instanceof Decimal ? addSmall(a, b, currentContext()) : undefined;
  return small ?? addAny(a, b);
}

function subtractOperator(a: Value, b: Value): Value {
  const small = a instanceof Decimal && b instanceof Decimal ? addSmall(a, b, currentContext(), -1) : undefined;
  return small ?? subtractAny(a, b);
}

function multiplyOperator(a: Value, b: Value): Value {
  const factor = typeof b === "number" ? fromInteger(b) : b;
  const small =
    a instanceof Decimal && factor instanceof Decimal ? multiplySmall(a, factor, currentContext()) : undefined;
  return small ?? multiplyAny(a, b);
}

function powerOperator(left: Value, right: Value, third: Value | undefined): Value {
  if (third === undefined) return operator(power)(left, right);
  const modulus = convert.asOperand(third);
  return modulus ? operator((a, b, context) => powerModulo(a, b, modulus, context))(left, right) : NotImplemented;
}

function compareDecimals(a: Decimal, b: Decimal, relation: CompareOperator): boolean {
  if (!a.isNaN && !b.isNaN) return comparePrimitives(orderValues(a, b), 0, relation);
  if (a.kind === "sNaN" || b.kind === "sNaN" || (relation !== "eq" && relation !== "ne")) {
    const context = currentContext();
    context.status = INVALID_OPERATION;
    signal(context);
  }
  return relation === "ne";
}

/** Comparing with a float sets the flag, but only an ordering can raise. */
function compareWithFloat(self: Decimal, other: number, relation: CompareOperator): boolean {
  const context = currentContext();
  context.flags |= FLOAT_OPERATION;
  if (relation !== "eq" && relation !== "ne") {
    context.status = FLOAT_OPERATION;
    signal(context);
  }
  return compareDecimals(self, convert.fromFloat(other), relation);
}

function compareWith(self: Decimal, other: Value, relation: CompareOperator): Value {
  const exact = convert.asOperand(other);
  if (exact !== undefined) return compareDecimals(self, exact, relation);
  if (other instanceof PyFloat) return compareWithFloat(self, other.value, relation);
  if (other instanceof PyComplex) {
    const isComparable = other.imag === 0 && (relation === "eq" || relation === "ne");
    return isComparable ? compareWithFloat(self, other.real, relation) : NotImplemented;
  }
  if (!isInstanceOf(other, importAttribute("numbers", "Rational"))) return NotImplemented;
  const numerator = convert.operand(getAttribute(other, "numerator"));
  const denominator = convert.operand(getAttribute(other, "denominator"));
  const scaled = new Decimal(self.negative, self.coefficient * denominator.coefficient, self.exponent, self.kind);
  return compareDecimals(scaled, numerator, relation);
}

function round(self: Decimal, places: Value | undefined): Value {
  if (places === undefined) return convert.toInteger(self, "ROUND_HALF_EVEN");
  if (intValue(places) === undefined) throw typeError("optional arg must be an integer");
  const context = currentContext();
  return finished(quantize(self, new Decimal(false, 1n, boundedExponent(-arg.size(places))), context), context);
}

/** Reads the conventions that a caller of `__format__` gives in place of the locale's. */
function readConventions(override: Value): Partial<NumericConventions> {
  if (!(override instanceof PyDict)) throw typeError("optional argument must be a dict");
  const [decimalPoint, separator, sizes] = ["decimal_point", "thousands_sep", "grouping"].map((name) => {
    const value = override.getName(name);
    return value === undefined ? undefined : arg.text(value, name);
  });
  const grouping = Array.from(sizes ?? "", (size) => size.charCodeAt(0));
  if ([decimalPoint, separator].some((text) => text && [...text].length > 1) || grouping.some((size) => size > 127)) {
    throw valueError("invalid override dict");
  }
  return {
    ...(decimalPoint !== undefined && { decimalPoint }),
    ...(separator !== undefined && { separator }),
    ...(sizes !== undefined && { grouping: [...grouping, 0] }),
  };
}

function format(self: Decimal, spec: Value, override: Value | undefined): Str {
  if (!isStr(spec)) throw typeError("format arg must be str");
  return formatDecimal(
    self,
    textOf(spec),
    currentContext(),
    override === undefined ? undefined : readConventions(override),
  );
}

function toText(self: Decimal): string {
  return decimalToText(self, currentContext().capitals);
}

function addOperations(type: TypeBuilder<Decimal>): void {
  const optionalRounding = arg.orNone<Rounding>(roundingMode);
  for (const [name, [operate, doc]] of Object.entries(CONTEXT_FREE)) type.method(`${name}() -- ${doc}`, [], operate);
  for (const [name, [operate, doc]] of Object.entries(UNARY)) {
    type.method(`${name}(context=None) -- ${doc}`, [optionalContext], unary(operate));
  }
  for (const [name, [operate, doc]] of Object.entries(BINARY)) {
    type.method(
      `${name}(other, context=None) -- ${doc}`,
      [convert.operand, optionalContext],
      (self, other, context = currentContext()) => finished(operate(self, other, context), context),
    );
  }
  const integrals = {
    to_integral: toIntegralValue,
    to_integral_value: toIntegralValue,
    to_integral_exact: toIntegralExact,
  };
  for (const [name, operate] of Object.entries(integrals)) {
    type.method(
      `${name}(rounding=None, context=None) -- Round to a whole Decimal. Only the exact form signals the rounding.`,
      [optionalRounding, optionalContext],
      (self, rounding, context = currentContext()) => finished(operate(self, context, rounding), context),
    );
  }
  type.method(
    "quantize(exp, rounding=None, context=None) -- Round to the exponent that exp has.",
    [convert.operand, optionalRounding, optionalContext],
    (self, model, rounding, context = currentContext()) => finished(quantize(self, model, context, rounding), context),
  );
  type.method(
    "fma(other, third, context=None) -- Return self * other + third, rounded once.",
    [convert.operand, convert.operand, optionalContext],
    (self, other, third, context = currentContext()) =>
      finished(fusedMultiplyAdd(self, other, third, context), context),
  );
}

function addConversions(type: TypeBuilder<Decimal>): void {
  type.new("(value='0', context=None)", [arg.any, optionalContext], newDecimal);
  type.classMethod("from_float(f, /) -- Convert a float or an int exactly.", [convert.fromFloatOrInt], asInstanceOf);
  type.classMethod("from_number(number, /) -- Convert a float, an int or a Decimal exactly.", [arg.any], fromNumber);
  type.method("as_tuple() -- Return the sign, the digits and the exponent.", [], convert.toTriple);
  type.method("as_integer_ratio() -- Return the value as a fraction in lowest terms.", [], convert.toRatio);
  type.method("__complex__()", [], (self) => new PyComplex(convert.toNearestFloat(self), 0));
  type.method("__trunc__()", [], (self) => convert.toInteger(self, "ROUND_DOWN"));
  type.method("__floor__()", [], (self) => convert.toInteger(self, "ROUND_FLOOR"));
  type.method("__ceil__()", [], (self) => convert.toInteger(self, "ROUND_CEILING"));
  type.method("__round__(ndigits=?, /)", [arg.maybe], round);
  type.method("__format__(format_spec, override=?, /)", [arg.any, arg.maybe], format);
  type.method("__reduce__()", [], (self) => new PyTuple([self.type, new PyTuple([toText(self)])]));
  type.method("__copy__()", [], (self) => self);
  type.method("__deepcopy__(memo, /)", [arg.any], (self) => self);
}

export const decimalType: PyType = defineType<Decimal>({
  name: "decimal.Decimal",
  doc: "A decimal floating-point number, made exactly from text, an int, a float, a Decimal or (sign, digits, exponent).",
  layout: Decimal,
  subclassable: true,
  slots: {
    repr: (self) => `Decimal('${toText(self)}')`,
    str: toText,
    hash: convert.hashDecimal,
    truth: (self) => !self.isZero,
    ...comparisons(compareWith),
    ...symmetric({
      add: addOperator,
      sub: subtractOperator,
      mul: multiplyOperator,
      truediv: operator(divide),
      floordiv: operator(divideInteger),
      mod: operator(remainder),
      divmod: operator(divmod),
      pow: powerOperator,
    }),
    neg: unary(minus),
    pos: unary(plus),
    abs: unary(abs),
    int: (self) => convert.toInteger(self, "ROUND_DOWN"),
    float: (self) => new PyFloat(convert.toNearestFloat(self)),
  },
  members(type) {
    addConversions(type);
    addOperations(type);
    type.property("real", (self) => self);
    type.property("imag", () => fromInteger(0));
    type.method("conjugate() -- Return the number itself.", [], (self) => self);
    type.method("canonical() -- Return the number itself.", [], (self) => self);
    type.method("is_canonical() -- Return True: a Decimal has only one encoding.", [], () => true);
    type.method("radix() -- Return Decimal(10).", [], () => fromInteger(10));
    type.method("adjusted() -- Return the exponent of the first digit.", [], (self) =>
      self.isFinite ? self.adjusted : 0,
    );
    type.method(
      "__sizeof__() -- Estimate the bytes in use, at 19 digits to a word.",
      [],
      (self) => 56 + 8 * Math.ceil(self.digits / 19),
    );
  },
});
