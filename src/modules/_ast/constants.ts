/** The values of `Constant` nodes, in both directions. */
import {
  bytesType,
  complexType,
  Ellipsis,
  floatType,
  frozensetType,
  None,
  newFrozenSet,
  PyBytes,
  PyComplex,
  PyFloat,
  PyStr,
  PyTuple,
  strFromCodePoints,
  strFromText,
  strType,
  toArray,
  tupleType,
  typeError,
  typeOf,
  type Value,
} from "../../runtime/index.ts";
import type { ast } from "../../syntax/index.ts";

export function constantToPython(constant: ast.ConstantValue): Value {
  switch (constant.type) {
    case "str":
      return constant.points ? strFromCodePoints(constant.points) : strFromText(constant.value);
    case "int":
    case "bool":
      return constant.value;
    case "none":
      return None;
    case "ellipsis":
      return Ellipsis;
    case "float":
      return new PyFloat(constant.value);
    case "complex":
      return new PyComplex(constant.real, constant.imag);
    case "bytes":
      return new PyBytes(constant.value);
    case "tuple":
      return new PyTuple(constant.items.map(constantToPython));
    case "frozenset":
      return newFrozenSet(constant.items.map(constantToPython));
  }
}

/** Instances of subclasses are refused. */
export function constantFromPython(value: Value): ast.ConstantValue {
  if (typeof value === "string") return { type: "str", value };
  if (typeof value === "boolean") return { type: "bool", value };
  if (typeof value !== "object") return { type: "int", value };
  if (value === None) return { type: "none" };
  if (value === Ellipsis) return { type: "ellipsis" };
  const type = typeOf(value);
  if (value instanceof PyFloat && type === floatType) return { type: "float", value: value.value };
  if (value instanceof PyComplex && type === complexType)
    return { type: "complex", real: value.real, imag: value.imag };
  if (value instanceof PyBytes && type === bytesType) return { type: "bytes", value: value.bytes };
  if (value instanceof PyStr && type === strType) {
    const isAmbiguous = value.points !== undefined && value.points.length !== [...value.text].length;
    return { type: "str", value: value.text, points: isAmbiguous ? Array.from(value.points ?? []) : undefined };
  }
  if (type === tupleType || type === frozensetType) {
    return { type: type === tupleType ? "tuple" : "frozenset", items: toArray(value).map(constantFromPython) };
  }
  throw typeError(`got an invalid type in Constant: ${type.name}`);
}
