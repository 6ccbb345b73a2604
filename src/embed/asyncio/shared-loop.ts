/**
 * One `asyncio` loop for all of an interpreter's top-level `await` and for the coroutines that JavaScript awaits, so
 * that they can share tasks, locks and queues. It is stepped for as long as one of them is unfinished.
 */
import {
  type Coroutine,
  callMethod,
  giveTurns,
  None,
  type PyCode,
  type PyException,
  PyList,
  type PyTuple,
  type Termination,
  toFloat,
  type Value,
} from "../../runtime/index.ts";
import type { Finished } from "../awaiting.ts";
import { PythonError } from "../errors.ts";
import type { Limits } from "../limits.ts";
import { awaitingPositions } from "../positions.ts";
import type { Session } from "../session.ts";
import { loopHelpers } from "./promises.ts";

interface Job {
  /** Where its tracebacks are to begin, rather than in the task's own code. */
  readonly codes: readonly PyCode[];
  readonly limits: Limits;
  resolve(outcome: Finished): void;
  reject(reason: unknown): void;
}

export class SharedLoop {
  /** By task. */
  private readonly jobs = new Map<Value, Job>();
  /** The tasks of runs that a limit has stopped, to be cancelled. */
  private readonly stopped: Value[] = [];
  private isPumping = false;
  private pauseMs = 0;
  private naps = 0;

  constructor(private readonly session: Session) {}

  runCoroutine(coroutine: Coroutine, limits: Limits): Promise<Finished> {
    return this.run(() => coroutine, [coroutine.code], limits);
  }

  /** Runs the parts of a snippet as one task. */
  runCodes(codes: readonly PyCode[], limits: Limits): Promise<Finished> {
    const start = (): Value => callMethod(loopHelpers(), "evaluate", new PyList([...codes]), this.session.globals);
    return this.run(start, codes, limits);
  }

  private async run(start: () => Value, codes: readonly PyCode[], limits: Limits): Promise<Finished> {
    const { session } = this;
    if (session.isRunning) await undefined;
    const task = session.enter(() => {
      session.promises.steppedLoop ??= callMethod(loopHelpers(), "EmbeddedLoop");
      const coroutine = start();
      limits.waitingAt = () => awaitingPositions(coroutine);
      return callMethod(session.promises.steppedLoop, "submit", coroutine);
    }, limits);
    return new Promise((resolve, reject) => {
      this.jobs.set(task, { codes, limits, resolve, reject });
      this.step();
      if (this.isPumping) session.promises.wake();
      else void this.pump();
    });
  }

  private async pump(): Promise<void> {
    this.isPumping = true;
    while (this.jobs.size > 0) {
      await this.session.promises.nap(this.pauseMs, this.naps++);
      this.step();
    }
    this.isPumping = false;
  }

  /** Any task may run in a step, so it has the limits of the run whose time ends first, or else of the newest. */
  private step(): void {
    this.rejectStopped();
    if (this.jobs.size === 0) return;
    const strictest = [...this.jobs.values()].reduce((a, b) => (b.limits.deadline <= a.limits.deadline ? b : a));
    let finished: Value[];
    try {
      finished = this.session.enterDriven(() => this.runReady(), strictest.limits);
    } catch (reason) {
      strictest.reject(reason);
      this.abandon(new PythonError("RuntimeError", "the asyncio loop was stopped in the middle of another run"));
      return;
    }
    for (const task of finished) this.finish(task);
  }

  private runReady(): Value[] {
    for (const task of this.stopped.splice(0)) callMethod(task, "cancel");
    const [seconds, finished] = (callMethod(this.session.promises.steppedLoop as Value, "step") as PyTuple).items;
    const turns = giveTurns(undefined);
    this.pauseMs = Math.min(seconds === None ? Infinity : toFloat(seconds) * 1000, turns.pauseMs);
    if (turns.didRun || this.pauseMs === 0) this.naps = 0;
    return (finished as PyList).items;
  }

  private finish(task: Value): void {
    const job = this.jobs.get(task);
    if (job === undefined) return;
    this.jobs.delete(task);
    try {
      job.resolve({ result: this.session.enter(() => resultOf(task, job.codes), job.limits) });
    } catch (reason) {
      job.reject(reason);
    }
  }

  private rejectStopped(): void {
    for (const [task, { limits, reject }] of this.jobs) {
      try {
        limits.check();
      } catch (thrown) {
        reject(this.session.explain(thrown as Termination, limits));
        this.jobs.delete(task);
        this.stopped.push(task);
        if (this.jobs.size === 0) this.abandon(undefined);
      }
    }
  }

  /** Drops the loop with all its tasks. The next run makes another. */
  private abandon(reason: unknown): void {
    for (const job of this.jobs.values()) job.reject(reason);
    this.jobs.clear();
    this.stopped.length = 0;
    this.session.promises.steppedLoop = undefined;
  }
}

function resultOf(task: Value, codes: readonly PyCode[]): Value {
  const outcome = callMethod(loopHelpers(), "conclude", task);
  if (outcome === None) return callMethod(task, "result");
  const error = outcome as PyException;
  while (error.traceback?.inner && !codes.includes(error.traceback.frame.code)) error.traceback = error.traceback.inner;
  throw error;
}
