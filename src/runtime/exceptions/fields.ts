/** What the declarations of the built-in exception types share. */
import {
  implementType,
  instanceDictOf,
  type KeywordNames,
  None,
  type PyDict,
  type PyException,
  PyTuple,
  type PyType,
  type Str,
  strOf,
  type TypeBehaviour,
  type TypeBuilder,
  textOf,
  typeError,
  type Value,
} from "../core/index.ts";

/** Declares attributes that hold any value, and read as `None` while unset. */
export function addFields(type: TypeBuilder<PyException>, ...names: string[]): void {
  for (const name of names) {
    type.member(name, {
      get: (self) => self.field(name) ?? None,
      set: (self, value) => self.setField(name, value),
      delete: (self) => self.setField(name, undefined),
    });
  }
}

/** Gives behaviour to a type with attributes of its own, which no class can combine with another such type. */
export function implementWithFields(type: PyType, behaviour: TypeBehaviour<PyException>): void {
  type.addsFields = true;
  implementType(type, behaviour);
}

/** The body of `BaseException.__init__`. */
export function storeArguments(self: PyException, args: Value[], names: KeywordNames): void {
  refuseKeywords(self.type, names);
  self.args = new PyTuple(args);
}

export function refuseKeywords(type: PyType, names: KeywordNames): void {
  if (names.length > 0) throw typeError(`${type.displayName}() takes no keyword arguments`);
}

export function argumentsText({ args }: PyException): Str {
  if (args.items.length === 0) return "";
  return strOf(args.items.length === 1 ? args.items[0] : args);
}

/** `str()` of a field as JavaScript text. */
export function fieldText(self: PyException, name: string): string {
  return textOf(strOf(self.field(name) ?? None));
}

/** A copy of the instance's attributes, with those of the fields that are set. */
export function stateWithFields(self: PyException, ...names: string[]): PyDict {
  const state = instanceDictOf(self).copy();
  for (const name of names) {
    const value = self.field(name);
    if (value !== undefined) state.set(name, value);
  }
  return state;
}

/** The result of `__reduce__`. */
export function reduction(self: PyException, args: PyTuple, state: PyDict): PyTuple {
  return new PyTuple(state.size > 0 ? [self.type, args, state] : [self.type, args]);
}
