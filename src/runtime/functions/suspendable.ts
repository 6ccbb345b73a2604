/** The protocol that generators, coroutines and their awaitables share, and delegation to anything else. */
import {
  arg,
  call,
  callMethod,
  caught,
  DeprecationWarning,
  findAttribute,
  instantiateException,
  interpreter,
  isExceptionType,
  isIterator,
  None,
  nextOrRaise,
  PyException,
  PyObject,
  PyTraceback,
  PyTuple,
  reprText,
  StopIteration,
  stopIterationWith,
  type TypeBuilder,
  thread,
  typeError,
  typeName,
  type Value,
  warn,
} from "../core/index.ts";

export abstract class Suspendable extends PyObject {
  returnValue: Value = None;

  /** Sends `value`, or throws `error` in. Gives the next yielded item, or `undefined` once `returnValue` is set. */
  abstract resume(value: Value, error: PyException | undefined): Value | undefined;
  abstract close(): Value;

  override next(): Value | undefined {
    return this.resume(None, undefined);
  }

  override takeReturnValue(): Value {
    const value = this.returnValue;
    this.returnValue = None;
    return value;
  }
}

/** Drives an iterator written in Python, or a native one, through the protocol above. It never reaches Python. */
export class IteratorDelegate extends Suspendable {
  constructor(readonly iterator: Value) {
    super();
  }

  override resume(value: Value, error: PyException | undefined): Value | undefined {
    const { iterator } = this;
    const throwMethod = error && findAttribute(iterator, "throw");
    if (error && throwMethod === undefined) throw error;
    const depth = thread.depth;
    try {
      if (throwMethod !== undefined) return call(throwMethod, error as PyException);
      if (value !== None || !isIterator(iterator)) return callMethod(iterator, "send", value);
      return iterator.type.isHeapType ? nextOrRaise(iterator) : iterator.next();
    } catch (thrown) {
      this.returnValue = caught(thrown, depth, StopIteration).field("value") ?? None;
      return undefined;
    }
  }

  override close(): Value {
    const depth = thread.depth;
    let method: Value | undefined;
    try {
      method = findAttribute(this.iterator, "close");
    } catch (thrown) {
      const message = `Exception ignored while closing generator ${reprText(this.iterator)}`;
      interpreter().reportUnraisable(caught(thrown, depth), message);
    }
    return method === undefined ? None : call(method);
  }
}

export function delegateFor(iterator: Value): Suspendable {
  return iterator instanceof Suspendable ? iterator : new IteratorDelegate(iterator);
}

/** The exception meant by the arguments of `throw()` or `athrow()`. */
export function exceptionToThrow(type: Value, value: Value = None, traceback: Value = None): PyException {
  if (traceback !== None && !(traceback instanceof PyTraceback)) {
    throw typeError("throw() third argument must be a traceback object");
  }
  const error = normalizeException(type, value);
  if (traceback instanceof PyTraceback) error.traceback = traceback;
  error.needsContext = false;
  return error;
}

function normalizeException(type: Value, value: Value): PyException {
  if (type instanceof PyException) {
    if (value !== None) throw typeError("instance exception may not have a separate value");
    return type;
  }
  if (!isExceptionType(type)) {
    throw typeError(`exceptions must be classes or instances deriving from BaseException, not ${typeName(type)}`);
  }
  if (value instanceof PyException && value.type.isSubtypeOf(type)) return value;
  const depth = thread.depth;
  try {
    return instantiateException(type, value instanceof PyTuple ? [...value.items] : value === None ? [] : [value]);
  } catch (thrown) {
    // A failure to make the exception is what gets thrown in.
    return caught(thrown, depth);
  }
}

export function warnOfLongThrow(method: string): void {
  const advice = "use the single-arg signature instead.";
  warn(DeprecationWarning, `the (type, exc, tb) signature of ${method}() is deprecated, ${advice}`);
}

function resumeOrStop(self: Suspendable, value: Value, error: PyException | undefined): Value {
  const item = self.resume(value, error);
  if (item === undefined) throw stopIterationWith(self.takeReturnValue());
  return item;
}

export function addSuspendableMethods<Self extends Suspendable>(type: TypeBuilder<Self>, noun = "coroutine"): void {
  type.method(
    `send(value, /) -- Pass a value into ${noun} code where it paused, and return what is yielded next.`,
    [arg.any],
    (self, value) => resumeOrStop(self, value, undefined),
  );
  type.method(
    `throw(type, value=?, traceback=?, /) -- Raise an exception in ${noun} code where it paused.`,
    [arg.any, arg.maybe, arg.maybe],
    (self, exception, value, traceback) => {
      if (value !== undefined) warnOfLongThrow("throw");
      return resumeOrStop(self, None, exceptionToThrow(exception, value, traceback));
    },
  );
  type.method(`close() -- Raise GeneratorExit inside ${noun} code where it paused.`, [], (self) => self.close());
}
