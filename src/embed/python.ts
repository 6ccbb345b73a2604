import { S_IFDIR } from "../host/index.ts";
import {
  CodeFlags,
  type Coroutine,
  compileSnippet,
  importModule,
  None,
  type PyCode,
  prepareForSource,
  runCode,
  strFromText,
  type Value,
} from "../runtime/index.ts";
import { runSuspending } from "./asyncio/suspended-run.ts";
import { asPromiseResult, drive, type Finished } from "./awaiting.ts";
import { installModule } from "./extensions.ts";
import { fromPython } from "./from-python.ts";
import type { Limits } from "./limits.ts";
import { Session } from "./session.ts";
import { toPython } from "./to-python.ts";
import type { AsyncRunOptions, PythonOptions, PythonValue, RunOptions } from "./types.ts";
import { readWholeFile, writeWholeFile } from "./whole-files.ts";

/** `asyncio` refuses these calls while a loop is running. */
const STARTS_OWN_LOOP = /\basyncio\.(run|Runner)\(|\.run_(until_complete|forever)\(/;

function awaits(code: PyCode): boolean {
  return (code.flags & CodeFlags.COROUTINE) !== 0;
}

/** A Python interpreter. It sees nothing of the host but what its options grant, and needs no closing. */
export class Python {
  readonly #session: Session;

  constructor(options: PythonOptions = {}) {
    this.#session = new Session(options);
    for (const [path, content] of Object.entries(options.files ?? {})) this.writeFile(path, content);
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
    return session.enter(runAll, session.newLimits(options));
  }

  /** As `run`, and the code may `await` at its top level. The time limit covers the waiting too. */
  async runAsync<T = PythonValue>(source: string, options: AsyncRunOptions = {}): Promise<T> {
    const session = this.#session;
    const limits = session.newLimits(options);
    const codes = session.enter(() => this.#prepare(source, options, true), limits);
    const usesAsyncio = (): boolean => session.hasAsyncio || /\basyncio\b/.test(source);
    let result: Value = None;
    if (codes.some(awaits) && usesAsyncio() && !STARTS_OWN_LOOP.test(source)) {
      ({ result } = await session.sharedLoop.runCodes(codes, limits));
    } else {
      for (const code of codes) {
        const run = this.#begin(code, usesAsyncio(), limits);
        ({ result } = run instanceof Promise ? await run : run);
      }
    }
    return asPromiseResult(session.enter(() => fromPython(result), limits));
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

  #begin(code: PyCode, usesAsyncio: boolean, limits: Limits): Finished | Promise<Finished> {
    const session = this.#session;
    if (usesAsyncio && !awaits(code)) return runSuspending(session, code, limits);
    const result = session.enter(() => runCode(code, session.globals), limits);
    return awaits(code) ? drive(session, result as Coroutine, limits) : { result };
  }

  #prepare(source: string, { globals = {}, filename = "<string>" }: RunOptions, allowsAwait: boolean): PyCode[] {
    const codes = compileSnippet(String(source), strFromText(filename), { allowTopLevelAwait: allowsAwait });
    const copies = new Map<object, Value>();
    for (const [name, value] of Object.entries(globals)) this.#session.globals.setName(name, toPython(value, copies));
    prepareForSource(source);
    return codes;
  }
}
