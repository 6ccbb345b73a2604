/**
 * JavaScript objects and functions as Python sees them.
 *
 * Python may use what the embedder's own classes define, and nothing of the language's machinery: every road to
 * `Function`, and so to running JavaScript, starts at `constructor`, `prototype` or a member of the two root prototypes.
 */
import {
  attributeError,
  defineType,
  genericGetAttribute,
  interpreterState,
  type KeywordNames,
  keywordsOf,
  PyIterator,
  PyObject,
  positionalsOf,
  strFromText,
  typeError,
  type Value,
} from "../runtime/index.ts";
import { awaitPromise } from "./awaiting.ts";
import { fromPython } from "./from-python.ts";
import { currentSession } from "./session.ts";
import { toPython } from "./to-python.ts";

const HIDDEN_NAMES = new Set(["constructor", "prototype", "__proto__", "caller", "callee", "arguments"]);

export class Foreign extends PyObject {
  /** @param owner The object that a function was read from, which becomes its `this`. */
  constructor(
    readonly target: object,
    readonly owner: object | undefined,
  ) {
    super();
  }
}

class ForeignFunction extends Foreign {}
class ForeignPromise extends Foreign {}

const wrappers = interpreterState(() => new WeakMap<object, Foreign>());

export function givesTheEngine(target: object): boolean {
  const isFunctionConstructor = typeof target === "function" && /^(Async)?(Generator)?Function$/.test(target.name);
  // biome-ignore lint/security/noGlobalEval: it is compared with, so that it can be refused
  return target === globalThis || target === globalThis.eval || isFunctionConstructor;
}

export function wrapForeign(target: object, owner?: object): Foreign {
  if (givesTheEngine(target)) throw typeError("JavaScript's global object and evaluators cannot enter Python");
  if (owner !== undefined) return new ForeignFunction(target, owner);
  let wrapper = wrappers().get(target);
  if (wrapper === undefined) {
    const layout =
      typeof target === "function" ? ForeignFunction : target instanceof Promise ? ForeignPromise : Foreign;
    wrapper = new layout(target, undefined);
    wrappers().set(target, wrapper);
  }
  return wrapper;
}

/** Whether the name is found before the root of the prototype chain, which is the language's own. */
function isExposed(target: object, name: string): boolean {
  if (HIDDEN_NAMES.has(name)) return false;
  for (let holder = target; Object.getPrototypeOf(holder) !== null; holder = Object.getPrototypeOf(holder)) {
    if (Object.hasOwn(holder, name)) return true;
  }
  return false;
}

function getMember(self: Foreign, name: string): Value | undefined {
  const { target } = self;
  if (name.startsWith("__") || !currentSession().callOut(() => isExposed(target, name)))
    return genericGetAttribute(self, name);
  const value: unknown = currentSession().callOut(() => Reflect.get(target, name));
  const converted = toPython(value);
  return converted instanceof ForeignFunction ? wrapForeign(converted.target, target) : converted;
}

function setMember(self: Foreign, name: string, value: Value): void {
  const converted = fromPython(value);
  const { target } = self;
  const isSet = currentSession().callOut(() => isExposed(target, name) && Reflect.set(target, name, converted));
  if (!isSet) throw attributeError(`cannot set '${name}' on a JavaScript object`);
}

/** Keyword arguments arrive as one object after the others. */
function callFunction({ target, owner }: Foreign, args: Value[], names: KeywordNames): Value {
  const values = names.length === 0 ? args : [...positionalsOf(args, names), keywordsOf(args, names)];
  const copies = new Map<object, unknown>();
  const converted = values.map((value) => fromPython(value, copies));
  const session = currentSession();
  const result: unknown = session.callOut(() => Reflect.apply(target as () => unknown, owner, converted));
  session.limits?.check();
  return toPython(result);
}

class ForeignIterator extends PyIterator {
  constructor(private readonly iterator: Iterator<unknown>) {
    super();
  }

  override next(): Value | undefined {
    const step = currentSession().callOut(() => this.iterator.next());
    return step.done ? undefined : toPython(step.value);
  }
}

function iterateForeign({ target }: Foreign): Value {
  if (!(Symbol.iterator in target)) throw typeError("this JavaScript object is not iterable");
  return new ForeignIterator(currentSession().callOut(() => (target as Iterable<unknown>)[Symbol.iterator]()));
}

defineType({ name: "taipan.JavaScriptIterator", layout: ForeignIterator });

defineType({
  name: "taipan.JavaScriptObject",
  layout: Foreign,
  doc: "An object of the embedding program.",
  slots: { getAttribute: getMember, setAttribute: setMember, iter: iterateForeign },
});

defineType({
  name: "taipan.JavaScriptFunction",
  layout: ForeignFunction,
  doc: "A function of the embedding program.",
  slots: { call: callFunction },
  members: (type) => type.property("__name__", ({ target }) => strFromText(String((target as () => void).name))),
});

defineType({
  name: "taipan.JavaScriptPromise",
  layout: ForeignPromise,
  doc: "A result of the embedding program that can be awaited.",
  slots: { await: ({ target }) => awaitPromise(target as Promise<unknown>) },
});
