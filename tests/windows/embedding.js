// The embedding API on Windows.
import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { LimitError, Python, PythonWorker } from "taipan";

const root = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-windows-"));
const [shared, fixed, secret] = ["shared", "fixed", "secret.txt"].map((name) => path.join(root, name));
fs.mkdirSync(path.join(shared, "settings"), { recursive: true });
fs.mkdirSync(fixed);
fs.writeFileSync(secret, "secret");
fs.writeFileSync(path.join(shared, "data.txt"), "data");
after(() => fs.rmSync(root, { recursive: true }));

test("a confined interpreter is on Linux, and one with the host is on Windows", () => {
  const program = "import os, sys; [sys.platform, os.linesep, os.path.join('a', 'b')]";
  assert.deepEqual(new Python().run(program), ["linux", "\n", "a/b"]);
  assert.deepEqual(new Python({ host: true }).run(program), ["win32", "\r\n", "a\\b"]);
});

test("a mount holds, however a path is spelled", () => {
  const py = new Python({ mounts: { "/data": { path: shared, writable: true }, "/data/settings": fixed } });
  const write = py.run(`
def write(path):
    try:
        with open(path, "w") as file: file.write("changed")
    except OSError: return False
    return True
write`);
  const refused = [
    "..\\secret.txt",
    ".. /secret.txt",
    ".../secret.txt",
    secret,
    secret.replaceAll("\\", "/"),
    "C:secret.txt",
    "data.txt:stream",
    "data.txt.",
    "NUL",
    "con.txt",
    "COM1 .x",
    "settings/new",
    "SETTINGS/new",
    "settings./new",
  ];
  assert.deepEqual(
    refused.filter((name) => write(`/data/${name}`)),
    [],
  );
  assert.equal(write("/data/DATA.TXT"), true);
  py.close();
  assert.deepEqual(fs.readdirSync(shared, { recursive: true }), ["data.txt", "settings"]);
  assert.deepEqual(
    [secret, path.join(shared, "data.txt")].map((file) => fs.readFileSync(file, "utf8")),
    ["secret", "changed"],
  );
});

test("a worker that overruns its memory gives a LimitError", async () => {
  const py = new PythonWorker({ maxMemoryMb: 100 });
  assert.equal(await py.run("6 * 7"), 42);
  await assert.rejects(py.run("kept = []\nwhile True: kept.append(b'x' * 10**7)"), LimitError);
  await py.close();
});
