/** What every stream offers. `Data` is `string` or `Uint8Array`. Iterating gives lines, with their endings. */
export abstract class Stream<Data extends string | Uint8Array> implements Iterable<Data>, Disposable {
  abstract readonly closed: boolean;
  /** Whether it deals in strings rather than bytes. */
  abstract readonly isText: boolean;
  /** Reads `size` characters or bytes, fewer only at the end; everything if `size` is absent or negative. */
  abstract read(size?: number): Data;
  /** Reads a line, with its ending. The result is empty only at the end. */
  abstract readline(limit?: number): Data;
  /** Returns the length of `data`. */
  abstract write(data: Data): number;
  abstract flush(): void;
  abstract close(): void;
  abstract readable(): boolean;
  abstract writable(): boolean;
  abstract seekable(): boolean;

  readlines(): Data[] {
    return [...this];
  }

  /** Adds no line endings. */
  writelines(lines: Iterable<Data>): void {
    for (const line of lines) this.write(line);
  }

  [Symbol.iterator](): IterableIterator<Data> {
    return new LineIterator(() => this.readline());
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

export class LineIterator<Data extends string | Uint8Array> implements IterableIterator<Data> {
  private readonly nextLine: () => Data;

  constructor(nextLine: () => Data) {
    this.nextLine = nextLine;
  }

  next(): IteratorResult<Data> {
    const value = this.nextLine();
    return value.length === 0 ? { done: true, value: undefined } : { done: false, value };
  }

  [Symbol.iterator](): this {
    return this;
  }
}
