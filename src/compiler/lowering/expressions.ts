/** Expressions. Lowering one may emit statements, and gives the operand that holds its value. */
import type { ast } from "../../syntax/index.ts";
import type { ArithmeticOperator, Emitter } from "../emitter.ts";
import { foldConstant } from "../literals.ts";
import { effect, type Operand } from "../operand.ts";
import { callExpression } from "./calls.ts";
import { comprehension, generatorExpression } from "./comprehensions.ts";
import { booleanOperation, comparison, condition, conditionalExpression } from "./conditions.ts";
import { dictDisplay, itemArray, setDisplay } from "./displays.ts";
import { lambda } from "./functions.ts";
import { loadName, storeName } from "./names.ts";
import { operands, sequence } from "./operands.ts";
import { formattedString, templateString } from "./strings.ts";
import { awaitExpression, yieldFrom, yieldValue } from "./suspension.ts";

export const ARITHMETIC: Readonly<Record<ast.BinaryOperator, ArithmeticOperator>> = {
  Add: "add",
  Sub: "sub",
  Mult: "mul",
  MatMult: "matmul",
  Div: "truediv",
  FloorDiv: "floordiv",
  Mod: "mod",
  Pow: "pow",
  LShift: "lshift",
  RShift: "rshift",
  BitAnd: "and",
  BitOr: "or",
  BitXor: "xor",
};

const UNARY = { USub: "neg", UAdd: "pos", Invert: "invert" } as const;

export function expression(e: Emitter, node: ast.Expr): Operand {
  const constant = foldConstant(node);
  if (constant !== undefined || node.kind === "Name") e.reached(node);
  if (constant !== undefined) return e.literal(constant);
  switch (node.kind) {
    case "Name":
      return loadName(e, node.id, node);
    case "Attribute":
      return e.getAttribute(expression(e, node.value), e.scope.mangle(node.attr), attributePosition(node, node));
    case "Call":
      return callExpression(e, node);
    case "Subscript": {
      const [container, key] = operands(e, [node.value, node.slice]);
      return e.getItem(container, key, node);
    }
    case "BinOp":
      return e.combined?.(node) ?? binaryOperation(e, node);
    case "UnaryOp":
      if (node.op === "Not") return effect(`(!${condition(e, node.operand)})`, "bool");
      return e.unary(UNARY[node.op], expression(e, node.operand), node);
    case "Compare":
      return comparison(e, node);
    case "BoolOp":
      return booleanOperation(e, node);
    case "IfExp":
      return conditionalExpression(e, node);
    case "NamedExpr":
      return assignmentExpression(e, node);
    case "Tuple":
      return e.beforeLine(e.construct("PyTuple", itemArray(e, node.elts, node).code), node);
    case "List":
      return e.beforeLine(e.construct("PyList", itemArray(e, node.elts, node).code), node);
    case "Set":
      return setDisplay(e, node);
    case "Dict":
      return e.beforeLine(dictDisplay(e, node), node);
    case "Slice": {
      const bounds = sequence(e, [node.lower, node.upper, node.step], (bound) => optionalExpression(e, bound));
      return e.slice(bounds);
    }
    case "ListComp":
    case "SetComp":
    case "DictComp":
      return comprehension(e, node);
    case "GeneratorExp":
      return generatorExpression(e, node);
    case "Lambda":
      return e.beforeLine(lambda(e, node), node);
    case "JoinedStr":
      return formattedString(e, node.values);
    case "FormattedValue":
      return formattedString(e, [node]);
    case "TemplateStr":
      return templateString(e, node);
    case "Await":
      return awaitExpression(e, node);
    case "Yield":
      return yieldValue(e, optionalExpression(e, node.value), node);
    case "YieldFrom":
      return yieldFrom(e, expression(e, node.value), node);
    default:
      throw new Error(`a ${node.kind} node is not an expression here`);
  }
}

function binaryOperation(e: Emitter, node: ast.BinOp): Operand {
  const [left, right] = operands(e, [node.left, node.right]);
  return e.binary(ARITHMETIC[node.op], left, right, node, false);
}

export function optionalExpression(e: Emitter, node: ast.Expr | null): Operand {
  return node === null ? e.none : expression(e, node);
}

function assignmentExpression(e: Emitter, node: ast.NamedExpr): Operand {
  const value = e.save(expression(e, node.value).code);
  storeName(e, (node.target as ast.Name).id, value, node.target);
  e.rebindings++;
  return value;
}

/** In a chain that spans lines, errors point at the line of the attribute's name. */
export function attributePosition(node: ast.Position, attribute: ast.Attribute): ast.Position {
  if (node.lineno === attribute.end_lineno) return node;
  const { end_lineno, end_col_offset } = node;
  const col_offset = Math.max(0, attribute.end_col_offset - attribute.attr.length);
  return { lineno: attribute.end_lineno, col_offset, end_lineno, end_col_offset };
}
