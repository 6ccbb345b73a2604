/** `property`. */
import { Access } from "../core/access.ts";
import {
  AttributeError,
  arg,
  attributeError,
  call,
  defineType,
  findAttribute,
  instantiate,
  isTrue,
  None,
  type PyException,
  PyFunction,
  PyObject,
  type PyType,
  reprText,
  setAttribute,
  strFromText,
  suppress,
  type TypeBuilder,
  typeError,
  typeOf,
  type Value,
} from "../core/index.ts";
import { forgetAllClasses } from "../objects/class-changes.ts";

export class Property extends PyObject {
  getter: Value = None;
  setter: Value = None;
  deleter: Value = None;
  doc: Value = None;
  /** Whether the docstring came from the getter, so that a copy with another getter takes that one's. */
  hasGetterDoc = false;
  name: Value | undefined = undefined;

  override unwrapDescriptor(): readonly [Access, Value] | undefined {
    return this.type === propertyType && this.getter instanceof PyFunction ? [Access.PROPERTY, this.getter] : undefined;
  }
}

export function isAbstractMethod(value: Value): boolean {
  return isTrue(findAttribute(value, "__isabstractmethod__") ?? false);
}

function nameOf(self: Property): Value | undefined {
  return self.name ?? (self.getter === None ? undefined : findAttribute(self.getter, "__name__"));
}

function lacking(self: Property, instance: Value, role: string): PyException {
  const name = nameOf(self);
  const subject = name === undefined ? "property" : `property ${reprText(name)}`;
  return attributeError(`${subject} of ${reprText(strFromText(typeOf(instance).qualifiedName))} object has no ${role}`);
}

function initialize(self: Property, getter: Value, setter: Value, deleter: Value, doc: Value): void {
  // Attribute rules may hold the getter that is being replaced.
  if (self.getter !== None) forgetAllClasses();
  const inherited = doc === None && getter !== None ? (findAttribute(getter, "__doc__") ?? None) : None;
  const text = doc === None ? inherited : doc;
  Object.assign(self, { getter, setter, deleter, doc: None, hasGetterDoc: inherited !== None, name: undefined });
  // A subclass has a `__doc__` of its own, which would hide the field.
  if (self.type === propertyType) self.doc = text;
  else if (self.hasGetterDoc) setAttribute(self, "__doc__", text);
  else suppress(AttributeError, () => setAttribute(self, "__doc__", text));
}

function copyWith(self: Property, changes: Partial<Pick<Property, "getter" | "setter" | "deleter">>): Value {
  const choose = (role: "getter" | "setter" | "deleter"): Value => {
    const given = changes[role] ?? None;
    return given === None ? self[role] : given;
  };
  const getter = choose("getter");
  const doc = self.hasGetterDoc && getter !== None ? None : self.doc;
  const copy = call(self.type, getter, choose("setter"), choose("deleter"), doc);
  if (copy instanceof Property) copy.name = self.name;
  return copy;
}

function addMembers(type: TypeBuilder<Property>): void {
  type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, Property));
  type.init("(fget=None, fset=None, fdel=None, doc=None)", [arg.any, arg.any, arg.any, arg.any], initialize);
  for (const [member, role] of [
    ["fget", "getter"],
    ["fset", "setter"],
    ["fdel", "deleter"],
  ] as const) {
    type.member(member, (self) => self[role]);
    type.method(
      `${role}(function, /) -- Return a copy of the property with another ${role}.`,
      [arg.any],
      (self, given) => copyWith(self, { [role]: given }),
    );
  }
  const setDoc = (self: Property, doc: Value = None): void => {
    self.doc = doc;
  };
  const setName = (self: Property, name?: Value): void => {
    self.name = name;
  };
  type.member("__doc__", { get: (self) => self.doc, set: setDoc, delete: setDoc });
  type.property("__name__", { get: nameOf, set: setName, delete: setName });
  type.property("__isabstractmethod__", (self) => [self.getter, self.setter, self.deleter].some(isAbstractMethod));
  type.method("__set_name__(*args) -- Learn the name that the property has in its class.", [arg.rest], (self, args) => {
    if (args.length !== 2) throw typeError(`__set_name__() takes 2 positional arguments but ${args.length} were given`);
    self.name = args[1];
  });
}

export const propertyType: PyType = defineType({
  name: "property",
  layout: Property,
  doc: "An attribute that is read, set and deleted through functions.",
  subclassable: true,
  slots: {
    descriptorGet(self, instance) {
      if (instance === undefined) return self;
      if (self.getter === None) throw lacking(self, instance, "getter");
      return call(self.getter, instance);
    },
    descriptorSet(self, instance, value) {
      if (self.setter === None) throw lacking(self, instance, "setter");
      call(self.setter, instance, value);
    },
    descriptorDelete(self, instance) {
      if (self.deleter === None) throw lacking(self, instance, "deleter");
      call(self.deleter, instance);
    },
  },
  members: addMembers,
});
