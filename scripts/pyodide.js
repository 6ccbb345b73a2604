// Runs a Python script on Pyodide, the oracle for tests and a rival in benchmarks.
// usage: node scripts/pyodide.js [--mount FOLDER]... SCRIPT [ARGUMENT]...
import path from "node:path";
import { loadPyodide } from "pyodide";

const args = process.argv.slice(2);
const folders = [];
while (args[0] === "--mount") folders.push(path.resolve(args.splice(0, 2)[1]));
const script = path.resolve(args[0]);

const searchPath = process.env.PYTHONPATH?.split(path.delimiter).map((folder) => path.resolve(folder)) ?? [];
const settings = Object.entries(process.env).filter(([name]) => name.startsWith("BENCH_"));

const pyodide = await loadPyodide({ env: Object.fromEntries(settings) });
const mounted = [];
for (const folder of [...folders, ...searchPath, path.dirname(script)].sort()) {
  if (mounted.some((outer) => `${folder}/`.startsWith(`${outer}/`))) continue;
  pyodide.mountNodeFS(folder, folder);
  mounted.push(folder);
}
const run = pyodide.runPython(`
import os, runpy, sys, traceback
def run(search_path, script, *arguments):
    sys.argv[:] = [script, *arguments]
    sys.path[:0] = [os.path.dirname(script), *search_path]
    sys.dont_write_bytecode = True
    try:
        runpy.run_path(script, run_name="__main__")
    except SystemExit as exit:
        return int(bool(exit.code))
    except BaseException:
        traceback.print_exc()
        return 1
    finally:
        sys.stdout.flush()
    return 0
run`);
process.exitCode = run(searchPath, script, ...args.slice(1));
