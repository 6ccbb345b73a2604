// `hashlib` uses Node's digests where it may, and JavaScript's in a confined interpreter. The two must agree.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { Python } from "taipan";

const PROGRAM = `
import hashlib

def digests(data, salt):
    results = [hashlib.scrypt(data, salt=salt, n=8, r=2, p=3, dklen=20).hex()]
    for name in sorted(hashlib.algorithms_available - {"shake_128", "shake_256"}):
        state = hashlib.new(name, data)
        state.update(salt)
        results += [state.hexdigest(), state.block_size, hashlib.pbkdf2_hmac(name, data, salt, 2).hex()]
    return results

digests`;

test("the host's digests are those of a confined interpreter", () => {
  const [onHost, confined] = [new Python({ host: true }), new Python()].map((python) => python.run(PROGRAM));
  const bytes = fc.uint8Array({ maxLength: 300, size: "max" });
  fc.assert(
    fc.property(bytes, bytes, (data, salt) => assert.deepEqual(onHost(data, salt), confined(data, salt))),
    { seed: 1, numRuns: 15, examples: [[new Uint8Array(), new Uint8Array()]] },
  );
});
