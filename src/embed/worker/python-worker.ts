import type { AsyncRunOptions, PythonValue, PythonWorkerOptions } from "../types.ts";
import { Connection } from "./connection.ts";

const LEAST_MEMORY_MB = 32;

const dropped = new FinalizationRegistry<Connection>((connection) => connection.end(undefined));

/**
 * A Python interpreter that runs apart from the program, with the calls of `Python` made asynchronous. If it has to be
 * ended to enforce a limit, the next call starts a new one from the same options. It needs no closing.
 */
export class PythonWorker {
  readonly #options: PythonWorkerOptions;
  #connection: Connection;
  #isClosed = false;

  constructor(options: PythonWorkerOptions = {}) {
    if (options.maxMemoryMb !== undefined && !(options.maxMemoryMb >= LEAST_MEMORY_MB)) {
      throw new RangeError(`maxMemoryMb must be a number, ${LEAST_MEMORY_MB} or more`);
    }
    this.#options = { ...options, maxMemoryMb: options.maxMemoryMb === Infinity ? undefined : options.maxMemoryMb };
    this.#connection = this.#connect();
  }

  /** Runs statements, which may `await`, and gives the value of the last one if that is an expression. */
  run<T = PythonValue>(source: string, options: AsyncRunOptions = {}): Promise<T> {
    const { globals, filename, timeoutMs } = options;
    return this.#call("run", [source, { globals: { ...globals }, filename, timeoutMs }], options);
  }

  /** The same as `run`. */
  runAsync<T = PythonValue>(source: string, options?: AsyncRunOptions): Promise<T> {
    return this.run(source, options);
  }

  /** Imports a module by its full name, and gives a proxy whose calls and attributes are awaited. */
  import<T = PythonValue>(name: string): Promise<T> {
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

  #connect(): Connection {
    const connection = new Connection(this.#options, new WeakRef(this));
    dropped.unregister(this);
    dropped.register(this, connection, this);
    return connection;
  }

  async #call<T>(name: string, args: unknown[], limits?: AsyncRunOptions): Promise<T> {
    if (this.#isClosed) throw new Error("this Python worker has been closed");
    if (this.#connection.hasEnded) this.#connection = this.#connect();
    return this.#connection.call(name, args, limits);
  }
}
