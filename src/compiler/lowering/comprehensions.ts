/** Comprehensions, which run in the enclosing frame, and generator expressions, which have their own. */
import type { ast, Scope } from "../../syntax/index.ts";
import type { Emitter, Iteration } from "../emitter.ts";
import { ABSENT, effect, type Operand } from "../operand.ts";
import { condition } from "./conditions.ts";
import { addToDict } from "./displays.ts";
import { expression } from "./expressions.ts";
import { makeFunction } from "./functions.ts";
import { beginIteration, type ForClause, iterationLoop, resumeIteration } from "./loops.ts";
import { peekSlot } from "./names.ts";
import { awaitValue, yieldValue } from "./suspension.ts";

type Display = ast.ListComp | ast.SetComp | ast.DictComp;

/** Handles one item. `carried` holds the collection being built, if any. */
type Produce = (e: Emitter, carried: readonly Operand[]) => void;

const SCOPE_NAMES = { ListComp: "<listcomp>", SetComp: "<setcomp>", DictComp: "<dictcomp>" } as const;

function clauseOf({ target, iter, is_async }: ast.Comprehension): ForClause {
  return { target, iter, isAsync: is_async !== 0 };
}

function clauses(
  e: Emitter,
  iteration: Iteration,
  [first, ...rest]: readonly ast.Comprehension[],
  carried: readonly Operand[],
  produce: Produce,
): void {
  const breakLabel = e.out.label();
  e.out.block(`${breakLabel}:`, () =>
    iterationLoop(e, iteration, clauseOf(first), carried, breakLabel, (emitter, state) => {
      for (const test of first.ifs) emitter.out.emit(`if(!${condition(emitter, test)})continue;`);
      if (rest.length === 0) produce(emitter, state);
      else clauses(emitter, beginIteration(emitter, rest[0].iter, rest[0].is_async !== 0), rest, state, produce);
    }),
  );
}

export function comprehension(e: Emitter, node: Display): Operand {
  const scope = e.code.unit.analysis.scopeOf(node);
  if (scope.inlined) return inlinedComprehension(e, node, scope);
  const result = callOwnScope(e, node, SCOPE_NAMES[node.kind], (inner, iteration) =>
    inner.returnValue(collect(inner, node, iteration)),
  );
  return scope.isCoroutine ? awaitValue(e, result, node, "await") : result;
}

function inlinedComprehension(e: Emitter, node: Display, scope: Scope): Operand {
  const [first] = node.generators;
  const iteration = beginIteration(e, first.iter, first.is_async !== 0);
  const { variables } = e.code;
  const slots = variables.slotsOf(scope);
  const outer = e.scope;
  e.scope = scope;
  const reset = (isStart: boolean): void => {
    for (const slot of slots) {
      if (!variables.holdsCell(slot)) e.writeLocal(slot, ABSENT);
      else e.out.emit(`${e.slot(slot)}=${isStart ? e.construct("PyCell").code : "void 0"};`);
    }
  };
  if (node.generators.length > 1 || slots.some((slot) => variables.holdsCell(slot))) reset(true);
  const result = e.hold(collect(e, node, iteration));
  reset(false);
  e.scope = outer;
  return result;
}

function collect(e: Emitter, node: Display, iteration: Iteration): Operand {
  const empty = { ListComp: "[]", SetComp: e.helper("newSet", "[]"), DictComp: e.construct("PyDict").code };
  const collection = e.save(empty[node.kind]);
  clauses(e, iteration, node.generators, [collection], (emitter, [target]) => {
    if (node.kind === "DictComp") {
      addToDict(emitter, target, node.key, node.value, node.key);
      return;
    }
    const item = expression(emitter, node.elt).code;
    const add =
      node.kind === "ListComp"
        ? emitter.helper("append", target.code, item)
        : emitter.helperAt(node.elt, "addToSet", target.code, item);
    emitter.out.emit(`${add};`);
  });
  return node.kind === "ListComp" ? e.construct("PyList", collection.code) : collection;
}

export function generatorExpression(e: Emitter, node: ast.GeneratorExp): Operand {
  return callOwnScope(e, node, "<genexpr>", (inner, iteration) => {
    clauses(inner, iteration, node.generators, [], (emitter) =>
      yieldValue(emitter, expression(emitter, node.elt), node.elt),
    );
    inner.returnValue(inner.none);
  });
}

/** Makes the comprehension's function and calls it with the outermost iterator. */
function callOwnScope(
  e: Emitter,
  node: ast.ComprehensionExpr,
  name: string,
  write: (inner: Emitter, iteration: Iteration) => void,
): Operand {
  const first = clauseOf(node.generators[0]);
  const iterable = expression(e, first.iter);
  const iterator = e.save(e.helperAt(first.iter, first.isAsync ? "asyncIterator" : "iterate", iterable.code));
  const made = makeFunction(e, {
    scope: e.code.unit.analysis.scopeOf(node),
    name,
    firstLine: node.lineno,
    write(inner) {
      // The code object can be called with anything, through `gi_code`.
      const given = inner.save(
        inner.helperAt(first.iter, "checkIterator", peekSlot(inner, 0).code, `${first.isAsync}`),
      );
      write(inner, resumeIteration(inner, given, first));
    },
  });
  return effect(`(${e.mark(node)},${made.code}.call(${iterator.code}))`);
}
