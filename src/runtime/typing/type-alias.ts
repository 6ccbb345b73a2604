/** `typing.TypeAliasType`, which the `type` statement makes. */
import {
  arg,
  defineType,
  EMPTY_TUPLE,
  getAttribute,
  iterate,
  PyObject,
  PyTuple,
  type PyType,
  reprText,
  type Str,
  symmetric,
  typeError,
  type Value,
} from "../core/index.ts";
import { makeGenericAlias } from "./generic-alias.ts";
import { LazyValue } from "./lazy-value.ts";
import { asTypeArguments, callerModuleName, TypeParameter, unpacked } from "./type-parameters.ts";
import { unionOperator } from "./union.ts";

export class PyTypeAlias extends PyObject {
  constructor(
    readonly name: Str,
    readonly typeParameters: PyTuple,
    readonly target: LazyValue,
    readonly moduleName: Value,
  ) {
    super();
  }
}

export function makeTypeAlias(name: Str, typeParameters: PyTuple | undefined, evaluateValue: Value): PyTypeAlias {
  const moduleName = getAttribute(evaluateValue, "__module__");
  return new PyTypeAlias(name, typeParameters ?? EMPTY_TUPLE, LazyValue.from(evaluateValue), moduleName);
}

export const typeAliasType: PyType = defineType<PyTypeAlias>({
  name: "typing.TypeAliasType",
  layout: PyTypeAlias,
  doc: "A type alias, as made by the statement type Name = value. The value is evaluated on first use.",
  slots: {
    repr: (self) => self.name,
    iter: (self) => iterate(new PyTuple([unpacked(self)])),
    getItem(self, subscript) {
      if (self.typeParameters.items.length === 0) throw typeError("Only generic type aliases are subscriptable");
      return makeGenericAlias(self, subscript);
    },
    ...symmetric({ or: (left, right) => unionOperator(left, right) }),
  },
  members(type) {
    type.new(
      "(name, value, *, type_params=())",
      [arg.str, arg.any, checkedParameters],
      (_, name, value, parameters) => new PyTypeAlias(name, parameters, LazyValue.of(value), callerModuleName()),
    );
    type.member("__name__", (self) => self.name);
    type.property("__module__", (self) => self.moduleName);
    type.property("__value__", (self) => self.target.value);
    type.property("evaluate_value", (self) => self.target.evaluator);
    type.property("__type_params__", (self) => self.typeParameters);
    type.property("__parameters__", (self) => asTypeArguments(self.typeParameters));
    type.method("__reduce__()", [], (self) => self.name);
  },
});

function checkedParameters(parameters: Value): PyTuple {
  if (!(parameters instanceof PyTuple)) throw typeError("type_params must be a tuple");
  let hasSeenDefault = false;
  for (const parameter of parameters.items) {
    if (!(parameter instanceof TypeParameter)) throw typeError(`Expected a type param, got ${reprText(parameter)}`);
    if (hasSeenDefault && !parameter.fallback) {
      throw typeError(`non-default type parameter '${reprText(parameter)}' follows default type parameter`);
    }
    hasSeenDefault = parameter.fallback !== undefined;
  }
  return parameters;
}
