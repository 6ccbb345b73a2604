"""Values on both sides of the sizes at which the runtime changes its method."""

import collections
import fractions
import random
import unittest

HOT = range(3000)
AROUND_A_BATCH = 9_999, 10_000, 10_001, 35_000


class LongSequences(unittest.TestCase):
    def test_comprehensions(self):
        makers = (lambda i: i), (lambda i: i + 0.5), (lambda i: i + 0.5 if i < 15_000 else str(i))
        for make in makers:
            for length in AROUND_A_BATCH:
                expected = []
                for i in range(length):
                    expected.append(make(i))
                self.assertEqual([make(i) for i in range(length)], expected)
                self.assertEqual(list(make(i) for i in range(length)), expected)
                self.assertEqual(list(map(make, range(length))), expected)

    def test_a_comprehension_that_raises_leaves_nothing_to_the_next(self):
        def count(stop):
            return [i // (stop - i) for i in range(25_000)]

        self.assertRaises(ZeroDivisionError, count, 22_000)
        self.assertEqual(len(count(-1)), 25_000)

    def test_nested_comprehensions(self):
        rows = [[j for j in range(12_000 if i % 5000 == 0 else 1)] for i in range(12_000)]
        self.assertEqual((len(rows), sum(map(len, rows))), (12_000, 11_997 + 3 * 12_000))

    def test_join_and_split(self):
        for length in AROUND_A_BATCH:
            for last in "z", "\U0001f40d":
                words = [str(i) for i in range(length)] + [last]
                text = " ".join(words)
                self.assertEqual(text.split(), words)
                self.assertEqual(" ".join(word for word in words), text)
                self.assertEqual(text.replace(" ", "\n").splitlines(), words)

    def test_join_takes_every_item_and_then_names_the_bad_one(self):
        items = iter(["a"] * 25_000 + [1] + ["b"] * 25_000)
        with self.assertRaisesRegex(TypeError, "sequence item 25000: expected str instance, int found"):
            "".join(items)
        self.assertEqual(list(items), [])


class ShortValues(unittest.TestCase):
    def test_floats_from_text(self):
        choose = random.Random(1)
        for _ in HOT:
            digits = str(choose.randrange(10 ** choose.randint(1, 17)))
            point = choose.randint(0, len(digits))
            text = f"{choose.choice(['', '-'])}{digits[:point]}.{digits[point:]}"
            self.assertEqual(float(text), float(fractions.Fraction(text)))
        self.assertEqual(repr(float("-0")), "-0.0")
        for text in "", "-", ".", "-.", "1.2.3", "--1", "1-":
            self.assertRaises(ValueError, float, text)

    def test_conversions_in_hot_code(self):
        def convert(text, code):
            return int(text), str(code), chr(code), ord(chr(code))

        for i in HOT:
            self.assertEqual(convert("0042", i), (42, repr(i), "%c" % i, i))
        self.assertEqual(convert(" -1_0", 0xD800), (-10, "55296", "\ud800", 0xD800))
        self.assertEqual(convert("9" * 16, True), (10**16 - 1, "True", "\x01", 1))
        self.assertRaises(ValueError, convert, "", 1)
        self.assertRaises(ValueError, convert, "1", -1)

    def test_binary_digits(self):
        for value in [0, *(2**bits + offset for bits in range(60) for offset in (-1, 0, 5))]:
            self.assertEqual(len(bin(value)), 2 + max(value.bit_length(), 1))
            self.assertEqual((int(bin(-value), 0), int(f"{value:b}", 2)), (-value, value))

    def test_title(self):
        self.assertEqual("they're a@B[c]`d{ 1X".title(), "They'Re A@B[C]`D{ 1X")

    def test_modular_arithmetic(self):
        def step(a, b, c, modulus):
            return (a * b + c) % modulus, (a * b + c) & 0xFFFFFFFF, a * b % 1024

        choose = random.Random(2)
        for _ in HOT:
            a, b, c, modulus = (choose.getrandbits(choose.randint(25, 53)) + 2 for _ in range(4))
            product = int.__mul__(a, b)
            self.assertEqual(step(a, b, c, modulus), ((product + c) % modulus, (product + c) % 2**32, product % 1024))
            self.assertEqual(step(modulus - 1, modulus, 0, modulus)[0], 0)
            self.assertEqual(pow(a, b % 40, modulus), a ** (b % 40) % modulus)

    def test_sums_of_sequences(self):
        self.assertEqual(sum([2**52, 2**52, 1]), 2**53 + 1)
        self.assertEqual([repr(sum(items)) for items in ([], [-0.0], (0.5, 1), [1, True])], ["0", "0.0", "1.5", "2"])
        floats = [i / 8 for i in HOT]
        self.assertEqual((sum(floats), min(floats), max(floats)), (sum(HOT) / 8, 0.0, 2999 / 8))

    def test_a_tuple_subclass_keeps_its_own_order(self):
        Point = collections.namedtuple("Point", "x y")

        class Backwards(Point):
            def __gt__(self, other):
                return True

        self.assertEqual(sorted([Point(2, 1), (1, 3), Point(1, 2)]), [(1, 2), (1, 3), (2, 1)])
        self.assertEqual(min(Backwards(0, 0), Point(1, 1)), (1, 1))
