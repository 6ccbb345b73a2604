/// <reference lib="esnext.disposable" preserve="true" />
import { S_IFDIR } from "../host/index.ts";
import { importModule, None, type PyCode, runCode, type Value } from "../runtime/index.ts";
import { asPromiseResult } from "./awaiting.ts";
import { installModule } from "./extensions.ts";
import { fromPython } from "./from-python.ts";
import { compileRun, runAsynchronously, setGlobals } from "./runs.ts";
import { Session } from "./session.ts";
import { executeTurn, Transcript, TurnQueue } from "./turns.ts";
import type { AsyncRunOptions, ExecuteOptions, PythonOptions, PythonValue, RunOptions, Turn } from "./types.ts";
import { readWholeFile, writeWholeFile } from "./whole-files.ts";

const sessions = new WeakMap<Python, Session>();

/** @internal */
export function sessionOf(python: Python): Session {
  return sessions.get(python) as Session;
}

/** A Python interpreter. It sees nothing of the host but what its options grant, and needs no closing. */
export class Python {
  readonly #session: Session;
  readonly #turns = new TurnQueue();

  constructor(options: PythonOptions = {}) {
    this.#session = new Session(options);
    sessions.set(this, this.#session);
    for (const module of options.modules ?? []) this.#session.enter(() => installModule(module));
  }

  /** Runs statements, and returns the value of the last one if that is an expression. */
  run<T = PythonValue>(source: string, options: RunOptions = {}): T {
    const session = this.#session;
    const runAll = (): T => {
      let result: Value = None;
      for (const code of this.#prepare(source, options, false)) result = runCode(code, session.globals);
      return fromPython(result);
    };
    try {
      return session.enter(runAll, session.newLimits(options));
    } finally {
      session.iterators.afterRun();
    }
  }

  /** As `run`, and the code may `await` at its top level. The time limit covers the waiting too. */
  async runAsync<T = PythonValue>(source: string, options: AsyncRunOptions = {}): Promise<T> {
    const session = this.#session;
    const limits = session.newLimits(options);
    const codes = session.enter(() => this.#prepare(source, options, true), limits);
    const finish = (result: Value): T => asPromiseResult(session.enter(() => fromPython(result), limits));
    return runAsynchronously(session, source, codes, limits, finish);
  }

  /** Runs one turn, as `runAsync` would. What it prints, and how it fails, are part of the result. */
  execute<T = PythonValue>(source: string, options: ExecuteOptions = {}): Promise<Turn<T>> {
    return this.#turns.add(options, async () => {
      const transcript = new Transcript();
      return transcript.toTurn(await executeTurn(this.#session, String(source), options, transcript.add));
    });
  }

  /** Imports a module by its full name, and returns a proxy of it. */
  import<T = PythonValue>(name: string): T {
    return this.#session.enter(() => fromPython(importModule(name)));
  }

  /** A file as Python sees it. */
  readFile(path: string): Uint8Array {
    return readWholeFile(this.#session.sandbox.host, path);
  }

  /** Makes the file's folders too. */
  writeFile(path: string, content: string | Uint8Array): void {
    writeWholeFile(this.#session.sandbox.host, path, content);
  }

  /** The names in a folder, in order. That of a folder ends in a slash. */
  listFiles(folder = "."): string[] {
    const entries = this.#session.sandbox.host.listDirectory(folder);
    return entries.map(({ name, type }) => (type === S_IFDIR ? `${name}/` : name)).sort();
  }

  /** Ends the interpreter as a program ends: `atexit` functions run, and open files are flushed and closed. */
  close(): void {
    this.#session.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #prepare(source: string, options: RunOptions, allowsAwait: boolean): PyCode[] {
    const codes = compileRun(String(source), options, allowsAwait);
    setGlobals(this.#session, options);
    return codes;
  }
}
