import cmath
import math
import random
import statistics
import struct
import unittest
from decimal import Decimal, localcontext
from fractions import Fraction


class MathTest(unittest.TestCase):
    def test_exponentials_are_good_to_the_last_bit(self):
        rng = random.Random(314)
        for _ in range(100):
            x, y = rng.uniform(0, 30), rng.choice([rng.uniform(-9, 9), 1.5, -1.5, 7])
            with localcontext(prec=40):
                for got, exact in [(math.exp(x), Decimal(x).exp()), (math.log(x), Decimal(x).ln()), (x**y, Decimal(x) ** Decimal(y))]:
                    self.assertLess(abs(Decimal(got) - exact) / Decimal(math.ulp(got)), Decimal("0.55"))

    def test_known_values(self):
        self.assertEqual([math.sin(math.pi), math.cos(1), math.atan2(1, 1) * 4], [1.2246467991473532e-16, 0.5403023058681398, math.pi])
        self.assertEqual([math.log10(1e15), math.log2(2**2000), math.gamma(11), math.lgamma(2)], [15, 2000, 3628800, 0])
        for got, known in [(math.gamma(-0.5), -2 * math.sqrt(math.pi)), (math.erf(1), 0.8427007929497149), (math.erfc(10), 2.088487583762545e-45)]:
            self.assertAlmostEqual(got / known, 1, places=14)

    def test_errors(self):
        self.assertRaisesRegex(ValueError, "expected a nonnegative input, got -1.0", math.sqrt, -1)
        self.assertRaisesRegex(OverflowError, "math range error", math.exp, 1000)
        self.assertRaisesRegex(TypeError, "must be real number, not str", math.floor, "1")

    def test_exact_operations_round_once(self):
        rng = random.Random(314)
        for _ in range(100):
            x, y, z = values = [rng.uniform(-1, 1) * 2.0 ** rng.randint(-60, 60) for _ in range(3)]
            self.assertEqual(math.fsum(values), float(sum(map(Fraction, values))))
            self.assertEqual(math.fma(x, y, z), float(Fraction(x) * Fraction(y) + Fraction(z)))
            self.assertEqual(math.remainder(x, y), Fraction(x) - round(Fraction(x) / Fraction(y)) * Fraction(y))
        self.assertEqual(math.sumprod([0.1] * 10, [1] * 10), 1.0)
        self.assertEqual(math.nextafter(0, -1, steps=2), -1e-323)

    def test_integers(self):
        self.assertEqual(math.factorial(30), math.prod(range(1, 31)))
        self.assertEqual(math.comb(100, 50), 100891344545564193334812497256)
        self.assertEqual(math.gcd(2**200 * 3**50, 6**120), 2**120 * 3**50)
        self.assertEqual([math.isqrt(10**100 - 1), math.lcm(4, -6), math.perm(5, 2)], [10**50 - 1, 12, 20])

    def test_normal_quantiles(self):
        normal = statistics.NormalDist()
        for p in (0.6, 0.01, 1e-4):
            self.assertAlmostEqual(normal.cdf(normal.inv_cdf(p)) / p, 1)


class ComplexMathTest(unittest.TestCase):
    def test_branch_cuts_follow_the_sign_of_zero(self):
        self.assertEqual([cmath.sqrt(complex(-4, 0.0)), cmath.sqrt(complex(-4, -0.0))], [2j, -2j])
        self.assertEqual(cmath.log(complex(-1, -0.0)).imag, -math.pi)

    def test_inverses(self):
        for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh"]:
            for z in [0.3 + 0.4j, -2 + 5j]:
                self.assertAlmostEqual(getattr(cmath, name)(getattr(cmath, "a" + name)(z)), z)

    def test_errors(self):
        self.assertRaises(ValueError, cmath.atanh, 1)
        self.assertRaises(OverflowError, cmath.exp, 1000)


class RandomTest(unittest.TestCase):
    def test_a_seed_gives_cpythons_sequence(self):
        rng = random.Random(42)
        self.assertEqual([rng.random(), rng.random()], [0.6394267984578837, 0.025010755222666936])
        self.assertEqual(random.Random(0).getrandbits(32), 3626764237)

    def test_wide_draws_are_made_of_words(self):
        for bits in (33, 53, 54, 64):
            words = random.Random(-(2**80))
            self.assertEqual(random.Random(2**80).getrandbits(bits), words.getrandbits(32) | words.getrandbits(bits - 32) << 32)

    def test_state(self):
        rng = random.Random()
        state = rng.getstate()
        first = rng.randbytes(3000)
        rng.setstate(state)
        self.assertEqual(rng.randbytes(3000), first)


class StructTest(unittest.TestCase):
    def test_a_repeat_count_of_one_byte_items(self):
        self.assertEqual([struct.unpack(code, b"ab") for code in (">2B", "2s", "2x")], [(97, 98), (b"ab",), ()])

    def test_round_trip(self):
        values = (-2, 2**64 - 1, 1.5, -0.25, True, b"ab\0", b"xy", 1 + 2j)
        packed = struct.pack(">hQef?3s4pD", *values)
        self.assertEqual(packed[:12].hex(), "fffe" + "ff" * 8 + "3e00")
        self.assertEqual(struct.unpack(">hQef?3s4pD", packed), values)

    def test_native_alignment(self):
        self.assertEqual([struct.calcsize(text) for text in ("bi", "=bi", "ib", "ib0i")], [8, 5, 5, 8])

    def test_buffers(self):
        buffer = bytearray(4)
        struct.pack_into("<H", buffer, -2, 258)
        self.assertEqual(list(struct.iter_unpack("<H", buffer)), [(0,), (258,)])
        self.assertEqual(struct.Struct("B").unpack_from(buffer, offset=3), (1,))

    def test_errors(self):
        for arguments in [("b", 128), ("<Q", -1), ("i", 1.0), ("2i", 1), ("y",), ("3",), ("9" * 30 + "x",)]:
            self.assertRaises(struct.error, struct.pack, *arguments)
        self.assertRaisesRegex(struct.error, "requires a buffer of 4 bytes", struct.unpack, "<i", b"abc")


if __name__ == "__main__":
    unittest.main()
