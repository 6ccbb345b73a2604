// The command, where the optional package koffi is not installed.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { test } from "node:test";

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

function runWithoutFfi(context, platform, ...args) {
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-no-ffi-"));
  context.after(() => fs.rmSync(cwd, { recursive: true }));
  const command = ["--require", path.resolve("tests/support/without-ffi.cjs"), path.resolve("bin/taipan.js"), ...args];
  const env = { ...process.env, PRETEND_PLATFORM: platform };
  const { stdout, stderr } = spawnSync(process.execPath, command, { cwd, env, encoding: "utf8" });
  assert.equal(stderr, "");
  return stdout.trimEnd().split("\n");
}

for (const platform of ["linux", "darwin"]) {
  test(`on ${platform}, files, threads and asyncio work, and the rest names the missing package`, (context) => {
    const [first, ...failures] = runWithoutFfi(
      context,
      platform,
      "-W",
      "error::RuntimeWarning",
      "-c",
      PROGRAM,
      ...NEEDING_FFI,
    );
    assert.deepEqual([first, failures.length], ["files threads asyncio", NEEDING_FFI.length]);
    assert.deepEqual(
      failures.filter((line) => !line.includes("needs the optional npm package koffi")),
      [],
    );
  });
}

const ON_DARWIN = `
import errno, os, signal, socket, sys, sysconfig, termios, urllib.request
print(sys.platform, sysconfig.get_config_var("MACHDEP"), type(urllib.request.getproxies()).__name__)
print(errno.EAGAIN, os.O_CREAT, int(signal.SIGCHLD), int(socket.AF_INET6), termios.ICANON)
os.close(os.open("new", os.O_CREAT | os.O_EXCL | os.O_WRONLY))
try: os.rmdir(os.getcwd())
except OSError as error: print(error.errno)
`;

test("on darwin, the library finds its modules and the system's numbers", (context) => {
  assert.deepEqual(runWithoutFfi(context, "darwin", "-c", ON_DARWIN), ["darwin darwin dict", "35 512 20 30 256", "66"]);
});
