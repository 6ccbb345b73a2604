// What embedding costs: further interpreters and their imports, a pool's jobs, and a browser's first download.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { root } from "../scripts/build/files.js";

const DROPPED = 1000;
const JOBS = 1000;
const IMPORTS = "import json, re, datetime, statistics, dataclasses";
const JINJA = ["jinja2", "markupsafe"];

const PAGE = `<script type="module">
import { Python } from "taipan";
new Python({ stdout: (text) => (document.title = text) }).run("print(1)");
</script>`;

const JINJA_PAGE = `<script type="module">
import { Python } from "taipan";
const packed = await (await fetch(new URL("./jinja.taipan", import.meta.url))).arrayBuffer();
const { Template } = new Python({ packages: [packed] }).import("jinja2");
document.title = Template("{% for n in ns if n is odd %}{{ n | e }}{% endfor %}").render({ ns: [1, 2] });
</script>`;

async function medianTime(rounds, action) {
  const times = [];
  for (let round = 0; round < rounds; round++) {
    const started = performance.now();
    await action();
    times.push(performance.now() - started);
  }
  return times.toSorted((a, b) => a - b)[rounds >> 1];
}

async function memoryInUse() {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  // Weak references let go only between turns of the event loop.
  for (let round = 0; round < 3; round++) {
    await nextTurn();
    collect();
  }
  const { heapUsed, external } = process.memoryUsage();
  return `${((heapUsed + external) / 1e6).toFixed(1)} MB`;
}

async function measureInterpreters() {
  const { Python } = await import("taipan");
  const use = () => new Python({ stdout() {} }).run("print(1)");
  const first = await medianTime(1, use);
  const further = await medianTime(101, use);
  const memory = [await memoryInUse()];
  for (let batch = 0; batch < 2; batch++) {
    for (let count = 0; count < DROPPED; count++) use();
    memory.push(await memoryInUse());
  }
  const { loadPyodide } = await import("pyodide");
  const pyodide = await medianTime(3, loadPyodide);
  console.log(`  new Python() and print(1): ${first.toFixed(1)} ms at first, then ${further.toFixed(2)} ms`);
  console.log(`  loadPyodide(): ${pyodide.toFixed(0)} ms, ${(pyodide / further).toFixed(0)} times as long`);
  console.log(`  memory before, and after each ${DROPPED} dropped interpreters: ${memory.join(", ")}`);
  return pyodide;
}

async function measureImports(label, source, cpython, folder) {
  const { Python } = await import("taipan");
  const use = () => new Python({ packages: folder && [folder] }).run(source);
  await medianTime(10, use);
  const further = await medianTime(21, use);
  const env = { ...process.env, PYTHONPATH: folder };
  const whole = await medianTime(21, () => execFileSync(cpython, ["-c", source], { env }));
  const ratio = (further / whole).toFixed(2);
  console.log(`  ${label}: ${further.toFixed(0)} ms; CPython's whole process ${whole.toFixed(0)} ms; ratio ${ratio}`);
}

/** In megabytes, of this process's children. */
function residentMemoryOfWorkers() {
  const rows = execFileSync("ps", ["-A", "-o", "ppid=,rss=,args="], { encoding: "utf8" }).split("\n");
  const workers = rows
    .map((row) => row.trim().split(/\s+/))
    .filter(([parent, , program]) => Number(parent) === process.pid && program !== "ps");
  return (workers.reduce((sum, [, kilobytes]) => sum + Number(kilobytes), 0) / 1000).toFixed(0);
}

async function measurePool(pyodide) {
  const { PythonPool } = await import("taipan");
  const pool = new PythonPool({ size: 1, prelude: "import json", maxMemoryMb: 256 });
  const globals = { twice: (n) => 2 * n };
  const times = [];
  const memory = [];
  for (let count = 1; count <= JOBS; count++) {
    await pool.ready();
    times.push(await medianTime(1, () => pool.execute("print(json.dumps([twice(21)]))", { globals, computeMs: 1000 })));
    if (count % (JOBS / 4) === 0) memory.push(`${residentMemoryOfWorkers()} MB and ${await memoryInUse()}`);
  }
  await pool.close();
  const job = times.toSorted((a, b) => a - b)[JOBS >> 1];
  console.log(`  a job on a ready pool: ${job.toFixed(1)} ms, 1/${(pyodide / job).toFixed(0)} of loadPyodide()`);
  console.log(`  the worker's and the program's memory after each ${JOBS / 4} jobs: ${memory.join("; ")}`);
}

/** Builds a page with Vite, and counts what Chromium asks for. */
async function measureDownload(label, html, packages = []) {
  const { buildWithVite, launchChromium, serve } = await import("../scripts/pages.js");
  const browser = await launchChromium();
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-bench-"));
  try {
    fs.mkdirSync(path.join(folder, "node_modules"));
    fs.symlinkSync(root, path.join(folder, "node_modules/taipan"), "junction");
    fs.writeFileSync(path.join(folder, "index.html"), html);
    const pack = [path.join(root, "bin/taipan-pack.js"), "-o", path.join(folder, "jinja.taipan"), ...packages];
    if (packages.length > 0) execFileSync(process.execPath, pack);
    await buildWithVite(folder, path.join(folder, "site"));
    const { url, served } = await serve(path.join(folder, "site"));
    const page = await browser.newPage();
    await page.goto(url);
    await page.waitForFunction("document.title === '1'");
    const bytes = served.reduce((sum, file) => sum + gzipSync(fs.readFileSync(file)).length, 0);
    console.log(
      `  a browser's download for ${label}: ${(bytes / 1000).toFixed(0)} kB gzipped, in ${served.length} files`,
    );
  } finally {
    await browser.close();
    fs.rmSync(folder, { recursive: true });
  }
}

/** `packages` is a folder that holds Jinja. */
export async function measureEmbedding({ cpython, packages }) {
  console.log("\nEmbedding:");
  const pyodide = await measureInterpreters();
  await measureImports("a further Python with five standard modules", IMPORTS, cpython);
  if (packages) await measureImports("the same with Jinja", `${IMPORTS}, jinja2`, cpython, packages);
  await measurePool(pyodide);
  await measureDownload("print(1)", PAGE);
  if (packages)
    await measureDownload(
      "a Jinja template",
      JINJA_PAGE,
      JINJA.map((name) => path.join(packages, name)),
    );
  else console.log("  Jinja is left out: name a folder that holds it with --packages");
}
