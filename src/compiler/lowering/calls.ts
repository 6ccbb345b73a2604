/** Calls. */
import type { ast } from "../../syntax/index.ts";
import type { Emitter, PendingCall, SuperOperands } from "../emitter.ts";
import { ABSENT, arrayOf, effect, type Operand } from "../operand.ts";
import { quote } from "../writer.ts";
import { consumedGenerator } from "./comprehensions.ts";
import { hasStarred, itemArray } from "./displays.ts";
import { attributePosition, expression } from "./expressions.ts";
import { cellOf, peekSlot } from "./names.ts";
import { operands, sequence } from "./operands.ts";

type CallArguments = Pick<ast.Call, "args" | "keywords">;

export function callExpression(e: Emitter, node: ast.Call): Operand {
  const { func } = node;
  const implicit = implicitSuper(e, node);
  if (implicit) return effect(implicit.proxy);
  if (func.kind !== "Attribute" || isSpreading(node)) return plainCall(e, node);
  const name = e.scope.mangle(func.attr);
  const position = attributePosition(func, func);
  const receiver = func.value;
  const superOperands =
    receiver.kind === "Call" ? (implicitSuper(e, receiver) ?? explicitSuper(e, receiver)) : undefined;
  if (superOperands) return completeCall(e, e.superMethod(superOperands, name, position), node, func);
  if (receiver.kind === "Call" && isNamed(receiver.func, "open")) return callOnTemporary(e, receiver, node, func);
  return completeCall(e, e.method(expression(e, receiver), name, position), node, func);
}

function soleGenerator({ args, keywords }: CallArguments): ast.GeneratorExp | undefined {
  return args.length === 1 && keywords.length === 0 && args[0].kind === "GeneratorExp" ? args[0] : undefined;
}

function plainCall(e: Emitter, node: ast.Call): Operand {
  const generator = e.consumer && soleGenerator(node);
  if (generator === undefined) return callWith(e, expression(e, node.func), [], node, node);
  const callee = e.snapshot(expression(e, node.func));
  const call = (argument: Operand): Operand => e.call(callee, { values: [argument], keywords: [] }, node);
  return consumedGenerator(e, generator, e.consumer?.(callee, node), call) ?? callWith(e, callee, [], node, node);
}

/** A call whose callee stays at hand, so that the runtime can tell afterwards where the result came from. */
export function callKeepingCallee(e: Emitter, node: ast.Call): { callee: Operand; result: Operand } {
  const { func } = node;
  if (func.kind !== "Attribute" || isSpreading(node)) {
    const callee = e.snapshot(expression(e, func));
    return { callee, result: callWith(e, callee, [], node, node) };
  }
  const pending = e.method(expression(e, func.value), e.scope.mangle(func.attr), attributePosition(func, func));
  const callee = e.snapshot(pending.callee);
  return { callee, result: completeCall(e, { ...pending, callee }, node, func) };
}

export function isNamed(node: ast.Expr, name: string): boolean {
  return (node.kind === "Name" && node.id === name) || (node.kind === "Attribute" && node.attr === name);
}

export function isSpreading({ args, keywords }: CallArguments): boolean {
  return hasStarred(args) || keywords.some((keyword) => keyword.arg === null);
}

function argumentNodes({ args, keywords }: CallArguments): ast.Expr[] {
  return [...args, ...keywords.map((keyword) => keyword.value)];
}

function keywordNames({ keywords }: CallArguments): string[] {
  return keywords.map((keyword) => keyword.arg as string);
}

function completeCall(e: Emitter, pending: PendingCall, node: ast.Call, method: ast.Attribute): Operand {
  const position = attributePosition(node, method);
  const call = (only: Operand): Operand => pending.complete(pending.callee, { values: [only], keywords: [] }, position);
  const generator = soleGenerator(node);
  const consumed = generator && consumedGenerator(e, generator, pending.consumer?.(position), call);
  if (consumed) return consumed;
  const [callee, ...values] = operands(e, argumentNodes(node), [pending.callee]);
  return pending.complete(callee, { values, keywords: keywordNames(node) }, position);
}

/**
 * `open(...).method(...)`. CPython's reference counts close such a file at once, and scripts rely on it. The name is
 * only a hint for where to look: the runtime checks that the callee really gave out the only reference.
 */
