/** Comprehensions, which run in the enclosing frame, and generator expressions, which have their own. */
import type { ast, Scope } from "../../syntax/index.ts";
import type { CodeDefinition } from "../code-object.ts";
import type { Consumer, Emitter, Iteration } from "../emitter.ts";
import { ABSENT, effect, fixed, type Operand } from "../operand.ts";
import { freeNamesOf } from "../variables.ts";
import { condition } from "./conditions.ts";
import { addToDict } from "./displays.ts";
import { expression } from "./expressions.ts";
import { makeFunction } from "./functions.ts";
import { beginIteration, type ForClause, iterationLoop, iterationSource, resumeIteration } from "./loops.ts";
import { cellOf, peekSlot } from "./names.ts";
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
  const definition = ownScope(e, node, SCOPE_NAMES[node.kind], (inner, iteration) =>
    inner.returnValue(collect(inner, node, iteration)),
  );
  const result = callOwnScope(e, node, definition);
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
  const empty = {
    ListComp: e.construct("PyList", "[]").code,
    SetComp: e.helper("newSet", "[]"),
    DictComp: e.construct("PyDict").code,
  };
  const collection = e.save(empty[node.kind]);
  clauses(e, iteration, node.generators, [collection], (emitter, [target]) => {
    if (node.kind === "DictComp") {
      addToDict(emitter, target, node.key, node.value, node.key);
      return;
    }
    const item = expression(emitter, node.elt);
    if (node.kind === "ListComp") emitter.append(target, item, node);
    else emitter.out.emit(`${emitter.helperAt(node.elt, "addToSet", target.code, item.code)};`);
  });
  return node.kind === "ListComp" ? effect(e.helper("finishList", collection.code)) : collection;
}

/** `iterable` is the outermost one, if that has been lowered already. */
export function generatorExpression(e: Emitter, node: ast.GeneratorExp, iterable?: Operand): Operand {
  return callOwnScope(e, node, generatorDefinition(e, node), iterable);
}

function generatorDefinition(e: Emitter, node: ast.GeneratorExp): CodeDefinition {
  return ownScope(e, node, "<genexpr>", (inner, iteration) => {
    clauses(inner, iteration, node.generators, [], (emitter) =>
      yieldValue(emitter, expression(emitter, node.elt), node.elt),
    );
    inner.returnValue(inner.none);
  });
}

/** A call whose one argument is `node`. `call` makes it in the ordinary way. */
export function consumedGenerator(
  e: Emitter,
  node: ast.GeneratorExp,
  consumer: Consumer | undefined,
  call: (generator: Operand) => Operand,
): Operand | undefined {
  const definition = generatorDefinition(e, node);
  const index = consumer && !definition.scope.isCoroutine ? e.code.child(definition) : undefined;
  const guard = index === undefined ? undefined : e.fusionGuard?.(index);
  if (consumer === undefined || index === undefined || guard === undefined) return undefined;
  const [first] = node.generators;
  const source = iterationSource(e, first.iter, (operand) =>
    operand.integer === undefined ? e.save(operand.code) : operand,
  );
  const result = e.out.temporary();
  e.out.block(`if(${consumer.guard}&&${guard})`, () => {
    const iteration = source.begin();
    const fused = e.fuse?.(consumer, {
      index,
      cells: freeNamesOf(definition.scope).map((name) => cellOf(e, name)),
      write: (inner, produce) =>
        clauses(inner, iteration, node.generators, [], () => produce(expression(inner, node.elt))),
    });
    e.out.emit(`${result}=${fused?.code};`);
  });
  e.out.block("else", () => {
    const generator = e.hold(generatorExpression(e, node, source.iterable()));
    e.out.emit(`${result}=${call(generator).code};`);
  });
  return fixed(result);
}

function ownScope(
  e: Emitter,
  node: ast.ComprehensionExpr,
  name: string,
  write: (inner: Emitter, iteration: Iteration) => void,
): CodeDefinition {
  const first = clauseOf(node.generators[0]);
  return {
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
  };
}

/** Makes the comprehension's function and calls it with the outermost iterator. */
function callOwnScope(e: Emitter, node: ast.ComprehensionExpr, definition: CodeDefinition, given?: Operand): Operand {
  const { iter, isAsync } = clauseOf(node.generators[0]);
  const iterable = given ?? expression(e, iter);
  const iterator = e.save(isAsync ? e.helperAt(iter, "asyncIterator", iterable.code) : e.iterator(iterable, iter));
  const made = makeFunction(e, definition);
  return effect(`(${e.mark(node)},${made.code}.call(${iterator.code}))`);
}
