/** `types.GenericAlias`, the type of `list[int]`. */
import {
  AttributeError,
  arg,
  call,
  callVector,
  defineType,
  EMPTY_TUPLE,
  equals,
  genericAliasType,
  genericGetAttribute,
  getAttribute,
  getItem,
  hashOf,
  implementType,
  importAttribute,
  instantiate,
  type KeywordNames,
  listType,
  None,
  NotImplemented,
  PyGenericAlias,
  PyIterator,
  PyList,
  PyTuple,
  PyTypeError,
  type Str,
  setAttribute,
  strFromText,
  suppress,
  symmetric,
  toArray,
  tupleType,
  typeError,
  type Value,
} from "../core/index.ts";
import { collectParameters, subscriptItems, substitute } from "./substitution.ts";
import { typeRepr } from "./type-repr.ts";
import { unionOperator } from "./union.ts";

function parametersOf(alias: PyGenericAlias): PyTuple {
  alias.parameters ??= collectParameters(alias.args.items);
  return alias.parameters;
}

export function makeGenericAlias(origin: Value, subscript: Value): PyGenericAlias {
  return new PyGenericAlias(origin, subscriptItems(subscript));
}

/** The attributes that are not taken from the origin. The last three would make the alias pass for it. */
const OWN_ATTRIBUTES = [
  "__class__",
  "__origin__",
  "__args__",
  "__unpacked__",
  "__parameters__",
  "__typing_unpacked_tuple_args__",
  "__mro_entries__",
  "__reduce_ex__",
  "__reduce__",
  "__bases__",
  "__copy__",
  "__deepcopy__",
];

genericAliasType.moduleName = "types";

implementType<PyGenericAlias>(genericAliasType, {
  doc: "A parameterised generic type, such as list[int].",
  subclassable: true,
  weakReferenceable: true,
  slots: {
    repr: describe,
    hash: (self) => hashOf(new PyTuple([self.origin, self.args])),
    eq: (self, other) => (other instanceof PyGenericAlias ? isSame(self, other) : NotImplemented),
    ne: (self, other) => (other instanceof PyGenericAlias ? !isSame(self, other) : NotImplemented),
    call: instantiateOrigin,
    getAttribute: (self, name) =>
      OWN_ATTRIBUTES.includes(name) ? genericGetAttribute(self, name) : getAttribute(self.origin, name),
    getItem(self, subscript) {
      const args = substitute(self, self.args, parametersOf(self), subscript);
      return new PyGenericAlias(self.origin, new PyTuple(args), self.isUnpacked);
    },
    iter: (self) => new UnpackingIterator(self),
    ...symmetric({ or: (left, right) => unionOperator(left, right) }),
  },
  members(type) {
    type.new("(origin, args, /)", [arg.any, arg.any], (subtype, origin, args) =>
      instantiate(subtype, PyGenericAlias, origin, subscriptItems(args)),
    );
    type.member("__origin__", (self) => self.origin);
    type.member("__args__", (self) => self.args);
    type.member("__unpacked__", (self) => self.isUnpacked);
    type.property("__parameters__", parametersOf);
    type.property("__typing_unpacked_tuple_args__", (self) =>
      self.isUnpacked && self.origin === tupleType ? self.args : None,
    );
    type.method("__mro_entries__(bases, /)", [arg.any], (self) => new PyTuple([self.origin]));
    type.method("__instancecheck__(instance, /)", [arg.any], () => refuseCheck("isinstance"));
    type.method("__subclasscheck__(subclass, /)", [arg.any], () => refuseCheck("issubclass"));
    type.method("__reduce__()", [], (self) => {
      if (!self.isUnpacked) return new PyTuple([self.type, new PyTuple([self.origin, self.args])]);
      const iterator = new UnpackingIterator(new PyGenericAlias(self.origin, self.args));
      return new PyTuple([importAttribute("builtins", "next"), new PyTuple([iterator])]);
    });
    type.method("__dir__()", [], (self) => {
      const names = toArray(call(importAttribute("builtins", "dir"), self.origin));
      return new PyList(
        [...new Set([...names, ...OWN_ATTRIBUTES.slice(0, -3)])].filter((name) => name !== "__bases__"),
      );
    });
  },
});

function refuseCheck(check: string): never {
  throw typeError(`${check}() argument 2 cannot be a parameterized generic`);
}

function isSame(a: PyGenericAlias, b: PyGenericAlias): boolean {
  return a.isUnpacked === b.isUnpacked && equals(a.origin, b.origin) && equals(a.args, b.args);
}

function describe({ origin, args, isUnpacked }: PyGenericAlias): Str {
  const shown = args.items.length === 0 ? "()" : args.items.map(describeArgument).join(", ");
  return strFromText(`${isUnpacked ? "*" : ""}${typeRepr(origin)}[${shown}]`);
}

/** A list is the argument of a ParamSpec. */
function describeArgument(argument: Value): string {
  if (!(argument instanceof PyList) || argument.type !== listType) return typeRepr(argument);
  return `[${Array.from({ length: argument.items.length }, (_, index) => typeRepr(getItem(argument, index))).join(", ")}]`;
}

function instantiateOrigin(self: PyGenericAlias, args: Value[], names: KeywordNames): Value {
  const instance = callVector(self.origin, args, names);
  suppress(AttributeError, () => suppress(PyTypeError, () => setAttribute(instance, "__orig_class__", self)));
  return instance;
}

/** Yields the alias once, starred. */
class UnpackingIterator extends PyIterator {
  constructor(public alias: PyGenericAlias | undefined) {
    super();
  }

  override next(): Value | undefined {
    const { alias } = this;
    this.alias = undefined;
    return alias && new PyGenericAlias(alias.origin, alias.args, true);
  }
}

defineType<UnpackingIterator>({
  name: "generic_alias_iterator",
  layout: UnpackingIterator,
  members(type) {
    type.method("__reduce__()", [], (self) => {
      return new PyTuple([importAttribute("builtins", "iter"), new PyTuple([self.alias ?? EMPTY_TUPLE])]);
    });
  },
});
