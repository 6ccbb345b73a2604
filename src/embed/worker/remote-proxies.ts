/** A worker's Python objects, as the program sees them. */
import { asPromiseResult } from "../awaiting.ts";
import { type JsonOutcome, jsonOrThrow } from "../json.ts";
import { ignore } from "../protocols.ts";
import type { PythonValue } from "../types.ts";
import { Refusal } from "./wire.ts";

/** What is sent with a proxy, because JavaScript asks for it synchronously. */
export interface Traits {
  /** As text. Absent if the object has a `toJSON` of its own. */
  readonly json?: { readonly text?: string } | { readonly refusal: string } | undefined;
  readonly isIterable: boolean;
  readonly isDisposable: boolean;
}

export interface RemoteCaller {
  call(name: string, args: unknown[]): Promise<PythonValue>;
  /** Kept alive by the proxies. */
  readonly owner: object | undefined;
}

const UNKNOWN: Traits = { isIterable: true, isDisposable: true };
const NO_SYNCHRONOUS_JSON = "this Python object is in a worker, so its JSON has to be awaited";

const remoteProxies = new WeakSet<object>();

export function isRemoteProxy(value: object): boolean {
  return remoteProxies.has(value);
}

async function* itemsOf(opening: Promise<PythonValue>): AsyncGenerator<unknown> {
  const iterator = await opening;
  for (let step = await iterator.next(); !step.done; step = await iterator.next()) {
    let isLeaving = true;
    try {
      yield asPromiseResult(step.value);
      isLeaving = false;
    } finally {
      if (isLeaving) await iterator.return();
    }
  }
}

/** `JSON.stringify` does not wait, and would write the promise as `{}`. Reading its fields throws instead. */
function unfitForJson(promise: Promise<unknown>, reason: string): Promise<unknown> {
  promise.catch(ignore);
  return Object.defineProperty(promise, "json", { enumerable: true, get: () => jsonOrThrow({ refusal: reason }) });
}

function jsonOf(json: NonNullable<Traits["json"]>): JsonOutcome {
  return "refusal" in json ? json : { json: json.text === undefined ? undefined : JSON.parse(json.text) };
}

async function callPath(caller: RemoteCaller, root: object, path: string[], args: unknown[]): Promise<unknown> {
  try {
    return await caller.call("apply", [root, path, args]);
  } catch (thrown) {
    // The first argument of JavaScript's `call` and `apply` is a `this`, for which a Python function has no use.
    const mayBeThis = thrown instanceof Refusal && thrown.path[0] === 0 && /^(call|apply)$/.test(path.at(-1) ?? "");
    if (!mayBeThis) throw thrown;
    return caller.call("applyWithoutThis", [root, path, [null, ...args.slice(1)], thrown.message]);
  }
}

/** An attribute is a longer path from the root object, which is followed when it is called or awaited. */
function proxyAt(caller: RemoteCaller, given: object | undefined, path: string[], traits: Traits): object {
  const root = (): object => given ?? proxy;
  const special = (key: symbol): unknown => {
    if (key === Symbol.toPrimitive) return () => "[Python object]";
    if (key === Symbol.asyncIterator && traits.isIterable) return () => itemsOf(caller.call("iterate", [root(), path]));
    return key === Symbol.asyncDispose && traits.isDisposable
      ? () => caller.call("dispose", [root(), path])
      : undefined;
  };
  const toJson = (...args: unknown[]): unknown => {
    const { json } = traits;
    if (json !== undefined && !("refusal" in json)) return jsonOrThrow(jsonOf(json));
    return unfitForJson(callPath(caller, root(), [...path, "toJSON"], args), json?.refusal ?? NO_SYNCHRONOUS_JSON);
  };
  const proxy: object = new Proxy(
    Object.assign(() => {}, { owner: caller.owner }),
    {
      get(_, key) {
        if (typeof key === "symbol") return special(key);
        if (key === "toJSON") return toJson;
        if (key !== "then") return proxyAt(caller, root(), [...path, key], UNKNOWN);
        return given && ((resolve: never, reject: never) => caller.call("get", [given, path]).then(resolve, reject));
      },
      set() {
        throw new TypeError("an attribute cannot be assigned across a worker: call Python's setattr");
      },
      apply: (_, __, args) => callPath(caller, root(), path, args),
    },
  );
  remoteProxies.add(proxy);
  return proxy;
}

export function remoteProxy(caller: RemoteCaller, traits: Traits): object {
  return proxyAt(caller, undefined, [], traits);
}
