/** `function`, `method` and `cell`. */

import { CodeFlags, VariableKind } from "../../bytecode/opcodes.ts";
import {
  addressText,
  announceChange,
  arg,
  asCallee,
  bindAttribute,
  call,
  cellType,
  codeType,
  compare,
  comparisons,
  DeprecationWarning,
  detailsOf,
  dictType,
  EMPTY_TUPLE,
  engine,
  equals,
  findAttribute,
  functionType,
  getAttribute,
  hashBits,
  identityHash,
  implementType,
  importAttribute,
  instanceDictAccessors,
  isCallable,
  isStr,
  methodType,
  None,
  NotImplemented,
  newFunction,
  PyCell,
  PyCode,
  PyDict,
  type PyFunction,
  PyMethod,
  type PyObject,
  PyTuple,
  reprText,
  strFromText,
  type TypeBuilder,
  textOf,
  typeError,
  typeName,
  type Value,
  valueError,
  warn,
} from "../core/index.ts";
import { idOf } from "../objects/identity.ts";

export function freeVariableCount(code: PyCode): number {
  return code.body.variableKinds.reduce((count, kind) => count + (kind & VariableKind.FREE ? 1 : 0), 0);
}

function closureFrom(code: PyCode, closure: Value): PyCell[] {
  const needed = freeVariableCount(code);
  if (!(closure instanceof PyTuple)) {
    if (closure !== None) throw typeError("arg 5 (closure) must be None or tuple");
    if (needed > 0) throw typeError("arg 5 (closure) must be tuple");
    return [];
  }
  if (closure.items.length !== needed) {
    throw valueError(`${textOf(code.name)} requires closure of length ${needed}, not ${closure.items.length}`);
  }
  return closure.items.map((cell) => {
    if (!(cell instanceof PyCell)) throw typeError(`arg 5 (closure) expected cell, found ${typeName(cell)}`);
    return cell;
  });
}

function replaceCode(self: PyFunction, code?: Value): void {
  if (!(code instanceof PyCode)) throw typeError("__code__ must be set to a code object");
  const free = freeVariableCount(code);
  if (free !== self.closure.length) {
    throw valueError(
      `${textOf(self.name)}() requires a code object with ${self.closure.length} free vars, not ${free}`,
    );
  }
  const old = self.linked;
  if ((code.flags ^ old.code.flags) & CodeFlags.RESUMABLE) {
    warn(
      DeprecationWarning,
      "Assigning a code object of non-matching type is deprecated (e.g., from a generator to a plain function)",
    );
  }
  Object.assign(detailsOf(self), { name: self.name, qualifiedName: self.qualifiedName, doc: docOf(self) });
  announceChange(detailsOf(self));
  self.linked = engine().link(code, old.globals, old.builtins);
}

function docOf(self: PyFunction): Value {
  const { code } = self.linked;
  const first = self.details?.doc === undefined && code.flags & CodeFlags.HAS_DOCSTRING ? code.body.constants[0] : None;
  return self.details?.doc ?? (isStr(first) ? first : None);
}

function annotationsOf(self: PyFunction): PyDict {
  const details = detailsOf(self);
  if (details.annotations === undefined) {
    const computed = isCallable(details.annotate) ? call(details.annotate, 1) : new PyDict();
    if (!(computed instanceof PyDict))
      throw typeError(`__annotate__ returned non-dict of type '${typeName(computed)}'`);
    details.annotations = computed;
  }
  return details.annotations;
}

/** Deleting one of these attributes is a store of nothing. */
function stored(
  type: TypeBuilder<PyFunction>,
  name: string,
  get: (self: PyFunction) => Value,
  set: (self: PyFunction, value?: Value) => void,
): void {
  type.property(name, { get, set, delete: set });
}

