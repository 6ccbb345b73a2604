/** Python's loops over JavaScript's iterators. */
import { defineType, PyIterator, PyObject, typeError, type Value } from "../../runtime/index.ts";
import { PythonError } from "../errors.ts";
import { type AnyIterator, isAsyncIterable, openAsyncIterator } from "../protocols.ts";
import { currentSession } from "../session.ts";
import { toPython } from "../to-python.ts";

export function nextForeign(iterator: Iterator<unknown>): Value | undefined {
  const session = currentSession();
  const { done, value } = session.callOut(() => ({ ...iterator.next() }));
  if (!done) return toPython(value);
  session.iterators.noteEnd(iterator);
  return undefined;
}

export function nextForeignAsync(iterator: AnyIterator): Value {
  const session = currentSession();
  const item = Promise.resolve(session.callOut(() => iterator.next())).then(({ done, value }) => {
    if (!done) return value;
    session.iterators.noteEnd(iterator);
    throw new PythonError("StopAsyncIteration", "");
  });
  return toPython(item);
}

class ForeignIterator extends PyIterator {
  constructor(private readonly iterator: Iterator<unknown>) {
    super();
  }

  override next(): Value | undefined {
    return nextForeign(this.iterator);
  }
}

class ForeignAsyncIterator extends PyObject {
  constructor(readonly iterator: AnyIterator) {
    super();
  }
}

export function iterateForeign(target: object): Value {
  if (!(Symbol.iterator in target)) {
    throw typeError(`this JavaScript object ${isAsyncIterable(target) ? "needs 'async for'" : "is not iterable"}`);
  }
  const session = currentSession();
  const iterator = session.callOut(() => (target as Iterable<unknown>)[Symbol.iterator]());
  return session.iterators.hold(iterator, () => new ForeignIterator(iterator));
}

export function iterateForeignAsync(target: object): Value {
  if (!isAsyncIterable(target)) throw typeError("this JavaScript object is not an async iterable");
  const session = currentSession();
  const iterator = session.callOut(() => openAsyncIterator(target));
  return session.iterators.hold(iterator, () => new ForeignAsyncIterator(iterator));
}

defineType({ name: "taipan.JavaScriptIterator", layout: ForeignIterator });

defineType({
  name: "taipan.JavaScriptAsyncIterator",
  layout: ForeignAsyncIterator,
  slots: { aiter: (self) => self, anext: ({ iterator }) => nextForeignAsync(iterator) },
});
