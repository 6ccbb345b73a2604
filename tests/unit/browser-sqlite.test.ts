// Needs dist/browser/, as browser.test.ts does.
import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { test } from "node:test";
import { launchChromium, serve } from "../../scripts/pages.js";

const PROGRAM = `
import sqlite3
db = sqlite3.connect("data.db", autocommit=True)
db.execute("PRAGMA journal_mode = wal")
db.execute("CREATE TABLE t AS VALUES (1.0), (2.0), (3.0)")
db.create_function("twice", 1, lambda n: 2 * n)
cursor = db.execute("SELECT twice(column1) FROM t")
first = cursor.fetchone()
db.execute("DROP TABLE t")
repr([first, *cursor])`;
const ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n";

test("sqlite3 runs on a page, where an unfinished cursor is read ahead and a query can be stopped", async (context) => {
  const site = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-browser-sqlite-"));
  fs.cpSync("dist/browser", site, { recursive: true });
  fs.writeFileSync(path.join(site, "index.html"), "");
  const browser = await launchChromium();
  context.after(async () => {
    await browser.close();
    fs.rmSync(site, { recursive: true });
  });
  const page = await browser.newPage();
  await page.goto((await serve(site)).url);
  const results = await page.evaluate(`(async () => {
    const py = new (await import("./index.js")).Python();
    const rows = py.run(${JSON.stringify(PROGRAM)});
    const stopped = await py.runAsync('db.execute("${ENDLESS}")', { timeoutMs: 50 }).catch((error) => error.message);
    return [rows, stopped, py.run("db.execute('SELECT 1').fetchone()[0]")];
  })()`);
  assert.deepEqual(results, ["[(2.0,), (4.0,), (6.0,)]", "Python timed out after 50 ms", 1]);
});
