/** Iterators, streams and resources of the program, on their way into a worker. They cross as functions to call back. */
import { hasNext, ignore, isAsyncIterable, openAsyncIterator } from "../protocols.ts";
import type { PythonValue } from "../types.ts";

/** In the worker, each gives a promise instead where it cannot block. */
interface Stepper {
  next(): PythonValue;
  return?: (() => PythonValue) | undefined;
}

export interface ProtocolCalls {
  readonly iteration: "sync" | "async" | undefined;
  /** For an iterable that is its own iterator. */
  readonly stepper: Stepper | undefined;
  readonly open: (() => Stepper) | undefined;
  readonly dispose: (() => void) | undefined;
  readonly asyncDispose: (() => Promise<void>) | undefined;
}

function stepperOf(iterator: Stepper, isAsync: boolean): Stepper {
  const plain = ({ done, value }: IteratorResult<unknown>): object => (done ? { done } : { done, value });
  return {
    next: () => (isAsync ? Promise.resolve(iterator.next()).then(plain) : plain(iterator.next())),
    return: iterator.return && (() => void Promise.resolve(iterator.return?.()).catch(ignore)),
  };
}

export function protocolCallsOf(value: PythonValue): ProtocolCalls {
  const isAsync = isAsyncIterable(value);
  const iteration = isAsync ? "async" : Symbol.iterator in value ? "sync" : undefined;
  const open = (): Stepper => stepperOf(isAsync ? openAsyncIterator(value) : value[Symbol.iterator](), isAsync);
  return {
    iteration,
    stepper: iteration && hasNext(value) ? stepperOf(value, isAsync) : undefined,
    open: iteration && open,
    dispose: value[Symbol.dispose] && (() => void value[Symbol.dispose]()),
    asyncDispose: value[Symbol.asyncDispose] && (() => Promise.resolve(value[Symbol.asyncDispose]()).then(ignore)),
  };
}

function eventually(stepper: Stepper | Promise<Stepper>): Stepper {
  const opened = Promise.resolve(stepper);
  return { next: () => opened.then(({ next }) => next()), return: () => opened.then((own) => own.return?.()) };
}

/** Gives a stand-in the protocols of its original. In a worker that cannot block, all iteration is asynchronous. */
export function addProtocols(standIn: object, calls: ProtocolCalls, canBlock: boolean): object {
  const { iteration, stepper, open, dispose, asyncDispose } = calls;
  const isAsync = iteration === "async" || !canBlock;
  const start = stepper ? () => standIn : open && (isAsync ? () => eventually(open()) : open);
  return Object.assign(
    standIn,
    stepper,
    start && { [isAsync ? Symbol.asyncIterator : Symbol.iterator]: start },
    dispose && { [Symbol.dispose]: dispose },
    asyncDispose && { [Symbol.asyncDispose]: asyncDispose },
  );
}
