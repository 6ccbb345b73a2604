/** From a call to the steps that make it in a way that can be suspended. */

import { CallableIterator } from "../containers/iterators.ts";
import {
  BoundNativeMethod,
  bindAttribute,
  callVector,
  caught,
  checkInitResult,
  construct,
  engine,
  equals,
  getAttribute,
  interpreter,
  isInstance,
  isIterator,
  type KeywordNames,
  lacksConstructor,
  listType,
  NativeCallable,
  NativeMethod,
  NO_KEYWORDS,
  None,
  newFunction,
  type PyCode,
  type PyDict,
  type PyException,
  PyFunction,
  PyList,
  PyMethod,
  type PyObject,
  PyType,
  StopIteration,
  stopIterationWith,
  thread,
  tupleType,
  typeOf,
  type Value,
} from "../core/index.ts";
import { PyGenerator } from "../functions/generator.ts";
import { SUSPENDED } from "../functions/resumable.ts";
import { exceptionToThrow } from "../functions/suspendable.ts";
import { isRestartable, readsToEnd, restartingSteps } from "./restartable.ts";
import { Request, type Steps, type Suspensible } from "./state.ts";

/** A call, for use inside steps: `yield* perform(...)`. */
export function* perform(callee: Value, args: Value[], names: KeywordNames = NO_KEYWORDS): Steps<Value> {
  const steps = stepsOfCall(callee, args, names);
  return steps === undefined ? callVector(callee, args, names) : yield new Request(steps);
}

export function performMethod(object: Value, name: string, ...args: Value[]): Steps<Value> {
  return perform(getAttribute(object, name), args);
}

/** Runs a module's code. */
export function performCode(code: PyCode, globals: PyDict): Steps {
  return engine().callPausably(newFunction(code, globals), [], NO_KEYWORDS, globals) as Steps;
}

/** Gives `undefined` for a call that is to be made in the ordinary way. */
export function stepsOfCall(callee: Value, args: Value[], names: KeywordNames): Steps | undefined {
  if (typeof callee !== "object") return undefined;
  if (callee instanceof PyFunction) return stepsOfFunction(callee, args, names);
  if (callee instanceof PyMethod) return stepsOfCall(callee.callable, [callee.self, ...args], names);
  if (callee instanceof BoundNativeMethod) return stepsOfNative(callee.method, [callee.self, ...args], names);
  if (callee instanceof NativeCallable) return stepsOfNative(callee, args, names);
  const method = callee.type.lookup("__call__");
  if (method instanceof PyFunction) return stepsOfFunction(method, [callee, ...args], names);
  if (callee instanceof PyType) return stepsOfClass(callee, args, names);
  return (callee as Suspensible).callSteps?.(args, names);
}

function stepsOfFunction(callee: PyFunction, args: Value[], names: KeywordNames): Steps {
  return engine().callPausably(callee, args, names) as Steps;
}

function* resumeSteps(generator: PyGenerator, value: Value, error: PyException | undefined): Steps {
  if (error !== undefined && generator.delegate !== undefined) return generator.resume(value, error);
  if (generator.state !== SUSPENDED && !generator.canStart(value, error)) return undefined;
  return generator.outcome(yield* engine().resumePausably(generator.frame, value, error) as Steps<Value>);
}

/** `args` begins with the generator. */
function generatorMethodSteps(generator: PyGenerator, name: string, args: Value[]): Steps | undefined {
  let steps: Steps | undefined;
  if (name === "__next__" && args.length === 1) steps = resumeSteps(generator, None, undefined);
  else if (name === "send" && args.length === 2) steps = resumeSteps(generator, args[1], undefined);
  else if (name === "throw" && args.length === 2) steps = resumeSteps(generator, None, exceptionToThrow(args[1]));
  return steps && itemOrStop(generator, steps, undefined);
}

/** False if `stepsOfCall` has no steps for this built-in, whatever its arguments. */
export function mayPause(callee: NativeCallable): boolean {
  if (isRestartable(callee) || "callSteps" in callee || ["join", "sorted", "next"].includes(callee.name)) return true;
  const prototype = callee.owner?.layout.prototype;
  return prototype !== undefined && (callee.owner?.layout === PyGenerator || "methodSteps" in prototype);
}

