/** Simple statements, branches and loops. */
import type { ast } from "../../syntax/index.ts";
import { Binary, CommonConstant, Intrinsic1, Op } from "../opcodes.ts";
import { annotatedAssignment } from "./annotations.ts";
import type { CodeBuilder, Enclosure } from "./builder.ts";
import { jumpIf } from "./conditions.ts";
import { fold, intConstant, NONE, namesConstant } from "./constants.ts";
import { classDefinition, functionDefinition } from "./definitions.ts";
import { isStarred, iterableOperand } from "./displays.ts";
import { tryStatement, withStatement } from "./exceptions.ts";
import {
  assign,
  BINARY_OPERATORS,
  expression,
  expressions,
  fromAttributeName,
  remove,
  subscriptParts,
} from "./expressions.ts";
import { Block, type Location } from "./flow-graph.ts";
import { emitNamed, useName } from "./names.ts";
import { matchStatement } from "./patterns.ts";
import { delegate } from "./suspension.ts";
import { typeAlias } from "./type-parameters.ts";

export function statements(code: CodeBuilder, body: readonly ast.Stmt[]): void {
  for (let index = 0; index < body.length; index++) statement(code, body[index]);
}

function statement(code: CodeBuilder, node: ast.Stmt): void {
  switch (node.kind) {
    case "Expr":
      return expressionStatement(code, node);
    case "Assign":
      return assignment(code, node);
    case "AugAssign":
      return augmentedAssignment(code, node);
    case "AnnAssign":
      return annotatedAssignment(code, node);
    case "Return":
      return returnStatement(code, node);
    case "FunctionDef":
    case "AsyncFunctionDef":
      return functionDefinition(code, node);
    case "ClassDef":
      return classDefinition(code, node);
    case "TypeAlias":
      return typeAlias(code, node);
    case "Raise": {
      const operands = [node.exc, node.cause].filter((operand) => operand !== null);
      expressions(code, operands);
      return void code.emit(Op.RAISE_VARARGS, operands.length, node);
    }
    case "Assert":
      return assertion(code, node);
    case "Delete":
      for (const target of node.targets) remove(code, target);
      return;
    case "Import":
      for (const alias of node.names) importModule(code, alias, node);
      return;
    case "ImportFrom":
      return importFrom(code, node);
    case "Break":
    case "Continue":
      return loopJump(code, node);
    case "Pass":
      return code.emitAll(node, Op.NOP);
    case "Global":
    case "Nonlocal":
      return;
    default:
      code.conditionalDepth++;
      compound(code, node);
      code.conditionalDepth--;
  }
}

function compound(code: CodeBuilder, node: ast.Stmt): void {
  if (node.kind === "If") ifStatement(code, node);
  else if (node.kind === "While") whileLoop(code, node);
  else if (node.kind === "For" || node.kind === "AsyncFor") forLoop(code, node);
  else if (node.kind === "With" || node.kind === "AsyncWith") withStatement(code, node, 0);
  else if (node.kind === "Match") matchStatement(code, node);
  else tryStatement(code, node as ast.Try);
}

function expressionStatement(code: CodeBuilder, node: ast.ExprStatement): void {
  const isPrinted = code.compilation.isInteractive && code.parent === undefined;
  if (!isPrinted && fold(node.value, code.optimize) !== undefined) return code.emitAll(node, Op.NOP);
  expression(code, node.value);
  if (isPrinted) code.emit(Op.CALL_INTRINSIC_1, Intrinsic1.PRINT, node);
  code.emitAll(undefined, Op.POP_TOP);
}

/** Whether this is `a, b = c, d` with two or three items, which needs no tuple. */
function isParallel(code: CodeBuilder, target: ast.Expr, value: ast.Expr): boolean {
  if ((target.kind !== "Tuple" && target.kind !== "List") || value.kind !== "Tuple") return false;
  const { length } = value.elts;
  if (length < 2 || length > 3 || target.elts.length !== length || fold(value, code.optimize) !== undefined)
    return false;
  return !target.elts.some(isStarred) && !value.elts.some(isStarred);
}

