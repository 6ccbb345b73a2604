/** The program's side of one worker, from its start to its end. */
import { assets } from "../../host/assets.ts";
import type { WorkerLink } from "../../host/index.ts";
import { MAX_DELAY_MS } from "../awaiting.ts";
import { LimitError, withException } from "../errors.ts";
import { givesTheEngine } from "../foreign/wrap.ts";
import { Handle } from "../handles.ts";
import { isError } from "../kinds.ts";
import { computeError, type OutputListener } from "../limits.ts";
import { hasProtocol } from "../protocols.ts";
import { isProxy } from "../proxies.ts";
import { defaultWriter } from "../streams.ts";
import { failure, Transcript } from "../turns.ts";
import type { ExecuteOptions, PythonValue, PythonWorkerOptions, Turn } from "../types.ts";
import { describeModule, handleTypeId } from "./modules.ts";
import { type Call, JOB_ENDED, type Message, type Notice, Peer } from "./peer.ts";
import { isRemoteProxy, remoteProxy } from "./remote-proxies.ts";
import { StallWatch } from "./stall-watch.ts";
import { decode, describeError, Refusal, rebuildError, type Wire } from "./wire.ts";

/** How long a worker has to stop a run by itself, and so keep its variables, before it is ended. */
const TIMEOUT_GRACE_MS = 2000;
const ABORT_GRACE_MS = 300;

const LEAST_MEMORY_MB = 32;

export function checkWorkerOptions<Options extends PythonWorkerOptions>(options: Options): Options {
  const { maxMemoryMb } = options;
  if (maxMemoryMb !== undefined && !(maxMemoryMb >= LEAST_MEMORY_MB)) {
    throw new RangeError(`maxMemoryMb must be a number, ${LEAST_MEMORY_MB} or more`);
  }
  return { ...options, maxMemoryMb: maxMemoryMb === Infinity ? undefined : maxMemoryMb };
}

export class Connection extends Peer {
  hasEnded = false;
  private readonly link: WorkerLink;
  private readonly noticeHandlers = new Map<number, (notice: Notice) => void>();
  /** How many calls from the worker it is blocked on. */
  private blockingCalls = 0;
  /** Calls in progress keep the owner, and so the worker, from being collected. */
  private busyOwner: object | undefined;

  /** @param owner What the worker lives for. Proxies hold it strongly. */
  constructor(
    private readonly options: PythonWorkerOptions,
    private readonly owner: WeakRef<object>,
  ) {
    super();
    const { maxMemoryMb, host = false, modules = [], stdout, stderr, ...rest } = options;
    const printer = (fd: 1 | 2, given = host ? undefined : defaultWriter(fd)): typeof given =>
      given && ((text) => void given(text));
    const sent = { ...rest, host, stdout: printer(1, stdout), stderr: printer(2, stderr) };
    const start = this.newCall("start", [sent, modules.map(describeModule)]);
    this.link = assets().startWorker({
      maxMemoryMb,
      sharesStreams: host,
      onMessage: (text) => {
        if (!this.hasEnded) this.receive(text);
        this.noteActivity();
      },
      onEnd: (cause) => this.end(cause === "memory" ? new LimitError("memory", "Python ran out of memory") : cause),
    });
    this.send(start);
  }

  get isBusy(): boolean {
    return this.busyOwner !== undefined;
  }

  async call(name: string, args: unknown[], limits: ExecuteOptions = {}, print?: OutputListener): Promise<PythonValue> {
    const { signal, computeMs, timeoutMs = this.options.timeoutMs ?? Infinity } = limits;
    signal?.throwIfAborted();
    if (this.hasEnded) throw new Error("this object belonged to a Python worker that has ended");
    const call = this.newCall(name, args);
    const timers: ReturnType<typeof setTimeout>[] = [];
    let watch: StallWatch | undefined;
    const endAfter = (delay: number, reason: () => unknown): void => {
      if (delay < MAX_DELAY_MS) timers.push(setTimeout(() => this.endBecauseOf(call, reason()), delay));
    };
    const abort = (): void => {
      this.send({ kind: "abort", id: call.id });
      // A turn can notice an abort while it is busy, so it is worth waiting for longer.
      endAfter(name === "execute" ? TIMEOUT_GRACE_MS : ABORT_GRACE_MS, () => signal?.reason);
    };
    // The clocks do not run while the call waits its turn.
    const startClocks = (): void => {
      endAfter(timeoutMs + TIMEOUT_GRACE_MS, () => new LimitError("time", `Python timed out after ${timeoutMs} ms`));
      if (computeMs === undefined) return;
      const onStall = (): void => this.endBecauseOf(call, computeError(computeMs));
      watch = new StallWatch(computeMs + TIMEOUT_GRACE_MS, () => this.blockingCalls > 0, onStall);
    };
    this.noticeHandlers.set(call.id, (notice) => {
      if (notice.kind === "output") print?.(notice.fd, notice.text);
      else if (notice.kind === "started") startClocks();
      else watch?.noteHeartbeat();
    });
    signal?.addEventListener("abort", abort);
    try {
      return await this.request(call);
    } catch (thrown) {
      throw signal?.aborted ? signal.reason : thrown;
    } finally {
      timers.forEach(clearTimeout);
      watch?.stop();
      signal?.removeEventListener("abort", abort);
      this.noticeHandlers.delete(call.id);
    }
  }

