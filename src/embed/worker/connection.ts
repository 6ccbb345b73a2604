/** The program's side of one worker, from its start to its end. */
import { assets } from "../../host/assets.ts";
import type { WorkerLink } from "../../host/index.ts";
import { MAX_DELAY_MS } from "../awaiting.ts";
import { LimitError } from "../errors.ts";
import { givesTheEngine } from "../foreign.ts";
import { defaultWriter } from "../grants.ts";
import { Handle } from "../handles.ts";
import { isProxy } from "../proxies.ts";
import type { AsyncRunOptions, PythonValue, PythonWorkerOptions } from "../types.ts";
import { describeModule, handleTypeId } from "./modules.ts";
import { type Call, type Message, type Notice, Peer } from "./peer.ts";
import { decode, describeError, rebuildError, type Wire } from "./wire.ts";

/** How long a worker has to stop a run by itself, and so keep its variables, before it is ended. */
const TIMEOUT_GRACE_MS = 2000;
const ABORT_GRACE_MS = 300;

const remoteProxies = new WeakSet<object>();

export class Connection extends Peer {
  hasEnded = false;
  private readonly link: WorkerLink;
  /** Starts each call's clock, which does not run while the call waits its turn. */
  private readonly onStarted = new Map<number, () => void>();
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

  async call(name: string, args: unknown[], limits: AsyncRunOptions = {}): Promise<PythonValue> {
    const { signal, timeoutMs = this.options.timeoutMs ?? Infinity } = limits;
    signal?.throwIfAborted();
    if (this.hasEnded) throw new Error("this object belonged to a Python worker that has ended");
    const call = this.newCall(name, args);
    const timers: ReturnType<typeof setTimeout>[] = [];
    const endAfter = (delay: number, reason: () => unknown): void => {
      if (delay < MAX_DELAY_MS) timers.push(setTimeout(() => this.endBecauseOf(call, reason()), delay));
    };
    const abort = (): void => {
      this.send({ kind: "abort", id: call.id });
      endAfter(ABORT_GRACE_MS, () => signal?.reason);
    };
    const timedOut = (): Error => new LimitError("time", `Python timed out after ${timeoutMs} ms`);
    this.onStarted.set(call.id, () => endAfter(timeoutMs + TIMEOUT_GRACE_MS, timedOut));
    signal?.addEventListener("abort", abort);
    try {
      return await this.request(call);
    } catch (thrown) {
      throw signal?.aborted ? signal.reason : thrown;
    } finally {
      timers.forEach(clearTimeout);
      signal?.removeEventListener("abort", abort);
      this.onStarted.delete(call.id);
    }
  }

  /** Stops the worker, and fails the calls in progress. */
  end(reason: unknown): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.link.stop();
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
    const reply = await this.replyTo(call, action, !(call.blocks && call.name === "apply"));
    if (!call.blocks) this.send(reply);
    else if (!this.hasEnded) this.link.answer(JSON.stringify(reply));
  }

  protected notice({ id }: Notice): void {
    this.onStarted.get(id)?.();
  }

  protected lendOther(value: object): Wire {
    if (givesTheEngine(value)) throw new TypeError("JavaScript's global object and evaluators cannot enter Python");
    if (isProxy(value) || remoteProxies.has(value)) {
      throw new TypeError("this object belongs to another Python interpreter, or is an attribute not yet awaited");
    }
    if (typeof value === "function") return ["function", this.hold(value), String(value.name)];
    if (value instanceof Error) return ["error", this.hold(value), describeError(value)];
    if (value instanceof Handle) {
      return ["handle", this.hold(value), this.hold(value.content), handleTypeId(value.kind), value.kind.name];
    }
    throw new TypeError("only data, functions, promises and handles can enter a Python worker");
  }

  protected borrowOther(tag: string, parts: PythonValue[]): unknown {
    if (tag === "proxy") return this.standIn(this.remoteProxy(undefined, []), parts[0]);
    return rebuildError(parts[0], parts[1] === null ? undefined : { cause: decode(parts[1], this) });
  }

  /** An attribute is a longer path from the root object, which is followed when it is called or awaited. */
  private remoteProxy(root: object | undefined, path: string[]): object {
    const target = Object.assign(() => {}, { owner: this.owner.deref() });
    const proxy: object = new Proxy(target, {
      get: (_, key) => {
        if (key === Symbol.toPrimitive) return () => "[Python object]";
        if (typeof key === "symbol") return undefined;
        if (key !== "then") return this.remoteProxy(root ?? proxy, [...path, key]);
        return root && ((resolve: never, reject: never) => this.call("get", [root, path]).then(resolve, reject));
      },
      set() {
        throw new TypeError("an attribute cannot be assigned across a worker: call Python's setattr");
      },
      apply: (_, __, args) => this.call("apply", [root ?? proxy, path, args]),
    });
    remoteProxies.add(proxy);
    return proxy;
  }
}
