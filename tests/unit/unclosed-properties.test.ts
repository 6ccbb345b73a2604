// Random scripts that drop their files unclosed must read, and leave behind, what they do on CPython.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { loadOracle } from "../support/oracle.ts";

const DRIVER = "tests/support/unclosed_driver.py";
const RUNS = Number(process.env.IO_RUNS ?? 200);
const playOnCPython = (await loadOracle()).define(fs.readFileSync(DRIVER, "utf8"));

const step = (name, ...args) => fc.tuple(fc.constant(name), ...args);
const variable = fc.constantFrom("f", "g");
const name = fc.constantFrom("one", "two", "three");
const mode = fc.constantFrom("w", "a");

const plainSteps = [
  step("open", variable, name, mode),
  step("open", variable, name, mode),
  step("write", variable),
  step("write", variable),
  step("drop", variable),
  step("close", variable),
  step("checkpoints", name, fc.integer({ min: 1, max: 3 })),
  step("print", name),
  step("dump", name),
  step("write_bytes", name, mode),
  step("write_managed", name),
  step("rename", name, name),
  step("read", name),
  step("size", name),
];
const collectingSteps = [step("gzip"), step("zip"), step("unpack"), step("collect")];

function compare(kinds, numRuns) {
  const script = fc.array(fc.oneof(...kinds), { minLength: 1, maxLength: 16, size: "max" });
  const scripts = fc.sample(script, { seed: 14, numRuns });
  const input = JSON.stringify(scripts);
  const actual = JSON.parse(execFileSync(process.execPath, ["bin/taipan.js", DRIVER], { input, encoding: "utf8" }));
  const expected = playOnCPython(scripts);
  for (const [index, steps] of scripts.entries()) {
    assert.deepEqual({ steps, outcome: actual[index] }, { steps, outcome: expected[index] });
  }
}

test("plain files", () => compare(plainSteps, RUNS));
test("with archives and collections", () => compare([...plainSteps, ...collectingSteps], RUNS / 10));
