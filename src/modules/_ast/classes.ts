/** The node classes. Libraries add attributes to them, so each interpreter makes its own. */
import {
  instantiate,
  interpreterState,
  intType,
  listType,
  makeGenericAlias,
  None,
  newClass,
  objectType,
  PyDict,
  PyObject,
  PyTuple,
  type PyType,
  setAttribute,
  strType,
  unionOperator,
  type Value,
} from "../../runtime/index.ts";
import { nodeMethods } from "./methods.ts";
import { type Family, type Field, type NodeShape, schema } from "./schema.ts";

export class NodeClasses {
  readonly base: PyType;
  readonly byName = new Map<string, PyType>();
  /** The one instance of each operator and context that parsed trees share. */
  readonly singletons = new Map<string, PyObject>();
  private readonly fieldTypes = new Map<string, Value>();

  constructor() {
    // Weak references come with the families, as in CPython.
    const layout = { __slots__: new PyTuple(["__dict__"]), _attributes: names([]) };
    this.base = newClass("ast.AST", [objectType], { ...layout, ...fieldAttributes([]), ...nodeMethods() });
    this.base.dict.delete("__slots__");
    for (const family of schema().families.values()) this.addFamily(family);
    for (const shape of schema().shapes.values()) this.annotate(shape);
  }

  get(name: string): PyType {
    return this.byName.get(name) as PyType;
  }

  private add(name: string, base: PyType, attributes: Record<string, Value>): PyType {
    const type = newClass(`ast.${name}`, [base], attributes);
    this.byName.set(name, type);
    return type;
  }

  private addFamily(family: Family): void {
    const { name, form, members, positionFields } = family;
    const position = { _attributes: names(positionFields), ...noneForOptional(positionFields) };
    const separator = form === "enumeration" ? " | " : `\n${" ".repeat(name.length)} | `;
    const __doc__ = `${name} = ${members.map(signature).join(separator)}`;
    const base =
      form === "record" ? this.base : this.add(name, this.base, { ...fieldAttributes([]), __doc__, ...position });
    for (const member of members) {
      const attributes = { ...fieldAttributes(member.fields), __doc__: signature(member) };
      const type = this.add(member.name, base, form === "record" ? { ...attributes, ...position } : attributes);
      if (form === "enumeration") this.singletons.set(member.name, instantiate(type, PyObject));
    }
  }

  private annotate({ name, fields }: NodeShape): void {
    const types = new PyDict();
    for (const field of fields) types.set(field.name, this.fieldType(field));
    setAttribute(this.get(name), "_field_types", types);
    setAttribute(this.get(name), "__annotations__", types);
  }

  private fieldType(field: Field): Value {
    const notation = typeNotation(field);
    let type = this.fieldTypes.get(notation);
    if (type === undefined) {
      const item =
        this.byName.get(field.type) ??
        (field.type === "int" ? intType : field.type === "constant" ? objectType : strType);
      type = field.isList ? makeGenericAlias(listType, item) : field.isOptional ? unionOperator(item, None) : item;
      this.fieldTypes.set(notation, type);
    }
    return type;
  }
}

export const nodeClasses: () => NodeClasses = interpreterState(() => new NodeClasses());

function names(fields: Field[]): PyTuple {
  return new PyTuple(fields.map((field) => field.name));
}

function noneForOptional(fields: Field[]): Record<string, Value> {
  return Object.fromEntries(
    fields.filter((field) => field.isOptional && !field.isList).map((field) => [field.name, None]),
  );
}

function fieldAttributes(fields: Field[]): Record<string, Value> {
  const _fields = names(fields);
  return { _fields, __match_args__: _fields, ...noneForOptional(fields) };
}

function typeNotation({ type, isOptional, isList }: Field): string {
  return type + (isOptional ? "?" : "") + (isList ? "*" : "");
}

function signature({ name, fields }: NodeShape): string {
  return fields.length === 0
    ? name
    : `${name}(${fields.map((field) => `${typeNotation(field)} ${field.name}`).join(", ")})`;
}