function assignment(code: CodeBuilder, node: ast.Assign): void {
  const { targets, value } = node;
  if (targets.length === 1 && isParallel(code, targets[0], value)) {
    const { elts } = targets[0] as ast.Tuple;
    expressions(code, (value as ast.Tuple).elts);
    code.emitAll(value, Op.NOP);
    code.emit(Op.SWAP, elts.length, targets[0]);
    for (const target of elts) assign(code, target);
    return;
  }
  expression(code, value);
  for (const [index, target] of targets.entries()) {
    if (index < targets.length - 1) code.emit(Op.COPY, 1, node);
    assign(code, target);
  }
}

function augmentedAssignment(code: CodeBuilder, node: ast.AugAssign): void {
  const { target } = node;
  const operate = (): void => {
    expression(code, node.value);
    code.emit(Op.BINARY_OP, BINARY_OPERATORS[node.op] + Binary.INPLACE, node);
  };
  if (target.kind === "Attribute") {
    const location = fromAttributeName(target, target);
    expression(code, target.value);
    code.emit(Op.COPY, 1, target);
    code.emit(Op.LOAD_ATTR, 2 * code.nameIndex(code.scope.mangle(target.attr)), location);
    operate();
    code.emit(Op.SWAP, 2, location);
    emitNamed(code, Op.STORE_ATTR, target.attr, location);
  } else if (target.kind === "Subscript") {
    const count = subscriptParts(code, target);
    for (let copied = 0; copied < count; copied++) code.emit(Op.COPY, count, target);
    if (count === 3) code.emitAll(target, Op.BINARY_SLICE);
    else code.emit(Op.BINARY_OP, Binary.SUBSCRIPT, target);
    operate();
    for (let depth = count + 1; depth > 1; depth--) code.emit(Op.SWAP, depth, target);
    code.emitAll(target, count === 3 ? Op.STORE_SLICE : Op.STORE_SUBSCR);
  } else {
    useName(code, (target as ast.Name).id, "Load", target);
    operate();
    assign(code, target);
  }
}

/** Emits the clean-up of each enclosure from the innermost down to `floor`, and then `finish`. */
function leaveEnclosures(
  code: CodeBuilder,
  floor: number,
  start: Location,
  keepsTop: boolean,
  finish: (location: Location) => void,
): void {
  const { enclosures, handler } = code;
  const left: Enclosure[] = [];
  let location = start;
  while (enclosures.length > floor) {
    const enclosure = enclosures.pop() as Enclosure;
    left.push(enclosure);
    code.handler = enclosure.outerHandler;
    location = enclosure.leave(location, keepsTop);
  }
  finish(location);
  enclosures.push(...left.reverse());
  code.handler = handler;
}

function returnStatement(code: CodeBuilder, node: ast.Return): void {
  const { value } = node;
  const isComputed = value !== null && value.kind !== "Constant";
  const location = value?.kind === "Constant" && value.lineno === node.lineno ? value : node;
  if (isComputed) expression(code, value);
  if (!isComputed || value.lineno !== node.lineno) code.emitAll(location, Op.NOP);
  leaveEnclosures(code, 0, location, isComputed, (last) => {
    if (!isComputed) code.loadConstant(value?.value ?? NONE, last);
    code.emitAll(last, Op.RETURN_VALUE);
  });
}

function loopJump(code: CodeBuilder, node: ast.Break | ast.Continue): void {
  const index = code.enclosures.findLastIndex(({ loop }) => loop !== undefined);
  const { again, exit } = code.enclosures[index].loop as NonNullable<Enclosure["loop"]>;
  const isBreak = node.kind === "Break";
  code.emitAll(node, Op.NOP);
  leaveEnclosures(code, isBreak ? index : index + 1, node, false, (last) => code.jump(isBreak ? exit : again, last));
}

/** Emits `body` inside an enclosure. */
export function enclosed(code: CodeBuilder, enclosure: Enclosure, body: () => void): void {
  code.enclosures.push(enclosure);
  body();
  code.enclosures.pop();
}

