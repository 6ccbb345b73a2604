/** What one entry into Python may use up. */
import { Termination } from "../runtime/index.ts";
import { LimitError } from "./errors.ts";

export class Limits {
  /** A reading of `performance.now()`. */
  readonly deadline: number;
  private readonly allowance: { outputBytes: number };

  /** @param outer The limits of the run whose callback is making this entry, which go on applying. */
  constructor(
    private readonly timeoutMs: number | undefined,
    private readonly maxOutputBytes: number,
    readonly signal: AbortSignal | undefined,
    private readonly outer: Limits | undefined,
  ) {
    if (timeoutMs !== undefined && !(timeoutMs >= 0)) throw new RangeError("timeoutMs must be a number, 0 or more");
    this.deadline = Math.min(performance.now() + (timeoutMs ?? Infinity), outer?.deadline ?? Infinity);
    this.allowance = outer?.allowance ?? { outputBytes: maxOutputBytes };
  }

  get remainingMs(): number {
    return this.deadline - performance.now();
  }

  timeoutError(): LimitError {
    if (this.outer?.deadline === this.deadline) return this.outer.timeoutError();
    return new LimitError("time", `Python timed out after ${this.timeoutMs} ms`);
  }

  /** Throws once a limit has been passed, and at every later call too. */
  check(): void {
    this.outer?.check();
    if (this.signal?.aborted) throw new Termination(this.signal.reason);
    if (this.deadline !== Infinity && this.remainingMs <= 0) throw new Termination(this.timeoutError());
    this.checkOutput();
  }

  checkOutput(): void {
    if (this.allowance.outputBytes < 0) {
      throw new Termination(new LimitError("output", `Python printed more than ${this.maxOutputBytes} bytes`));
    }
  }

  /** Counts output, and returns how much of it may be delivered. */
  admitOutput(bytes: number): number {
    const admitted = Math.max(0, Math.min(bytes, this.allowance.outputBytes));
    this.allowance.outputBytes -= bytes;
    return admitted;
  }
}
