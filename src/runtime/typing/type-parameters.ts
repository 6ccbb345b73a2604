/** `TypeVar`, `ParamSpec` and `TypeVarTuple`. They leave the rules of substitution to helpers in `typing`. */
import {
  arg,
  binaryOperation,
  call,
  callMethod,
  compare,
  defineType,
  EMPTY_TUPLE,
  frameAt,
  getAttribute,
  getItem,
  importAttribute,
  instantiate,
  iterate,
  joinStrs,
  lengthOf,
  None,
  NotImplemented,
  PyObject,
  PyTuple,
  type PyType,
  repr,
  type Str,
  setAttribute,
  strOf,
  symmetric,
  type TypeBehaviour,
  type TypeBuilder,
  textOf,
  toSize,
  typeError,
  type Value,
  valueError,
} from "../core/index.ts";
import { LazyValue } from "./lazy-value.ts";
import { checkType, makeUnion } from "./union.ts";

class NoDefaultObject extends PyObject {}

export const NoDefault: PyObject = new NoDefaultObject();

defineType<NoDefaultObject>({
  name: "NoDefaultType",
  layout: NoDefaultObject,
  doc: "The type of typing.NoDefault.",
  slots: { repr: () => "typing.NoDefault" },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (_, args) => {
      if (args.length > 0) throw typeError("NoDefaultType takes no arguments");
      return NoDefault;
    });
    type.method("__reduce__()", [], () => "NoDefault");
  },
});

type Variance = "invariant" | "covariant" | "contravariant" | "inferred";

const VARIANCE_MARKS = { invariant: "~", covariant: "+", contravariant: "-", inferred: "" };

export class TypeParameter extends PyObject {
  bound: LazyValue | undefined = undefined;
  constraints: LazyValue | undefined = undefined;
  fallback: LazyValue | undefined = undefined;

  constructor(
    readonly name: Str,
    readonly variance: Variance = "inferred",
  ) {
    super();
  }
}

class TypeVar extends TypeParameter {}
class ParamSpec extends TypeParameter {}
class TypeVarTuple extends TypeParameter {}

export function makeTypeVar(name: Str, evaluateBound?: Value, evaluateConstraints?: Value): TypeParameter {
  const parameter = new TypeVar(name);
  if (evaluateBound !== undefined) parameter.bound = LazyValue.from(evaluateBound);
  if (evaluateConstraints !== undefined) parameter.constraints = LazyValue.from(evaluateConstraints);
  return parameter;
}

export function makeParamSpec(name: Str): TypeParameter {
  return new ParamSpec(name);
}

export function makeTypeVarTuple(name: Str): TypeParameter {
  return new TypeVarTuple(name);
}

export function isTypeParameter(value: Value): boolean {
  return value instanceof TypeParameter;
}

export function setTypeParameterDefault(parameter: Value, evaluateDefault: Value): Value {
  (parameter as TypeParameter).fallback = LazyValue.from(evaluateDefault);
  return parameter;
}

export function callTyping(name: string, ...args: Value[]): Value {
  return call(importAttribute("typing", name), ...args);
}

/** `Unpack[value]`. */
export function unpacked(value: Value): Value {
  return getItem(importAttribute("typing", "Unpack"), value);
}

/** The parameters as they stand in a subscript, where a `TypeVarTuple` is starred. */
export function asTypeArguments(parameters: PyTuple): PyTuple {
  return new PyTuple(parameters.items.map((item) => (item instanceof TypeVarTuple ? unpacked(item) : item)));
}

export function callerModuleName(): Value {
  return frameAt(0)?.callee.moduleName ?? None;
}

function varianceOf(covariant: boolean, contravariant: boolean, isInferred: boolean): Variance {
  if (covariant && contravariant) throw valueError("Bivariant types are not supported.");
  if (!covariant && !contravariant) return isInferred ? "inferred" : "invariant";
  if (isInferred) throw valueError("Variance cannot be specified with infer_variance.");
  return covariant ? "covariant" : "contravariant";
}

/** Completes a parameter that was made by a call rather than by syntax. */
function declared(parameter: TypeParameter, bound: Value | undefined, fallback: Value | undefined): TypeParameter {
  if (bound !== undefined) parameter.bound = LazyValue.of(checkType(bound, "Bound must be a type."));
  if (fallback !== undefined && fallback !== NoDefault) parameter.fallback = LazyValue.of(fallback);
  setAttribute(parameter, "__module__", callerModuleName());
  return parameter;
}

function refuseSubclassing<Self>(type: TypeBuilder<Self>): void {
  type.method("__mro_entries__(bases, /)", [arg.any], () => {
    throw typeError(`Cannot subclass an instance of ${type.type.name}`);
  });
}

function defineParameterType(
  layout: typeof TypeParameter,
  name: string,
  behaviour: TypeBehaviour<TypeParameter>,
): PyType {
  const parameterType = defineType<TypeParameter>({
    name: `typing.${name}`,
    layout,
    doc: behaviour.doc,
    weakReferenceable: true,
    slots: { repr: (self) => joinStrs([VARIANCE_MARKS[self.variance], self.name]), ...behaviour.slots },
    members(type) {
      behaviour.members?.(type);
      refuseSubclassing(type);
      type.value("__module__", "typing");
      type.member("__name__", (self) => self.name);
      type.property("__default__", (self) => self.fallback?.value ?? NoDefault);
      type.property("evaluate_default", (self) => (self.fallback ?? LazyValue.of(NoDefault)).evaluator);
      type.method(
        "has_default() -- Return whether the parameter has a default.",
        [],
        (self) => self.fallback !== undefined,
      );
      type.method("__reduce__()", [], (self) => self.name);
    },
  });
  // Instances take attributes, yet have no `__dict__` to show.
  parameterType.hasInstanceDict = true;
  return parameterType;
}

