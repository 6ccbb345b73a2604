/** One embedded interpreter, and the two crossings: TypeScript entering Python, and Python calling out. */
import { assets } from "../host/assets.ts";
import type { Sandbox } from "../host/sandbox/index.ts";
import {
  beginInterpreter,
  callVector,
  caught,
  defaultConfig,
  findAttribute,
  flushAllWriters,
  flushQuietly,
  getAttribute,
  guardHost,
  Interpreter,
  interpreterState,
  isTrue,
  None,
  type PyDict,
  type PyList,
  type PyModule,
  prepareToActOutward,
  recoverThreads,
  stopInterpreter,
  strFromText,
  Termination,
  thread,
  type Value,
} from "../runtime/index.ts";
import { PromiseBridge, setRunningLoop } from "./asyncio/promises.ts";
import { SharedLoop } from "./asyncio/shared-loop.ts";
import { LimitError } from "./errors.ts";
import { exceptionFromThrown, pythonErrorFrom } from "./exceptions.ts";
import { OpenIterators } from "./foreign/open-iterators.ts";
import { grantedHost, searchPathOf } from "./grants.ts";
import { type LimitSettings, Limits } from "./limits.ts";
import { packageEntries } from "./packages/index.ts";
import { runningPositions, withTraceback } from "./positions.ts";
import type { Supervisor } from "./streams.ts";
import type { AsyncRunOptions, PythonOptions } from "./types.ts";
import { installTaipanModule } from "./waiting.ts";
import { writeWholeFile } from "./whole-files.ts";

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
  flushAllWriters();
  prepareToActOutward();
}

export class Session implements Supervisor {
  readonly sandbox: Sandbox;
  /** Those of the innermost entry; absent while Python is not running. */
  limits: Limits | undefined = undefined;
  /** The variables of `__main__`. */
  readonly globals: PyDict;
  readonly promises = new PromiseBridge();
  readonly sharedLoop = new SharedLoop(this);
  readonly iterators: OpenIterators;
  /** Told whenever the limits are checked, which shows that Python is not stuck in one long operation. */
  onCheck: (() => void) | undefined = undefined;
  private readonly interpreter: Interpreter;
  private isClosed = false;

  constructor(private readonly options: PythonOptions) {
    this.sandbox = grantedHost(options, this);
    for (const [path, content] of Object.entries(options.files ?? {})) writeWholeFile(this.sandbox.host, path, content);
    this.interpreter = new Interpreter(guardHost(this.sandbox.host));
    this.iterators = new OpenIterators(this.sandbox.host.collector);
    this.interpreter.poll = () => this.checkLimits();
    this.interpreter.run(() => this.start());
    this.globals = (this.interpreter.modules.get("__main__") as PyModule).instanceDict;
  }

  private start(): void {
    const config = defaultConfig();
    config.argv = [...(this.options.argv ?? [""])];
    if (!this.options.host) Object.assign(config.flags, { dont_write_bytecode: 1, no_user_site: 1 });
    config.searchPath = searchPathOf(this.options, this.sandbox.host);
    sessions().session = this;
    beginInterpreter(config);
    installTaipanModule();
    const path = (this.interpreter.sys.get("path") as PyList).items;
    path.unshift("");
    path.push(...packageEntries(this.options, this.sandbox.host).map(strFromText));
    const stdout = this.interpreter.sys.get("stdout") ?? None;
    if (stdout !== None) callVector(getAttribute(stdout, "reconfigure"), [true], ["line_buffering"]);
  }

  get isRunning(): boolean {
    return this.limits !== undefined;
  }

  /** `turn` has what only `execute` sets. */
  newLimits({ timeoutMs, signal }: AsyncRunOptions = {}, turn?: Partial<LimitSettings>): Limits {
    const { maxOutputBytes = DEFAULT_MAX_OUTPUT_BYTES } = this.options;
    return new Limits({ timeoutMs: timeoutMs ?? this.options.timeoutMs, maxOutputBytes, signal, ...turn }, this.limits);
  }

  checkLimits(): void {
    this.onCheck?.();
    try {
      this.limits?.check();
    } catch (thrown) {
      this.noteStop();
      throw thrown;
    }
  }

  idly<T>(action: () => T): T {
    const result = this.limits === undefined ? action() : this.limits.timing(false, action);
    this.checkLimits();
    return result;
  }

  noteStop(): void {
    if (this.limits !== undefined) this.limits.stoppedAt ??= runningPositions();
  }

  /** What to throw for a run that was stopped. */
  explain({ reason }: Termination, limits: Limits): unknown {
    if (!(reason instanceof LimitError)) return reason;
    const stack = () => (limits.stoppedAt?.length ? limits.stoppedAt : (limits.waitingAt?.() ?? []));
    return this.interpreter.run(() => withTraceback(reason, stack()));
  }

  /** Runs Python. Whatever goes wrong in it comes out as a `PythonError`, or as the reason of an abort. */
  enter<T>(action: () => T, limits = this.newLimits()): T {
    if (this.isClosed) throw new Error("this Python interpreter has been closed");
    const outer = this.limits;
    this.limits = limits;
    try {
      const guarded = (): T => this.withinDeadline(limits, outer, () => this.translating(action, !outer));
      return limits.timing(true, () => this.interpreter.run(guarded));
    } catch (thrown) {
      if (!(thrown instanceof Termination)) throw thrown;
      const reason = this.explain(thrown, limits);
      if (!outer) this.recover(limits);
      throw reason;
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
      return this.limits === undefined ? action() : this.limits.timing(false, action);
    } catch (thrown) {
      // A limit that stopped an inner entry must not turn into an exception that Python can catch.
      this.checkLimits();
      throw exceptionFromThrown(thrown);
    }
  }

  close(): void {
    if (this.isClosed) return;
    try {
      this.enter(stopInterpreter);
    } finally {
      this.abandon();
    }
  }

  /** Ends the interpreter without running any more of its code. */
  abandon(): void {
    this.isClosed = true;
    this.sandbox.closeFiles();
    this.iterators.closeAll();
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
    if (outcome !== undefined) return outcome.value;
    this.noteStop();
    throw new Termination(limits.timeoutError());
  }

  /** A stopped run skips its `finally` blocks, so what it had begun is withdrawn here. */
  private recover(stopped: Limits): void {
    const { modules } = this.interpreter;
    const isUnfinished = (module: Value): boolean =>
      isTrue(findAttribute(findAttribute(module, "__spec__") ?? None, "_initializing") ?? false);
    // The clean-up can run Python code too, so it has limits of its own.
    this.limits = new Limits({
      timeoutMs: GRACE_MS,
      maxOutputBytes: stopped.outputBytesLeft,
      listener: stopped.listener,
    });
    try {
      this.interpreter.run(() =>
        this.withinDeadline(this.limits as Limits, undefined, () => {
          recoverThreads();
          modules.copy().forEach((name, module) => {
            // Looking into `site` would run it, for which there is no time.
            if (name !== "site" && isUnfinished(module)) modules.delete(name);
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
