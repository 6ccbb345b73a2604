/** The constants of compiled code, and the expressions that can be worked out while compiling. */
import type { ast } from "../../syntax/index.ts";
import type { Assembly } from "./assemble.ts";

/** A code object, in terms that need no runtime. */
export interface CompiledCode extends Assembly {
  readonly type: "code";
  readonly name: string;
  readonly qualifiedName: string;
  readonly firstLine: number;
  readonly flags: number;
  readonly positionalCount: number;
  readonly positionalOnlyCount: number;
  readonly keywordOnlyCount: number;
  readonly constants: readonly Constant[];
  readonly names: readonly string[];
  readonly variables: readonly string[];
  readonly variableKinds: Uint8Array;
}

type Literal = ast.ConstantValue;
export type Constant = Literal | CompiledCode | { readonly type: "slice"; readonly items: readonly Literal[] };

export const NONE: Literal = { type: "none" };

export function textConstant(value: string): Literal {
  return { type: "str", value };
}

export function intConstant(value: number | bigint): Literal {
  const isSafe = value >= Number.MIN_SAFE_INTEGER && value <= Number.MAX_SAFE_INTEGER;
  return { type: "int", value: isSafe ? Number(value) + 0 : value };
}

export function namesConstant(names: readonly string[]): Literal {
  return { type: "tuple", items: names.map(textConstant) };
}

function floatKey(value: number): string {
  return Object.is(value, -0) ? "-0" : String(value);
}

/** The same for constants that can stand for each other. */
export function keyOf(constant: Exclude<Constant, CompiledCode>): string {
  switch (constant.type) {
    case "str":
      return constant.points === undefined ? `s${constant.value}` : `p${constant.points}`;
    case "none":
    case "ellipsis":
      return constant.type;
    case "float":
      return `f${floatKey(constant.value)}`;
    case "complex":
      return `c${floatKey(constant.real)},${floatKey(constant.imag)}`;
    case "int":
      return `i${constant.value.toString(16)}`;
    case "bool":
    case "bytes":
      return `${constant.type}${constant.value}`;
    default:
      return `(${constant.type}${constant.items.map(keyOf).map((key) => `${key.length}:${key}`)}`;
  }
}

export function truthOf(constant: Literal): boolean {
  switch (constant.type) {
    case "none":
    case "ellipsis":
      return constant.type === "ellipsis";
    case "complex":
      return constant.real !== 0 || constant.imag !== 0;
    case "bool":
      return constant.value;
    case "int":
    case "float":
      return constant.value !== 0;
    case "str":
    case "bytes":
      return constant.value.length > 0;
    default:
      return constant.items.length > 0;
  }
}

/** Larger results are left to be made when they are needed. */
const MAX_FOLDED_BITS = 128n;
const MAX_FOLDED_LENGTH = 4096;
const SURROGATE = /[\ud800-\udfff]/;

function foldInts(operator: ast.BinaryOperator, a: bigint, b: bigint): bigint | undefined {
  const isSmall = (value: bigint): boolean => BigInt.asIntN(Number(MAX_FOLDED_BITS), value) === value;
  if (!isSmall(a) || !isSmall(b)) return undefined;
  const isShort = b >= 0n && b <= MAX_FOLDED_BITS;
  switch (operator) {
    case "Add":
      return a + b;
    case "Sub":
      return a - b;
    case "Mult":
      return a * b;
    case "BitAnd":
      return a & b;
    case "BitOr":
      return a | b;
    case "BitXor":
      return a ^ b;
    case "LShift":
      return isShort ? a << b : undefined;
    case "RShift":
      return isShort ? a >> b : undefined;
    case "Pow":
      return isShort && isSmall(a ** b) ? a ** b : undefined;
    case "FloorDiv":
      return a >= 0n && b > 0n ? a / b : undefined;
    case "Mod":
      return a >= 0n && b > 0n ? a % b : undefined;
    default:
      return undefined;
  }
}

function foldFloats(operator: ast.BinaryOperator, a: number, b: number): number {
  if (operator === "Add") return a + b;
  if (operator === "Sub") return a - b;
  if (operator === "Mult") return a * b;
  return operator === "Div" && b !== 0 ? a / b : Number.NaN;
}

