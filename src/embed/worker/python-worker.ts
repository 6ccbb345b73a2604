/// <reference lib="esnext.disposable" preserve="true" />
import { TurnQueue } from "../turns.ts";
import type {
  AsyncRunOptions,
  ExecuteOptions,
  FromWorker,
  PythonValue,
  PythonWorkerOptions,
  Remote,
  Turn,
} from "../types.ts";
import { Connection, checkWorkerOptions } from "./connection.ts";

/** Each call's first overload keeps a type from being inferred from the context, which would pick the second. */
type Callable = (...args: never[]) => unknown;

const dropped = new FinalizationRegistry<Connection>((connection) => connection.end(undefined));

/**
 * A Python interpreter that runs apart from the program, with the calls of `Python` made asynchronous. If it has to be
 * ended to enforce a limit, the next call starts a new one from the same options. It needs no closing.
 */
export class PythonWorker {
  readonly #options: PythonWorkerOptions;
  readonly #turns = new TurnQueue();
  #connection: Connection;
  #isClosed = false;

  constructor(options: PythonWorkerOptions = {}) {
    this.#options = checkWorkerOptions(options);
    this.#connection = this.#connect();
  }

  /** Runs statements, which may `await`, and gives the value of the last one if that is an expression. */
  run(source: string, options?: AsyncRunOptions): Promise<PythonValue>;
  run<T extends Callable>(source: string, options?: AsyncRunOptions): Promise<Remote<T>>;
  run<T = PythonValue>(source: string, options?: AsyncRunOptions): Promise<T>;
  run(source: string, options: AsyncRunOptions = {}): Promise<PythonValue> {
    const { globals, filename, timeoutMs } = options;
    return this.#call("run", [source, { globals: { ...globals }, filename, timeoutMs }], {
      timeoutMs,
      signal: options.signal,
    });
  }

  /** The same as `run`. */
  runAsync(source: string, options?: AsyncRunOptions): Promise<PythonValue>;
  runAsync<T extends Callable>(source: string, options?: AsyncRunOptions): Promise<Remote<T>>;
  runAsync<T = PythonValue>(source: string, options?: AsyncRunOptions): Promise<T>;
  runAsync(source: string, options?: AsyncRunOptions): Promise<PythonValue> {
    return this.run(source, options);
  }

  /** Runs one turn. What it prints, and how it fails, are part of the result. */
  execute<T = PythonValue>(source: string, options: ExecuteOptions = {}): Promise<Turn<FromWorker<T>>> {
    return this.#turns.add(options, () => this.#connected().execute(source, options));
  }

  /** Imports a module by its full name, and gives a proxy whose calls and attributes are awaited. */
  import(name: string): Promise<PythonValue>;
  import<T extends object>(name: string): Promise<Remote<T>>;
  import<T = PythonValue>(name: string): Promise<T>;
  import(name: string): Promise<PythonValue> {
    return this.#call("import", [name]);
  }

  readFile(path: string): Promise<Uint8Array> {
    return this.#call("readFile", [path]);
  }

  writeFile(path: string, content: string | Uint8Array): Promise<void> {
    return this.#call("writeFile", [path, content]);
  }

  listFiles(folder = "."): Promise<string[]> {
    return this.#call("listFiles", [folder]);
  }

  /** Ends the worker: as a program ends if it is idle, and otherwise at once, failing the calls in progress. */
  async close(): Promise<void> {
    const connection = this.#connection;
    this.#isClosed = true;
    try {
      if (!connection.hasEnded && !connection.isBusy) await connection.call("close", []);
    } finally {
      connection.end(new Error("this Python worker has been closed"));
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #connect(): Connection {
    const connection = new Connection(this.#options, new WeakRef(this));
    dropped.unregister(this);
    dropped.register(this, connection, this);
    return connection;
  }

  #connected(): Connection {
    if (this.#isClosed) throw new Error("this Python worker has been closed");
    if (this.#connection.hasEnded) this.#connection = this.#connect();
    return this.#connection;
  }

  async #call<T>(name: string, args: unknown[], limits?: AsyncRunOptions): Promise<T> {
    return this.#connected().call(name, args, limits);
  }
}
