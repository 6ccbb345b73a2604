// Needs dist/browser/, which `npm run build` and `npm run dev -- --browser` write.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { buildSync } from "esbuild";
import { launchChromium, serve } from "../../scripts/pages.js";

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-browser-"));
const browser = await launchChromium();
after(async () => {
  await browser.close();
  fs.rmSync(folder, { recursive: true });
});

async function open(url) {
  const page = await browser.newPage();
  page.setDefaultTimeout(90_000);
  await page.goto(url);
  return page;
}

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
      (await new taipan.PythonWorker({ stdin: () => later("in") }).execute("import taipan\\nprint(input(), taipan.wait(later(3)))", { globals: { later } })).stdout,
      await worker.run("[n async for n in source]", { globals: { source: [4, 5].values() } }),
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
    "in 3\n",
    [4, 5],
  ]);
});

test("print needs no pack, and neither do the imports of a packed file", async () => {
  const site = path.join(folder, "packed");
  fs.cpSync("dist/browser", site, { recursive: true });
  fs.mkdirSync(path.join(folder, "vendor"));
  const source =
    "import decimal, unicodedata\ndef show(): return f'{decimal.Decimal(1) / 8} {unicodedata.name(chr(233))}'";
  fs.writeFileSync(path.join(folder, "vendor/shown.py"), source);
  fs.writeFileSync(path.join(folder, "use.py"), "import shown; shown.show()");
  execFileSync(process.execPath, [
    "bin/taipan-pack.js",
    "--run",
    path.join(folder, "use.py"),
    "-o",
    path.join(site, "app.taipan"),
    path.join(folder, "vendor"),
  ]);
  fs.writeFileSync(path.join(site, "index.html"), "");
  const { url, served } = await serve(site);
  const results = await (await open(url)).evaluate(`(async () => {
    const { Python } = await import("./index.js");
    const packed = await (await fetch("app.taipan")).arrayBuffer();
    return [(await new Python().execute("print(1)")).stdout, new Python({ packages: [packed] }).import("shown").show()];
  })()`);
  assert.deepEqual(results, ["1\n", "0.125 LATIN SMALL LETTER E WITH ACUTE"]);
  assert.deepEqual(
    served.filter((file) => file.endsWith(".bin")),
    [],
  );
});
