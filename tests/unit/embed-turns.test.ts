import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { defineModule, Python, PythonPool, PythonWorker } from "taipan";

/** Settles only if JavaScript's timers get to run. */
const later = (value?: unknown, delay = 5) => new Promise((resolve) => setTimeout(resolve, delay, value));

for (const Kind of [Python, PythonWorker, PythonPool]) {
  describe(Kind.name, () => {
    const py = new Kind({ size: 1, maxOutputBytes: 1000, maxFileBytes: 10_000, stdin: () => later("typed") });
    after(() => py.close());

    test("a turn has its own output, and the value and repr of its last expression", async () => {
      const source = (n) => `import sys\nprint(${n}, end='')\nprint(await later('e'), file=sys.stderr)\n'a', ${n}`;
      const turns = await Promise.all([1, 2].map((n) => py.execute(source(n), { globals: { later } })));
      const expected = (n) => ({
        stdout: `${n}`,
        stderr: "e\n",
        repr: `('a', ${n})`,
        value: ["a", n],
        error: undefined,
      });
      assert.deepEqual(turns, [expected(1), expected(2)]);
      assert.deepEqual(await py.execute("x = 1"), {
        stdout: "",
        stderr: "",
        repr: undefined,
        value: null,
        error: undefined,
      });
    });

    test("the guest's failure is a result, and the caller's is thrown", async () => {
      const { stdout, error } = await py.execute("print('before')\n{}['k']");
      assert.deepEqual([stdout, error.type, error.message], ["before\n", "KeyError", "'k'"]);
      assert.match(error.traceback, /line 2, in <module>\n {4}\{\}\['k'\]/);
      assert.equal((await py.execute("1 +")).error.type, "SyntaxError");
      assert.equal((await py.execute("raise SystemExit(2)")).error.type, "SystemExit");
      await assert.rejects(py.execute("1", { computeMs: -1 }), RangeError);
      await assert.rejects(py.execute("1", { globals: { id: Symbol() } }), /symbol/);
    });

    test("each limit holds, and names the line that was running", async () => {
      const never = () => new Promise(() => {});
      const cases = [
        ["time", "def spin(n):\n  while n: n += 1\nspin(1)", { computeMs: 300 }, "while n: n += 1"],
        [
          "time",
          "class A:\n  def __repr__(self):\n    while self: id(1)\nA()",
          { computeMs: 300 },
          "while self: id(1)",
        ],
        ["time", "import time\ntime.sleep(99)", { timeoutMs: 1000 }, "time.sleep(99)"],
        ["time", "x = 1\nawait never()", { timeoutMs: 300, globals: { never } }, "await never()"],
        ["output", "while True:\n  print('spam')", {}, "print('spam')"],
      ];
      for (const [limit, source, options, line] of cases) {
        const { error, stdout } = await py.execute(`print('begun')\n${source}`, options);
        assert.equal(error.limit, limit);
        assert.equal(error.traceback.split("\n").at(-3).trim(), line);
        assert.ok(stdout.startsWith("begun\n") && stdout.length <= 1000);
      }
      assert.equal((await py.execute("open('big', 'wb').write(bytes(10**6))")).error.type, "OSError");
    });

    test("computeMs leaves out waiting", async () => {
      const globals = {
        slow: () => later(1, 450),
        blocking: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 450),
      };
      await py.execute("import taipan, time");
      const source = "import time\nblocking()\ntime.sleep(0.45)\nawait slow()";
      assert.equal((await py.execute(source, { globals, computeMs: 400 })).value, 1);
    });

    test("a signal stops a busy turn, and one that is still queued", async () => {
      const controller = new AbortController();
      const { signal } = controller;
      const globals = { begun: () => void later().then(() => controller.abort(new Error("enough"))) };
      const turns = [py.execute("begun()\nwhile True: pass", { globals, signal }), py.execute("1", { signal })];
      await Promise.all(turns.map((turn) => assert.rejects(turn, /enough/)));
      assert.equal((await py.execute("2")).value, 2);
    });

    test("plain code waits for promises and input, however often", async () => {
      const source = `import taipan
def fetch(n): return taipan.wait(soon(n))
try: taipan.wait(failing())
except taipan.JavaScriptError as error: problem = str(error)
sum([fetch(n) for n in range(300)]), input(), problem`;
      const globals = { soon: async (n) => n, failing: () => Promise.reject(new Error("no")) };
      const { value, error } = await py.execute(source, { globals });
      assert.deepEqual(value ?? error, [44850, "typed", "no"]);
    });

    test("a task can be made of a call of an async function", async () => {
      const source = `import asyncio
async with asyncio.TaskGroup() as group:
    tasks = [group.create_task(later(n)) for n in (1, 2)]
dropped = asyncio.create_task(failing())
dropped.cancel()
[task.result() for task in tasks], [str(e) for e in await asyncio.gather(asyncio.create_task(failing()), return_exceptions=True)]`;
      const globals = { later, failing: () => Promise.reject(new Error("no")) };
      const { value, error } = await py.execute(source, { globals });
      assert.deepEqual(value ?? error, [[1, 2], ["no"]]);
    });
  });
}

