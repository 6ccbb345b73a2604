/** `_SimpleCData`: numbers, characters and untyped pointers. */
import {
  addressText,
  arg,
  attributeError,
  ClassMethod,
  call,
  codePointsOf,
  defineFunction,
  findAttribute,
  getAttribute,
  isStr,
  None,
  type PyType,
  reprText,
  storeInClass,
  strFromText,
  textOf,
  typeError,
  typeName,
  typeType,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { SPECIAL_FROM_PARAM, simpleFromParam } from "./arguments.ts";
import { defineFamily, undeletable } from "./base-types.ts";
import { CData, type MaybeCType, type TypeInfo } from "./model.ts";
import { POINTER_CODES, SCALAR_CODES, type Scalar, SWAPPABLE_CODES, scalarFor } from "./scalars.ts";

function codeOf(type: PyType): string {
  const code = findAttribute(type, "_type_");
  if (code === undefined) throw attributeError("class must define a '_type_' attribute");
  if (!isStr(code)) throw typeError("class must define a '_type_' string attribute");
  if (codePointsOf(code).length !== 1) {
    throw valueError("class must define a '_type_' attribute which must be a string of length 1");
  }
  if (SCALAR_CODES.includes(textOf(code))) return textOf(code);
  throw attributeError(
    `class must define a '_type_' attribute which must be\na single character string containing one of the\nsupported types: '${SCALAR_CODES}'.`,
  );
}

function simpleInfo(type: PyType, scalar: Scalar): TypeInfo {
  const { code, size, alignment } = scalar;
  // With a byte order, `struct` takes `l` to be four bytes.
  const format =
    (scalar.isBigEndian ? ">" : "<") + (scalar.size === 8 ? code.replace("l", "q").replace("L", "Q") : code);
  const isFundamental = type.base === simpleType;
  return { kind: "simple", size, alignment, format, scalar, isFundamental, hasPointer: POINTER_CODES.includes(code) };
}

function addBigEndianTwin(type: MaybeCType, code: string, [, bases, namespace]: Value[]): void {
  const name = strFromText(`${type.name}_be`);
  const twin = call(getAttribute(typeType, "__new__"), type.type, name, bases, namespace) as MaybeCType;
  twin.info = simpleInfo(twin, scalarFor(code, true));
  for (const member of [type, twin]) {
    storeInClass(member, "__ctype_le__", type);
    storeInClass(member, "__ctype_be__", twin);
  }
}

function prepare(type: MaybeCType, definition: Value[]): void {
  const code = codeOf(type);
  type.info = simpleInfo(type, scalarFor(code));
  const convert = SPECIAL_FROM_PARAM[code];
  if (type.info.isFundamental && convert) {
    const method = defineFunction(
      "from_param(type, value, /) -- Convert an argument.",
      [arg.any, arg.any],
      (cls, value) => convert(cls as PyType, value),
    );
    storeInClass(type, "from_param", new ClassMethod().wrap(method));
  }
  if (type.type === simpleType.type && SWAPPABLE_CODES.includes(code)) addBigEndianTwin(type, code, definition);
}

function getValue(self: CData): Value {
  return (self.info.scalar as Scalar).get(self);
}

function setValue(self: CData, value: Value): void {
  self.keep(0, (self.info.scalar as Scalar).set(self, value) ?? None);
}

export const simpleType: PyType = defineFamily({
  name: "_SimpleCData",
  layout: CData,
  metaclassName: "PyCSimpleType",
  doc: "The base of the C types that hold one value.",
  prepare,
  fromParam: simpleFromParam,
  slots: {
    truth: (self) => self.bytes.some(Boolean),
    repr: (self) =>
      strFromText(
        self.info.isFundamental
          ? `${typeName(self)}(${reprText(getValue(self))})`
          : `<${typeName(self)} object at ${addressText(self)}>`,
      ),
  },
  members(type) {
    type.init("(*args, **kwargs)", arg.vector, (self, args, names) => {
      const count = args.length - names.length;
      if (count > 1) throw typeError(`__init__ expected at most 1 argument, got ${count}`);
      if (count === 1) setValue(self, args[0]);
    });
    type.property("value", { get: getValue, set: setValue, delete: undeletable("can't delete attribute") });
    type.method("__ctypes_from_outparam__() -- What an output parameter returns.", [], (self) =>
      self.info.isFundamental ? getValue(self) : self,
    );
  },
});
