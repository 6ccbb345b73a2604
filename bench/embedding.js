// What embedding costs: a further interpreter, dropped interpreters, and a browser's first download.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { root } from "../scripts/build/files.js";

const DROPPED = 1000;

const PAGE = `<script type="module">
import { Python } from "taipan";
new Python({ stdout: (text) => (document.title = text) }).run("print(1)");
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
}

/** Builds a page with Vite, and counts what Chromium asks for. */
async function measureDownload() {
  const { buildWithVite, launchChromium, serve } = await import("../scripts/pages.js");
  const browser = await launchChromium();
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-bench-"));
  try {
    fs.mkdirSync(path.join(folder, "node_modules"));
    fs.symlinkSync(root, path.join(folder, "node_modules/taipan"), "junction");
    fs.writeFileSync(path.join(folder, "index.html"), PAGE);
    await buildWithVite(folder, path.join(folder, "site"));
    const { url, served } = await serve(path.join(folder, "site"));
    const page = await browser.newPage();
    await page.goto(url);
    await page.waitForFunction("document.title === '1'");
    const bytes = served.reduce((sum, file) => sum + gzipSync(fs.readFileSync(file)).length, 0);
    console.log(
      `  a browser's download for print(1): ${(bytes / 1000).toFixed(0)} kB gzipped, in ${served.length} files`,
    );
  } finally {
    await browser.close();
    fs.rmSync(folder, { recursive: true });
  }
}

export async function measureEmbedding() {
  console.log("\nEmbedding:");
  await measureInterpreters();
  await measureDownload();
}
