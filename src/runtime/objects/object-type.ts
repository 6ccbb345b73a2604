/** `object`. */
import { sortItems } from "../containers/sort.ts";
import {
  arg,
  changeType,
  findAttribute,
  forEach,
  forEachEntry,
  genericAttributeError,
  genericDeleteAttribute,
  genericGetAttribute,
  genericSetAttribute,
  getAttribute,
  hashOf,
  identityHash,
  implementType,
  instantiate,
  isTrue,
  lengthOf,
  moduleType,
  NotImplemented,
  objectType,
  PyDict,
  PyList,
  PyObject,
  PyType,
  repr,
  type Str,
  strFromText,
  strOf,
  type TypeBuilder,
  textOf,
  toArray,
  typeError,
  typeName,
  typeOf,
  type Value,
} from "../core/index.ts";
import { idOf } from "./identity.ts";
import { checkSameLayout } from "./layout.ts";
import { addPicklingMethods } from "./pickling.ts";
import { fullNameOf } from "./type-type.ts";

function overrides(type: PyType, name: string): boolean {
  return type.lookup(name) !== objectType.lookup(name);
}

function create(type: PyType, args: Value[]): Value {
  if (args.length > 0) {
    if (overrides(type, "__new__"))
      throw typeError("object.__new__() takes exactly one argument (the type to instantiate)");
    if (!overrides(type, "__init__")) throw typeError(`${type.displayName}() takes no arguments`);
  }
  if (type.isAbstract) {
    const names = sortItems(toArray(getAttribute(type, "__abstractmethods__"))).map(
      (name) => `'${textOf(strOf(name))}'`,
    );
    const missing = `abstract method${names.length > 1 ? "s" : ""} ${names.join(", ")}`;
    throw typeError(`Can't instantiate abstract class ${type.displayName} without an implementation for ${missing}`);
  }
  return instantiate(type, PyObject);
}

function initialize(self: Value, args: Value[]): void {
  if (args.length === 0) return;
  const type = typeOf(self);
  const complaint = "__init__() takes exactly one argument (the instance to initialize)";
  if (overrides(type, "__init__")) throw typeError(`object.${complaint}`);
  if (!overrides(type, "__new__")) throw typeError(`${type.displayName}.${complaint}`);
}

function changeClass(self: Value, type: Value): void {
  if (!(type instanceof PyType)) throw typeError(`__class__ must be set to a class, not '${typeName(type)}' object`);
  const old = typeOf(self);
  const areModules = old.isSubtypeOf(moduleType) && type.isSubtypeOf(moduleType);
  if (!areModules && !(old.isHeapType && type.isHeapType)) {
    throw typeError("__class__ assignment only supported for mutable types or ModuleType subclasses");
  }
  checkSameLayout(old, type, "__class__");
  changeType(self as PyObject, type);
  if (self instanceof PyType) self.forgetAttributes();
}

/** Adds the names that a class, or whatever poses as one, and its bases define. */
export function addClassNames(names: PyDict, type: Value): void {
  const dict = findAttribute(type, "__dict__");
  if (dict !== undefined) forEachEntry(dict, (name) => names.set(name, true));
  const bases = findAttribute(type, "__bases__");
  if (bases !== undefined) forEach(bases, (base) => addClassNames(names, base));
}

function listNames(self: Value): PyList {
  const own = findAttribute(self, "__dict__");
  const names = own instanceof PyDict ? own.copy() : new PyDict();
  const type = findAttribute(self, "__class__");
  if (type !== undefined) addClassNames(names, type);
  return new PyList(toArray(names));
}

function format(self: Value, spec: Str): Value {
  if (lengthOf(spec) > 0) throw typeError(`unsupported format string passed to ${typeName(self)}.__format__`);
  return strOf(self);
}

function addMembers(type: TypeBuilder<Value>): void {
  type.new("()", arg.vector, create);
  type.init("()", arg.vector, initialize);
  type.property("__class__", {
    get: typeOf,
    set: changeClass,
    delete: () => {
      throw typeError("can't delete __class__ attribute");
    },
    doc: "the object's class",
  });
  type.method("__dir__() -- List the names of the object's attributes.", [], listNames);
  type.method(
    "__format__(format_spec, /) -- Return str(self); only an empty specification is allowed.",
    [arg.str],
    format,
  );
  type.classMethod(
    "__subclasshook__(object, /) -- Leave issubclass() to its usual rules.",
    [arg.any],
    () => NotImplemented,
  );
  type.classMethod(
    "__init_subclass__() -- Called when the class is subclassed.",
    arg.vector,
    (subclass, args, names) => {
      const subject = `${subclass.qualifiedName}.__init_subclass__()`;
      if (names.length > 0) throw typeError(`${subject} takes no keyword arguments`);
      if (args.length > 0) throw typeError(`${subject} takes no arguments (${args.length} given)`);
    },
  );
  type.method("__sizeof__() -- Estimate the size in bytes.", [], (self) => 16 + 8 * typeOf(self).slotNames.length);
  addPicklingMethods(type);
}

const decline = (): Value => NotImplemented;

implementType<Value>(objectType, {
  doc: "The base of all classes. An instance of it has no attributes of its own.",
  subclassable: true,
  slots: {
    repr: (self) => strFromText(`<${fullNameOf(typeOf(self))} object at 0x${idOf(self).toString(16)}>`),
    str: repr,
    hash: (self) => (typeof self === "object" ? identityHash(self) : hashOf(self)),
    getAttribute: genericGetAttribute,
    attributeError: genericAttributeError,
    setAttribute: genericSetAttribute,
    deleteAttribute: genericDeleteAttribute,
    lt: decline,
    le: decline,
    eq: (self, other) => (self === other ? true : NotImplemented),
    ne(self, other) {
      const equal = typeOf(self).slots.eq(self, other);
      return equal === NotImplemented ? equal : !isTrue(equal);
    },
    gt: decline,
    ge: decline,
  },
  members: addMembers,
});
