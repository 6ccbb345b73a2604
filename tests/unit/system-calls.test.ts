// Budgets for the system calls that common file work makes.
import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, before, describe, test } from "node:test";
import { assertBudget, straceUnavailable, tracePython } from "../../src/strace/index.ts";

const BUFFER_SIZE = 128 * 1024;
const LINE = `${"x".repeat(49)}\n`;
const LINES = 20000;
const BUFFERS = Math.ceil((LINE.length * LINES) / BUFFER_SIZE);
const ONE_FILE = { open: 1, fstat: 1, close: 1 };
const SMALL_READ = { ...ONE_FILE, read: 1 };

const CASES = {
  "open(small).read()": SMALL_READ,
  "open(small, 'rb').read()": SMALL_READ,
  "Path(small).read_text()": SMALL_READ,
  "Path(small).read_bytes()": SMALL_READ,
  "open(large).read()": { ...ONE_FILE, read: 2 },
  "with open(large) as file: sum(1 for line in file)": { ...ONE_FILE, read: BUFFERS + 1 },
  "with open(large, 'rb') as file: sum(1 for line in file)": { ...ONE_FILE, read: BUFFERS + 1 },
  "open(out, 'w').write(line)": { ...ONE_FILE, write: 1 },
  "with open(out, 'a') as file: file.write(line)": { ...ONE_FILE, write: 1 },
  [`with open(out, 'w') as file: file.writelines([line] * ${LINES})`]: { ...ONE_FILE, write: BUFFERS + 1 },
  [`for _ in range(${LINES}): print(line, end='')`]: { write: BUFFERS + 1 },
};

/** Each case runs twice, so that what it imports on first use is left out. */
const RUNNER = `
import sys
from pathlib import Path
small, large, out, line, *cases = sys.argv[1:]
for case in cases:
    code = compile(case, "case", "exec")
    exec(code)
    mark(case)
    exec(code)
    mark("between")
`;

describe("system call budgets", { skip: straceUnavailable() }, () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-calls-"));
  const [small, large, out] = ["small", "large", "out"].map((name) => path.join(folder, name));
  let trace: ReturnType<typeof tracePython>;
  after(() => fs.rmSync(folder, { recursive: true }));
  before(() => {
    fs.writeFileSync(small, LINE);
    fs.writeFileSync(large, LINE.repeat(LINES));
    trace = tracePython(RUNNER, { env: {}, args: [small, large, out, LINE, ...Object.keys(CASES)] });
    assert.equal(trace.status, 0, String(trace.stderr));
  });

  for (const [code, budget] of Object.entries(CASES)) {
    test(code, () => assertBudget(trace.section(code, { ignoreMemory: true, ignoreEngine: true }), budget));
  }

  test("all that was printed arrived", () => assert.equal(trace.stdout.length, 2 * LINES * LINE.length));

  test("a child process is started without copying the parent's memory", () => {
    const calls = tracePython("import subprocess; mark('run'); subprocess.run(['true'])").section("run");
    const starts = calls.filter((call) => /clone|fork/.test(call.name) && !call.args.join().includes("CLONE_THREAD"));
    assert.equal(starts.length, 1);
    assert.match(starts[0].name + starts[0].args.join(), /vfork|CLONE_VM/);
  });
});
