// What we write, the reference library must read, and the other way round.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { decodeFrame } from "../../src/modules/_zstd/decoder.ts";
import { Flush, FrameEncoder } from "../../src/modules/_zstd/encoder.ts";
import { plainDictionary } from "../../src/modules/_zstd/format.ts";
import { ByteSource, decodeThrough } from "../../src/modules/shared/decompressors.ts";
import { loadOracle } from "../support/oracle.ts";

const recompress = (await loadOracle()).define<[string, string]>(`
from compression import zstd
def main(frame, level):
    data = zstd.decompress(bytes.fromhex(frame))
    return data.hex(), zstd.compress(data, options={100: level, 101: 11, 201: 1}).hex()`);

/** Words from a small stock, so that there are matches, and literals from alphabets of every size. */
const data = fc
  .record({
    alphabet: fc.integer({ min: 1, max: 256 }),
    words: fc.array(fc.uint8Array({ maxLength: 300, size: "max" }), { minLength: 1, maxLength: 30, size: "max" }),
    picks: fc.array(fc.tuple(fc.nat(), fc.nat(300)), { maxLength: 200, size: "max" }),
  })
  .map(({ alphabet, words, picks }) =>
    Buffer.concat(
      picks.map(([word, size]) => words[word % words.length].slice(0, size).map((byte) => byte % alphabet)),
    ),
  );

test("Zstandard frames cross to the reference library and back", () => {
  const property = fc.property(
    data,
    fc.integer({ min: 1, max: 19 }),
    fc.integer({ min: 10, max: 18 }),
    (bytes, level, windowLog) => {
      const settings = {
        level,
        windowLog,
        storesSize: level % 2 === 0,
        storesChecksum: true,
        storesDictionaryId: true,
      };
      const ours = Buffer.concat(
        new FrameEncoder(settings, plainDictionary(), bytes.length).encode(bytes, Flush.Frame),
      );
      const [restored, theirs] = recompress(ours.toString("hex"), level);
      assert.equal(restored, bytes.toString("hex"));
      const source = new ByteSource();
      const decode = decodeThrough(source, decodeFrame(source, plainDictionary(), 27));
      const { output, isFinished } = decode(Buffer.from(theirs, "hex"), Number.POSITIVE_INFINITY);
      assert.ok(isFinished && bytes.equals(output));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 60 });
});
