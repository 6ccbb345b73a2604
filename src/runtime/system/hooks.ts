/** Callbacks that Python code or native modules register with their interpreter. */
import { call, interpreterState, None, PyTuple, strFromText, type Value } from "../core/index.ts";

export class Hooks {
  readonly audit: Value[] = [];
  /** `sys.set_asyncgen_hooks`. */
  asyncGeneratorFirstIteration: Value = None;
  asyncGeneratorFinalizer: Value = None;
  /** How many generators that hook has been told of since it was set. */
  hookedGenerators = 0;
  /** `sys.set_coroutine_origin_tracking_depth`. */
  coroutineOriginDepth = 0;
  /** What `atexit` has to run. */
  runExitFunctions: (() => void) | undefined = undefined;
  readonly shutdown: Record<ShutdownStage, (() => void)[]> = { finalize: [], flush: [] };
}

/** After `atexit` functions, objects are finalized, and then whatever is left in buffers is written. */
export type ShutdownStage = "finalize" | "flush";

export const hooks: () => Hooks = interpreterState(() => new Hooks());

/** Runs `action` when the interpreter ends. An exception from it is reported as unraisable. */
export function onShutdown(stage: ShutdownStage, action: () => void): void {
  hooks().shutdown[stage].push(action);
}

/** `sys.audit`. */
export function audit(event: string, ...args: Value[]): void {
  for (const hook of hooks().audit) call(hook, strFromText(event), new PyTuple(args));
}
