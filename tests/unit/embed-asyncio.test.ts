import assert from "node:assert/strict";
import { test } from "node:test";
import { LimitError, Python, PythonError } from "taipan";

/** Settles only if JavaScript's timers get to run. */
const later = (value: unknown) => new Promise((resolve) => setTimeout(resolve, 5, value));
const failing = () => new Promise((_, reject) => setTimeout(reject, 1, new Error("no")));
const globals = { later, failing };
const py = new Python();

const PROGRAM = `
import asyncio, threading
async def twice(n):
    await asyncio.sleep(0.001)
    return 2 * await later(n)
async def main():
    task = asyncio.create_task(twice(5))
    results = await asyncio.gather(twice(1), later(3), task, asyncio.to_thread(pow, 2, 3))
    try:
        async with asyncio.timeout(0.01):
            await asyncio.Event().wait()
    except TimeoutError:
        results.append("late")
    try:
        await failing()
    except Exception as error:
        results.append(type(error).__name__)
    return [*results, threading.current_thread() is threading.main_thread()]
`;
const EXPECTED = [2, 3, 10, 8, "late", "JavaScriptError", true];

test("asyncio.run, in a function too, lets JavaScript go on", async () => {
  assert.deepEqual(await py.runAsync(`${PROGRAM}asyncio.run(main())`, { globals }), EXPECTED);
  assert.deepEqual(await py.runAsync("def start(): return asyncio.run(main())\nx = start()\nx"), EXPECTED);
});

test("top-level await and coroutines called from JavaScript have a running loop", async () => {
  assert.deepEqual(await new Python().runAsync(`${PROGRAM}await main()`, { globals }), EXPECTED);
  assert.deepEqual(await py.run("main")(), EXPECTED);
});

test("runs overlap, and share tasks and queues", async () => {
  assert.deepEqual(await Promise.all([1, 2].map((n) => py.runAsync(`asyncio.run(twice(${n}))`))), [2, 4]);
  await py.runAsync("queue = asyncio.Queue()\nkept = asyncio.create_task(queue.get())\nawait asyncio.sleep(0)");
  const results = await Promise.all([py.runAsync("await kept"), py.runAsync("await queue.put(await later(7))")]);
  assert.deepEqual(results, [7, null]);
});

test("a task that never waits does not starve JavaScript", async () => {
  const spin =
    "async def spin():\n  task = asyncio.ensure_future(later(1))\n  while not task.done(): await asyncio.sleep(0)\n";
  await py.runAsync(`${spin}asyncio.run(spin())`);
  await py.runAsync("await spin()");
});

test("errors come out with the user's traceback", async () => {
  for (const source of ["await asyncio.sleep(0)\nx = 1 / 0", "x = 1 / 0"]) {
    await assert.rejects(py.runAsync(source), (error: PythonError) => {
      assert.equal(error.type, "ZeroDivisionError");
      return !error.traceback.includes("tasks.py") && error.traceback.includes("<string>");
    });
  }
  await assert.rejects(py.runAsync("await asyncio.sleep(0)\nraise SystemExit"), { type: "SystemExit" });
});

test("limits stop a waiting or a busy loop, and the interpreter goes on", async () => {
  await py.runAsync("async def busy():\n  while True: pass");
  for (const source of [
    "asyncio.run(asyncio.sleep(99))",
    "await asyncio.sleep(99)",
    "asyncio.run(busy())",
    "await busy()",
  ]) {
    await assert.rejects(py.runAsync(source, { timeoutMs: 60 }), LimitError);
    assert.equal(await py.runAsync("await twice(1)"), 2);
    assert.equal(await py.runAsync("asyncio.run(twice(2))"), 4);
  }
  const stop = new AbortController();
  const [stopped, other] = [
    py.runAsync("await asyncio.sleep(99)", { signal: stop.signal }),
    py.runAsync("await twice(3)"),
  ];
  stop.abort(new Error("stop"));
  await assert.rejects(stopped, /stop/);
  assert.equal(await other, 6);
});

test("a loop that blocks says that it cannot await a promise", async () => {
  assert.throws(() => py.run("asyncio.run(twice(1))"), /cannot wait for a promise/);
  py.writeFile("eager.py", "import asyncio, __main__\nasyncio.run(__main__.twice(1))");
  await assert.rejects(py.runAsync("import eager"), PythonError);
  assert.equal(await py.runAsync("x = await later(1)\ny = asyncio.run(asyncio.sleep(0, 2))\nx + y"), 3);
});
