/** Comparisons, and expressions whose truth decides where the code goes. */
import type { ast } from "../../syntax/index.ts";
import { Compare, CompareBits, Op } from "../opcodes.ts";
import type { CodeBuilder } from "./builder.ts";
import { fold, truthOf } from "./constants.ts";
import { iterableOperand } from "./displays.ts";
import { expression } from "./expressions.ts";
import { Block, type Location } from "./flow-graph.ts";

/** The low bits of `COMPARE_OP`'s argument: the outcomes, of unordered, less, greater and equal, that make it true. */
const ORDERINGS: Partial<Record<ast.CompareOperator, [Compare, number]>> = {
  Lt: [Compare.LT, 0b0010],
  LtE: [Compare.LE, 0b1010],
  Eq: [Compare.EQ, 0b1000],
  NotEq: [Compare.NE, 0b0111],
  Gt: [Compare.GT, 0b0100],
  GtE: [Compare.GE, 0b1100],
};

export function emitComparison(
  code: CodeBuilder,
  operator: ast.CompareOperator,
  asBool: boolean,
  location: Location,
): void {
  const ordering = ORDERINGS[operator];
  if (ordering !== undefined) {
    code.emit(
      Op.COMPARE_OP,
      (ordering[0] << CompareBits.SHIFT) | ordering[1] | (asBool ? CompareBits.AS_BOOL : 0),
      location,
    );
  } else if (operator === "Is" || operator === "IsNot") {
    code.emit(Op.IS_OP, Number(operator === "IsNot"), location);
  } else {
    code.emit(Op.CONTAINS_OP, Number(operator === "NotIn"), location);
  }
}

/** Emits every link of the chain. All but the last leave their right operand under their result, and call `between`. */
function links(code: CodeBuilder, node: ast.Compare, asBool: boolean, between: () => void): void {
  expression(code, node.left);
  for (const [index, operator] of node.ops.entries()) {
    const isLast = index === node.ops.length - 1;
    if (isLast && (operator === "In" || operator === "NotIn")) iterableOperand(code, node.comparators[index]);
    else expression(code, node.comparators[index]);
    if (!isLast) {
      code.emit(Op.SWAP, 2, node);
      code.emit(Op.COPY, 2, node);
    }
    emitComparison(code, operator, asBool, node);
    if (!isLast) between();
  }
}

/** Jumps with the value on top if its truth is `when`, and otherwise drops it. */
function keepAndJump(code: CodeBuilder, target: Block, when: boolean, location: Location): void {
  code.emit(Op.COPY, 1, location);
  code.emitAll(location, Op.TO_BOOL);
  branch(code, target, when, location);
  code.emitAll(location, Op.POP_TOP);
}

export function branch(code: CodeBuilder, target: Block, when: boolean, location: Location): void {
  code.jump(target, location, when ? Op.POP_JUMP_IF_TRUE : Op.POP_JUMP_IF_FALSE);
}

export function comparison(code: CodeBuilder, node: ast.Compare, asBool: boolean): void {
  const [failed, end] = [new Block(), new Block()];
  links(code, node, asBool, () => keepAndJump(code, failed, false, node));
  if (node.ops.length === 1) return;
  code.jump(end, undefined);
  code.place(failed);
  code.emit(Op.SWAP, 2, node);
  code.emitAll(node, Op.POP_TOP);
  code.place(end);
}

/** `exits` are the blocks, for a false value and a true one, to which an enclosing operation would send this one's. */
export function booleanOperation(code: CodeBuilder, node: ast.BoolOp, exits: (Block | undefined)[] = []): void {
  const when = node.op === "Or";
  const end = new Block();
  const decided = exits[Number(when)] ?? end;
  for (const [index, value] of node.values.entries()) {
    if (index === node.values.length - 1) {
      if (value.kind === "BoolOp") booleanOperation(code, value, exits);
      else expression(code, value);
    } else {
      operand(code, value, decided, when, node);
    }
  }
  code.place(end);
}

/** An inner operation that has tested its result goes straight to where that leads, so no value is tested twice. */
function operand(code: CodeBuilder, value: ast.Expr, decided: Block, when: boolean, location: Location): void {
  const undecided = new Block();
  if (value.kind === "BoolOp") booleanOperation(code, value, when ? [undecided, decided] : [decided, undecided]);
  else expression(code, value);
  code.emit(Op.COPY, 1, location);
  code.emitAll(location, Op.TO_BOOL);
  branch(code, decided, when, location);
  code.place(undecided);
  code.emitAll(location, Op.POP_TOP);
}

export function conditional(code: CodeBuilder, node: ast.IfExp): void {
  const [otherwise, end] = [new Block(), new Block()];
  jumpIf(code, node.test, otherwise, false);
  expression(code, node.body);
  code.jump(end, undefined);
  code.place(otherwise);
  expression(code, node.orelse);
  code.place(end);
}

/** Jumps to `target` if the truth of the expression is `when`. */
export function jumpIf(code: CodeBuilder, node: ast.Expr, target: Block, when: boolean): void {
  const constant = fold(node, code.optimize);
  if (constant !== undefined) {
    if (truthOf(constant) === when) code.jump(target, node);
    else code.emitAll(node, Op.NOP);
  } else if (node.kind === "UnaryOp" && node.op === "Not") {
    jumpIf(code, node.operand, target, !when);
  } else if (node.kind === "BoolOp") {
    const decides = node.op === "Or";
    const end = new Block();
    for (const value of node.values.slice(0, -1)) jumpIf(code, value, decides === when ? target : end, decides);
    jumpIf(code, node.values[node.values.length - 1], target, when);
    code.place(end);
  } else if (node.kind === "IfExp") {
    const [otherwise, end] = [new Block(), new Block()];
    jumpIf(code, node.test, otherwise, false);
    jumpIf(code, node.body, target, when);
    code.jump(end, undefined);
    code.place(otherwise);
    jumpIf(code, node.orelse, target, when);
    code.place(end);
  } else if (node.kind === "Compare") {
    jumpIfComparison(code, node, target, when);
  } else {
    expression(code, node);
    code.emitAll(node, Op.TO_BOOL);
    branch(code, target, when, node);
  }
}

function jumpIfComparison(code: CodeBuilder, node: ast.Compare, target: Block, when: boolean): void {
  const [operator] = node.ops;
  const [right] = node.comparators;
  const isNone = right.kind === "Constant" && right.value.type === "none";
  if (node.ops.length === 1 && isNone && (operator === "Is" || operator === "IsNot")) {
    expression(code, node.left);
    code.jump(target, node, (operator === "Is") === when ? Op.POP_JUMP_IF_NONE : Op.POP_JUMP_IF_NOT_NONE);
    return;
  }
  const [failed, end] = [new Block(), new Block()];
  links(code, node, true, () => branch(code, failed, false, node));
  branch(code, target, when, node);
  if (node.ops.length === 1) return;
  code.jump(end, undefined);
  code.place(failed);
  code.emitAll(node, Op.POP_TOP);
  if (!when) code.jump(target, undefined);
  code.place(end);
}
