import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { after, test } from "node:test";
import fc from "fast-check";
import { arg, defineHandle, defineModule, float, kwargs, LimitError, PythonError, PythonWorker } from "taipan";

const Counter = defineHandle<{ count: number }>("Counter");
const counters = defineModule("counters", "Counts things.", (module) => {
  module.value("LIMIT", 9);
  module.function("make(start=None)", [arg.orNone(arg.int32)], (count = 5) => Counter.wrap({ count }));
  module.function("add(counter, /, *, by=1)", [Counter, arg.int32], (counter, by) => {
    if (by < 0) throw new PythonError("ValueError", "cannot count down");
    counter.count += by;
    return counter.count;
  });
});

const printed = [];
const py = new PythonWorker({
  stdout: (text) => printed.push(text),
  stdin: async () => "Ada",
  files: { "given.txt": "given" },
  modules: [counters],
  maxMemoryMb: 96,
});
after(() => py.close());

const isLimit = (limit) => (error) => error instanceof LimitError && error.limit === limit;

test("data survives the round trip", async () => {
  const same = await py.run("lambda value: value");
  const { data } = fc.letrec((tie) => ({
    data: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(fc.constant(null), fc.boolean(), fc.double(), fc.string({ unit: "binary" }), fc.uint8Array()),
      fc.bigInt({ min: -(2n ** 99n), max: -(2n ** 53n) }),
      fc.array(tie("data"), { maxLength: 3 }),
      fc.dictionary(fc.string(), tie("data"), { maxKeys: 3, noNullPrototype: true }),
      fc.array(fc.integer()).map((items) => new Set(items)),
      fc.tuple(fc.integer(), tie("data")).map((entry) => new Map([entry])),
    ),
  }));
  const survives = fc.asyncProperty(data, async (value) => assert.deepEqual(await same(value), value));
  await fc.assert(survives, { seed: 5, numRuns: 100 });
  const ring = await py.run("ring = {'__proto__': '\\ud800\\u2028\\r'}; ring['next'] = [ring]; ring");
  assert.deepEqual([ring.next[0] === ring, Object.values(ring)[0]], [true, "\ud800\u2028\r"]);
  await assert.rejects(same(new URL("file:///")), TypeError);
  await assert.rejects(py.run("{'then': print}"), /then/);
});

test("proxies, callbacks and promises work across the worker", async () => {
  const json = await py.import("json");
  assert.equal(await json.dumps([float(1)], kwargs({ indent: 0 })), "[\n1.0\n]");
  assert.equal(await json.decoder.__name__, "json.decoder");
  const globals = { json, twice: (text) => text + text, fetchUser: async (id) => ({ id }) };
  const source = "json.dumps(await fetchUser(1)), len(twice('é' * 99_000))";
  assert.deepEqual(await py.run(source, { globals }), ['{"id": 1}', 198_000]);
});

test("errors keep their type, traceback and cause", async () => {
  const thrown = new RangeError("too far");
  const fail = () => {
    throw thrown;
  };
  await assert.rejects(
    py.run("fail()", { globals: { fail } }),
    (error) => error instanceof PythonError && error.cause === thrown && error.traceback.includes("fail()"),
  );
  await assert.rejects(py.readFile("absent"), /No such file/);
});

test("streams, files and extension modules are the embedder's", async () => {
  await py.writeFile("in/a", new Uint8Array([65]));
  await py.run("print(input(), open('in/a').read())");
  assert.deepEqual([printed, await py.listFiles()], [["Ada A\n"], ["given.txt", "in/"]]);
  const handle = await py.run("from counters import *\nc = make()\nadd(c, by=LIMIT)\nc");
  assert.deepEqual(Counter.unwrap(handle), { count: 14 });
  await assert.rejects(py.run("add(c, by=-1)"), { type: "ValueError" });
  await assert.rejects(py.run("add(5)"), /must be a Counter handle/);
});

test("a timeout keeps the variables, and an abort stops even a busy loop", async () => {
  await py.run("kept = 1");
  await assert.rejects(py.run("while True: pass", { timeoutMs: 50 }), isLimit("time"));
  assert.equal(await py.run("kept"), 1);
  const old = await py.import("sys");
  const controller = new AbortController();
  const globals = { begun: () => controller.abort(new Error("cancelled")) };
  await assert.rejects(py.run("begun()\nwhile True: pass", { globals, signal: controller.signal }), /cancelled/);
  assert.deepEqual(await py.run("'kept' in globals(), open('given.txt').read()"), [false, "given"]);
  await assert.rejects(old.getrecursionlimit(), /ended/);
});

test("the program survives its guest running out of memory", async () => {
  for (const item of ["[n]", "[0.5] * 20_000_000", "b'x' * 10_000_000"]) {
    await assert.rejects(py.run(`held = []\nfor n in range(10**9): held.append(${item})`), isLimit("memory"), item);
  }
  assert.equal(await py.run("sum(len([n] * 1000) for n in range(50_000))"), 50_000_000);
});

test("a worker that is not closed lets the program end", () => {
  const program = `import { PythonWorker } from "taipan"; new PythonWorker(); await new PythonWorker().run("print(1)")`;
  const { stdout, status } = spawnSync(process.execPath, ["--input-type=module", "-e", program], { timeout: 60_000 });
  assert.deepEqual([String(stdout), status], ["1\n", 0]);
});