  /**
   * The output is gathered here, so that it outlives a worker that has to be ended. After a turn that `isLast`, nothing of the
   * interpreter runs again.
   */
  async execute(source: string, options: ExecuteOptions, isLast = false): Promise<Turn> {
    const { globals, filename, timeoutMs, computeMs, signal } = options;
    const transcript = new Transcript();
    const writersErrors: unknown[] = [];
    const print: OutputListener = (fd, text) => {
      transcript.add(fd, text);
      try {
        this.options[fd === 1 ? "stdout" : "stderr"]?.(text);
      } catch (thrown) {
        writersErrors[0] ??= thrown;
      }
    };
    const args = [
      String(source),
      { globals: { ...globals }, filename, timeoutMs, computeMs },
      signal && (() => signal.aborted),
      isLast,
    ];
    const outcome = await this.call("execute", args, options, print).catch((thrown) => {
      if (thrown instanceof LimitError && !signal?.aborted) return failure(thrown);
      throw thrown;
    });
    if (writersErrors.length > 0) throw writersErrors[0];
    return transcript.toTurn(outcome);
  }

  /** Has the worker drop its interpreter and start another. Under a limit, one job's garbage must not cost the next. */
  renew(): void {
    const { modules = [], maxMemoryMb } = this.options;
    this.failPending(new Error(JOB_ENDED));
    this.send(this.newCall("renew", [modules.map(describeModule), maxMemoryMb !== undefined]));
  }

  /** Stops the worker, and fails the calls in progress. */
  end(reason: unknown): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.link.stop();
    this.failPending(reason);
  }

  private failPending(reason: unknown): void {
    for (const { reject } of this.pending.values()) reject(reason);
    this.pending.clear();
  }

  private endBecauseOf(call: Call, reason: unknown): void {
    this.pending.get(call.id)?.reject(reason);
    this.end(new Error("the Python worker was ended to stop another call", { cause: reason }));
  }

  private noteActivity(): void {
    this.busyOwner = this.pending.size > 0 ? this.owner.deref() : undefined;
    if (!this.hasEnded) this.link.keepAlive(this.isBusy);
  }

  protected send(message: Message): void {
    if (!this.hasEnded) this.link.send(JSON.stringify(message));
    this.noteActivity();
  }

  protected async serve(call: Call): Promise<void> {
    const action = ([target, args]: PythonValue[]): unknown => (call.name === "await" ? target : target(...args));
    if (call.blocks) this.blockingCalls++;
    const reply = await this.replyTo(call, action, !(call.blocks && call.name === "apply"));
    if (call.blocks) this.blockingCalls--;
    if (!call.blocks) this.send(reply);
    else if (!this.hasEnded) this.link.answer(JSON.stringify(reply));
  }

  protected notice(notice: Notice): void {
    this.noticeHandlers.get(notice.id)?.(notice);
  }

  protected lendOther(value: object): Wire {
    if (givesTheEngine(value)) throw new Refusal("JavaScript's global object and evaluators cannot enter Python");
    if (isProxy(value) || isRemoteProxy(value)) {
      throw new Refusal("this object belongs to another Python interpreter, or is an attribute not yet awaited");
    }
    if (typeof value === "function") return ["function", this.hold(value), String(value.name)];
    if (isError(value)) return ["error", this.hold(value), describeError(value)];
    if (value instanceof Handle) {
      return ["handle", this.hold(value), this.hold(value.content), handleTypeId(value.kind), value.kind.name];
    }
    if (hasProtocol(value)) return ["instance", this.hold(value)];
    const kind = value.constructor?.name ? `an instance of ${value.constructor.name}` : "this object";
    throw new Refusal(`${kind} cannot enter a Python worker; pass data, a function or a handle`);
  }

  protected borrowOther(tag: string, parts: PythonValue[]): unknown {
    if (tag === "proxy") {
      const caller = { call: this.call.bind(this), owner: this.owner.deref() };
      return this.standIn(remoteProxy(caller, JSON.parse(parts[1])), parts[0]);
    }
    const { cause, exception } = decode(parts[1], this);
    return withException(rebuildError(parts[0], cause && { cause }), exception);
  }
}
