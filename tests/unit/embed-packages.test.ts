// `taipan-pack` needs dist/browser/, which `npm run build` and `npm run dev -- --browser` write.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import fc from "fast-check";
import { strToU8, unzipSync, zipSync } from "fflate";
import { Python, PythonWorker } from "taipan";
import { readZip } from "../../src/embed/packages/zip.ts";

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-packages-"));
after(() => fs.rmSync(folder, { recursive: true }));
process.env.XDG_CACHE_HOME = path.join(folder, "cache");
delete process.env.TAIPAN_NO_CACHE;

const FILES = {
  "greet/__init__.py": "import textwrap\nfrom .words import HELLO\ndef fail():\n    return 1 / 0\n",
  "greet/words.py": "HELLO = 'hello'\n",
  "greet/broken.py": "def (\n",
  "greet/data/names.txt": "Ada\n",
  "greet-1.2.dist-info/METADATA": "Metadata-Version: 2.1\nName: greet\nVersion: 1.2\n",
};

const zipOf = (files) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])));

function write(name, content) {
  const file = path.join(folder, name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, content);
  return file;
}

for (const [name, text] of Object.entries(FILES)) write(`vendor/${name}`, text);
const vendor = path.join(folder, "vendor");
const wheel = zipOf(FILES);
const wheelPath = write("greet-1.2-py3-none-any.whl", wheel);
const node = (...args) => spawnSync(process.execPath, args, { encoding: "utf8" });

test("a package comes from a folder, a wheel or bytes", async () => {
  for (const given of [vendor, path.join(vendor, "greet"), wheelPath, wheel, wheel.slice().buffer]) {
    assert.equal(new Python({ packages: [given] }).import("greet").HELLO, "hello");
  }
  assert.equal(new Python({ host: true, packages: [wheelPath] }).import("greet").HELLO, "hello");
  await using worker = new PythonWorker({ packages: [zipOf({ "one-1.data/purelib/one.py": "x = 1" }), vendor] });
  assert.deepEqual(await worker.run("import greet, one\ngreet.HELLO, one.x"), ["hello", 1]);
});

test("it has its metadata, data files and source lines, and is read-only", () => {
  const py = new Python({ packages: [wheel] });
  const source = `import greet, importlib.metadata, importlib.resources
importlib.metadata.version("greet"), (importlib.resources.files(greet) / "data/names.txt").read_text()`;
  assert.deepEqual(py.run(source), ["1.2", "Ada\n"]);
  assert.throws(() => py.run("greet.fail()"), {
    traceback: /greet\/__init__\.py", line 4, in fail\n {4}return 1 \/ 0/,
  });
  assert.throws(() => py.run("import greet.broken"), { type: "SyntaxError", traceback: /broken\.py/ });
  for (const file of ["__file__", "__cached__"]) {
    assert.throws(() => py.run(`open(greet.${file}, 'w')`), { type: "OSError", message: /Read-only/ });
  }
});

test("no guest, and no compiled file beside the source, changes what is run", () => {
  const packages = [zipOf({ "coded.py": "# coding: cp1252\nx = 'honest'\n" })];
  new Python({ packages }).run(`import builtins, encodings.cp1252 as codec, marshal
codec.decoding_table = codec.decoding_table.replace("h", "H")
builtins.compile = marshal.dumps = None
import coded`);
  assert.equal(new Python({ packages }).import("coded").x, "honest");
  const other = new Python({ packages: [zipOf({ "m.py": "x = 'planted'" })] });
  const cached = other.import("m").__cached__;
  write(`planted/__pycache__/${path.basename(cached)}`, other.readFile(cached));
  const source = write("planted/m.py", "x = 1");
  const load = () => new Python({ packages: [path.dirname(source)] }).import("m").x;
  assert.equal(load(), 1);
  fs.writeFileSync(source, "x = 2");
  assert.equal(load(), 2);
});

