/** The built-in functions and types for numbers. */
import {
  arg,
  binaryOperation,
  boolType,
  callSpecial,
  complexType,
  floatType,
  intDivMod,
  intToPrefixedText,
  intType,
  type ModuleBuilder,
  modularPower,
  None,
  PyFloat,
  PyTuple,
  roundFloat,
  roundHalfEven,
  typeError,
  typeName,
  unaryOperation,
  type Value,
} from "../../runtime/index.ts";

function abs(x: Value): Value {
  if (typeof x === "number") return Math.abs(x);
  if (x instanceof PyFloat && x.type === floatType) return new PyFloat(Math.abs(x.value));
  return unaryOperation("abs", x);
}

function divmod(x: Value, y: Value): Value {
  if (typeof x === "number" && typeof y === "number") return new PyTuple(intDivMod(x, y));
  return binaryOperation("divmod", x, y);
}

function pow(base: Value, exponent: Value, modulus: Value): Value {
  return modulus === None ? binaryOperation("pow", base, exponent) : modularPower(base, exponent, modulus);
}

function round(number: Value, places: Value): Value {
  if (number instanceof PyFloat && number.type === floatType) return roundFloat(number.value, places);
  const rounded = places === None ? callSpecial(number, "__round__") : callSpecial(number, "__round__", places);
  if (rounded === undefined) throw typeError(`type ${typeName(number)} doesn't define __round__ method`);
  return rounded;
}

export function addNumberBuiltins(module: ModuleBuilder): void {
  for (const type of [intType, boolType, floatType, complexType]) module.type(type);
  module.function("abs(x, /) -- Return the magnitude of a number.", [arg.any], abs);
  module.function("divmod(x, y, /) -- Return x // y and x % y.", [arg.any, arg.any], divmod);
  module.function(
    "pow(base, exp, mod=None) -- Return base ** exp, reduced modulo mod if that is given.",
    [arg.any, arg.any, arg.any],
    pow,
  );
  module.function(
    "round(number, ndigits=None) -- Round to an int, or to ndigits decimal places. Ties go to even.",
    [arg.any, arg.any],
    round,
  ).shortcuts = { whole: roundHalfEven };
  module.function("bin(number, /) -- Write an int in binary, after '0b'.", [arg.int], (n) => intToPrefixedText(n, 2));
  module.function("oct(number, /) -- Write an int in octal, after '0o'.", [arg.int], (n) => intToPrefixedText(n, 8));
  module.function("hex(number, /) -- Write an int in hexadecimal, after '0x'.", [arg.int], (n) =>
    intToPrefixedText(n, 16),
  );
}
