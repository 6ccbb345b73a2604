// Running child processes, a few at a time, for the test, conformance and benchmark commands.
import { spawn } from "node:child_process";
import path from "node:path";
import { root } from "./build/files.js";

export const taipanCommand = [process.execPath, path.join(root, "bin/taipan.js")];
export const pyodideCommand = [process.execPath, path.join(root, "scripts/pyodide.js")];

/** On Windows a detached child would get a console of its own, and Node ends descendants with their parent anyway. */
const HAS_GROUPS = process.platform !== "win32";

/** The children lead process groups of their own, which Ctrl-C at the terminal does not reach. */
const running = new Set();

function killGroup(child) {
  try {
    process.kill(-child.pid, "SIGKILL");
  } catch {
    child.kill("SIGKILL");
  }
}

for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, () => {
    for (const child of running) killGroup(child);
    process.kill(process.pid, signal);
  });
}

/** Resolves to the child's merged output and its status: an exit code, a signal's name, "timed out" or an error code. */
export function run([program, ...args], { timeoutSeconds, ...options }) {
  return new Promise((resolve) => {
    const child = spawn(program, args, { stdio: ["ignore", "pipe", "pipe"], detached: HAS_GROUPS, ...options });
    running.add(child);
    const pieces = [];
    let failure;
    const timer = setTimeout(() => {
      failure = "timed out";
      killGroup(child);
    }, timeoutSeconds * 1000);
    child.stdout.on("data", (piece) => pieces.push(piece));
    child.stderr.on("data", (piece) => pieces.push(piece));
    child.on("error", (error) => {
      failure = error.code;
    });
    child.on("close", (code, signal) => {
      clearTimeout(timer);
      running.delete(child);
      resolve({ status: failure ?? signal ?? code, output: Buffer.concat(pieces).toString() });
    });
  });
}

/** Like `Promise.all(items.map(work))`, with at most `limit` under way. */
export async function mapLimited(items, limit, work) {
  const results = [];
  let next = 0;
  async function drain() {
    while (next < items.length) {
      const index = next++;
      results[index] = await work(items[index]);
    }
  }
  await Promise.all(Array.from({ length: limit }, drain));
  return results;
}
