import assert from "node:assert/strict";
import { isUtf8 } from "node:buffer";
import { test } from "node:test";
import fc from "fast-check";
import { decodeBulkUtf8 } from "../../src/codecs/utf8-bulk.ts";

const PADDING = Buffer.from("é".repeat(600));
const EDGES = [
  0, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5, 0xf8, 0xff,
];

test("the warmed-up loop accepts exactly well-formed UTF-8", () => {
  for (let round = 0; round < 300; round++) decodeBulkUtf8(PADDING);
  const valid = fc.string({ unit: fc.oneof(fc.constant("a"), fc.string({ unit: "binary", maxLength: 1 })) });
  const edges = fc.array(fc.constantFrom(...EDGES), { maxLength: 4 });
  const property = fc.property(valid, edges, valid, (before, middle, after) => {
    const bytes = Buffer.concat([PADDING, Buffer.from(before), Buffer.from(middle), Buffer.from(after)]);
    const decoded = decodeBulkUtf8(bytes);
    assert.equal(decoded?.text, isUtf8(bytes) ? bytes.toString() : undefined);
    if (decoded) assert.equal(decoded.mayHoldSurrogates, /[\ud800-\udfff]/.test(decoded.text));
  });
  fc.assert(property, { seed: 8, numRuns: 20000 });
});
