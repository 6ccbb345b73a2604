/** `typing.Generic`. Programs may change it, so each interpreter has its own. */
import {
  arg,
  callVector,
  EMPTY_TUPLE,
  importAttribute,
  interpreterState,
  type KeywordNames,
  newClass,
  type PyTuple,
  type PyType,
  TypeBuilder,
  type Value,
} from "../core/index.ts";
import { asTypeArguments, callTyping } from "./type-parameters.ts";

export const genericType: () => PyType = interpreterState(() => {
  const type = newClass("typing.Generic", [], {
    __doc__: "The base of generic classes: class Box(Generic[T]), or class Box[T].",
    __slots__: EMPTY_TUPLE,
  });
  type.dict.delete("__slots__");
  const builder = new TypeBuilder(type, type.dict);
  builder.classMethod(
    "__class_getitem__(*args, **kwargs) -- Parameterise a generic class.",
    arg.vector,
    inTyping("_generic_class_getitem"),
  );
  builder.classMethod(
    "__init_subclass__(*args, **kwargs) -- Work out the parameters of a subclass.",
    arg.vector,
    inTyping("_generic_init_subclass"),
  );
  type.forgetAttributes();
  return type;
});

function inTyping(name: string): (type: PyType, args: Value[], names: KeywordNames) => Value {
  return (type, args, names) => callVector(importAttribute("typing", name), [type, ...args], names);
}

/** The base that `class Name[parameters]` gains. */
export function genericBaseFor(typeParameters: PyTuple): Value {
  return callTyping("_GenericAlias", genericType(), asTypeArguments(typeParameters));
}
