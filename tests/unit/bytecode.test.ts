import assert from "node:assert/strict";
import fs from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import fc from "fast-check";
import { LimitError, Python } from "taipan";
import { decodeHandlers, encodeHandlers, LineTableReader, LineTableWriter } from "../../src/bytecode/index.ts";

const SEEDED = { seed: 12, numRuns: 300 };
const MUTANTS = Number(process.env.MUTANTS ?? 1500);

test("a line table gives back the ranges that were put in", () => {
  const range = fc
    .tuple(fc.integer({ min: 1, max: 5000 }), fc.nat(3), fc.nat(300), fc.nat(300))
    .map(([lineno, lines, col_offset, end_col_offset]) => ({
      lineno,
      end_lineno: lineno + lines,
      col_offset,
      end_col_offset,
    }));
  const entries = fc.array(fc.tuple(fc.option(range, { nil: undefined }), fc.integer({ min: 1, max: 20 })));
  const property = fc.property(entries, (given) => {
    const writer = new LineTableWriter(7);
    for (const [entry, units] of given) writer.add(entry, units);
    const read = [];
    for (const reader = new LineTableReader(Uint8Array.from(writer.bytes), 7); reader.advance(); ) {
      const { lineno, end_lineno, col_offset, end_col_offset } = reader;
      while (read.length < reader.end)
        read.push(lineno < 0 ? undefined : { lineno, end_lineno, col_offset, end_col_offset });
    }
    assert.deepEqual(
      read,
      given.flatMap(([entry, units]) => Array(units).fill(entry)),
    );
  });
  fc.assert(property, SEEDED);
});

test("an exception table gives back the ranges that were put in", () => {
  const range = fc
    .tuple(fc.nat(2 ** 20), fc.nat(2 ** 20), fc.nat(2 ** 20), fc.nat(5000), fc.boolean())
    .map(([start, length, target, depth, keepsOffset]) => ({ start, end: start + length, target, depth, keepsOffset }));
  fc.assert(
    fc.property(fc.array(range), (ranges) => assert.deepEqual(decodeHandlers(encodeHandlers(ranges)), ranges)),
    SEEDED,
  );
});

test("mutated code gives a value or a Python exception, and the same when it is compiled", () => {
  const { loadChunk } = createRequire(import.meta.url)("../../dist/loader.cjs");
  loadChunk("interpreter").specializeEagerly();
  loadChunk("runtime").debugging.showInternalErrors = true;
  const py = new Python();
  py.run(fs.readFileSync("tests/support/mutated_code.py", "utf8"));
  let accepted = 0;
  for (let seed = 0; seed < MUTANTS; seed++) {
    let outcomes: string[];
    try {
      outcomes = py.run(`attempt(${seed})`, { timeoutMs: 2000 });
    } catch (error) {
      if (error instanceof LimitError) continue;
      throw error;
    }
    const shown = outcomes.map((outcome) => outcome.replace(/0x[0-9a-f]+/g, ""));
    assert.doesNotMatch(shown[0], /\.js:\d|undefined|\[object /, `seed ${seed}`);
    assert.deepEqual(new Set(shown).size, 1, `seed ${seed}: ${shown.join("\n")}`);
    if (!shown[0].includes("malformed")) accepted++;
  }
  assert.ok(accepted > MUTANTS / 5);
});
