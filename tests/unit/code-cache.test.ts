import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../..", import.meta.url));
const PROGRAM = "import json, functools; print(json.dumps(functools.cache(len).cache_info()._asdict()))";
const EXPECTED = '{"hits": 0, "misses": 0, "maxsize": null, "currsize": 0}\n';

/** An installation with an empty cache folder of its own. */
function install() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-cache-"));
  after(() => fs.rmSync(folder, { recursive: true }));
  for (const name of ["bin", "dist/loader.cjs", "dist/manifest.json"]) {
    fs.cpSync(path.join(root, name), path.join(folder, name), { recursive: true });
  }
  for (const name of ["dist/chunks", "dist/data", "dist/lib"])
    fs.symlinkSync(path.join(root, name), path.join(folder, name));
  const cache = path.join(folder, "dist/cache");
  const env = { ...process.env, TAIPAN_NO_CACHE: "1" };
  const run = () =>
    execFileSync(process.execPath, [path.join(folder, "bin/taipan.js"), "-c", PROGRAM], { env }).toString();
  return { cache, run, files: () => fs.readdirSync(cache).map((name) => path.join(cache, name)) };
}

test("a second run uses the code caches as they are, even if they were copied", () => {
  const { run, files } = install();
  assert.equal(run(), EXPECTED);
  assert.ok(files().some((file) => file.endsWith("lib.functools.py")));
  const inodes = () => files().map((file) => fs.statSync(file).ino);
  const before = inodes();
  for (const file of files()) fs.utimesSync(file, new Date(), new Date());
  assert.equal(run(), EXPECTED);
  assert.deepEqual(inodes(), before);
});

const DAMAGE = {
  overwritten: (content) => content.fill(0x55, content.length >> 1, (content.length >> 1) + 64),
  "cut short": (content) => content.subarray(0, content.length >> 1),
  empty: () => "",
};

for (const [kind, damage] of Object.entries(DAMAGE)) {
  test(`code caches that are ${kind} are rebuilt`, () => {
    const { run, files } = install();
    run();
    const damaged = files().map((file) => ({ file, content: Buffer.from(damage(fs.readFileSync(file))) }));
    for (const { file, content } of damaged) fs.writeFileSync(file, content);
    assert.equal(run(), EXPECTED);
    const left = damaged.filter(({ file, content }) => fs.readFileSync(file).equals(content));
    assert.deepEqual(
      left.map(({ file }) => path.basename(file)),
      [],
    );
  });
}

test("a cache folder that cannot be made is done without", () => {
  const { cache, run } = install();
  fs.writeFileSync(cache, "");
  assert.equal(run(), EXPECTED);
});
