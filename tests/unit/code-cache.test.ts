import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../..", import.meta.url));
/** The `eval` has every run load the compiler, whether or not the program itself is cached. */
const PROGRAM = "import json, functools; print(json.dumps(functools.cache(eval('len')).cache_info()._asdict()))";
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
  const userCache = path.join(folder, "home/taipan/code");
  const env = { ...process.env, TAIPAN_NO_CACHE: "", XDG_CACHE_HOME: path.join(folder, "home") };
  const run = (...nodeOptions) => {
    const args = [...nodeOptions, path.join(folder, "bin/taipan.js"), "-c", PROGRAM];
    assert.equal(execFileSync(process.execPath, args, { env }).toString(), EXPECTED);
  };
  const asOtherNode = (field, value) => {
    const preload = path.join(folder, `${field}.cjs`);
    fs.writeFileSync(preload, `Object.defineProperty(process, "${field}", { value: ${JSON.stringify(value)} });`);
    return ["--require", preload];
  };
  return { cache, userCache, run, asOtherNode };
}

const entriesOf = (folder) => fs.readdirSync(folder).map((name) => path.join(folder, name));
const filesOf = (cache) => entriesOf(cache).flatMap(entriesOf);
const inodesOf = (cache) => filesOf(cache).map((file) => fs.statSync(file).ino);

test("a second run uses the code caches as they are, even if they were copied", () => {
  const { cache, run } = install();
  run();
  const before = inodesOf(cache);
  assert.ok(before.length > 0);
  for (const file of filesOf(cache)) fs.utimesSync(file, new Date(), new Date());
  run();
  assert.deepEqual(inodesOf(cache), before);
});

/** Gives the files other content, leaving their times as they were. */
function assertRebuilt(files, replace, run) {
  const replaced = files.map((file) => ({ file, content: Buffer.from(replace(file)) }));
  for (const { file, content } of replaced) {
    const { atime, mtime } = fs.statSync(file);
    fs.writeFileSync(file, content);
    fs.utimesSync(file, atime, mtime);
  }
  run();
  const left = replaced.filter(({ file, content }) => fs.readFileSync(file).equals(content));
  assert.deepEqual(
    left.map(({ file }) => path.basename(file)),
    [],
  );
}

const DAMAGE = {
  overwritten: (content) => content.fill(0x55, content.length >> 2, (content.length >> 2) + 64),
  "wrong in one bit": (content) => content.fill(content[200] ^ 1, 200, 201),
  "zeros after their header": (content) => content.fill(0, 160),
  "cut short": (content) => content.subarray(0, content.length >> 1),
  empty: () => "",
};

for (const [kind, damage] of Object.entries(DAMAGE)) {
  test(`code caches that are ${kind} are rebuilt`, () => {
    const { cache, run } = install();
    run();
    assertRebuilt(filesOf(cache), (file) => damage(fs.readFileSync(file)), run);
  });
}

test("Nodes that share an installation each keep their own caches", () => {
  const { cache, run, asOtherNode } = install();
  const nodes = [[], asOtherNode("version", "v20.0.1"), asOtherNode("execPath", fileURLToPath(import.meta.url))];
  for (const options of nodes) run(...options);
  assert.equal(entriesOf(cache).length, nodes.length);
  const before = inodesOf(cache);
  for (const options of nodes) run(...options);
  assert.deepEqual(inodesOf(cache), before);
});

test("another Node's caches are rebuilt, even under this one's name", () => {
  const { cache, run, asOtherNode } = install();
  run();
  const [own] = entriesOf(cache);
  run(...asOtherNode("version", "v20.0.1"));
  const other = entriesOf(cache).find((folder) => folder !== own);
  assertRebuilt(entriesOf(own), (file) => fs.readFileSync(path.join(other, path.basename(file))), run);
});

test("an installation that cannot be written has its caches in the user's folder", () => {
  const { cache, userCache, run } = install();
  fs.writeFileSync(cache, "");
  run();
  const before = inodesOf(userCache);
  assert.ok(before.length > 0);
  run();
  assert.deepEqual(inodesOf(userCache), before);
});

test("a folder that others can write is not used", { skip: process.geteuid === undefined }, () => {
  const { cache, userCache, run } = install();
  fs.writeFileSync(cache, "");
  run();
  for (const file of filesOf(userCache)) fs.rmSync(file);
  fs.chmodSync(entriesOf(userCache)[0], 0o777);
  run();
  assert.deepEqual(filesOf(userCache), []);
});
