/** The `Context` type. */
import {
  arg,
  attributeError,
  defineType,
  instantiate,
  intValue,
  None,
  PyList,
  PyTuple,
  type TypeBuilder,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { add, divide, divideInteger, fusedMultiplyAdd, multiply, remainder, subtract } from "./arithmetic.ts";
import { constructRounded, fromFloatOrInt, operand } from "./convert.ts";
import { templates } from "./current.ts";
import {
  BINARY,
  type Binary,
  CONTEXT_FREE,
  divmod,
  finished,
  roundingMode,
  type Table,
  UNARY,
  type Unary,
} from "./operations.ts";
import { abs, fit, minus, plus, quantize, toIntegralExact, toIntegralValue } from "./rounding.ts";
import { bitsOfMapping, bitsOfSignal, signalDictOf, signalList, signalNames } from "./signals.ts";
import { decimalToText } from "./text.ts";
import { power, powerModulo } from "./transcendental.ts";
import { Context, Decimal, fromInteger, MAX_SETTING } from "./value.ts";

function intWithin(value: Value, min: number, max: number, complaint: string): number {
  if (intValue(value) === undefined) throw typeError("an integer is required");
  const int = arg.size(value);
  if (int < min || int > max) throw valueError(complaint);
  return int;
}

interface Setting {
  get(context: Context): Value;
  set(context: Context, value: Value): void;
}

function numeric(field: "precision" | "minExponent" | "maxExponent", min: number, max: number, range: string): Setting {
  return {
    get: (context) => context[field],
    set(context, value) {
      context[field] = intWithin(value, min, max, `valid range for ${range}`);
    },
  };
}

function toggle(field: "capitals" | "clamps", name: string): Setting {
  return {
    get: (context) => Number(context[field]),
    set(context, value) {
      context[field] = intWithin(value, 0, 1, `valid values for ${name} are 0 or 1`) === 1;
    },
  };
}

function signalSet(field: "flags" | "traps"): Setting {
  return {
    get: (context) => signalDictOf(context, field),
    set(context, value) {
      context[field] = bitsOfMapping(value);
    },
  };
}

/** In the order of the constructor's parameters. */
const SETTINGS: Readonly<Record<string, Setting>> = {
  prec: numeric("precision", 1, MAX_SETTING, "prec is [1, MAX_PREC]"),
  rounding: {
    get: (context) => context.rounding,
    set(context, value) {
      context.rounding = roundingMode(value);
    },
  },
  Emin: numeric("minExponent", -MAX_SETTING, 0, "Emin is [MIN_EMIN, 0]"),
  Emax: numeric("maxExponent", 0, MAX_SETTING, "Emax is [0, MAX_EMAX]"),
  capitals: toggle("capitals", "capitals"),
  clamp: toggle("clamps", "clamp"),
  flags: signalSet("flags"),
  traps: signalSet("traps"),
};

export function isSetting(name: string): boolean {
  return Object.hasOwn(SETTINGS, name);
}

/** Applies an argument of `Context()` or `localcontext()`, where `None` changes nothing and signals may be a list. */
export function configure(context: Context, name: string, value: Value): void {
  if (value instanceof PyList && (name === "flags" || name === "traps")) {
    context[name] = value.items.reduce<number>((bits, item) => bits | bitsOfSignal(item), 0);
  } else if (value !== None) {
    SETTINGS[name].set(context, value);
  }
}

function describe(context: Context): string {
  const parts = Object.entries(SETTINGS).map(([name, setting]) =>
    name === "flags" || name === "traps" ? `${name}=${signalNames(context[name])}` : `${name}=${setting.get(context)}`,
  );
  return `Context(${parts.join(", ")})`;
}

function reduce(context: Context): PyTuple {
  const settings = Object.entries(SETTINGS).map(([name, setting]) =>
    name === "flags" || name === "traps" ? signalList(context[name]) : setting.get(context),
  );
  return new PyTuple([context.type, new PyTuple(settings)]);
}

function decimalOnly(value: Value): Decimal {
  if (!(value instanceof Decimal)) throw typeError("argument must be a Decimal");
  return value;
}

const OWN_UNARY: Table<Unary> = {
  abs: [abs, "Return the magnitude, rounded."],
  minus: [minus, "Negate and round."],
  plus: [plus, "Round to the context."],
  _apply: [fit, "Round to the context, leaving signs and signalling NaNs as they are."],
  to_integral: [toIntegralValue, "Round to a whole Decimal, without signalling the rounding."],
  to_integral_value: [toIntegralValue, "Round to a whole Decimal, without signalling the rounding."],
  to_integral_exact: [toIntegralExact, "Round to a whole Decimal."],
  to_sci_string: [(x, context) => decimalToText(x, context.capitals), "Write the number as str() does."],
  copy_decimal: [(x) => x, "Return the number unchanged."],
};

const OWN_BINARY: Table<Binary> = {
  add: [add, "Return x + y."],
  subtract: [subtract, "Return x - y."],
  multiply: [multiply, "Return x * y."],
  divide: [divide, "Return x / y."],
  divide_int: [divideInteger, "Return x // y."],
  remainder: [remainder, "Return x % y."],
  divmod: [divmod, "Return x // y and x % y."],
  quantize: [quantize, "Round x to the exponent that y has."],
};

function addOperations(type: TypeBuilder<Context>): void {
  for (const [name, [operate, doc]] of Object.entries<readonly [Unary, string]>({
    ...CONTEXT_FREE,
    ...UNARY,
    ...OWN_UNARY,
  })) {
    type.method(`${name}(x, /) -- ${doc}`, [operand], (self, x) => finished(operate(x, self), self));
  }
  for (const [name, [operate, doc]] of Object.entries({ ...BINARY, ...OWN_BINARY })) {
    type.method(`${name}(x, y, /) -- ${doc}`, [operand, operand], (self, x, y) => finished(operate(x, y, self), self));
  }
  type.method("fma(x, y, z, /) -- Return x * y + z, rounded once.", [operand, operand, operand], (self, x, y, z) =>
    finished(fusedMultiplyAdd(x, y, z, self), self),
  );
  type.method(
    "power(a, b, modulo=None) -- Return a ** b, reduced by modulo if that is given.",
    [operand, operand, arg.orNone<Decimal>(operand)],
    (self, a, b, modulus) => finished(modulus ? powerModulo(a, b, modulus, self) : power(a, b, self), self),
  );
  type.method("create_decimal(num='0', /) -- Make a Decimal, rounded to the context.", [arg.any], (self, source) =>
    finished(constructRounded(source, self), self),
  );
  type.method(
    "create_decimal_from_float(f, /) -- Convert a float, rounded to the context.",
    [fromFloatOrInt],
    (self, x) => finished(fit(x, self), self),
  );
  type.method("canonical(x, /) -- Return the Decimal itself.", [decimalOnly], (_, x) => x);
  type.method("is_canonical(x, /) -- Return True: a Decimal has only one encoding.", [decimalOnly], () => true);
  type.method("radix() -- Return Decimal(10).", [], () => fromInteger(10));
}

function refuseDeletion(): never {
  throw attributeError("context attributes cannot be deleted");
}

export const contextType = defineType<Context>({
  name: "decimal.Context",
  doc: "The precision, rounding and exponent range of operations, with the signals they have met and those that raise.",
  layout: Context,
  subclassable: true,
  slots: { repr: describe, deleteAttribute: refuseDeletion },
  members(type) {
    const names = Object.keys(SETTINGS);
    type.new("(*args, **kwargs)", arg.vector, (cls) => instantiate(cls, Context).assign(templates().DefaultContext));
    type.init(
      `(${names.map((name) => `${name}=None`).join(", ")})`,
      names.map(() => arg.any),
      (self, ...settings) => {
        for (const [index, name] of names.entries()) configure(self, name, settings[index]);
      },
    );
    for (const [name, setting] of Object.entries(SETTINGS)) type.property(name, setting);
    addOperations(type);
    type.method("Etiny() -- Return the lowest exponent of a subnormal number.", [], (self) => self.tinyExponent);
    type.method(
      "Etop() -- Return the highest exponent of a number with all its digits.",
      [],
      (self) => self.topExponent,
    );
    type.method("clear_flags() -- Forget the signals that were met.", [], (self) => {
      self.flags = 0;
    });
    type.method("clear_traps() -- Let no signal raise.", [], (self) => {
      self.traps = 0;
    });
    type.method("copy() -- Return a context with the same settings and flags.", [], (self) => self.copy());
    type.method("__copy__()", [], (self) => self.copy());
    type.method("__reduce__()", [], reduce);
  },
});
