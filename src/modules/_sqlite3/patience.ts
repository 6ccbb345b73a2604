/**
 * Waiting for a lock. SQLite sleeps inside the call that needs one, where a green thread cannot be put aside and a
 * dropped holder cannot be collected. When either could matter, the call is made to fail at once and is tried again
 * from outside.
 */
import { hasThreads, interpreter, monotonicMs, type PyException, sleepWithSignals, Wait } from "../../runtime/index.ts";
import { Code, primaryOf } from "./constants.ts";
import type { Database } from "./database.ts";

const LONGEST_PAUSE_MS = 20;
/** A wait this long is worth a collection. */
const SUSPICIOUS_WAIT_MS = 50;
/** Refusals on account of unfinished statements that have no result code of their own. */
const UNFINISHED_STATEMENTS = /statements in progress|is locked$|wal mode from within a transaction/;

/** Work that may have to wait. It yields nothing else. */
export type Waiting<Result> = Generator<Wait, Result, unknown>;

/** Does the work where it stands. */
export function finish<Result>(work: Waiting<Result>): Result {
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return step.value;
    try {
      sleepWithSignals(Math.max(step.value.deadline - monotonicMs(), 0));
    } catch (thrown) {
      work.throw(thrown);
    }
  }
}

export function pause(milliseconds: number): Wait {
  return new Wait({}, monotonicMs() + milliseconds);
}

export function isSuccess(code: number): boolean {
  return code === Code.OK || code === Code.ROW || code === Code.DONE;
}

export class Patience {
  /** Absent after a pragma, which may have changed it. */
  private timeoutMs: number | undefined = 0;
  private isHasty = false;
  /** Whether SQLite was stopped from waiting. It does not wait where that could only end in a deadlock. */
  private wasCutShort = false;

  constructor(private readonly database: Database) {}

  setTimeout(milliseconds: number): void {
    this.timeoutMs = milliseconds;
    this.database.api.busy_timeout(this.database.handle, milliseconds);
  }

  notePragma(): void {
    this.timeoutMs = undefined;
  }

  /** SQLite's own sleep. */
  sleep(milliseconds: number): void {
    if (this.isHasty) {
      this.wasCutShort = true;
      this.database.api.busy_timeout(this.database.handle, 0);
      interpreter().host.sleep(Math.min(milliseconds, 1));
      return;
    }
    // If this throws, SQLite must not go on waiting.
    this.isHasty = true;
    sleepWithSignals(milliseconds);
    this.isHasty = false;
  }

  /** Makes a call whose failure will be passed to `persist`. */
  attempt(action: () => number): number {
    const { database, isHasty: outer } = this;
    this.timeoutMs ??= database.queryNumber("PRAGMA busy_timeout");
    this.isHasty = hasThreads() || database.library.leftovers.hasSuspects;
    this.wasCutShort = false;
    try {
      return database.run(action);
    } finally {
      this.isHasty = outer;
      if (this.wasCutShort && database.isOpen) this.setTimeout(this.timeoutMs ?? 0);
    }
  }

  /**
   * Goes on from a failed `attempt`: gives the result of one that succeeds, or raises.
   *
   * @param undo Readies the call to be made again.
   */
  *persist(code: number, action: () => number, undo?: () => void): Waiting<number> {
    const { database } = this;
    const start = monotonicMs();
    let hasReclaimed = false;
    for (let delay = 1; !isSuccess(code); delay = Math.min(2 * delay, LONGEST_PAUSE_MS)) {
      const error = database.error();
      const isObstructed = this.isObstruction(code);
      const waited = monotonicMs() - start;
      const remaining = this.wasCutShort ? (this.timeoutMs ?? 0) - waited : 0;
      undo?.();
      if (!isObstructed) throw error;
      const mayReclaim: boolean = !hasReclaimed && (remaining <= 0 || waited >= SUSPICIOUS_WAIT_MS);
      hasReclaimed ||= mayReclaim;
      if (!(mayReclaim && database.library.leftovers.reclaim())) yield* this.waitOrRaise(delay, remaining, error);
      database.checkOpen();
      code = this.attempt(action);
    }
    return code;
  }

  private *waitOrRaise(delay: number, remaining: number, error: PyException): Waiting<void> {
    if (remaining <= 0) throw error;
    // Waiters that paused alike would keep colliding.
    yield pause(Math.min(delay * (0.5 + Math.random()), remaining));
  }

  private isObstruction(code: number): boolean {
    const primary = primaryOf(code);
    if (primary === Code.BUSY || primary === Code.LOCKED) return true;
    return primary === Code.ERROR && UNFINISHED_STATEMENTS.test(this.database.message());
  }
}