function callOnTemporary(e: Emitter, receiver: ast.Call, node: ast.Call, method: ast.Attribute): Operand {
  const maker = e.snapshot(expression(e, receiver.func));
  const object = e.snapshot(callWith(e, maker, [], receiver, receiver));
  const pending = e.method(object, e.scope.mangle(method.attr), attributePosition(method, method));
  const result = e.hold(completeCall(e, pending, node, method));
  e.out.emit(`${e.helper("releaseTemporary", maker.code, object.code, quote(method.attr), result.code)};`);
  return result;
}

/** `super(Class, self)`. */
function explicitSuper(e: Emitter, node: ast.Call): SuperOperands | undefined {
  const isPair = node.args.length === 2 && node.keywords.length === 0 && !isSpreading(node);
  if (!isPair || node.func.kind !== "Name" || node.func.id !== "super") return undefined;
  const [callee, thisClass, self] = operands(e, [node.func, ...node.args]).map((operand) => e.hold(operand));
  const proxy = e.helperAt(node, "callVector", callee.code, arrayOf([thisClass, self]), ABSENT.code);
  return { callee, thisClass: thisClass.code, self, proxy };
}

/** `super()` in a method, which stands for the class's cell and the first argument. */
function implicitSuper(e: Emitter, node: ast.Call): SuperOperands | undefined {
  const { scope, variables, definition } = e.code;
  const isBare = node.func.kind === "Name" && node.func.id === "super" && argumentNodes(node).length === 0;
  const args = definition.arguments;
  if (!isBare || !args || args.posonlyargs.length + args.args.length === 0) return undefined;
  if (e.scope !== scope && variables.own(e.scope, "__class__") !== undefined) return undefined;
  if (variables.free("__class__") === undefined) return undefined;
  const [callee, self] = [expression(e, node.func), peekSlot(e, 0)].map((operand) => e.hold(operand));
  const cell = cellOf(e, "__class__");
  return {
    callee,
    thisClass: `${cell}.value`,
    self,
    proxy: e.helperAt(node, "callSuper", callee.code, cell, self.code),
  };
}

/** Calls `callee` with `leading`, the arguments of `call`, and then `trailing` as the last positional one. */
export function callWith(
  e: Emitter,
  callee: Operand,
  leading: readonly Operand[],
  call: CallArguments,
  node: ast.Position,
  trailing?: Operand,
): Operand {
  if (isSpreading(call)) return spreadingCall(e, e.snapshot(callee), leading, call, node, trailing);
  const positional = operands(e, call.args, [callee, ...leading]);
  if (trailing) positional.push(trailing);
  const [held, ...values] = sequence(e, call.keywords, (keyword) => expression(e, keyword.value), positional);
  return e.call(held, { values, keywords: keywordNames(call) }, node);
}

function spreadingCall(
  e: Emitter,
  callee: Operand,
  leading: readonly Operand[],
  call: CallArguments,
  node: ast.Position,
  trailing: Operand | undefined,
): Operand {
  const head = leading.map((operand) => e.snapshot(operand).code);
  const [only] = call.args;
  let positional: Operand;
  if (call.args.length === 1 && only.kind === "Starred" && head.length === 0) {
    positional = e.save(e.helperAt(node, "starArguments", callee.code, expression(e, only.value).code));
  } else {
    positional = e.hold(itemArray(e, call.args, node));
  }
  if (head.length > 0) e.out.emit(`${positional.code}.unshift(${head.join(",")});`);
  if (trailing) e.out.emit(`${positional.code}.push(${trailing.code});`);
  const names = call.keywords.length === 0 ? ABSENT : e.save("[]");
  for (const { arg, value } of call.keywords) {
    const target = [callee.code, positional.code, names.code];
    const operand = expression(e, value).code;
    const add = arg === null ? ["spreadKeywords", operand] : ["addKeyword", quote(arg), operand];
    e.out.emit(`${e.helperAt(node, add[0], ...target, ...add.slice(1))};`);
  }
  const isMerged = call.keywords.some(({ arg }) => arg === null);
  const checked = isMerged ? e.helper("checkedKeywords", names.code) : names.code;
  return effect(e.helperAt(node, "callVector", callee.code, positional.code, checked));
}
