/**
 * What SQLite's C library may ask of the outside: memory, and the time. Every other system call fails, so a file can be
 * reached only through `files/`, and so only through the interpreter's host.
 */
import { call, importAttribute, type PyTuple } from "../../../runtime/index.ts";
import type { Address } from "./api.ts";
import type { Engine } from "./engine.ts";

/** `ENOSYS`, as WASI numbers it. */
const NO_SUCH_CALL = 52;

/** Fills the part of a `struct tm` that SQLite reads. */
function writeLocalTime(engine: Engine, seconds: bigint, target: Address): number {
  const { items } = call(importAttribute("time", "localtime"), Number(seconds)) as PyTuple;
  const [year, month, day, hour, minute, second] = items as number[];
  engine.words.set([second, minute, hour, day, month - 1, year - 1900], target / 4);
  return 0;
}

export function importsFor(engine: Engine, module: WebAssembly.Module): WebAssembly.Imports {
  const provided: WebAssembly.ModuleImports = {
    memory: engine.memory,
    emscripten_resize_heap: (size: number) => Number(engine.grow(size >>> 0)),
    emscripten_date_now: () => Date.now(),
    _tzset_js() {},
    _localtime_js: engine.guarded(1, (seconds: bigint, target: Address) => writeLocalTime(engine, seconds, target)),
    environ_sizes_get(count: Address, size: Address) {
      engine.setWord(count, 0);
      engine.setWord(size, 0);
      return 0;
    },
    environ_get: () => 0,
  };
  const imports: Record<string, WebAssembly.ModuleImports> = {};
  for (const { module: space, name } of WebAssembly.Module.imports(module)) {
    imports[space] ??= {};
    imports[space][name] = provided[name] ?? (() => (space === "env" ? -NO_SUCH_CALL : NO_SUCH_CALL));
  }
  return imports;
}
