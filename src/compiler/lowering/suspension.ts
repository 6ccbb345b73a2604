/**
 * `yield` and `await`. Delegation never loops in generated code: the generator object is told its delegate, drives it
 * to the end, and only then resumes the body with the result. A form that awaits in place takes the first step itself.
 */
import type { ast } from "../../syntax/index.ts";
import type { Emitter } from "../emitter.ts";
import { effect, fixed, type Operand } from "../operand.ts";
import { quote } from "../writer.ts";
import { expression } from "./expressions.ts";

/** What is being awaited, which decides the wording of the error when it cannot be. */
export type AwaitedRole = "await" | "__aenter__" | "__aexit__" | "__anext__";

function suspend(e: Emitter, yielded: string): Operand {
  const sent = e.out.temporary();
  e.out.suspend(sent, yielded);
  return fixed(sent);
}

export function yieldValue(e: Emitter, value: Operand, node: ast.Position): Operand {
  const held = e.hold(value);
  e.out.emit(`${e.mark(node)};`);
  return suspend(e, e.code.kind === "asyncGenerator" ? e.construct("AsyncItem", held.code).code : held.code);
}

export function yieldFrom(e: Emitter, iterable: Operand, node: ast.Position): Operand {
  return suspend(e, e.helperAt(node, "delegateTo", "f", iterable.code));
}

export function awaitValue(e: Emitter, value: Operand, node: ast.Position, role: AwaitedRole): Operand {
  if (!e.awaitsInPlace) return suspend(e, e.helperAt(node, "awaitOn", "f", value.code, quote(role)));
  return suspendIfParked(e, e.save(e.helperAt(node, "awaitNow", value.code, quote(role))));
}

/** The step of an `async for`. A form that awaits in place may get `null` at the end. */
export function awaitNextItem(e: Emitter, iterator: Operand, node: ast.Position): Operand {
  if (e.awaitsInPlace) return suspendIfParked(e, e.save(e.helperAt(node, "awaitNextItem", iterator.code)));
  return awaitValue(e, effect(e.helperAt(node, "asyncStep", iterator.code)), node, "__anext__");
}

function suspendIfParked(e: Emitter, outcome: Operand): Operand {
  e.out.block(`if(${outcome.code}===void 0)`, () => e.out.suspend(outcome.code, "void 0"));
  return outcome;
}

export function awaitExpression(e: Emitter, node: ast.Await): Operand {
  if (!e.awaitsInPlace || node.value.kind !== "Call") return awaitValue(e, expression(e, node.value), node, "await");
  const outer = e.awaitedCall;
  const isAwaited = e.save("false").code;
  e.awaitedCall = { call: node.value, await: node, isAwaited };
  const outcome = e.save(expression(e, node.value).code);
  e.awaitedCall = outer;
  e.out.emit(`if(!${isAwaited})${outcome.code}=${e.helperAt(node, "awaitNow", outcome.code, quote("await"))};`);
  return suspendIfParked(e, outcome);
}
