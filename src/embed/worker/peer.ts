/** What the program and its worker do alike: calling each other, and lending each other objects. */
import { asPromiseResult } from "../awaiting.ts";
import { isError, isPromise } from "../kinds.ts";
import { ignore } from "../protocols.ts";
import type { PythonValue } from "../types.ts";
import { decode, encode, type References, Refusal, type Wire } from "./wire.ts";

export interface Call {
  readonly kind: "call";
  readonly id: number;
  readonly name: string;
  readonly args: Wire;
  /** Whether the caller does nothing else until the reply. */
  readonly blocks?: boolean;
}

export interface Reply {
  readonly kind: "return" | "throw";
  readonly id: number;
  readonly value: Wire;
}

export type Notice =
  | {
      /** A loan has ended; a call has begun to run; it is still checking its limits; it is to be given up. */
      readonly kind: "release" | "started" | "alive" | "abort";
      readonly id: number;
    }
  | { readonly kind: "output"; readonly id: number; readonly fd: 1 | 2; readonly text: string };

export type Message = Call | Reply | Notice;

export const JOB_ENDED = "this object belonged to a job of a Python pool that has ended";

interface Pending {
  resolve(value: unknown): void;
  reject(reason: unknown): void;
}

export abstract class Peer implements References {
  protected readonly pending = new Map<number, Pending>();
  private lastId = 0;
  private readonly lent = new Map<number, unknown>();
  private readonly borrowed = new WeakMap<object, Wire>();
  private readonly dropped = new FinalizationRegistry<number>((id) => this.send({ kind: "release", id }));

  protected abstract send(message: Message): void;
  protected abstract serve(call: Call): void;
  protected abstract notice(notice: Notice): void;
  protected abstract lendOther(value: object): Wire;
  protected abstract borrowOther(tag: string, parts: PythonValue[]): unknown;

  returned(value: object): Wire | undefined {
    return this.borrowed.get(value);
  }

  lend(value: object): Wire {
    if (!isPromise(value)) return this.lendOther(value);
    // The other side takes over the duty to handle a failure.
    value.catch(ignore);
    return ["promise", this.hold(value)];
  }

  borrow(tag: string, parts: PythonValue[]): unknown {
    if (tag === "promise") return this.borrowPromise(this.standIn({}, parts[0]));
    if (tag !== "yours") return this.borrowOther(tag, parts);
    if (!this.lent.has(parts[0])) throw new Error(JOB_ENDED);
    return this.lent.get(parts[0]);
  }

  withProtocols(standIn: object, _calls: PythonValue): object {
    return standIn;
  }

  protected borrowPromise(original: object): Promise<unknown> {
    const promise = this.request(this.newCall("await", [original]));
    promise.catch(ignore);
    return promise;
  }

  protected endLoans(): void {
    this.lent.clear();
  }

  /** Keeps a value until the other side has dropped its stand-in. */
  protected hold(value: unknown): number {
    this.lent.set(++this.lastId, value);
    return this.lastId;
  }

  /** Makes `local` stand for what the other side holds under `id`. */
  protected standIn<T extends object>(local: T, id: number): T {
    this.borrowed.set(local, ["yours", id]);
    this.dropped.register(local, id);
    return local;
  }

  protected newCall(name: string, args: unknown[]): Call {
    try {
      return { kind: "call", name, args: encode(args, this), id: ++this.lastId };
    } catch (thrown) {
      if (!(thrown instanceof Refusal)) throw thrown;
      // The first step is into this message's own list, and leads to some options or to a call's arguments.
      thrown.path.shift();
      throw thrown.locate(typeof thrown.path[0] === "string" ? "" : "arguments");
    }
  }

  protected request(call: Call): Promise<PythonValue> {
    return new Promise((resolve, reject) => {
      this.pending.set(call.id, { resolve, reject });
      this.send(call);
    });
  }

  protected receive(text: string): void {
    const message: Message = JSON.parse(text);
    if (message.kind === "call") this.serve(message);
    else if ("value" in message) this.settle(message);
    else if (message.kind === "release") this.lent.delete(message.id);
    else this.notice(message);
  }

  /** Runs a call from the other side. A promise is waited for, unless it is to cross as a promise. */
  protected async replyTo(call: Call, action: (args: PythonValue[]) => unknown, waits = true): Promise<Reply> {
    const { id } = call;
    try {
      const result = action(decode(call.args, this));
      return { kind: "return", id, value: encode(waits && isPromise(result) ? await result : result, this) };
    } catch (thrown) {
      if (thrown instanceof Refusal) thrown.locate("result");
      return { kind: "throw", id, value: encode(isError(thrown) ? thrown : new Error(String(thrown)), this) };
    }
  }

  protected outcomeOf({ kind, value }: Reply): unknown {
    if (kind === "throw") throw decode(value, this);
    return decode(value, this);
  }

  private settle(reply: Reply): void {
    const pending = this.pending.get(reply.id);
    this.pending.delete(reply.id);
    try {
      pending?.resolve(asPromiseResult(this.outcomeOf(reply)));
    } catch (thrown) {
      pending?.reject(thrown);
    }
  }
}
