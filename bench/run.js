// Runs benchmarks on Taipan and its rivals, one process at a time. docs/development.md describes the options.
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { root } from "../scripts/build/files.js";
import { pyodideCommand, run, taipanCommand } from "../scripts/processes.js";
import { measureEmbedding } from "./embedding.js";
import { measureLines } from "./lines.js";
import { Report } from "./report.js";
import { measureScaling, WORKLOADS } from "./scaling.js";
import { measureStartUp } from "./start-up.js";
import { measureWholePrograms } from "./whole.js";

const HARNESS = path.join(root, "bench/harness");
const PROGRAMS = path.join(root, "bench/programs");
const OTHER_BENCHMARKS = ["whole", "lines", "start-up", "embedding", "scaling"];

/** What runs from a pyperformance checkout when no benchmark is named. */
const PYPERFORMANCE_SELECTION = `
  nbody spectral_norm float fannkuch nqueens richards deltablue raytrace generators meteor_contest chaos go hexiom
  pyflate coroutines comprehensions deepcopy json_dumps json_loads pidigits regex_dna regex_v8 logging telco`;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    on: { type: "string", default: "taipan,cpython,pyodide" },
    pyperformance: { type: "string" },
    cpython: { type: "string", default: fs.existsSync("/usr/bin/python3") ? "/usr/bin/python3" : "python3" },
    pypy: { type: "string", default: "pypy3" },
    packages: { type: "string" },
    seconds: { type: "string", default: "1" },
    cpu: { type: "boolean" },
    timeout: { type: "string", default: "300" },
  },
});

const COMMANDS = { taipan: taipanCommand, cpython: [options.cpython], pypy: [options.pypy], pyodide: pyodideCommand };
const checkout = options.pyperformance ?? positionals.find((item) => fs.existsSync(path.join(item, "pyperformance")));
const names = positionals.filter((item) => item !== checkout);
const interpreters = options.on.split(",");

const settings = {
  env: {
    ...process.env,
    PYTHONPATH: HARNESS,
    BENCH_SECONDS: options.seconds,
    BENCH_CLOCK: options.cpu ? "cpu" : "wall",
  },
  timeoutSeconds: Number(options.timeout),
};

function fail(message) {
  console.error(message);
  process.exit(2);
}

function selectNames() {
  if (names.length > 0) return names;
  if (checkout) return PYPERFORMANCE_SELECTION.trim().split(/\s+/);
  const programs = fs.readdirSync(PROGRAMS).filter((file) => file.endsWith(".py"));
  return [...programs.map((file) => path.basename(file, ".py")), ...OTHER_BENCHMARKS];
}

function findScript(name) {
  const candidates = [path.join(PROGRAMS, `${name}.py`)];
  if (checkout) {
    candidates.unshift(path.resolve(checkout, `pyperformance/data-files/benchmarks/bm_${name}/run_benchmark.py`));
  }
  return candidates.find((file) => fs.existsSync(file)) ?? fail(`no benchmark is named ${name}`);
}

/** The measurements that a script prints, by name; the line's form is in harness/pyperf.py. */
async function runScript(interpreter, script) {
  const { status, output } = await run([...COMMANDS[interpreter], script], settings);
  if (status !== 0) {
    console.error(`${script} on ${interpreter} ended with status ${status}:`);
    console.error(output.trimEnd().split("\n").slice(-8).join("\n"));
    process.exitCode = 1;
  }
  const lines = [...output.matchAll(/^@@ bench (\S+) (\S+) (\S+) (\d+) (.*)$/gm)];
  return new Map(
    lines.map(([, name, first, warm, kilobytes, answer]) => [
      name,
      { first: Number(first), warm: Number(warm), kilobytes: Number(kilobytes), answer },
    ]),
  );
}

for (const interpreter of interpreters) {
  if (!(interpreter in COMMANDS)) fail(`--on takes ${Object.keys(COMMANDS).join(", ")}; not ${interpreter}`);
}
const selected = selectNames();
const commands = interpreters.map((name) => [name, COMMANDS[name]]);
if (selected.includes("whole") && !measureWholePrograms(commands)) process.exitCode = 1;
const scripts = selected
  .filter((name) => !OTHER_BENCHMARKS.includes(name) && !WORKLOADS.includes(name))
  .map(findScript);
if (scripts.length > 0) {
  const report = new Report(interpreters);
  for (const script of scripts) {
    const results = [];
    for (const interpreter of interpreters) results.push(await runScript(interpreter, script));
    if (!report.add(results)) process.exitCode = 1;
  }
  report.summarise();
}
const workloads = WORKLOADS.filter((name) => selected.includes(name) || selected.includes("scaling"));
if (workloads.length > 0 && !(await measureScaling(commands, workloads, settings))) process.exitCode = 1;
if (selected.includes("lines")) await measureLines();
if (selected.includes("start-up")) measureStartUp(commands);
if (selected.includes("embedding")) await measureEmbedding(options);
