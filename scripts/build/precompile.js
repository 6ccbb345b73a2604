// Compiles the standard library to .pyc files with the Taipan just built, then fills V8's code cache.
import fs from "node:fs";
import { createRequire } from "node:module";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { run, taipanCommand } from "../processes.js";
import { dist, listFiles } from "./files.js";
import { libraryFolder } from "./library.js";

const THIS_SCRIPT = fileURLToPath(import.meta.url);
const MOST_PROCESSES = 4;

/** The code cache holds the functions that had run when it was saved, so this should resemble real programs. */
const WARM_UP = `
import argparse, collections, dataclasses, json, logging, pathlib, re
print(json.dumps({f"{n:>3}": [n / 2, str(n)] for n in range(3)}), re.sub("a+", "b", "aa"))
exec("class A:\\n  def f(self, x=1):\\n    try:\\n      while x: x -= 1\\n    except KeyError: pass\\nA().f()")
class Point:
    def __init__(self, x): self.x = x
    def __sub__(self, other): return Point(self.x - other.x)
    def size(self): return self.x if self.x > 0 else -self.x
def halves(items):
    for index, item in enumerate(items): yield index / 2
def measure(n):
    sizes, table = [n], {}
    sizes.append((Point(n * 0.5) - Point(1.5)).size())
    table[n] = sizes[0] = len(sizes[1:]) if n % 2 and n in sizes else isinstance(n, int)
    return sum(half for half in halves(sizes))
for n in range(1000): measure(n)
`;

/** The ways in which a module comes to compile text while it is imported. */
const COMPILES_TEXT = /^\s*@(dataclasses\.)?dataclass|namedtuple\(|\(NamedTuple\):/m;

function listSources() {
  return listFiles(libraryFolder).filter((name) => name.endsWith(".py"));
}

function withInterpreter(action) {
  const { loadChunk } = createRequire(import.meta.url)(path.join(dist, "loader.cjs"));
  const runtime = loadChunk("runtime");
  runtime.debugging.showInternalErrors = true;
  new runtime.Interpreter(loadChunk("host/node").createNodeHost()).run(() => {
    const config = runtime.defaultConfig();
    config.flags.no_site = 1;
    config.flags.dont_write_bytecode = 1;
    const error = runtime.errorFrom(() => {
      runtime.startInterpreter(config);
      action(runtime);
    });
    if (error === undefined) return;
    console.error(runtime.formatExceptionPlainly(error));
    process.exitCode = 1;
  });
}

/** Compiles one of `shares` equal parts of the library. */
function compileShare(runtime, share, shares) {
  for (const name of listSources().filter((_, index) => index % shares === share)) runtime.libraryCode(name);
}

function recordTexts(runtime) {
  runtime.recordLibraryTexts();
  for (const name of listSources()) {
    if (name.endsWith("__main__.py") || !COMPILES_TEXT.test(fs.readFileSync(path.join(libraryFolder, name), "utf8")))
      continue;
    const module = name.replace(/(\/__init__)?\.py$/, "").replaceAll("/", ".");
    // Some modules are another system's, and some need the FFI as they are imported.
    runtime.suppress(runtime.ImportError, () => runtime.suppress(runtime.OSError, () => runtime.importModule(module)));
  }
}

async function runOrFail(command) {
  const { status, output } = await run(command, { timeoutSeconds: 600 });
  if (status !== 0) throw new Error(`precompiling the library failed with status ${status}:\n${output}`);
}

export async function precompile() {
  const shares = Math.min(MOST_PROCESSES, os.availableParallelism());
  const commands = Array.from({ length: shares }, (_, share) => [process.execPath, THIS_SCRIPT, share, shares]);
  await Promise.all(commands.map(runOrFail));
  await runOrFail([process.execPath, THIS_SCRIPT]);
  await runOrFail([...taipanCommand, "-I", "-c", WARM_UP]);
}

if (process.argv[1] === THIS_SCRIPT) {
  const [share, shares] = process.argv.slice(2).map(Number);
  withInterpreter(share === undefined ? recordTexts : (runtime) => compileShare(runtime, share, shares));
}
