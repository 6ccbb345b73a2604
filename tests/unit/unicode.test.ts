import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import * as unicode from "../../src/unicode/index.ts";
import { loadOracle } from "../support/oracle.ts";

const oracle = await loadOracle();

/** All of the alphabets, and a sample of the rest. */
const STRIDE = Number(process.env.UNICODE_STRIDE ?? 37);
const CODES = Array.from({ length: 0x110000 }, (_, code) => code).filter(
  (code) => code < 0x2200 || code % STRIDE === 0,
);

function describe(code) {
  const { bidiClass, combiningClass, mirrored, width, numeric } = unicode.propertiesOf(code);
  const old = unicode.unicode32PropertiesOf(code);
  const { isAlpha, isAlphanumeric, isDecimal, isDigit, isNumeric, isSpace, isPrintable, isLower, isUpper } = unicode;
  const tests = [isAlpha, isAlphanumeric, isDecimal, isDigit, isNumeric, isSpace, isPrintable, isLower, isUpper];
  return [
    code,
    [...tests, unicode.isIdentifierStart, unicode.isIdentifierPart, unicode.isLineBreak].map((has) => has(code)),
    ["upper", "lower", "title", "fold"].map((kind) => [unicode.mapCase(code, kind)].flat()),
    [unicode.generalCategory(code), bidiClass, combiningClass, mirrored, width, numeric, unicode.digitValue(code)],
    [
      unicode.characterName(code) ?? null,
      unicode.decompositionMapping(code),
      old.category,
      old.bidiClass,
      old.mirrored,
    ],
  ];
}

test("every property of a character agrees with CPython", () => {
  const describeAll = oracle.define(`
import unicodedata as u
def decomposition(c):
    # The oracle's release leaves out the Hangul syllables; later ones have them.
    jamo = u.normalize("NFD", c) if "가" <= c <= "힣" else ""
    return " ".join(f"{ord(part):X}" for part in jamo) or u.decomposition(c)
def describe(c):
    old = u.ucd_3_2_0
    return [
        ord(c),
        [c.isalpha(), c.isalnum(), c.isdecimal(), c.isdigit(), c.isnumeric(), c.isspace(), c.isprintable(),
         c.islower(), c.isupper(), c.isidentifier(), ("a" + c).isidentifier(), c.splitlines() == [""]],
        [list(map(ord, text)) for text in (c.upper(), c.lower(), c.title(), c.casefold())],
        [u.category(c), u.bidirectional(c), u.combining(c), bool(u.mirrored(c)), u.east_asian_width(c),
         u.numeric(c, None), u.digit(c, -1)],
        [u.name(c, None), decomposition(c), old.category(c), old.bidirectional(c), bool(old.mirrored(c))],
    ]
def main(codes):
    return [describe(chr(code)) for code in codes]`);
  for (let start = 0; start < CODES.length; start += 10000) {
    for (const expected of describeAll(CODES.slice(start, start + 10000))) {
      assert.equal(JSON.stringify(describe(expected[0])), JSON.stringify(expected));
    }
  }
});

test("a name leads back to its character", () => {
  for (const code of CODES) {
    const name = unicode.characterName(code);
    if (name !== undefined) assert.equal(unicode.lookupCharacterName(name.toLowerCase()), code);
  }
  assert.equal(unicode.lookupCharacterName("LINE FEED"), 10);
  assert.equal(unicode.lookupCharacterName("DIGIT"), undefined);
});

test("normalization agrees with CPython", () => {
  const expected = oracle.define(`
import unicodedata
def main(form, codes):
    return list(map(ord, unicodedata.normalize(form, "".join(map(chr, codes)))))`);
  const ranges = [
    [0x41, 0x7a],
    [0xc0, 0x17f],
    [0x300, 0x345],
    [0x300, 0x345],
    [0x1100, 0x11c3],
    [0xac00, 0xac40],
    [0xf70, 0xf82],
    [0x1e00, 0x2190],
    [0x1611e, 0x16129],
  ];
  const code = fc.oneof(...ranges.map(([min, max]) => fc.integer({ min, max })));
  const agrees = (form, codes) => assert.deepEqual(unicode.normalize(form, codes), expected(form, codes));
  fc.assert(fc.property(fc.constantFrom("NFC", "NFD", "NFKC", "NFKD"), fc.array(code), agrees), {
    seed: 16,
    numRuns: 2000,
  });
});
