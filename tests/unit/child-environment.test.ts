import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { Worker } from "node:worker_threads";
import { Python } from "taipan";

const skip = process.platform === "win32";
const PROGRAM = `import os, subprocess
os.environ["SET_BY_PYTHON"] = "yes"
subprocess.check_output(["/bin/sh", "-c", "echo $SET_BY_PYTHON $GIVEN"], text=True)`;

test("in a worker thread, os.environ reaches children", { skip }, async () => {
  const source = `const { parentPort, workerData } = require("node:worker_threads");
    import(workerData.entry).then(({ Python }) => parentPort.postMessage(new Python({ host: true }).run(workerData.program)));`;
  const worker = new Worker(source, {
    eval: true,
    workerData: { entry: import.meta.resolve("taipan"), program: PROGRAM },
  });
  assert.deepEqual(await once(worker, "message"), ["yes\n"]);
});

test("an interpreter's own environment reaches its children", { skip }, () => {
  assert.equal(new Python({ host: true, env: { GIVEN: "too" } }).run(PROGRAM), "yes too\n");
  assert.equal(process.env.SET_BY_PYTHON, undefined);
});
