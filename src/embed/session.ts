/** One embedded interpreter, and the two crossings: TypeScript entering Python, and Python calling out. */
import { assets } from "../host/assets.ts";
import type { Sandbox } from "../host/sandbox/index.ts";
import { flushFiles } from "../modules/_io/index.ts";
import {
  beginInterpreter,
  callVector,
  caught,
  defaultConfig,
  findAttribute,
  flushQuietly,
  getAttribute,
  Interpreter,
  interpreterState,
  isTrue,
  None,
  type PyDict,
  type PyList,
  type PyModule,
  recoverThreads,
  stopInterpreter,
  Termination,
  thread,
  type Value,
} from "../runtime/index.ts";
import { PromiseBridge, setRunningLoop } from "./asyncio/promises.ts";
import { SharedLoop } from "./asyncio/shared-loop.ts";
import { exceptionFromThrown, pythonErrorFrom } from "./exceptions.ts";
import { grantedHost, type Supervisor } from "./grants.ts";
import { Limits } from "./limits.ts";
import type { AsyncRunOptions, PythonOptions } from "./types.ts";

const DEFAULT_MAX_OUTPUT_BYTES = 64 * 2 ** 20;

/** How long after its deadline a run is stopped by force, if it is deep in native work that never polls. */
const GRACE_MS = 100;

const sessions = interpreterState((): { session?: Session } => ({}));

/** The session of the running interpreter. */
export function currentSession(): Session {
  return sessions().session as Session;
}

/** An interpreter may be dropped after any run, so nothing is left in a buffer. */
function flushEverything(): void {
  flushQuietly();
  flushFiles();
}

export class Session implements Supervisor {
  readonly sandbox: Sandbox;
  /** Those of the innermost entry; absent while Python is not running. */
  limits: Limits | undefined = undefined;
  /** The variables of `__main__`. */
  readonly globals: PyDict;
  readonly promises = new PromiseBridge();
  readonly sharedLoop = new SharedLoop(this);
  private readonly interpreter: Interpreter;
  private isClosed = false;

  constructor(private readonly options: PythonOptions) {
    this.sandbox = grantedHost(options, this);
    this.interpreter = new Interpreter(this.sandbox.host);
    this.interpreter.poll = () => this.limits?.check();
    this.interpreter.run(() => this.start());
    this.globals = (this.interpreter.modules.get("__main__") as PyModule).instanceDict;
  }

  private start(): void {
    const config = defaultConfig();
    config.argv = [...(this.options.argv ?? [""])];
    if (!this.options.host) Object.assign(config.flags, { dont_write_bytecode: 1, no_user_site: 1 });
    sessions().session = this;
    beginInterpreter(config);
    (this.interpreter.sys.get("path") as PyList).items.unshift("");
    const stdout = this.interpreter.sys.get("stdout") ?? None;
    if (stdout !== None) callVector(getAttribute(stdout, "reconfigure"), [true], ["line_buffering"]);
  }

  get isRunning(): boolean {
    return this.limits !== undefined;
  }

  newLimits({ timeoutMs, signal }: AsyncRunOptions = {}): Limits {
    const { maxOutputBytes = DEFAULT_MAX_OUTPUT_BYTES } = this.options;
    return new Limits(timeoutMs ?? this.options.timeoutMs, maxOutputBytes, signal, this.limits);
  }

  /** Runs Python. Whatever goes wrong in it comes out as a `PythonError`, or as the reason of an abort. */
  enter<T>(action: () => T, limits = this.newLimits()): T {
    if (this.isClosed) throw new Error("this Python interpreter has been closed");
    const outer = this.limits;
    this.limits = limits;
    try {
      return this.interpreter.run(() => this.withinDeadline(limits, outer, () => this.translating(action, !outer)));
    } catch (thrown) {
      if (!(thrown instanceof Termination)) throw thrown;
      if (!outer) this.recover();
      throw thrown.reason;
    } finally {
      this.limits = outer;
    }
  }

  /** As `enter`, for a driver that goes back to JavaScript whenever Python waits. */
  enterDriven<T>(action: () => T, limits: Limits): T {
    this.promises.isDriven = true;
    try {
      return this.enter(() => {
        this.promises.deliver();
        return action();
      }, limits);
    } finally {
      this.promises.isDriven = false;
    }
  }

  /** Whether `asyncio` has been imported, by which it is taken to be in use. */
  get hasAsyncio(): boolean {
    return this.interpreter.modules.get("asyncio") !== undefined;
  }

  callOut<T>(action: () => T): T {
    try {
      return action();
    } catch (thrown) {
      // A limit that stopped an inner entry must not turn into an exception that Python can catch.
      this.limits?.check();
      throw exceptionFromThrown(thrown);
    }
  }

  close(): void {
    if (this.isClosed) return;
    try {
      this.enter(stopInterpreter);
    } finally {
      this.isClosed = true;
      this.sandbox.closeFiles();
    }
  }

  private translating<T>(action: () => T, isOutermost: boolean): T {
    const depth = thread.depth;
    let outcome: { value: T } | { error: Error };
    try {
      this.limits?.check();
      outcome = { value: action() };
    } catch (thrown) {
      outcome = { error: pythonErrorFrom(caught(thrown, depth)) };
    }
    if (isOutermost) flushEverything();
    if ("error" in outcome) throw outcome.error;
    this.limits?.checkOutput();
    return outcome.value;
  }

  private withinDeadline<T>(limits: Limits, outer: Limits | undefined, action: () => T): T {
    const system = assets().system?.();
    if (system === undefined || limits.deadline === (outer?.deadline ?? Infinity)) return action();
    const outcome = system.runWithin(Math.max(0, limits.remainingMs) + GRACE_MS, action);
    if (outcome === undefined) throw new Termination(limits.timeoutError());
    return outcome.value;
  }

  /** A stopped run skips its `finally` blocks, so what it had begun is withdrawn here. */
  private recover(): void {
    const { modules } = this.interpreter;
    const isUnfinished = (module: Value): boolean =>
      isTrue(findAttribute(findAttribute(module, "__spec__") ?? None, "_initializing") ?? false);
    // The clean-up can run Python code too, so it has limits of its own.
    this.limits = new Limits(GRACE_MS, this.options.maxOutputBytes ?? DEFAULT_MAX_OUTPUT_BYTES, undefined, undefined);
    try {
      this.interpreter.run(() =>
        this.withinDeadline(this.limits as Limits, undefined, () => {
          recoverThreads();
          modules.copy().forEach((name, module) => {
            if (isUnfinished(module)) modules.delete(name);
          });
          setRunningLoop(None);
          flushEverything();
        }),
      );
    } catch {
      // The run has already failed, with the error that matters.
    }
  }
}
