/** The `_decimal` module. */
import {
  arg,
  callMethod,
  defineModule,
  defineType,
  importAttribute,
  type ModuleBuilder,
  type PyDict,
  PyObject,
  strOf,
  textOf,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { configure, contextType, isSetting } from "./context-type.ts";
import { decimalTupleClass } from "./convert.ts";
import { currentContext, optionalContext, setContext, templates } from "./current.ts";
import { decimalType } from "./decimal-type.ts";
import { exceptionClasses } from "./signals.ts";
import { Context, MAX_SETTING, MIN_TINY_EXPONENT, ROUNDINGS } from "./value.ts";

const IEEE_MAX_BITS = 512;

class ContextManager extends PyObject {
  constructor(
    readonly inner: Context,
    readonly outer: Context,
  ) {
    super();
  }
}

defineType({
  name: "decimal.ContextManager",
  layout: ContextManager,
  members(type) {
    type.method("__enter__()", [], (self) => setContext(self.inner));
    type.method("__exit__(*args)", [arg.rest], (self) => void setContext(self.outer));
  },
});

function localContext(model: Context | undefined, settings: PyDict): ContextManager {
  const outer = currentContext();
  const inner = (model ?? outer).copy();
  settings.forEach((key, value) => {
    const name = textOf(strOf(key));
    if (!isSetting(name)) throw typeError(`localcontext() got an unexpected keyword argument '${name}'`);
    configure(inner, name, value);
  });
  return new ContextManager(inner, outer);
}

function replaceContext(context: Value): void {
  if (!(context instanceof Context)) throw typeError("argument must be a context");
  setContext(context);
}

/** The interchange formats of IEEE 754. */
function ieeeContext(bits: number): Context {
  if (bits <= 0 || bits > IEEE_MAX_BITS || bits % 32 !== 0) {
    throw valueError(`argument must be a multiple of 32, with a maximum of ${IEEE_MAX_BITS}`);
  }
  const context = new Context();
  context.precision = (9 * bits) / 32 - 2;
  context.maxExponent = 3 * 2 ** (bits / 16 + 3);
  context.minExponent = 1 - context.maxExponent;
  context.clamps = true;
  context.traps = 0;
  return context;
}

function setUp(module: ModuleBuilder): void {
  callMethod(importAttribute("numbers", "Number"), "register", decimalType);
  module.type(decimalType);
  module.type(contextType);
  module.values({ ...exceptionClasses(), ...templates(), DecimalTuple: decimalTupleClass() });
  for (const rounding of ROUNDINGS) module.value(rounding, rounding);
  module.values({
    MAX_PREC: MAX_SETTING,
    MAX_EMAX: MAX_SETTING,
    MIN_EMIN: -MAX_SETTING,
    MIN_ETINY: MIN_TINY_EXPONENT,
    IEEE_CONTEXT_MAX_BITS: IEEE_MAX_BITS,
    HAVE_THREADS: true,
    HAVE_CONTEXTVAR: true,
    // The version of the specification, and that of the library whose behaviour `decimal` promises.
    __version__: "1.70",
    __libmpdec_version__: "2.4.2",
  });
  module.function("getcontext() -- Return the context in force.", [], currentContext);
  module.function("setcontext(context, /) -- Put a context in force.", [arg.any], replaceContext);
  module.function(
    "localcontext(ctx=None, **kwargs) -- Put a changed copy of a context in force for a with block.",
    [optionalContext, arg.restKeywords],
    localContext,
  );
  module.function("IEEEContext(bits, /) -- Return the context of an IEEE 754 decimal format.", [arg.size], ieeeContext);
}

export default defineModule("_decimal", "Decimal floating-point arithmetic.", setUp);
