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

export interface PythonOptions {
  /** Given the text as it is printed, a line or a flush at a time. The process's own streams by default. */
  readonly stdout?: (text: string) => void;
  readonly stderr?: (text: string) => void;
  /** All of the input, or a function that gives the next line, and `null` at the end. Empty by default. */
  readonly stdin?: string | Uint8Array | (() => string | null | undefined);
  /** `os.environ`. */
  readonly env?: Readonly<Record<string, string>>;
  /** `sys.argv`. */
  readonly argv?: readonly string[];
  /** Files to start with, by path. Relative paths start from the working directory, where `import` looks. */
  readonly files?: Readonly<Record<string, string | Uint8Array>>;
  /** Host folders, by the path at which Python sees them. A plain string is a read-only mount. */
  readonly mounts?: Readonly<Record<string, string | Mount>>;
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

export interface PythonWorkerOptions extends Omit<PythonOptions, "stdin"> {
  /** As for `Python`, and the function may give a promise, which Python waits for. */
  readonly stdin?: PythonOptions["stdin"] | (() => Promise<string | null | undefined>);
  /** How far the worker's memory may grow, in MiB; 32 or more. Node only. */
  readonly maxMemoryMb?: number;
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
