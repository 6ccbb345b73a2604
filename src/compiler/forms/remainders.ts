/** `(a * b + c) % m` and its like, where the product outgrows a safe int, without making that big int. */
import type { ast } from "../../syntax/index.ts";
import { foldConstant } from "../literals.ts";
import { ARITHMETIC, expression } from "../lowering/expressions.ts";
import { peekName } from "../lowering/names.ts";
import { operands } from "../lowering/operands.ts";
import { fixed, type Operand } from "../operand.ts";
import { conjunction, isInt, type Specializer } from "./guards.ts";

function isOperation(node: ast.Expr, operator: ast.BinaryOperator): node is ast.BinOp {
  return node.kind === "BinOp" && node.op === operator && foldConstant(node) === undefined;
}

/** The value of a name or an int constant, read ahead of its turn and with no effect. It may be `undefined`. */
function peek(e: Specializer, node: ast.Expr): Operand | undefined {
  const constant = foldConstant(node);
  if (typeof constant === "number") return e.literal(constant);
  return node.kind === "Name" ? peekName(e, node.id) : undefined;
}

/** The modulus, or for `&` the one that a constant mask stands for. */
function modulusOf(e: Specializer, { op, right }: ast.BinOp): Operand | undefined {
  if (op === "Mod") return peek(e, right);
  const mask = op === "BitAnd" ? foldConstant(right) : undefined;
  const isLowBits = typeof mask === "number" && mask > 0 && (BigInt(mask) & BigInt(mask + 1)) === 0n;
  return isLowBits ? { ...fixed(String(mask + 1), "int"), integer: mask + 1 } : undefined;
}

function remainderCode(e: Specializer, [a, b, c, modulus]: readonly string[], constant: number | undefined): string {
  const isLowBits = constant !== undefined && constant > 0 && 2 ** 32 % constant === 0;
  if (isLowBits) return `(Math.imul(${a},${b})+(${c}|0)&${constant - 1})>>>0`;
  return e.helper("productRemainder", a, b, c, modulus);
}

/** Lowers `node` if it has that shape. */
export function productRemainder(e: Specializer, node: ast.BinOp): Operand | undefined {
  const sum = isOperation(node.left, "Add") ? node.left : undefined;
  const product = sum?.left ?? node.left;
  if (!isOperation(product, "Mult") || !e.seen.overflowed(e.site(product))) return undefined;
  const isOfSafeInts = [...e.seen.left(e.site(product)), ...e.seen.right(e.site(product))].every(
    (kind) => kind === "int",
  );
  const [modulus, addend] = [modulusOf(e, node), sum ? peek(e, sum.right) : fixed("0", "int")];
  if (!isOfSafeInts || modulus === undefined || addend === undefined) return undefined;
  const [a, b] = operands(e, [product.left, product.right]).map((operand) => e.hold(operand));
  const parts = [a, b, addend, modulus].map((operand) => e.hold(operand));
  const codes = parts.map((part) => part.code);
  const guards = [...parts.map(isInt), ...codes.map((code, index) => `${code}${index === 3 ? ">" : ">="}0`)];
  const result = e.out.temporary();
  e.out.emit(`if(${conjunction(guards)}){${result}=${remainderCode(e, codes, modulus.integer)}}`);
  e.out.block("else", () => {
    if (e.canGiveUp) return e.out.emit(e.rarely(""));
    let value = e.binary("mul", a, b, product, false);
    if (sum) value = e.binary("add", value, expression(e, sum.right), sum, false);
    const rest = e.binary(ARITHMETIC[node.op], value, expression(e, node.right), node, false);
    e.out.emit(`${result}=${rest.code};`);
  });
  return fixed(result);
}
