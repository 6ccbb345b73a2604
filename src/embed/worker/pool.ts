/// <reference lib="esnext.disposable" preserve="true" />
import { PythonError } from "../errors.ts";
import { checkDurations } from "../limits.ts";
import { ignore } from "../protocols.ts";
import { unlessAborted } from "../turns.ts";
import type { ExecuteOptions, FromWorker, PythonPoolOptions, PythonValue, Turn } from "../types.ts";
import { Connection, checkWorkerOptions } from "./connection.ts";

const DEFAULT_SIZE = 2;
const DEFAULT_MAX_QUEUED = 1000;
const CLOSED = "this Python pool has been closed";

/** One worker, which is given a new interpreter after each job. */
class Slot {
  /** Settles when the interpreter has run the prelude. */
  readiness: Promise<void>;
  private connection: Connection;
  private isClosed = false;

  constructor(
    private readonly options: PythonPoolOptions,
    private readonly owner: WeakRef<object>,
  ) {
    this.connection = new Connection(options, owner);
    this.readiness = this.prepare();
  }

  /** Replaces a worker that has died while it was idle, or whose prelude has failed. */
  async ready(): Promise<void> {
    const isUsable = await this.readiness.then(
      () => !this.connection.hasEnded,
      () => false,
    );
    if (!isUsable) this.renew();
    await this.readiness;
  }

  execute(source: string, options: ExecuteOptions): Promise<Turn> {
    return this.connection.execute(source, options, true);
  }

  renew(): void {
    if (this.isClosed) return;
    if (this.connection.hasEnded) this.connection = new Connection(this.options, this.owner);
    else this.connection.renew();
    this.readiness = this.prepare();
  }

  close(): void {
    this.isClosed = true;
    this.connection.end(new Error(CLOSED));
  }

  private prepare(): Promise<void> {
    const { prelude = "" } = this.options;
    const options = { filename: "<prelude>", timeoutMs: Infinity };
    const readiness = this.connection.execute(prelude, options).then(({ error }) => {
      if (error === undefined) return;
      throw new PythonError(error.type, `the pool's prelude failed: ${error.message}`, { traceback: error.traceback });
    });
    readiness.catch(ignore);
    return readiness;
  }
}

interface Waiter {
  resolve(slot: Slot): void;
  reject(reason: unknown): void;
}

const dropped = new FinalizationRegistry<readonly Slot[]>((slots) => {
  for (const slot of slots) slot.close();
});

function checkCount(name: string, count: number, least: number): number {
  if (!(count >= least) || Math.floor(count) !== count)
    throw new RangeError(`${name} must be a whole number, ${least} or more`);
  return count;
}

/** Workers that are kept ready. Each job gets an interpreter that has run the prelude, and nothing else. */
export class PythonPool {
  readonly #slots: readonly Slot[];
  /** Those with no job, whose interpreters are ready or have failed to become so. */
  readonly #idle: Slot[] = [];
  readonly #queue: Waiter[] = [];
  readonly #maxQueued: number;
  /** The jobs that have been accepted and have not ended. */
  #jobCount = 0;
  #isClosed = false;

  constructor(options: PythonPoolOptions = {}) {
    if (Reflect.get(options, "host"))
      throw new TypeError("a pool cannot have host: true, by which jobs would share state");
    const { size = DEFAULT_SIZE, maxQueued = DEFAULT_MAX_QUEUED } = options;
    const checked = checkWorkerOptions(options);
    this.#maxQueued = checkCount("maxQueued", maxQueued, 0);
    this.#slots = Array.from({ length: checkCount("size", size, 1) }, () => new Slot(checked, new WeakRef(this)));
    for (const slot of this.#slots) this.#offerWhenReady(slot);
    dropped.register(this, this.#slots);
  }

  /** Waits until the workers have run the prelude. It is optional, and rejects if that has failed. */
  async ready(): Promise<void> {
    if (this.#isClosed) throw new Error(CLOSED);
    await Promise.all(this.#slots.map(({ readiness }) => readiness));
  }

  /** Runs one job, as `PythonWorker` runs a turn. Its time limits start when it gets a worker. */
  async execute<T = PythonValue>(source: string, options: ExecuteOptions = {}): Promise<Turn<FromWorker<T>>> {
    if (this.#isClosed) throw new Error(CLOSED);
    checkDurations(options);
    options.signal?.throwIfAborted();
    if (this.#jobCount >= this.#slots.length + this.#maxQueued) {
      const message = `the Python pool's queue is full: maxQueued is ${this.#maxQueued}`;
      throw Object.assign(new Error(message), { code: "ERR_POOL_FULL" });
    }
    this.#jobCount++;
    try {
      return await this.#runOn(this.#idle.shift() ?? (await this.#waitForSlot(options.signal)), source, options);
    } finally {
      this.#jobCount--;
    }
  }

  /** Ends the workers at once, and fails the jobs that are running or queued. */
  async close(): Promise<void> {
    this.#isClosed = true;
    for (const waiter of this.#queue.splice(0)) waiter.reject(new Error(CLOSED));
    for (const slot of this.#slots) slot.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #runOn(slot: Slot, source: string, options: ExecuteOptions): Promise<Turn> {
    try {
      await unlessAborted(slot.ready(), options.signal);
      if (this.#isClosed) throw new Error(CLOSED);
      return await slot.execute(source, options);
    } finally {
      slot.renew();
      this.#offerWhenReady(slot);
    }
  }

  #waitForSlot(signal: AbortSignal | undefined): Promise<Slot> {
    let leave = ignore;
    const turn = new Promise<Slot>((resolve, reject) => {
      const waiter = { resolve, reject };
      leave = () => {
        const index = this.#queue.indexOf(waiter);
        if (index >= 0) this.#queue.splice(index, 1);
        reject(signal?.reason);
      };
      this.#queue.push(waiter);
    });
    signal?.addEventListener("abort", leave);
    return turn.finally(() => signal?.removeEventListener("abort", leave));
  }

  #offerWhenReady(slot: Slot): void {
    const offer = (): void => {
      const waiter = this.#queue.shift();
      if (waiter === undefined) this.#idle.push(slot);
      else waiter.resolve(slot);
    };
    slot.readiness.then(offer, offer);
  }
}
