/** The signals as exception classes, and the mappings that show a context's flags and traps. */
import {
  ArithmeticError,
  arg,
  defineType,
  importAttribute,
  instantiate,
  interpreterState,
  isTrue,
  iterate,
  keyError,
  makeError,
  NotImplemented,
  newClass,
  newExceptionClass,
  PyDict,
  PyList,
  PyObject,
  PyTuple,
  type PyType,
  PyTypeError,
  toArray,
  typeError,
  type Value,
  valueError,
  ZeroDivisionError,
} from "../../runtime/index.ts";
import * as values from "./value.ts";
import { ANY_INVALID, type Context } from "./value.ts";

/** In the order of precedence: the first that is trapped is the one raised. */
const SIGNALS = {
  InvalidOperation: ANY_INVALID,
  FloatOperation: values.FLOAT_OPERATION,
  DivisionByZero: values.DIVISION_BY_ZERO,
  Overflow: values.OVERFLOW,
  Underflow: values.UNDERFLOW,
  Subnormal: values.SUBNORMAL,
  Inexact: values.INEXACT,
  Rounded: values.ROUNDED,
  Clamped: values.CLAMPED,
};

/** What an exception's argument lists: the kinds of invalid operation, then the other signals. */
const CONDITIONS = {
  InvalidOperation: values.INVALID_OPERATION,
  ConversionSyntax: values.CONVERSION_SYNTAX,
  DivisionImpossible: values.DIVISION_IMPOSSIBLE,
  DivisionUndefined: values.DIVISION_UNDEFINED,
  InvalidContext: values.INVALID_CONTEXT,
};

type Signal = keyof typeof SIGNALS;

const SIGNAL_NAMES = Object.keys(SIGNALS) as Signal[];

export const exceptionClasses = interpreterState(() => {
  const classes: Record<string, PyType> = {};
  const define = (name: string, ...bases: PyType[]): PyType => {
    classes[name] = newExceptionClass(`decimal.${name}`, bases);
    return classes[name];
  };
  const root = define("DecimalException", ArithmeticError);
  const [inexact, rounded, subnormal, invalid] = ["Inexact", "Rounded", "Subnormal", "InvalidOperation"].map((name) =>
    define(name, root),
  );
  define("Clamped", root);
  define("FloatOperation", root, PyTypeError);
  define("DivisionByZero", root, ZeroDivisionError);
  define("Overflow", inexact, rounded);
  define("Underflow", inexact, rounded, subnormal);
  define("DivisionUndefined", invalid, ZeroDivisionError);
  for (const name of ["ConversionSyntax", "DivisionImpossible", "InvalidContext"]) define(name, invalid);
  return classes;
});

/** The signals among `bits`, in the order of precedence. */
export function signalList(bits: number): PyList {
  return new PyList(SIGNAL_NAMES.filter((name) => bits & SIGNALS[name]).map((name) => exceptionClasses()[name]));
}

/** The names of the signals among `bits`, as a context's repr lists them. */
export function signalNames(bits: number): string {
  const lowestBit = (name: Signal): number => SIGNALS[name] & -SIGNALS[name];
  const names = SIGNAL_NAMES.filter((name) => bits & SIGNALS[name]);
  return `[${names.sort((a, b) => lowestBit(a) - lowestBit(b)).join(", ")}]`;
}

/** Ends an operation: records its conditions as flags, and raises if any is trapped. */
export function signal(context: Context): void {
  const { status } = context;
  context.status = 0;
  context.flags |= status;
  const trapped = status & context.traps;
  if (trapped === 0) return;
  const kinds = Object.entries(CONDITIONS).filter(([, bit]) => trapped & bit);
  const listed = [...kinds.map(([name]) => exceptionClasses()[name]), ...signalList(trapped & ~ANY_INVALID).items];
  throw makeError(signalList(trapped).items[0] as PyType, new PyList(listed));
}

const VALID_SIGNALS =
  "valid values for signals are:\n  [InvalidOperation, FloatOperation, DivisionByZero,\n" +
  "   Overflow, Underflow, Subnormal, Inexact, Rounded,\n   Clamped]";

