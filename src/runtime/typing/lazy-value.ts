/** Bounds, defaults and alias values, which the `type` syntax evaluates only when they are asked for. */
import {
  arg,
  call,
  defineType,
  PyObject,
  PyTuple,
  reprText,
  strFromText,
  typeError,
  type Value,
} from "../core/index.ts";
import { typeRepr } from "./type-repr.ts";

/** Members of `annotationlib.Format`. */
const VALUE_FORMAT = 1;
const STRING_FORMAT = 4;

export class LazyValue {
  private constructor(
    private known: Value | undefined,
    private readonly evaluate: Value | undefined,
  ) {}

  static of(value: Value): LazyValue {
    return new LazyValue(value, undefined);
  }

  /** `evaluate` is a Python function that takes the annotation format. */
  static from(evaluate: Value): LazyValue {
    return new LazyValue(undefined, evaluate);
  }

  get value(): Value {
    this.known ??= call(this.evaluate as Value, VALUE_FORMAT);
    return this.known;
  }

  /** What the `evaluate_*` attributes give. */
  get evaluator(): Value {
    return this.evaluate ?? new ConstantEvaluator(this.value);
  }
}

class ConstantEvaluator extends PyObject {
  constructor(readonly value: Value) {
    super();
  }
}

defineType<ConstantEvaluator>({
  name: "_typing._ConstEvaluator",
  layout: ConstantEvaluator,
  doc: "The evaluation function of a value that is already known.",
  slots: {
    repr: (self) => strFromText(`<constevaluator ${reprText(self.value)}>`),
    call({ value }, args, names) {
      const callee = "constevaluator.__call__()";
      if (names.length > 0) throw typeError(`${callee} takes no keyword arguments`);
      if (args.length !== 1) throw typeError(`${callee} takes exactly 1 argument (${args.length} given)`);
      if (arg.int32(args[0]) !== STRING_FORMAT) return value;
      return strFromText(value instanceof PyTuple ? `(${value.items.map(typeRepr).join(", ")})` : typeRepr(value));
    },
  },
});
