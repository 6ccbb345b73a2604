/** `type`. */

import { PyMappingProxy } from "../containers/mapping-proxy.ts";
import {
  arg,
  attributeError,
  BaseException,
  bytesType,
  classLoadRule,
  construct,
  defaultInstanceCheck,
  defaultSubclassCheck,
  dictType,
  EMPTY_TUPLE,
  followRule,
  GetSetDescriptor,
  genericDeleteAttribute,
  genericSetAttribute,
  implementType,
  intType,
  isStr,
  isTrue,
  listType,
  NativeFunction,
  None,
  PyDict,
  type PyException,
  PyList,
  PyTuple,
  type PyType,
  reprText,
  type Str,
  strFromText,
  strType,
  symmetric,
  type TypeBuilder,
  textOf,
  toArray,
  tupleType,
  typeError,
  typeName,
  typeType,
  type Value,
} from "../core/index.ts";
import { StaticMethod } from "../functions/method-wrappers.ts";
import { textSignature } from "../functions/native-types.ts";
import { unionOperator } from "../typing/union.ts";
import { addClassAnnotations } from "./class-annotations.ts";
import { changeBases, classAttributeChanged, subclassesOf } from "./class-changes.ts";
import { checkTypeName, newType } from "./class-creation.ts";
import { isAwaitingMro, linearize } from "./mro.ts";
import { addClassNames } from "./object-type.ts";

function moduleOf(type: PyType): Value | undefined {
  return type.isHeapType ? type.dict.getName("__module__") : type.moduleName;
}

/** The qualified name, after the module unless that is `builtins`. */
export function fullNameOf(type: PyType): string {
  const module = moduleOf(type);
  return isStr(module) && module !== "builtins" ? `${textOf(module)}.${type.qualifiedName}` : type.qualifiedName;
}

function getClassAttribute(type: PyType, name: string): Value | undefined {
  return followRule(classLoadRule(type, name), type, name);
}

export function missingClassAttribute(type: PyType, name: string): PyException {
  return attributeError(`type object '${type.displayName}' has no attribute '${name}'`, type, name);
}

export function checkMutable(type: PyType, name: string): PyType {
  if (type.isHeapType) return type;
  throw typeError(`cannot set ${reprText(strFromText(name))} attribute of immutable type '${type.displayName}'`);
}

/** Changes the class's own dict; `undefined` removes. Returns whether there was anything to do. */
export function storeInClass(type: PyType, name: string, value: Value | undefined): boolean {
  if (value !== undefined) type.dict.setName(name, value);
  else if (type.dict.deleteName(name) === undefined) return false;
  classAttributeChanged(type, name);
  return true;
}

function setClassAttribute(type: PyType, name: string, value: Value): void {
  if (checkMutable(type, name).type.attribute(name).isData) genericSetAttribute(type, name, value);
  else storeInClass(type, name, value);
}

function deleteClassAttribute(type: PyType, name: string): void {
  if (checkMutable(type, name).type.attribute(name).isData) genericDeleteAttribute(type, name);
  else if (!storeInClass(type, name, undefined)) throw missingClassAttribute(type, name);
}

/** An attribute that a class can change and nobody can delete. */
function addPermanent(
  builder: TypeBuilder<PyType>,
  name: string,
  get: (type: PyType) => Value | undefined,
  set: (type: PyType, value: Value) => void = (type, value) => void storeInClass(type, name, value),
): void {
  builder.property(name, {
    get,
    set: (type, value) => set(checkMutable(type, name), value),
    delete(type) {
      throw typeError(`cannot delete '${name}' attribute of immutable type '${type.displayName}'`);
    },
  });
}

function textFor(type: PyType, name: string, value: Value): Str {
  if (!isStr(value)) throw typeError(`can only assign string to ${type.displayName}.${name}, not '${typeName(value)}'`);
  return value;
}

function docOf(type: PyType): Value {
  const doc = type.dict.getName("__doc__") ?? None;
  // On a native type, a descriptor of this name serves the instances.
  if (!type.isHeapType) return doc instanceof GetSetDescriptor ? (type.nativeDoc ?? None) : doc;
  const get = typeof doc === "object" ? doc.type.slots.descriptorGet : undefined;
  return get === undefined ? doc : get(doc, undefined, type);
}

function addNames(builder: TypeBuilder<PyType>): void {
  addPermanent(
    builder,
    "__name__",
    (type) => strFromText(type.name),
    (type, value) => {
      type.name = checkTypeName(textFor(type, "__name__", value));
    },
  );
  addPermanent(
    builder,
    "__qualname__",
    (type) => strFromText(type.qualifiedName),
    (type, value) => {
      type.qualifiedName = textOf(textFor(type, "__qualname__", value));
    },
  );
  addPermanent(builder, "__module__", moduleOf, (type, value) => {
    storeInClass(type, "__firstlineno__", undefined);
    storeInClass(type, "__module__", value);
  });
  addPermanent(builder, "__doc__", docOf);
  addPermanent(builder, "__type_params__", (type) =>
    type.isHeapType ? (type.dict.getName("__type_params__") ?? EMPTY_TUPLE) : EMPTY_TUPLE,
  );
  builder.property("__text_signature__", (type) => {
    void type.dict;
    const declared = type.textSignature;
    return declared === undefined || declared === "(*args, **kwargs)"
      ? None
      : textSignature(declared.slice(1, -1), undefined);
  });
}

function setAbstractMethods(type: PyType, names?: Value): void {
  const isAbstract = names !== undefined && isTrue(names);
  if (!storeInClass(checkMutable(type, "__abstractmethods__"), "__abstractmethods__", names)) {
    throw attributeError("__abstractmethods__");
  }
  type.isAbstract = isAbstract;
  type.forgetAttributes();
}

