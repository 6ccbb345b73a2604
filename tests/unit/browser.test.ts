// Needs dist/browser/, which `npm run build` and `npm run dev -- --browser` write.
// With SCREENSHOT=docs/playground.png, it also takes the picture for the README.
import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { buildSync } from "esbuild";
import { buildWithVite, launchChromium, serve } from "../../scripts/pages.js";

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-browser-"));
const browser = await launchChromium();
after(async () => {
  await browser.close();
  fs.rmSync(folder, { recursive: true });
});

const pageErrors = [];

async function open(url) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 560 } });
  page.setDefaultTimeout(90_000);
  page.on("pageerror", (error) => pageErrors.push(error));
  await page.goto(url);
  return page;
}

await buildWithVite("playground", path.join(folder, "playground"));
const site = await serve(path.join(folder, "playground"), { isolated: true });
const page = await open(site.url);

async function start(source) {
  await page.locator(".cm-content").click();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(source);
  await page.click("#run");
}

async function outcome() {
  await page.waitForSelector("#run:enabled");
  assert.deepEqual(pageErrors, []);
  return { status: await page.textContent("#status"), output: await page.textContent("#output") };
}

test("the playground prints text, and needs no pack to do so", async () => {
  await start("print('<b>é</b>', 2 ** 64)");
  assert.equal((await outcome()).output, "<b>é</b> 18446744073709551616\n");
  assert.equal(await page.locator("#output b").count(), 0);
  assert.deepEqual(
    site.served.filter((file) => file.endsWith(".bin")),
    [],
  );
});

test("input() waits for a line, however long", async () => {
  await start("print(len(input('name? ')))");
  await page.fill("#input", "é".repeat(40_000));
  await page.press("#input", "Enter");
  assert.match((await outcome()).output, /^name\? é+\n40000\n$/);
});

test("output shows while a program runs, and Stop ends a busy loop", async () => {
  await start("print('begun')\nwhile True: pass");
  await page.waitForSelector("#output >> text=begun");
  await page.click("#stop");
  assert.equal((await outcome()).status, "Stopped");
});

test("written files are shown, closed or not, even after an error", async () => {
  await start("open('/tmp/<i>.txt', 'w').write('<hr>')\ndef f(): f()\nf()");
  assert.match((await outcome()).output, /RecursionError/);
  assert.equal(await page.textContent("#files"), "/tmp/<i>.txt (4 bytes)save<hr>");
});

test("the examples run", async () => {
  const expected = {
    "A traceback": /"main.py", line 12.*\^\^\^.*Did you mean: 'price'/s,
    "The Mandelbrot set": /@@@@@@@@/,
    "A short tour": /7381\/2520/,
  };
  for (const [label, pattern] of Object.entries(expected)) {
    await page.selectOption("#examples", { label });
    await page.click("#run");
    assert.match((await outcome()).output, pattern);
  }
  assert.match(await page.textContent("#files"), /^letters.json.*"n": 3/s);
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
});

test("esbuild's bundle runs on a page that is not isolated, and on a worker", async () => {
  const contents = `import * as taipan from "taipan"; window.taipan = taipan;`;
  buildSync({ stdin: { contents, resolveDir: "." }, bundle: true, outfile: path.join(folder, "app.js") });
  fs.writeFileSync(path.join(folder, "index.html"), '<script src="app.js"></script>');
  const plain = await open((await serve(folder)).url);
  const results = await plain.evaluate(`(async () => {
    const py = new taipan.Python();
    const worker = new taipan.PythonWorker();
    const later = (value) => new Promise((resolve) => setTimeout(resolve, 5, value));
    const failure = (promise) => promise.catch((error) => error.message);
    return [
      py.import("textwrap").dedent("  a"),
      py.run("import unicodedata, zlib; unicodedata.name('é'), zlib.crc32('é'.encode('cp1252'))"),
      py.run("print('kept', end='', file=open('log', 'w')); open('log').read()"),
      await worker.run("def down(n): return n and 1 + down(n - 1)\\ndown(300)"),
      await failure(py.runAsync("while True: pass", { timeoutMs: 20 })),
      await worker.run("await twice(21)", { globals: { twice: (n) => n * 2 } }),
      await failure(worker.run("7 ** 300_000_000", { timeoutMs: 20 })),
      await worker.run("1 + 1"),
      await py.runAsync("import asyncio\\nasync def main(): return await asyncio.gather(later(1), asyncio.sleep(0.01, 2))\\nasyncio.run(main())", { globals: { later } }),
      await py.runAsync("await asyncio.wait_for(main(), 60)"),
    ];
  })()`);
  const timedOut = "Python timed out after 20 ms";
  assert.deepEqual(results, [
    "a",
    ["LATIN SMALL LETTER E WITH ACUTE", 198489425],
    "kept",
    300,
    timedOut,
    42,
    timedOut,
    2,
    [1, 2],
    [1, 2],
  ]);
});
