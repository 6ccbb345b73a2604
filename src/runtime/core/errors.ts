/**
 * Making and catching exceptions in native code. Throw with `throw typeError("...")`. To catch:
 *
 *     const depth = thread.depth;
 *     try { ... } catch (thrown) { const error = caught(thrown, depth, KeyError); ... }
 *
 * `caught` turns the engine's own errors into exceptions, and lets a `Termination` by, so every native `catch` must use it.
 */
import { HostError } from "../../host/index.ts";
import * as types from "./builtin-types.ts";
import { handledException, thread } from "./frames.ts";
import { noteLength } from "./interpreter.ts";
import { reprText } from "./protocols.ts";
import { strFromText } from "./strings.ts";
import { instantiate, PyType } from "./type.ts";
import { None, PyException, PyTuple, type Value } from "./values.ts";

/** Ends a run from outside, as a timeout does. No Python handler sees it. */
export class Termination {
  constructor(readonly reason: unknown) {}
}

export const debugging = {
  /** Adds the JavaScript stack to the `SystemError` that reports a fault in the runtime. */
  showInternalErrors: false,
};

/** Calls an exception type, built-in or not. */
export function makeError(type: PyType, ...args: Value[]): PyException {
  return type.call(...args) as PyException;
}

/** An exception with one message. The text may hold any characters. */
export function errorWithMessage(type: PyType, message: string): PyException {
  return makeError(type, strFromText(message));
}

/** Skips `__init__`, which for these types only stores the arguments. */
function plainError(type: PyType, argument: Value): PyException {
  return instantiate(type, PyException, new PyTuple([argument]));
}

export const typeError = (message: string): PyException => plainError(types.PyTypeError, strFromText(message));
export const valueError = (message: string): PyException => plainError(types.ValueError, strFromText(message));
export const indexError = (message: string): PyException => plainError(types.IndexError, strFromText(message));
export const keyError = (key: Value): PyException => plainError(types.KeyError, key);
export const lookupError = (message: string): PyException => plainError(types.LookupError, strFromText(message));
export const overflowError = (message: string): PyException => plainError(types.OverflowError, strFromText(message));
export const runtimeError = (message: string): PyException => plainError(types.RuntimeError, strFromText(message));
export const systemError = (message: string): PyException => plainError(types.SystemError, strFromText(message));
export const bufferError = (message: string): PyException => plainError(types.BufferError, strFromText(message));
export const zeroDivisionError = (message: string): PyException => plainError(types.ZeroDivisionError, message);
export const memoryError = (): PyException => instantiate(types.MemoryError, PyException, new PyTuple([]));

export function notImplementedError(message: string): PyException {
  return plainError(types.NotImplementedError, strFromText(message));
}

export function recursionError(where = ""): PyException {
  return plainError(types.RecursionError, `maximum recursion depth exceeded${where}`);
}

export function attributeError(message: string, object?: Value, name?: string): PyException {
  const error = plainError(types.AttributeError, strFromText(message));
  return name === undefined ? error : error.setField("name", strFromText(name)).setField("obj", object);
}

export function stopIterationWith(value: Value): PyException {
  if (value === None) return instantiate(types.StopIteration, PyException, new PyTuple([]));
  return plainError(types.StopIteration, value).setField("value", value);
}

/** As `raise error from cause` inside the handler of `cause`. */
export function causedBy(error: PyException, cause: PyException): PyException {
  error.cause = cause;
  error.suppressContext = true;
  return whileHandling(error, cause);
}

/** As `raise error` inside the handler of `context`. */
export function whileHandling(error: PyException, context: PyException | undefined): PyException {
  error.needsContext = false;
  if (context === undefined || context === error) return error;
  // The chain must not come back to `error`. It may already hold a cycle that users made, hence the set.
  const seen = new Set<PyException>();
  for (let link = context; link.context !== undefined && !seen.has(link); link = link.context ?? link) {
    seen.add(link);
    if (link.context === error) link.context = undefined;
  }
  // A long chain makes each raise slow, which must not put off the next poll.
  thread.fuel -= seen.size;
  error.context = context;
  return error;
}

/** Finishes a catch that began at `depth`. With `type`, anything else is thrown on. */
export function caught(thrown: unknown, depth: number, type?: PyType): PyException {
  // Frames are left over only if JavaScript's stack ran out in the midst of calling or returning.
  for (; thread.depth > depth; thread.depth--) thread.frame = thread.frame?.back;
  const error = asException(thrown);
  if (type !== undefined && !error.type.isSubtypeOf(type)) throw error;
  return error;
}

/** The exception for something that has just been thrown, with its context set. */
export function asException(thrown: unknown): PyException {
  const error = thrown instanceof PyException ? thrown : translateEngineError(thrown);
  return error.needsContext ? whileHandling(error, handledException()) : error;
}

export function isExceptionType(value: Value): value is PyType {
  return value instanceof PyType && value.isSubtypeOf(types.BaseException);
}

export function instantiateException(type: PyType, args: Value[]): PyException {
  const error = args.length === 0 ? type.call() : type.callVector(args, []);
  if (error instanceof PyException) return error;
  const got = reprText(types.typeOf(error));
  throw typeError(`calling ${reprText(type)} should have returned an instance of BaseException, not ${got}`);
}

/** Runs `action`, and gives `undefined` if it raises `type`. */
export function suppress<T>(type: PyType, action: () => T): T | undefined {
  const depth = thread.depth;
  try {
    return action();
  } catch (thrown) {
    caught(thrown, depth, type);
    return undefined;
  }
}

/** No regular expression, since V8 ends the process if the stack runs out while it compiles one. */
const STACK_OVERFLOW = ["call stack", "too much recursion", "stack overflow"];
const OUT_OF_MEMORY = /invalid .*(length|size)|allocation|too (big|large|long)|size exceeded|out of memory/i;

/** Ways to turn the errors of a lower layer into exceptions, so that its callers need not each catch them. */
export const errorTranslators: ((thrown: unknown) => PyException | undefined)[] = [];

function translateEngineError(thrown: unknown): PyException {
  if (thrown instanceof Termination) throw thrown;
  for (const translate of errorTranslators) {
    const error = translate(thrown);
    if (error !== undefined) return error;
  }
  if (thrown instanceof HostError) return makeError(types.OSError, thrown.errno, thrown.reason);
  const message = thrown instanceof Error ? thrown.message : String(thrown);
  if (STACK_OVERFLOW.some((phrase) => message.toLowerCase().includes(phrase))) return recursionError();
  if (OUT_OF_MEMORY.test(message)) return memoryError();
  const stack = debugging.showInternalErrors && thrown instanceof Error ? thrown.stack : undefined;
  return systemError(stack ?? "internal error in Taipan; set TAIPAN_DEBUG=1 for details");
}

/** Engines end the process, rather than throw, when an array grows past about this length. */
export const MAX_ARRAY_LENGTH = 112_000_000;

/** Call before making an array whose length the program chose. */
export function checkArrayLength(length: number): void {
  if (length > MAX_ARRAY_LENGTH) throw memoryError();
  noteLength(length);
}