test("compiled code is kept between processes, and rebuilt if it is damaged", () => {
  const cache = path.join(folder, "cache/taipan/packages");
  fs.rmSync(cache, { recursive: true, force: true });
  const program = `import { Python } from "taipan"; new Python({ packages: [process.argv[1]] }).run("import kept")`;
  const run = () =>
    node("--input-type=module", "-e", program, path.dirname(write("kept/kept.py", "print('kept')"))).stdout;
  assert.equal(run(), "kept\n");
  const file = path.join(cache, ...fs.readdirSync(cache));
  const [content, { ino }] = [fs.readFileSync(file), fs.statSync(file)];
  assert.deepEqual([run(), fs.statSync(file).ino], ["kept\n", ino]);
  fs.writeFileSync(file, content.subarray(0, -40));
  assert.deepEqual([run(), fs.readFileSync(file)], ["kept\n", content]);
});

test("a bad package is refused, with its place in the list", () => {
  const refusals = [
    [path.join(folder, "absent"), /packages\[1\], '.*absent': No such file/],
    [wheel.subarray(0, 200), /packages\[1\]: it is not a wheel/],
    [new Uint8Array(0), /not a wheel/],
    [7, /must be a path or bytes/],
  ];
  for (const [given, message] of refusals) assert.throws(() => new Python({ packages: [wheel, given] }), message);
});

test("a zip reads as it was written, and a damaged one never gives wrong bytes", () => {
  const files = fc.dictionary(fc.stringMatching(/^[a-zé]{1,5}$/), fc.uint8Array({ maxLength: 99 }), { maxKeys: 4 });
  const property = fc.property(files, fc.constantFrom(0, 6), fc.nat(), (contents, level, place) => {
    const zip = zipSync(contents, { level });
    const read = () => Array.from(readZip(zip), ([name, member]) => [name, member.content()]);
    assert.deepEqual(read(), Object.entries(contents));
    zip[place % zip.length] ^= 0x10;
    let survivors = [];
    try {
      survivors = read();
    } catch {}
    for (const [, content] of survivors)
      assert.ok(Object.values(contents).some((one) => Buffer.compare(one, content) === 0));
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});

test("taipan-pack writes a file that loads, even with compiled code of another release", () => {
  const output = path.join(folder, "greet.taipan");
  const { status, stderr } = node("bin/taipan-pack.js", "-o", output, wheelPath);
  assert.deepEqual([status, stderr], [0, ""]);
  assert.equal(new Python({ packages: [output] }).import("greet").HELLO, "hello");
  const members = unzipSync(fs.readFileSync(output).subarray(8));
  assert.ok(Object.keys(members).some((name) => /^lib\/.*textwrap/.test(name)));
  const repacked = () => [Buffer.concat([strToU8("TAIPACK\n"), zipSync(members)])];
  const compiled = members[Object.keys(members).find((name) => /words\..*pyc$/.test(name))];
  members["packages/greet/words.py"] = strToU8("HELLO = 'from source'");
  assert.equal(new Python({ packages: repacked() }).import("greet").HELLO, "hello");
  compiled[0] ^= 1;
  assert.equal(new Python({ packages: repacked() }).import("greet").HELLO, "from source");
  const failed = node("bin/taipan-pack.js", "-o", output, path.join(folder, "absent"));
  assert.deepEqual([failed.status, /^taipan-pack: cannot load .*absent.*\n$/.test(failed.stderr)], [1, true]);
});

test("time zones need no grant", () => {
  const py = new Python({ env: { TZ: "America/New_York" } });
  const source = `import time, zoneinfo
from datetime import datetime
moments = [("Europe/Paris", 2024, 7), ("Europe/Paris", 1930, 1), ("Australia/Lord_Howe", 2600, 1), ("Asia/Kathmandu", 2024, 1)]
dates = [datetime(year, month, 1, tzinfo=zoneinfo.ZoneInfo(name)) for name, year, month in moments]
[f"{date:%z %Z} {date.dst()}" for date in dates], time.tzname, time.ctime(0)`;
  assert.deepEqual(py.run(source), [
    ["+0200 CEST 1:00:00", "+0000 WET 0:00:00", "+1100 +11 0:30:00", "+0545 +0545 0:00:00"],
    ["EST", "EDT"],
    "Wed Dec 31 19:00:00 1969",
  ]);
  assert.throws(() => py.run("zoneinfo.ZoneInfo('Mars/Olympus')"), { type: "ZoneInfoNotFoundError" });
});
