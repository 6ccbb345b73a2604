import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import * as io from "../../src/io/public/index.ts";

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-io-"));
after(() => fs.rmSync(folder, { recursive: true }));
const file = path.join(folder, "file");

function put(content) {
  fs.writeFileSync(file, content);
  return file;
}

function readText(content, options?) {
  const stream = io.open(put(content), "r", options);
  try {
    return stream.read();
  } finally {
    stream.close();
  }
}

/** Runs a module that imports the built entry by the package's name. */
function runModule(code, options = {}) {
  const source = `import * as io from "taipan/io"; ${code}`;
  return spawnSync(process.execPath, ["--input-type=module", "-e", source, file], { encoding: "utf8", ...options });
}

test("with no encoding, a byte order mark is followed", () => {
  const utf16 = Buffer.from("\ufeffé\r\n🐍", "utf16le");
  assert.equal(readText(utf16), "é\n🐍");
  assert.equal(readText(Buffer.from(utf16).swap16()), "é\n🐍");
  assert.equal(readText("\ufeffé"), "é");
  assert.equal(readText(Uint8Array.of(255, 254, 0, 0, 65, 0, 0, 0)), "A");
  assert.equal(readText(Uint8Array.of(0)), "\0");
  assert.equal(readText("\ufeffé", { encoding: "utf-8" }), "\ufeffé");
});

test("positions hold under a byte order mark", () => {
  const stream = io.open(pathToFileURL(put(Buffer.from("\ufeffone\ntwo\n", "utf16le"))));
  const start = stream.tell();
  stream.readline();
  const second = stream.tell();
  stream.read();
  stream.seek(second);
  assert.equal(stream.read(), "two\n");
  stream.seek(start);
  assert.deepEqual(stream.readlines(), ["one\n", "two\n"]);
  stream[Symbol.dispose]();
  assert.throws(() => stream.read(), { code: "ERR_STREAM_CLOSED", path: file });
});

test("updating a file keeps it in its encoding", () => {
  const stream = io.open(put(Buffer.from("\ufeffa", "utf16le")), "a+");
  stream.write("é");
  stream.close();
  assert.equal(fs.readFileSync(file, "utf16le"), "\ufeffaé");
});

test("a decoding error names the file, the offset and the remedy", () => {
  const stream = io.open(put(Buffer.concat([Buffer.from("line\n".repeat(5000)), Buffer.of(0xe9, 10)])));
  const message = /file' is not valid utf-8 \(byte 0xe9 at offset 25000.*encoding.*errors/;
  assert.throws(() => stream.readlines(), { code: "ERR_DECODE", path: file, offset: 25000, message });
  stream.close();
});

test("errors carry a code and the path", () => {
  assert.throws(() => io.open(`${file}.missing`), { code: "ENOENT", path: `${file}.missing` });
  assert.throws(() => io.open(folder), { code: "EISDIR", path: folder });
  const stream = io.open(file, "w");
  assert.throws(() => stream.write("\ud800"), { code: "ERR_ENCODE", path: file });
  assert.throws(() => stream.write(3), TypeError);
  assert.throws(() => stream.read(), { code: "ERR_UNSUPPORTED_OPERATION" });
  stream.close();
});

test("a bad option leaves the file as it was", () => {
  for (const options of [{ encoding: "nonesuch" }, { newline: "x" }, { errors: "x" }, { buffering: 0 }]) {
    assert.throws(() => io.open(put("kept"), "w", options), { code: "ERR_INVALID_ARG_VALUE" });
    assert.equal(fs.readFileSync(file, "utf8"), "kept");
  }
});

test("a full disk is reported at close", { skip: !fs.existsSync("/dev/full") }, () => {
  const stream = io.open("/dev/full", "w");
  stream.write("lost?");
  assert.throws(() => stream.close(), { code: "ENOSPC", path: "/dev/full" });
  assert.equal(stream.closed, true);
});

