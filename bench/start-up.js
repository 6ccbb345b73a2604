// Times whole processes, against Node running an empty file.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

const ROUNDS = 21;
const PYODIDE_ROUNDS = 3;
const PROGRAMS = { pass: "pass", imports: "import json, re, argparse, logging, dataclasses, pathlib" };

function timeOnce([program, ...args]) {
  const started = performance.now();
  const { status, signal, stderr, error } = spawnSync(program, args, { encoding: "utf8" });
  if (status !== 0) throw new Error(`${[program, ...args].join(" ")} failed: ${error ?? signal ?? stderr}`);
  return performance.now() - started;
}

function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

function listCases(interpreters, folder) {
  const write = (name, text) => {
    fs.writeFileSync(path.join(folder, name), text);
    return path.join(folder, name);
  };
  const cases = [{ label: "node, empty file", command: [process.execPath, write("empty.js", "")], rounds: ROUNDS }];
  for (const [name, command] of interpreters) {
    for (const [title, source] of Object.entries(PROGRAMS)) {
      const label = `${name}, ${title}`;
      if (name === "pyodide") {
        cases.push({ label, command: [...command, write(`${title}.py`, source)], rounds: PYODIDE_ROUNDS });
      } else {
        cases.push({ label, command: [...command, "-c", source], rounds: ROUNDS });
      }
    }
  }
  return cases;
}

/** `interpreters` holds [name, command] pairs. The cases take turns, so that a busy spell falls on all alike. */
export function measureStartUp(interpreters) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-bench-"));
  try {
    const cases = listCases(interpreters, folder);
    const times = cases.map(() => []);
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, { command, rounds }] of cases.entries()) {
        if (round < rounds) times[index].push(timeOnce(command));
      }
    }
    console.log("\nStart-up, median wall time and as a multiple of Node's:");
    const medians = times.map(median);
    for (const [index, { label }] of cases.entries()) {
      const ratio = (medians[index] / medians[0]).toFixed(2);
      console.log(`  ${label.padEnd(20)}${medians[index].toFixed(1).padStart(9)} ms${ratio.padStart(8)}x`);
    }
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
