/** The worker's side: an ordinary `Python`, driven by messages. */
import { assets } from "../../host/assets.ts";
import type { ParentLink } from "../../host/index.ts";
import { defineHandle, type HandleType } from "../extensions.ts";
import { fromPython } from "../from-python.ts";
import { isError } from "../kinds.ts";
import type { OutputListener } from "../limits.ts";
import { ignore } from "../protocols.ts";
import { Python, sessionOf } from "../python.ts";
import { executeTurn, type Outcome } from "../turns.ts";
import type { ExecuteOptions, PythonOptions, PythonValue } from "../types.ts";
import { blockingWaits } from "../waiting.ts";
import { dispose, follow, invoke, openIterator, traitsOf } from "./lent-objects.ts";
import { buildModule, type ModuleDescription } from "./modules.ts";
import { type Call, type Message, type Notice, Peer, type Reply } from "./peer.ts";
import { addProtocols } from "./remote-protocols.ts";
import { HEARTBEAT_MS } from "./stall-watch.ts";
import { describeError, Encoded, encode, rebuildError, type Wire } from "./wire.ts";

/** Stands for an instance of one of the program's classes. */
class RemoteObject {}

class Guest extends Peer {
  private options: PythonOptions = {};
  /** The interpreter, or why it could not start. */
  private started: Python | Error = new Error("the worker has not been started");
  private readonly running = new Map<number, AbortController>();
  private readonly handleTypes = new Map<number, HandleType<unknown>>();

  constructor(private readonly link: ParentLink) {
    super();
  }

  listen(): void {
    this.link.listen((text) => this.receive(text));
  }

  protected send(message: Message): void {
    this.link.send(JSON.stringify(message));
  }

  protected async serve(call: Call): Promise<void> {
    const controller = new AbortController();
    this.running.set(call.id, controller);
    this.send({ kind: "started", id: call.id });
    const reply = await this.replyTo(call, (args) => this.perform(call, args, controller.signal));
    this.running.delete(call.id);
    this.send(reply);
  }

  protected notice({ id }: Notice): void {
    this.running.get(id)?.abort(new Error("aborted"));
  }

  protected lendOther(value: object): Wire {
    if (!isError(value)) return ["proxy", this.hold(value), JSON.stringify(traitsOf(value))];
    const parts = { cause: isError(value.cause) ? value.cause : undefined, exception: Reflect.get(value, "exception") };
    return ["error", describeError(value), encode(parts, this)];
  }

  protected borrowOther(tag: string, [id, ...details]: PythonValue[]): unknown {
    if (tag === "error") return this.standIn(rebuildError(details[0]), id);
    if (tag === "instance") return this.standIn(new RemoteObject(), id);
    if (tag === "handle") {
      const [contentId, typeId, name] = details;
      return this.standIn(this.handleType(typeId, name).wrap(this.standIn({}, contentId)), id);
    }
    const callback = (...args: unknown[]): unknown => this.callParent("apply", [callback, args]);
    return this.standIn(Object.defineProperty(callback, "name", { value: details[0] }), id);
  }

  protected override borrowPromise(original: object): Promise<unknown> {
    const promise = super.borrowPromise(original);
    if (this.link.nextAnswer) blockingWaits.set(promise, () => this.callParent("await", [original]));
    return promise;
  }

  override withProtocols(standIn: object, calls: PythonValue): object {
    return addProtocols(standIn, calls, this.link.nextAnswer !== undefined);
  }

  private handleType(id: number, name: string): HandleType<unknown> {
    if (!this.handleTypes.has(id)) this.handleTypes.set(id, defineHandle(name));
    return this.handleTypes.get(id) as HandleType<unknown>;
  }

  /** Gives the result, or a promise of it where a worker cannot block. */
  private callParent(name: string, args: unknown[]): PythonValue {
    const call = this.newCall(name, args);
    const { nextAnswer } = this.link;
    if (nextAnswer === undefined) {
      const promise = this.request(call);
      promise.catch(ignore);
      return promise;
    }
    this.send({ ...call, blocks: true });
    for (;;) {
      // A run that was stopped by force can leave an answer unread.
      const reply: Reply = JSON.parse(nextAnswer());
      if (reply.id === call.id) return this.outcomeOf(reply);
    }
  }

