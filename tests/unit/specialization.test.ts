import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Unit } from "../../src/compiler/index.ts";
import { analyze, parse } from "../../src/syntax/index.ts";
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

function compile(source) {
  const tree = parse(source, "exec");
  return new Unit(tree, analyze(tree), 0);
}

const ADD = "def add(a, b):\n    return a + b\n";

test("the compact form of an operation is one helper call", () => {
  const [add] = compile(ADD).compile().children;
  assert.match(add.source, /\{\s*return r\.binary\(2,"add",v\[0\],v\[1\]\);\s*\}/);
});

test("the specialised form guards on what was seen, and falls back to that helper", () => {
  const unit = compile(ADD);
  const observations = { left: () => ["float"], right: () => ["float"], overflowed: () => false };
  const source = unit.specialize(unit.compile().children[0].scopeId, { observations, keepsLocals: false });
  const floats = "if(v0.type===$floatType&&v1.type===$floatType){u0=v0.value+v1.value;t0=null;}";
  assert.ok(source.includes(`${floats}else {t0=$binary(2,"add",v0,v1);}`), source);
});

test("a code object lowered by itself has the sites that it had in the whole file", () => {
  const source = `
type Pair[T = int] = tuple[T, T]
class Box[T: int](dict[str, T], key=lambda: 0):
    size: int = [lambda: n for n in range(2)]
    def fill[U](self, items: list[U] = (x for x in ()), *, by=lambda x: x) -> U:
        self.items = {k: [lambda: v for v in k] for k in (i for i in items)}
        class Inner: field: T
`;
  const templates = [compile(source).compile()];
  for (const template of templates) {
    assert.ok(compile(source).matches(template), template.qualifiedName);
    templates.push(...template.children);
  }
  assert.ok(templates.length > 12);
});
