/** Expressions, and the targets of assignments. */
import type { ast } from "../../syntax/index.ts";
import { Binary, Intrinsic1, Op } from "../opcodes.ts";
import type { CodeBuilder } from "./builder.ts";
import { call, superAttribute } from "./calls.ts";
import { comprehension } from "./comprehensions.ts";
import { booleanOperation, comparison, conditional } from "./conditions.ts";
import { fold, NONE } from "./constants.ts";
import { lambda } from "./definitions.ts";
import {
  dictDisplay,
  formattedValue,
  interpolation,
  joinedString,
  sequenceDisplay,
  simpleFormatting,
  template,
} from "./displays.ts";
import type { Location } from "./flow-graph.ts";
import { emitNamed, useName } from "./names.ts";
import { awaitTop, delegate, yieldTop } from "./suspension.ts";

// biome-ignore format: a table
export const BINARY_OPERATORS: Readonly<Record<ast.BinaryOperator, Binary>> = {
  Add: Binary.ADD, Sub: Binary.SUBTRACT, Mult: Binary.MULTIPLY, MatMult: Binary.MATRIX_MULTIPLY,
  Div: Binary.TRUE_DIVIDE, Mod: Binary.REMAINDER, Pow: Binary.POWER, LShift: Binary.LSHIFT, RShift: Binary.RSHIFT,
  BitOr: Binary.OR, BitXor: Binary.XOR, BitAnd: Binary.AND, FloorDiv: Binary.FLOOR_DIVIDE,
};

export function expressions(code: CodeBuilder, nodes: readonly ast.Expr[]): void {
  for (let index = 0; index < nodes.length; index++) expression(code, nodes[index]);
}

export function expressionOrNone(code: CodeBuilder, node: ast.Expr | null, location: Location): void {
  if (node === null) code.loadConstant(NONE, location);
  else expression(code, node);
}

/** Leaves the value on the stack. */
export function expression(code: CodeBuilder, node: ast.Expr): void {
  const constant = fold(node, code.optimize);
  if (constant !== undefined) return code.loadConstant(constant, node);
  switch (node.kind) {
    case "Name":
      return useName(code, node.id, "Load", node);
    case "Attribute":
      return attribute(code, node, false);
    case "Call":
      return call(code, node);
    case "Compare":
      return comparison(code, node, false);
    case "BinOp":
      if (node.op === "Mod" && simpleFormatting(code, node)) return;
      expression(code, node.left);
      expression(code, node.right);
      return void code.emit(Op.BINARY_OP, BINARY_OPERATORS[node.op], node);
    case "Subscript":
      if (subscriptParts(code, node) === 3) return code.emitAll(node, Op.BINARY_SLICE);
      return void code.emit(Op.BINARY_OP, Binary.SUBSCRIPT, node);
    case "Tuple":
    case "List":
    case "Set":
      return sequenceDisplay(code, node.kind, node.elts, node);
    case "Dict":
      return dictDisplay(code, node);
    case "UnaryOp":
      return unaryOperation(code, node);
    case "BoolOp":
      return booleanOperation(code, node);
    case "IfExp":
      return conditional(code, node);
    case "JoinedStr":
      return joinedString(code, node);
    case "FormattedValue":
      return formattedValue(code, node);
    case "TemplateStr":
      return template(code, node);
    case "Interpolation":
      return interpolation(code, node);
    case "Slice":
      return slice(code, node);
    case "Lambda":
      return lambda(code, node);
    case "NamedExpr":
      expression(code, node.value);
      code.emit(Op.COPY, 1, node);
      return assign(code, node.target);
    case "Yield":
      expressionOrNone(code, node.value, node);
      return yieldTop(code, node);
    case "YieldFrom":
      expression(code, node.value);
      code.emitAll(node, Op.GET_YIELD_FROM_ITER);
      return void delegate(code, node, false);
    case "Await":
      expression(code, node.value);
      return awaitTop(code, node, 0);
    default:
      return comprehension(code, node as ast.ComprehensionExpr);
  }
}

function unaryOperation(code: CodeBuilder, node: ast.UnaryOp): void {
  expression(code, node.operand);
  if (node.op === "UAdd") code.emit(Op.CALL_INTRINSIC_1, Intrinsic1.UNARY_POSITIVE, node);
  else if (node.op === "Not") code.emitAll(node, Op.TO_BOOL, Op.UNARY_NOT);
  else code.emitAll(node, node.op === "USub" ? Op.UNARY_NEGATIVE : Op.UNARY_INVERT);
}

