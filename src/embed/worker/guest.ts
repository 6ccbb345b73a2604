/** The worker's side: an ordinary `Python`, driven by messages. */
import type { ParentLink } from "../../host/index.ts";
import { defineHandle, type HandleType } from "../extensions.ts";
import { Python } from "../python.ts";
import type { PythonOptions, PythonValue } from "../types.ts";
import { buildModule, type ModuleDescription } from "./modules.ts";
import { type Call, type Message, type Notice, Peer, type Reply } from "./peer.ts";
import { describeError, encode, rebuildError, type Wire } from "./wire.ts";

class Guest extends Peer {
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
    const reply = await this.replyTo(call, (args) => this.perform(call.name, args, controller.signal));
    this.running.delete(call.id);
    this.send(reply);
  }

  protected notice({ id }: Notice): void {
    this.running.get(id)?.abort(new Error("aborted"));
  }

  protected lendOther(value: object): Wire {
    if (!(value instanceof Error)) return ["proxy", this.hold(value)];
    return ["error", describeError(value), value.cause instanceof Error ? encode(value.cause, this) : null];
  }

  protected borrowOther(tag: string, [id, ...details]: PythonValue[]): unknown {
    if (tag === "error") return this.standIn(rebuildError(details[0]), id);
    if (tag === "handle") {
      const [contentId, typeId, name] = details;
      return this.standIn(this.handleType(typeId, name).wrap(this.standIn({}, contentId)), id);
    }
    const callback = (...args: unknown[]): unknown => this.callParent("apply", [callback, args]);
    return this.standIn(Object.defineProperty(callback, "name", { value: details[0] }), id);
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
      promise.catch(() => {});
      return promise;
    }
    this.send({ ...call, blocks: true });
    for (;;) {
      // A run that was stopped by force can leave an answer unread.
      const reply: Reply = JSON.parse(nextAnswer());
      if (reply.id === call.id) return this.outcomeOf(reply);
    }
  }

  private start(options: PythonOptions, modules: ModuleDescription[]): Python {
    const nextLine = (): string | null => {
      if (!this.link.nextAnswer) throw new Error("a worker can wait for input only on a cross-origin isolated page");
      return this.callParent("applyAndWait", [options.stdin, []]);
    };
    return new Python({
      ...options,
      stdin: typeof options.stdin === "function" ? nextLine : options.stdin,
      modules: modules.map((module) => buildModule(module, (id, name) => this.handleType(id, name))),
    });
  }

  private perform(name: string, args: PythonValue[], signal: AbortSignal): unknown {
    if (name === "start") {
      try {
        this.started = this.start(args[0], args[1]);
      } catch (thrown) {
        this.started = thrown as Error;
      }
      return undefined;
    }
    const python = this.started;
    if (!(python instanceof Python)) throw python;
    switch (name) {
      case "run":
        return python.runAsync(args[0], { ...args[1], signal });
      case "await":
        return args[0];
      case "get":
        return follow(args[0], args[1]);
      case "apply":
        return callable(follow(args[0], args[1]), args[1])(...args[2]);
      default:
        return Reflect.apply(python[name as keyof Python], python, args);
    }
  }
}

function follow(object: PythonValue, path: string[]): unknown {
  return path.reduce((holder, name) => holder[name], object);
}

function callable(value: unknown, path: string[]): (...args: unknown[]) => unknown {
  if (typeof value !== "function") throw new TypeError(`${path.join(".") || "this Python object"} is not a function`);
  return value as (...args: unknown[]) => unknown;
}

export function serveParent(link: ParentLink): void {
  new Guest(link).listen();
}
