import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { analyze, parse, SyntaxFailure, unparseExpression } from "../../src/syntax/index.ts";
import { loadOracle } from "../support/oracle.ts";
import { ALLOW_INCOMPLETE_INPUT, DONT_IMPLY_DEDENT, outcome, TYPE_COMMENTS } from "../support/syntax-outcome.ts";

const read = (path) => fs.readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
const expected = (await loadOracle()).define(read("tests/support/syntax_oracle.py"));

function agrees(source, mode = "exec", flags = 0) {
  assert.deepEqual(outcome(source, mode, flags), expected(source, mode, flags), JSON.stringify(source));
}

const VALID = [
  "x = y = a if b else -c ** ~d << 2 | e & f ^ g @ h // 3 % 4",
  "not a < b <= c is not d not in e and f or g",
  "a, *b = [x, *y], {1: 2, **z}, {q, *r}, (), (1,)",
  "f(a, *b, c=1, **d)(x for x in y if x)[1:2, ::3, *e].g",
  "0x_ff, 0o17, 0b1, 1_0.5e-3, .5j, 00, 9007199254740993, 1e999",
  "s = 'a' \"b\\n\\N{BULLET}\\u00e9\" u'\\ud83d' '\\ude00'; rb'\\x' b'\\xff\\101'",
  "f'{a!r:>{w}.{p}} {{}} {b = } {f\"{c}\"}' 'tail'",
  "t'{a + 1 !s:x} {b=}' rt'\\{c}'",
  "é = ﬁ + '😀' + naïve",
  "lambda a, /, b=1, *c, d, e=2, **f: (yield)",
  "@a.b\nasync def f[T: int, *U, **V = [str]](a: int, *b: *U) -> T:\n    async with x as y, z:\n        return [await i async for i in y]\n",
  "class C[T](B, metaclass=M):\n\tx: int = 1\n\t(y): str\n\ttype A[U] = list[U]\n",
  "for a, b in c:\n    if a: break\n    elif b: continue\n    else: pass\nelse:\n    del a, b[0], (c.d, e)\n",
  "try:\n    raise A from B\nexcept C, D:\n    pass\nexcept (E) as e:\n    assert e, 'm'\nelse:\n    pass\nfinally:\n    pass\n",
  "try: pass\nexcept* E as e: pass\n",
  "with (a as b, c,): pass\nwith (a, b) as c: pass\nwhile (n := n - 1): n += 1\n",
  "import a.b as c, d\nfrom ...e import (f as g, h,)\nfrom . import *\n",
  "match a, b:\n    case [1, -2.5, 1 + 2j, *_] | (None, 's') if g: pass\n    case {'k': C.d(x, y=[z]), **r} as m: pass\n    case _: pass\n",
  "match = type = case = _ = 1; match[x]: int; match(x); match -x",
  "def f():\n    global a\n    b = 1\n    def g():\n        nonlocal b\n        yield from {k: (b := v) for k, v in a}\n",
  "x = (1 +\r\n  2) + \\\n  3\r\f\n# comment",
  "x is 1; 'a'(1); [1]['k']; assert (1, 2); '\\d'; 1if x else y",
  "def f():\n    try: pass\n    finally: return 1\n",
];

const INVALID = [
  "x = (1,\n2",
  "x = [1)",
  "x = 'abc",
  'x = """abc\n',
  "x = 1_",
  "x = 012",
  "x = 0b2",
  "a = €",
  "x = \\ y",
  "bf''",
  "if x:\npass",
  "x\n  y",
  "if x:\n    a\n  b",
  "if x:\n\ta\n        b",
  "if x\n  pass",
  "if x = 1: pass",
  "else: pass",
  "print 'é', x",
  "f(a b)",
  "f(a=1, b)",
  "f(x for x in y, 1)",
  "f(a.b=1)",
  "f(a=1, a=2)",
  "f(**a, *b)",
  "a + not b",
  "a if b",
  "f() = 1",
  "a, 1 = b",
  "a, b += 1",
  "del f()",
  "for f() in x: pass",
  "with a as 1: pass",
  "(a.b := 1)",
  "*a = b",
  "a, b: int",
  "def f(a=1, b): pass",
  "def f(*): pass",
  "def f(a, a): pass",
  "def f(**k, a): pass",
  "def f[](): pass",
  "def f: pass",
  "{1: 2, 3}",
  "{1: }",
  "[*a for a in b]",
  "[a, b for a in c]",
  "import a from b",
  "from a import b,",
  "import a as b.c",
  "f'{}'",
  "f'{a!x}'",
  "f'{a b}'",
  "f'}'",
  "f'{a'",
  "'a' b'b'",
  "t'' ''",
  "b'é'",
  "'\\xz'",
  "'\\N{NO SUCH NAME}'",
  "try: pass",
  "try: pass\nexcept: pass\nexcept A: pass",
  "try: pass\nexcept A: pass\nexcept* B: pass",
  "return",
  "yield",
  "await x",
  "break",
  "nonlocal x",
  "__debug__ = 1",
  "def f():\n  x = 1\n  global x",
  "def f():\n  from a import *",
  "async def f():\n  yield\n  return 1",
  "[(i := 1) for i in x]",
  "x: (yield)",
  "x = 1\nfrom __future__ import annotations",
  "match x:\n  case a: pass\n  case b: pass",
  "match x:\n  case [a, a]: pass",
  "match x:\n  case {1: a, True: b}: pass",
  "match x:\n  case A(a=1, b): pass",
];

