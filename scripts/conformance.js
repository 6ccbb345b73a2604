// Runs CPython's own tests on Taipan and compares the failures with tests/conformance/known-failures.txt.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { readJson, root } from "./build/files.js";
import { mapLimited, run, taipanCommand } from "./processes.js";

const USAGE =
  "usage: npm run conformance -- LIB/test [-j JOBS] [--randseed N] [--timeout S] [--update] [GROUP|MODULE]...";
const FOLDER = path.join(root, "tests/conformance");
const KNOWN_FAILURES = path.join(FOLDER, "known-failures.txt");

/** Stands in the list for a module that crashed, timed out or could not be imported. */
const ENDED_EARLY = "(ended early)";

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    jobs: { type: "string", short: "j", default: String(os.availableParallelism()) },
    randseed: { type: "string" },
    timeout: { type: "string", default: "300" },
    update: { type: "boolean" },
  },
});

function selectModules(names) {
  const groups = readJson(path.join(FOLDER, "modules.json"));
  const modules = (names.length > 0 ? names : Object.keys(groups)).flatMap((name) => groups[name] ?? name);
  return modules.map((name) => `test_${name.replace(/^test_/, "")}`);
}

/** The same seed gives the same order. */
function shuffle(items, seed) {
  let state = BigInt(seed);
  const keyed = items.map((item) => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    return { item, key: Number(state >> 32n) };
  });
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

/** The list's comment lines, and its `module test` lines as a set of tests for each module. */
function readKnownFailures() {
  const lines = fs.readFileSync(KNOWN_FAILURES, "utf8").split("\n").filter(Boolean);
  const known = new Map();
  for (const line of lines.filter((line) => !line.startsWith("#"))) {
    const [, module, test] = line.match(/^(\S+) (.*)$/);
    known.set(module, (known.get(module) ?? new Set()).add(test));
  }
  return { comments: lines.filter((line) => line.startsWith("#")), known };
}

function writeKnownFailures(comments, known) {
  const lines = [...known].flatMap(([module, tests]) => [...tests].map((test) => `${module} ${test}`));
  fs.writeFileSync(KNOWN_FAILURES, `${[...comments, ...lines.sort()].join("\n")}\n`);
}

function parseOutcomes(text, module) {
  const outcomes = { passed: new Set(), skipped: new Set(), failed: new Map(), lastStarted: "loading" };
  for (const line of text.split("\n").filter(Boolean)) {
    const [outcome, id, detail] = line.split("\t");
    const test = id.replace(`${module}.`, "");
    if (outcome === "start") outcomes.lastStarted = test;
    else if (outcome === "fail") outcomes.failed.set(test, detail);
    else outcomes[outcome === "pass" ? "passed" : "skipped"].add(test);
  }
  return outcomes;
}

async function runModule(suite, module) {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-conformance-"));
  const [resultsFile, cwd] = [path.join(scratch, "results"), path.join(scratch, "work")];
  fs.mkdirSync(cwd);
  fs.writeFileSync(resultsFile, "");
  const seed = options.randseed === undefined ? [] : [options.randseed];
  const command = [...taipanCommand, path.join(FOLDER, "run_module.py"), suite, module, resultsFile, ...seed];
  const { status, output } = await run(command, { cwd, timeoutSeconds: Number(options.timeout) });
  const outcomes = parseOutcomes(fs.readFileSync(resultsFile, "utf8"), module);
  fs.rmSync(scratch, { recursive: true, force: true });
  if (status !== 0) {
    const lastLine = output.trimEnd().split("\n").at(-1);
    outcomes.failed.set(ENDED_EARLY, `status ${status} in ${outcomes.lastStarted}: ${lastLine}`);
  }
  return outcomes;
}

/** Prints a module's result, and returns the number of ways in which it differs from the list. */
function report(module, { passed, skipped, failed }, listed = new Set()) {
  const unexpected = [...failed].filter(([test]) => !listed.has(test));
  // After an early end, a listed test may simply not have been reached.
  const mended = [...listed].filter((test) => !failed.has(test) && (passed.has(test) || !failed.has(ENDED_EARLY)));
  console.log(`${module}: ${passed.size} passed, ${failed.size} failed, ${skipped.size} skipped`);
  for (const [test, detail] of unexpected) console.log(`  new failure: ${test}: ${detail}`);
  for (const test of mended) console.log(`  listed, but no longer fails: ${test}`);
  return unexpected.length + mended.length;
}

const [suite, ...names] = positionals;
if (!suite || !fs.existsSync(path.join(suite, "support")) || !/^\d+$/.test(options.randseed ?? "0")) {
  console.error(`${USAGE}\nLIB/test is the test folder of CPython 3.14's library.`);
  process.exit(2);
}

const { comments, known } = readKnownFailures();
const modules = options.randseed === undefined ? selectModules(names) : shuffle(selectModules(names), options.randseed);
const totals = { passed: 0, failed: 0, differences: 0 };
await mapLimited(modules, Number(options.jobs), async (module) => {
  const outcomes = await runModule(path.resolve(suite), module);
  totals.differences += report(module, outcomes, known.get(module));
  totals.passed += outcomes.passed.size;
  totals.failed += outcomes.failed.size;
  known.set(module, new Set(outcomes.failed.keys()));
});

console.log(`${totals.passed} passed, ${totals.failed} failed; ${totals.differences} differ from the known failures`);
if (options.update) writeKnownFailures(comments, known);
else if (totals.differences > 0) process.exitCode = 1;
