/** Specialised loops: a counter for a range and an index for a list or tuple, with an iterator for all else. */
import type { ast } from "../../syntax/index.ts";
import type { Emitter, Iteration } from "../emitter.ts";
import { fixed, type Operand } from "../operand.ts";
import type { Observations } from "../template.ts";
import { iterationOver } from "./compact.ts";
import { choose, isExactly, isInt } from "./guards.ts";

/** While `iterator` is absent, `step` makes the next item; it is given where to put it and how to leave. */
function withShortcut(
  e: Emitter,
  iterator: Operand,
  node: ast.Position,
  step: (item: string, exit: string) => string,
): Iteration {
  return {
    iterator,
    next(exit) {
      const item = e.out.temporary();
      e.out.emit(`if(${iterator.code}===void 0){${step(item, exit)}}`);
      e.out.block("else", () => e.out.emit(`${item}=${iterationOver(e, iterator, node).next(exit).code};`));
      return fixed(item);
    },
  };
}

function counting(
  e: Emitter,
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
  return withShortcut(
    e,
    iterator,
    node,
    (item, exit) => `if(${isOver})${exit};${item}=${current};${current}+=${stride};`,
  );
}

/** `for x in range(...)`, without making the range. */
export function rangeIteration(
  e: Emitter,
  callee: Operand,
  args: readonly Operand[],
  general: string,
  node: ast.Position,
): Iteration {
  const constant = (integer: number): Operand => ({ ...fixed(String(integer), "int"), integer });
  const bounds = args.length === 1 ? [constant(0), args[0], constant(1)] : [args[0], args[1], args[2] ?? constant(1)];
  return counting(e, [`${callee.code}===${e.runtime("rangeType")}`], bounds, general, node);
}

export function guardedIteration(
  e: Emitter,
  iterable: Operand,
  kinds: ReturnType<Observations["iterable"]>,
  general: (iterable: string) => string,
  node: ast.Position,
): Iteration {
  const { code } = iterable;
  const sequences = kinds.filter((kind) => kind === "list" || kind === "tuple");
  if (sequences.length === 0 && kinds.includes("range")) {
    const bounds = ["start", "stop", "step"].map((field) => fixed(`${code}.${field}`));
    return counting(e, [isExactly(e, iterable, "range")], bounds, general(code), node);
  }
  if (sequences.length === 0) return iterationOver(e, e.save(general(code)), node);
  const isSequence = sequences.map((kind) => isExactly(e, iterable, kind)).join("||");
  const iterator = e.save(`${isSequence}?void 0:${general(code)}`);
  const index = e.out.double();
  e.out.emit(`${index}=0;`);
  const items = `${code}.items`;
  return withShortcut(
    e,
    iterator,
    node,
    (item, exit) => `if(${index}>=${items}.length)${exit};${item}=${items}[${index}++];`,
  );
}
