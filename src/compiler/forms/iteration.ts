/** Specialised loops: a counter for a range and an index for a sequence, with an iterator for all else. */
import type { ast } from "../../syntax/index.ts";
import type { Emitter, Iteration } from "../emitter.ts";
import type { IterableKind } from "../observations.ts";
import { codesOf, fixed, type Operand } from "../operand.ts";
import { iterationOver } from "./compact.ts";
import { choose, conjunction, isExactly, isInt, isStr, type Specializer } from "./guards.ts";

/** While `iterator` is absent, `step` makes the next item; it is given where to put it and how to leave. */
function withShortcut(iterator: Operand, node: ast.Position, step: (item: string, exit: string) => string): Iteration {
  return {
    iterator,
    next(e, exit) {
      const item = e.out.temporary();
      e.out.emit(`if(${iterator.code}===void 0){${step(item, exit)}}`);
      e.out.block("else", () => e.out.emit(`${item}=${iterationOver(iterator, node).next(e, exit).code};`));
      return fixed(item);
    },
  };
}

/** Lets a loop with two targets take the halves of each item, where the iterator has no need to join them. */
export function withPairs(iteration: Iteration, kinds: readonly IterableKind[], node: ast.Position): Iteration {
  if (!kinds.includes("pairs")) return iteration;
  const { code } = iteration.iterator;
  const nextPair = (e: Emitter, exit: string, target: ast.Position): Operand[] => {
    const [first, second] = [e.out.temporary(), e.out.temporary()];
    e.out.emit(`if(${code}?.type.yieldsPairs===true){${e.mark(node)};`);
    e.out.emit(`if((${first}=${code}.nextHalf())===void 0)${exit};${second}=${code}.otherHalf}`);
    e.out.block("else", () => {
      const items = e.unpack(iteration.next(e, exit), 2, target).code;
      e.out.emit(`${first}=${items}[0];${second}=${items}[1];`);
    });
    return [fixed(first), fixed(second)];
  };
  return { ...iteration, nextPair };
}

function counting(
  e: Specializer,
  guards: (string | boolean)[],
  bounds: readonly Operand[],
  general: string,
  node: ast.Position,
): Iteration {
  const [current, stop, step] = bounds.map(() => e.out.double());
  const iterator = fixed(e.out.temporary());
  const action = `${current}=${bounds[0].code};${stop}=${bounds[1].code};${step}=${bounds[2].code};${iterator.code}=void 0;`;
  const { integer } = bounds[2];
  const isNonZero = integer === undefined ? `${bounds[2].code}!==0` : integer !== 0;
  choose(e, [{ guards: [...guards, ...bounds.map(isInt), isNonZero], action }], `${iterator.code}=${general};`);
  const [isAbove, isBelow] = [`${current}>=${stop}`, `${current}<=${stop}`];
  const isOver = integer === undefined ? `${step}>0?${isAbove}:${isBelow}` : integer > 0 ? isAbove : isBelow;
  const stride = integer === undefined ? step : bounds[2].code;
  return withShortcut(iterator, node, (item, exit) => `if(${isOver})${exit};${item}=${current};${current}+=${stride};`);
}

/** `for x in range(...)`, without making the range. */
export function rangeIteration(
  e: Specializer,
  callee: Operand,
  args: readonly Operand[],
  general: string,
  node: ast.Position,
): Iteration {
  const constant = (integer: number): Operand => ({ ...fixed(String(integer), "int"), integer });
  const bounds = args.length === 1 ? [constant(0), args[0], constant(1)] : [args[0], args[1], args[2] ?? constant(1)];
  return counting(e, [`${callee.code}===${e.runtime("rangeType")}`], bounds, general, node);
}

/** `general` is an expression for the iterable's iterator. */
export function guardedIteration(e: Specializer, iterable: Operand, general: string, node: ast.Position): Iteration {
  const { code } = iterable;
  const kinds = e.seen.iterable(e.site(node));
  const sequences = kinds.filter((kind) => kind === "list" || kind === "tuple");
  if (sequences.length > 0) {
    const isSequence = sequences.map((kind) => isExactly(e, iterable, kind)).join("||");
    return withPairs(indexing(e, isSequence, `${code}.items`, general, node), kinds, node);
  }
  if (kinds.includes("str")) return indexing(e, isStr(iterable), code, general, node);
  if (!kinds.includes("range")) return withPairs(iterationOver(e.save(general), node), kinds, node);
  const bounds = ["start", "stop", "step"].map((field) => fixed(`${code}.${field}`));
  return counting(e, [isExactly(e, iterable, "range")], bounds, general, node);
}

function indexing(e: Emitter, guard: string | boolean, items: string, general: string, node: ast.Position): Iteration {
  const iterator = e.save(`${guard}?void 0:${general}`);
  const index = e.out.double();
  e.out.emit(`${index}=0;`);
  return withShortcut(
    iterator,
    node,
    (item, exit) => `if(${index}>=${items}.length)${exit};${item}=${items}[${index}++];`,
  );
}

/** `enumerate(items)` or `zip(items, others)` on lists and tuples, by an index alone. */
export function wrappedIteration(
  e: Specializer,
  given: Operand,
  args: readonly Operand[],
  node: ast.Position,
): Iteration | undefined {
  const site = e.site(node);
  const name = e.seen.callee(site).includes("native") ? e.seen.native(site)?.builtinName : undefined;
  const hasSeenSequence = e.seen.argument(site).some((kind) => kind === "list" || kind === "tuple");
  if (!hasSeenSequence || args.length !== (name === "zip" ? 2 : name === "enumerate" ? 1 : 0)) return undefined;
  const [callee, ...sources] = [given, ...args].map((operand) => e.save(operand.code));
  const areSequences = sources.map((source) => `(${isExactly(e, source, "list")}||${isExactly(e, source, "tuple")})`);
  const [iterator, index] = [e.out.temporary(), e.out.double()];
  e.out.emit(`${iterator}=void 0;${index}=0;`);
  e.out.block(`if(!(${conjunction([`${callee.code}===${e.receiverAt(site)}`, ...areSequences])}))`, () =>
    e.out.emit(`${iterator}=${e.iterator(e.call(callee, { values: sources, keywords: [] }, node), node)};`),
  );
  const isOver = sources.map(({ code }) => `${index}>=${code}.items.length`).join("||");
  const halves = [...(name === "zip" ? [] : [index]), ...sources.map(({ code }) => `${code}.items[${index}]`)];
  const pair = e.construct("PyTuple", `[${halves}]`).code;
  const general = withPairs(iterationOver(fixed(iterator), node), ["pairs"], node);
  return {
    ...withShortcut(fixed(iterator), node, (item, exit) => `if(${isOver})${exit};${item}=${pair};${index}++;`),
    nextPair(inner, exit, target) {
      const taken = [inner.out.temporary(), inner.out.temporary()];
      const take = (values: readonly string[]): string => taken.map((half, i) => `${half}=${values[i]};`).join("");
      inner.out.emit(`if(${iterator}===void 0){if(${isOver})${exit};${take(halves)}${index}++}`);
      inner.out.block("else", () => inner.out.emit(take(codesOf(general.nextPair?.(inner, exit, target) ?? []))));
      return taken.map((half) => fixed(half));
    },
  };
}
