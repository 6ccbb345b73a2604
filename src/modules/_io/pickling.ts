/** The parts of pickling that the streams in memory share. Their state ends with a position and a dict. */
import {
  instanceDictOf,
  intValue,
  None,
  PyDict,
  type PyObject,
  PyTuple,
  toSize,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";

const ORDINALS = ["first", "second", "third", "fourth"];

export function packState(self: PyObject, ...items: Value[]): PyTuple {
  const attributes = instanceDictOf(self);
  return new PyTuple([...items, attributes.size === 0 ? None : attributes.copy()]);
}

export function stateItems(self: PyObject, state: Value, length: number): readonly Value[] {
  if (state instanceof PyTuple && state.items.length >= length) return state.items;
  throw typeError(`${self.type.displayName}.__setstate__ argument should be ${length}-tuple, got ${typeName(state)}`);
}

/** Takes the attributes from the item after `index`, and returns the position that is at it. */
export function unpackTail(self: PyObject, items: readonly Value[], index: number): number {
  const [position, attributes] = items.slice(index);
  if (intValue(position) === undefined) {
    throw typeError(`${ORDINALS[index]} item of state must be an integer, not ${typeName(position)}`);
  }
  if (toSize(position) < 0) throw valueError("position value cannot be negative");
  if (attributes instanceof PyDict) attributes.forEach((name, value) => void instanceDictOf(self).set(name, value));
  else if (attributes !== None) {
    throw typeError(`${ORDINALS[index + 1]} item of state should be a dict, got a ${typeName(attributes)}`);
  }
  return toSize(position);
}
