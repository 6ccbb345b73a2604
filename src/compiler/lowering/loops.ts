/** `for` and `while`. Each loop is written so that another form can take it over at the top of a turn. */
import type { ast } from "../../syntax/index.ts";
import type { LoopEntry } from "../code-object.ts";
import type { Emitter, Iteration } from "../emitter.ts";
import { fixed, type Operand } from "../operand.ts";
import { hasBreakOrReturn } from "../statement-walk.ts";
import { assign } from "./assignment.ts";
import { callKeepingCallee, isNamed, isSpreading } from "./calls.ts";
import { condition } from "./conditions.ts";
import { hasStarred } from "./displays.ts";
import { restoreHandled } from "./exceptions.ts";
import { expression } from "./expressions.ts";
import { operands } from "./operands.ts";
import { statements } from "./statements.ts";
import { awaitNextItem } from "./suspension.ts";

const WRAPPERS: readonly (string | undefined)[] = ["enumerate", "zip", "reversed"];

/** Writes one turn. A plain JavaScript `break` means that the loop is exhausted. */
type Turn = (e: Emitter, state: readonly Operand[]) => void;

function writeLoop(e: Emitter, turn: Turn, entry: LoopEntry, state: readonly Operand[], breakLabel: string): void {
  const outer = e.loop;
  const continueLabel = e.out.label();
  e.loop = { breakLabel, continueLabel, handled: e.handled };
  e.out.block(`${continueLabel}:for(;;${e.loopStep()})`, () => {
    e.loopHead(entry, state, breakLabel);
    e.conditionally(() => turn(e, state));
  });
  e.loopEnd();
  e.loop = outer;
}

/** Writes a loop and its `else` block inside the block that `break` leaves. */
function withElse(e: Emitter, orelse: readonly ast.Stmt[], write: (breakLabel: string) => void): void {
  const breakLabel = e.out.label();
  e.out.block(`${breakLabel}:`, () => {
    write(breakLabel);
    e.conditionally(() => statements(e, orelse));
  });
}

export function whileLoop(e: Emitter, node: ast.While): void {
  const turn: Turn = (emitter) => {
    emitter.reached(node.test);
    emitter.out.emit(`if(!${condition(emitter, node.test)})break;`);
    statements(emitter, node.body);
  };
  const entry: LoopEntry = {
    scope: e.scope,
    isNested: e.loop !== undefined,
    write: (emitter, _state, breakLabel) => writeLoop(emitter, turn, entry, [], breakLabel),
  };
  withElse(e, node.orelse, (breakLabel) => entry.write(e, [], breakLabel));
}

export function forLoop(e: Emitter, node: ast.For | ast.AsyncFor): void {
  const isAsync = node.kind === "AsyncFor";
  const { iter } = node;
  const clause = { target: node.target, iter, isAsync };
  const writeOver = (iteration: Iteration, breakLabel: string): void =>
    e.holding(isAsync ? "asyncFor" : "for", [iteration.iterator.code], () =>
      iterationLoop(e, iteration, clause, [], breakLabel, (emitter) => statements(emitter, node.body)),
    );
  withElse(e, node.orelse, (breakLabel) => {
    if (isAsync || iter.kind !== "Call" || !mayMakeGenerator(iter) || !hasBreakOrReturn(node.body)) {
      writeOver(beginIteration(e, iter, isAsync), breakLabel);
    } else {
      loopOverTemporary(e, iter, (iteration) => writeOver(iteration, breakLabel));
    }
  });
}

/** `for item in generate()`, which may be left early. CPython's reference counts then close the generator at once. */
function loopOverTemporary(e: Emitter, node: ast.Call, write: (iteration: Iteration) => void): void {
  const { callee, result } = callKeepingCallee(e, node);
  const iterable = e.snapshot(result);
  const iteration = e.iterate(iterable, node);
  const { isProtected } = e;
  e.isProtected = true;
  e.out.block("try", () => write(iteration));
  e.isProtected = isProtected;
  e.out.block("finally", () => e.out.emit(`${e.helper("releaseGenerator", callee.code, iterable.code)};`));
}

export interface ForClause {
  readonly target: ast.Expr;
  readonly iter: ast.Expr;
  readonly isAsync: boolean;
}