test("positions past 4 GiB", () => {
  const stream = io.open(file, "w+b");
  stream.seek(2 ** 32 + 5);
  stream.write(Uint8Array.of(7, 8));
  assert.equal(stream.seek(-1, 2), 2 ** 32 + 6);
  assert.deepEqual([...stream.read()], [8]);
  stream.close();
});

test("Node and web streams", async () => {
  const text = "é🐍\n".repeat(30000);
  await pipeline(io.toNodeReadable(new io.StringIO(text)), io.toNodeWritable(io.open(file, "wb")));
  assert.equal(fs.readFileSync(file, "utf8"), text);
  await pipeline(
    Readable.from([Buffer.of(0xc3), Buffer.of(0xa9)]),
    io.toNodeWritable(io.open(file, "w", { encoding: "latin-1" })),
  );
  assert.deepEqual([...fs.readFileSync(file)], [0xe9]);
  await io.toReadableStream(new io.StringIO(text)).pipeTo(io.toWritableStream(io.open(file, "w")));
  assert.equal(fs.readFileSync(file, "utf8"), text);
});

test("the standard streams work, and open files are flushed at exit", () => {
  const code = `io.stdout.write(io.stdin.readline().toUpperCase()); io.open(process.argv[1], "w").write(io.stdin.read())`;
  assert.equal(runModule(code, { input: "one\ntwo" }).stdout, "ONE\n");
  assert.equal(fs.readFileSync(file, "utf8"), "two");
});

test("nothing is lost on a standard output that Node has made non-blocking", () => {
  const { stdout } = runModule(`process.stdout; io.stdout.write("x".repeat(3e6))`, { maxBuffer: 4e6 });
  assert.equal(stdout.length, 3e6);
});

test("seeking works without the optional FFI", () => {
  const code = `Object.defineProperty(process, "arch", { value: "unknown" });
    const file = io.open(process.argv[1], "w+");
    file.write("one\\ntwo\\n"); file.seek(0); file.readline(); file.seek(file.tell()); file.write("TWO");
    file.seek(0); io.stdout.write(file.read());`;
  assert.equal(runModule(code).stdout, "one\nTWO\n");
});

test("appending with no encoding keeps the one that the file's mark names", () => {
  const utf16 = (text) => Buffer.from(text, "utf16le");
  const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);
  const encoders = [
    (text) => Buffer.from(text),
    utf16,
    (text) => utf16(text).swap16(),
    utf32,
    (text) => utf32(text).swap32(),
  ];
  for (const encode of encoders) {
    for (const mode of ["a", "a+"]) {
      const stream = io.open(put(encode("\ufeffone")), mode);
      stream.write("é🐍");
      stream.close();
      assert.deepEqual(fs.readFileSync(file), encode("\ufeffoneé🐍"));
    }
  }
});

/** Runs a module whose standard output has no reader by the time its input ends. */
async function runWithClosedOutput(code) {
  const source = `import * as io from "taipan/io"; io.stdin.read(); ${code}`;
  const child = spawn(process.execPath, ["--input-type=module", "-e", source, file]);
  child.stdout.destroy();
  child.stdin.end();
  const [errors, [status]] = await Promise.all([child.stderr.toArray(), once(child, "exit")]);
  return [status, errors.join("")];
}

test("a closed pipe on stdout ends the program quietly, unless it is caught", async () => {
  const flood = `for (;;) io.stdout.write("line\\n")`;
  assert.deepEqual(await runWithClosedOutput(`io.open(process.argv[1], "w").write("kept"); ${flood}`), [141, ""]);
  assert.equal(fs.readFileSync(file, "utf8"), "kept");
  assert.deepEqual(await runWithClosedOutput(`await null; ${flood}`), [141, ""]);
  assert.deepEqual(await runWithClosedOutput(`io.stdout.write("left for the exit")`), [0, ""]);
  assert.deepEqual(await runWithClosedOutput(`try { ${flood} } catch (e) { console.error(e.code) }`), [0, "EPIPE\n"]);
});
