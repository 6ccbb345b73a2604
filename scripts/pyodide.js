// Runs a Python script on Pyodide, the oracle for tests and a rival in benchmarks.
// usage: node scripts/pyodide.js [--mount FOLDER]... SCRIPT [ARGUMENT]...
import path from "node:path";
import { loadPyodide } from "pyodide";

const args = process.argv.slice(2);
const folders = [];
while (args[0] === "--mount") folders.push(path.resolve(args.splice(0, 2)[1]));
const script = path.resolve(args[0]);

const pyodide = await loadPyodide();
const mounted = [];
for (const folder of [...folders, path.dirname(script)].sort()) {
  if (mounted.some((outer) => `${folder}/`.startsWith(`${outer}/`))) continue;
  pyodide.mountNodeFS(folder, folder);
  mounted.push(folder);
}
const run = pyodide.runPython(`
import os, runpy, sys, traceback
def run(script, *arguments):
    sys.argv[:] = [script, *arguments]
    sys.path.insert(0, os.path.dirname(script))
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
process.exitCode = run(script, ...args.slice(1));
