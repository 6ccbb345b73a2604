/** Specialised loops: a counter for a range and an index for a sequence, with an iterator for all else. */
import type { ast } from "../../syntax/index.ts";
import type { Emitter, Iteration } from "../emitter.ts";
import type { IterableKind } from "../observations.ts";
import { arrayOf, codesOf, fixed, type Operand } from "../operand.ts";
import { iterationOver } from "./compact.ts";
import { readInLoop } from "./float-lists.ts";
import { choose, conjunction, isExactly, isInt, isStr, type Specializer } from "./guards.ts";
import { Result } from "./result.ts";

/** While `iterator` is absent, `step` emits the making of the next item; it is given where to put it and how to leave. */
function withShortcut(
  iterator: Operand,
  node: ast.Position,
  step: (e: Emitter, item: Result, exit: string) => void,
): Iteration {
  return {
    iterator,
    next(e, exit) {
      const item = new Result(e);
      e.out.block(`if(${iterator.code}===void 0)`, () => step(e, item, exit));
      e.out.block("else", () => e.out.emit(item.set(iterationOver(iterator, node).next(e, exit).code)));
      return item.operand();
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
      const [left, right] = codesOf(e.unpack(iteration.next(e, exit), 2, target));
      e.out.emit(`${first}=${left};${second}=${right};`);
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
  return withShortcut(iterator, node, ({ out }, item, exit) =>
    out.emit(`if(${isOver})${exit};${item.set(current)}${current}+=${stride};`),
  );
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
    const hasSeenFloats = e.seen.holdsFloats(e.site(node));
    const readList: Read = (inner, index, exit, item) => readInLoop(inner, code, index, exit, item, hasSeenFloats);
    const read = kinds.includes("list") ? readList : readFrom(`${code}.items`);
    return withPairs(indexing(e, isSequence, read, general, node), kinds, node);
  }
  if (kinds.includes("str")) return indexing(e, isStr(iterable), readFrom(code), general, node);
  if (!kinds.includes("range")) return withPairs(iterationOver(e.save(general), node), kinds, node);
  const bounds = ["start", "stop", "step"].map((field) => fixed(`${code}.${field}`));
  return counting(e, [isExactly(e, iterable, "range")], bounds, general, node);
}

/** Emits the read of an item, or the exit. */
type Read = (e: Emitter, index: string, exit: string, item: Result) => void;

function readFrom(items: string): Read {
  return ({ out }, index, exit, item) =>
    out.emit(`if(${index}>=${items}.length)${exit};${item.set(`${items}[${index}]`)}`);
}

function indexing(e: Emitter, guard: string | boolean, read: Read, general: string, node: ast.Position): Iteration {
  const iterator = e.save(`${guard}?void 0:${general}`);
  const index = e.out.double();
  e.out.emit(`${index}=0;`);
  return withShortcut(iterator, node, (inner, item, exit) => {
    read(inner, index, exit, item);
    inner.out.emit(`${index}++;`);
  });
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
  const hasSeenFloats = e.seen.holdsFloats(site);
  const readHalves = (inner: Emitter, halves: readonly Result[], exit: string): void => {
    if (name === "enumerate") inner.out.emit(halves[0].set(index));
    for (const [i, half] of halves.slice(-sources.length).entries()) {
      readInLoop(inner, sources[i].code, index, exit, half, hasSeenFloats);
    }
    inner.out.emit(`${index}++;`);
  };
  const newHalves = (inner: Emitter): Result[] => [new Result(inner), new Result(inner)];
  const general = withPairs(iterationOver(fixed(iterator), node), ["pairs"], node);
  return {
    ...withShortcut(fixed(iterator), node, (inner, item, exit) => {
      const halves = newHalves(inner);
      readHalves(inner, halves, exit);
      inner.out.emit(item.set(inner.construct("PyTuple", arrayOf(halves.map((half) => half.operand()))).code));
    }),
    nextPair(inner, exit, target) {
      const halves = newHalves(inner);
      inner.out.block(`if(${iterator}===void 0)`, () => readHalves(inner, halves, exit));
      inner.out.block("else", () => {
        const taken = general.nextPair?.(inner, exit, target) ?? [];
        inner.out.emit(taken.map((half, i) => halves[i].set(half.code)).join(""));
      });
      return halves.map((half) => half.operand());
    },
  };
}
