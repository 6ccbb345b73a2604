/** Python objects as JavaScript sees them. A proxy holds its object and its interpreter, and nothing holds it back. */
import {
  callVector,
  deleteAttribute,
  findAttribute,
  interpreterState,
  isCallable,
  isIterable,
  iterate,
  type PyObject,
  reprText,
  setAttribute,
  strOf,
  textOf,
  typeError,
} from "../runtime/index.ts";
import { fromPython } from "./from-python.ts";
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

function* itemsOf(session: Session, object: PyObject): Generator<unknown> {
  const iterator = session.enter(() => iterate(object));
  for (;;) {
    const step = session.enter(() => {
      const item = iterator.next();
      return item === undefined ? undefined : { item: fromPython(item) };
    });
    if (step === undefined) return;
    yield step.item;
  }
}

function handlerFor(session: Session, object: PyObject): ProxyHandler<object> {
  const text = (): string => session.enter(() => textOf(strOf(object)));
  const special = (key: string | symbol): unknown => {
    if (key === Symbol.iterator) return isIterable(object) ? () => itemsOf(session, object) : undefined;
    return key === Symbol.toPrimitive || key === "toString" ? text : undefined;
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
    apply: (_, __, args) => session.enter(() => fromPython(callVector(object, ...argumentsToPython(args)))),
  };
}