function realOf(constant: Literal): number | undefined {
  const isReal = constant.type === "float" || constant.type === "int";
  return isReal && typeof constant.value === "number" ? constant.value : undefined;
}

function foldText(operator: ast.BinaryOperator, text: string, other: Literal): Literal | undefined {
  if (SURROGATE.test(text)) return undefined;
  if (operator === "Add" && other.type === "str" && !SURROGATE.test(other.value))
    return textConstant(text + other.value);
  const count = operator === "Mult" && other.type === "int" ? Number(other.value) : -1;
  return count >= 0 && count * (text.length + 1) <= MAX_FOLDED_LENGTH ? textConstant(text.repeat(count)) : undefined;
}

function foldBinary(operator: ast.BinaryOperator, a: Literal, b: Literal): Literal | undefined {
  if (a.type === "str") return foldText(operator, a.value, b);
  if (a.type === "int" && b.type === "int" && operator !== "Div") {
    const value = foldInts(operator, BigInt(a.value), BigInt(b.value));
    return value === undefined ? undefined : intConstant(value);
  }
  const [x, y] = [realOf(a), realOf(b)];
  const value = x === undefined || y === undefined ? Number.NaN : foldFloats(operator, x, y);
  return Number.isNaN(value) ? undefined : { type: "float", value };
}

function foldUnary(operator: ast.UnaryOperator, operand: Literal): Literal | undefined {
  if (operator === "Not") return { type: "bool", value: !truthOf(operand) };
  if (operand.type === "int") {
    const value = BigInt(operand.value);
    return intConstant(operator === "USub" ? -value : operator === "Invert" ? ~value : value);
  }
  if (operator !== "USub") return undefined;
  if (operand.type === "complex") return { type: "complex", real: -operand.real, imag: -operand.imag };
  return operand.type === "float" ? { type: "float", value: -operand.value } : undefined;
}

/** The value of an expression that is made of constants alone, and cannot fail. */
export function fold(node: ast.Expr, optimize: number): Literal | undefined {
  switch (node.kind) {
    case "Constant":
      return node.value;
    case "Name":
      return node.id === "__debug__" ? { type: "bool", value: optimize === 0 } : undefined;
    case "Tuple": {
      const items = foldAll(node.elts, optimize);
      return items && { type: "tuple", items };
    }
    case "UnaryOp": {
      const operand = fold(node.operand, optimize);
      return operand && foldUnary(node.op, operand);
    }
    case "BinOp": {
      // A long chain leans left, so this order gives up soonest.
      const right = fold(node.right, optimize);
      const left = right && fold(node.left, optimize);
      return left && right && foldBinary(node.op, left, right);
    }
    default:
      return undefined;
  }
}

export function foldAll(nodes: readonly ast.Expr[], optimize: number): Literal[] | undefined {
  const items: Literal[] = [];
  for (const node of nodes) {
    const item = fold(node, optimize);
    if (item === undefined) return undefined;
    items.push(item);
  }
  return items;
}

/** The docstring of a body, without its common indentation. */
export function docstringOf(body: readonly ast.Stmt[]): Literal | undefined {
  const first = body[0];
  if (first?.kind !== "Expr" || first.value.kind !== "Constant" || first.value.value.type !== "str") return undefined;
  const [head, ...rest] = first.value.value.value.split("\n").map(expandTabs);
  let margin = Number.POSITIVE_INFINITY;
  for (const line of rest) {
    const indent = line.search(/[^ ]/);
    if (indent >= 0) margin = Math.min(margin, indent);
  }
  const dedented = Number.isFinite(margin) ? rest.map((line) => line.slice(margin)) : rest;
  return textConstant([head.replace(/^ +/, ""), ...dedented].join("\n"));
}

function expandTabs(line: string): string {
  if (!line.includes("\t")) return line;
  let expanded = "";
  let column = 0;
  for (const character of line) {
    const width = character === "\t" ? 8 - (column % 8) : 1;
    expanded += character === "\t" ? " ".repeat(width) : character;
    column = character === "\r" ? 0 : column + width;
  }
  return expanded;
}