function addVariance(type: TypeBuilder<TypeParameter>): void {
  type.member("__covariant__", (self) => self.variance === "covariant");
  type.member("__contravariant__", (self) => self.variance === "contravariant");
  type.member("__infer_variance__", (self) => self.variance === "inferred");
}

const unionSlots = symmetric({ or: (left, right) => makeUnion([left, right]) });
const VARIANCE_OPTIONS = "covariant=False, contravariant=False, infer_variance=False";

export const typeVarType: PyType = defineParameterType(TypeVar, "TypeVar", {
  doc: "A type variable: the T of class Box[T].",
  slots: unionSlots,
  members(type) {
    type.new(
      `(name, *constraints, bound=None, default=?, ${VARIANCE_OPTIONS})`,
      [arg.str, arg.rest, arg.orNone(arg.any), arg.maybe, arg.bool, arg.bool, arg.bool],
      (_, name, constraints, bound, fallback, covariant, contravariant, isInferred) => {
        const parameter = declared(
          new TypeVar(name, varianceOf(covariant, contravariant, isInferred)),
          bound,
          fallback,
        );
        if (constraints.length === 0) return parameter;
        if (constraints.length === 1) throw typeError("A single constraint is not allowed");
        if (bound !== undefined) throw typeError("Constraints cannot be combined with bound=...");
        parameter.constraints = LazyValue.of(new PyTuple(constraints));
        return parameter;
      },
    );
    addVariance(type);
    type.property("__bound__", (self) => self.bound?.value ?? None);
    type.property("__constraints__", (self) => self.constraints?.value ?? EMPTY_TUPLE);
    type.property("evaluate_bound", (self) => self.bound?.evaluator ?? None);
    type.property("evaluate_constraints", (self) => self.constraints?.evaluator ?? None);
    type.method("__typing_subst__(arg, /)", [arg.any], (self, value) => callTyping("_typevar_subst", self, value));
    type.method("__typing_prepare_subst__(alias, args, /)", [arg.any, arg.any], supplyDefault);
  },
});

function supplyDefault(self: TypeParameter, alias: Value, args: Value): Value {
  const position = toSize(callMethod(getAttribute(alias, "__parameters__"), "index", self));
  const given = lengthOf(args);
  if (position < given) return args;
  if (position === given && self.fallback) return binaryOperation("add", args, new PyTuple([self.fallback.value]));
  throw typeError(`Too few arguments for ${textOf(strOf(alias))}; actual ${given}, expected at least ${position + 1}`);
}

export const paramSpecType: PyType = defineParameterType(ParamSpec, "ParamSpec", {
  doc: "Stands for the parameters of a callable: the P of def wrap[**P].",
  slots: unionSlots,
  members(type) {
    type.new(
      `(name, *, bound=None, default=?, ${VARIANCE_OPTIONS})`,
      [arg.str, arg.any, arg.maybe, arg.bool, arg.bool, arg.bool],
      (_, name, bound, fallback, covariant, contravariant, isInferred) =>
        declared(new ParamSpec(name, varianceOf(covariant, contravariant, isInferred)), bound, fallback),
    );
    addVariance(type);
    type.member("__bound__", (self) => self.bound?.value ?? None);
    type.property("args", (self) => paramSpecArgsType.call(self));
    type.property("kwargs", (self) => paramSpecKwargsType.call(self));
    type.method("__typing_subst__(arg, /)", [arg.any], (self, value) => callTyping("_paramspec_subst", self, value));
    type.method("__typing_prepare_subst__(alias, args, /)", [arg.any, arg.any], (self, alias, args) =>
      callTyping("_paramspec_prepare_subst", self, alias, args),
    );
  },
});

export const typeVarTupleType: PyType = defineParameterType(TypeVarTuple, "TypeVarTuple", {
  doc: "Stands for any number of types: the Ts of class Array[*Ts].",
  slots: { iter: (self) => iterate(new PyTuple([unpacked(self)])) },
  members(type) {
    type.new("(name, *, default=?)", [arg.str, arg.maybe], (_, name, fallback) =>
      declared(new TypeVarTuple(name), undefined, fallback),
    );
    type.method("__typing_subst__(arg, /)", [arg.any], () => {
      throw typeError("Substitution of bare TypeVarTuple is not supported");
    });
    type.method("__typing_prepare_subst__(alias, args, /)", [arg.any, arg.any], (self, alias, args) =>
      callTyping("_typevartuple_prepare_subst", self, alias, args),
    );
  },
});

/** `P.args` or `P.kwargs`. */
class ParamSpecPart extends PyObject {
  constructor(readonly origin: Value) {
    super();
  }
}

export const paramSpecArgsType: PyType = definePartType("ParamSpecArgs", "args");
export const paramSpecKwargsType: PyType = definePartType("ParamSpecKwargs", "kwargs");

function definePartType(name: string, attribute: string): PyType {
  return defineType<ParamSpecPart>({
    name: `typing.${name}`,
    layout: class extends ParamSpecPart {},
    doc: `The type of P.${attribute}, for a ParamSpec P.`,
    weakReferenceable: true,
    slots: {
      repr: ({ origin }) => joinStrs([origin instanceof ParamSpec ? origin.name : repr(origin), `.${attribute}`]),
      eq: (self, other) =>
        other instanceof ParamSpecPart && other.type === self.type
          ? compare(self.origin, other.origin, "eq")
          : NotImplemented,
    },
    members(type) {
      type.new("(origin)", [arg.any], (partType, origin) => instantiate(partType, ParamSpecPart, origin));
      type.value("__module__", "typing");
      type.member("__origin__", (self) => self.origin);
      refuseSubclassing(type);
    },
  });
}