function addNames(type: TypeBuilder<PyFunction>): void {
  for (const [name, field] of [
    ["__name__", "name"],
    ["__qualname__", "qualifiedName"],
  ] as const) {
    stored(
      type,
      name,
      (self) => self[field],
      (self, value) => {
        if (!isStr(value)) throw typeError(`${name} must be set to a string object`);
        detailsOf(self)[field] = value;
      },
    );
  }
  const setDoc = (self: PyFunction, value: Value = None): void => {
    detailsOf(self).doc = value;
  };
  const setModule = (self: PyFunction, value: Value = None): void => {
    self.moduleName = value;
  };
  type.member("__doc__", { get: docOf, set: setDoc, delete: setDoc });
  type.member("__module__", { get: (self) => self.moduleName, set: setModule, delete: setModule });
}

function addDefaults(type: TypeBuilder<PyFunction>): void {
  stored(
    type,
    "__defaults__",
    (self) => self.defaults ?? None,
    (self, value = None) => {
      if (value !== None && !(value instanceof PyTuple)) throw typeError("__defaults__ must be set to a tuple object");
      announceChange(detailsOf(self));
      self.defaults = value instanceof PyTuple ? value : undefined;
    },
  );
  stored(
    type,
    "__kwdefaults__",
    (self) => self.keywordDefaults ?? None,
    (self, value = None) => {
      if (value !== None && !(value instanceof PyDict)) throw typeError("__kwdefaults__ must be set to a dict object");
      self.keywordDefaults = value instanceof PyDict ? value : undefined;
    },
  );
}

function addAnnotations(type: TypeBuilder<PyFunction>): void {
  stored(type, "__annotations__", annotationsOf, (self, value = None) => {
    if (value !== None && !(value instanceof PyDict)) throw typeError("__annotations__ must be set to a dict object");
    Object.assign(detailsOf(self), { annotations: value === None ? undefined : value, annotate: None });
  });
  stored(
    type,
    "__annotate__",
    (self) => self.details?.annotate ?? None,
    (self, value) => {
      if (value === undefined) throw typeError("__annotate__ cannot be deleted");
      if (value !== None && !isCallable(value)) throw typeError("__annotate__ must be callable or None");
      detailsOf(self).annotate = value;
      if (value !== None) detailsOf(self).annotations = undefined;
    },
  );
  stored(
    type,
    "__type_params__",
    (self) => self.details?.typeParameters ?? EMPTY_TUPLE,
    (self, value) => {
      if (!(value instanceof PyTuple)) throw typeError("__type_params__ must be set to a tuple");
      detailsOf(self).typeParameters = value;
    },
  );
}

function addConstructor(type: TypeBuilder<PyFunction>): void {
  type.new(
    "(code, globals, name=None, argdefs=None, closure=None, kwdefaults=None)",
    [arg.instance(codeType, PyCode), arg.instance(dictType, PyDict), arg.any, arg.any, arg.any, arg.any],
    (_, code, globals, name, defaults, closure, keywordDefaults) => {
      if (name !== None && !isStr(name)) throw typeError("arg 3 (name) must be None or string");
      if (defaults !== None && !(defaults instanceof PyTuple))
        throw typeError("arg 4 (defaults) must be None or tuple");
      const made = newFunction(code, globals, closureFrom(code, closure));
      if (keywordDefaults instanceof PyDict) made.keywordDefaults = keywordDefaults;
      else if (keywordDefaults !== None) throw typeError("arg 6 (kwdefaults) must be None or dict");
      if (isStr(name)) detailsOf(made).name = name;
      if (defaults instanceof PyTuple) made.defaults = defaults;
      return made;
    },
  );
}

implementType<PyFunction>(functionType, {
  instanceDict: true,
  weakReferenceable: true,
  slots: {
    repr: (self) => strFromText(`<function ${textOf(self.qualifiedName)} at ${addressText(self)}>`),
    call: (self, args, names) => self.callVector(args, names),
    descriptorGet: (self, instance) => (instance === undefined ? self : new PyMethod(self, instance)),
  },
  members(type) {
    addConstructor(type);
    type.property("__dict__", {
      ...instanceDictAccessors,
      delete: () => {
        throw typeError("cannot delete __dict__");
      },
    });
    addNames(type);
    addDefaults(type);
    addAnnotations(type);
    stored(type, "__code__", (self) => self.linked.code, replaceCode);
    type.member("__closure__", (self) => (self.closure.length === 0 ? None : new PyTuple(self.closure)));
    type.member("__globals__", (self) => self.linked.globals);
    type.member("__builtins__", (self) => self.linked.builtins);
  },
});

