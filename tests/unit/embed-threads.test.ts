import assert from "node:assert/strict";
import { test } from "node:test";
import { Python } from "taipan";

test("a closed interpreter runs threads, and reports a deadlock", () => {
  const py = new Python();
  py.run("import queue, threading\ninbox, outbox = queue.Queue(), queue.Queue()");
  py.run("threading.Thread(target=lambda: outbox.put(inbox.get() * 2)).start()");
  assert.equal(py.run("inbox.put(21)\noutbox.get()"), 42);
  assert.throws(() => py.run("outbox.get()"), /deadlock/);
});
