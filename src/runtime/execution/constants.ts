import type { Literal } from "../../compiler/index.ts";
import { bytesFromLatin1 } from "../binary/raw.ts";
import { newFrozenSet } from "../containers/set-algebra.ts";
import {
  Ellipsis,
  EMPTY_TUPLE,
  None,
  PyBytes,
  PyComplex,
  PyFloat,
  PyStr,
  PyTuple,
  strFromText,
  type Value,
} from "../core/index.ts";

export function valueOfLiteral(literal: Literal): Value {
  if (literal === null) return None;
  if (typeof literal !== "object") return literal;
  switch (literal.type) {
    case "ellipsis":
      return Ellipsis;
    case "bigint":
      return BigInt(literal.text);
    case "float":
      return new PyFloat(Number(literal.text));
    case "complex":
      return new PyComplex(Number(literal.real), Number(literal.imag));
    case "bytes":
      return new PyBytes(bytesFromLatin1(literal.text));
    case "wide":
      return new PyStr(literal.text, literal.points && Uint32Array.from(literal.points));
    case "tuple":
      return literal.items.length === 0 ? EMPTY_TUPLE : new PyTuple(literal.items.map(valueOfLiteral));
    case "frozenset":
      return newFrozenSet(literal.items.map(valueOfLiteral));
    case "names":
      return new PyTuple(literal.names.map(strFromText));
  }
}

/** An entry of the `k` array of generated code. */
export type Constant = Value | readonly string[];

export function constantOfLiteral(literal: Literal): Constant {
  return typeof literal === "object" && literal?.type === "names" ? literal.names : valueOfLiteral(literal);
}