test("variables last between turns, and a given stdout sees their output too", async () => {
  for (const Kind of [Python, PythonWorker]) {
    const seen = [];
    await using py = new Kind({ stdout: (text) => seen.push(text) });
    await py.execute("x = 1\nwhile True: pass", { computeMs: 200 });
    assert.deepEqual([(await py.execute("print(x)")).stdout, seen], ["1\n", ["1\n"]]);
  }
  assert.equal((await new Python({ host: true }).execute("print(1)")).stdout, "1\n");
});

test("sleep lets JavaScript go on, and waiting where it cannot is an error", async () => {
  const py = new Python({ stdin: () => later("line") });
  let hasFired = false;
  void later().then(() => (hasFired = true));
  await py.runAsync("import time\ndef rest():\n  while not fired(): time.sleep(0.01)\nrest()", {
    globals: { fired: () => hasFired, later },
  });
  assert.throws(() => py.run("import taipan; taipan.wait(later(1))"), { type: "RuntimeError", message: /runAsync/ });
  assert.throws(() => py.run("input()"), { type: "RuntimeError" });
  assert.equal(await py.runAsync("input()"), "line");
  await using worker = new PythonWorker();
  const inNativeCall = "import taipan\nsorted([2, 1], key=lambda n: taipan.wait(later(n)))";
  assert.deepEqual(await worker.run(inNativeCall, { globals: { later } }), [1, 2]);
});

test("no state passes between a pool's jobs", async () => {
  const counter = defineModule("counter", "", (module) => {
    let count = 0;
    module.function("bump()", [], () => ++count);
  });
  await using pool = new PythonPool({ size: 1, prelude: "import json\nseen = []", modules: [counter] });
  await pool.ready();
  const source = `import builtins, counter, os, sys, _thread, time
found = [seen[:], hasattr(json, "mark"), hasattr(builtins, "mark"), os.listdir("/tmp"), dict(os.environ), os.getcwd(), counter.bump()]
seen.append(1); json.mark = builtins.mark = 1; open("/tmp/mark", "w"); os.environ["MARK"] = "1"; os.chdir("/tmp")
_thread.start_new_thread(lambda: [time.sleep(0.001) or print("thread") for _ in iter(int, 1)], ())
found`;
  for (const { value } of await Promise.all([pool.execute(source), pool.execute(source)])) {
    assert.deepEqual(value, [[], false, false, [], {}, "/home/python", 1]);
  }
  await pool.execute(
    "import types\n@types.coroutine\ndef rest(): yield\nasync def linger():\n  await rest()\n  while True: pass\nlinger()",
  );
  assert.equal((await pool.execute("import time; time.sleep(0.02)")).stdout, "");
  const { value } = await pool.execute("import datetime\ndatetime.date(2024, 1, 2)");
  assert.equal(JSON.stringify(value), '"2024-01-02"');
  await assert.rejects(value.isoformat(), /job .* has ended/);
});

test("a pool replaces a worker that a limit has ended, and keeps what it printed", async () => {
  await using pool = new PythonPool({ size: 1, prelude: "x = 1", maxMemoryMb: 96 });
  const turns = await Promise.all([
    pool.execute("print('greedy')\nheld = [b'x' * 10_000_000 for _ in range(1000)]"),
    pool.execute("print('stuck')\nx = 7\nx ** 20_000_000 % 1_000_003 ** 500_000", { computeMs: 50 }),
    pool.execute("print(x)"),
  ]);
  assert.deepEqual(
    turns.map(({ stdout, error }) => [stdout, error?.limit]),
    [
      ["greedy\n", "memory"],
      ["stuck\n", "time"],
      ["1\n", undefined],
    ],
  );
});

test("a pool's queue is bounded, closing fails its jobs, and a bad prelude is thrown", async () => {
  const pool = new PythonPool({ size: 1, maxQueued: 1 });
  const accepted = [1, 2].map(() => assert.rejects(pool.execute("while True: pass"), /closed/));
  await assert.rejects(pool.execute("1"), { code: "ERR_POOL_FULL" });
  await pool.close();
  await Promise.all(accepted);
  await using broken = new PythonPool({ size: 1, prelude: "import absent" });
  await assert.rejects(broken.execute("1"), { type: "ModuleNotFoundError", message: /prelude/ });
  assert.throws(() => new PythonPool({ size: 0 }), RangeError);
});
