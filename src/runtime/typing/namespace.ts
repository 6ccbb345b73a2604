/** `types.SimpleNamespace`. */
import {
  arg,
  compare,
  comparisons,
  defineType,
  dictFromRecord,
  dictType,
  EMPTY_TUPLE,
  guardRepr,
  instanceDictOf,
  instantiate,
  isStr,
  keywordsOf,
  NotImplemented,
  type PyDict,
  PyObject,
  PyTuple,
  type PyType,
  reprText,
  type Str,
  strFromText,
  textOf,
  typeError,
  typeName,
  type Value,
} from "../core/index.ts";
import { fullNameOf } from "../objects/type-type.ts";

class PyNamespace extends PyObject {}

export const namespaceType: PyType = defineType<PyNamespace>({
  name: "types.SimpleNamespace",
  layout: PyNamespace,
  doc: "A simple attribute-based namespace.",
  subclassable: true,
  instanceDict: true,
  slots: {
    repr: describe,
    ...comparisons<PyNamespace>((self, other, operator) => {
      if (!(other instanceof PyNamespace) || (operator !== "eq" && operator !== "ne")) return NotImplemented;
      return compare(instanceDictOf(self), instanceDictOf(other), operator);
    }),
  },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, PyNamespace));
    type.init("(mapping_or_iterable=(), /, **kwargs)", [arg.any, arg.restKeywords], (self, source, keywords) => {
      if (source !== EMPTY_TUPLE) update(self, dictType.call(source) as PyDict);
      update(self, keywords);
    });
    type.member("__dict__", instanceDictOf);
    type.method("__reduce__() -- Return state information for pickling.", [], (self) => {
      return new PyTuple([self.type, EMPTY_TUPLE, instanceDictOf(self)]);
    });
    type.method(
      "__replace__(**changes) -- Return a copy with new values for some attributes.",
      arg.vector,
      (self, args, names) => {
        if (args.length > names.length) throw typeError("__replace__() takes no positional arguments");
        return replace(self, keywordsOf(args, names));
      },
    );
  },
});

export function makeNamespace(attributes: Readonly<Record<string, Value>>): PyObject {
  const namespace = new PyNamespace();
  namespace.instanceDict = dictFromRecord(attributes);
  return namespace;
}

function update(self: PyNamespace, source: PyDict): void {
  if (source.keys.some((key) => key !== undefined && !isStr(key))) throw typeError("keywords must be strings");
  const dict = instanceDictOf(self);
  source.forEach((key, value) => {
    dict.set(key, value);
  });
}

function replace(self: PyNamespace, changes: PyDict): Value {
  const copy = self.type.call();
  if (!(copy instanceof PyNamespace)) {
    throw typeError(
      `expect types.SimpleNamespace type, but ${fullNameOf(self.type)}() returned '${typeName(copy)}' object`,
    );
  }
  update(copy, instanceDictOf(self));
  update(copy, changes);
  return copy;
}

function describe(self: PyNamespace): Str {
  const name = self.type === namespaceType ? "namespace" : self.type.displayName;
  return guardRepr(self, strFromText(`${name}(...)`), () => {
    const items: string[] = [];
    instanceDictOf(self).forEach((key, value) => {
      if (isStr(key) && textOf(key) !== "") items.push(`${textOf(key)}=${reprText(value)}`);
    });
    return strFromText(`${name}(${items.join(", ")})`);
  });
}
