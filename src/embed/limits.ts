/** What one entry into Python may use up. */
import { Termination } from "../runtime/index.ts";
import { LimitError } from "./errors.ts";
import type { Position } from "./positions.ts";

export type OutputListener = (fd: 1 | 2, text: string) => void;

export interface LimitSettings {
  readonly timeoutMs?: number | undefined;
  readonly computeMs?: number | undefined;
  readonly maxOutputBytes: number;
  readonly signal?: AbortSignal | undefined;
  readonly listener?: OutputListener | undefined;
}

/** Counts the time for which Python itself runs. */
class ComputeClock {
  private usedMs = 0;
  private runningSince: number | undefined = undefined;

  constructor(readonly allowedMs: number) {}

  get isOver(): boolean {
    return this.usedMs + (this.runningSince === undefined ? 0 : performance.now() - this.runningSince) > this.allowedMs;
  }

  /** Starts or stops it, and tells whether it was running. */
  setRunning(isRunning: boolean): boolean {
    const [since, now] = [this.runningSince, performance.now()];
    if (since !== undefined) this.usedMs += now - since;
    this.runningSince = isRunning ? now : undefined;
    return since !== undefined;
  }
}

export function checkDurations(durations: Pick<LimitSettings, "timeoutMs" | "computeMs">): void {
  for (const name of ["timeoutMs", "computeMs"] as const) {
    const value = durations[name];
    if (value !== undefined && !(value >= 0)) throw new RangeError(`${name} must be a number, 0 or more`);
  }
}

export function computeError(computeMs: number): LimitError {
  return new LimitError("time", `Python computed for more than ${computeMs} ms`);
}

export class Limits {
  /** A reading of `performance.now()`. */
  readonly deadline: number;
  readonly signal: AbortSignal | undefined;
  /** Takes the output of a turn. */
  readonly listener: OutputListener | undefined;
  /** Python's stack when a limit was first found to be passed. */
  stoppedAt: readonly Position[] | undefined = undefined;
  /** Gives the run's stack while it is put aside. */
  waitingAt: (() => readonly Position[]) | undefined = undefined;
  private readonly allowance: { outputBytes: number };
  private readonly clock: ComputeClock | undefined;

  /** @param outer The limits of the run whose callback is making this entry, which go on applying. */
  constructor(
    private readonly settings: LimitSettings,
    private readonly outer?: Limits,
  ) {
    checkDurations(settings);
    const { timeoutMs = Infinity, computeMs } = settings;
    this.deadline = Math.min(performance.now() + timeoutMs, outer?.deadline ?? Infinity);
    this.signal = settings.signal;
    this.listener = settings.listener ?? outer?.listener;
    this.allowance = outer?.allowance ?? { outputBytes: settings.maxOutputBytes };
    this.clock = computeMs === undefined ? outer?.clock : new ComputeClock(computeMs);
  }

  get remainingMs(): number {
    return this.deadline - performance.now();
  }

  get outputBytesLeft(): number {
    return Math.max(0, this.allowance.outputBytes);
  }

  /** Does something that counts as Python's own running time, or that does not. */
  timing<T>(isPythonRunning: boolean, action: () => T): T {
    const { clock } = this;
    if (clock === undefined) return action();
    const wasRunning = clock.setRunning(isPythonRunning);
    try {
      return action();
    } finally {
      clock.setRunning(wasRunning);
    }
  }

  timeoutError(): LimitError {
    if (this.outer?.deadline === this.deadline) return this.outer.timeoutError();
    return new LimitError("time", `Python timed out after ${this.settings.timeoutMs} ms`);
  }

  /** Throws once a limit has been passed, and at every later call too. */
  check(): void {
    this.outer?.check();
    if (this.signal?.aborted) throw new Termination(this.signal.reason);
    if (this.deadline !== Infinity && this.remainingMs <= 0) throw new Termination(this.timeoutError());
    if (this.clock?.isOver) throw new Termination(computeError(this.clock.allowedMs));
    this.checkOutput();
  }

  checkOutput(): void {
    if (this.allowance.outputBytes < 0) {
      throw new Termination(new LimitError("output", `Python printed more than ${this.settings.maxOutputBytes} bytes`));
    }
  }

  /** Counts output, and returns how much of it may be delivered. */
  admitOutput(bytes: number): number {
    const admitted = Math.max(0, Math.min(bytes, this.allowance.outputBytes));
    this.allowance.outputBytes -= bytes;
    return admitted;
  }
}
