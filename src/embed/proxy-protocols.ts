/** JavaScript's iteration and disposal, for Python objects. */
import {
  callMethod,
  getAttribute,
  importModule,
  isIterable,
  iterate,
  None,
  type PyObject,
  typeOf,
  type Value,
} from "../runtime/index.ts";
import { asPromiseResult } from "./awaiting.ts";
import { fromPython } from "./from-python.ts";
import type { Session } from "./session.ts";

const NO_EXCEPTION = [None, None, None];

function hasMethod(object: Value, name: string): boolean {
  return typeOf(object).lookup(name) !== undefined;
}

/** Leaving a loop closes a generator. It leaves other iterators, such as files, as Python's own loops do. */
function* itemsOf(session: Session, object: PyObject): Generator<unknown> {
  const iterator = session.enter(() => iterate(object));
  for (;;) {
    const step = session.enter(() => {
      const item = iterator.next();
      return item === undefined ? undefined : { item: fromPython(item) };
    });
    if (step === undefined) return;
    let isLeaving = true;
    try {
      yield step.item;
      isLeaving = false;
    } finally {
      if (isLeaving && hasMethod(iterator, "throw")) session.enter(() => callMethod(iterator, "close"));
    }
  }
}

/** A promise of the result of one of the coroutines in lib/_embedded_iteration.py. */
function startHelper<T>(session: Session, name: string, args: () => Value[]): Promise<T> {
  return session.enter(() => fromPython(callMethod(importModule("_embedded_iteration"), name, ...args())));
}

function awaitMethod(session: Session, object: Value, name: string, args: Value[] = []): Promise<void> {
  return startHelper(session, "call", () => [getAttribute(object, name), ...args]);
}

async function* asyncItemsOf(session: Session, object: PyObject): AsyncGenerator<unknown> {
  const iterator = session.enter(() => callMethod(object, "__aiter__"));
  for (;;) {
    const { done, value } = await startHelper<IteratorResult<unknown>>(session, "next_item", () => [iterator]);
    if (done) return;
    let isLeaving = true;
    try {
      yield asPromiseResult(value);
      isLeaving = false;
    } finally {
      if (isLeaving && hasMethod(iterator, "athrow")) await awaitMethod(session, iterator, "aclose");
    }
  }
}

function disposer(session: Session, object: PyObject): (() => void) | undefined {
  if (hasMethod(object, "__exit__"))
    return () => void session.enter(() => callMethod(object, "__exit__", ...NO_EXCEPTION));
  return hasMethod(object, "close") ? () => void session.enter(() => callMethod(object, "close")) : undefined;
}

function asyncDisposer(session: Session, object: PyObject): (() => Promise<void>) | undefined {
  if (hasMethod(object, "__aexit__")) return () => awaitMethod(session, object, "__aexit__", NO_EXCEPTION);
  return hasMethod(object, "aclose") ? () => awaitMethod(session, object, "aclose") : undefined;
}

/** The method for one of JavaScript's well-known symbols, if the object's type has the like. It runs no Python. */
export function protocolMethod(session: Session, object: PyObject, key: symbol): unknown {
  switch (key) {
    case Symbol.iterator:
      return isIterable(object) ? () => itemsOf(session, object) : undefined;
    case Symbol.asyncIterator:
      return object.type.slots.aiter && (() => asyncItemsOf(session, object));
    case Symbol.dispose:
      return disposer(session, object);
    case Symbol.asyncDispose:
      return asyncDisposer(session, object);
    default:
      return undefined;
  }
}