/** `carried` are the temporaries that `body` needs; it must use the ones that it is given. */
export function iterationLoop(
  e: Emitter,
  iteration: Iteration,
  clause: ForClause,
  carried: readonly Operand[],
  breakLabel: string,
  body: Turn,
): void {
  const turnOver =
    (source: Iteration): Turn =>
    (emitter, state) => {
      assignNext(emitter, source, clause.target);
      body(emitter, state.slice(1));
    };
  const entry: LoopEntry = {
    scope: e.scope,
    isNested: e.loop !== undefined,
    write: (emitter, state, label) =>
      writeLoop(emitter, turnOver(resumeIteration(emitter, state[0], clause)), entry, state, label),
  };
  writeLoop(e, turnOver(iteration), entry, [iteration.iterator, ...carried], breakLabel);
}

function assignNext(e: Emitter, source: Iteration, target: ast.Expr): void {
  if (source.nextPair && target.kind === "Tuple" && target.elts.length === 2 && !hasStarred(target.elts)) {
    for (const [index, half] of source.nextPair(e, "break", target).entries()) assign(e, target.elts[index], half);
  } else {
    assign(e, target, source.next(e, "break"));
  }
}

export function beginIteration(e: Emitter, node: ast.Expr, isAsync: boolean): Iteration {
  if (isAsync) return asyncIteration(e.save(e.helperAt(node, "asyncIterator", expression(e, node).code)), node);
  return iterationSource(e, node, (operand) => operand).begin();
}

/** An iterable that has been evaluated, short of a last call that a loop may be able to do without. */
interface IterationSource {
  begin(): Iteration;
  iterable(): Operand;
}

/** `keep` is applied to each operand: a caller that emits both uses of the source must save them. */
export function iterationSource(e: Emitter, node: ast.Expr, keep: (operand: Operand) => Operand): IterationSource {
  const name = plainCalleeName(node);
  const isWrapper = e.iterateWrapped !== undefined && WRAPPERS.includes(name);
  if (node.kind !== "Call" || (name !== "range" && !isWrapper)) {
    const iterable = keep(expression(e, node));
    return { begin: () => e.iterate(iterable, node), iterable: () => iterable };
  }
  const [callee, ...args] = operands(e, [node.func, ...node.args]).map(keep);
  return {
    begin: () => (isWrapper && e.iterateWrapped?.(callee, args, node)) || e.iterateRange(callee, args, node),
    iterable: () => e.hold(e.call(callee, { values: args, keywords: [] }, node)),
  };
}

/** Goes on with an iterator that already exists. */
export function resumeIteration(e: Emitter, iterator: Operand, { iter, isAsync }: ForClause): Iteration {
  return isAsync ? asyncIteration(iterator, iter) : e.resumeIteration(iterator, iter);
}

/** Rules out the calls that are lowered in ways of their own. */
function mayMakeGenerator({ func }: ast.Call): boolean {
  if (func.kind === "Name") return func.id !== "range" && func.id !== "super" && !WRAPPERS.includes(func.id);
  return !(func.kind === "Attribute" && func.value.kind === "Call" && isNamed(func.value.func, "open"));
}

/** The name that is called, if `node` is a call of one with one to three plain arguments. */
function plainCalleeName(node: ast.Expr): string | undefined {
  if (node.kind !== "Call" || node.func.kind !== "Name" || node.keywords.length > 0 || isSpreading(node))
    return undefined;
  return node.args.length >= 1 && node.args.length <= 3 ? node.func.id : undefined;
}

function asyncIteration(iterator: Operand, node: ast.Position): Iteration {
  return {
    iterator,
    next(e, exit) {
      const item = e.out.temporary();
      e.out.block("try", () => e.out.emit(`${item}=${awaitNextItem(e, iterator, node).code};`));
      e.out.emit(`catch(x){${e.helper("endAsyncFor", "x", e.depth)};${exit}}`);
      if (e.awaitsInPlace) e.out.emit(`if(${item}===null)${exit};`);
      return fixed(item);
    },
  };
}

export function jump(e: Emitter, kind: "break" | "continue"): void {
  const loop = e.loop as NonNullable<Emitter["loop"]>;
  if (loop.handled !== e.handled) restoreHandled(e, loop.handled);
  e.out.emit(`${kind} ${kind === "break" ? loop.breakLabel : loop.continueLabel};`);
}
