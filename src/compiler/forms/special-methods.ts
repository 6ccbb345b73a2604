/** Calls of an operand's special method from the site itself, so that the target is known there. */
import type { ast } from "../../syntax/index.ts";
import { codesOf, type Operand } from "../operand.ts";
import type { SeenOperand } from "./arithmetic.ts";
import { noted } from "./attributes.ts";
import { callFunction, positional } from "./functions.ts";
import { type Case, isStr, receiver, type Specializer } from "./guards.ts";
import type { Result } from "./result.ts";

/** The site's Python functions come first; then any object's slot, which the engine can learn and inline. */
export function specialMethodCases(
  e: Specializer,
  slot: string,
  { operand: self, kinds }: SeenOperand,
  args: readonly Operand[],
  node: ast.Position,
  result: Result,
): Case[] {
  const held = e.out.temporary();
  const cases: Case[] = [];
  const through = (entry: string): string => `${e.mark(node)};${result.set(`${entry}(${codesOf([self, ...args])})`)}`;
  if (e.seen.functions(e.site(node)).length > 0) {
    const guard = `(${held}=${noted(receiver(self), "m", `__${slot.toLowerCase()}__`)})!==void 0`;
    cases.push({ guards: [guard], action: callFunction(e, held, positional(self, ...args), node, result) });
    if (e.canGiveUp) return cases;
  }
  if (kinds.includes("str") && (slot === "mod" || slot === "getItem")) {
    cases.push({ guards: [isStr(self)], action: through(e.linked(`${e.runtime("strType")}.slots.${slot}`)) });
  }
  if (kinds.some((kind) => kind !== "str")) {
    cases.push({ guards: [`(${held}=${receiver(self)}.type?.slots.${slot})!==void 0`], action: through(held) });
  }
  return cases;
}
