/**
 * `yield` and `await`. Delegation never runs in generated code: the generator object is told its delegate, drives it
 * to the end, and only then resumes the body with the result.
 */
import type { ast } from "../../syntax/index.ts";
import type { Emitter } from "../emitter.ts";
import { fixed, type Operand } from "../operand.ts";
import { quote } from "../writer.ts";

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
  return suspend(e, e.helperAt(node, "awaitOn", "f", value.code, quote(role)));
}
