// Real CPython 3.14 (Pyodide, so 32-bit) for differential tests. It takes seconds to load, so load it once a file.
import { fileURLToPath } from "node:url";
import { loadPyodide } from "pyodide";

export interface Oracle {
  /**
   * Runs `source`, which defines a function `main`, and returns a way to call it. Arguments and the result cross as
   * JSON: send bytes as arrays of numbers, and big integers as text.
   */
  define<Result = unknown>(source: string): (...args: unknown[]) => Result;
}

let loading: Promise<Oracle> | undefined;

async function load(): Promise<Oracle> {
  const pyodide = await loadPyodide({ indexURL: fileURLToPath(new URL(".", import.meta.resolve("pyodide"))) });
  const wrap = pyodide.runPython(`
import json
def wrap(source):
    namespace = {"__name__": "oracle"}
    exec(source, namespace)
    return lambda arguments: json.dumps(namespace["main"](*json.loads(arguments)))
wrap`);
  return {
    define(source) {
      const main = wrap(source);
      // Escaping keeps lone surrogates whole on their way in.
      const escapeUnit = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
      return (...args) => JSON.parse(main(JSON.stringify(args).replace(/[\u0080-\uffff]/g, escapeUnit)));
    },
  };
}

export function loadOracle(): Promise<Oracle> {
  loading ??= load();
  return loading;
}
