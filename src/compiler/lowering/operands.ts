/**
 * Keeps Python's left-to-right order. An operand is an expression that is evaluated where it is used, but lowering
 * a later operand may emit statements; the earlier ones are then saved ahead of those.
 */
import type { ast } from "../../syntax/index.ts";
import type { Emitter } from "../emitter.ts";
import type { Operand } from "../operand.ts";
import { expression } from "./expressions.ts";

/** Lowers `nodes` after the operands in `earlier`, and returns them all. */
export function operands(e: Emitter, nodes: readonly ast.Expr[], earlier: readonly Operand[] = []): Operand[] {
  return sequence(e, nodes, (node) => expression(e, node), earlier);
}

export function sequence<T>(
  e: Emitter,
  items: readonly T[],
  lower: (item: T) => Operand,
  earlier: readonly Operand[] = [],
): Operand[] {
  const results = [...earlier];
  let firstUnsaved = 0;
  for (const item of items) {
    const { rebindings } = e;
    const position = e.out.position;
    const operand = lower(item);
    if (e.out.position !== position) {
      const mayRebind = e.rebindings !== rebindings;
      e.out.insert(position, () => {
        for (let i = mayRebind ? 0 : firstUnsaved; i < results.length; i++) {
          results[i] = mayRebind ? e.snapshot(results[i]) : e.hold(results[i]);
        }
      });
      firstUnsaved = results.length;
    }
    results.push(operand);
  }
  return results;
}
