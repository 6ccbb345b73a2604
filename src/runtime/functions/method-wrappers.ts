/** `classmethod` and `staticmethod`. */
import { Access } from "../core/access.ts";
import {
  arg,
  attributeError,
  callVector,
  defineType,
  findAttribute,
  getAttribute,
  instanceDictOf,
  instantiate,
  None,
  PyFunction,
  PyObject,
  type PyType,
  reprText,
  type Str,
  setAttribute,
  strFromText,
  type TypeBuilder,
  type Value,
} from "../core/index.ts";
import { forgetAllClasses } from "../objects/class-changes.ts";
import { bindMethod } from "./function-type.ts";
import { isAbstractMethod } from "./property.ts";

abstract class Wrapper extends PyObject {
  callable: Value = None;

  wrap(callable: Value): this {
    // Attribute rules may hold the callable that is being replaced.
    if (this.callable !== None) forgetAllClasses();
    this.callable = callable;
    for (const name of ["__module__", "__name__", "__qualname__", "__doc__"]) {
      const value = findAttribute(callable, name);
      if (value !== undefined) setAttribute(this, name, value);
    }
    return this;
  }
}

export class ClassMethod extends Wrapper {
  override unwrapDescriptor(): readonly [Access, Value] | undefined {
    const isPlain = this.type === classMethodType && this.callable instanceof PyFunction;
    return isPlain ? [Access.CLASS_METHOD, this.callable] : undefined;
  }
}

export class StaticMethod extends Wrapper {
  override unwrapDescriptor(): readonly [Access, Value] | undefined {
    return this.type === staticMethodType ? [Access.VALUE, this.callable] : undefined;
  }
}

/** Annotations are fetched from the callable on first use, since evaluating them can fail. */
function addForwarded(type: TypeBuilder<Wrapper>, name: string): void {
  type.property(name, {
    get: (self) =>
      instanceDictOf(self).get(name) ?? instanceDictOf(self).setDefault(name, getAttribute(self.callable, name)),
    set: (self, value) => instanceDictOf(self).set(name, value),
    delete(self) {
      if (instanceDictOf(self).delete(name) !== undefined) return;
      throw attributeError(`'${self.type.displayName}' object has no attribute '${name}'`);
    },
  });
}

function addMembers(type: TypeBuilder<Wrapper>): void {
  type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, ClassMethod));
  type.init("(function, /)", [arg.any], (self, callable) => void self.wrap(callable));
  type.member("__func__", (self) => self.callable);
  type.member("__wrapped__", (self) => self.callable);
  type.property("__isabstractmethod__", (self) => isAbstractMethod(self.callable));
  addForwarded(type, "__annotations__");
  addForwarded(type, "__annotate__");
  type.generic();
}

function reprWrapper(name: string): (self: Wrapper) => Str {
  return (self) => strFromText(`<${name}(${reprText(self.callable)})>`);
}

export const classMethodType: PyType = defineType<Wrapper>({
  name: "classmethod",
  layout: ClassMethod,
  doc: "Makes a function receive the class, rather than the instance, as its first argument.",
  subclassable: true,
  instanceDict: true,
  slots: { repr: reprWrapper("classmethod"), descriptorGet: (self, _, owner) => bindMethod(self.callable, owner) },
  members: addMembers,
});

export const staticMethodType: PyType = defineType<Wrapper>({
  name: "staticmethod",
  layout: StaticMethod,
  doc: "Makes a function in a class receive no implicit first argument.",
  subclassable: true,
  instanceDict: true,
  slots: {
    repr: reprWrapper("staticmethod"),
    descriptorGet: (self) => self.callable,
    call: (self, args, names) => callVector(self.callable, args, names),
  },
  members: addMembers,
});
