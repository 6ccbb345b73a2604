// How the containers' time and memory grow. Each workload of scaling.py runs once at each size, in a process of its own.
import path from "node:path";
import { root } from "../scripts/build/files.js";
import { run } from "../scripts/processes.js";
import { printHeadings, printRow } from "./report.js";

const SCRIPT = path.join(root, "bench/scaling.py");
const USUAL_SIZE = 500_000;
const GROWTH = 10;
const COLUMNS = ["ms", `${GROWTH}x: ms`, "growth", "MB", `${GROWTH}x: MB`];

export const WORKLOADS = `
  int_list float_list tuple_list nested_list queue_list int_dict str_dict tuple_dict records int_set str_set
  str_append str_join str_buffer bytes_list deque_queue sort_ints sort_strs sort_by_key
  finalized_buffers referenced_buffers short_slices string_ids long_keys`
  .trim()
  .split(/\s+/);

async function runOnce(command, workload, size, settings) {
  const { status, output } = await run([...command, SCRIPT, workload, String(size)], settings);
  const line = /^@@ scaling (\S+) (\d+) (.*)$/m.exec(output);
  if (line === null) throw new Error(`${workload} on ${command.join(" ")} ended with status ${status}:\n${output}`);
  return { milliseconds: line[1] * 1000, megabytes: line[2] / 1024, answer: line[3] };
}

function formatCells(usual, large, empty) {
  return [
    usual.milliseconds.toFixed(0),
    large.milliseconds.toFixed(0),
    (large.milliseconds / usual.milliseconds).toFixed(1),
    (usual.megabytes - empty.megabytes).toFixed(0),
    (large.megabytes - empty.megabytes).toFixed(0),
  ];
}

/** `interpreters` holds [name, command] pairs, and `settings` is for `run`. Returns whether all answers agreed. */
export async function measureScaling(interpreters, workloads, settings) {
  const empties = [];
  for (const [, command] of interpreters) {
    // The first run may fill caches.
    await runOnce(command, "empty", 0, settings);
    empties.push(await runOnce(command, "empty", 0, settings));
  }
  console.log(`\nScaling from ${USUAL_SIZE} items; peak memory is beyond that of an idle process:`);
  printHeadings(
    "workload",
    interpreters.map(([name]) => name),
    COLUMNS,
  );
  let agreed = true;
  for (const workload of workloads) {
    const groups = [];
    const answers = new Set();
    for (const [index, [, command]] of interpreters.entries()) {
      const usual = await runOnce(command, workload, USUAL_SIZE, settings);
      const large = await runOnce(command, workload, USUAL_SIZE * GROWTH, settings);
      groups.push(formatCells(usual, large, empties[index]));
      answers.add(`${usual.answer}, ${large.answer}`);
    }
    printRow(workload, groups);
    if (answers.size > 1) console.log(`${workload}: the answers differ: ${[...answers].join(" and ")}`);
    agreed &&= answers.size === 1;
  }
  return agreed;
}