function stepsOfNative(callee: NativeCallable, args: Value[], names: KeywordNames): Steps | undefined {
  if (isRestartable(callee) && !readsToEnd(callee, args)) return restartingSteps(callee, args, names);
  if (callee.name === "join" || callee.name === "sorted") {
    const steps = stepsOfDraining(callee, args, names);
    if (steps !== undefined) return steps;
  }
  if ("callSteps" in callee) return (callee as Suspensible).callSteps?.(args, names);
  const [self] = args;
  if (typeof self !== "object" || args.length === names.length) return undefined;
  if (!(callee instanceof NativeMethod)) return stepsOfBuiltin(callee, args, names);
  if (!isInstance(self, callee.owner)) return undefined;
  if (self instanceof PyGenerator)
    return names.length === 0 ? generatorMethodSteps(self, callee.name, args) : undefined;
  return (self as Suspensible).methodSteps?.(callee.name, args.slice(1), names);
}

function stepsOfBuiltin(callee: NativeCallable, args: Value[], names: KeywordNames): Steps | undefined {
  if (callee.name !== "next" || callee !== interpreter().builtins.getName("next")) return undefined;
  const [iterator, fallback] = args;
  if (args.length > 2 || names.length > 0 || !isIterator(iterator)) return undefined;
  const method = iterator.type.lookup("__next__");
  if (fallback === undefined && method instanceof PyFunction) return stepsOfFunction(method, [iterator], names);
  const steps = stepsOfNext(iterator);
  return steps && itemOrStop(iterator, steps, fallback);
}

export function* itemOrStop(iterator: PyObject, steps: Steps, fallback: Value | undefined): Steps {
  const item = (yield* steps) ?? fallback;
  if (item === undefined) throw stopIterationWith(iterator.takeReturnValue?.() ?? None);
  return item;
}

function stepsOfClass(type: PyType, args: Value[], names: KeywordNames): Steps | undefined {
  if (type === listType || type === tupleType) return stepsOfDraining(type, args, names);
  const init = type.lookup("__init__");
  if (type.type.slots.call !== construct || !(init instanceof PyFunction) || lacksConstructor(type)) return undefined;
  return constructionSteps(type, args, names);
}

function* constructionSteps(type: PyType, args: Value[], names: KeywordNames): Steps {
  const instance = yield* perform(bindAttribute(type.attribute("__new__"), undefined, type), [type, ...args], names);
  if (!isInstance(instance, type)) return instance;
  const actual = typeOf(instance);
  checkInitResult(yield* perform(bindAttribute(actual.attribute("__init__"), instance, actual), args, names));
  return instance;
}

/** Steps that give an iterator's next item, or `undefined` at its end. */
export function stepsOfNext(iterator: PyObject): Steps | undefined {
  if (iterator instanceof PyGenerator) return resumeSteps(iterator, None, undefined);
  if (iterator instanceof CallableIterator) return iterator.callable && sentinelSteps(iterator, iterator.callable);
  const method = iterator.type.isHeapType ? iterator.type.lookup("__next__") : undefined;
  if (!(method instanceof PyFunction)) return (iterator as Suspensible).nextSteps?.();
  const steps = stepsOfFunction(method, [iterator], NO_KEYWORDS);
  return untilStopped(steps);
}

/** False if `stepsOfNext` has no steps for any iterator of this native type. */
export function mayPauseIn({ layout }: PyType): boolean {
  return layout === PyGenerator || layout === CallableIterator || "nextSteps" in layout.prototype;
}

/** For a built-in that takes every item of its last positional argument before it does anything else. */
function stepsOfDraining(callee: Value, args: Value[], names: KeywordNames): Steps | undefined {
  const index = args.length - names.length - 1;
  const iterator = args[index];
  // These are sure to be their own iterators.
  const mayWait = iterator instanceof PyGenerator || iterator instanceof CallableIterator;
  if (!mayWait || stepsOfNext(iterator) === undefined) return undefined;
  return drainingSteps(iterator, (items) => callVector(callee, args.with(index, new PyList(items)), names));
}

function* drainingSteps(iterator: PyObject, finish: (items: Value[]) => Value): Steps {
  const items: Value[] = [];
  for (;;) {
    const steps = stepsOfNext(iterator);
    const item = steps && (yield* steps);
    if (item === undefined) return finish(items);
    items.push(item);
  }
}

function* untilStopped(steps: Steps): Steps {
  const height = thread.depth - thread.base;
  try {
    return yield* steps;
  } catch (thrown) {
    caught(thrown, thread.base + height, StopIteration);
    return undefined;
  }
}

function* sentinelSteps(iterator: CallableIterator, callable: Value): Steps {
  const item = yield* untilStopped(perform(callable, []));
  if (item !== undefined && iterator.callable !== undefined && !equals(iterator.sentinel, item)) return item;
  iterator.callable = undefined;
  return undefined;
}
