/** `types.MappingProxyType`: a read-only view of a mapping. */
import {
  arg,
  binaryOperation,
  callMethod,
  compare,
  comparisons,
  contains,
  defineType,
  getItem,
  hashOf,
  iterate,
  joinStrs,
  lengthOf,
  PyList,
  PyObject,
  PyTuple,
  repr,
  strOf,
  symmetric,
  typeError,
  typeName,
  typeOf,
  type Value,
} from "../core/index.ts";

export class PyMappingProxy extends PyObject {
  constructor(readonly mapping: Value) {
    super();
  }
}

function unwrap(value: Value): Value {
  return value instanceof PyMappingProxy ? value.mapping : value;
}

export const mappingProxyType = defineType({
  name: "mappingproxy",
  layout: PyMappingProxy,
  doc: "A read-only view of a mapping.",
  collectionKind: "mapping",
  slots: {
    repr: (self) => joinStrs(["mappingproxy(", repr(self.mapping), ")"]),
    str: (self) => strOf(self.mapping),
    hash: (self) => hashOf(self.mapping),
    ...comparisons<PyMappingProxy>((self, other, operator) => compare(self.mapping, other, operator)),
    iter: (self) => iterate(self.mapping),
    length: (self) => lengthOf(self.mapping),
    contains: (self, key) => contains(self.mapping, key),
    getItem: (self, key) => getItem(self.mapping, key),
    ...symmetric({ or: (left, right) => binaryOperation("or", unwrap(left), unwrap(right)) }),
    ior() {
      throw typeError("'|=' is not supported by mappingproxy; use '|' instead");
    },
  },
  members(type) {
    type.new("(mapping)", [arg.any], (_, mapping) => {
      if (typeOf(mapping).slots.getItem === undefined || mapping instanceof PyList || mapping instanceof PyTuple) {
        throw typeError(`mappingproxy() argument must be a mapping, not ${typeName(mapping)}`);
      }
      return new PyMappingProxy(mapping);
    });
    type.method(
      "get(key, default=None, /) -- Return the value of key, or default if it is absent.",
      [arg.any, arg.any],
      (self, key, fallback) => callMethod(self.mapping, "get", key, fallback),
    );
    for (const name of ["keys", "values", "items", "copy", "__reversed__"]) {
      type.method(`${name}() -- Call the mapping's method of this name.`, [], (self) => callMethod(self.mapping, name));
    }
    type.generic();
  },
});
