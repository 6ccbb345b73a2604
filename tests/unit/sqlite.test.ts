// sqlite3 in a confined interpreter, and in the command where files cannot be locked.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { LimitError, Python } from "taipan";

const root = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-sqlite-"));
after(() => fs.rmSync(root, { recursive: true }));

const PRELUDE = `
import os, sqlite3
def ask(db, sql):
    try:
        return [list(row) for row in db.execute(sql)]
    except sqlite3.Error as error:
        return str(error)
def connect(name, **options):
    return sqlite3.connect(name, autocommit=True, **{"timeout": 0, **options})
`;
const ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n";

function guest(options = {}) {
  const py = new Python(options);
  py.run(PRELUDE);
  return py;
}

function folder(name) {
  fs.mkdirSync(path.join(root, name));
  return path.join(root, name);
}

test("a guest's own files have journals, logs and locks", () => {
  for (const mode of ["delete", "wal"]) {
    const py = guest();
    py.run(
      `a, b = connect("x.db"), connect("x.db"); a.executescript("PRAGMA journal_mode=${mode}; CREATE TABLE t(n)")`,
    );
    py.run(`a.executescript("BEGIN; INSERT INTO t VALUES (1)")`);
    assert.deepEqual(py.run(`[ask(b, "DELETE FROM t"), ask(b, "SELECT * FROM t")]`), ["database is locked", []]);
    assert.deepEqual(py.run(`a.execute("COMMIT"); ask(b, "SELECT * FROM t")`), [[1]]);
    assert.deepEqual(py.run("a.close(); b.close(); os.listdir()"), ["x.db"]);
  }
});

test("SQL reaches no file outside the guest's tree, and writes none in a read-only mount", () => {
  const outside = folder("outside");
  guest({ mounts: { "/data": { path: outside, writable: true } } }).run(
    `db = connect("/data/x.db"); db.execute("CREATE TABLE t AS SELECT 1"); db.close()`,
  );
  const py = guest({ mounts: { "/data": folder("inside"), "/readable": outside } });
  const ask = py.run(`db = connect(":memory:"); lambda sql: ask(db, sql)`);
  for (const name of [`${outside}/x.db`, `${outside}/new.db`, "/data/../outside/x.db", "/data/new.db"]) {
    assert.match(ask(`ATTACH '${name}' AS other`), /unable to open database/);
    assert.match(ask(`ATTACH 'file:${name}?vfs=unix-none' AS other`), /unable to open database/);
    assert.match(ask(`VACUUM INTO '${name}'`), /unable to open database/);
  }
  assert.match(ask("ATTACH 'file:x?vfs=unix-excl' AS other"), /no such vfs/);
  ask("ATTACH '/readable/x.db' AS other");
  assert.deepEqual([ask("SELECT * FROM t"), ask("DELETE FROM t")], [[[1]], "attempt to write a readonly database"]);
  assert.deepEqual(fs.readdirSync(outside), ["x.db"]);
});

test("locks hold across a mount, until the interpreter is closed", () => {
  const mounts = { "/data": { path: folder("shared"), writable: true } };
  const [first, second] = [guest({ mounts }), guest({ mounts })];
  first.run(`db = connect("/data/x.db"); db.executescript("PRAGMA journal_mode=wal; CREATE TABLE t AS SELECT 1")`);
  first.run(`db.executescript("BEGIN; DELETE FROM t"); None`);
  assert.equal(second.run(`db = connect("/data/x.db"); ask(db, "BEGIN IMMEDIATE")`), "database is locked");
  first.close();
  assert.deepEqual(second.run(`[ask(db, "BEGIN IMMEDIATE"), ask(db, "SELECT * FROM t")]`), [[], [[1]]]);
  second.close();
});

test("a full file system is SQLite's own error", () => {
  const py = guest({ maxFileBytes: 200_000 });
  py.run(`db = connect("x.db"); db.execute("CREATE TABLE t AS SELECT 1"); None`);
  assert.equal(py.run(`ask(db, "INSERT INTO t VALUES (zeroblob(500000))")`), "database or disk is full");
  assert.deepEqual(py.run(`ask(db, "SELECT * FROM t")`), [[1]]);
});

test("timeoutMs stops a query, a function and a wait, and the connection lives on", () => {
  const py = guest();
  py.run(`
def spin():
    while True: pass
db, other = connect("x.db", timeout=100000), connect("x.db")
db.execute("CREATE TABLE t AS SELECT 1")
db.create_function("spin", 0, spin)`);
  const stopped = (sql) => assert.throws(() => py.run(`ask(db, "${sql}")`, { timeoutMs: 50 }), LimitError);
  stopped(`SELECT max(i) FROM (${ENDLESS})`);
  stopped(`INSERT INTO t ${ENDLESS}`);
  stopped("UPDATE t SET '1' = spin()");
  py.run(`ask(other, "BEGIN EXCLUSIVE")`);
  stopped("SELECT * FROM t");
  assert.deepEqual(py.run(`ask(other, "COMMIT"); ask(db, "SELECT * FROM t")`), [[1]]);
});

test("a single step that has to be stopped by force loses only the connection", () => {
  const py = guest();
  py.run(`db = connect("x.db"); db.executescript("CREATE TABLE t AS SELECT 1; BEGIN; DELETE FROM t"); None`);
  const slow = "SELECT instr(hex(zeroblob(9000000)), hex(zeroblob(2000000)) || '1')";
  assert.throws(() => py.run(`ask(db, "${slow}")`, { timeoutMs: 50 }), LimitError);
  assert.match(py.run(`ask(db, "SELECT 1")`), /connection was lost/);
  assert.deepEqual(py.run(`ask(connect("x.db"), "UPDATE t SET '1' = 2 RETURNING *")`), [[2]]);
});

test("without koffi, a file is refused unless locks are waived, and a shelf is made in the older format", () => {
  const cwd = folder("no-ffi");
  const hide = `const Module = require("node:module"), load = Module._load;
Module._load = (name, ...rest) => load(name === "koffi" ? "./not-installed" : name, ...rest);`;
  fs.writeFileSync(path.join(cwd, "hide.cjs"), hide);
  const program = `${PRELUDE}
import dbm, shelve
try:
    connect("x.db")
except sqlite3.OperationalError as error:
    print(error)
print(ask(connect("file:x.db?nolock=1", uri=True), "CREATE TABLE t(n)"))
shelve.open("shelf").close()
print(dbm.whichdb("shelf"))`;
  const args = ["--require", "./hide.cjs", path.resolve("bin/taipan.js"), "-c", program];
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: "utf8" });
  assert.match(stdout + stderr, /^cannot lock .* koffi.*nolock=1.*\n\[\]\ndbm.dumb\n$/);
});
