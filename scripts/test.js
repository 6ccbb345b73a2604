// Runs tests/unit/*.test.ts on node:test and tests/python/test_*.py on Taipan.
// usage: npm test -- [--oracle] [-j JOBS] [FILE_OR_PART_OF_A_NAME]...
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { dist, fromRoot, listFiles, root } from "./build/files.js";
import { mapLimited, pyodideCommand, run, taipanCommand } from "./processes.js";

const RUN_OPTIONS = { cwd: root, timeoutSeconds: 240 };
const TEST_FILE = /^(unit\/.*\.test\.ts|python\/test_[^/]*\.py)$/;

const { values: options, positionals: filters } = parseArgs({
  allowPositionals: true,
  options: { oracle: { type: "boolean" }, jobs: { type: "string", short: "j", default: "2" } },
});

function findTests() {
  const wanted = filters.map((filter) => (fs.existsSync(filter) ? fromRoot(path.resolve(filter)) : filter));
  return listFiles(path.join(root, "tests"))
    .filter((name) => TEST_FILE.test(name) && (!options.oracle || name.endsWith(".py")))
    .map((name) => `tests/${name}`)
    .filter((file) => wanted.length === 0 || wanted.some((filter) => file.includes(filter)));
}

function count(output, pattern) {
  return Number([...output.matchAll(pattern)].at(-1)?.[1] ?? 0);
}

/** The bundle is two folders below the root, as its source is, so paths from `import.meta.url` still hold. */
async function bundle(file) {
  const { build } = await import("esbuild");
  const outfile = path.join(dist, "tests", `${path.basename(file, ".ts")}.mjs`);
  await build({
    stdin: { contents: `import "./tests/support/install-assets.ts"; import "./${file}";`, resolveDir: root },
    outfile,
    bundle: true,
    packages: "external",
    format: "esm",
    platform: "node",
    target: "node20",
    sourcemap: "inline",
    logLevel: "silent",
  });
  return outfile;
}

async function runUnitTest(file) {
  const command = [process.execPath, "--enable-source-maps", "--test-reporter=spec", await bundle(file)];
  const result = await run(command, RUN_OPTIONS);
  return {
    ...result,
    passed: count(result.output, /^ℹ pass (\d+)/gm),
    failed: count(result.output, /^ℹ fail (\d+)/gm),
  };
}

async function runPythonTest(file) {
  const interpreter = options.oracle ? [...pyodideCommand, "--mount", path.join(root, "tests")] : taipanCommand;
  const result = await run([...interpreter, "tests/support/run_unittest.py", path.join(root, file)], RUN_OPTIONS);
  return {
    ...result,
    passed: count(result.output, /^# pass (\d+)/gm),
    failed: count(result.output, /^# fail (\d+)/gm),
  };
}

async function runAndReport(file) {
  const started = performance.now();
  const result = await (file.endsWith(".py") ? runPythonTest : runUnitTest)(file).catch((error) => {
    return { status: "not run", output: error.message, passed: 0, failed: 0 };
  });
  // A crash, or a file with no tests in it, counts as a failure.
  if (result.status !== 0) result.failed ||= 1;
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  if (result.failed > 0) console.log(`${result.output}\nFAIL ${file} (status ${result.status}, ${seconds} s)`);
  else console.log(`ok   ${file} (${result.passed} tests, ${seconds} s)`);
  return result;
}

const files = findTests();
const results = await mapLimited(files, Number(options.jobs), runAndReport);
const total = (field) => results.reduce((sum, result) => sum + result[field], 0);
if (files.length === 0) console.log("no test file matches");
console.log(`${total("passed")} passed, ${total("failed")} failed`);
process.exitCode = files.length === 0 || total("failed") > 0 ? 1 : 0;
