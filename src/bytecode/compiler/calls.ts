/** Calls. */
import { type ast, DEF_IMPORT } from "../../syntax/index.ts";
import { CommonConstant, Intrinsic1, Op } from "../opcodes.ts";
import type { CodeBuilder } from "./builder.ts";
import { branch } from "./conditions.ts";
import { namesConstant, textConstant } from "./constants.ts";
import { buildDict, isStarred, MAX_STACKED, sequenceDisplay } from "./displays.ts";
import { attribute, expression, expressions, fromAttributeName } from "./expressions.ts";
import { Block, type Location } from "./flow-graph.ts";
import { useName } from "./names.ts";

interface Arguments {
  readonly args: readonly ast.Expr[];
  readonly keywords: readonly ast.Keyword[];
}

function fitsStack({ args, keywords }: Arguments): boolean {
  if (args.length + 2 * keywords.length > MAX_STACKED) return false;
  return !args.some(isStarred) && keywords.every(({ arg }) => arg !== null);
}

function isImported(code: CodeBuilder, node: ast.Expr): boolean {
  return node.kind === "Name" && ((code.compilation.analysis.root.symbols.get(node.id)?.flags ?? 0) & DEF_IMPORT) !== 0;
}

export function call(code: CodeBuilder, node: ast.Call): void {
  const { func } = node;
  if (func.kind === "Attribute" && fitsStack(node) && !isImported(code, func.value)) {
    attribute(code, func, true);
    callWith(code, node, fromAttributeName(node, func));
    return;
  }
  expression(code, func);
  const end = inlineConsumer(code, node);
  code.pushNull(func);
  callWith(code, node, node);
  if (end !== undefined) code.place(end);
}

/** The callable, its receiver or a null, and `leading` arguments are on the stack. `trailing` emits a last positional one. */
export function callWith(
  code: CodeBuilder,
  call: Arguments,
  location: Location,
  leading = 0,
  trailing?: () => void,
): void {
  const { args, keywords } = call;
  if (fitsStack(call)) {
    expressions(code, args);
    trailing?.();
    for (const { value } of keywords) expression(code, value);
    if (keywords.length > 0) code.loadConstant(namesConstant(keywords.map(({ arg }) => arg as string)), location);
    const count = leading + args.length + (trailing ? 1 : 0) + keywords.length;
    code.emit(keywords.length > 0 ? Op.CALL_KW : Op.CALL, count, location);
    return;
  }
  if (leading === 0 && args.length === 1 && args[0].kind === "Starred") expression(code, args[0].value);
  else if (leading === 0 && args.length === 0) code.loadConstant({ type: "tuple", items: [] }, location);
  else sequenceDisplay(code, "Tuple", args, location, leading, trailing);
  const entries = keywords.map(({ arg, value }) => ({
    key: arg === null ? undefined : () => code.loadConstant(textConstant(arg), location),
    value,
  }));
  if (entries.length === 0) code.emitAll(location, Op.PUSH_NULL);
  else buildDict(code, entries, Op.DICT_MERGE, location);
  code.emitAll(location, Op.CALL_FUNCTION_EX);
}

const CONSUMERS = new Map([
  ["all", CommonConstant.ALL],
  ["any", CommonConstant.ANY],
  ["tuple", CommonConstant.TUPLE],
]);

/**
 * `all`, `any` or `tuple` of a generator expression becomes a loop, for when the name turns out to mean the built-in.
 * Gives the block at which that way rejoins the ordinary call.
 */
function inlineConsumer(code: CodeBuilder, { func, args, keywords }: ast.Call): Block | undefined {
  const consumer = func.kind === "Name" ? CONSUMERS.get(func.id) : undefined;
  if (consumer === undefined || args.length !== 1 || keywords.length > 0 || args[0].kind !== "GeneratorExp")
    return undefined;
  if (code.compilation.analysis.scopeOf(args[0]).isCoroutine) return undefined;
  const [ordinary, exhausted, end] = [new Block(), new Block(), new Block()];
  code.emit(Op.COPY, 1, func);
  code.emit(Op.LOAD_COMMON_CONSTANT, consumer, func);
  code.emit(Op.IS_OP, 0, func);
  branch(code, ordinary, false, func);
  code.emitAll(func, Op.POP_TOP);
  if (consumer === CommonConstant.TUPLE) code.emit(Op.BUILD_LIST, 0, func);
  expression(code, args[0]);
  const again = code.place(new Block());
  code.jump(exhausted, func, Op.FOR_ITER);
  if (consumer === CommonConstant.TUPLE) {
    code.emit(Op.LIST_APPEND, 2, func);
    code.jump(again, func);
  } else {
    code.emitAll(func, Op.TO_BOOL);
    branch(code, again, consumer === CommonConstant.ALL, func);
    code.emitAll(undefined, Op.POP_ITER);
    code.loadConstant({ type: "bool", value: consumer === CommonConstant.ANY }, func);
    code.jump(end, func);
  }
  code.place(exhausted);
  code.emitAll(undefined, Op.END_FOR, Op.POP_ITER);
  if (consumer === CommonConstant.TUPLE) code.emit(Op.CALL_INTRINSIC_1, Intrinsic1.LIST_TO_TUPLE, func);
  else code.loadConstant({ type: "bool", value: consumer === CommonConstant.ALL }, func);
  code.jump(end, func);
  code.place(ordinary);
  return end;
}

/** Emits `super().name` or `super(a, b).name` as one instruction, which checks what `super` is. Tells whether it did. */
export function superAttribute(code: CodeBuilder, node: ast.Attribute, asMethod: boolean): boolean {
  const { value } = node;
  if (value.kind !== "Call" || value.func.kind !== "Name" || value.func.id !== "super") return false;
  if (
    code.compilation.analysis.root.symbols.has("super") ||
    code.scope.symbols.get("super")?.binding !== "globalImplicit"
  )
    return false;
  if (node.attr === "__class__" || value.keywords.length > 0 || value.args.some(isStarred)) return false;
  const hasArguments = value.args.length === 2;
  const isInMethod = code.counts.positionalCount > 0 && code.scope.symbols.get("__class__")?.binding === "free";
  if (!hasArguments && (value.args.length > 0 || !isInMethod || code.scope.inlined)) return false;
  expression(code, value.func);
  if (hasArguments) {
    expressions(code, value.args);
  } else {
    useName(code, "__class__", "Load", value);
    useName(code, code.ownScope.parameters[0], "Load", value);
  }
  const index = code.nameIndex(code.scope.mangle(node.attr));
  code.emit(Op.LOAD_SUPER_ATTR, (index << 2) | (hasArguments ? 2 : 0) | Number(asMethod), node);
  code.emitAll(fromAttributeName(node, node), Op.NOP);
  return true;
}
