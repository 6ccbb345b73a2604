/** Making a class: `type(name, bases, namespace)`, and the `class` statement that leads to it. */

import { updateDict } from "../containers/dict.ts";
import {
  arg,
  call,
  callSpecial,
  callVector,
  callWithKeywords,
  caught,
  dictType,
  engine,
  findAttribute,
  frameAt,
  getAttribute,
  instantiate,
  isStr,
  type KeywordNames,
  None,
  objectType,
  PyCell,
  PyDict,
  PyFunction,
  PyTuple,
  PyType,
  RuntimeWarning,
  reprText,
  runtimeError,
  type Str,
  setItem,
  strFromText,
  textOf,
  thread,
  tupleType,
  typeError,
  typeName,
  typeOf,
  typeType,
  type Value,
  valueError,
  warn,
} from "../core/index.ts";
import { addNote } from "../exceptions/base.ts";
import { ClassMethod, StaticMethod } from "../functions/method-wrappers.ts";
import { encodeText } from "../text/index.ts";
import { computeSlots, registerWithBases } from "./class-changes.ts";
import { applyShape, shapeOf } from "./class-members.ts";
import { bestBase } from "./layout.ts";
import { computeFirstMro } from "./mro.ts";
import { Super } from "./super.ts";

function refuseSurrogates(text: Str): void {
  if (typeof text !== "string") encodeText(text, "utf-8", "strict");
}

export function checkTypeName(name: Str): string {
  refuseSurrogates(name);
  if (textOf(name).includes("\0")) throw valueError("type name must not contain null characters");
  return textOf(name);
}

/** The metaclass that derives from those of all the bases. */
function winningMetaclass(metaclass: PyType, bases: readonly Value[]): PyType {
  let winner = metaclass;
  for (const base of bases) {
    const candidate = typeOf(base);
    if (winner.isSubtypeOf(candidate)) continue;
    if (!candidate.isSubtypeOf(winner)) {
      const rule = "must be a (non-strict) subclass of the metaclasses of all its bases";
      throw typeError(`metaclass conflict: the metaclass of a derived class ${rule}`);
    }
    winner = candidate;
  }
  return winner;
}

/** `type.__new__`. Keywords go to `__init_subclass__`. */
export function newType(metaclass: PyType, args: Value[], names: KeywordNames): Value {
  const given = args.length - names.length;
  if (given !== 3) {
    if (metaclass === typeType) throw typeError("type() takes 1 or 3 arguments");
    throw typeError(`type.__new__() takes exactly 3 arguments (${given} given)`);
  }
  const name = arg.str(args[0], "type.__new__() argument 1");
  const bases = arg.instance(tupleType, PyTuple)(args[1], "type.__new__() argument 2");
  const namespace = arg.instance(dictType, PyDict)(args[2], "type.__new__() argument 3");
  if (bases.items.some((base) => !(base instanceof PyType) && findAttribute(base, "__mro_entries__") !== undefined)) {
    throw typeError("type() doesn't support MRO entry resolution; use types.new_class()");
  }
  const winner = winningMetaclass(metaclass, bases.items);
  if (winner !== metaclass && winner.lookup("__new__") !== typeType.lookup("__new__")) {
    return callVector(getAttribute(winner, "__new__"), [winner, ...args], names);
  }
  const type = allocate(winner, name, bases.items.length === 0 ? new PyTuple([objectType]) : bases, namespace);
  announceNames(type);
  callVector(getAttribute(new Super(type, type, type), "__init_subclass__"), args.slice(3), names);
  return type;
}

function allocate(metaclass: PyType, name: Str, bases: PyTuple, namespace: PyDict): PyType {
  const base = bestBase(bases.items);
  const shape = shapeOf(textOf(name), namespace.getName("__slots__"), base, bases.items as PyType[]);
  const type = instantiate(metaclass, PyType, checkTypeName(name), base, base.layout, base.slots);
  type.isHeapType = true;
  type.isSubclassable = true;
  type.bases = [...bases.items] as PyType[];
  type.basesTuple = bases;
  updateDict(type.dict, namespace);
  completeNamespace(type, type.dict);
  applyShape(type, shape);
  addDefaults(type.dict);
  type.mro = computeFirstMro(type);
  type.forgetAttributes();
  type.collectionKind = type.mro.find((ancestor) => ancestor !== type && ancestor.collectionKind)?.collectionKind;
  computeSlots(type);
  registerWithBases(type);
  if (type.dict.keys.some((key) => key !== undefined && !isStr(key))) {
    warn(RuntimeWarning, `non-string key in the __dict__ of class ${type.name}`);
  }
  return type;
}

