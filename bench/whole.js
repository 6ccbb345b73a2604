// Times the programs of bench/whole/, each from the start of its process to the end.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { root } from "../scripts/build/files.js";
import { geometricMean, printHeadings, printRow } from "./report.js";

const FOLDER = path.join(root, "bench/whole");
const ROUNDS = 3;

function runOnce([program, ...args], file) {
  const started = performance.now();
  const env = { ...process.env, PYTHONHASHSEED: "0" };
  const { status, stdout } = spawnSync(program, [...args, path.join(FOLDER, file)], { encoding: "utf8", env });
  return { milliseconds: performance.now() - started, output: status === 0 ? stdout : undefined };
}

/** The best of several runs. A first one fills the caches on disk. */
function measure(command, file) {
  const { output } = runOnce(command, file);
  const times = Array.from({ length: ROUNDS }, () => runOnce(command, file).milliseconds);
  return { milliseconds: Math.min(...times), output };
}

/** `interpreters` holds [name, command] pairs. Tells whether all ran every program, and printed the same. */
export function measureWholePrograms(interpreters) {
  const names = interpreters.map(([name]) => name);
  const baseline = Math.max(names.indexOf("cpython"), 0);
  const ratios = names.map(() => []);
  let agreed = true;
  printHeadings("whole program", names, ["ms", "time"]);
  for (const file of fs.readdirSync(FOLDER).filter((name) => name.endsWith(".py"))) {
    const results = interpreters.map(([, command]) => measure(command, file));
    const cells = results.map(({ milliseconds, output }, column) => {
      const ratio = milliseconds / results[baseline].milliseconds;
      const isRight = output !== undefined && output === results[baseline].output;
      agreed &&= isRight;
      ratios[column].push(ratio);
      return [milliseconds.toFixed(0), isRight ? `${ratio.toFixed(2)}x` : "wrong"];
    });
    printRow(path.basename(file, ".py"), cells);
  }
  printRow(
    "geometric mean",
    ratios.map((column) => ["", `${geometricMean(column).toFixed(2)}x`]),
  );
  return agreed;
}
