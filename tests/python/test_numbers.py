import enum
import random
import sys
import unittest
from decimal import Decimal
from fractions import Fraction

INF = float("inf")


def random_floats(count):
    rng = random.Random(314)
    for _ in range(count):
        yield rng.choice([rng.uniform(-1e3, 1e3), rng.randrange(-9999, 9999) / 64, rng.random() * 10.0 ** rng.randint(-40, 40)])


class IntTest(unittest.TestCase):
    def test_literals_in_any_base(self):
        cases = [("  -1_000\n", 10, -1000), ("0x_fF", 0, 255), ("0b11", 16, 0xB11), ("0_0", 0, 0), ("١٢٣", 10, 123), ("z" * 20, 36, 36**20 - 1)]
        for text, base, value in cases:
            self.assertEqual(int(text, base), value)
        for text in ["", "-", "1__0", "_1", "1_", "010", "0x", "1 2", "1e3", "1\0"]:
            with self.assertRaisesRegex(ValueError, "invalid literal for int"):
                int(text, 0)

    def test_digit_limit(self):
        self.assertEqual(len(str(10**4299)), 4300)
        self.assertRaisesRegex(ValueError, "Exceeds the limit", str, 10**4300)
        self.assertRaisesRegex(ValueError, "value has 4301 digits", int, "1" * 4301)
        self.assertEqual(int("f" * 5000, 16), 16**5000 - 1)

    def test_absurd_sizes(self):
        with self.assertRaises((MemoryError, OverflowError)):
            1 << 10**12
        self.assertEqual((0 << 10**30, -5 >> 10**30, (-1) ** (10**30 + 1)), (0, -1, -1))

    def test_division_and_conversion_round_once(self):
        self.assertEqual((10**400 + 1) / 10**399, 10.0)
        self.assertEqual(float(2**53 + 1), 2.0**53)
        self.assertEqual(float(2**54 + 3), 2.0**54 + 4)
        self.assertRaises(OverflowError, float, 2**1024)
        self.assertNotEqual(2**53 + 1, 2.0**53)

    def test_rounding_goes_to_even(self):
        self.assertEqual([round(n, -1) for n in (5, 15, 25, -25, 26)], [0, 20, 20, -20, 30])

    def test_modular_inverse(self):
        self.assertEqual(pow(38, -1, 97), 23)
        self.assertEqual(pow(3, 2**127 - 2, 2**127 - 1), 1)
        self.assertRaisesRegex(ValueError, "not invertible", pow, 2, -1, 4)

    def test_bytes(self):
        self.assertEqual((-129).to_bytes(2, "little", signed=True), b"\x7f\xff")
        self.assertEqual(int.from_bytes([1] + [0] * 8), 2**64)
        self.assertRaises(OverflowError, (128).to_bytes, signed=True)

    def test_subclasses_compute_plain_ints(self):
        class Size(enum.IntEnum):
            BIG = 2**70

        self.assertIs(type(+Size.BIG), int)
        self.assertEqual(f"{Size.BIG:_x}", "40_0000_0000_0000_0000")
        self.assertIs(True & True, True)
        self.assertIs(type(True & 1), int)


class FloatTest(unittest.TestCase):
    def test_repr(self):
        values = [1e16, 1e15, 1e-4, 1e-5, -0.0, 5e-324, 0.1 + 0.2, -INF]
        texts = "1e+16 1000000000000000.0 0.0001 1e-05 -0.0 5e-324 0.30000000000000004 -inf"
        self.assertEqual([repr(value) for value in values], texts.split())

    def test_formatting_and_rounding_follow_the_exact_value(self):
        for x in random_floats(300):
            for places in (0, 1, 2, 5, 30):
                self.assertEqual(f"{x:.{places}f}", f"{Decimal(x):.{places}f}")
                self.assertEqual(Decimal(f"{x:.{places}e}"), Decimal(f"{Decimal(x):.{places}e}"))
                self.assertEqual(round(x, places - 1), float(round(Fraction(x), places - 1)))

    def test_hex_round_trip(self):
        self.assertEqual((5e-324).hex(), "0x0.0000000000001p-1022")
        self.assertEqual(float.fromhex("0x1.00000000000008p0"), 1.0)
        for x in random_floats(100):
            self.assertEqual(float.fromhex(x.hex()), x)

    def test_signs_of_division(self):
        self.assertEqual(repr([divmod(-7.5, 2), 4.0 % -2, -0.0 // 1, -1 % INF]), "[(-4.0, 0.5), -0.0, -0.0, inf]")

    def test_powers(self):
        self.assertEqual([10.0**n for n in range(-300, 23)], [float(f"1e{n}") for n in range(-300, 23)])
        self.assertEqual((-1.0) ** INF, 1.0)
        self.assertIsInstance((-8) ** (1 / 3), complex)
        self.assertRaises(OverflowError, pow, 10.0, 400)
        self.assertRaises(ZeroDivisionError, pow, 0, -1)

    def test_equal_numbers_hash_alike(self):
        for x in random_floats(100):
            self.assertEqual({hash(kind(x)) for kind in (complex, Fraction, Decimal)}, {hash(x)})
        self.assertEqual(hash(sys.hash_info.modulus + 5), 5)
        self.assertEqual(hash(-1.0), -2)


class ComplexTest(unittest.TestCase):
    def test_text(self):
        for text in ["1j", "-0j", "(1-2.5j)", "(-0+0j)", "(inf+nanj)", "(1e+16+1e-05j)"]:
            self.assertEqual(repr(complex(text)), text)
        self.assertEqual(complex(" ( 1_0-j ) "), 10 - 1j)
        self.assertRaises(ValueError, complex, "1+2")

    def test_real_operands_stay_real(self):
        self.assertEqual(repr(complex(INF, 1) * 2), "(inf+2j)")
        self.assertEqual(repr(1 - 0j), "(1-0j)")

    def test_division_and_powers(self):
        self.assertEqual((1e200 + 1e200j) / (1e200 + 1e200j), 1)
        self.assertEqual((1 + 1j) ** -2, -0.5j)
        self.assertEqual(abs(3e200 + 4j * 1e200), abs(4e200 + 3e200j))


class FormatTest(unittest.TestCase):
    def test_specs(self):
        cases = [
            (1234, "08,", "0,001,234"),
            (-255, "#010X", "-0X00000FF"),
            (65, "🐍^3c", "🐍A🐍"),
            (5, "*=+4", "+**5"),
            (True, ">3", "  1"),
            (1234.56789, "_._f", "1_234.567_890"),
            (-0.001, "z.1f", "0.0"),
            (123.0, ".3", "1.23e+02"),
            (1.0, "#.3g", "1.00"),
            (0.256, ".0%", "26%"),
            (INF, "06F", "000INF"),
            (1.5 - 2j, ">12.1f", "    1.5-2.0j"),
        ]
        for value, spec, text in cases:
            self.assertEqual(format(value, spec), text)

    def test_bad_specs(self):
        for value, spec in [(1, ".2"), (1, ",x"), (1, ",_"), (1, "z"), (1.0, "d"), (1.0, ".f"), (1j, "05"), (1, "9" * 30)]:
            self.assertRaises(ValueError, format, value, spec)


if __name__ == "__main__":
    unittest.main()
