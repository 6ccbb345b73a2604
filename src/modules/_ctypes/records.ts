/** `Structure` and `Union`. The library's `ctypes._layout` decides where the fields go. */
import {
  arg,
  attributeError,
  attributeName,
  callVector,
  findAttribute,
  getAttribute,
  importAttribute,
  isSequence,
  type KeywordNames,
  None,
  type PyType,
  setAttribute,
  textOf,
  toArray,
  typeError,
  typeType,
  type Value,
} from "../../runtime/index.ts";
import { defineFamily } from "./base-types.ts";
import { Field } from "./fields.ts";
import { CData, type CType, isCType, type MaybeCType, requireCType } from "./model.ts";

type RecordKind = "structure" | "union";

function defineFields(type: CType, declared: Value): void {
  const { info } = type;
  if (info.isFinal) throw attributeError("_fields_ is final");
  const base = isCType(type.base) ? type.base : undefined;
  const layout = callVector(
    importAttribute("ctypes._layout", "get_layout"),
    [type, declared, info.kind === "structure", base ?? None],
    ["is_struct", "base"],
  );
  const fields = toArray(getAttribute(layout, "fields")) as Field[];
  const size = arg.size(getAttribute(layout, "size"));
  for (const field of fields) field.ctype.info.isFinal = true;
  if (info.isFinal) throw attributeError("Structure or union cannot contain itself");
  const inherited = base?.info.fields ?? [];
  // Positions must differ from those of inherited fields, since they say what each field keeps alive.
  const own = fields.map(({ name, ctype, byteOffset, index, bits }) => {
    return new Field(name, ctype, byteOffset, inherited.length + index, bits);
  });
  info.size = size;
  info.alignment = arg.size(getAttribute(layout, "align"));
  info.format = arg.text(getAttribute(layout, "format_spec"), "format_spec");
  info.fields = [...inherited, ...own];
  info.hasPointer = info.fields.some((field) => field.ctype.info.hasPointer);
  info.isFinal = true;
  for (const field of own) setAttribute(type, textOf(field.name), field);
  for (const field of anonymousFields(type)) {
    field.isAnonymous = true;
    hoistFields(type, field, field.byteOffset, field.index);
  }
}

function anonymousFields(type: PyType): Field[] {
  const names = findAttribute(type, "_anonymous_");
  if (names === undefined) return [];
  if (!isSequence(names)) throw typeError("_anonymous_ must be a sequence");
  return toArray(names).map((given) => {
    const name = attributeName(given);
    const field = getAttribute(type, name);
    if (field instanceof Field) return field;
    throw attributeError(`'${name}' is specified in _anonymous_ but not in _fields_`);
  });
}

/** Makes the fields of an anonymous member attributes of the record that holds it. */
function hoistFields(type: PyType, member: Field, start: number, firstIndex: number): void {
  getAttribute(member.ctype, "_fields_");
  for (const field of member.ctype.info.fields ?? []) {
    const [offset, index] = [start + field.byteOffset, firstIndex + field.index];
    if (field.isAnonymous) hoistFields(type, field, offset, index);
    else setAttribute(type, textOf(field.name), new Field(field.name, field.ctype, offset, index, field.bits));
  }
}

function prepare(type: MaybeCType, kind: RecordKind): void {
  if (type.dict.has("_abstract_")) return;
  const inherited = isCType(type.base) ? type.base.info : undefined;
  if (inherited) inherited.isFinal = true;
  const { size = 0, alignment = 0, format = "B", fields = [], hasPointer } = inherited ?? {};
  type.info = { kind, size, alignment, format, fields, hasPointer };
  const declared = type.dict.getName("_fields_");
  // Through the metaclass, which may swap the byte order.
  if (declared !== undefined) setAttribute(type, "_fields_", declared);
}

function initialize(self: CData, args: Value[], names: KeywordNames): void {
  const fields = self.info.fields ?? [];
  const count = args.length - names.length;
  for (let index = 0; index < count; index++) {
    if (index >= fields.length) throw typeError("too many initializers");
    const name = textOf(fields[index].name);
    if (names.includes(name)) throw typeError(`duplicate values for field '${name}'`);
    setAttribute(self, name, args[index]);
  }
  for (const [index, name] of names.entries()) setAttribute(self, name, args[count + index]);
}

function defineRecord(name: string, metaclassName: string, kind: RecordKind): PyType {
  return defineFamily({
    name,
    layout: CData,
    metaclassName,
    doc: `The base of C ${kind}s. A subclass lists its _fields_.`,
    prepare: (type) => prepare(type, kind),
    metaclassSlots: {
      setAttribute(type, attribute, value) {
        if (attribute === "_fields_" && type.isHeapType) defineFields(requireCType(type), value);
        typeType.slots.setAttribute(type, attribute, value);
      },
    },
    members: (type) => type.init("(*args, **kwargs)", arg.vector, initialize),
  });
}

export const structureType = defineRecord("Structure", "PyCStructType", "structure");
export const unionType = defineRecord("Union", "UnionType", "union");
