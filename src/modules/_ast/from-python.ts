import {
  arg,
  audit,
  bytesType,
  findAttribute,
  intValue,
  isInstance,
  isInstanceOf,
  isStr,
  None,
  PyList,
  reprText,
  runtimeError,
  strType,
  textOf,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import type { ast, ParseMode } from "../../syntax/index.ts";
import { nodeClasses } from "./classes.ts";
import { constantFromPython } from "./constants.ts";
import { type AnyNode, type Family, type Field, type NodeShape, schema } from "./schema.ts";
import { validate } from "./validation.ts";

const ROOTS: Record<ParseMode, string> = {
  exec: "Module",
  eval: "Expression",
  single: "Interactive",
  func_type: "FunctionType",
};

export function isAstObject(value: Value): boolean {
  return isInstance(value, nodeClasses().base);
}

/** Reads a tree built of Python objects, and checks that it has the form of one that the parser could have made. */
export function treeFromPython(value: Value, mode: ParseMode): ast.Mod {
  audit("compile", value, None);
  if (!isInstanceOf(value, nodeClasses().get(ROOTS[mode]))) {
    throw typeError(`expected ${ROOTS[mode]} node, got ${typeName(value)}`);
  }
  const tree = readItem(value, "mod") as ast.Mod;
  validate(tree);
  return tree;
}

/** Gives null for a `None` that is not itself a constant. */
function readItem(value: Value, type: string): unknown {
  if (type === "constant") return constantFromPython(value);
  if (type === "int") return readInt(value);
  if (type === "identifier" || type === "string") return readText(value, type);
  const family = schema().families.get(type) as Family;
  if (family.form === "record") return readNode(value, family.members[0]);
  if (value === None && family.form === "nodes") return null;
  const shape = findShape(value, family);
  return family.form === "enumeration" ? shape.name : readNode(value, shape);
}

function readInt(value: Value): number {
  if (intValue(value) === undefined) throw valueError(`invalid integer value: ${reprText(value)}`);
  return arg.int32(value);
}

function readText(value: Value, type: "identifier" | "string"): string | null {
  if (value === None && type === "identifier") return null;
  if (isStr(value) && typeOf(value) === strType) return textOf(value);
  if (type === "string" && typeOf(value) === bytesType) return null;
  throw typeError(`AST ${type} must be of type str`);
}

function findShape(value: Value, family: Family): NodeShape {
  const classes = nodeClasses();
  const type = typeOf(value);
  const exact = schema().shapes.get(type.name);
  if (exact?.family === family && classes.get(exact.name) === type) return exact;
  const shape = family.members.find(({ name }) => isInstanceOf(value, classes.get(name)));
  if (shape !== undefined) return shape;
  readPosition(value, family, { kind: family.name });
  throw typeError(`expected some sort of ${family.name}, but got ${reprText(value)}`);
}

function readNode(value: Value, { name, fields, family }: NodeShape): AnyNode {
  const node: AnyNode = { kind: name };
  if (family.form !== "record") readPosition(value, family, node);
  for (const field of fields) node[field.property] = readField(value, field, name);
  if (family.form === "record") readPosition(value, family, node);
  for (const field of fields) {
    if (node[field.property] === null && !field.isOptional)
      throw valueError(`field '${field.name}' is required for ${name}`);
  }
  if (name === "ImportFrom") node.level ??= 0;
  return node;
}

function readPosition(value: Value, family: Family, node: AnyNode): void {
  for (const field of family.positionFields) {
    node[field.name] = readField(value, field, family.name) ?? node[field.name.slice("end_".length)];
  }
}

function readField(object: Value, field: Field, owner: string): unknown {
  const value = findAttribute(object, field.name);
  if (field.isList) return value === undefined ? [] : readList(value, field, owner);
  if (field.isOptional && (value === undefined || value === None)) return null;
  if (value === undefined) throw typeError(`required field "${field.name}" missing from ${owner}`);
  return readItem(value, field.type);
}

function readList(value: Value, field: Field, owner: string): unknown[] {
  const subject = `${owner} field "${field.name}"`;
  if (!(value instanceof PyList)) throw typeError(`${subject} must be a list, not a ${typeName(value)}`);
  const { length } = value.items;
  const items: unknown[] = [];
  while (items.length < length) {
    items.push(readItem(value.items[items.length], field.type));
    if (value.items.length !== length) throw runtimeError(`${subject} changed size during iteration`);
  }
  return items;
}
