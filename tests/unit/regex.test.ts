// On generated patterns, our matcher and the RegExp fast path must both find what CPython finds.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { runProgram } from "../../src/modules/_sre/engine/matcher.ts";
import { NativePattern } from "../../src/modules/_sre/engine/native.ts";
import { Program } from "../../src/modules/_sre/engine/program.ts";
import { Regex } from "../../src/modules/_sre/engine/regex.ts";
import { translate } from "../../src/modules/_sre/engine/translate.ts";
import { readTree } from "../../src/modules/_sre/engine/tree.ts";
import { loadOracle } from "../support/oracle.ts";

const RUNS = Number(process.env.REGEX_RUNS ?? 1200);

const askCPython = (await loadOracle()).define(`
import re, warnings
warnings.simplefilter("ignore")
def describe(match):
    return match and [match.lastindex or 0, *(end for span in match.regs for end in span)]
def main(source, subjects, start):
    try:
        pattern = re.compile(source)
        results = [
            {mode: describe(getattr(pattern, mode)(subject, start)) for mode in ("search", "match", "fullmatch")}
            | {"all": [describe(match) for match in pattern.finditer(subject)]}
            for subject in subjects
        ]
    except (re.error, SystemError):
        return None
    code = re._compiler._code(re._parser.parse(source), 0)
    return {"code": code, "groups": pattern.groups, "results": results}
`);

const CHARACTERS = String.raw`a a b b c A k s é . \n \d \w \W \s \S [ab] [^a] [a-z] [^\w\n] [é-ő] [aΣ中😀]`.split(" ");
const ASSERTIONS = String.raw`^ $ \b \B \A \Z (?<=a) (?<!b) (?<=(a|b)) (?<![ab]c) \1 \1 \2`.split(" ");
const QUANTIFIERS = "* + ? *? +? ?? {2} {1,2} {0,2}? {2,} *+ ++ ?+".split(" ");

const { expression } = fc.letrec((tie) => {
  const wrapped = (open) => tie("expression").map((inner) => `${open}${inner})`);
  return {
    atom: fc.oneof(
      { maxDepth: 3, withCrossShrink: true },
      { weight: 10, arbitrary: fc.constantFrom(...CHARACTERS) },
      { weight: 5, arbitrary: wrapped("(") },
      { weight: 2, arbitrary: wrapped("(?:") },
      { weight: 2, arbitrary: fc.constantFrom("(?=", "(?!", "(?>", "(?i:").chain(wrapped) },
      { weight: 1, arbitrary: fc.tuple(tie("atom"), tie("atom")).map(([yes, no]) => `(?(1)${yes}|${no})`) },
    ),
    term: fc.oneof(
      { weight: 4, arbitrary: tie("atom") },
      { weight: 4, arbitrary: fc.tuple(tie("atom"), fc.constantFrom(...QUANTIFIERS)).map((parts) => parts.join("")) },
      { weight: 1, arbitrary: fc.constantFrom(...ASSERTIONS) },
    ),
    sequence: fc.array(tie("term"), { maxLength: 3 }).map((terms) => terms.join("")),
    expression: fc.array(tie("sequence"), { minLength: 1, maxLength: 2 }).map((options) => options.join("|")),
  };
});
const pattern = fc.tuple(fc.constantFrom("", "", "(?i)", "(?m)", "(?s)", "(?ai)"), expression).map((p) => p.join(""));
const textOf = (alphabet) => fc.string({ unit: fc.constantFrom(...alphabet), minLength: 1, maxLength: 7 });
const subjects = fc.tuple(textOf("ab"), textOf("aabbc"), textOf("aabcAB1 \n\r"), textOf("abéÉ\u212aſς٣\u2028中😀"));

function describe(found) {
  return found ? [found.lastGroup, ...found.spans] : null;
}

function inputOf(text) {
  const isAstral = /[\ud800-\udfff]/.test(text);
  return { characters: isAstral ? Uint32Array.from(text, (c) => c.codePointAt(0)) : text, isFrozenBytes: false };
}

function findAll(find, length) {
  const all = [];
  for (let found = find(0, false); found; found = find(found.end, found.start === found.end)) {
    all.push(describe(found));
    assert.ok(all.length <= 2 * length + 1);
  }
  return all;
}

/** Returns whether the pattern could be translated. */
function checkNative(tree, groups, text, start, expected, limit) {
  const translation = translate(tree, groups, limit);
  if (translation === undefined) return false;
  const native = new NativePattern(translation, () => []);
  for (const mode of ["search", "match", "fullmatch"]) {
    const found = native.find(text, start, mode);
    const [lastGroup, ...spans] = expected[mode] ?? [];
    const texts = spans.flatMap((from, i) => (i % 2 ? [] : [from < 0 ? undefined : text.slice(from, spans[i + 1])]));
    const wanted = expected[mode] ? [lastGroup, spans[0], ...texts] : undefined;
    assert.deepEqual(found && [found.lastGroup, found.start, ...found.texts], wanted, `RegExp ${mode}`);
  }
  return true;
}

test("generated patterns match as in CPython, by either route", () => {
  let translated = 0;
  let run = 0;
  const property = fc.property(pattern, subjects, fc.nat(1), (source, texts, start) => {
    const answer = askCPython(source, texts, start);
    fc.pre(answer !== null);
    const { groups, results } = answer;
    const code = Uint32Array.from(answer.code);
    const tree = readTree(code, groups);
    const program = new Program(tree, groups);
    // Spelling out classes for the whole basic plane is slow, so only some patterns get it.
    const isWideRun = run++ % 16 === 0;
    const warm = new Regex(code, groups);
    for (let i = 0; i < 120; i++) warm.find(inputOf("a"), 0, 1, "search", false);
    texts.forEach((text, i) => {
      const input = inputOf(text);
      const { length } = input.characters;
      for (const mode of ["search", "match", "fullmatch"]) {
        assert.deepEqual(describe(runProgram(program, input, start, length, mode, false)), results[i][mode], mode);
      }
      const warmFind = (from, mustAdvance) => warm.find(input, from, length, "search", mustAdvance);
      assert.deepEqual(findAll(warmFind, length), results[i].all);
      if (i < 3) translated += Number(checkNative(tree, groups, text, start, results[i], 0x80));
      else if (isWideRun && input.characters === text) checkNative(tree, groups, text, start, results[i], 0x10000);
    });
  });
  fc.assert(property, { seed: Number(process.env.REGEX_SEED ?? 314), numRuns: RUNS });
  assert.ok(translated > RUNS, "a good share of the patterns take the fast path");
});
