/**
 * A completion port. The system's own could not be waited on beside the descriptors of other threads, and needs the FFI
 * for a loop that only sleeps. So a socket's operation is made once the socket is ready, and a pipe's is asked about.
 */
import type { PollRequest } from "../../host/index.ts";
import { hasThreads, interpreter, monotonicMs, waitUntil } from "../../runtime/index.ts";
import { waitFor } from "../shared/os.ts";

/** How long a wait goes before it asks about pipes and handles again. */
const EXTERNAL_NAP_MS = 2;

export interface Completion {
  /** A number of winerror.h, or 0. */
  readonly error: number;
  readonly count: number;
}

export interface Operation {
  /** What the port reports it by. */
  readonly address: number;
  /** What it is waiting for, if that is a socket. */
  readonly request?: PollRequest;
  /** Goes on as far as it can without blocking. It is not called again once it has given a completion. */
  advance(): Completion | undefined;
}

export class Port {
  private readonly operations = new Set<Operation>();
  private readonly completed: (Completion & { address: number })[] = [];

  add(operation: Operation): void {
    this.operations.add(operation);
  }

  /** Whether it was still under way. */
  withdraw(operation: Operation): boolean {
    return this.operations.delete(operation);
  }

  post(address: number, completion: Completion): void {
    this.completed.push({ ...completion, address });
  }

  advance(operation: Operation): void {
    const completion = operation.advance();
    if (completion !== undefined && this.withdraw(operation)) this.post(operation.address, completion);
  }

  /** The next completion, or `undefined` if the time runs out. */
  take(timeoutMs: number): (Completion & { address: number }) | undefined {
    const deadline = monotonicMs() + timeoutMs;
    for (;;) {
      if (this.completed.length === 0) this.advanceSockets();
      if (this.advanceOthers()) return this.completed.shift();
      const remaining = deadline - monotonicMs();
      if (remaining <= 0 || !this.wait(remaining)) return undefined;
    }
  }

  private advanceSockets(): void {
    const waiting = [...this.operations].filter(({ request }) => request);
    const results = interpreter().host.poll(
      waiting.flatMap(({ request }) => request ?? []),
      0,
    );
    for (const [index, operation] of waiting.entries()) if (results[index] !== 0) this.advance(operation);
  }

  /** Tells whether there is anything to take. */
  private advanceOthers(): boolean {
    if (this.completed.length > 0) return true;
    for (const operation of this.operations) if (!operation.request) this.advance(operation);
    return this.completed.length > 0;
  }

  /** Gives false if the time is known to be up. */
  private wait(timeoutMs: number): boolean {
    const descriptors = [...this.operations].flatMap(({ request }) => request ?? []);
    const isExternal = descriptors.length < this.operations.size;
    if (hasThreads()) return waitUntil({ descriptors, isExternal, isReady: () => this.advanceOthers() }, timeoutMs);
    const nap = isExternal ? Math.min(timeoutMs, EXTERNAL_NAP_MS) : timeoutMs;
    waitFor(descriptors, nap === Infinity ? -1 : nap);
    return true;
  }
}