function ifStatement(code: CodeBuilder, first: ast.If): void {
  const end = new Block();
  let rest: readonly ast.Stmt[] = [first];
  // A chain of `elif`s can be longer than the engine's stack is deep.
  while (rest.length === 1 && rest[0].kind === "If") {
    const { test, body, orelse }: ast.If = rest[0];
    const otherwise = new Block();
    jumpIf(code, test, otherwise, false);
    statements(code, body);
    if (orelse.length > 0) code.jump(end, undefined);
    code.place(otherwise);
    rest = orelse;
  }
  statements(code, rest);
  code.place(end);
}

function whileLoop(code: CodeBuilder, node: ast.While): void {
  const [failed, exit] = [new Block(), new Block()];
  const again = code.place(new Block());
  jumpIf(code, node.test, failed, false);
  const enclosure = { outerHandler: code.handler, loop: { again, exit }, leave: (location: Location) => location };
  enclosed(code, enclosure, () => statements(code, node.body));
  code.jump(again, undefined);
  code.place(failed);
  statements(code, node.orelse);
  code.place(exit);
}

function forLoop(code: CodeBuilder, node: ast.For | ast.AsyncFor): void {
  const { iter, target } = node;
  const [exhausted, exit] = [new Block(), new Block()];
  const outerHandler = code.handler;
  const isAsync = node.kind === "AsyncFor";
  if (isAsync) expression(code, iter);
  else iterableOperand(code, iter);
  code.emitAll(iter, isAsync ? Op.GET_AITER : Op.GET_ITER);
  const again = code.place(new Block());
  const ending = isAsync ? code.protect(node) : undefined;
  let received: Block | undefined;
  if (isAsync) {
    code.emitAll(node, Op.GET_ANEXT);
    received = delegate(code, node, true);
    code.handler = outerHandler;
    code.emitAll(node, Op.NOT_TAKEN);
  } else {
    code.jump(exhausted, iter, Op.FOR_ITER);
    code.emitAll(target, Op.NOP);
  }
  assign(code, target);
  const leave = (location: Location, keepsTop: boolean): Location => {
    if (keepsTop) code.emit(Op.SWAP, 2, location);
    code.emitAll(location, Op.POP_ITER);
    return location;
  };
  enclosed(code, { outerHandler, loop: { again, exit }, leave }, () => statements(code, node.body));
  code.jump(again, undefined);
  code.place(ending?.block ?? exhausted);
  if (received === undefined) code.emitAll(undefined, Op.END_FOR, Op.POP_ITER);
  else code.jump(received, iter, Op.END_ASYNC_FOR);
  statements(code, node.orelse);
  code.place(exit);
}

function assertion(code: CodeBuilder, node: ast.Assert): void {
  if (code.optimize > 0) return;
  const end = new Block();
  jumpIf(code, node.test, end, true);
  code.emit(Op.LOAD_COMMON_CONSTANT, CommonConstant.ASSERTION_ERROR, node);
  if (node.msg !== null) {
    expression(code, node.msg);
    code.emit(Op.CALL, 0, node);
  }
  code.emit(Op.RAISE_VARARGS, 1, node.test);
  code.place(end);
}

function importModule(code: CodeBuilder, { name, asname }: ast.Alias, location: Location): void {
  const [first, ...rest] = name.split(".");
  code.loadConstant(intConstant(0), location);
  code.loadConstant(NONE, location);
  emitNamed(code, Op.IMPORT_NAME, name, location);
  for (const part of asname === null ? [] : rest) {
    code.emit(Op.IMPORT_FROM, code.nameIndex(part), location);
    code.emit(Op.SWAP, 2, location);
    code.emitAll(location, Op.POP_TOP);
  }
  useName(code, asname ?? first, "Store", location);
}

function importFrom(code: CodeBuilder, node: ast.ImportFrom): void {
  code.loadConstant(intConstant(node.level), node);
  code.loadConstant(namesConstant(node.names.map(({ name }) => name)), node);
  emitNamed(code, Op.IMPORT_NAME, node.module ?? "", node);
  for (const { name, asname } of node.names) {
    if (name === "*") {
      code.emit(Op.CALL_INTRINSIC_1, Intrinsic1.IMPORT_STAR, node);
    } else {
      emitNamed(code, Op.IMPORT_FROM, name, node);
      useName(code, asname ?? name, "Store", node);
    }
  }
  code.emitAll(node, Op.POP_TOP);
}
