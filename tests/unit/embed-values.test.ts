import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import { Readable } from "node:stream";
import { after, describe, test } from "node:test";
import vm from "node:vm";
import { Python, PythonWorker } from "taipan";

const later = (value?: unknown) => new Promise((resolve) => setTimeout(resolve, 5, value));

for (const Kind of [Python, PythonWorker]) {
  describe(Kind.name, () => {
    const py = new Kind();
    const run = (source, globals = {}) => py.runAsync(source, { globals });
    after(() => py.close());

    test("a Date is an aware datetime that keeps its own methods", async () => {
      const day = new Date(86_400_001);
      const source = `import copy, datetime, pickle
next_day = day + datetime.timedelta(1)
day.isoformat(), day.getTime(), type(next_day).__name__, pickle.loads(pickle.dumps(day)) == copy.copy(day), repr(day), day`;
      assert.deepEqual(await run(source, { day }), [
        "1970-01-02T00:00:00.001000+00:00",
        86_400_001,
        "datetime",
        true,
        "datetime.datetime(1970, 1, 2, 0, 0, 0, 1000, tzinfo=datetime.timezone.utc)",
        day,
      ]);
      assert.equal(await run("str(day)", { day: new Date(Number.NaN) }), "Invalid Date");
    });

    test("a typed array has a length, items and a buffer", async () => {
      const values = new Float64Array([9, 1.5, 2]).subarray(1);
      const source = "values[0] = 3.5\nlen(values), repr(list(values)), values[-1:], memoryview(values).format, values";
      assert.deepEqual(await run(source, { values }), [2, "[3.5, 2.0]", [2], "d", new Float64Array([3.5, 2])]);
      await assert.rejects(run("values[2]"), { type: "IndexError" });
    });

    test("objects have their natural JSON, or an error that can be caught", async () => {
      const result = await run(`import dataclasses, datetime, decimal, enum
Size = enum.Enum("Size", {"BIG": "big"})
@dataclasses.dataclass
class Order:
    size: Size
    lines: object
{"order": Order(Size.BIG, [{1: decimal.Decimal("1.10")}]), "on": datetime.date(2024, 1, 2), "f": len}`);
      assert.equal(JSON.stringify(result), '{"order":{"size":"big","lines":[{"1":"1.10"}]},"on":"2024-01-02"}');
      const [plain, inner, ring] = await run("r = Order(1, None); r.lines = r\nobject(), Order(1, 2j), r");
      assert.throws(() => JSON.stringify([plain]), { name: "TypeError", message: /'object' object has no JSON/ });
      assert.throws(() => JSON.stringify(inner), /'complex' object has no JSON/);
      assert.throws(() => JSON.stringify(ring), /holds itself/);
    });

    test("a function has call and apply, and a Python attribute of the same name wins", async () => {
      const add = await run("lambda a, b: a + b");
      assert.deepEqual([await add.call(new EventEmitter(), 1, 2), await add.apply(null, [3, 4])], [3, 7]);
      const own = await run(`class Own:
    def __call__(self): pass
    def call(self, x): return x
    def toJSON(self): return "own"
Own()`);
      assert.deepEqual([await own.call(5), await own.toJSON()], [5, "own"]);
    });

    test("Python's generators are read lazily, and closed by leaving the loop", async () => {
      for (const kind of ["", "async "]) {
        const rows = await run(`log = []
${kind}def rows():
    try:
        for n in range(9):
            log.append(n)
            yield n
    finally:
        log.append("closed")
rows()`);
        for await (const row of rows) if (row === 1) break;
        assert.deepEqual(await run("log"), [0, 1, "closed"]);
      }
    });

    test("JavaScript's generators are read lazily, and closed by leaving the loop", async () => {
      const log = [];
      function* numbers() {
        try {
          for (let n = 0; ; n++) yield log.push(n);
        } finally {
          log.push("closed");
        }
      }
      async function* slowNumbers() {
        yield* numbers();
      }
      for (const [loop, source] of Object.entries({ for: numbers(), "async for": slowNumbers() })) {
        await run(`${loop} n in source:\n  if n == 2: break`, { source });
        while (log.length < 3) await later();
        assert.deepEqual(log.splice(0), [0, 1, "closed"]);
      }
      await run("kept = iter(source)\nnext(kept)", { source: numbers() });
      assert.deepEqual(await run("next(kept), next(source)"), [2, 3]);
    });

    test("streams are read with async for, under asyncio too", async () => {
      const source = "[chunk async for chunk in stream]";
      assert.deepEqual(await run(source, { stream: new Blob(["a"]).stream() }), [new Uint8Array([97])]);
      assert.deepEqual(await run(`import asyncio\n${source}`, { stream: Readable.from(["a", "b"]) }), ["a", "b"]);
      async function* failing() {
        yield await Promise.reject(new Error("cut off"));
      }
      await assert.rejects(run(source, { stream: failing() }), /cut off/);
    });

    test("with and using dispose of each other's resources", async () => {
      const log = [];
      class Lease {
        async [Symbol.asyncDispose]() {
          log.push(await later("lease"));
        }
      }
      const literal = { name: "lock", [Symbol.dispose]: () => log.push("literal") };
      const source = "async with lease:\n  with literal as held: seen = held['name']\nseen";
      assert.equal(await run(source, { lease: new Lease(), literal }), "lock");
      assert.deepEqual(log, ["literal", "lease"]);
      {
        await using _ = await run("file = open('notes', 'w')\nfile");
      }
      assert.equal(await run("file.closed"), true);
      const other = new Kind();
      {
        await using _ = other;
      }
      await assert.rejects(other.runAsync("1"), /closed/);
    });

    test("values from another realm are recognised", async () => {
      const globals = vm.runInNewContext(`({
        values: [new Map([[1, 2]]), new Set([1]), new Uint8Array(1), new ArrayBuffer(1), new Date(0)],
        soon: async () => 3,
      })`);
      const source = "[type(value).__name__ for value in values[:4]], values[4].year, await soon()";
      assert.deepEqual(await run(source, globals), [["dict", "set", "bytes", "bytes"], 1970, 3]);
    });

    test("an error has Python's frames and the exception's attributes", async () => {
      const error = await run("def load(): open('absent')\nload()").catch((thrown) => thrown);
      assert.match(error.stack, /^PythonError: .*in load\n.*FileNotFoundError.*\n {4}at /s);
      assert.deepEqual([await error.exception.errno, await error.exception.filename], [2, "absent"]);
    });

    test("inspect and traceback find a run's source", async () => {
      const fresh = new Kind();
      await fresh.runAsync("def early():\n    return 1");
      await fresh.runAsync("def named():\n    return 2", { filename: "cell.py" });
      const source = `import inspect, traceback
try: early() / 0
except ZeroDivisionError: text = traceback.format_exc()
inspect.getsource(early), inspect.getsource(named), "early() / 0" in text`;
      assert.deepEqual(await fresh.runAsync(source), [
        "def early():\n    return 1\n",
        "def named():\n    return 2\n",
        true,
      ]);
      await fresh.close();
    });
  });
}

test("other objects print as JavaScript prints them, but functions keep their source", () => {
  class Point {
    x = 1;
    label = "a";
  }
  const values = [new URL("file:///a"), new Point(), /a+/g, function secret() {}];
  assert.deepEqual(new Python().run("[str(value) for value in values]", { globals: { values } }), [
    "file:///a",
    "Point { x: 1, label: 'a' }",
    "/a+/g",
    "[Function: secret]",
  ]);
});

test("a value that cannot enter a worker is refused with its path", async () => {
  await using py = new PythonWorker();
  const config = { pools: [{ "db client": new EventEmitter() }] };
  await assert.rejects(py.run("1", { globals: { config } }), {
    name: "TypeError",
    message: /^globals\.config\.pools\[0\]\["db client"\]: an instance of EventEmitter cannot enter/,
  });
  await assert.rejects((await py.run("max"))(1, { id: Symbol() }), { message: /^arguments\[1\]\.id: / });
});

test("PYTHONPATH is honoured", () => {
  const py = new Python({ env: { PYTHONPATH: "/absent:lib" }, files: { "lib/m.py": "x = 1" } });
  assert.equal(py.run("import m\nm.x"), 1);
});