/** A bound method of any callable. */
export function bindMethod(callable: Value, self: Value): PyMethod {
  return new PyMethod(asCallee(callable), self);
}

/** A hash for bound methods, which goes by the identity of the receiver. */
export function boundHash(callable: PyObject, self: Value): number {
  return (hashBits(callable) ^ (typeof self === "object" ? identityHash(self) : hashBits(self))) >>> 1;
}

function reprMethod({ callable, self }: PyMethod): string {
  const name = findAttribute(callable, "__qualname__") ?? findAttribute(callable, "__name__");
  return `<bound method ${isStr(name) ? textOf(name) : "?"} of ${reprText(self)}>`;
}

function isSameMethod(self: PyMethod, other: PyMethod): boolean {
  return equals(self.callable, other.callable) && self.self === other.self;
}

implementType<PyMethod>(methodType, {
  weakReferenceable: true,
  slots: {
    repr: (self) => strFromText(reprMethod(self)),
    hash: (self) => boundHash(self.callable, self.self),
    eq: (self, other) => (other instanceof PyMethod ? isSameMethod(self, other) : NotImplemented),
    ne: (self, other) => (other instanceof PyMethod ? !isSameMethod(self, other) : NotImplemented),
    call: (self, args, names) => self.callVector(args, names),
    descriptorGet: (self) => self,
    getAttribute(self, name) {
      const attribute = methodType.attribute(name);
      return attribute.value === undefined
        ? findAttribute(self.callable, name)
        : bindAttribute(attribute, self, methodType);
    },
    attributeError: (self, name) => self.callable.type.slots.attributeError(self.callable, name),
  },
  members(type) {
    type.new("(function, instance, /)", [arg.any, arg.any], (_, callable, instance) => {
      if (!isCallable(callable)) throw typeError("first argument must be callable");
      if (instance === None) throw typeError("instance must not be None");
      return bindMethod(callable, instance);
    });
    type.member("__func__", (self) => self.callable);
    type.member("__self__", (self) => self.self);
    type.property("__doc__", (self) => getAttribute(self.callable, "__doc__"));
    type.method("__reduce__()", [], (self) => reduceToAttribute(self.self, getAttribute(self.callable, "__name__")));
  },
});

/** Pickles something as `getattr(owner, name)`. */
export function reduceToAttribute(owner: Value, name: Value): PyTuple {
  return new PyTuple([importAttribute("builtins", "getattr"), new PyTuple([owner, name])]);
}

function reprCell(cell: PyCell): string {
  const { value } = cell;
  if (value === undefined) return `<cell at ${addressText(cell)}: empty>`;
  return `<cell at ${addressText(cell)}: ${typeName(value)} object at 0x${idOf(value).toString(16)}>`;
}

implementType<PyCell>(cellType, {
  doc: "A variable that closures share.",
  slots: {
    repr: (self) => strFromText(reprCell(self)),
    ...comparisons<PyCell>((self, other, operator) => {
      if (!(other instanceof PyCell)) return NotImplemented;
      if (self.value !== undefined && other.value !== undefined) return compare(self.value, other.value, operator);
      return compare(self.value !== undefined, other.value !== undefined, operator);
    }),
  },
  members(type) {
    type.new("(contents=?, /)", [arg.maybe], (_, contents) => new PyCell(contents));
    const set = (self: PyCell, value?: Value): void => {
      self.value = value;
    };
    const get = (self: PyCell): Value => {
      if (self.value === undefined) throw valueError("Cell is empty");
      return self.value;
    };
    type.property("cell_contents", { get, set, delete: set });
  },
});
