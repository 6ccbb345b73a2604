import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { hashOf, PyDict, PyFloat, PySet, PyTuple, sortItems } from "../../src/runtime/index.ts";

const key = fc.oneof(fc.integer({ min: -3, max: 20 }), fc.maxSafeInteger(), fc.constantFrom(..."abcdefghijklmnop"));
const action = fc.constantFrom("set", "set", "set", "delete", "front", "end", "trim", "copy");
const script = fc.array(fc.tuple(action, key), { size: "large" });

test("a dict keeps its entries and their order through every change of storage", () => {
  const property = fc.property(script, fc.boolean(), (steps, onlyStrings) => {
    let dict = new PyDict();
    let model = new Map();
    for (const [value, [step, given]] of steps.entries()) {
      const name = onlyStrings ? String(given) : given;
      const index = dict.indexOf(name);
      const present = model.get(name);
      assert.equal(dict.get(name), present);
      if (step === "set") {
        dict.set(name, value);
        model.set(name, value);
      } else if (step === "trim") {
        dict.lastIndex();
      } else if (step === "copy") {
        dict = dict.copy();
      } else if (model.delete(name)) {
        dict[{ delete: "deleteAt", front: "moveToFront", end: "moveToEnd" }[step]](index);
        if (step === "front") model = new Map([[name, present], ...model]);
        if (step === "end") model.set(name, present);
      }
    }
    const entries = [];
    dict.forEach((...entry) => void entries.push(entry));
    assert.deepEqual(entries, [...model]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("a set holds what was added and not removed", () => {
  const property = fc.property(script, (steps) => {
    const set = new PySet();
    const model = new Set();
    for (const [step, element] of steps) {
      if (step === "set") {
        set.add(element);
        model.add(element);
      } else {
        assert.equal(set.delete(element), model.delete(element));
      }
    }
    assert.deepEqual(new Set(set.toArray()), model);
  });
  fc.assert(property, { seed: 1 });
});

test("the hash of a float is its value modulo 2**61 - 1", () => {
  const property = fc.property(fc.maxSafeInteger(), fc.integer({ min: 0, max: 900 }), (mantissa, exponent) => {
    const float = new PyFloat(mantissa * 2 ** exponent);
    const int = BigInt(mantissa) << BigInt(exponent);
    assert.equal(hashOf(new PyTuple([float])), hashOf(new PyTuple([int])));
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("sorting is stable", () => {
  const runs = fc.array(fc.tuple(fc.array(fc.integer({ min: -40, max: 40 }), { size: "medium" }), fc.boolean()));
  const property = fc.property(runs, (parts) => {
    const numbers = parts.flatMap(([run, isSorted]) => (isSorted ? run.toSorted((a, b) => a - b) : run));
    const floats = numbers.map((number) => new PyFloat(number));
    const expected = floats.toSorted((a, b) => a.value - b.value);
    assert.ok(sortItems(floats).every((float, index) => float === expected[index]));
    assert.deepEqual(
      sortItems(numbers),
      expected.map((float) => float.value),
    );
  });
  fc.assert(property, { seed: 1 });
});
