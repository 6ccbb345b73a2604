import { instantiate, None, PyList, PyObject, setOwnAttribute, strFromText, type Value } from "../../runtime/index.ts";
import type { ast } from "../../syntax/index.ts";
import { type NodeClasses, nodeClasses } from "./classes.ts";
import { constantToPython } from "./constants.ts";
import { type AnyNode, type Field, shapeOf } from "./schema.ts";

export function treeToPython(tree: ast.Mod): Value {
  return convertNode(nodeClasses(), tree as unknown as AnyNode);
}

function convertNode(classes: NodeClasses, node: AnyNode): Value {
  const { fields, family } = shapeOf(node.kind);
  const object = instantiate(classes.get(node.kind), PyObject);
  for (const field of fields) {
    const content = node[field.property];
    const value = field.isList
      ? convertList(classes, field, content as unknown[])
      : convertItem(classes, field, content);
    setOwnAttribute(object, field.name, value);
  }
  for (const { name } of family.positionFields) setOwnAttribute(object, name, node[name] as number);
  return object;
}

function convertList(classes: NodeClasses, field: Field, items: unknown[]): Value {
  return new PyList(items.map((item) => convertItem(classes, field, item)));
}

function convertItem(classes: NodeClasses, { type }: Field, item: unknown): Value {
  if (item === null) return None;
  if (typeof item === "number") return item;
  if (typeof item === "string") {
    return type === "identifier" || type === "string" ? strFromText(item) : (classes.singletons.get(item) as Value);
  }
  return type === "constant" ? constantToPython(item as ast.ConstantValue) : convertNode(classes, item as AnyNode);
}