const FLAGGED_BASES = [intType, listType, tupleType, bytesType, strType, dictType, BaseException, typeType];

/** The bits of CPython's `tp_flags` that have a meaning here. */
function flagsOf(type: PyType): number {
  const bits: [boolean, number][] = [
    [type.isHeapType && type.hasInstanceDict && nativeSizes(type).item === 0 && !type.isSubtypeOf(typeType), 2],
    [type.isHeapType && type.isWeakReferenceable, 3],
    [type.isHeapType && type.hasInstanceDict, 4],
    [type.collectionKind === "sequence", 5],
    [type.collectionKind === "mapping", 6],
    [!type.isHeapType, 8],
    [type.isHeapType, 9],
    [type.isSubclassable, 10],
    [true, 12],
    [type.isAbstract, 20],
    [type.matchesSelf, 22],
    ...FLAGGED_BASES.map((base, index): [boolean, number] => [type.isSubtypeOf(base), 24 + index]),
  ];
  return bits.reduce((flags, [isSet, bit]) => (isSet ? flags + 2 ** bit : flags), 0);
}

function nativeSizes(type: PyType): { basic: number; item: number } {
  if (type.isSubtypeOf(intType)) return { basic: 24, item: 4 };
  if (type.isSubtypeOf(bytesType)) return { basic: 33, item: 1 };
  if (type.isSubtypeOf(tupleType)) return { basic: 32, item: 8 };
  return { basic: 16 * type.mro.filter((base) => base.addsFields && !base.isHeapType).length, item: 0 };
}

/** Sizes as CPython would lay the instances out, which is how `copyreg` and others detect hidden state. */
function addLayout(builder: TypeBuilder<PyType>): void {
  builder.member("__flags__", flagsOf);
  builder.member("__basicsize__", (type) => nativeSizes(type).basic + 8 * type.slotNames.length);
  builder.member("__itemsize__", (type) => nativeSizes(type).item);
  builder.member("__dictoffset__", (type) => (type.hasInstanceDict ? -1 : 0));
  builder.member("__weakrefoffset__", (type) => (type.isWeakReferenceable ? -32 : 0));
}

function addHierarchy(builder: TypeBuilder<PyType>): void {
  const basesOf = (type: PyType): PyTuple => {
    type.basesTuple ??= new PyTuple(type.bases);
    return type.basesTuple;
  };
  addPermanent(builder, "__bases__", basesOf, changeBases);
  builder.member("__base__", (type) => type.base ?? None);
  builder.property("__mro__", (type) => {
    if (isAwaitingMro(type)) return None;
    if (type.mroTuple?.items !== type.mro) type.mroTuple = new PyTuple(type.mro);
    return type.mroTuple;
  });
  builder.method("mro() -- Return the method resolution order.", [], (type) => new PyList(linearize(type)));
  builder.method("__subclasses__() -- List the direct subclasses.", [], (type) => new PyList(subclassesOf(type)));
  builder.method(
    "__instancecheck__(instance, /) -- Check whether an object is an instance.",
    [arg.any],
    defaultInstanceCheck,
  );
  builder.method(
    "__subclasscheck__(subclass, /) -- Check whether a class is a subclass.",
    [arg.any],
    defaultSubclassCheck,
  );
}

/** Interpreters share the dict of a native type, so Python only ever gets a copy of it. */
function nativeNamespace(type: PyType): PyDict {
  const namespace = type.dict.copy();
  type.dict.forEach((name, value) => {
    if (value instanceof NativeFunction && name !== "__new__") namespace.set(name, new StaticMethod().wrap(value));
  });
  return namespace;
}

function addMembers(builder: TypeBuilder<PyType>): void {
  builder.new("(*args, **kwargs)", arg.vector, newType);
  builder.init("(*args, **kwargs)", arg.vector, (_, args, names) => {
    const given = args.length - names.length;
    if (given === 1 && names.length > 0) throw typeError("type.__init__() takes no keyword arguments");
    if (given !== 1 && given !== 3) throw typeError("type.__init__() takes 1 or 3 arguments");
  });
  builder.classMethod(
    "__prepare__(name, bases, /, **kwds) -- Make the namespace of a class body.",
    arg.vector,
    () => new PyDict(),
  );
  builder.property("__dict__", (type) => new PyMappingProxy(type.isHeapType ? type.dict : nativeNamespace(type)));
  builder.property("__abstractmethods__", {
    get: (type) => (type.isHeapType ? type.dict.getName("__abstractmethods__") : undefined),
    set: setAbstractMethods,
    delete: setAbstractMethods,
  });
  builder.method("__dir__() -- List the names that the class and its bases define.", [], (type) => {
    const names = new PyDict();
    addClassNames(names, type);
    return new PyList(toArray(names));
  });
  addNames(builder);
  addHierarchy(builder);
  addLayout(builder);
  addClassAnnotations(builder);
}

implementType<PyType>(typeType, {
  doc: "type(object) -> the object's type\ntype(name, bases, dict, **kwds) -> a new type",
  subclassable: true,
  weakReferenceable: true,
  slots: {
    repr: (type) => strFromText(`<class '${fullNameOf(type)}'>`),
    call: construct,
    getAttribute: getClassAttribute,
    attributeError: missingClassAttribute,
    setAttribute: setClassAttribute,
    deleteAttribute: deleteClassAttribute,
    ...symmetric({ or: unionOperator }),
  },
  members: addMembers,
});

// A class's `__dict__` is its namespace, so a metaclass must not add another.
typeType.hasInstanceDict = true;
