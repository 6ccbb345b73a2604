/** How `copy` and `pickle` take apart an object that says nothing special. */
import {
  arg,
  attributeName,
  BoundNativeMethod,
  call,
  callMethod,
  callSpecial,
  findAttribute,
  getAttribute,
  importAttribute,
  instanceDictOf,
  iterate,
  lacksConstructor,
  None,
  objectType,
  PyDict,
  PyList,
  type PyObject,
  PyTuple,
  type PyType,
  type TypeBuilder,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
} from "../core/index.ts";

function slotNamesOf(type: PyType): readonly Value[] {
  const names = type.dict.getName("__slotnames__") ?? call(importAttribute("copyreg", "_slotnames"), type);
  if (names instanceof PyList) return names.items;
  if (names === None) return [];
  throw typeError(`${type.displayName}.__slotnames__ should be a list or None, not ${typeName(names)}`);
}

function defaultState(self: Value): Value {
  const type = typeOf(self);
  const dict = type.hasInstanceDict ? instanceDictOf(self as PyObject) : undefined;
  const state = dict?.size ? dict.copy() : None;
  const slots = new PyDict();
  for (const name of type.isHeapType ? slotNamesOf(type) : []) {
    const value = findAttribute(self, attributeName(name));
    if (value !== undefined) slots.set(name, value);
  }
  return slots.size === 0 ? state : new PyTuple([state, slots]);
}

/** `isOnlyRecord`: nothing but the state will restore the object, so native fields would be lost. */
function stateOf(self: Value, isOnlyRecord: boolean): Value {
  const getState = getAttribute(self, "__getstate__");
  const isDefault = getState instanceof BoundNativeMethod && getState.method === objectType.lookup("__getstate__");
  if (isDefault && isOnlyRecord && typeOf(self).layout !== objectType.layout) throw cannotPickle(self);
  return call(getState);
}

function cannotPickle(self: Value): unknown {
  return typeError(`cannot pickle '${typeName(self)}' object`);
}

function constructorArguments(self: Value): [args?: PyTuple, keywords?: PyDict] {
  const both = callSpecial(self, "__getnewargs_ex__");
  if (both === undefined) {
    const args = callSpecial(self, "__getnewargs__");
    if (args === undefined || args instanceof PyTuple) return [args];
    throw typeError(`__getnewargs__ should return a tuple, not '${typeName(args)}'`);
  }
  if (!(both instanceof PyTuple)) throw typeError(`__getnewargs_ex__ should return a tuple, not '${typeName(both)}'`);
  if (both.items.length !== 2)
    throw valueError(`__getnewargs_ex__ should return a tuple of len 2, not ${both.items.length}`);
  const [args, keywords] = both.items;
  const source = "item of the tuple returned by __getnewargs_ex__ must be a";
  if (!(args instanceof PyTuple)) throw typeError(`first ${source} tuple, not '${typeName(args)}'`);
  if (!(keywords instanceof PyDict)) throw typeError(`second ${source} dict, not '${typeName(keywords)}'`);
  return [args, keywords];
}

function reduceByNew(self: Value): PyTuple {
  const type = typeOf(self);
  if (lacksConstructor(type)) throw cannotPickle(self);
  const [args, keywords] = constructorArguments(self);
  const [maker, makerArgs] = keywords?.size
    ? ["__newobj_ex__", [type, args as PyTuple, keywords]]
    : ["__newobj__", [type, ...(args?.items ?? [])]];
  const state = stateOf(self, args === undefined && !(self instanceof PyList) && !(self instanceof PyDict));
  const items = self instanceof PyList ? iterate(self) : None;
  const entries = self instanceof PyDict ? iterate(callMethod(self, "items")) : None;
  return new PyTuple([importAttribute("copyreg", maker), new PyTuple(makerArgs), state, items, entries]);
}

function reduce(self: Value, protocol: number): Value {
  return protocol >= 2 ? reduceByNew(self) : call(importAttribute("copyreg", "_reduce_ex"), self, protocol);
}

export function addPicklingMethods(type: TypeBuilder<Value>): void {
  type.method("__getstate__() -- Return the object's attributes, for pickle.", [], defaultState);
  type.method("__reduce__() -- Describe how to rebuild the object, for pickle.", [], (self) => reduce(self, 0));
  type.method(
    "__reduce_ex__(protocol, /) -- Describe how to rebuild the object, for pickle.",
    [arg.int32],
    (self, protocol) => {
      const method = findAttribute(self, "__reduce__");
      const isOwn =
        method !== undefined && getAttribute(typeOf(self), "__reduce__") !== objectType.lookup("__reduce__");
      return isOwn ? call(method) : reduce(self, protocol);
    },
  );
}