  /** A turn's output is sent without waiting, and the program passes it on to its own functions. */
  private unlessInTurn(writer: PythonOptions["stdout"]): PythonOptions["stdout"] {
    const isInTurn = (): boolean => this.started instanceof Python && !!sessionOf(this.started).limits?.listener;
    return writer && ((text) => void (isInTurn() || writer(text)));
  }

  private start(modules: ModuleDescription[]): void {
    try {
      this.started = new Python({
        ...this.options,
        stdout: this.unlessInTurn(this.options.stdout),
        stderr: this.unlessInTurn(this.options.stderr),
        modules: modules.map((module) => buildModule(module, (id, name) => this.handleType(id, name))),
      });
    } catch (thrown) {
      this.started = thrown as Error;
    }
  }

  /** Drops the interpreter with all that it has lent, and starts another. */
  private renew(modules: ModuleDescription[], collects: boolean): void {
    const collector = this.started instanceof Python ? sessionOf(this.started).sandbox.host.collector : undefined;
    if (this.started instanceof Python) sessionOf(this.started).abandon();
    this.endLoans();
    this.pending.clear();
    this.start(modules);
    if (collects) collector?.collect();
  }

  /** `isAborted` asks the program about the turn's signal, if it has one. */
  private async execute(
    python: Python,
    id: number,
    source: string,
    given: ExecuteOptions,
    isAborted?: () => boolean,
  ): Promise<Outcome> {
    const session = sessionOf(python);
    const controller = this.running.get(id) as AbortController;
    const options = { ...given, signal: isAborted && controller.signal };
    // Asking stops even code that cannot be put aside. A page soon answers, whereas a program on Node may be blocked.
    const asks = isAborted !== undefined && this.link.nextAnswer !== undefined && assets().system === undefined;
    let lastBeat = performance.now();
    const beat = (): void => {
      if (performance.now() - lastBeat < HEARTBEAT_MS) return;
      lastBeat = performance.now();
      this.send({ kind: "alive", id });
      if (asks && isAborted()) controller.abort(new Error("aborted"));
    };
    const timer = options.computeMs === undefined ? undefined : setInterval(beat, HEARTBEAT_MS);
    session.onCheck = asks || timer !== undefined ? beat : undefined;
    const listener: OutputListener = (fd, text) => this.send({ kind: "output", id, fd, text });
    try {
      // Sending a proxy runs Python, for its JSON, so that too is done under the turn's limits.
      return await executeTurn(session, source, options, listener, (value) => new Encoded(fromPython(value), this));
    } finally {
      clearInterval(timer);
      session.onCheck = undefined;
    }
  }

  private perform({ name, id }: Call, args: PythonValue[], signal: AbortSignal): unknown {
    if (name === "start") this.options = args[0];
    if (name === "start") return this.start(args[1]);
    if (name === "renew") return this.renew(args[0], args[1]);
    const python = this.started;
    if (!(python instanceof Python)) throw python;
    switch (name) {
      case "run":
        return python.runAsync(args[0], { ...args[1], signal });
      case "execute":
        return this.execute(python, id, args[0], args[1], args[2]).finally(
          () => args[3] && sessionOf(python).abandon(),
        );
      case "await":
        return args[0];
      case "get":
        return follow(args[0], args[1]);
      case "apply":
        return invoke(args[0], args[1], args[2]);
      case "applyWithoutThis":
        if (args[1].at(-1) in follow(args[0], args[1].slice(0, -1))) throw new TypeError(args[3]);
        return invoke(args[0], args[1], args[2]);
      case "iterate":
        return openIterator(follow(args[0], args[1]));
      case "dispose":
        return dispose(follow(args[0], args[1]));
      default:
        return Reflect.apply(python[name as "import"], python, args);
    }
  }
}

export function serveParent(link: ParentLink): void {
  new Guest(link).listen();
}
