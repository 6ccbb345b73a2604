/** `typing.Union`, the type of `int | str`. */

import { frozensetType } from "../containers/set.ts";
import {
  arg,
  call,
  counted,
  defineType,
  Exception,
  equals,
  genericGetAttribute,
  hashOf,
  type Int,
  importAttribute,
  None,
  NotImplemented,
  noneType,
  PyDict,
  PyGenericAlias,
  PyTuple,
  PyType,
  PyUnion,
  reprText,
  strFromText,
  suppress,
  symmetric,
  typeError,
  type Value,
} from "../core/index.ts";
import { collectParameters, subscriptItems, substitute } from "./substitution.ts";
import { PyTypeAlias } from "./type-alias.ts";
import { typeRepr } from "./type-repr.ts";

/** The distinct members of a union. Those that cannot be hashed are told apart by equality alone. */
class Members {
  readonly all: Value[] = [];
  readonly hashable = new PyDict();
  readonly unhashable: Value[] = [];

  add(member: Value): void {
    if (suppress(Exception, () => hashOf(member)) === undefined) {
      if (this.hasUnhashable(member)) return;
      this.unhashable.push(member);
    } else {
      if (this.hashable.has(member)) return;
      this.hashable.set(member, None);
    }
    this.all.push(member);
  }

  isSame(other: Members): boolean {
    if (this.hashable.size !== other.hashable.size || this.unhashable.length !== other.unhashable.length) return false;
    return (
      this.hashable.keys.every((member) => other.hashable.has(member as Value)) &&
      this.unhashable.every((member) => other.hasUnhashable(member)) &&
      other.unhashable.every((member) => this.hasUnhashable(member))
    );
  }

  private hasUnhashable(member: Value): boolean {
    return this.unhashable.some((known) => equals(known, member));
  }
}

class Union extends PyUnion {
  private knownParameters: PyTuple | undefined = undefined;

  constructor(readonly members: Members) {
    super(new PyTuple(members.all));
  }

  get parameters(): PyTuple {
    this.knownParameters ??= collectParameters(this.args.items);
    return this.knownParameters;
  }
}

function isUnionable(value: Value): boolean {
  return (
    value === None ||
    value instanceof PyType ||
    value instanceof PyGenericAlias ||
    value instanceof PyUnion ||
    value instanceof PyTypeAlias
  );
}

/** `left | right` for classes and aliases. */
export function unionOperator(left: Value, right: Value): Value {
  return isUnionable(left) && isUnionable(right) ? makeUnion([left, right]) : NotImplemented;
}

/** `Union[items]`, which also takes whatever `typing` accepts as a type, such as a forward reference. */
export function makeUnion(items: readonly Value[]): Value {
  const members = new Members();
  for (const item of items) {
    if (item instanceof PyUnion) for (const member of item.args.items) members.add(member);
    else
      members.add(
        item !== None && isUnionable(item) ? item : checkType(item, "Union[arg, ...]: each arg must be a type."),
      );
  }
  if (members.all.length === 0) throw typeError("Cannot take a Union of no types.");
  return members.all.length === 1 ? members.all[0] : new Union(members);
}

export function checkType(value: Value, complaint: string): Value {
  return value === None ? noneType : call(importAttribute("typing", "_type_check"), value, complaint);
}

export const unionType: PyType = defineType<Union>({
  name: "typing.Union",
  layout: Union,
  doc: "A type that stands for any of several others, such as int | str.",
  weakReferenceable: true,
  slots: {
    repr: (self) => strFromText(self.args.items.map(typeRepr).join(" | ")),
    hash: hashUnion,
    eq: (self, other) => (other instanceof Union ? self.members.isSame(other.members) : NotImplemented),
    ne: (self, other) => (other instanceof Union ? !self.members.isSame(other.members) : NotImplemented),
    getAttribute: (self, name) => (name === "__module__" ? "typing" : genericGetAttribute(self, name)),
    getItem: (self, subscript) => makeUnion(substitute(self, self.args, self.parameters, subscript)),
    ...symmetric({ or: (left, right) => makeUnion([left, right]) }),
  },
  members(type) {
    type.member("__args__", (self) => self.args);
    type.property("__parameters__", (self) => self.parameters);
    type.property("__name__", () => "Union");
    type.property("__qualname__", () => "Union");
    type.property("__origin__", () => unionType);
    type.method("__mro_entries__(bases, /)", [arg.any], (self) => {
      throw typeError(`Cannot subclass ${reprText(self)}`);
    });
    type.classMethod("__class_getitem__(item, /) -- Make a union of the given types.", [arg.any], (_, subscript) =>
      makeUnion(subscriptItems(subscript).items),
    );
  },
});

function hashUnion({ members }: Union): Int {
  if (members.unhashable.length === 0) return hashOf(frozensetType.call(members.hashable));
  for (const member of members.unhashable) hashOf(member);
  throw typeError(`union contains ${counted(members.unhashable.length, "unhashable element")}`);
}
