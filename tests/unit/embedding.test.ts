import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { arg, defineHandle, defineModule, float, kwargs, Python, PythonError } from "taipan";

const raises =
  (type, message = /./) =>
  (error) =>
    error instanceof PythonError && error.type === type && message.test(error.message);

test("run gives the last expression, and keeps variables", () => {
  const py = new Python();
  assert.equal(py.run("2 ** 64"), 18446744073709551616n);
  assert.equal(py.run("x = 3"), null);
  assert.deepEqual(py.run("[twice(n) + x for n in ns]", { globals: { ns: [1, 2], twice: (n) => n * 2 } }), [5, 7]);
  assert.equal(py.import("textwrap").dedent("  a"), "a");
  assert.equal(py.import("os.path").basename("a/b"), "b");
});

test("data survives the round trip", () => {
  const same = new Python().run("lambda value: value");
  const { data } = fc.letrec((tie) => ({
    data: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(fc.constant(null), fc.boolean(), fc.double(), fc.string({ unit: "binary" }), fc.uint8Array()),
      fc.bigInt({ min: 2n ** 53n, max: 2n ** 99n }),
      fc.array(tie("data"), { maxLength: 3 }),
      fc.dictionary(fc.string(), tie("data"), { maxKeys: 3, noNullPrototype: true }),
      fc.array(fc.integer()).map((items) => new Set(items)),
      fc.tuple(fc.integer(), tie("data")).map((entry) => new Map([entry])),
    ),
  }));
  fc.assert(
    fc.property(data, (value) => assert.deepEqual(same(value), value)),
    { seed: 5, numRuns: 200 },
  );
});

test("cycles survive both ways", () => {
  const ring = { next: null };
  ring.next = [ring];
  const back = new Python().run("assert ring['next'][0] is ring\nring", { globals: { ring } });
  assert.equal(back.next[0], back);
});

test("floats and keywords can be asked for", () => {
  const describe = new Python().run("lambda *args, **named: repr((args, named))");
  assert.equal(describe(1, float(1), undefined, kwargs({ by: 2.5 })), "((1, 1.0, None), {'by': 2.5})");
  assert.deepEqual(new Python().run("f(1, deep=True)", { globals: { f: (...args) => args } }), [1, { deep: true }]);
});

test("other objects cross as proxies, and come back as themselves", () => {
  const py = new Python();
  const counter = py.run("class C:\n n = 1\n def __iter__(self): yield from range(self.n)\nc = C()\nc");
  counter.n = 3;
  assert.deepEqual([[...counter], "n" in counter, counter.absent], [[0, 1, 2], true, undefined]);
  assert.equal(py.run("given is c", { globals: { given: counter } }), true);
  const date = new Date(0);
  assert.deepEqual(py.run("date.getTime(), date", { globals: { date } }), [0, date]);
  assert.throws(() => new Python().run("c", { globals: { c: counter } }), raises("TypeError", /another/));
});

test("an exception has its type, message and traceback", () => {
  assert.throws(
    () => new Python().run("def f(n):\n    return 1 + 1 / n\nf(0)"),
    (error) =>
      raises("ZeroDivisionError", /^division by zero$/)(error) &&
      error.traceback.includes("1 + 1 / n\n               ~~^~~"),
  );
  assert.throws(
    () => new Python().run("n = 0\n1 / n", { filename: "job.py" }),
    (error) => error.traceback.includes('"job.py", line 2, in <module>\n    1 / n\n'),
  );
  assert.throws(() => new Python().run("1 +"), raises("SyntaxError"));
  assert.throws(() => new Python().run("def f(): f()\nf()"), raises("RecursionError"));
  assert.throws(() => new Python().run("raise SystemExit(3)"), raises("SystemExit", /3/));
});

