/** Assigning to and deleting targets. */
import type { ast } from "../../syntax/index.ts";
import type { Emitter } from "../emitter.ts";
import type { Operand } from "../operand.ts";
import { hasStarred } from "./displays.ts";
import { ARITHMETIC, attributePosition, expression } from "./expressions.ts";
import { deleteName, loadName, storeName } from "./names.ts";
import { operands } from "./operands.ts";

export function assign(e: Emitter, target: ast.Expr, value: Operand): void {
  switch (target.kind) {
    case "Name":
      value = e.beforeLine(value, target);
      storeName(e, target.id, value, target);
      return;
    case "Attribute": {
      const [held, object] = operands(e, [target.value], [value]);
      noteStaticAttribute(e, target);
      e.setAttribute(object, e.scope.mangle(target.attr), held, attributePosition(target, target));
      return;
    }
    case "Subscript": {
      const [held, container, key] = operands(e, [target.value, target.slice], [value]);
      e.setItem(container, key, held, target);
      return;
    }
    case "Starred":
      assign(e, target.value, value);
      return;
    default:
      unpackInto(e, target as ast.Tuple, value);
  }
}

function noteStaticAttribute(e: Emitter, { value, attr }: ast.Attribute): void {
  if (value.kind === "Name" && value.id === "self") e.code.enclosingClass?.staticAttributes.add(attr);
}

function unpackInto(e: Emitter, target: ast.Tuple | ast.List, value: Operand): void {
  const { elts } = target;
  const star = elts.findIndex((node) => node.kind === "Starred");
  const unpackStarred = (): Operand =>
    e.save(e.helperAt(target, "unpackStarred", value.code, String(star), String(elts.length - star - 1)));
  const unpacked = star < 0 ? e.unpack(value, elts.length, target) : e.itemsOf(unpackStarred(), elts.length);
  // Assigning to anything but a name could run code.
  const items = elts.every((node) => node.kind === "Name") ? unpacked : unpacked.map((item) => e.hold(item));
  for (const [index, node] of elts.entries()) assign(e, node, items[index]);
}

export function assignStatement(e: Emitter, { targets, value }: Pick<ast.Assign, "targets" | "value">): void {
  const [first] = targets;
  if (targets.length === 1 && first.kind === "Tuple" && value.kind === "Tuple" && isPairwise(first, value)) {
    const values = operands(e, value.elts).map((operand) => e.snapshot(operand));
    for (const [index, target] of first.elts.entries()) assign(e, target, values[index]);
    return;
  }
  const operand = targets.length === 1 ? expression(e, value) : e.save(expression(e, value).code);
  for (const target of targets) assign(e, target, operand);
}

function isPairwise(targets: ast.Tuple, values: ast.Tuple): boolean {
  return targets.elts.length === values.elts.length && !hasStarred(targets.elts) && !hasStarred(values.elts);
}

export function augmentedAssignment(e: Emitter, node: ast.AugAssign): void {
  const { target } = node;
  const update = (old: Operand): Operand => {
    const [left, right] = operands(e, [node.value], [old]);
    return e.binary(ARITHMETIC[node.op], left, right, node, true);
  };
  if (target.kind === "Name") {
    storeName(e, target.id, update(loadName(e, target.id, target)), target);
  } else if (target.kind === "Attribute") {
    const object = e.snapshot(expression(e, target.value));
    const name = e.scope.mangle(target.attr);
    const position = attributePosition(target, target);
    e.setAttribute(object, name, update(e.getAttribute(object, name, position)), position);
  } else if (target.kind === "Subscript") {
    const [container, key] = operands(e, [target.value, target.slice]).map((operand) => e.snapshot(operand));
    e.setItem(container, key, update(e.getItem(container, key, target)), target);
  }
}

export function deleteTarget(e: Emitter, target: ast.Expr): void {
  if (target.kind === "Name") {
    deleteName(e, target.id, target);
  } else if (target.kind === "Attribute") {
    const object = expression(e, target.value);
    e.out.emit(`${e.helperAt(target, "deleteAttribute", object.code, e.name(e.scope.mangle(target.attr)))};`);
  } else if (target.kind === "Subscript") {
    const [container, key] = operands(e, [target.value, target.slice]);
    e.out.emit(`${e.helperAt(target, "deleteItem", container.code, key.code)};`);
  } else {
    for (const node of (target as ast.Tuple).elts) deleteTarget(e, node);
  }
}
