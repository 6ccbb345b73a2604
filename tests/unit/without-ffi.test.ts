// The command, where the optional package koffi is not installed.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { test } from "node:test";

const HIDE_KOFFI = `
const Module = require("node:module");
const load = Module._load;
Module._load = (name, ...rest) => load(name === "koffi" ? "./not-installed" : name, ...rest);
`;

const NEEDING_FFI = [
  "subprocess.run(['true'])",
  "os.system('true')",
  "os.popen('true')",
  "os.mkfifo('pipe')",
  "os.waitpid(-1, 0)",
  "socket.socket()",
  "select.select([0], [], [], 0)",
  "signal.alarm(0)",
  "signal.signal(signal.SIGTERM, print)",
  "multiprocessing.Pool(1)",
];

const PROGRAM = `
import asyncio, concurrent.futures, multiprocessing, os, select, signal, socket, subprocess, sys
open("file", "w").write("files")
print(open("file").read(), *concurrent.futures.ThreadPoolExecutor().map(str, ["threads"]), asyncio.run(asyncio.to_thread(str, "asyncio")))
for source in sys.argv[1:]:
    try:
        print(source, eval(source))
    except (OSError, RuntimeWarning) as error:
        print(source, error)
`;

test("files, threads and asyncio work, and the rest names the missing package", (context) => {
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-no-ffi-"));
  context.after(() => fs.rmSync(cwd, { recursive: true }));
  fs.writeFileSync(path.join(cwd, "hide.cjs"), HIDE_KOFFI);
  const args = [
    "--require",
    "./hide.cjs",
    path.resolve("bin/taipan.js"),
    "-W",
    "error::RuntimeWarning",
    "-c",
    PROGRAM,
    ...NEEDING_FFI,
  ];
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: "utf8" });
  const [first, ...failures] = stdout.trimEnd().split("\n");
  assert.deepEqual([stderr, first, failures.length], ["", "files threads asyncio", NEEDING_FFI.length]);
  assert.deepEqual(
    failures.filter((line) => !line.includes("needs the optional npm package koffi")),
    [],
  );
});
