/** Python objects as JavaScript sees them. A proxy holds its object and its interpreter, and nothing holds it back. */
import {
  callVector,
  deleteAttribute,
  errorFrom,
  findAttribute,
  interpreterState,
  isCallable,
  type PyObject,
  reprText,
  setAttribute,
  strOf,
  textOf,
  typeError,
} from "../runtime/index.ts";
import { fromPython } from "./from-python.ts";
import { definesToJson, type JsonOutcome, jsonOrThrow, naturalJson } from "./json.ts";
import { protocolMethod } from "./proxy-protocols.ts";
import { currentSession, type Session } from "./session.ts";
import { argumentsToPython, toPython } from "./to-python.ts";

const INSPECT = Symbol.for("nodejs.util.inspect.custom");

const origins = new WeakMap<object, { readonly session: Session; readonly object: PyObject }>();
const proxies = interpreterState(() => new WeakMap<PyObject, object>());

export function isProxy(value: object): boolean {
  return origins.has(value);
}

/** The Python object behind a proxy, or `undefined` for any other JavaScript object. */
export function proxiedValue(value: object): PyObject | undefined {
  const origin = origins.get(value);
  if (origin && origin.session !== currentSession())
    throw typeError("this object belongs to another Python interpreter");
  return origin?.object;
}

export function proxyOf(object: PyObject): object {
  let proxy = proxies().get(object);
  if (proxy === undefined) {
    const session = currentSession();
    // Node's `inspect` looks at a proxy's target, not through the handler.
    const target = Object.assign(isCallable(object) ? () => {} : {}, {
      [INSPECT]: () => session.enter(() => reprText(object)),
    });
    proxy = new Proxy(target, handlerFor(session, object));
    proxies().set(object, proxy);
    origins.set(proxy, { session, object });
  }
  return proxy;
}

/** The JSON of a proxy as it is now, for a worker to send with it. Absent if that is the object's own method. */
export function jsonSnapshot(proxy: object): JsonOutcome | undefined {
  const origin = origins.get(proxy);
  if (origin === undefined) return { json: undefined };
  const { session, object } = origin;
  return session.enter(() => {
    if (definesToJson(object)) return undefined;
    let outcome: JsonOutcome | undefined;
    const error = errorFrom(() => {
      outcome = naturalJson(object);
    });
    return outcome ?? { refusal: `making JSON of a Python '${object.type.name}' raised ${error?.type.name}` };
  });
}

function handlerFor(session: Session, object: PyObject): ProxyHandler<object> {
  const text = (): string => session.enter(() => textOf(strOf(object)));
  const apply = (_: unknown, args: ArrayLike<unknown> | null = null): unknown => {
    try {
      return session.enter(() => fromPython(callVector(object, ...argumentsToPython(Array.from(args ?? [])))));
    } finally {
      session.iterators.afterCall();
    }
  };
  /** What JavaScript expects of an object, where Python has no attribute of that name. */
  const special = (key: string | symbol): unknown => {
    if (key === Symbol.toPrimitive || key === "toString") return text;
    if (typeof key === "symbol") return protocolMethod(session, object, key);
    if (key === "toJSON") return () => jsonOrThrow(session.enter(() => naturalJson(object)));
    if (!isCallable(object)) return undefined;
    if (key === "call") return (self: unknown, ...args: unknown[]) => apply(self, args);
    return key === "apply" ? apply : undefined;
  };
  return {
    get(_, key) {
      // `await` asks every value for `then`, which must not hand control to the guest.
      if (typeof key === "symbol" || key === "then") return special(key);
      return session.enter(() => {
        const value = findAttribute(object, key);
        return value === undefined ? special(key) : fromPython(value);
      });
    },
    has: (_, key) => typeof key === "string" && session.enter(() => findAttribute(object, key) !== undefined),
    set(_, key, value) {
      if (typeof key === "string") session.enter(() => setAttribute(object, key, toPython(value)));
      return typeof key === "string";
    },
    deleteProperty(_, key) {
      if (typeof key === "string") session.enter(() => deleteAttribute(object, key));
      return typeof key === "string";
    },
    ownKeys: () => [],
    apply: (_, __, args) => apply(undefined, args),
  };
}
