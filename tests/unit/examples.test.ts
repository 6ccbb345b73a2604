import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";

const lines = (args, input = undefined) =>
  execFileSync(process.execPath, args, { input, encoding: "utf8" }).trimEnd().split("\n");

test("word_count.py", () => {
  assert.deepEqual(lines(["bin/taipan.js", "examples/word_count.py"]).slice(0, 2), ["   4 a", "   4 woodchuck"]);
});

test("plugins.js", () => {
  assert.deepEqual(lines(["examples/plugins.js"]), [
    "bulk: done",
    "careless: ValueError: a discount must be positive",
    "stuck: TimeoutError: Python timed out after 2000 ms",
    "420 cents off for bulk tea",
  ]);
});

test("untrusted.js", () => {
  assert.deepEqual(lines(["examples/untrusted.js"]), [
    "correct: accepted",
    "wrong: wrong answer",
    "nosy: raised FileNotFoundError",
    "noisy: over the output limit",
    "greedy: over the memory limit",
  ]);
});

test("log-filter.js", () => {
  const log = Buffer.from("ok\r\nERROR \xff\rok\nERROR two\n", "latin1");
  assert.deepEqual(lines(["examples/log-filter.js", "^ERROR"], log), ["2: ERROR \ufffd", "4: ERROR two"]);
});

test("code-tool.js", () => {
  const replies = lines(["examples/code-tool.js"]).join("\n");
  assert.match(
    replies,
    /^2\nTraceback.*KeyError: 'price'\n.*while orders.*\nTimeoutError.*\nMonday: 450\nSaturday: 900$/s,
  );
});