test("an error in a callback can be caught in Python, or comes back as the cause", () => {
  const py = new Python();
  const thrown = new RangeError("too far");
  const fail = () => {
    throw thrown;
  };
  assert.equal(py.run("try: fail()\nexcept Exception as e: seen = str(e)\nseen", { globals: { fail } }), "too far");
  assert.throws(
    () => py.run("fail()"),
    (error) => error.cause === thrown,
  );
  const relay = (callback) => callback();
  assert.equal(py.run("try: relay(lambda: {}['k'])\nexcept KeyError: seen = 1\nseen", { globals: { relay } }), 1);
});

test("streams, arguments and the environment are the embedder's", () => {
  const seen = [];
  const lines = ["Ada"];
  const py = new Python({
    stdout: (text) => seen.push(text),
    stderr: (text) => seen.push(`!${text}`),
    stdin: () => lines.shift() ?? null,
    env: { MODE: "test" },
    argv: ["job", "-v"],
  });
  py.run(
    "import os, sys\nprint(input('name? '), dict(os.environ))\nprint(sys.argv, file=sys.stderr)\nprint('é', end='')",
  );
  assert.deepEqual(seen, ["name? ", "Ada {'MODE': 'test'}\n", "!['job', '-v']\n", "é"]);
  assert.throws(() => py.run("input()"), raises("EOFError"));
});

test("promises cross both ways", async () => {
  const py = new Python();
  const fetchUser = async (id) => (id > 0 ? { id } : Promise.reject(new Error("no user")));
  assert.deepEqual(
    await py.runAsync("first = await fetchUser(1)\n[first, await fetchUser(2)]", { globals: { fetchUser } }),
    [{ id: 1 }, { id: 2 }],
  );
  const idOf = py.run("async def id_of(n): return (await fetchUser(n))['id']\nid_of");
  assert.equal(await idOf(7), 7);
  await assert.rejects(idOf(0), (error) => error.cause.message === "no user");
});

test("a module written in TypeScript checks its arguments as a built-in does", () => {
  const Counter = defineHandle<{ count: number }>("Counter");
  const counters = defineModule("counters", "Counts things.", (module) => {
    module.value("LIMIT", 9);
    module.function("make(start=0) -- Start counting.", [arg.int32], (count) => Counter.wrap({ count }));
    module.function("add(counter, /, *, by=1)", [Counter, arg.int32], (counter, by) => {
      if (by < 0) throw new PythonError("ValueError", "cannot count down");
      counter.count += by;
      return counter.count;
    });
  });
  const py = new Python({ modules: [counters] });
  assert.deepEqual(py.run("from counters import *\nc = make(2)\nadd(c, by=LIMIT), repr(c), make.__doc__"), [
    11,
    "<Counter handle>",
    "Start counting.",
  ]);
  assert.deepEqual(Counter.unwrap(py.run("c")), { count: 11 });
  assert.throws(() => py.run("add(c, by=-1)"), raises("ValueError", /count down/));
  assert.throws(() => py.run("add(5)"), raises("TypeError", /add\(\) argument 1 must be a Counter handle, not int/));
  for (const forgery of ["type(c)()", "object.__new__(type(c))", "vars(c)", "import copy; copy.copy(c)"]) {
    assert.throws(() => py.run(forgery), raises("TypeError"));
  }
  assert.deepEqual(py.run("import gc; gc.get_referents(c)"), []);
});

test("what a run wrote can be read, though the file was not closed", () => {
  const py = new Python();
  py.run("print('kept', file=open('log', 'w'))");
  assert.equal(new TextDecoder().decode(py.readFile("log")), "kept\n");
});

test("closing ends the interpreter as a program ends", () => {
  const seen = [];
  const py = new Python({ stdout: (text) => seen.push(text) });
  py.run("import atexit; atexit.register(print, 'bye'); f = open('log', 'w'); f.write('kept')");
  py.close();
  assert.deepEqual([seen, new TextDecoder().decode(py.readFile("log"))], [["bye\n"], "kept"]);
  assert.throws(() => py.run("1"), /closed/);
});
