// Needs dist/browser/, which `npm run build` and `npm run dev -- --browser` write.
// With SCREENSHOT=docs/playground.png, it also takes the picture for the README.
import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { strToU8, zipSync } from "fflate";
import { buildWithVite, launchChromium, serve } from "../../scripts/pages.js";

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-playground-"));
const browser = await launchChromium();
after(async () => {
  await browser.close();
  fs.rmSync(folder, { recursive: true });
});

const WIDE = { width: 1280, height: 560 };
await buildWithVite("playground", folder);
const site = await serve(folder, { isolated: true });
const page = await browser.newPage({ viewport: WIDE, timezoneId: "Asia/Kolkata" });
const pageErrors = [];
page.setDefaultTimeout(90_000);
page.on("pageerror", (error) => pageErrors.push(error));
await page.goto(site.url);

async function type(source) {
  await page.locator(".cm-content").click();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(source);
}

async function start(source) {
  await type(source);
  await page.keyboard.press("ControlOrMeta+Enter");
}

async function outcome() {
  await page.waitForSelector("#run:enabled");
  assert.deepEqual(pageErrors, []);
  const [status, output, files] = await Promise.all(["#status", "#output", "#files"].map((id) => page.textContent(id)));
  return { status, output, files };
}

const shownProgram = () => page.textContent(".cm-content");

test("the examples run", async () => {
  const expected = {
    "A traceback": /main.py", line 12.*\^\^\^.*Did you mean: 'price'/s,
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

test("a program outlasts a reload, an example and a shared link", async () => {
  await type("mine = 'é'");
  await page.reload();
  assert.equal(await shownProgram(), "mine = 'é'");
  await page.selectOption("#examples", { label: "A traceback" });
  await type("shared = '<b>'");
  await page.click("#share");
  await page.waitForURL(/#code=/);
  const visitor = await browser.newPage();
  await visitor.goto(page.url());
  await visitor.waitForSelector(".cm-content >> text=shared = '<b>'");
  await visitor.goto(page.url().slice(0, -4));
  await visitor.waitForSelector("#notice >> text=damaged");
  await visitor.close();
  await page.selectOption("#examples", { label: "Your program 1" });
  assert.equal(await shownProgram(), "mine = 'é'");
});

test("output is text, with carriage returns and colours as in a terminal", async () => {
  await start(
    String.raw`print('<b>é</b>\n10% done\r99%\nlonger\r\x1b[Kok \x1b[3', end='', flush=True); print('8;2;1;2;3mdark\x1b[0m!')`,
  );
  assert.equal((await outcome()).output, "<b>é</b>\n99% done\nok dark!\n");
  assert.equal(await page.locator("#output b").count(), 0);
  assert.equal(
    await page
      .locator("#output")
      .getByText("dark")
      .evaluate((span) => span.style.color),
    "rgb(1, 2, 3)",
  );
});

test("after 100,000 lines, the traceback is in view, on a phone too", async () => {
  await page.setViewportSize({ width: 390, height: 700 });
  await start("open('log', 'w').write('x\\n' * 99)\nfor n in range(100_000): print(n)\nprint('wide ' * 40)\n1 / 0");
  const { output, status } = await outcome();
  assert.deepEqual([output.split("\n").indexOf("99999"), status], [99_999, "Failed"]);
  const [pane, traceback] = await Promise.all(
    ["#terminal", "#output .error"].map((id) => page.locator(id).last().boundingBox()),
  );
  assert.ok(traceback.y >= pane.y && traceback.y + traceback.height <= Math.min(700, pane.y + pane.height));
  assert.ok(pane.height > 200 && pane.width <= 390);
  await page.waitForFunction("terminal.scrollWidth > 1000");
  if (process.env.PHONE_SCREENSHOT) await page.screenshot({ path: process.env.PHONE_SCREENSHOT });
  await page.setViewportSize(WIDE);
});

test("input() takes a line however long, and pasted lines one by one", async () => {
  await start("print(len(input('name? ')), input(), input())");
  await page.waitForSelector("#input");
  await page.keyboard.insertText(`${"é".repeat(40_000)}\ntwo\nthr`);
  await page.waitForSelector("#output >> text=two");
  await page.waitForSelector("#input");
  await page.keyboard.type("ee\n");
  assert.match((await outcome()).output, /^name\? é+\ntwo\nthree\n40000 two three\n$/);
});

test("Stop has a key, and keeps the files that were written", async () => {
  for (const stuck of ["while True: pass", "input()", "sorted([1], key=lambda _: sum(0 for _ in iter(int, 1)))"]) {
    await start(`file = open('<i>.txt', 'w'); file.write('<hr>'); print('begun')\n${stuck}`);
    await page.waitForSelector("#output >> text=begun");
    await page.keyboard.press("ControlOrMeta+.");
    assert.deepEqual(await outcome(), { status: "Stopped", output: "begun\n", files: "<i>.txt (4 bytes)save<hr>" });
  }
});

test("a run ends as a process does, after its threads and exit functions", async () => {
  await start(`import atexit, os, threading, time
os.mkdir('/work'); os.chdir('/work')
def write(name): time.sleep(0.05); open(name, 'w').close(); print(name)
def chatter():
    while True: time.sleep(0.001); open('/dev/null').close()
atexit.register(write, 'last')
threading.Thread(target=write, args=['late']).start()
threading.Thread(target=chatter, daemon=True).start()`);
  const files = "/work/last (0 bytes)save/work/late (0 bytes)save";
  assert.deepEqual(await outcome(), { status: "Finished", output: "late\nlast\n", files });
});

test("the program is a real main.py, in the user's time zone", async () => {
  await start(`import inspect, sys, time
class Point: pass
print(open(__file__).readline(), inspect.getsource(Point), time.strftime('%z'), sep='')
sys.exit('no luck')`);
  const output = "import inspect, sys, time\nclass Point: pass\n+0530\nno luck\n";
  assert.deepEqual(await outcome(), { status: "Exited with status 1", output, files: "" });
  await start("print('once')\nif True:");
  assert.match((await outcome()).output, /^ {2}File .*line 2\n {4}if True:\n.*IndentationError/s);
});

test("Tab indents, and can also leave the editor", async () => {
  const isInEditor = () => page.evaluate("editor.contains(document.activeElement)");
  await type("x");
  await page.keyboard.press("Home");
  await page.keyboard.press("Tab");
  assert.deepEqual([await shownProgram(), await isInEditor()], ["    x", true]);
  for (const key of ["End", "Escape"]) {
    await page.focus(".cm-content");
    for (const pressed of ["Home", key, "Tab"]) await page.keyboard.press(pressed);
    assert.equal(await isInEditor(), false);
  }
});

test("a wheel can be added, and is kept", async () => {
  const add = (name, content) =>
    page.setInputFiles("#wheel", { name, mimeType: "application/zip", buffer: Buffer.from(content) });
  await add("notes.whl", "PK, but no zip");
  await page.waitForSelector("#notice >> text=notes.whl was not added");
  await add("greet-1-py3-none-any.whl", zipSync({ "greet.py": strToU8("print('hello')") }));
  await page.waitForSelector("#wheels >> text=greet-1");
  await page.reload();
  await start("import greet");
  assert.equal((await outcome()).output, "hello\n");
});
