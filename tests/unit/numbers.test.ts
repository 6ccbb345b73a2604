import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import * as runtime from "../../src/runtime/index.ts";

const RUNS = { seed: 314, numRuns: Number(process.env.PROPERTY_RUNS ?? 2000) };

// Values crowd around the powers of two where one representation gives way to the next.
const edges = fc
  .tuple(fc.constantFrom(0n, 31n, 32n, 52n, 53n, 54n, 64n), fc.bigInt(-2n, 2n), fc.boolean())
  .map(([bits, offset, negative]) => ((1n << bits) + offset) * (negative ? -1n : 1n));
const sized = fc.integer({ min: 1, max: 300 }).chain((bits) => fc.bigInt(-(1n << BigInt(bits)), 1n << BigInt(bits)));
const ints = fc.oneof(edges, sized, fc.bigInt(-(2n ** 53n), 2n ** 53n));
const finite = fc.double({ noNaN: true, noDefaultInfinity: true });

const int = runtime.normalizeInt;
const magnitude = (n) => (n < 0n ? -n : n);
const modulo = (a, b) => ((a % b) + b) % b;
const gcd = (a, b) => (b === 0n ? magnitude(a) : gcd(b, a % b));

const OPERATORS = [
  [runtime.intAdd, (a, b) => a + b],
  [runtime.intSub, (a, b) => a - b],
  [runtime.intMul, (a, b) => a * b],
  [runtime.intAnd, (a, b) => a & b],
  [runtime.intOr, (a, b) => a | b],
  [runtime.intXor, (a, b) => a ^ b],
  [runtime.intMod, modulo],
  [runtime.intFloorDiv, (a, b) => (a - modulo(a, b)) / b],
  [runtime.intGcd, gcd],
];

for (const [operate, expected] of OPERATORS) {
  test(`${operate.name} gives the one form of the exact result`, () => {
    const property = fc.property(ints, ints, (a, b) => {
      fc.pre(b !== 0n);
      assert.equal(operate(int(a), int(b)), int(expected(a, b)));
    });
    fc.assert(property, RUNS);
  });
}

test("long divisors give exact quotients and remainders", () => {
  const property = fc.property(
    fc.integer({ min: 2200, max: 2900 }),
    ints,
    ints,
    fc.nat(7),
    (power, quotient, offset, eighths) => {
      const divisor = 3n ** BigInt(power);
      const dividend = quotient * divisor + (divisor * BigInt(eighths)) / 8n + offset;
      const rest = modulo(dividend, divisor);
      assert.equal(runtime.intMod(int(dividend), divisor), int(rest));
      assert.equal(runtime.intFloorDiv(int(dividend), divisor), int((dividend - rest) / divisor));
    },
  );
  fc.assert(property, RUNS);
});

test("shifts and powers give the one form of the exact result", () => {
  const property = fc.property(ints, fc.nat(70), (a, count) => {
    assert.equal(runtime.intShiftLeft(int(a), count), int(a << BigInt(count)));
    assert.equal(runtime.intShiftRight(int(a), count), int(a >> BigInt(count)));
    assert.equal(runtime.intPow(int(a), count), int(a ** BigInt(count)));
  });
  fc.assert(property, RUNS);
});

test("a modular power equals the power, reduced", () => {
  const property = fc.property(ints, fc.nat(40), ints, (base, exponent, modulus) => {
    fc.pre(modulus !== 0n);
    assert.equal(runtime.intPowMod(int(base), exponent, int(modulus)), int(modulo(base ** BigInt(exponent), modulus)));
  });
  fc.assert(property, RUNS);
});

test("bit counts and square roots agree with their definitions", () => {
  const property = fc.property(ints.map(magnitude), (n) => {
    const bits = n === 0n ? "" : n.toString(2);
    assert.equal(runtime.intBitLength(int(n)), bits.length);
    assert.equal(runtime.intBitCount(int(n)), bits.replaceAll("0", "").length);
    const root = BigInt(runtime.intSqrt(int(n)));
    assert.ok(root * root <= n && n < (root + 1n) ** 2n);
  });
  fc.assert(property, RUNS);
});

test("ints survive a trip through bytes", () => {
  const property = fc.property(ints, fc.boolean(), (n, littleEndian) => {
    const length = (runtime.intBitLength(int(n)) >> 3) + 1;
    assert.equal(runtime.intFromBytes(runtime.intToBytes(int(n), length, littleEndian), littleEndian, true), int(n));
  });
  fc.assert(property, RUNS);
});

test("true division rounds as reading the same number in decimal does", () => {
  const property = fc.property(sized, fc.nat(420), (n, places) => {
    assert.equal(runtime.intTrueDiv(int(n), int(10n ** BigInt(places))), Number(`${n}e-${places}`));
  });
  fc.assert(property, RUNS);
});

test("floats survive a trip through text and through their parts", () => {
  const property = fc.property(finite, (x) => {
    assert.equal(runtime.parseFloatText(runtime.floatRepr(x)), x);
    assert.equal(runtime.parseFloatText(runtime.floatToText(x, "e", 16)), x);
    assert.equal(runtime.parseFloatText(runtime.floatToText(x, "f", 1074)), x);
    const [mantissa, exponent] = runtime.decomposeFloat(x);
    assert.equal(runtime.composeFloat(BigInt(mantissa), exponent), x + 0);
  });
  fc.assert(property, { ...RUNS, numRuns: RUNS.numRuns / 4 });
});

test("every half-precision number survives a trip through a double", () => {
  for (let bits = 0; bits < 0x10000; bits++) {
    const x = runtime.halfBitsToFloat(bits);
    if (!Number.isNaN(x)) assert.equal(runtime.floatToHalfBits(x), bits);
  }
});
