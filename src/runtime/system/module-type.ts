/** The behaviour of `types.ModuleType`. */
import {
  arg,
  attributeError,
  call,
  callMethod,
  contains,
  findAttribute,
  genericGetAttribute,
  getAttribute,
  implementType,
  instantiate,
  isCallable,
  isStr,
  moduleType,
  None,
  PyDict,
  type PyException,
  PyList,
  PyModule,
  reprText,
  ruleFollowers,
  type Str,
  strFromText,
  type TypeBuilder,
  textOf,
  toArray,
  typeError,
  typeName,
  type Value,
} from "../core/index.ts";
import { explainShadowing, isInitializing, locationOf } from "./import-errors.ts";
import { systemState } from "./state.ts";

function initializeModule({ instanceDict }: PyModule, name: Str, doc: Value): void {
  instanceDict.set("__name__", name);
  instanceDict.set("__doc__", doc);
  for (const key of ["__package__", "__loader__", "__spec__"]) instanceDict.set(key, None);
}

export function newModule(name: Str, doc: Value = None): PyModule {
  const module = new PyModule();
  initializeModule(module, name, doc);
  return module;
}

function getModuleAttribute(module: PyModule, name: string): Value | undefined {
  const value = genericGetAttribute(module, name);
  if (value !== undefined) return value;
  const fallback = module.instanceDict.getName("__getattr__");
  return fallback === undefined ? undefined : call(fallback, strFromText(name));
}

ruleFollowers.add(getModuleAttribute);

function isLoadingSubmodule(spec: Value, name: Str): boolean {
  const loading = findAttribute(spec, "_uninitialized_submodules");
  return loading !== undefined && contains(loading, name);
}

function describeMissingAttribute({ instanceDict }: PyModule, name: string): string {
  const moduleName = instanceDict.getName("__name__");
  if (!isStr(moduleName)) return `module has no attribute '${name}'`;
  const subject = `module '${textOf(moduleName)}'`;
  const plain = `${subject} has no attribute '${name}'`;
  const spec = instanceDict.getName("__spec__") ?? None;
  const shadowing = explainShadowing(spec, moduleName);
  if (shadowing !== undefined) return `${plain} (${shadowing})`;
  const circular = "(most likely due to a circular import)";
  if (isInitializing(spec)) {
    const location = locationOf(spec);
    const from = location === undefined ? "" : ` from '${textOf(location)}'`;
    return `partially initialized ${subject}${from} has no attribute '${name}' ${circular}`;
  }
  return isLoadingSubmodule(spec, strFromText(name))
    ? `cannot access submodule '${name}' of ${subject} ${circular}`
    : plain;
}

function missingAttribute(module: PyModule, name: string): PyException {
  return attributeError(describeMissingAttribute(module, name), module, name);
}

function describeModule(module: PyModule): Str {
  const { importlib } = systemState();
  if (importlib !== undefined) return callMethod(importlib, "_module_repr", module) as Str;
  return strFromText(`<module ${reprText(module.instanceDict.getName("__name__") ?? "?")}>`);
}

/** A subclass can put anything behind `__dict__`. */
function namespaceOf(module: PyModule): PyDict {
  const namespace = getAttribute(module, "__dict__");
  if (!(namespace instanceof PyDict)) throw typeError("<module>.__dict__ is not a dictionary");
  return namespace;
}

function getAnnotations(module: PyModule): Value {
  const namespace = namespaceOf(module);
  const known = namespace.getName("__annotations__");
  if (known !== undefined) return known;
  const annotate = namespace.getName("__annotate__") ?? None;
  const annotations = isCallable(annotate) ? call(annotate, 1) : new PyDict();
  if (!(annotations instanceof PyDict)) {
    throw typeError(`__annotate__ returned non-dict of type '${typeName(annotations)}'`);
  }
  // A module that is still running may have more annotations to come.
  if (!isInitializing(namespace.getName("__spec__") ?? None)) namespace.set("__annotations__", annotations);
  return annotations;
}

function addAnnotationProperties(type: TypeBuilder<PyModule>): void {
  type.property("__annotations__", {
    get: getAnnotations,
    set: (self, value) => {
      namespaceOf(self).set("__annotations__", value);
      namespaceOf(self).delete("__annotate__");
    },
    delete: (self) => {
      if (namespaceOf(self).delete("__annotations__") === undefined) throw attributeError("__annotations__");
      namespaceOf(self).delete("__annotate__");
    },
  });
  type.property("__annotate__", {
    get: (self) => {
      const namespace = namespaceOf(self);
      if (!namespace.has("__annotate__")) namespace.set("__annotate__", None);
      return namespace.get("__annotate__")!;
    },
    set: (self, value) => {
      if (value !== None && !isCallable(value)) throw typeError("__annotate__ must be callable or None");
      namespaceOf(self).set("__annotate__", value);
      if (value !== None) namespaceOf(self).delete("__annotations__");
    },
    delete: () => {
      throw typeError("cannot delete __annotate__ attribute");
    },
  });
}

moduleType.hasInstanceDict = true;

implementType<PyModule>(moduleType, {
  doc: "A namespace with a name, usually filled by running a file.",
  subclassable: true,
  weakReferenceable: true,
  slots: { repr: describeModule, getAttribute: getModuleAttribute, attributeError: missingAttribute },
  members: (type) => {
    type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, PyModule));
    type.init("(name, doc=None)", [arg.str, arg.any], initializeModule);
    type.member("__dict__", (self) => self.instanceDict);
    type.method("__dir__() -- List the module's names.", [], (self) => {
      const namespace = namespaceOf(self);
      const custom = namespace.getName("__dir__");
      return custom === undefined ? new PyList(toArray(namespace)) : call(custom);
    });
    addAnnotationProperties(type);
  },
});
