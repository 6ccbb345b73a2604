import io
import marshal
import random
import unittest

SAMPLES = [
    None, True, False, ..., StopIteration, 0, -1, 2**31, -(2**53), 7**90, -0.0, 1e300, 2 - 3j, "", "text", "é𝄞\udc80",
    "x" * 300, b"\0\xff", (), (1, (2,)), [[], [1.5]], {"a": {1: 2}}, {1}, frozenset({"a"}),
]


class MarshalTest(unittest.TestCase):
    def test_round_trip_in_every_version(self):
        for version in range(marshal.version + 1):
            self.assertEqual(repr(marshal.loads(marshal.dumps(SAMPLES, version))), repr(SAMPLES))

    def test_format_is_cpythons(self):
        data = b"[\x02\0\0\0l\xfd\xff\xff\xff\0\0\0\0\0\x04u\x02\0\0\0\xc3\xa9"
        self.assertEqual(marshal.dumps([-(2**40), "é"], 2), data)
        self.assertEqual(marshal.loads(b"\xa9\x02\xda\x01ar\x01\0\0\0"), ("a", "a"))

    def test_sharing_and_cycles_survive(self):
        ring = [{}]
        ring += [ring[0], ring]
        copy = marshal.loads(marshal.dumps(ring))
        self.assertIs(copy[0], copy[1])
        self.assertIs(copy[2], copy)

    def test_code(self):
        data = marshal.dumps(compile("(lambda: x * 2)()", "made.py", "eval"))
        self.assertEqual((eval(marshal.loads(data), {"x": 4}), marshal.loads(data).co_filename), (8, "made.py"))
        self.assertRaises(ValueError, marshal.loads, data, allow_code=False)

    def test_file_holds_several_values(self):
        file = io.BytesIO(marshal.dumps("a") + marshal.dumps([2]))
        self.assertEqual([marshal.load(file), marshal.load(file)], ["a", [2]])
        self.assertRaises(EOFError, marshal.load, file)

    def test_subclasses_are_refused(self):
        for base in int, str, list, dict, float:
            self.assertRaises(ValueError, marshal.dumps, type("Derived", (base,), {})())

    def test_truncated_data(self):
        data = marshal.dumps(SAMPLES)
        for length in random.Random(1).sample(range(len(data)), 100):
            self.assertRaises(EOFError, marshal.loads, data[:length])