function completeNamespace(type: PyType, dict: PyDict): void {
  const moduleName = frameAt(0)?.linked.globals.getName("__name__");
  if (moduleName !== undefined) dict.setDefault("__module__", moduleName);
  const qualifiedName = dict.delete("__qualname__") ?? type.name;
  if (!isStr(qualifiedName)) throw typeError(`type __qualname__ must be a str, not ${typeName(qualifiedName)}`);
  type.qualifiedName = textOf(qualifiedName);
  const doc = dict.get("__doc__");
  if (isStr(doc)) refuseSurrogates(doc);
  wrapImplicitly(dict, "__new__", StaticMethod);
  wrapImplicitly(dict, "__init_subclass__", ClassMethod);
  wrapImplicitly(dict, "__class_getitem__", ClassMethod);
  fillCell(dict, "__classcell__", type);
  fillCell(dict, "__classdictcell__", dict);
}

/** What CPython adds once the class's own attributes and its slots are in place. */
function addDefaults(dict: PyDict): void {
  dict.setDefault("__doc__", None);
  if (dict.has("__eq__")) dict.setDefault("__hash__", None);
}

function wrapImplicitly(dict: PyDict, name: string, wrapper: typeof ClassMethod): void {
  const value = dict.get(name);
  if (value instanceof PyFunction) dict.set(name, new wrapper().wrap(value));
}

function fillCell(dict: PyDict, name: string, value: Value): void {
  const cell = dict.delete(name);
  if (cell === undefined) return;
  if (!(cell instanceof PyCell)) throw typeError(`${name} must be a nonlocal cell, not ${reprText(typeOf(cell))}`);
  cell.value = value;
}

function wantsName(value: Value | undefined): boolean {
  return typeof value === "object" && !(value instanceof PyFunction) && value.type.lookup("__set_name__") !== undefined;
}

function announceNames(type: PyType): void {
  const depth = thread.depth;
  if (!type.dict.values.some(wantsName)) return;
  type.dict.copy().forEach((name, value) => {
    if (!wantsName(value)) return;
    try {
      callSpecial(value, "__set_name__", type, name);
    } catch (thrown) {
      const error = caught(thrown, depth);
      const subject = `'${typeName(value)}' instance ${reprText(name)} in '${type.displayName}'`;
      addNote(error, strFromText(`Error calling __set_name__ on ${subject}`));
      throw error;
    }
  });
}

/** Lets objects that are no classes, such as `list[int]`, name the bases that stand in for them. */
function resolveBases(written: PyTuple): PyTuple {
  let isChanged = false;
  const bases = written.items.flatMap((base) => {
    const method = base instanceof PyType ? undefined : findAttribute(base, "__mro_entries__");
    if (method === undefined) return [base];
    const entries = call(method, written);
    if (!(entries instanceof PyTuple)) throw typeError("__mro_entries__ must return a tuple");
    isChanged = true;
    return entries.items;
  });
  return isChanged ? new PyTuple(bases) : written;
}

function prepareNamespace(metaclass: Value, name: Str, bases: PyTuple, keywords: PyDict): Value {
  const prepare = metaclass === typeType ? undefined : findAttribute(metaclass, "__prepare__");
  const namespace = prepare === undefined ? new PyDict() : callWithKeywords(prepare, [name, bases], keywords);
  if (typeOf(namespace).slots.getItem !== undefined) return namespace;
  const owner = metaclass instanceof PyType ? metaclass.displayName : "<metaclass>";
  throw typeError(`${owner}.__prepare__() must return a mapping, not ${typeName(namespace)}`);
}

/** `__build_class__`. */
export function buildClass(body: PyFunction, name: Str, writtenBases: PyTuple, keywords: PyDict): Value {
  const bases = resolveBases(writtenBases);
  let metaclass = keywords.delete("metaclass") ?? (bases.items.length === 0 ? typeType : typeOf(bases.items[0]));
  if (metaclass instanceof PyType) metaclass = winningMetaclass(metaclass, bases.items);
  const namespace = prepareNamespace(metaclass, name, bases, keywords);
  const cell = engine().run(body, namespace);
  if (bases !== writtenBases) setItem(namespace, "__orig_bases__", writtenBases);
  const made = callWithKeywords(metaclass, [name, bases, namespace], keywords);
  if (made instanceof PyType && cell instanceof PyCell && cell.value !== made) {
    const defining = `defining ${reprText(name)} as ${reprText(made)}`;
    if (cell.value !== undefined) throw typeError(`__class__ set to ${reprText(cell.value)} ${defining}`);
    throw runtimeError(`__class__ not set ${defining}. Was __classcell__ propagated to type.__new__?`);
  }
  return made;
}
