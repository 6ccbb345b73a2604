/** What generated code calls to raise, to handle, and to use context managers. */
import {
  AssertionError,
  activations,
  BaseException,
  bindPlainMethod,
  call,
  caught,
  findSpecial,
  frameAtDepth,
  handledException,
  isPlainMethod,
  makeError,
  None,
  PyException,
  PyFrame,
  type PyObject,
  PyTuple,
  PyType,
  reprText,
  runtimeError,
  StopAsyncIteration,
  sites,
  thread,
  typeError,
  typeName,
  typeOf,
  type Value,
} from "../core/index.ts";
import { combineExceptStar, matchExceptStar } from "../exceptions/except-star.ts";
import { caughtWhileTraced } from "./tracing.ts";

/** The catch of the Python function at `depth`. */
export function handle(thrown: unknown, depth: number): PyException {
  const error =
    thread.tracer === undefined ? caught(thrown, depth - 1, undefined, true) : caughtWhileTraced(thrown, depth);
  thread.depth = depth;
  (activations[depth] as PyFrame).handling = error;
  return error;
}

export function setHandled(depth: number, error: PyException | undefined): void {
  const activation = activations[depth];
  if (activation instanceof PyFrame) activation.handling = error;
}

/** Sends an exception on from the frame at `depth`, without a second traceback entry for it. */
export function reraise(error: PyException, depth: number): PyException {
  error.recordedFrame = frameAtDepth(depth);
  error.needsContext = false;
  return error;
}

/** As `reraise`, with the frame back at the place where the exception reached it, as after `__exit__`. */
export function reraiseFromOrigin(error: PyException, depth: number): PyException {
  const { traceback } = error;
  if (traceback !== undefined && traceback.frame === activations[depth]) sites[depth] = traceback.instruction / 2;
  return reraise(error, depth);
}

/** A bare `raise`. */
export function raiseAgain(): PyException {
  const error = handledException();
  return error === undefined ? runtimeError("No active exception to reraise") : reraise(error, thread.depth);
}

export function isExceptionType(value: Value): value is PyType {
  return value instanceof PyType && value.isSubtypeOf(BaseException);
}

export function instantiateException(type: PyType, args: Value[]): PyException {
  const error = type.callVector(args, []);
  if (error instanceof PyException) return error;
  const got = reprText(typeOf(error));
  throw typeError(`calling ${reprText(type)} should have returned an instance of BaseException, not ${got}`);
}

function exceptionFrom(value: Value, complaint: string): PyException {
  if (value instanceof PyException) return value;
  if (!isExceptionType(value)) throw typeError(complaint);
  return instantiateException(value, []);
}

export function raise(value: Value, cause: Value | undefined): PyException {
  const error = exceptionFrom(value, "exceptions must derive from BaseException");
  if (cause !== undefined) {
    error.cause = cause === None ? undefined : exceptionFrom(cause, "exception causes must derive from BaseException");
    error.suppressContext = true;
  }
  error.needsContext = true;
  error.recordedFrame = undefined;
  return error;
}

export function assertionFailure(message: Value | undefined): PyException {
  return message === undefined ? makeError(AssertionError) : makeError(AssertionError, message);
}

export function matchesHandler(error: PyException, classInfo: Value): boolean {
  if (classInfo === error.type) return true;
  const classes = classInfo instanceof PyTuple ? classInfo.items : [classInfo];
  if (!classes.every(isExceptionType)) {
    throw typeError("catching classes that do not inherit from BaseException is not allowed");
  }
  return classes.some((type) => error.type.isSubtypeOf(type));
}

/** Swallows the `StopAsyncIteration` that ends an `async for`. */
export function endAsyncFor(thrown: unknown, depth: number): void {
  const error = caught(thrown, depth, StopAsyncIteration);
  thread.tracer?.raised(frameAtDepth(depth) as PyFrame, error);
}

/** An exception being shared out among `except*` clauses. */
export class GroupSplit {
  /** What the clauses raised. */
  readonly raised: PyException[] = [];
  private rest: PyException | undefined;

  constructor(private readonly original: PyException) {
    this.rest = original;
  }

  take(classInfo: Value): PyException | undefined {
    const [matched, rest] = matchExceptStar(this.rest, classInfo);
    this.rest = rest;
    return matched;
  }

  /** What is left to propagate. */
  remainder(): PyException | undefined {
    return combineExceptStar(this.original, this.rest ? [...this.raised, this.rest] : this.raised);
  }
}

/** The two methods of a context manager, bound before either is called. */
export class Context {
  constructor(
    readonly enterMethod: Value,
    readonly exitMethod: Value,
  ) {}

  enter(): Value {
    return call(this.enterMethod);
  }

  exit(error: PyException | undefined): Value {
    if (error === undefined) return call(this.exitMethod, None, None, None);
    return call(this.exitMethod, error.type, error, error.traceback ?? None);
  }
}

/** For a manager whose methods need no binding. */
class PlainContext {
  constructor(
    private readonly manager: Value,
    private readonly enterFunction: PyObject,
    private readonly exitFunction: PyObject,
  ) {}

  get enterMethod(): Value {
    return bindPlainMethod(this.enterFunction, this.manager);
  }

  get exitMethod(): Value {
    return bindPlainMethod(this.exitFunction, this.manager);
  }

  enter(): Value {
    return this.enterFunction.call(this.manager);
  }

  exit(error: PyException | undefined): Value {
    if (error === undefined) return this.exitFunction.call(this.manager, None, None, None);
    return this.exitFunction.call(this.manager, error.type, error, error.traceback ?? None);
  }
}

export function contextOf(manager: Value, isAsync: boolean): Context {
  const type = typeOf(manager);
  const enterFunction = type.lookup(isAsync ? "__aenter__" : "__enter__");
  const exitFunction = type.lookup(isAsync ? "__aexit__" : "__exit__");
  if (isPlainMethod(enterFunction) && isPlainMethod(exitFunction) && thread.tracer === undefined) {
    return new PlainContext(manager, enterFunction, exitFunction);
  }
  const [enterName, exitName] = protocolOf(isAsync);
  const exit = findSpecial(manager, exitName) ?? refuseManager(manager, isAsync, exitName);
  return new Context(findSpecial(manager, enterName) ?? refuseManager(manager, isAsync, enterName), exit);
}

function protocolOf(isAsync: boolean): [string, string] {
  return isAsync ? ["__aenter__", "__aexit__"] : ["__enter__", "__exit__"];
}

function refuseManager(manager: Value, isAsync: boolean, missed: string): never {
  const protocol = (async: boolean) => `the ${async ? "asynchronous " : ""}context manager protocol`;
  let message = `'${typeName(manager)}' object does not support ${protocol(isAsync)} (missed ${missed} method)`;
  if (protocolOf(!isAsync).every((name) => typeOf(manager).attribute(name).get !== undefined)) {
    message += ` but it supports ${protocol(!isAsync)}. Did you mean to use '${isAsync ? "with" : "async with"}'?`;
  }
  throw typeError(message);
}