export function bitsOfSignal(key: Value): number {
  const name = SIGNAL_NAMES.find((candidate) => exceptionClasses()[candidate] === key);
  if (name === undefined) throw keyError(VALID_SIGNALS);
  return SIGNALS[name];
}

/** The signals that a dict marks as true, or `undefined` unless its keys are exactly the signals. */
function bitsOfDict(dict: PyDict): number | undefined {
  let bits = 0;
  for (const name of SIGNAL_NAMES) {
    const marked = dict.get(exceptionClasses()[name]);
    if (marked === undefined) return undefined;
    if (isTrue(marked)) bits |= SIGNALS[name];
  }
  return dict.size === SIGNAL_NAMES.length ? bits : undefined;
}

/** A live view of a context's flags or traps. */
class SignalDict extends PyObject {
  constructor(
    private readonly owner: Context | undefined,
    private readonly field: "flags" | "traps",
  ) {
    super();
  }

  private get context(): Context {
    if (this.owner === undefined) throw valueError("invalid signal dict");
    return this.owner;
  }

  /** All the bits of each signal that has any set. */
  get bits(): number {
    const bits = this.context[this.field];
    return bits & ANY_INVALID ? bits | ANY_INVALID : bits;
  }

  mark(key: Value, value: Value): void {
    const { context, field } = this;
    const bits = bitsOfSignal(key);
    context[field] = isTrue(value) ? context[field] | bits : context[field] & ~bits;
  }

  toDict(): PyDict {
    const dict = new PyDict();
    for (const name of SIGNAL_NAMES) dict.set(exceptionClasses()[name], (this.bits & SIGNALS[name]) !== 0);
    return dict;
  }
}

function sameSignals(self: SignalDict, other: Value): boolean | undefined {
  const { bits } = self;
  if (other instanceof SignalDict) return bits === other.bits;
  const others = other instanceof PyDict ? bitsOfDict(other) : undefined;
  return others === undefined ? undefined : bits === others;
}

const signalDictMixin = defineType<SignalDict>({
  name: "decimal.SignalDictMixin",
  layout: SignalDict,
  subclassable: true,
  slots: {
    length: (self) => self.toDict().size,
    iter: (self) => iterate(new PyTuple(toArray(self.toDict()))),
    repr: (self) =>
      `{${SIGNAL_NAMES.map((name) => `<class 'decimal.${name}'>:${self.bits & SIGNALS[name] ? "True" : "False"}`).join(", ")}}`,
    getItem: (self, key) => (self.bits & bitsOfSignal(key)) !== 0,
    setItem: (self, key, value) => self.mark(key, value),
    deleteItem: () => {
      throw valueError("signal keys cannot be deleted");
    },
    eq: (self, other) => sameSignals(self, other) ?? NotImplemented,
    ne: (self, other) => {
      const same = sameSignals(self, other);
      return same === undefined ? NotImplemented : !same;
    },
  },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (cls) => instantiate(cls, SignalDict, undefined, "flags"));
    type.method("copy() -- Return the signals and their states as a dict.", [], (self) => self.toDict());
  },
});

const signalDictClass = interpreterState(() =>
  newClass("abc.SignalDict", [signalDictMixin, importAttribute("_collections_abc", "MutableMapping") as PyType]),
);

export function signalDictOf(context: Context, field: "flags" | "traps"): PyObject {
  context.signalDicts ??= {};
  context.signalDicts[field] ??= instantiate(signalDictClass(), SignalDict, context, field);
  return context.signalDicts[field];
}

/** Reads a mapping from every signal to its state. */
export function bitsOfMapping(mapping: Value): number {
  if (mapping instanceof SignalDict) return mapping.bits;
  if (!(mapping instanceof PyDict)) throw typeError("argument must be a signal dict");
  const bits = bitsOfDict(mapping);
  if (bits === undefined) throw keyError("invalid signal dict");
  return bits;
}
