// Random scripts of reads, writes, seeks and tells must give what they give on CPython.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import fc from "fast-check";
import { lookupCodec, strictErrors } from "../../src/codecs/index.ts";
import { BytesIO, HostError, open, StreamError, StringIO } from "../../src/io/public/index.ts";
import { loadOracle } from "../support/oracle.ts";

const DRIVER = "tests/support/io_driver.py";
const RUNS = Number(process.env.IO_RUNS ?? 300);
const playOnCPython = (await loadOracle()).define(fs.readFileSync(DRIVER, "utf8"));
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-io-"));
after(() => fs.rmSync(folder, { recursive: true }));

const size = fc.integer({ min: -1, max: 12 });
const step = (name, ...args) => fc.tuple(fc.constant(name), ...args);
const steps = (...kinds) => fc.array(fc.oneof(...kinds), { minLength: 1, maxLength: 16, size: "max" });
const bytes = (maxLength) => fc.array(fc.constantFrom(10, 13, 65, 66, 67, 68, 0, 255), { maxLength, size: "max" });
const textOf = (alphabet, maxLength) =>
  fc.string({ unit: fc.constantFrom(..."ab\n\r", "\r\n", ...alphabet), maxLength, size: "max" });
const newline = fc.constantFrom(null, "", "\n", "\r", "\r\n");
const encode = (text, encoding) => [...lookupCodec(encoding).createEncoder(strictErrors).encode(text, true)];

const reads = [step("read", size), step("readline", size), step("readline"), step("next")];
const byteReads = [...reads, step("readinto", fc.nat(12))];
const byteSeeks = [
  step("tell"),
  step("seek", fc.nat(40)),
  step("seek", fc.integer({ min: -2, max: 6 }), fc.constantFrom(1, 2)),
];
// An empty write moves an appending descriptor on Emscripten, but not on a real system.
const someBytes = (maxLength) => bytes(maxLength).filter((data) => data.length > 0);
const byteWrites = [
  step("write", someBytes(12)),
  step("write", someBytes(3)),
  step("flush"),
  step("truncate", fc.nat(40)),
];

const binaryScripts = fc.constantFrom("rb", "wb", "ab", "r+b", "w+b", "BytesIO").chain((mode) => {
  const canRead = mode !== "wb" && mode !== "ab";
  return fc.record({
    mode: fc.constant(mode),
    content: bytes(40),
    options: fc.record({ buffering: fc.constantFrom(0, 2, 3, 5, 8, 4096) }),
    steps: steps(...byteSeeks, ...(canRead ? byteReads : []), ...(mode === "rb" ? [] : byteWrites)),
  });
});

const ALPHABETS = {
  "utf-8": "é日🐍",
  "utf-8-sig": "é🐍",
  "utf-16": "é🐍",
  "utf-16-be": "日🐍",
  "utf-32": "🐍",
  "latin-1": "éÿ",
};

const textScripts = fc
  .tuple(fc.constantFrom("r", "r", "w", "a", "r+", "w+", "a+"), fc.constantFrom(...Object.keys(ALPHABETS)))
  .chain(([mode, encoding]) => {
    const text = (maxLength) => textOf(ALPHABETS[encoding], maxLength);
    const moves = [step("mark"), step("return", fc.nat(5)), step("seek", fc.constant(0), fc.constantFrom(0, 2))];
    return fc.record({
      mode: fc.constant(mode),
      content: text(24).map((content) => encode(content, encoding)),
      options: fc.record({ encoding: fc.constant(encoding), newline, buffering: fc.constantFrom(1, 2, 7, 4096) }),
      chunkSize: fc.constantFrom(1, 2, 3, 5, 8192),
      steps: steps(
        ...moves,
        ...(mode === "w" || mode === "a" ? [] : reads),
        ...(mode === "r" ? [] : [step("write", text(6))]),
      ),
    });
  });

const stringScripts = fc.constantFrom("é", "é🐍").chain((alphabet) =>
  fc.record({
    mode: fc.constant("StringIO"),
    content: textOf(alphabet, 20).map((content) => encode(content, "utf-8")),
    options: fc.record({ newline }),
    steps: steps(
      ...reads,
      step("tell"),
      step("seek", fc.nat(24)),
      step("write", textOf(alphabet, 5)),
      step("truncate", fc.nat(24)),
    ),
  }),
);

function makeStream({ mode, content, options, chunkSize }, file) {
  if (mode === "BytesIO") return new BytesIO(Uint8Array.from(content));
  if (mode === "StringIO") return new StringIO(Buffer.from(content).toString(), options);
  fs.writeFileSync(file, Uint8Array.from(content));
  const stream = open(file, mode, options);
  if (stream.isText) stream.text.chunkSize = chunkSize;
  return stream;
}

function perform(stream, marks, name, ...args) {
  if (name === "mark") marks.push(stream.tell());
  else if (name === "return") stream.seek(marks[args[0] % marks.length]);
  else if (name === "write") stream.write(stream.isText ? args[0] : Uint8Array.from(args[0]));
  else if (name === "next") return stream[Symbol.iterator]().next().value;
  else if (name !== "readinto") return stream[name](...args);
  else {
    const target = new Uint8Array(args[0]);
    return target.subarray(0, stream.readInto(target));
  }
}

/** The counterpart of `play` in the driver. */
function playInTypeScript(script) {
  const file = path.join(folder, "file");
  const stream = makeStream(script, file);
  const plain = (value) => (value instanceof Uint8Array ? [...value] : (value ?? null));
  const results = [];
  const marks = [0];
  try {
    for (const [name, ...args] of script.steps) results.push(plain(perform(stream, marks, name, ...args)));
    if (stream.getValue) return [...results, plain(stream.getValue())];
  } catch (error) {
    if (!(error instanceof HostError || error instanceof StreamError)) throw error;
    return [...results, "error"];
  } finally {
    stream.close();
  }
  return [...results, [...fs.readFileSync(file)]];
}

function playOnTaipan(scripts) {
  const options = { input: JSON.stringify(scripts), encoding: "utf8", maxBuffer: Infinity };
  return JSON.parse(execFileSync(process.execPath, ["bin/taipan.js", DRIVER], options));
}

function assertAgreement(scripts, actual, expected) {
  const differing = scripts
    .map((script, index) => JSON.stringify({ script, actual: actual[index], expected: expected[index] }))
    .filter((_, index) => JSON.stringify(actual[index]) !== JSON.stringify(expected[index]))
    .sort((first, second) => first.length - second.length);
  assert.equal(differing.length, 0, `${differing.length} differ; the shortest:\n${differing.slice(0, 4).join("\n")}`);
}

for (const [kind, arbitrary] of Object.entries({ binary: binaryScripts, text: textScripts, StringIO: stringScripts })) {
  const scripts = fc.sample(arbitrary, { seed: 314, numRuns: RUNS, unbiased: true });
  const expected = playOnCPython(scripts);
  test(`${kind} streams in TypeScript`, () => assertAgreement(scripts, scripts.map(playInTypeScript), expected));
  test(`${kind} streams in Python`, () => assertAgreement(scripts, playOnTaipan(scripts), expected));
}
