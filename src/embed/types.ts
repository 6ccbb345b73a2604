/** The public types. Nothing here may mention the runtime, whose types are not part of the package. */

/** A value from Python, whose type only the caller can know. */
// biome-ignore lint/suspicious/noExplicitAny: the boundary with a dynamically typed language
export type PythonValue = any;

/** A Python module written in TypeScript; see `defineModule`. */
export interface ExtensionModule {
  readonly name: string;
}

export interface Mount {
  /** A folder of the host. */
  readonly path: string;
  /** Read-only unless this is set. */
  readonly writable?: boolean;
}

type InputLine = string | null | undefined;

export interface PythonOptions {
  /** Given the text as it is printed, a line or a flush at a time. The process's own streams by default. */
  readonly stdout?: (text: string) => void;
  readonly stderr?: (text: string) => void;
  /** All of the input, or a function that gives or promises the next line, and `null` at the end. Empty by default. */
  readonly stdin?: string | Uint8Array | (() => InputLine | Promise<InputLine>);
  /** `os.environ`. */
  readonly env?: Readonly<Record<string, string>>;
  /** `sys.argv`. */
  readonly argv?: readonly string[];
  /** Files to start with, by path. Relative paths start from the working directory, where `import` looks. */
  readonly files?: Readonly<Record<string, string | Uint8Array>>;
  /** Host folders, by the path at which Python sees them. A plain string is a read-only mount. */
  readonly mounts?: Readonly<Record<string, string | Mount>>;
  /** Folders, wheels, zips and files from `taipan-pack`, by path or as bytes. Python can import and read them. */
  readonly packages?: readonly (string | Uint8Array | ArrayBuffer)[];
  /** Grants the whole system, as the `taipan` command has it: files, environment, processes and network. */
  readonly host?: boolean;
  readonly modules?: readonly ExtensionModule[];
  /** The time limit of each run, and of each call through a proxy. None by default. */
  readonly timeoutMs?: number;
  /** The most that one run may print. 64 MiB by default. */
  readonly maxOutputBytes?: number;
  /** The size of the in-memory file system. 256 MiB by default. */
  readonly maxFileBytes?: number;
}

export interface PythonWorkerOptions extends PythonOptions {
  /** How far the worker's memory may grow, in MiB; 32 or more. Node only. */
  readonly maxMemoryMb?: number;
}

export interface PythonPoolOptions extends Omit<PythonWorkerOptions, "host"> {
  /** How many workers, and so how many jobs at once. 2 by default. */
  readonly size?: number;
  /** Code that each interpreter runs before it is given a job. */
  readonly prelude?: string;
  /** How many jobs may wait for a worker. 1,000 by default. */
  readonly maxQueued?: number;
}

export interface RunOptions {
  /** Variables to set first. Like those that the code sets, they stay for later runs. */
  readonly globals?: Readonly<Record<string, unknown>>;
  /** The name that tracebacks show. */
  readonly filename?: string;
  readonly timeoutMs?: number;
}

export interface AsyncRunOptions extends RunOptions {
  readonly signal?: AbortSignal;
}

export interface ExecuteOptions extends AsyncRunOptions {
  /** A limit on Python's own running time, which leaves out sleeping and waiting for JavaScript. */
  readonly computeMs?: number;
}

/** How a turn failed. */
export interface TurnError {
  /** The name of the exception's class. */
  readonly type: string;
  readonly message: string;
  /** What Python would print. For a limit, it ends at the line that was running. */
  readonly traceback: string;
  readonly limit?: "time" | "output" | "memory";
}

/** The result of `execute`. */
export interface Turn<T = PythonValue> {
  readonly stdout: string;
  readonly stderr: string;
  /** `repr()` of the last expression, unless there is none or it is `None`. */
  readonly repr: string | undefined;
  /** The last expression's value, or else `null`. */
  readonly value: T | null;
  readonly error: TurnError | undefined;
}

/** What a Python value of type `T` is from a worker: data is itself, and anything else is a `Remote`. */
export type FromWorker<T> = unknown extends T
  ? T
  : T extends string | number | bigint | boolean | null | undefined | void | Date | ArrayBufferView
    ? T
    : T extends ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | readonly unknown[]
      ? T
      : [Extract<T | T[keyof T], AnyFunction>] extends [never]
        ? T
        : Remote<T>;

type AnyFunction = (...args: never[]) => unknown;

type RemoteCall<T> = T extends (...args: infer Args) => infer Result
  ? (...args: Args) => Promise<FromWorker<Awaited<Result>>>
  : unknown;

type RemoteItems<T> = T extends AsyncIterable<infer Item> | Iterable<infer Item>
  ? AsyncIterable<FromWorker<Item>>
  : unknown;

type RemoteMember<T> = T extends AnyFunction
  ? Remote<T>
  : PromiseLike<FromWorker<Awaited<T>>> & (T extends object ? Remote<T> : unknown);

/** A worker's proxy of an object that `T` describes: its calls, attributes and items are awaited. */
export type Remote<T> = unknown extends T
  ? T
  : RemoteCall<T> & RemoteItems<T> & { readonly [Name in keyof T & string]: RemoteMember<T[Name]> };
