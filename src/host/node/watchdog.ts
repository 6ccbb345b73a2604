import type { Context, Script } from "node:vm";
import { ENGINE } from "./engines.ts";
import { lazyRequire } from "./lazy-require.ts";

/** The longest time that Node's watchdog takes. */
const MAX_TIMEOUT_MS = 2 ** 32 - 1;

let runner: { readonly context: Context; readonly script: Script } | undefined;

/**
 * Runs `action`, or gives `undefined` if it takes too long. The engine then abandons it wherever it is, inside a
 * regular expression or a `bigint` operation too, and runs no `finally` block on the way out.
 */
export function runWithin<T>(milliseconds: number, action: () => T): { value: T } | undefined {
  // Bun's watchdog outlives the script, and later ends the process.
  if (ENGINE === "bun") return { value: action() };
  const vm = lazyRequire<typeof import("node:vm")>("node:vm");
  runner ??= { context: vm.createContext({ action: undefined }), script: new vm.Script("action()") };
  const { context, script } = runner;
  let outcome: { value: T } | { thrown: unknown } | undefined;
  context.action = () => {
    try {
      outcome = { value: action() };
    } catch (thrown) {
      outcome = { thrown };
    }
  };
  try {
    script.runInContext(context, { timeout: Math.min(Math.ceil(milliseconds), MAX_TIMEOUT_MS) });
  } catch (thrown) {
    if ((thrown as { code?: string }).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw thrown;
  } finally {
    context.action = undefined;
  }
  if (outcome !== undefined && "thrown" in outcome) throw outcome.thrown;
  return outcome;
}