test("valid source gives CPython's tree, positions and warnings", () => {
  for (const source of VALID) {
    assert.ok(outcome(source).tree, source);
    agrees(source);
  }
  for (const name of ["dataclasses", "fractions", "string/templatelib"]) agrees(read(`dist/lib/python3.14/${name}.py`));
  agrees("def f(a,  # type: int\n):\n  # type: (...) -> int\n  x = 1  # type: ignore[a]\n", "exec", TYPE_COMMENTS);
});

test("invalid source gives CPython's error, line and caret", () => {
  for (const source of INVALID) {
    assert.ok(outcome(source).error, source);
    agrees(source);
  }
});

test("interactive input is complete, incomplete or wrong as in CPython", () => {
  for (const source of [
    "x",
    "x +",
    "(1,",
    "if x:",
    "if x:\n  y",
    "if x:\n  y\n",
    "x\ny",
    "x y\n",
    "'''a",
    "@a\n",
    "",
  ]) {
    agrees(source, "single");
    agrees(source, "single", ALLOW_INCOMPLETE_INPUT | DONT_IMPLY_DEDENT);
  }
});

test("source with a token changed is accepted exactly when CPython accepts it", () => {
  const replacement = fc.constantFrom(
    "",
    " ",
    "\n",
    ..."()[]{},:=*.'\"\\#1a",
    " if ",
    " for ",
    " as ",
    " not ",
    ":=",
    "**",
  );
  const property = fc.property(fc.constantFrom(...VALID), fc.nat(), replacement, (source, place, text) => {
    const pieces = source.match(/\w+|\s+|./gu);
    const changed = pieces.with(place % pieces.length, text).join("");
    assert.deepEqual(outcome(changed).tree, expected(changed).tree);
  });
  fc.assert(property, { seed: 314, numRuns: 400 });
});

test("runaway nesting is a Python error", () => {
  for (const source of [
    "(".repeat(1000),
    `${"-".repeat(1e5)}1`,
    `a${".b".repeat(1e5)}`,
    `${"lambda: ".repeat(1e5)}1`,
  ]) {
    assert.throws(() => analyze(parse(source, "exec")), SyntaxFailure);
  }
});

test("only a closure makes a cell of what a comprehension reads", () => {
  const source = "def f(a, b):\n  def g():\n    return [(a, i, lambda: i) for i in c]\n  return [b for j in a]\n";
  const [f] = analyze(parse(source, "exec")).root.children;
  const bindings = (scope, names) => names.map((name) => scope.symbols.get(name)?.binding);
  const [g] = f.children;
  assert.deepEqual(bindings(f, ["a", "b", "j"]), ["cell", "local", undefined]);
  assert.deepEqual(bindings(g, ["a", "c", "i"]), ["free", "globalImplicit", undefined]);
  assert.deepEqual(bindings(g.children[0], ["a", "i"]), ["free", "cell"]);
});

test("postponed annotations are spelled as in CPython", async () => {
  const annotation = (await loadOracle()).define(`
def main(source):
    namespace = {}
    exec("from __future__ import annotations\\nx: " + source, namespace)
    return namespace["__annotations__"]["x"]`);
  const sources = [
    "dict[str,(a|b)&c]",
    "(-a)**-b",
    "(a if b else c)[1:,::2]",
    "lambda a,/,b=1,*,c:(a,)",
    "f(x for x in y)",
    "{**a,1:[*b]}",
    "(1e22,1e999,1e-7,2j,b'\\xff',\"'\",u'é\\n',...)",
    "f'{a!r:>{b}}{{'",
    "t'{a +b}'",
    "1 .real",
    "not(a and(b or c))<d",
  ];
  for (const source of sources) assert.equal(unparseExpression(parse(source, "eval").body), annotation(source));
});