/** In a chain of attributes over several lines, each is blamed on the line of its name. */
export function fromAttributeName(whole: ast.Position, { attr, end_lineno, end_col_offset }: ast.Attribute): Location {
  if (whole.lineno === end_lineno) return whole;
  const column = attr.length <= end_col_offset ? end_col_offset - attr.length : -1;
  const lastLine = Math.max(end_lineno, whole.end_lineno);
  const endColumn = lastLine === end_lineno ? Math.max(column, whole.end_col_offset) : whole.end_col_offset;
  return { lineno: end_lineno, end_lineno: lastLine, col_offset: column, end_col_offset: column < 0 ? -1 : endColumn };
}

/** As a method, it leaves the callable and then the receiver or a null. */
export function attribute(code: CodeBuilder, node: ast.Attribute, asMethod: boolean): void {
  if (superAttribute(code, node, asMethod)) return;
  expression(code, node.value);
  const index = code.nameIndex(code.scope.mangle(node.attr));
  code.emit(Op.LOAD_ATTR, 2 * index + Number(asMethod), fromAttributeName(node, node));
}

function constantSlice(code: CodeBuilder, { lower, upper, step }: ast.Slice): ast.ConstantValue[] | undefined {
  const parts = [lower, upper, step].map((part) => (part === null ? NONE : fold(part, code.optimize)));
  return parts.includes(undefined) ? undefined : (parts as ast.ConstantValue[]);
}

function slice(code: CodeBuilder, node: ast.Slice): void {
  const items = constantSlice(code, node);
  if (items !== undefined) return code.loadConstant({ type: "slice", items }, node);
  expressionOrNone(code, node.lower, node);
  expressionOrNone(code, node.upper, node);
  if (node.step !== null) expression(code, node.step);
  code.emit(Op.BUILD_SLICE, node.step === null ? 2 : 3, node);
}

/** Leaves the container and the key, or the two bounds of a simple slice. Gives the number of values. */
export function subscriptParts(code: CodeBuilder, { value, slice: key }: ast.Subscript, foldsSlice = true): 2 | 3 {
  expression(code, value);
  if (key.kind !== "Slice" || key.step !== null || (foldsSlice && constantSlice(code, key) !== undefined)) {
    expression(code, key);
    return 2;
  }
  expressionOrNone(code, key.lower, key);
  expressionOrNone(code, key.upper, key);
  return 3;
}

/** Stores the top of the stack. */
export function assign(code: CodeBuilder, target: ast.Expr): void {
  if (target.kind === "Name") {
    useName(code, target.id, "Store", target);
  } else if (target.kind === "Attribute") {
    noteStaticAttribute(code, target);
    expression(code, target.value);
    emitNamed(code, Op.STORE_ATTR, target.attr, fromAttributeName(target, target));
  } else if (target.kind === "Subscript") {
    code.emitAll(target, subscriptParts(code, target, false) === 3 ? Op.STORE_SLICE : Op.STORE_SUBSCR);
  } else {
    const { elts } = target as ast.Tuple;
    unpack(
      code,
      elts.length,
      elts.findIndex(({ kind }) => kind === "Starred"),
      target,
    );
    for (const item of elts) assign(code, item.kind === "Starred" ? item.value : item);
  }
}

/** `starred` is the index of the target that takes the rest, or -1. */
export function unpack(code: CodeBuilder, count: number, starred: number, location: Location): void {
  if (starred < 0) code.emit(Op.UNPACK_SEQUENCE, count, location);
  else code.emit(Op.UNPACK_EX, starred + ((count - starred - 1) << 8), location);
}

function noteStaticAttribute(code: CodeBuilder, { value, attr }: ast.Attribute): void {
  if (value.kind !== "Name" || value.id !== "self") return;
  let owner = code.parent;
  while (owner !== undefined && owner.ownScope.kind !== "class") owner = owner.parent;
  owner?.staticAttributes.add(attr);
}

export function remove(code: CodeBuilder, target: ast.Expr): void {
  if (target.kind === "Name") {
    useName(code, target.id, "Del", target);
  } else if (target.kind === "Attribute") {
    expression(code, target.value);
    emitNamed(code, Op.DELETE_ATTR, target.attr, fromAttributeName(target, target));
  } else if (target.kind === "Subscript") {
    expressions(code, [target.value, target.slice]);
    code.emitAll(target, Op.DELETE_SUBSCR);
  } else {
    for (const item of (target as ast.Tuple).elts) remove(code, item);
  }
}
