/**
 * JavaScript objects and functions as Python sees them.
 *
 * Python may use what the embedder's own classes define, and nothing of the language's machinery: every road to
 * `Function`, and so to running JavaScript, starts at `constructor`, `prototype` or a member of the two root prototypes.
 */
import {
  arg,
  attributeError,
  defineType,
  genericGetAttribute,
  implementType,
  type KeywordNames,
  keywordsOf,
  type PyObject,
  positionalsOf,
  type Str,
  strFromText,
  type TypeBuilder,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { fromPython } from "../from-python.ts";
import { ignore, isDisposable } from "../protocols.ts";
import { currentSession } from "../session.ts";
import { toPython } from "../to-python.ts";
import { type Foreign, ForeignFunction, foreignType } from "./base.ts";
import { iterateForeign } from "./iterators.ts";
import { printForeign } from "./printing.ts";

const HIDDEN_NAMES = new Set(["constructor", "prototype", "__proto__", "caller", "callee", "arguments"]);

/** Whether the name is found before the root of the prototype chain, which is the language's own. */
function isExposed(target: object, name: string): boolean {
  if (HIDDEN_NAMES.has(name)) return false;
  for (let holder = target; Object.getPrototypeOf(holder) !== null; holder = Object.getPrototypeOf(holder)) {
    if (Object.hasOwn(holder, name)) return true;
  }
  return false;
}

export function findMember(target: object, name: string): Value | undefined {
  if (name.startsWith("__") || !currentSession().callOut(() => isExposed(target, name))) return undefined;
  const converted = toPython(currentSession().callOut(() => Reflect.get(target, name)));
  return converted instanceof ForeignFunction ? new ForeignFunction(converted.target, target) : converted;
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
  const result = toPython(session.callOut(() => Reflect.apply(target as () => unknown, owner, converted)));
  session.checkLimits();
  return result;
}

export function reprForeign({ target }: Foreign): Str {
  return strFromText(currentSession().callOut(() => printForeign(target)));
}

/** Makes `with` and `async with` dispose of the object, as `using` and `await using` do. */
export function addDisposal<Self extends PyObject & { readonly target: object }>(type: TypeBuilder<Self>): void {
  const exception = [arg.any, arg.any, arg.any] as const;
  type.method("__enter__() -- Return the object.", [], (self) => {
    if (Symbol.dispose in self.target) return self;
    const problem = isDisposable(self.target) ? "needs 'async with'" : "is not disposable";
    throw typeError(`this JavaScript object ${problem}`);
  });
  type.method("__exit__(type, value, traceback, /) -- Dispose of the object.", exception, ({ target }) => {
    currentSession().callOut(() => (target as Disposable)[Symbol.dispose]());
  });
  type.method("__aenter__() -- Give the object.", [], ({ target }) => {
    if (!isDisposable(target)) throw typeError("this JavaScript object is not disposable");
    return toPython(Promise.resolve(target));
  });
  type.method("__aexit__(type, value, traceback, /) -- Dispose of the object.", exception, ({ target }) => {
    const key = Symbol.asyncDispose in target ? Symbol.asyncDispose : Symbol.dispose;
    return toPython(
      currentSession().callOut(() => Promise.resolve(Reflect.get(target, key).call(target)).then(ignore)),
    );
  });
}

implementType<Foreign>(foreignType, {
  doc: "An object of the embedding program.",
  slots: {
    getAttribute: (self, name) => findMember(self.target, name) ?? genericGetAttribute(self, name),
    setAttribute: setMember,
    iter: ({ target }) => iterateForeign(target),
    repr: reprForeign,
  },
  members: addDisposal,
});

defineType({
  name: "taipan.JavaScriptFunction",
  layout: ForeignFunction,
  doc: "A function of the embedding program.",
  slots: { call: callFunction, repr: reprForeign },
  members: (type) => type.property("__name__", ({ target }) => strFromText(String((target as () => void).name))),
});
