/** JavaScript's protocols for iteration and disposal. */

// Where the engine lacks `using`, compilers fall back on these registered symbols.
for (const name of ["dispose", "asyncDispose"]) {
  if (!(name in Symbol)) Object.defineProperty(Symbol, name, { value: Symbol.for(`Symbol.${name}`) });
}

export type AnyIterator = Iterator<unknown> | AsyncIterator<unknown>;

/** Some browsers cannot iterate a stream. */
function isReadableStream(value: object): value is ReadableStream {
  return typeof ReadableStream === "function" && value instanceof ReadableStream;
}

export function isAsyncIterable(value: object): boolean {
  return Symbol.asyncIterator in value || isReadableStream(value);
}

export function isDisposable(value: object): boolean {
  return Symbol.dispose in value || Symbol.asyncDispose in value;
}

export function hasProtocol(value: object): boolean {
  return Symbol.iterator in value || isAsyncIterable(value) || isDisposable(value);
}

/** Whether an iterable is its own iterator, as a generator is. */
export function hasNext(value: object): value is AnyIterator {
  return typeof (value as AnyIterator).next === "function";
}

export function openAsyncIterator(value: object): AsyncIterator<unknown> {
  if (Symbol.asyncIterator in value) return (value as AsyncIterable<unknown>)[Symbol.asyncIterator]();
  const reader = (value as ReadableStream).getReader();
  return {
    next: () => reader.read() as Promise<IteratorResult<unknown>>,
    return: () => reader.cancel().then(() => ({ done: true, value: undefined })),
  };
}

export function ignore(): void {}
