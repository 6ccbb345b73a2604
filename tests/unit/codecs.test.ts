import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import {
  DecodeError,
  EncodeError,
  lookupCodec,
  lookupErrorHandler,
  MULTIBYTE_FAMILIES,
  toCodePoints,
} from "../../src/codecs/index.ts";
import { loadOracle } from "../support/oracle.ts";

const ENCODINGS = [
  ..."utf-8 utf-8-sig utf-7 utf-16-le utf-16-be utf-32-le utf-32-be ascii latin-1 unicode-escape".split(" "),
  ..."raw-unicode-escape windows-1252 cp720 cp037 cp875 mac-arabic koi8-r iso-8859-7".split(" "),
  ...Object.values(MULTIBYTE_FAMILIES).flat(),
];
const HANDLERS = ["strict", "replace", "ignore", "backslashreplace", "surrogateescape", "surrogatepass"];
const RUNS = { seed: 314, numRuns: Number(process.env.PROPERTY_RUNS ?? 60) };

const oracle = await loadOracle();
const pythonEncode = oracle.define(`
def main(codes, encoding, errors):
    try:
        return list("".join(map(chr, codes)).encode(encoding, errors))
    except UnicodeEncodeError as error:
        return error.reason`);
const pythonDecode = oracle.define(`
import codecs, warnings
warnings.simplefilter("ignore")
def main(data, encoding, errors):
    try:
        if encoding == "utf-8-sig":
            return list(map(ord, codecs.getincrementaldecoder(encoding)(errors).decode(bytes(data), True)))
        return list(map(ord, bytes(data).decode(encoding, errors)))
    except UnicodeDecodeError as error:
        return str(error)
    except RuntimeError:
        return None`);

const between = (min, max) => fc.integer({ min, max });
const scalar = fc.oneof(
  between(0x20, 0x7f),
  between(0xa0, 0x4ff),
  between(0x3040, 0x30ff),
  between(0x4e00, 0x9fff),
  between(0xac00, 0xd7a3),
  between(0x20000, 0x2a6df),
  fc.constantFrom(0x0a, 0xca, 0xe6, 0x300, 0x304, 0x304b, 0x309a, 0x2e5, 0x2e9, 0xa5, 0x203e, 0xff3c, 0xff71, 0x1f600),
);
const codePoints = fc.array(
  fc.oneof({ arbitrary: scalar, weight: 12 }, { arbitrary: between(0xdb00, 0xdd00), weight: 1 }),
);
const SYNTAX = [
  "\x1b$B",
  "\x1b(B",
  "\x1b$)C",
  "\x1b(J",
  "\x1b$(D",
  "\x1b.F",
  "\x1bN",
  "\x1b&@",
  "\x1b",
  "\x0e",
  "\x0f",
  "~{",
  "~}",
  "~",
  "+",
  "-",
  "\\",
  "\\x",
  "\\u00",
  "\\N{",
  "\\N{DIGIT ONE}",
  "}",
  "\xa4\xd4",
  "\xed\xa0\x80",
  "\xed\xb0\x80",
  "\x81\x30",
  "\xe3\x39\xfe\x39",
  "\0\0",
];
const noise = fc.oneof(
  fc.array(between(0, 255), { maxLength: 3 }),
  fc.constantFrom(...SYNTAX).map((text) => Array.from(text, (character) => character.charCodeAt(0))),
);

function attempt(action) {
  try {
    return Array.from(action());
  } catch (error) {
    if (error instanceof EncodeError) return error.fault.reason;
    if (error instanceof DecodeError) return error.message;
    throw error;
  }
}

for (const encoding of ENCODINGS) {
  const codec = lookupCodec(encoding);
  const encode = (codes, errors) =>
    codec.createEncoder(lookupErrorHandler(errors)).encode(Uint32Array.from(codes), true);

  test(`${encoding} encodes as CPython does`, () => {
    const handler = fc.constantFrom(...HANDLERS, "xmlcharrefreplace", "namereplace");
    const agrees = (codes, errors) =>
      assert.deepEqual(
        attempt(() => encode(codes, errors)),
        pythonEncode(codes, encoding, errors),
      );
    fc.assert(fc.property(codePoints, handler, agrees), RUNS);
  });

  test(`${encoding} decodes damaged input as CPython does`, () => {
    const valid = codePoints.map((codes) => Array.from(encode(codes, "ignore")));
    const input = fc.array(fc.oneof(valid, noise, noise)).map((pieces) => pieces.flat());
    const agrees = (bytes, errors) => {
      const decoder = codec.createDecoder(lookupErrorHandler(errors));
      const actual = attempt(() => toCodePoints(decoder.decode(Uint8Array.from(bytes), true), decoder.seams));
      const expected = pythonDecode(bytes, encoding, errors);
      fc.pre(expected !== null);
      assert.deepEqual(actual, expected);
    };
    fc.assert(fc.property(input, fc.constantFrom(...HANDLERS), agrees), RUNS);
  });
}

for (const encoding of [...ENCODINGS, "utf-16", "utf-32"]) {
  test(`${encoding} resumes from a saved state at any byte`, () => {
    const codec = lookupCodec(encoding);
    const lenient = lookupErrorHandler("replace");
    const resumes = (codes, cut) => {
      const bytes = codec.createEncoder(lenient).encode(String.fromCodePoint(...codes), true);
      const [first, second] = [codec.createDecoder(lenient), codec.createDecoder(lenient)];
      const head = first.decode(bytes.subarray(0, cut % (bytes.length + 1)), false);
      assert.ok(first.mayHoldSurrogates || !/[\ud800-\udfff]/.test(head));
      second.setState(first.getState());
      const tail = second.decode(bytes.subarray(cut % (bytes.length + 1)), true);
      assert.equal(head + tail, codec.createDecoder(lenient).decode(bytes, true));
    };
    fc.assert(fc.property(fc.array(scalar, { maxLength: 40, size: "max" }), fc.nat(), resumes), RUNS);
  });
}
