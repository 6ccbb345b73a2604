import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { loadOracle } from "../support/oracle.ts";

const GENERATOR = "tests/support/changing_types.py";
const SEED = 20;
const PROGRAMS = 30;

for (const [name, eagerly] of [
  ["when hot", ""],
  ["at once", "1"],
]) {
  test(`programs whose types change agree with CPython, specialised ${name}`, async () => {
    const source = readFileSync(GENERATOR, "utf8");
    const expected = (await loadOracle()).define<string[]>(source)(SEED, PROGRAMS);
    const output = execFileSync(process.execPath, ["bin/taipan.js", GENERATOR, `${SEED}`, `${PROGRAMS}`], {
      encoding: "utf8",
      env: { ...process.env, TAIPAN_SPECIALIZE: eagerly },
    });
    assert.deepEqual(output.trimEnd().split("\n"), expected);
  });
}
