/** Chooses the Python type of a JavaScript object by what the object can do. */
import {
  defineType,
  dictType,
  genericGetAttribute,
  interpreterState,
  PyDict,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { isPromise, isTypedArray } from "../kinds.ts";
import { type AnyIterator, hasNext, ignore, isAsyncIterable } from "../protocols.ts";
import { Foreign, ForeignFunction, foreignType } from "./base.ts";
import { iterateForeign, iterateForeignAsync, nextForeign, nextForeignAsync } from "./iterators.ts";
import { addDisposal, findMember } from "./objects.ts";
import { ForeignPromise } from "./promises.ts";
import { ForeignTypedArray } from "./typed-arrays.ts";

class ForeignGenerator extends Foreign {
  override next(): Value | undefined {
    return nextForeign(this.target as Iterator<unknown>);
  }
}

class ForeignAsyncIterable extends Foreign {}
class ForeignAsyncGenerator extends ForeignAsyncIterable {}

/** A literal that is iterable or disposable. It is a dict as any other literal is, and keeps those protocols. */
export class ForeignDict extends PyDict {
  constructor(readonly target: object) {
    super();
  }
}

const wrappers = interpreterState(() => new WeakMap<object, Foreign>());

export function givesTheEngine(target: object): boolean {
  const isFunctionConstructor = typeof target === "function" && /^(Async)?(Generator)?Function$/.test(target.name);
  // biome-ignore lint/security/noGlobalEval: it is compared with, so that it can be refused
  return target === globalThis || target === globalThis.eval || isFunctionConstructor;
}

function layoutOf(target: object): typeof Foreign {
  if (typeof target === "function") return ForeignFunction;
  if (isPromise(target)) return ForeignPromise;
  if (isTypedArray(target)) return ForeignTypedArray;
  if (isAsyncIterable(target)) return hasNext(target) ? ForeignAsyncGenerator : ForeignAsyncIterable;
  return Symbol.iterator in target && hasNext(target) ? ForeignGenerator : Foreign;
}

export function wrapForeign(target: object): Foreign {
  if (givesTheEngine(target)) throw typeError("JavaScript's global object and evaluators cannot enter Python");
  let wrapper = wrappers().get(target);
  if (wrapper === undefined) {
    wrapper = new (layoutOf(target))(target, undefined);
    wrappers().set(target, wrapper);
    // The guest chooses what it awaits, so a failure that it ignores must not end the process.
    if (wrapper instanceof ForeignPromise) wrapper.promise.catch(ignore);
  }
  return wrapper;
}

defineType({
  name: "taipan.JavaScriptGenerator",
  layout: ForeignGenerator,
  base: foreignType,
  slots: { next: (self) => self.next() },
});

const asyncIterableType = defineType({
  name: "taipan.JavaScriptAsyncIterable",
  layout: ForeignAsyncIterable,
  base: foreignType,
  slots: { aiter: ({ target }) => iterateForeignAsync(target) },
});

defineType({
  name: "taipan.JavaScriptAsyncGenerator",
  layout: ForeignAsyncGenerator,
  base: asyncIterableType,
  slots: { anext: ({ target }) => nextForeignAsync(target as AnyIterator) },
});

defineType({
  name: "taipan.JavaScriptDict",
  layout: ForeignDict,
  base: dictType,
  slots: {
    getAttribute: (self, name) => genericGetAttribute(self, name) ?? findMember(self.target, name),
    iter: (self) => (Symbol.iterator in self.target ? iterateForeign(self.target) : dictType.slots.iter!(self)),
    aiter: ({ target }) => iterateForeignAsync(target),
  },
  members: addDisposal,
});
